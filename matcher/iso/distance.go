package iso

import (
	"context"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/matcher/internal/structure"
)

// DistanceOptions adjust RelationalDistance.
type DistanceOptions struct {
	// OneWay counts only the arcs of a that b lacks.
	OneWay bool
	// Undirected ignores directions, and counts edges and not arcs.
	Undirected bool
	// Hint is a mapping that may be nearly right, to start from.
	Hint graph.Mapping
}

// A Distance is the error of the best mapping found.
type Distance struct {
	Mapping graph.Mapping
	// Forward counts the arcs of a with no counterpart in b, Backward the reverse.
	Forward, Backward int
	// Errors is their sum, or one way Forward alone.
	Errors int
	// Normalized is Errors as a share of the arcs that could be errors.
	Normalized float64
	// AtLeast is a proven lower bound on Errors.
	AtLeast int
	// Optimal is false if a mapping with fewer errors may exist: the context
	// ended, or the graphs are too large for an exact search.
	Optimal bool
}

// RelationalDistance finds the one-to-one mapping from a to b that leaves the
// fewest arcs without a counterpart. A node with no partner, for want of nodes
// with its label, loses all its arcs.
func RelationalDistance(ctx context.Context, a, b *graph.Graph, opts DistanceOptions) Distance {
	if opts.Undirected {
		a, b = a.Undirected(), b.Undirected()
	}
	// Every error is an arc that is not kept, so all variants keep the most.
	// An edge is two arcs, so to count edges a loop must weigh two as well.
	loopWeight, unit := 1, 1
	if opts.Undirected {
		loopWeight, unit = 2, 2
	}
	hint := structure.Sanitize(a, b, opts.Hint)
	var o overlap
	if a.Len() <= b.Len() {
		o = maxOverlap(ctx, a, b, hint, loopWeight)
	} else {
		o = maxOverlap(ctx, b, a, hint.Inverse(b.Len()), loopWeight)
		o.mapping = o.mapping.Inverse(a.Len())
	}
	inA, inB := weight(a, loopWeight)/unit, weight(b, loopWeight)/unit
	kept, most := o.kept/unit, o.most/unit
	d := Distance{Mapping: o.mapping, Forward: inA - kept, Backward: inB - kept, Optimal: kept == most}
	total := inA
	d.Errors, d.AtLeast = d.Forward, inA-most
	if !opts.OneWay {
		total, d.Errors, d.AtLeast = total+inB, d.Errors+d.Backward, d.AtLeast+inB-most
	}
	if total > 0 {
		d.Normalized = float64(d.Errors) / float64(total)
	}
	return d
}

func weight(g *graph.Graph, loopWeight int) int {
	total := g.Size()
	for v := range int32(g.Len()) {
		if g.HasArc(v, v) {
			total += loopWeight - 1
		}
	}
	return total
}

// An overlap is a mapping, the weight of the arcs it keeps, and a bound on the
// weight that any mapping keeps.
type overlap struct {
	mapping    graph.Mapping
	kept, most int
}

// maxOverlap improves the hint by local search, and then by branch and bound.
func maxOverlap(ctx context.Context, a, b *graph.Graph, hint graph.Mapping, loopWeight int) overlap {
	p := newPairing(a, b, loopWeight)
	o := overlap{most: min(weight(a, loopWeight), weight(b, loopWeight))}
	o.mapping = p.complete(hint)
	if same := Isomorphism(ctx, a, b, o.mapping); same.Found {
		return overlap{same.Mapping, o.most, o.most}
	}
	p.climb(ctx, o.mapping)
	o.kept = p.kept(o.mapping)
	if o.kept < o.most && int64(a.Len())*int64(p.b.Len()) <= maxExactPairs {
		o = branchAndBound(ctx, p, o)
	}
	for v, u := range o.mapping {
		if int(u) >= b.Len() {
			o.mapping[v] = graph.None
		}
	}
	return o
}

// A pairing is two graphs of which the second has been padded with isolated
// nodes, so that every node of the first can have a partner with its label.
type pairing struct {
	a, b       *graph.Graph
	loopWeight int
	partners   [][]int32 // for each node of a, the nodes with its label, by degree
}

func newPairing(a, b *graph.Graph, loopWeight int) pairing {
	byLabel, labels := make(map[string][]int32), make([]string, b.Len())
	for _, u := range structure.ByDegree(b) {
		labels[u] = b.Label(u)
		byLabel[labels[u]] = append(byLabel[labels[u]], u)
	}
	wanted := make(map[string]int)
	for v := range int32(a.Len()) {
		label := a.Label(v)
		if wanted[label]++; wanted[label] > len(byLabel[label]) {
			byLabel[label], labels = append(byLabel[label], int32(len(labels))), append(labels, label)
		}
	}
	padded := graph.FromLists(len(labels), func(u int32) []int32 {
		if int(u) >= b.Len() {
			return nil
		}
		return b.Out(u)
	})
	p := pairing{a, padded.WithLabels(labels), loopWeight, make([][]int32, a.Len())}
	for v := range p.partners {
		p.partners[v] = byLabel[a.Label(int32(v))]
	}
	return p
}

// complete pairs the nodes that m leaves out, in order of degree.
func (p pairing) complete(m graph.Mapping) graph.Mapping {
	m = slices.Clone(m)
	owner, next := m.Inverse(p.b.Len()), make(map[string]int)
	for _, v := range structure.ByDegree(p.a) {
		for label := p.a.Label(v); m[v] == graph.None; next[label]++ {
			if u := p.partners[v][next[label]]; owner[u] == graph.None {
				m[v] = u
			}
		}
	}
	return m
}

// loopKept is the weight that mapping v to u keeps by itself.
func (p pairing) loopKept(v, u int32) int {
	if p.a.HasArc(v, v) && p.b.HasArc(u, u) {
		return p.loopWeight
	}
	return 0
}

func (p pairing) kept(m graph.Mapping) int {
	total := keptArcs(p.a, p.b, m)
	for v, u := range m {
		total += max(0, p.loopKept(int32(v), u)-1)
	}
	return total
}

// keptAt is the weight of the arcs at v that m keeps, but for those at except.
func (p pairing) keptAt(m graph.Mapping, v, except int32) int {
	if v == graph.None {
		return 0
	}
	total := p.loopKept(v, m[v])
	for _, w := range p.a.Out(v) {
		if w != v && w != except && p.b.HasArc(m[v], m[w]) {
			total++
		}
	}
	for _, w := range p.a.In(v) {
		if w != v && w != except && p.b.HasArc(m[w], m[v]) {
			total++
		}
	}
	return total
}

// climb moves nodes to other partners, swapping with their owners, for as long
// as that keeps more. A move can only help one of its two nodes by bringing it
// next to the image of a neighbour, so only those moves are tried.
func (p pairing) climb(ctx context.Context, m graph.Mapping) {
	owner, tried := m.Inverse(p.b.Len()), make([]int, p.b.Len())
	visit := 0
	for improved := true; improved; {
		improved = false
		for v := int32(0); int(v) < len(m) && ctx.Err() == nil; v++ {
			visit++
			offer := func(nodes []int32) {
				for _, u := range nodes {
					if tried[u] != visit && p.a.Label(v) == p.b.Label(u) && ctx.Err() == nil {
						tried[u] = visit
						improved = p.move(m, owner, v, u) || improved
					}
				}
			}
			for _, w := range p.a.Out(v) {
				offer(p.b.In(m[w]))
			}
			for _, w := range p.a.In(v) {
				offer(p.b.Out(m[w]))
			}
		}
	}
}

// move gives u to v, and v's partner to u's owner, if that keeps more.
func (p pairing) move(m, owner graph.Mapping, v, u int32) bool {
	w, old := owner[u], m[v]
	assign := func(toV, toW int32) {
		m[v], owner[toW], owner[toV] = toV, w, v
		if w != graph.None {
			m[w] = toW
		}
	}
	before := p.keptAt(m, v, graph.None) + p.keptAt(m, w, v)
	assign(u, old)
	if p.keptAt(m, v, graph.None)+p.keptAt(m, w, v) > before {
		return true
	}
	assign(old, u)
	return false
}
