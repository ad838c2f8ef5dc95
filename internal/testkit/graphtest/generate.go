// Package graphtest holds what the tests and experiments judge the matchers by:
// seeded random graphs, checkers that follow the definitions word for word, and
// brute force. It shares no code with the matchers, and speed is no aim.
package graphtest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/graph"
)

// Rand returns the random source for a seed.
func Rand(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 0x6d6972726f72)) }

// A Kind describes random graphs.
type Kind struct {
	Density    float64 // the chance of each arc
	Labels     int     // how many there are to draw from
	Loops      bool
	Undirected bool
	Twins      bool // about half of the nodes are copies of earlier ones
}

// AnyKind draws a kind, so that a run of seeds meets every combination.
func AnyKind(r *rand.Rand) Kind {
	coin := func() bool { return r.IntN(2) == 0 }
	return Kind{0.1 + 0.8*r.Float64(), []int{1, 1, 2, 3}[r.IntN(4)], coin(), coin(), coin()}
}

// Graph draws a graph of n nodes.
func (k Kind) Graph(r *rand.Rand, n int) *graph.Graph {
	labels, arc := make([]string, n), make([][]bool, n)
	for v := range n {
		arc[v] = make([]bool, n)
		if k.Twins && v > 0 && r.IntN(2) == 0 {
			twin, joined := r.IntN(v), r.IntN(2) == 0
			for w := range v {
				arc[v][w], arc[w][v] = arc[twin][w], arc[w][twin]
			}
			labels[v], arc[v][v], arc[v][twin], arc[twin][v] = labels[twin], arc[twin][twin], joined, joined
			continue
		}
		if k.Labels > 1 {
			labels[v] = string(rune('a' + r.IntN(k.Labels)))
		}
		arc[v][v] = k.Loops && r.IntN(4) == 0
		for w := range v {
			arc[v][w], arc[w][v] = r.Float64() < k.Density, r.Float64() < k.Density
			if k.Undirected {
				arc[w][v] = arc[v][w]
			}
		}
	}
	var arcs []graph.Arc
	for v := range n {
		for w := range n {
			if arc[v][w] {
				arcs = append(arcs, graph.Arc{From: int32(v), To: int32(w)})
			}
		}
	}
	g, _ := Shuffle(r, graph.New(n, arcs).WithLabels(labels))
	return g
}

// Shuffle renumbers the nodes of g at random, and tells where each one went.
func Shuffle(r *rand.Rand, g *graph.Graph) (*graph.Graph, graph.Mapping) {
	order := make(graph.Mapping, g.Len())
	for i, v := range r.Perm(g.Len()) {
		order[i] = int32(v)
	}
	return g.Induced(order), order.Inverse(g.Len())
}

// Toggle returns g with the given arcs added where it lacks them and removed
// where it has them.
func Toggle(g *graph.Graph, changes ...graph.Arc) *graph.Graph {
	arcs := slices.DeleteFunc(slices.Clone(changes), func(a graph.Arc) bool { return g.HasArc(a.From, a.To) })
	for v, w := range g.Arcs() {
		if a := (graph.Arc{From: v, To: w}); !slices.Contains(changes, a) {
			arcs = append(arcs, a)
		}
	}
	labels := make([]string, g.Len())
	for v := range labels {
		labels[v] = g.Label(int32(v))
	}
	return graph.New(g.Len(), arcs).WithLabels(labels)
}

// Similarity draws a matrix that lists each pair with the given chance. Scores
// are tenths, so that many tie.
func Similarity(r *rand.Rand, rows, columns int, chance float64) graph.Similarity {
	mat := make(graph.Similarity, rows)
	for v := range mat {
		for _, u := range r.Perm(columns) {
			if r.Float64() < chance {
				mat[v] = append(mat[v], graph.Match{Node: int32(u), Score: float64(1+r.IntN(10)) / 10})
			}
		}
	}
	return mat
}

// Parse builds a graph from words such as "a>b" for an arc, "a-b-c" for edges
// and "d" for a lone node. Nodes are numbered as they first appear.
func Parse(text string) *graph.Graph {
	var names []string
	var arcs []graph.Arc
	for word := range strings.FieldsSeq(text) {
		previous := graph.None
		for name := range strings.FieldsFuncSeq(word, func(r rune) bool { return r == '>' || r == '-' }) {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
			v := int32(slices.Index(names, name))
			if previous != graph.None {
				arcs = append(arcs, graph.Arc{From: previous, To: v})
				if strings.Contains(word, "-") {
					arcs = append(arcs, graph.Arc{From: v, To: previous})
				}
			}
			previous = v
		}
	}
	return graph.New(len(names), arcs).WithNames(names)
}

// Node returns the node with the given name, or None.
func Node(g *graph.Graph, name string) int32 {
	for v := range int32(g.Len()) {
		if g.Name(v) == name {
			return v
		}
	}
	return graph.None
}

// Describe writes out a graph: its nodes with any labels, and then its arcs.
func Describe(g *graph.Graph) string {
	var words []string
	for v := range int32(g.Len()) {
		words = append(words, strings.TrimSuffix(g.Name(v)+":"+g.Label(v), ":"))
	}
	for v, w := range g.Arcs() {
		words = append(words, fmt.Sprintf("%s>%s", g.Name(v), g.Name(w)))
	}
	return strings.Join(words, " ")
}
