package main

import (
	"math"
	"math/rand/v2"
	"strconv"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/testkit/graphtest"
	"github.com/mirrorscope/mirrorscope/matcher/phom"
)

// A generator makes the synthetic graphs of Fan et al., section 6.
type generator struct {
	r     *rand.Rand
	m     int
	noise float64
	salt  uint64 // decides the similarities of labels
}

// A draft is a graph under construction.
type draft struct {
	labels []int
	arcs   []graph.Arc
}

func (d *draft) link(from, to int32) { d.arcs = append(d.arcs, graph.Arc{From: from, To: to}) }

func (g generator) addNode(d *draft) int32 {
	d.labels = append(d.labels, g.r.IntN(5*g.m))
	return int32(len(d.labels) - 1)
}

// pattern has m nodes and 4m distinct arcs.
func (g generator) pattern() draft {
	var d draft
	for range g.m {
		g.addNode(&d)
	}
	for seen := make(map[graph.Arc]bool); len(d.arcs) < 4*g.m; {
		if a := (graph.Arc{From: g.r.Int32N(int32(g.m)), To: g.r.Int32N(int32(g.m))}); a.From != a.To && !seen[a] {
			seen[a], d.arcs = true, append(d.arcs, a)
		}
	}
	return d
}

// noisy replaces some arcs by paths through one to five new nodes, and hangs a
// tree of up to ten on some nodes.
func (g generator) noisy(pattern draft) draft {
	d := draft{labels: append([]int(nil), pattern.labels...)}
	for _, a := range pattern.arcs {
		if g.r.Float64() < g.noise {
			for range 1 + g.r.IntN(5) {
				between := g.addNode(&d)
				d.link(a.From, between)
				a.From = between
			}
		}
		d.link(a.From, a.To)
	}
	for v := range int32(g.m) {
		if g.r.Float64() < g.noise {
			tree := []int32{v}
			for range 1 + g.r.IntN(10) {
				leaf := g.addNode(&d)
				d.link(tree[g.r.IntN(len(tree))], leaf)
				tree = append(tree, leaf)
			}
		}
	}
	return d
}

// shuffled renumbers the nodes, so that no tie is broken in favour of the copy.
func (g generator) shuffled(d draft) draft {
	place, out := g.r.Perm(len(d.labels)), draft{labels: make([]int, len(d.labels))}
	for v, label := range d.labels {
		out.labels[place[v]] = label
	}
	for _, a := range d.arcs {
		out.link(int32(place[a.From]), int32(place[a.To]))
	}
	return out
}

func (d draft) graph() *graph.Graph {
	labels := make([]string, len(d.labels))
	for v, label := range d.labels {
		labels[v] = strconv.Itoa(label)
	}
	return graph.New(len(labels), d.arcs).WithLabels(labels)
}

// mat rates the 5m labels in √(5m) groups: 1 for equal labels, a random number
// within a group, and 0 between groups.
func (g generator) mat(pattern, data draft) graph.Similarity {
	groups := int(math.Sqrt(float64(5 * g.m)))
	members := make([][]int32, groups)
	for u, label := range data.labels {
		members[label%groups] = append(members[label%groups], int32(u))
	}
	mat := make(graph.Similarity, g.m)
	for v, label := range pattern.labels {
		for _, u := range members[label%groups] {
			score := 1.0
			if other := data.labels[u]; other != label {
				score = rand.New(rand.NewPCG(g.salt, uint64(min(label, other)*5*g.m+max(label, other)))).Float64()
			}
			mat[v] = append(mat[v], graph.Match{Node: u, Score: score})
		}
	}
	return mat
}

// A setting is one point of an experiment.
type setting struct {
	m         int
	noise, xi float64
	maxHops   int
	// strangers makes each data graph from another pattern than the one sought.
	strangers bool
}

// problems returns one pattern against each of 15 data graphs.
func (s setting) problems() []phom.Problem {
	r := graphtest.Rand(s.m)
	g := generator{r, s.m, s.noise, r.Uint64()}
	pattern := g.pattern()
	problems := make([]phom.Problem, 15)
	for i := range problems {
		source := pattern
		if s.strangers {
			source = g.pattern()
		}
		data := g.shuffled(g.noisy(source))
		problems[i] = phom.Problem{Pattern: pattern.graph(), Data: data.graph(), Mat: g.mat(pattern, data), Xi: s.xi, MaxHops: s.maxHops}
	}
	return problems
}
