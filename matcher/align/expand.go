package align

import (
	"cmp"
	"context"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
)

const (
	// A pair proposes every pairing of its free neighbours while there are at
	// most fanOut of them. A hub's neighbours say little about each other.
	fanOut = 256
	// degreeWeight lets equal degrees break ties, and do no more.
	degreeWeight = 0.05
	// sweeps bounds how often expansion starts over from all pairs.
	sweeps = 12
)

// A rated pair sorts by falling score, then by node number. Nodes that nothing
// tells apart are thus paired in their order.
type rated struct {
	pair
	score float32
}

func (x rated) compare(y rated) int {
	if x.score != y.score {
		return cmp.Compare(y.score, x.score)
	}
	return cmp.Or(cmp.Compare(x.v, y.v), cmp.Compare(x.u, y.u))
}

// An expansion grows a mapping, always by the best pair on offer. Each new pair
// proposes the pairings of its neighbours.
type expansion struct {
	*state
	queue heap[rated]
	// pairedA and pairedB count each node's arcs to and from paired nodes.
	pairedA, pairedB []int32
	freeA, freeB     []int32 // scratch
}

func (s *state) expand(ctx context.Context) {
	unpaired := min(s.A.Len(), s.B.Len()) - s.forward.Count()
	if unpaired == 0 {
		return
	}
	e := expansion{state: s, pairedA: make([]int32, s.A.Len()), pairedB: make([]int32, s.B.Len())}
	e.queue.compare = rated.compare
	for v, u := range s.forward {
		if u != graph.None {
			e.countArcs(pair{int32(v), u})
		}
	}
	for round, guess := 0, false; round < sweeps && unpaired > 0 && ctx.Err() == nil; round++ {
		e.sweep(guess)
		added := e.drain(ctx)
		if added == 0 && guess {
			return
		}
		// Guessing waits until a sweep finds little else.
		unpaired -= added
		guess = guess || added <= unpaired/16
	}
}

// sweep offers the candidates and the neighbours of all pairs anew. Only if it
// may guess does it offer a hub's neighbours in order, and candidates that
// neither lead their rivals nor keep an arc.
func (e *expansion) sweep(guess bool) {
	offered := make(map[pair]bool)
	offer := func(p pair) {
		if e.free(p) && !offered[p] {
			offered[p] = true
			e.offer(p)
		}
	}
	leading := MutualBest(e.Candidates, e.B.Len(), 0, 0)
	for v, row := range e.Candidates {
		for _, m := range row {
			if p := (pair{int32(v), m.Node}); guess || leading[v] == p.u || e.free(p) && e.common(p, e.forward) > 0 {
				offer(p)
			}
		}
	}
	for v, u := range e.forward {
		if u != graph.None {
			e.propose(pair{int32(v), u}, guess, offer)
		}
	}
}

// drain takes pairs until none is on offer, and returns how many it took.
func (e *expansion) drain(ctx context.Context) (added int) {
	for len(e.queue.items) > 0 {
		next := e.queue.pop()
		if !e.free(next.pair) {
			continue
		}
		if e.score(next.pair) < next.score { // later pairs have told against it
			e.offer(next.pair)
			continue
		}
		if e.outranked(next) {
			continue
		}
		e.forward[next.v], e.backward[next.u] = next.u, next.v
		e.countArcs(next.pair)
		e.propose(next.pair, false, e.vote)
		if added++; added%64 == 0 && ctx.Err() != nil {
			break
		}
	}
	return added
}

// outranked reports whether a candidate that is being held back would beat the
// pair by its similarity alone.
func (e *expansion) outranked(r rated) bool {
	return e.Candidates != nil && slices.ContainsFunc(e.Candidates[r.v], func(m graph.Match) bool {
		rival := pair{r.v, m.Node}
		return e.free(rival) && e.info(rival).similarity > r.score
	})
}

func (e *expansion) countArcs(p pair) {
	count := func(paired []int32, out, in []int32) {
		for _, w := range out {
			paired[w]++
		}
		for _, w := range in {
			paired[w]++
		}
	}
	count(e.pairedA, e.A.Out(p.v), e.A.In(p.v))
	count(e.pairedB, e.B.Out(p.u), e.B.In(p.u))
}

// propose passes on the pairings of p's free successors, and those of its free
// predecessors. Where these are too many, it pairs them in order or not at all.
func (e *expansion) propose(p pair, inOrder bool, offer func(pair)) {
	if int(e.pairedA[p.v]) == e.A.Degree(p.v) {
		return
	}
	for _, arcs := range [2][2][]int32{{e.A.Out(p.v), e.B.Out(p.u)}, {e.A.In(p.v), e.B.In(p.u)}} {
		e.freeA = appendUnmapped(e.freeA[:0], arcs[0], e.forward)
		e.freeB = appendUnmapped(e.freeB[:0], arcs[1], e.backward)
		switch {
		case len(e.freeA)*len(e.freeB) <= fanOut:
			for _, v := range e.freeA {
				for _, u := range e.freeB {
					offer(pair{v, u})
				}
			}
		case inOrder:
			for i := range min(len(e.freeA), len(e.freeB)) {
				offer(pair{e.freeA[i], e.freeB[i]})
			}
		}
	}
}

func appendUnmapped(to, nodes []int32, m graph.Mapping) []int32 {
	for _, v := range nodes {
		if m[v] == graph.None {
			to = append(to, v)
		}
	}
	return to
}

// vote offers a pair again each time that its proposals double, so that two
// hubs are not rated once for each of their neighbours.
func (e *expansion) vote(p pair) {
	info := e.info(p)
	if info.similarity < 0 {
		return
	}
	info.votes++
	e.known[p] = info
	if info.votes < 4 || info.votes&(info.votes-1) == 0 {
		e.offer(p)
	}
}

func (e *expansion) offer(p pair) {
	if score := e.score(p); score >= 0 && float64(score) >= e.Least {
		e.queue.push(rated{p, score})
	}
}

// score is the pair's similarity plus the agreement of its arcs to paired
// nodes, or negative if the pair is forbidden. The agreement is a Jaccard index
// with one added below the line, so that five arcs of five beat one of one.
func (e *expansion) score(p pair) float32 {
	similarity := e.info(p).similarity
	if similarity < 0 {
		return -1
	}
	common := e.common(p, e.forward)
	agreement := float64(common) / float64(max(common, int(e.pairedA[p.v]+e.pairedB[p.u])-common)+1)
	return similarity + float32(agreement+degreeWeight*alike(e.A, e.B, p))
}
