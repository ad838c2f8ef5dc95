package iso

import (
	"cmp"
	"context"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/matcher/internal/structure"
)

// maxExactPairs is the size above which one bound alone would take seconds.
const maxExactPairs = 1 << 20

// A bounder searches for the mapping that keeps the most arcs.
//
// If v takes u, it keeps a known weight of arcs to mapped nodes, and at most half
// of the arcs to unmapped ones that both have, the other halves being counted at
// their other ends. The best assignment of those profits bounds the branch, is a
// mapping worth trying, and tells through its prices which pairs are hopeless.
// Profits are doubled to keep them whole.
type bounder struct {
	pairing
	ctx            context.Context
	best           overlap
	aTwins, bTwins []int32

	image, owner graph.Mapping
	known        [][]int // by pair
	aOpen, bOpen []degree
	refuted      [][]bool // by pair
	table        assignment
}

// A degree counts the arcs between a node and other nodes not yet mapped.
type degree struct{ out, in int }

// A branch is a partner for a node, and twice the most that it can keep.
type branch struct {
	u    int32
	most int
}

func branchAndBound(ctx context.Context, p pairing, start overlap) overlap {
	n, size := p.a.Len(), p.b.Len()
	s := bounder{
		pairing: p, ctx: ctx, best: start, aTwins: structure.Twins(p.a), bTwins: structure.Twins(p.b),
		image: graph.NewMapping(n), owner: graph.NewMapping(size),
		known: make([][]int, n), refuted: make([][]bool, n), aOpen: degrees(p.a), bOpen: degrees(p.b),
	}
	for v := range int32(n) {
		s.known[v], s.refuted[v] = make([]int, size), make([]bool, size)
		for u := range int32(size) {
			s.known[v][u], s.refuted[v][u] = p.loopKept(v, u), p.a.Label(v) != p.b.Label(u)
		}
	}
	if s.search(0, true); ctx.Err() == nil {
		s.best.most = s.best.kept
	}
	return s.best
}

func degrees(g *graph.Graph) []degree {
	all := make([]degree, g.Len())
	for v, w := range g.Arcs() {
		if v != w {
			all[v].out++
			all[w].in++
		}
	}
	return all
}

// needed is twice the least weight that beats the best mapping. A loop weighs
// as much as an edge, so that is also the unit in which weights grow.
func (s *bounder) needed() int { return 2 * (s.best.kept + s.loopWeight) }

func (s *bounder) search(kept int, root bool) {
	rows, columns := unpaired(s.image), unpaired(s.owner)
	profit, ok := s.table.solve(s.ctx, len(rows), len(columns), func(i, j int) int { return s.profit(rows[i], columns[j]) })
	if !ok {
		return
	}
	most := 2*kept + profit
	if root {
		s.best.most = min(s.best.most, most/2)
	}
	if most >= s.needed() {
		s.tryAssignment(rows, columns, root)
	}
	if most < s.needed() {
		return
	}
	v, branches := s.choose(rows, columns, most)
	var refuted []graph.Arc
	for _, b := range branches {
		if s.refuted[v][b.u] || b.most < s.needed() {
			continue
		}
		s.image[v], s.owner[b.u] = b.u, v
		s.account(v, b.u, 1)
		s.search(kept+s.known[v][b.u], false)
		s.account(v, b.u, -1)
		s.image[v], s.owner[b.u] = graph.None, graph.None
		if s.ctx.Err() != nil {
			return
		}
		refuted = s.refute(refuted, twinsOf(v, rows, s.aTwins), twinsOf(b.u, columns, s.bTwins))
	}
	for _, pair := range refuted {
		s.refuted[pair.From][pair.To] = false
	}
}

func unpaired(m graph.Mapping) []int32 {
	var nodes []int32
	for v, u := range m {
		if u == graph.None {
			nodes = append(nodes, int32(v))
		}
	}
	return nodes
}

func twinsOf(v int32, among, twins []int32) []int32 {
	return slices.DeleteFunc(slices.Clone(among), func(w int32) bool { return twins[w] != twins[v] })
}

// refute bars the pairs that are as good as one that has been searched, and
// appends them to the list of those to free again.
func (s *bounder) refute(list []graph.Arc, rows, columns []int32) []graph.Arc {
	for _, v := range rows {
		for _, u := range columns {
			if !s.refuted[v][u] {
				s.refuted[v][u], list = true, append(list, graph.Arc{From: v, To: u})
			}
		}
	}
	return list
}

func (s *bounder) profit(v, u int32) int {
	if s.refuted[v][u] {
		return forbidden
	}
	return 2*s.known[v][u] + min(s.aOpen[v].out, s.bOpen[u].out) + min(s.aOpen[v].in, s.bOpen[u].in)
}

// tryAssignment completes the mapping as the bound suggests.
func (s *bounder) tryAssignment(rows, columns []int32, root bool) {
	m := slices.Clone(s.image)
	for j, u := range columns {
		if i := s.table.rowOf[j]; i >= 0 {
			m[rows[i]] = u
		}
	}
	if root || s.kept(m) > s.best.kept {
		s.climb(s.ctx, m)
		if kept := s.kept(m); kept > s.best.kept {
			s.best.mapping, s.best.kept = m, kept
		}
	}
}

// choose returns the node with the fewest hopeful partners for its degree, and
// those partners from the best down.
func (s *bounder) choose(rows, columns []int32, most int) (int32, []branch) {
	best, fewest, ties := 0, 0, 0
	for i, v := range rows {
		count := 0
		for j := range columns {
			if most-s.table.loss(i, j) >= s.needed() {
				count++
			}
		}
		if t := 1 + s.a.Degree(v) + 2*(s.a.Degree(v)-s.aOpen[v].out-s.aOpen[v].in); i == 0 || count*ties < fewest*t {
			best, fewest, ties = i, count, t
		}
	}
	branches := make([]branch, len(columns))
	for j, u := range columns {
		branches[j] = branch{u, most - s.table.loss(best, j)}
	}
	slices.SortStableFunc(branches, func(x, y branch) int { return cmp.Compare(y.most, x.most) })
	return rows[best], branches
}

// account updates the profits for v taking u (sign 1) or giving it up (sign -1).
func (s *bounder) account(v, u int32, sign int) {
	pairUp := func(inA, inB []int32) {
		for _, w := range inA {
			for _, x := range inB {
				if w != v && x != u {
					s.known[w][x] += sign
				}
			}
		}
	}
	pairUp(s.a.Out(v), s.b.Out(u))
	pairUp(s.a.In(v), s.b.In(u))
	closeArcs(s.a, v, s.aOpen, sign)
	closeArcs(s.b, u, s.bOpen, sign)
}

func closeArcs(g *graph.Graph, v int32, open []degree, sign int) {
	for _, w := range g.Out(v) {
		open[w].in -= sign
	}
	for _, w := range g.In(v) {
		open[w].out -= sign
	}
}
