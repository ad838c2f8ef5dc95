package phom

import (
	"iter"
	"slices"
)

// A matchingList is the H of Figures 3 and 4: for each node that is still in
// it, the pairs of H[v].good, best first and never none.
//
// All lists of one round are windows on one array. Trimming reorders a window
// into good followed by minus, so neither H⁺ nor H⁻ copies any pair.
type matchingList []window

type window struct {
	v    int32
	good []int32
}

// A chain is a set of pairs, linked through an array of greedy. A round picks
// each pair once, so one link for each pair serves all sets of a kind.
type chain struct {
	head int32
	value
}

// The demands that a picked pair (v, u) makes on a pair (v', u').
const (
	reachesPicked   = 1 << iota // v' is a parent of v, so u' must reach u
	reachedByPicked             // v' is a child of v, so u must reach u'
	differs                     // v' wants u too, so u' must be another node
)

// greedy is the scratch space of greedyMatch.
type greedy struct {
	demands      []uint8      // by pattern node
	pending      matchingList // a stack of the H⁻ that wait for their turn
	minus        []int32
	nextMapped   []int32
	nextConflict []int32
}

func newGreedy(nodes, pairs int) greedy {
	return greedy{
		demands:      make([]uint8, nodes),
		nextMapped:   make([]int32, pairs),
		nextConflict: make([]int32, pairs),
	}
}

func (c chain) with(id int32, p pair, next []int32) chain {
	next[id] = c.head
	return chain{id, c.plus(p)}
}

func (c chain) list(next []int32) []int32 {
	ids, id := make([]int32, c.size), c.head
	for i := range ids {
		ids[i], id = id, next[id]
	}
	return ids
}

// matchingList groups pairs, given in ascending order, by pattern node.
func (s *solver) matchingList(pairs []int32) matchingList {
	var h matchingList
	pairs = slices.Clone(pairs)
	for start, end := 0, 0; start < len(pairs); start = end {
		v := s.pairs[pairs[start]].v
		for end < len(pairs) && s.pairs[pairs[end]].v == v {
			end++
		}
		h = append(h, window{v, pairs[start:end]})
	}
	s.steps += len(pairs)
	return h
}

// compMaxCard is Figure 3: it calls greedyMatch, and removes the conflict set I,
// until too few nodes are left to give a larger mapping. The figure keeps only
// the largest mapping; this yields them all, as a smaller one may polish better.
func (s *solver) compMaxCard(all []int32) iter.Seq[[]int32] {
	return func(yield func([]int32) bool) {
		pairs, largest := slices.Clone(all), 0
		for h := s.matchingList(pairs); len(h) > largest; h = s.matchingList(pairs) {
			mapped, conflicts := s.greedyMatch(h)
			if !yield(mapped.list(s.nextMapped)) || s.spent() {
				return
			}
			largest = max(largest, mapped.size)
			removed := conflicts.list(s.nextConflict)
			slices.Sort(removed)
			pairs = slices.DeleteFunc(pairs, func(id int32) bool {
				_, found := slices.BinarySearch(removed, id)
				return found
			})
		}
	}
}

// greedyMatch is Figure 4. It returns a mapping σ and a set I of pairs that all
// conflict with each other, and uses up h.
func (s *solver) greedyMatch(h matchingList) (mapped, conflicts chain) {
	if len(h) == 0 || s.steps > maxSteps {
		return chain{}, chain{}
	}
	if len(h) == 1 {
		// The recursion would peel off these pairs one by one, in quadratic time.
		for _, id := range h[0].good {
			conflicts = conflicts.with(id, s.pairs[id], s.nextConflict)
		}
		return mapped.with(h[0].good[0], s.pairs[h[0].good[0]], s.nextMapped), conflicts
	}
	picked, mark := s.pick(h), len(s.pending)
	mapped, conflicts = s.greedyMatch(s.trimMatching(h, picked))
	minus := h[:copy(h, s.pending[mark:])]
	s.pending = s.pending[:mark]
	mappedWithout, conflictsWithout := s.greedyMatch(minus)

	mapped = mapped.with(picked, s.pairs[picked], s.nextMapped)
	if cardinality.better(mappedWithout.value, mapped.value) {
		mapped = mappedWithout
	}
	if conflictsWithout.size+1 > conflicts.size {
		conflicts = conflictsWithout.with(picked, s.pairs[picked], s.nextConflict)
	}
	return mapped, conflicts
}

// pick returns the best pair of a node with the most candidates.
func (s *solver) pick(h matchingList) int32 {
	best := h[0].good
	for _, w := range h[1:] {
		if len(w.good) > len(best) || len(w.good) == len(best) && s.pairs[w.good[0]].gain > s.pairs[best[0]].gain {
			best = w.good
		}
	}
	s.steps += len(h)
	return best[0]
}

// trimMatching splits h by the picked pair. It returns H⁺, the pairs that agree
// with it, and pushes H⁻, those that conflict, on s.pending.
func (s *solver) trimMatching(h matchingList, picked int32) matchingList {
	p := s.pairs[picked]
	s.toggleDemands(p)
	plus := h[:0]
	for _, w := range h {
		good, minus := w.good, w.good[:0]
		if w.v == p.v {
			good, minus = nil, w.good[1:]
		} else if demands := s.demands[w.v]; demands != 0 {
			good, minus = s.split(w.good, p, demands)
		}
		if len(good) > 0 {
			plus = append(plus, window{w.v, good})
		}
		if len(minus) > 0 {
			s.pending = append(s.pending, window{w.v, minus})
		}
	}
	s.toggleDemands(p)
	return plus
}

// toggleDemands notes what p demands of other nodes, or wipes that note.
func (s *solver) toggleDemands(p pair) {
	toggle := func(nodes []int32, demand uint8) {
		for _, v := range nodes {
			s.demands[v] ^= demand
		}
		s.steps += len(nodes) / 2
	}
	toggle(s.pattern.In(p.v), reachesPicked)
	toggle(s.pattern.Out(p.v), reachedByPicked)
	if s.oneToOne {
		toggle(s.rivals[p.u], differs)
	}
}

// split moves the pairs that meet p's demands to the front, keeping their order.
func (s *solver) split(pairs []int32, p pair, demands uint8) (good, minus []int32) {
	good, s.minus = pairs[:0], s.minus[:0]
	for _, id := range pairs {
		q := &s.pairs[id]
		if demands&differs != 0 && q.u == p.u ||
			demands&reachesPicked != 0 && !s.reach.Has(q.class, p.class) ||
			demands&reachedByPicked != 0 && !s.reach.Has(p.class, q.class) {
			s.minus = append(s.minus, id)
		} else {
			good = append(good, id)
		}
	}
	s.steps += len(pairs)
	minus = pairs[len(good):]
	copy(minus, s.minus)
	return good, minus
}
