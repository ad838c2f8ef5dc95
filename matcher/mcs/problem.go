package mcs

import (
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/matcher/internal/structure"
)

// A link is a neighbour and the kind of its tie: 1 for an arc to it, 2 for an
// arc from it, 3 for both. Kind 0 is no tie.
type link struct{ node, kind int32 }

// A side is one graph, renumbered so that the search tries lower nodes first.
type side struct {
	original []int32
	links    [][]link // ascending, without loops
	// Twins are chained in ascending order. For McSplit no node has any.
	previousTwin, nextTwin graph.Mapping
	twinsFrom              []int32 // the length of the chain from each node on
}

// A problem is what all workers share and none changes.
type problem struct {
	q, g     side
	reduce   bool    // apply the reductions and the bound of RRSplit
	hasTwins bool    // in q
	classes  []class // one for each label, after the void
}

func newProblem(q, g *graph.Graph, reduce bool) *problem {
	// A node is the more telling the more it is unlike those of the other graph.
	qOrder, gOrder := structure.ByDegree(q), structure.ByDegree(g)
	if dense(g) {
		slices.Reverse(qOrder)
	}
	if dense(q) {
		slices.Reverse(gOrder)
	}
	// The complements have the same common subgraphs, and a step costs in
	// proportion to the degrees in g.
	complement := dense(g)
	q, g = q.Induced(qOrder), g.Induced(gOrder)
	p := &problem{
		q:       newSide(q, qOrder, complement, reduce),
		g:       newSide(g, gOrder, complement, reduce),
		reduce:  reduce,
		classes: labelClasses(q, g),
	}
	p.hasTwins = slices.ContainsFunc(p.q.twinsFrom, func(count int32) bool { return count > 1 })
	return p
}

func dense(g *graph.Graph) bool { return 2*int64(g.Size()) > int64(g.Len())*int64(g.Len()-1) }

func newSide(g *graph.Graph, original []int32, complement, twins bool) side {
	n := g.Len()
	s := side{original, make([][]link, n), graph.NewMapping(n), graph.NewMapping(n), make([]int32, n)}
	kinds, neighbours, all := make([]int32, n), g.Undirected(), structure.Nodes(g)
	for _, v := range all {
		for _, w := range g.Out(v) {
			kinds[w] |= 1
		}
		for _, w := range g.In(v) {
			kinds[w] |= 2
		}
		row, flip := neighbours.Out(v), int32(0)
		if complement {
			row, flip = all, 3
		}
		for _, w := range row {
			if kind := kinds[w] ^ flip; kind != 0 && w != v {
				s.links[v] = append(s.links[v], link{w, kind})
			}
			kinds[w] = 0
		}
	}
	if twins {
		s.chain(structure.Twins(g))
	}
	return s
}

func (s *side) chain(twin []int32) {
	lowest := graph.NewMapping(len(twin))
	for v := int32(len(twin)) - 1; v >= 0; v-- {
		s.twinsFrom[v] = 1
		if next := lowest[twin[v]]; next != graph.None {
			s.nextTwin[v], s.previousTwin[next] = next, v
			s.twinsFrom[v] += s.twinsFrom[next]
		}
		lowest[twin[v]] = v
	}
}

// labelClasses groups the nodes by label. A loop counts as part of the label.
func labelClasses(q, g *graph.Graph) []class {
	type label struct {
		text string
		loop bool
	}
	classes, index := make([]class, 1), make(map[label]int)
	classOf := func(of *graph.Graph, v int32) *class {
		l := label{of.Label(v), of.HasArc(v, v)}
		if index[l] == 0 {
			index[l], classes = len(classes), append(classes, class{})
		}
		return &classes[index[l]]
	}
	for u := range int32(q.Len()) {
		c := classOf(q, u)
		c.x, c.xAmong = c.x+1, append(c.xAmong, link{node: u})
	}
	for v := range int32(g.Len()) {
		c := classOf(g, v)
		c.y, c.yAmong = c.y+1, append(c.yAmong, link{node: v})
	}
	return classes
}
