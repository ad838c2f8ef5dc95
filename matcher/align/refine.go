package align

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
)

const (
	// coversPerRound is the paper's X: with five covers, nine nodes in ten get
	// a chance to move.
	coversPerRound = 5
	maxRounds      = 20
	// The score is in thousandths of an arc, and a similarity of 1 is worth 16
	// arcs: enough that a few stray links do not part two pages that are alike.
	arcGain        = 1000
	similarityGain = 16 * arcGain
	// Up to smallGraph nodes, every pair is open to change and every neighbour
	// proposes. Above it, refinement spends its time where arcs are lost.
	smallGraph = 64
)

// refine is Algorithm 4 of the paper. Holding a vertex cover of the paired
// nodes still leaves nodes with no arcs between them, whose best pairing is an
// assignment problem. A new mapping is taken only if its score is higher.
// refine reports whether it took any.
func (s *state) refine(ctx context.Context) (changed bool) {
	rng := rand.New(rand.NewPCG(s.Seed, 0x616c69676e))
	for range maxRounds {
		open := s.open()
		if len(open) == 0 {
			break
		}
		var gained int64
		for cover := range coversPerRound {
			if ctx.Err() != nil {
				return changed
			}
			rng.Shuffle(len(open), func(i, j int) { open[i], open[j] = open[j], open[i] })
			if cover%2 == 0 {
				s.worstFirst(open)
			}
			gain := s.reassign(s.outsideCover(open, rng.IntN(2) == 1))
			gained, changed = gained+gain, changed || gain > 0
		}
		// The paper's δ: stop once a round gains little.
		if gained <= int64(len(open))*arcGain/200 {
			break
		}
	}
	return changed
}

// open returns the nodes of A that refinement may pair anew.
func (s *state) open() []int32 {
	var open []int32
	for v := range int32(s.A.Len()) {
		if s.fixed(v) {
			continue
		}
		u := s.forward[v]
		if u == graph.None || s.A.Len() <= smallGraph || s.common(pair{v, u}, s.forward) < min(s.A.Degree(v), s.B.Degree(u)) {
			open = append(open, v)
		}
	}
	return open
}

// worstFirst orders the nodes by the number of arcs that they lose. Two nodes
// that have each other's place must be outside the cover together, which a
// uniform draw seldom brings about.
func (s *state) worstFirst(nodes []int32) {
	lost := make([]int, s.A.Len())
	for _, v := range nodes {
		if u := s.forward[v]; u != graph.None {
			lost[v] = min(s.A.Degree(v), s.B.Degree(u)) - s.common(pair{v, u}, s.forward)
		}
	}
	slices.SortStableFunc(nodes, func(v, w int32) int { return lost[w] - lost[v] })
}

// outsideCover returns the open nodes outside a minimal vertex cover of the
// paired part of A or B (Algorithm 2). They are the unpaired nodes and a maximal
// independent set, which is the simpler to draw: greedily, in the given order.
func (s *state) outsideCover(open []int32, inB bool) []int32 {
	g := s.A
	if inB {
		g = s.B
	}
	covering := make([]bool, g.Len())
	var outside []int32
	for _, v := range open {
		node := v
		if inB {
			node = s.forward[v]
		}
		if s.forward[v] != graph.None {
			if covering[node] {
				continue
			}
			for _, w := range g.Out(node) {
				covering[w] = true
			}
			for _, w := range g.In(node) {
				covering[w] = true
			}
		}
		outside = append(outside, v)
	}
	return outside
}

// reassign pairs the loose nodes anew, as well as the rest of the mapping
// allows, and returns what the score gained.
func (s *state) reassign(loose []int32) int64 {
	held := slices.Clone(s.forward)
	for _, v := range loose {
		held[v] = graph.None
	}
	b := bidder{state: s, held: held, heldBack: held.Inverse(s.B.Len()), asked: make([]int32, s.B.Len())}
	bids := make([][]bid, len(loose))
	for i, v := range loose {
		bids[i] = b.bids(v)
	}
	next := slices.Clone(held)
	for i, u := range assign(bids, s.B.Len()) {
		next[loose[i]] = u
	}
	gain := s.worth(loose, next, held) - s.worth(loose, s.forward, held)
	if gain <= 0 {
		return 0
	}
	s.forward, s.backward = next, next.Inverse(s.B.Len())
	return gain
}

// worth is what the loose nodes add to the score under m.
func (s *state) worth(loose []int32, m, held graph.Mapping) int64 {
	var sum int64
	for _, v := range loose {
		if m[v] == graph.None {
			continue
		}
		// An arc between two loose nodes is seen from both ends.
		p := pair{v, m[v]}
		sum += int64(s.common(p, m)+s.common(p, held))*arcGain/2 + int64(s.info(p).similarity*similarityGain)
	}
	return sum
}

// A bidder finds the edges of the paper's bipartite graph that weigh anything.
type bidder struct {
	*state
	held, heldBack graph.Mapping
	asked          []int32 // by node of B: the last node of A to ask, plus one
	row            []bid
}

func (b *bidder) bids(v int32) []bid {
	b.row = nil
	b.ask(v, b.forward[v])
	if b.Candidates != nil {
		for _, m := range b.Candidates[v] {
			b.ask(v, m.Node)
		}
	}
	b.askNeighbours(v, b.A.Out(v), b.B.In)
	b.askNeighbours(v, b.A.In(v), b.B.Out)
	return b.row
}

// askNeighbours asks for the nodes that stand to the counterparts of v's
// neighbours as v stands to those.
func (b *bidder) askNeighbours(v int32, neighbours []int32, back func(int32) []int32) {
	for _, w := range neighbours {
		if b.held[w] == graph.None || len(b.row) > smallGraph {
			continue
		}
		if others := back(b.held[w]); len(others) <= smallGraph {
			for _, u := range others {
				b.ask(v, u)
			}
		}
	}
}

func (b *bidder) ask(v, u int32) {
	if u == graph.None || b.heldBack[u] != graph.None || b.asked[u] == v+1 {
		return
	}
	b.asked[u] = v + 1
	p := pair{v, u}
	similarity := b.info(p).similarity
	if similarity < 0 {
		return
	}
	common := b.common(p, b.held)
	gain := int64(common)*arcGain + int64(similarity*similarityGain)
	if u == b.forward[v] {
		gain++ // among equals, stay
	} else if float64(similarity)+float64(common)/float64(max(b.A.Degree(v), b.B.Degree(u))+1) < b.Least {
		return
	}
	b.row = append(b.row, bid{u, gain})
}
