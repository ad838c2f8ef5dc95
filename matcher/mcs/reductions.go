package mcs

import "github.com/mirrorscope/mirrorscope/graph"

// This file holds what RRSplit adds to McSplit. Each rule drops only mappings
// that have an equal further left in the search tree, so the leftmost largest
// mapping survives them all.

// inherit keeps the exclusion set D. Partners are tried in ascending order and
// twins stay in one class, so all that D says about the next twin of u is a
// floor below which it need take no partner.
func (w *worker) inherit(u, floor int32) {
	if next := w.q.nextTwin[u]; next != graph.None {
		w.floor[next] = floor
	}
}

// redundant is the reduction at the first group, and its mirror image in g,
// which the paper lacks: of the twins in a Y, only the first needs trying.
func (w *worker) redundant(u, v int32) bool {
	twin := w.g.previousTwin[v]
	return v < w.floor[u] || twin != graph.None && w.yClass[twin] == w.yClass[v]
}

// assignTwins puts u and its later twins into a class.
func (w *worker) assignTwins(u, id int32) {
	for ; u != graph.None; u = w.q.nextTwin[u] {
		w.xClass[u] = id
	}
}

// twinSlack is how far Equation 18 lies below min(|X|, |Y|) for a class whose
// first node is u. X_L is u with its twins, and Y_R is Y from their floor on.
func (w *worker) twinSlack(id, u int32) int32 {
	c := &w.classes[id]
	xl, yr := w.q.twinsFrom[u], int32(0)
	for i := len(c.yAmong) - 1; i >= 0 && yr < xl && c.yAmong[i].node >= w.floor[u]; i-- {
		if w.yClass[c.yAmong[i].node] == id {
			yr++
		}
	}
	return min(c.x, c.y) - min(c.y, c.x-xl+yr)
}

// dominant is the maximality-based reduction. It returns a partner, if there is
// one, that forms with the node just split a pair that divides no class
// (Equation 13). Some largest mapping has that pair, so no other is tried.
//
// Line 10 of Algorithm 2 then adds the untried pairs to D, which loses optima.
// Here the floor stays as it was.
func (w *worker) dominant(id int32, sp split) int32 {
	if !w.reduce {
		return graph.None
	}
	var needed int32
	for i := int(sp.first); i < len(w.classes); i++ {
		parent := &w.classes[w.classes[i].parent]
		if parent.x > 0 || parent.children(sp.first) > 1 {
			return graph.None
		}
		needed += parent.y
	}
	for _, l := range w.classes[id].yAmong {
		if w.yClass[l.node] == id && w.follows(l.node, sp.first, needed) {
			return l.node
		}
	}
	return graph.None
}

func (c *class) children(first int32) int {
	count := 0
	for _, child := range c.child[1:] {
		if child >= first {
			count++
		}
	}
	return count
}

// follows reports whether v would move the needed number of nodes to the new
// classes, and none out of a class that stays.
func (w *worker) follows(v, first, needed int32) bool {
	if int32(len(w.g.links[v])) < needed {
		return false
	}
	for _, l := range w.g.links[v] {
		switch c := &w.classes[w.yClass[l.node]]; {
		case c.child[l.kind] >= first:
			needed--
		case c.x > 0:
			return false
		}
	}
	return needed == 0
}
