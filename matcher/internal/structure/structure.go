// Package structure works out the facts about graphs that several exact
// searches rely on.
package structure

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
)

// Twins gives each node the lowest node that it can swap places with while all
// others stay: one with the same label, loop and arcs to and from every third
// node, and joined to it both ways or not at all.
func Twins(g *graph.Graph) []int32 {
	twin := make([]int32, g.Len())
	first := make(map[string]int32)
	var key []byte
	for v := range int32(g.Len()) {
		twin[v] = v
		for _, joined := range []bool{false, true} {
			key = appendFlag(appendFlag(key[:0], joined), g.HasArc(v, v))
			key = appendRow(appendRow(key, g.Out(v), v, joined), g.In(v), v, joined)
			key = append(key, g.Label(v)...)
			if u, known := first[string(key)]; known {
				twin[v] = u
				break
			}
			first[string(key)] = v
		}
	}
	return twin
}

func appendFlag(key []byte, flag bool) []byte {
	if flag {
		return append(key, 1)
	}
	return append(key, 0)
}

// appendRow encodes an ascending row with v put in or left out.
func appendRow(key []byte, row []int32, v int32, withV bool) []byte {
	add := func(nodes ...int32) {
		for _, u := range nodes {
			key = binary.AppendUvarint(key, uint64(u)+1)
		}
	}
	at, found := slices.BinarySearch(row, v)
	add(row[:at]...)
	if withV {
		add(v)
	}
	if found {
		at++
	}
	add(row[at:]...)
	return append(key, 0)
}

// Nodes lists the nodes of g in ascending order.
func Nodes(g *graph.Graph) []int32 {
	nodes := make([]int32, g.Len())
	for v := range nodes {
		nodes[v] = int32(v)
	}
	return nodes
}

// ByDegree lists the nodes of g from the highest degree to the lowest.
func ByDegree(g *graph.Graph) []int32 {
	nodes := Nodes(g)
	slices.SortStableFunc(nodes, func(v, u int32) int { return cmp.Compare(g.Degree(u), g.Degree(v)) })
	return nodes
}

// Symmetric reports whether every arc of g has its reverse.
func Symmetric(g *graph.Graph) bool {
	for v := range int32(g.Len()) {
		if !slices.Equal(g.Out(v), g.In(v)) {
			return false
		}
	}
	return true
}

// Sanitize returns the usable part of a caller's hint: a one-to-one mapping from
// a into b that keeps labels. The hint may be nil, or wrong in any way.
func Sanitize(a, b *graph.Graph, hint graph.Mapping) graph.Mapping {
	m, taken := graph.NewMapping(a.Len()), make([]bool, b.Len())
	for v, u := range hint[:min(len(hint), len(m))] {
		if u >= 0 && int(u) < b.Len() && !taken[u] && a.Label(int32(v)) == b.Label(u) {
			m[v], taken[u] = u, true
		}
	}
	return m
}

// CheckSimilarity returns an error if mat names a node outside a graph of n.
func CheckSimilarity(mat graph.Similarity, n int) error {
	for v, row := range mat {
		for _, m := range row {
			if m.Node < 0 || int(m.Node) >= n {
				return fmt.Errorf("row %d of the similarity matrix names node %d, but the second graph has %d nodes", v, m.Node, n)
			}
		}
	}
	return nil
}
