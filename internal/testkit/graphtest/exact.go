package graphtest

import (
	"fmt"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
)

// EachMapping calls visit with every mapping from n nodes to size nodes, partial
// ones included, that valid accepts. If valid refuses a mapping, it must refuse
// all that extend it.
func EachMapping(n, size int, valid func(graph.Mapping) error, visit func(graph.Mapping)) {
	m := graph.NewMapping(n)
	var extend func(v int)
	extend = func(v int) {
		if v == n {
			visit(m)
			return
		}
		for u := range int32(size) {
			if m[v] = u; valid(m) == nil {
				extend(v + 1)
			}
		}
		m[v] = graph.None
		extend(v + 1)
	}
	extend(0)
}

// A fault is a broken rule. It is cheap to make, as brute force makes millions.
type fault struct {
	rule string
	v, w int32
}

func (f fault) Error() string { return fmt.Sprintf("nodes %d and %d: %s", f.v, f.w, f.rule) }

// CheckInjection checks that m is a one-to-one mapping from part of a into b
// that keeps labels.
func CheckInjection(a, b *graph.Graph, m graph.Mapping) error {
	if len(m) != a.Len() {
		return fmt.Errorf("the mapping has %d entries for %d nodes", len(m), a.Len())
	}
	for v, u := range m {
		switch {
		case u == graph.None:
		case u < 0 || int(u) >= b.Len() || a.Label(int32(v)) != b.Label(u):
			return fault{"the second is no node with the label of the first", int32(v), u}
		case slices.Index(m, u) != v:
			return fault{"they have the same image", int32(slices.Index(m, u)), int32(v)}
		}
	}
	return nil
}

// CheckSubgraph checks that m is an injection that keeps the arcs among the nodes
// that it maps, and if induced is set the missing arcs too.
func CheckSubgraph(a, b *graph.Graph, m graph.Mapping, induced bool) error {
	if err := CheckInjection(a, b, m); err != nil {
		return err
	}
	for v := range int32(a.Len()) {
		for w := range int32(a.Len()) {
			if m[v] == graph.None || m[w] == graph.None {
				continue
			}
			if inA, inB := a.HasArc(v, w), b.HasArc(m[v], m[w]); inA && !inB || induced && inB && !inA {
				return fault{"only one graph has an arc between them", v, w}
			}
		}
	}
	return nil
}

// LargestSubgraph returns the most nodes that a mapping passing CheckSubgraph has.
func LargestSubgraph(a, b *graph.Graph, induced bool) int {
	largest := 0
	EachMapping(a.Len(), b.Len(),
		func(m graph.Mapping) error { return CheckSubgraph(a, b, m, induced) },
		func(m graph.Mapping) { largest = max(largest, m.Count()) })
	return largest
}

// LostArcs counts the arcs of a that m does not send to an arc of b, or if
// undirected is set the edges.
func LostArcs(a, b *graph.Graph, m graph.Mapping, undirected bool) int {
	joined := func(g *graph.Graph, v, w int32) bool { return g.HasArc(v, w) || undirected && g.HasArc(w, v) }
	lost := 0
	for v := range int32(a.Len()) {
		for w := range int32(a.Len()) {
			if joined(a, v, w) && (v <= w || !undirected) && (m[v] == graph.None || m[w] == graph.None || !joined(b, m[v], m[w])) {
				lost++
			}
		}
	}
	return lost
}

// LeastErrors returns the relational distance of two graphs.
func LeastErrors(a, b *graph.Graph, oneWay, undirected bool) int {
	least := a.Size() + b.Size()
	EachMapping(a.Len(), b.Len(), func(m graph.Mapping) error { return CheckInjection(a, b, m) }, func(m graph.Mapping) {
		errors := LostArcs(a, b, m, undirected)
		if !oneWay {
			errors += LostArcs(b, a, m.Inverse(b.Len()), undirected)
		}
		least = min(least, errors)
	})
	return least
}
