package iso

import (
	"context"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/matcher/internal/bitset"
	"github.com/mirrorscope/mirrorscope/matcher/internal/structure"
)

const (
	// mostShared is the highest number of shared neighbours that has a relation.
	mostShared = 3
	// maxWalks bounds the work of counting shared neighbours.
	maxWalks = 1 << 23
	// maxCachedWords bounds a relation's rows of bits at 32 MiB.
	maxCachedWords = 1 << 22
)

// A relation holds between nodes of the pattern, and so must hold between their
// images: an arc, or having at least so many neighbours in common.
type relation struct {
	pattern, target func(v int32) []int32
	arcs            bool // so that an induced mapping keeps its absence too

	rows   []bitset.Set
	cached int
	spare  bitset.Set
}

func relate(pattern, target *graph.Graph) []relation {
	relations := []relation{{pattern: pattern.Out, target: target.Out, arcs: true}}
	if !structure.Symmetric(pattern) || !structure.Symmetric(target) {
		relations = append(relations, relation{pattern: pattern.In, target: target.In, arcs: true})
	}
	if p, t := pattern.Undirected(), target.Undirected(); walks(p)+walks(t) <= maxWalks {
		inPattern, inTarget := sharing(p), sharing(t)
		for i := range inPattern {
			// A relation that no pair of the pattern has, or every pair of the
			// target, rules nothing out.
			if inPattern[i].Size() > 0 && inTarget[i].Size() < t.Len()*(t.Len()-1) {
				relations = append(relations, relation{pattern: inPattern[i].Out, target: inTarget[i].Out})
			}
		}
	}
	for i := range relations {
		relations[i].rows = make([]bitset.Set, target.Len())
	}
	return relations
}

// walks counts the walks of two edges in an undirected graph.
func walks(g *graph.Graph) int64 {
	var total int64
	for v := range int32(g.Len()) {
		degree := int64(len(g.Out(v)))
		total += degree * degree
	}
	return total
}

// sharing returns graphs of which the i-th joins the nodes that have more than i
// neighbours in common.
func sharing(g *graph.Graph) [mostShared]*graph.Graph {
	var arcs [mostShared][]graph.Arc
	shared := make([]int, g.Len())
	var touched []int32
	for v := range int32(g.Len()) {
		for _, between := range g.Out(v) {
			for _, w := range g.Out(between) {
				if w != v && shared[w] < mostShared {
					arcs[shared[w]] = append(arcs[shared[w]], graph.Arc{From: v, To: w})
					shared[w]++
					touched = append(touched, w)
				}
			}
		}
		for _, w := range touched {
			shared[w] = 0
		}
		touched = touched[:0]
	}
	var graphs [mostShared]*graph.Graph
	for i := range graphs {
		graphs[i] = graph.New(g.Len(), arcs[i])
	}
	return graphs
}

// targetRow returns the nodes related to u. The set is valid until the next call.
func (r *relation) targetRow(u int32) bitset.Set {
	if r.rows[u] != nil {
		return r.rows[u]
	}
	if r.spare == nil {
		r.spare = bitset.New(len(r.rows))
	}
	row := r.spare
	clear(row)
	for _, w := range r.target(u) {
		row.Add(w)
	}
	if r.cached < maxCachedWords {
		r.rows[u], r.spare = row, nil
		r.cached += len(row)
	}
	return row
}

// firstCandidates lets a node take those with its label and loop whose
// neighbours, in each relation, have degrees enough for its own.
func firstCandidates(ctx context.Context, pattern, target *graph.Graph, relations []relation, induced bool) []bitset.Set {
	needs, offers := profiles(pattern.Len(), relations, true), profiles(target.Len(), relations, false)
	loops := make([]bool, target.Len())
	for u := range int32(target.Len()) {
		loops[u] = target.HasArc(u, u)
	}
	candidates := bitset.Table(pattern.Len(), target.Len())
	for v := int32(0); int(v) < pattern.Len() && ctx.Err() == nil; v++ {
		loop := pattern.HasArc(v, v)
		for u := range int32(target.Len()) {
			if (loop == loops[u] || !loop && !induced) && pattern.Label(v) == target.Label(u) &&
				slices.EqualFunc(needs[v], offers[u], covered) {
				candidates[v].Add(u)
			}
		}
	}
	return candidates
}

// profiles gives for each node and relation its neighbours' degrees, descending.
func profiles(n int, relations []relation, ofPattern bool) [][][]int32 {
	all := make([][][]int32, n)
	for _, r := range relations {
		row := r.target
		if ofPattern {
			row = r.pattern
		}
		for v := range int32(n) {
			degrees := make([]int32, len(row(v)))
			for i, w := range row(v) {
				degrees[i] = int32(len(row(w)))
			}
			slices.Sort(degrees)
			slices.Reverse(degrees)
			all[v] = append(all[v], degrees)
		}
	}
	return all
}

func covered(needed, offered []int32) bool {
	if len(needed) > len(offered) {
		return false
	}
	for i, degree := range needed {
		if degree > offered[i] {
			return false
		}
	}
	return true
}
