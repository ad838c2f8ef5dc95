// Package graph provides a compact, immutable directed graph, the types that
// the matchers share, and readers and writers for graph files.
package graph

import (
	"iter"
	"slices"
	"strconv"
)

// An Arc leads from one node to another, or to itself.
type Arc struct{ From, To int32 }

// A Graph is an immutable digraph on the nodes 0 to Len()-1. It may have loops
// and has no parallel arcs. An undirected graph has each edge as two arcs.
//
// Slices that its methods return belong to the graph and must not be changed.
type Graph struct {
	out, in adjacency
	names   []string
	labels  []string
}

// adjacency is a compressed sparse row table: row v is nodes[start[v]:start[v+1]].
type adjacency struct {
	start []int32
	nodes []int32
}

func (a adjacency) row(v int32) []int32 { return a.nodes[a.start[v]:a.start[v+1]:a.start[v+1]] }

// transpose lists for each of n nodes the rows that hold it, in ascending
// order and once each.
func transpose(n int, row func(v int32) []int32) adjacency {
	start, last := make([]int32, n+1), make([]int32, n)
	for v := range int32(n) {
		for _, u := range row(v) {
			if last[u] != v+1 {
				last[u] = v + 1
				start[u+1]++
			}
		}
	}
	for v := range n {
		start[v+1] += start[v]
	}
	nodes, next := make([]int32, start[n]), last
	copy(next, start)
	for v := range int32(n) {
		for _, u := range row(v) {
			if next[u] == start[u] || nodes[next[u]-1] != v {
				nodes[next[u]] = v
				next[u]++
			}
		}
	}
	return adjacency{start, nodes}
}

// FromLists returns the graph of n nodes in which out(v) gives the successors
// of v, in any order. Repeats count once. Every successor must be below n.
func FromLists(n int, out func(v int32) []int32) *Graph {
	in := transpose(n, out)
	return &Graph{out: transpose(n, in.row), in: in}
}

// New returns the graph of n nodes with the given arcs. Repeats count once.
// Every end of an arc must be below n.
func New(n int, arcs []Arc) *Graph {
	lists := adjacency{make([]int32, n+1), make([]int32, len(arcs))}
	for _, a := range arcs {
		lists.start[a.From+1]++
	}
	for v := range n {
		lists.start[v+1] += lists.start[v]
	}
	next := slices.Clone(lists.start)
	for _, a := range arcs {
		lists.nodes[next[a.From]] = a.To
		next[a.From]++
	}
	return FromLists(n, lists.row)
}

// Len returns the number of nodes.
func (g *Graph) Len() int { return len(g.out.start) - 1 }

// Size returns the number of arcs.
func (g *Graph) Size() int { return len(g.out.nodes) }

// Out returns the successors of v in ascending order.
func (g *Graph) Out(v int32) []int32 { return g.out.row(v) }

// In returns the predecessors of v in ascending order.
func (g *Graph) In(v int32) []int32 { return g.in.row(v) }

// Degree returns the number of arcs that enter v plus those that leave it.
func (g *Graph) Degree(v int32) int { return len(g.Out(v)) + len(g.In(v)) }

// HasArc reports whether an arc leads from one node to the other.
func (g *Graph) HasArc(from, to int32) bool {
	_, found := slices.BinarySearch(g.Out(from), to)
	return found
}

// Arcs yields the two ends of every arc, in ascending order.
func (g *Graph) Arcs() iter.Seq2[int32, int32] {
	return func(yield func(int32, int32) bool) {
		for v := range int32(g.Len()) {
			for _, u := range g.Out(v) {
				if !yield(v, u) {
					return
				}
			}
		}
	}
}

// Name returns what v is called in files and reports: by default its number.
func (g *Graph) Name(v int32) string {
	if g.names == nil {
		return strconv.Itoa(int(v))
	}
	return g.names[v]
}

// Label returns the label of v, by default empty. The exact matchers map a
// node only to one with the same label.
func (g *Graph) Label(v int32) string {
	if g.labels == nil {
		return ""
	}
	return g.labels[v]
}

// WithNames returns g with a name for each node, or with none if names is nil.
func (g *Graph) WithNames(names []string) *Graph {
	h := *g
	h.names = names
	return &h
}

// WithLabels returns g with a label for each node, or with none if labels is nil.
func (g *Graph) WithLabels(labels []string) *Graph {
	h := *g
	h.labels = labels
	return &h
}

// Undirected returns g with the reverse of every arc added.
func (g *Graph) Undirected() *Graph {
	var both []int32
	h := FromLists(g.Len(), func(v int32) []int32 {
		both = append(append(both[:0], g.Out(v)...), g.In(v)...)
		return both
	})
	h.names, h.labels = g.names, g.labels
	return h
}

// Induced returns the subgraph on the given distinct nodes. Its node i is
// nodes[i], with the same name and label.
func (g *Graph) Induced(nodes []int32) *Graph {
	index := NewMapping(g.Len())
	names, labels := make([]string, len(nodes)), make([]string, len(nodes))
	for i, v := range nodes {
		index[v], names[i], labels[i] = int32(i), g.Name(v), g.Label(v)
	}
	var arcs []Arc
	for i, v := range nodes {
		for _, u := range g.Out(v) {
			if index[u] != None {
				arcs = append(arcs, Arc{int32(i), index[u]})
			}
		}
	}
	return New(len(nodes), arcs).WithNames(names).WithLabels(labels)
}
