package iso

import (
	"cmp"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/matcher/internal/bitset"
	"github.com/mirrorscope/mirrorscope/matcher/internal/structure"
)

// An embedding is what the two searches share.
type embedding struct {
	pattern   *graph.Graph
	targetLen int
	induced   bool
	relations []relation
	// The lowest twin of each node. If v cannot take u, no twins of theirs can
	// take each other.
	patternTwins, targetTwins []int32
}

// An embedder is the state of one search.
type embedder struct {
	*embedding
	givesUp func() bool
	random  *rand.Rand // nil for the thorough search
	byBlame bool

	candidates []bitset.Set
	sizes      []int
	trail      []change
	image      graph.Mapping
	order      []int32 // the pattern's nodes, the mapped ones first
	failures   int
	blame      []int // how often each node has run out of candidates

	adjacent            []bool
	union, taken, alone bitset.Set
}

// A change is what a word of a node's candidates held before.
type change struct {
	node, word int32
	old        uint64
}

func newEmbedder(p *embedding, candidates []bitset.Set) *embedder {
	n := p.pattern.Len()
	s := &embedder{
		embedding: p, candidates: bitset.Table(n, p.targetLen), sizes: make([]int, n),
		image: graph.NewMapping(n), order: structure.Nodes(p.pattern), blame: make([]int, n), adjacent: make([]bool, n),
		union: bitset.New(p.targetLen), taken: bitset.New(p.targetLen), alone: bitset.New(p.targetLen),
	}
	for v, set := range candidates {
		copy(s.candidates[v], set)
		s.sizes[v], s.blame[v] = set.Count(), 1+p.pattern.Degree(int32(v))
	}
	return s
}

// search maps the nodes from order[depth] on. On failure it leaves removed the
// candidates that it has refuted, so those of the first level outlast a probe.
func (s *embedder) search(depth int) bool {
	open := s.order[depth:]
	if len(open) == 0 {
		return true
	}
	if !s.enoughForAll(open) {
		return false
	}
	v := s.pick(open)
	for s.sizes[v] > 0 && !s.givesUp() {
		u, mark := s.nextCandidate(v), len(s.trail)
		s.image[v] = u
		if s.narrow(v, u, open[1:]) && s.search(depth+1) {
			return true
		}
		s.undo(mark)
		if s.givesUp() {
			break
		}
		s.refute(v, u, open)
		s.failures++
	}
	return false
}

// pick moves to the front the node with the fewest candidates, or with byBlame
// the fewest for its blame. Each rule solves graphs that stall the other.
func (s *embedder) pick(open []int32) int32 {
	before := func(v, w int32) bool {
		if s.byBlame {
			return s.sizes[v]*s.blame[w] < s.sizes[w]*s.blame[v]
		}
		return s.sizes[v] < s.sizes[w] || s.sizes[v] == s.sizes[w] && s.pattern.Degree(v) > s.pattern.Degree(w)
	}
	best := 0
	for i, v := range open {
		if s.sizes[v] == 1 {
			best = i
			break
		}
		if before(v, open[best]) {
			best = i
		}
	}
	open[0], open[best] = open[best], open[0]
	return open[0]
}

// nextCandidate returns the candidate of highest degree, or in a probe a
// random one with a leaning to high degrees.
func (s *embedder) nextCandidate(v int32) int32 {
	skip, chosen := 0, graph.None
	if s.random != nil {
		skip = s.random.IntN(1 + s.random.IntN(s.sizes[v]))
	}
	for chosen = range s.candidates[v].All() {
		if skip--; skip < 0 {
			break
		}
	}
	return chosen
}

// refute records that v cannot take u, given the choices above.
func (s *embedder) refute(v, u int32, open []int32) {
	clear(s.alone)
	for other := range s.candidates[v].All() {
		if s.targetTwins[other] == s.targetTwins[u] {
			s.alone.Add(other)
		}
	}
	for _, w := range open {
		if s.patternTwins[w] == s.patternTwins[v] {
			s.restrict(w, s.alone, without)
		}
	}
}

// narrow drops the candidates that v taking u rules out. It reports whether
// every open node has some left.
func (s *embedder) narrow(v, u int32, open []int32) bool {
	for _, w := range open {
		if word := s.candidates[w][u>>6]; s.candidates[w].Has(u) {
			s.set(w, int(u>>6), word&^(1<<(u&63)))
		}
	}
	for i := range s.relations {
		r := &s.relations[i]
		row := r.targetRow(u)
		for _, w := range r.pattern(v) {
			s.adjacent[w] = true
		}
		for _, w := range open {
			if s.adjacent[w] {
				s.restrict(w, row, within)
			} else if s.induced && r.arcs {
				s.restrict(w, row, without)
			}
			if s.sizes[w] == 0 {
				s.blame[w]++
				s.blame[v]++
				clear(s.adjacent)
				return false
			}
		}
		clear(s.adjacent)
	}
	return true
}

// The ways to restrict candidates by a set, as masks to flip the set with.
const (
	within  uint64 = 0
	without        = ^within
)

func (s *embedder) restrict(v int32, by bitset.Set, flip uint64) {
	for i, word := range s.candidates[v] {
		if kept := word & (by[i] ^ flip); kept != word {
			s.set(v, i, kept)
		}
	}
}

func (s *embedder) set(v int32, i int, word uint64) {
	old := s.candidates[v][i]
	s.trail = append(s.trail, change{v, int32(i), old})
	s.sizes[v] -= bits.OnesCount64(old ^ word)
	s.candidates[v][i] = word
}

func (s *embedder) undo(mark int) {
	for _, c := range slices.Backward(s.trail[mark:]) {
		s.sizes[c.node] += bits.OnesCount64(c.old ^ s.candidates[c.node][c.word])
		s.candidates[c.node][c.word] = c.old
	}
	s.trail = s.trail[:mark]
}

// enoughForAll counts candidates from the smallest set up: k nodes need k
// between them, and if they have no more, the other nodes can have none of those.
func (s *embedder) enoughForAll(open []int32) bool {
	slices.SortFunc(open, func(v, w int32) int { return cmp.Or(s.sizes[v]-s.sizes[w], int(v-w)) })
	clear(s.union)
	clear(s.taken)
	anyTaken := false
	for i, v := range open {
		if anyTaken {
			s.restrict(v, s.taken, without)
		}
		s.union.Unite(s.candidates[v])
		switch count := s.union.Count(); {
		case count <= i || s.sizes[v] == 0:
			s.blame[v]++
			return false
		case count == i+1:
			copy(s.taken, s.union)
			anyTaken = true
		case count > len(open) && !anyTaken:
			return true
		}
	}
	return true
}
