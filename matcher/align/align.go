package align

import (
	"context"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
)

// A Problem is two graphs and what is known of their nodes. Only nodes with
// equal labels are paired. Every field but A and B may be left out.
type Problem struct {
	A, B *graph.Graph
	// Fixed pairs are certain and stay as they are.
	Fixed graph.Mapping
	// Anchors are likely pairs, which refinement may still change. With neither
	// these, Fixed nor Candidates, anchors are chosen by position in the graph.
	Anchors graph.Mapping
	// Candidates are pairs to consider even if no arc leads to them.
	Candidates graph.Similarity
	// Similarity rates any pair, 1 being a good match, or below 0 to forbid it.
	Similarity func(v, u int32) float64
	// Least is what a pair's similarity and the agreement of its arcs, which
	// runs from 0 to 1, must add up to for expansion to take it.
	Least float64
	// Seed drives the choice of vertex covers.
	Seed uint64
}

// A Result is a one-to-one mapping from A into B.
type Result struct {
	Mapping graph.Mapping
	// Kept is the number of A's arcs that the mapping takes to arcs of B.
	Kept int
	// Expanded is what Kept was before refinement.
	Expanded int
}

// Align solves the problem. If ctx ends first, it returns the best mapping so
// far together with the context's error.
func Align(ctx context.Context, p Problem) (Result, error) {
	if p.Fixed != nil || p.Anchors != nil || p.Candidates != nil {
		return newState(p).run(ctx), ctx.Err()
	}
	best := Result{Mapping: graph.NewMapping(p.A.Len()), Kept: -1}
	for _, p.Anchors = range openings(p.A, p.B) {
		if r := newState(p).run(ctx); r.Kept > best.Kept {
			r.Expanded = max(r.Expanded, best.Expanded)
			best = r
		} else {
			best.Expanded = max(r.Expanded, best.Expanded)
		}
		if best.Kept == min(p.A.Size(), p.B.Size()) || ctx.Err() != nil {
			break
		}
	}
	return best, ctx.Err()
}

// Kept returns the number of a's arcs that m takes to arcs of b.
func Kept(a, b *graph.Graph, m graph.Mapping) int {
	kept := 0
	for v, w := range a.Arcs() {
		if m[v] != graph.None && m[w] != graph.None && b.HasArc(m[v], m[w]) {
			kept++
		}
	}
	return kept
}

// state is a mapping under construction.
type state struct {
	Problem
	forward, backward graph.Mapping
	known             map[pair]pairInfo
}

type pair struct{ v, u int32 }

type pairInfo struct {
	similarity float32
	// votes counts how often expansion has proposed the pair.
	votes int32
}

func newState(p Problem) *state {
	s := &state{p, graph.NewMapping(p.A.Len()), graph.NewMapping(p.B.Len()), make(map[pair]pairInfo)}
	for _, given := range []graph.Mapping{p.Fixed, p.Anchors} {
		for v, u := range given {
			if u != graph.None && s.free(pair{int32(v), u}) {
				s.forward[v], s.backward[u] = u, int32(v)
			}
		}
	}
	return s
}

func (s *state) run(ctx context.Context) Result {
	s.expand(ctx)
	expanded := Kept(s.A, s.B, s.forward)
	if !s.refine(ctx) {
		return Result{s.forward, expanded, expanded}
	}
	return Result{s.forward, Kept(s.A, s.B, s.forward), expanded}
}

func (s *state) free(p pair) bool {
	return s.forward[p.v] == graph.None && s.backward[p.u] == graph.None
}

func (s *state) fixed(v int32) bool { return s.Fixed != nil && s.Fixed[v] != graph.None }

// info remembers similarities, which can be costly to compute.
func (s *state) info(p pair) pairInfo {
	info, found := s.known[p]
	if found {
		return info
	}
	if s.A.Label(p.v) != s.B.Label(p.u) {
		return pairInfo{similarity: -1}
	}
	if s.Similarity != nil {
		info.similarity = float32(s.Similarity(p.v, p.u))
		s.known[p] = info
	}
	return info
}

// common counts the arcs that pairing p would keep, given the mapping m of the
// other nodes.
func (s *state) common(p pair, m graph.Mapping) int {
	kept := 0
	for _, arcs := range [2][2][]int32{{s.A.Out(p.v), s.B.Out(p.u)}, {s.A.In(p.v), s.B.In(p.u)}} {
		for _, w := range arcs[0] {
			if m[w] == graph.None || w == p.v {
				continue
			}
			if _, found := slices.BinarySearch(arcs[1], m[w]); found {
				kept++
			}
		}
	}
	if s.A.HasArc(p.v, p.v) && s.B.HasArc(p.u, p.u) {
		kept++
	}
	return kept
}

// ratio is the smaller of two counts over the larger, and 1 for two zeros.
func ratio(x, y int) float64 {
	if x == y {
		return 1
	}
	return float64(min(x, y)) / float64(max(x, y))
}

// alike tells, from 0 to 1, how well the degrees of a pair agree.
func alike(a, b *graph.Graph, p pair) float64 {
	return (ratio(len(a.Out(p.v)), len(b.Out(p.u))) + ratio(len(a.In(p.v)), len(b.In(p.u)))) / 2
}
