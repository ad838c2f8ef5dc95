package homeo

import (
	"iter"

	"github.com/mirrorscope/mirrorscope/graph"
)

// paths yields the paths of allowed length between two used nodes whose inner
// nodes are free, the shortest first. While one is yielded its inner nodes count
// as used, and the slice is valid only that long.
func (s *search) paths(from, to int32) iter.Seq[[]int32] {
	return func(yield func([]int32) bool) {
		if s.opts.MinLength == 1 && s.data.HasArc(from, to) && !yield([]int32{from, to}) {
			return
		}
		if s.over() {
			return
		}
		shortest := max(s.opts.MinLength, 2)
		if from == to && s.opts.Undirected {
			shortest = max(shortest, 3) // there and back along one edge is no cycle
		}
		w := walk{search: s, to: to, toGo: s.distancesTo(to), path: []int32{from}, yield: yield}
		for length := shortest; length <= min(s.opts.MaxLength, len(w.toGo)+1); length++ {
			if !w.extend(length) {
				return
			}
		}
	}
}

// distancesTo returns the distance to a node from each free one that could lie
// inside a path to it.
func (s *search) distancesTo(to int32) map[int32]int {
	toGo := make(map[int32]int)
	s.sweep(to, (*graph.Graph).In, 1, s.opts.MaxLength-1, func(u int32, hops int) bool {
		if !s.used.Has(u) {
			toGo[u] = hops
		}
		return true
	})
	return toGo
}

type walk struct {
	*search
	to    int32
	toGo  map[int32]int
	path  []int32
	yield func([]int32) bool
}

// extend adds exactly so many arcs in every way, and reports whether to go on.
func (w *walk) extend(arcs int) bool {
	last := w.path[len(w.path)-1]
	if arcs == 1 {
		// An undirected cycle is walked both ways round; one of them will do.
		mirrored := w.opts.Undirected && w.path[0] == w.to && w.path[1] > last
		return mirrored || w.yield(append(w.path, w.to))
	}
	for _, u := range w.data.Out(last) {
		if toGo, near := w.toGo[u]; !near || toGo >= arcs || w.used.Has(u) {
			continue
		}
		w.used.Add(u)
		w.path = append(w.path, u)
		more := !w.over() && w.extend(arcs-1)
		w.path = w.path[:len(w.path)-1]
		w.used.Remove(u)
		if !more {
			return false
		}
	}
	return true
}

// A sweeper is the scratch space of sweep.
type sweeper struct {
	seen        []int64
	stamp       int64
	front, next []int32
}

func newSweeper(n int) sweeper { return sweeper{seen: make([]int64, n)} }

// sweep calls visit, until it returns false, for each node that a walk of least
// to most arcs through free nodes leads to. Every path is such a walk, so what
// sweep does not visit has r = 0 in the paper's matrix R.
func (s *search) sweep(from int32, along direction, least, most int, visit func(u int32, hops int) bool) {
	s.front = append(s.front[:0], from)
	for hops := 1; hops <= most && len(s.front) > 0; hops++ {
		if hops <= least {
			s.stamp++ // a node that came too early may come again
		}
		s.next = s.next[:0]
		for _, v := range s.front {
			for _, u := range along(s.data, v) {
				if s.seen[u] == s.stamp {
					continue
				}
				s.seen[u] = s.stamp
				if hops >= least && !visit(u, hops) {
					return
				}
				if !s.used.Has(u) {
					s.next = append(s.next, u)
				}
			}
		}
		s.front, s.next = s.next, s.front
	}
}
