package phom

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
)

const (
	// exactPairs is the size up to which a part is solved exactly, as Appendix B
	// advises for parts too small for the approximation bound to say anything.
	exactPairs = 8
	// maxSteps ends the search for a better mapping after a fraction of a second.
	// Only thousands of look-alike candidates get there. It counts steps and not
	// time so that the result is the same on every machine.
	maxSteps = 1 << 26
)

// A value rates a set of pairs.
type value struct {
	size int
	gain float64
}

func (a value) plus(p pair) value { return value{a.size + 1, a.gain + p.gain} }

// An objective is what to maximise first. The other one breaks ties.
type objective int

const (
	cardinality objective = iota
	similarity
)

// rounding is the share by which two sums of the same gains may differ.
const rounding = 1e-12

func (a value) outweighs(b value) bool { return a.gain > b.gain*(1+rounding) }

func (o objective) better(a, b value) bool {
	if o == cardinality {
		return a.size > b.size || a.size == b.size && a.outweighs(b)
	}
	return a.outweighs(b) || !b.outweighs(a) && a.size > b.size
}

// A solver holds the scratch space for solving the parts of one product. Sets
// of pairs are lists of indexes into product.pairs.
type solver struct {
	*product
	ctx   context.Context
	goal  objective
	steps int

	greedy
	image graph.Mapping // the pair that each pattern node is in, while a mapping is polished
	owner graph.Mapping // the same for each data node, if the mapping is 1-1
}

func newSolver(ctx context.Context, g *product, goal objective) *solver {
	return &solver{
		product: g, ctx: ctx, goal: goal,
		greedy: newGreedy(len(g.rows), len(g.pairs)),
		image:  graph.NewMapping(len(g.rows)),
		owner:  graph.NewMapping(len(g.rivals)),
	}
}

func (s *solver) spent() bool { return s.steps > maxSteps || s.ctx.Err() != nil }

func (s *solver) value(set []int32) value {
	var total value
	for _, id := range set {
		total = total.plus(s.pairs[id])
	}
	return total
}

// ceiling is the value of giving each node of the part its first choice.
func (s *solver) ceiling(part []int32) value {
	var total value
	for i, id := range part {
		if i == 0 || s.pairs[id].v != s.pairs[part[i-1]].v {
			total = total.plus(s.pairs[id])
		}
	}
	return total
}

// solve returns a good mapping among the pairs of one part. It starts from the
// plain greedy mapping, which for a true copy is usually perfect already.
func (s *solver) solve(part []int32) []int32 {
	if len(part) <= exactPairs {
		return s.exact(part)
	}
	byGain := slices.Clone(part)
	slices.SortFunc(byGain, func(a, b int32) int {
		return cmp.Or(cmp.Compare(s.pairs[b].gain, s.pairs[a].gain), cmp.Compare(a, b))
	})
	best, ceiling := s.polish(byGain, nil), s.ceiling(part)
	improvable := func() bool { return s.goal.better(ceiling, s.value(best)) && !s.spent() }
	groups := [][]int32{part}
	if s.goal == similarity {
		if weighted := s.weightGroups(part); len(weighted[0]) < len(part) {
			groups = slices.Concat(weighted, groups)
		}
	}
	for _, group := range groups {
		if !improvable() {
			break
		}
		for mapping := range s.compMaxCard(group) {
			if found := s.polish(byGain, mapping); s.goal.better(s.value(found), s.value(best)) {
				best = found
			}
			if !improvable() {
				break
			}
		}
	}
	return best
}

// weightGroups is the split that compMaxSim makes: with W the largest gain among
// n pairs, group i holds the gains from W/2^i down to half of that, and gains
// below W/n are in no group.
func (s *solver) weightGroups(part []int32) [][]int32 {
	top := 0.0
	for _, id := range part {
		top = max(top, s.pairs[id].gain)
	}
	if top == 0 {
		return [][]int32{part}
	}
	groups := make([][]int32, bits.Len(uint(len(part))))
	for _, id := range part {
		if ratio := top / s.pairs[id].gain; ratio <= float64(len(part)) {
			i := math.Ilogb(ratio)
			groups[i] = append(groups[i], id)
		}
	}
	return slices.DeleteFunc(groups, func(group []int32) bool { return len(group) == 0 })
}

// exact tries every mapping that extends the current one by the given pairs,
// and returns the best extension.
func (s *solver) exact(pairs []int32) []int32 {
	var best []int32
	for i, id := range pairs {
		if !s.fits(id) {
			continue
		}
		s.put(id)
		if found := append(s.exact(pairs[i+1:]), id); s.goal.better(s.value(found), s.value(best)) {
			best = found
		}
		s.take(id)
	}
	return best
}
