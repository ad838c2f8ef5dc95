package mcs

import (
	"cmp"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/matcher/internal/structure"
)

// repair turns a hint into a common induced subgraph. Two of its pairs clash if
// only one graph has an arc between them; the pairs with the fewest clashes are
// kept first.
func repair(a, b *graph.Graph, hint graph.Mapping) graph.Mapping {
	m := structure.Sanitize(a, b, hint)
	back := m.Inverse(b.Len())
	var arcs []graph.Arc
	for v, w := range a.Arcs() {
		if m[v] != graph.None && m[w] != graph.None && !b.HasArc(m[v], m[w]) {
			arcs = append(arcs, graph.Arc{From: v, To: w})
		}
	}
	for x, y := range b.Arcs() {
		if v, w := back[x], back[y]; v != graph.None && w != graph.None && !a.HasArc(v, w) {
			arcs = append(arcs, graph.Arc{From: v, To: w})
		}
	}
	clashes := graph.New(a.Len(), arcs).Undirected()
	nodes := structure.Nodes(a)
	slices.SortStableFunc(nodes, func(v, w int32) int { return cmp.Compare(clashes.Degree(v), clashes.Degree(w)) })
	for _, v := range nodes {
		if clashes.HasArc(v, v) {
			m[v] = graph.None
		}
		if m[v] != graph.None {
			for _, w := range clashes.Out(v) {
				m[w] = graph.None
			}
		}
	}
	return m
}
