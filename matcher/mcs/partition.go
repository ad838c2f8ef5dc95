package mcs

import "slices"

// void is the class of the nodes that are mapped or can no longer be.
const void int32 = 0

// A class is a set X of nodes of q and a set Y of nodes of g that are all tied
// alike to the nodes mapped so far: any of X may map to any of Y.
//
// A class keeps no list of its members. It was split off by a pair (u, v), so
// its members are among the neighbours of u and v, which are already in order.
type class struct {
	x, y int32 // the sizes of X and Y
	// child is where the neighbours of the node being mapped go, by kind of
	// link. Only entries from the current split's first class on are valid.
	child          [4]int32
	xAmong, yAmong []link

	parent, kind int32
	shadowed     int32 // what the parent's child entry held before
}

// A partition is the candidate set C. Mapping a pair costs the two degrees and
// not the two sizes, so that a small graph is cheap to find in a large one.
type partition struct {
	*problem
	classes        []class
	xClass, yClass []int32
	trail          []move
}

// A move records that a node left a class.
type move struct{ node, from int32 }

func newPartition(p *problem) partition {
	s := partition{
		problem: p, classes: slices.Clone(p.classes),
		xClass: make([]int32, len(p.q.links)), yClass: make([]int32, len(p.g.links)),
	}
	for id, c := range p.classes {
		for _, l := range c.xAmong {
			s.xClass[l.node] = int32(id)
		}
		for _, l := range c.yAmong {
			s.yClass[l.node] = int32(id)
		}
	}
	return s
}

// firstX returns the lowest node in the X of a class.
func (s *partition) firstX(id int32) int32 {
	among := s.classes[id].xAmong
	i := 0
	for s.xClass[among[i].node] != id {
		i++
	}
	return among[i].node
}

// A split is the half of mapping u that is the same for every partner v.
type split struct {
	first int32 // the classes from this one on are new
	mark  int   // the trail before it
	loss  int32 // how far the bound falls while the new classes have no Y
}

// splitX moves the neighbours of u to new classes.
func (s *partition) splitX(u int32) split {
	sp := split{first: int32(len(s.classes)), mark: len(s.trail)}
	for _, l := range s.q.links[u] {
		id := s.xClass[l.node]
		if id == void || s.classes[id].y == 0 {
			continue
		}
		to := s.classes[id].child[l.kind]
		if to < sp.first {
			s.classes = append(s.classes, class{xAmong: s.q.links[u], parent: id, kind: l.kind, shadowed: to})
			to = int32(len(s.classes) - 1)
			s.classes[id].child[l.kind] = to
		}
		c := &s.classes[id]
		if c.x <= c.y {
			sp.loss++
		}
		c.x--
		s.classes[to].x++
		s.xClass[l.node] = to
		s.trail = append(s.trail, move{l.node, id})
	}
	return sp
}

func (s *partition) joinX(sp split) {
	for _, m := range s.trail[sp.mark:] {
		s.xClass[m.node] = m.from
		s.classes[m.from].x++
	}
	for i := range s.classes[sp.first:] {
		c := &s.classes[int(sp.first)+i]
		s.classes[c.parent].child[c.kind] = c.shadowed
	}
	s.trail, s.classes = s.trail[:sp.mark], s.classes[:sp.first]
}

// splitY moves the neighbours of v after those of u, or to the void if u has
// none like them. It returns how far the bound rises, which may be negative.
func (s *partition) splitY(v, first int32) (rise int32) {
	classes, yClass, trail := s.classes, s.yClass, s.trail
	for _, l := range s.g.links[v] {
		id := yClass[l.node]
		if id == void {
			continue
		}
		c := &classes[id]
		if c.y <= c.x {
			rise--
		}
		c.y--
		to := c.child[l.kind&3]
		if to < first {
			to = void
		}
		d := &classes[to]
		if d.y++; d.y <= d.x {
			rise++
		}
		yClass[l.node] = to
		trail = append(trail, move{l.node, id})
	}
	s.trail = trail
	return rise
}

func (s *partition) joinY(mark int) {
	classes, yClass := s.classes, s.yClass
	for _, m := range s.trail[mark:] {
		classes[yClass[m.node]].y--
		classes[m.from].y++
		yClass[m.node] = m.from
	}
	s.trail = s.trail[:mark]
}
