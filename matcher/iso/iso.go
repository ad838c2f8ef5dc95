package iso

import (
	"context"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/matcher/internal/structure"
)

// A Result answers whether a mapping exists.
type Result struct {
	Found bool
	// Proven is false if the context ended first. Found is then false too.
	Proven bool
	// Mapping is nil unless one was found.
	Mapping graph.Mapping
}

// Isomorphism looks for a one-to-one mapping of a onto b that keeps arcs and
// missing arcs. It tries the hint first, which may be nil.
//
// It is a tree search that refines a colouring of both graphs after each choice,
// so most graphs need no backtracking at all.
func Isomorphism(ctx context.Context, a, b *graph.Graph, hint graph.Mapping) Result {
	if a.Len() != b.Len() || a.Size() != b.Size() {
		return Result{Proven: true}
	}
	if m := structure.Sanitize(a, b, hint); m.Count() == a.Len() && keptArcs(a, b, m) == a.Size() {
		return Result{true, true, m}
	}
	s := isoSearch{ctx: ctx, colouring: newColouring(a, b)}
	if !s.start() || !s.extend(0) {
		return Result{Proven: !s.cutShort}
	}
	m := graph.NewMapping(a.Len())
	for i, v := range s.sides[0].order {
		m[v] = s.sides[1].order[i]
	}
	return Result{true, true, m}
}

// keptArcs counts the arcs of a that m sends to arcs of b.
func keptArcs(a, b *graph.Graph, m graph.Mapping) int {
	kept := 0
	for v, w := range a.Arcs() {
		if m[v] != graph.None && m[w] != graph.None && b.HasArc(m[v], m[w]) {
			kept++
		}
	}
	return kept
}

type isoSearch struct {
	*colouring
	ctx      context.Context
	twins    []int32 // in b, worked out at the first failure
	cutShort bool
}

// extend gives each node of a, from v on, a cell of its own.
func (s *isoSearch) extend(v int32) bool {
	a, b := &s.sides[0], &s.sides[1]
	for int(v) < a.g.Len() && s.cells[a.cell[v]].size == 1 {
		v++
	}
	if int(v) == a.g.Len() {
		return true
	}
	c := s.cells[a.cell[v]]
	first := b.order[c.start]
	if s.try(v, first) {
		return true
	}
	if s.cutShort {
		return false
	}
	if s.twins == nil {
		s.twins = structure.Twins(b.g)
	}
	failed := map[int32]bool{s.twins[first]: true}
	for _, u := range append([]int32(nil), b.order[c.start:c.start+c.size]...) {
		if !failed[s.twins[u]] && s.try(v, u) {
			return true
		}
		failed[s.twins[u]] = true
	}
	return false
}

func (s *isoSearch) try(v, u int32) bool {
	if s.cutShort = s.ctx.Err() != nil; s.cutShort {
		return false
	}
	mark := len(s.cells)
	s.splitOff([2][]int32{{v}, {u}})
	if s.refine() && s.extend(v+1) {
		return true
	}
	s.undo(mark)
	return false
}
