package mcs

import (
	"math"

	"github.com/mirrorscope/mirrorscope/graph"
)

// unmapped is the choice that leaves a node out. It comes after every partner.
const unmapped int32 = math.MaxInt32

// A pair maps node u of q to node v of g.
type pair struct{ u, v int32 }

// A step is one level of the search tree.
type step struct {
	choice int32 // a partner, or unmapped
	last   bool  // no later choice is left for this worker
}

// A worker runs the branch and bound that McSplit and RRSplit share.
type worker struct {
	partition
	team *team
	task task

	mapped []pair
	path   []step
	live   []int32 // the classes that had both an X and a Y at the last choice
	dead   []int32 // a stack of those taken from live since
	floor  []int32 // see inherit

	toBeat   int32 // the size that a mapping must exceed
	unsaved  bool  // mapped is the best so far, and the team has not been told
	branches int
}

func newWorker(p *problem, t *team) *worker {
	return &worker{partition: newPartition(p), team: t, floor: make([]int32, len(p.q.links))}
}

// solve searches the part of the tree that the task names.
func (w *worker) solve(t task) {
	w.task, w.toBeat = t, 0
	w.catchUp()
	var bound int32
	for _, c := range w.classes[1:] {
		bound += min(c.x, c.y)
	}
	w.expand(bound, 1)
}

// expand searches below the current mapping, which can grow to bound pairs at
// most. The classes from first on are new since the level above.
func (w *worker) expand(bound, first int32) {
	if size := int32(len(w.mapped)); size > w.toBeat {
		w.toBeat, w.unsaved = size, true
	}
	if w.branches++; w.branches%syncEvery == 0 {
		w.sync()
	}
	if bound > w.toBeat {
		mark := len(w.dead)
		id, u, slack := w.choose(first)
		if bound-slack > w.toBeat {
			w.branch(id, u, bound, slack)
		}
		w.unchoose(first, mark)
	}
	w.save()
}

// choose updates the live classes and picks, as McSplit does, the one whose
// larger side is smallest, and its first node. The slack is how far RRSplit's
// bound lies below McSplit's.
func (w *worker) choose(first int32) (id, u, slack int32) {
	for id := first; int(id) < len(w.classes); id++ {
		w.live = append(w.live, id)
	}
	live, smallest := w.live[:0], int32(math.MaxInt32)
	for _, candidate := range w.live {
		c := &w.classes[candidate]
		if c.x == 0 || c.y == 0 {
			if candidate < first {
				w.dead = append(w.dead, candidate)
			}
			continue
		}
		live = append(live, candidate)
		size := max(c.x, c.y)
		if size > smallest && !w.hasTwins {
			continue
		}
		node := w.firstX(candidate)
		if w.floor[node] > 0 {
			slack += w.twinSlack(candidate, node)
		}
		if size < smallest || size == smallest && node < u {
			id, u, smallest = candidate, node, size
		}
	}
	w.live = live
	return id, u, slack
}

func (w *worker) unchoose(first int32, mark int) {
	live := w.live[:0]
	for _, id := range w.live {
		if id < first {
			live = append(live, id)
		}
	}
	live = append(live, w.dead[mark:]...)
	w.live, w.dead = live, w.dead[:mark]
}

// branch tries each partner of u in its class, and then leaves u out.
func (w *worker) branch(id, u, bound, slack int32) {
	depth := len(w.path)
	from, only := w.task.choices(depth)
	w.path = append(w.path, step{})

	// Taking a node from each side lowers the class's bound by one, which the
	// new pair makes up for.
	w.xClass[u] = void
	w.classes[id].x--
	w.classes[id].y--
	sp := w.splitX(u)
	if v := w.dominant(id, sp); v != graph.None {
		w.path[depth] = step{v, true}
		w.try(pair{u, v}, w.floor[u], sp, bound)
	} else {
		for _, l := range w.classes[id].yAmong {
			v := l.node
			if w.yClass[v] != id || v < from || w.redundant(u, v) {
				continue
			}
			if only && v != from || bound-slack <= w.toBeat {
				break
			}
			w.path[depth] = step{v, only}
			if w.try(pair{u, v}, v, sp, bound); w.path[depth].last {
				break
			}
		}
	}
	w.joinX(sp)
	w.classes[id].y++
	w.classes[id].x++
	w.xClass[u] = id

	if !w.path[depth].last && (!only || from == unmapped) {
		w.path[depth] = step{unmapped, true}
		w.omit(id, u, bound)
	}
	w.path = w.path[:depth]
}

// try maps a pair and searches below it. A twin of its node in q will take no
// partner below floor.
func (w *worker) try(p pair, floor int32, sp split, bound int32) {
	links := w.g.links[p.v]
	if bound -= sp.loss; bound+int32(len(links)) <= w.toBeat {
		return
	}
	id, mark := w.yClass[p.v], len(w.trail)
	w.yClass[p.v] = void
	if bound += w.splitY(p.v, sp.first); bound > w.toBeat {
		for i := int(sp.first); i < len(w.classes); i++ {
			w.classes[i].yAmong = links
		}
		w.mapped = append(w.mapped, p)
		w.inherit(p.u, floor)
		w.expand(bound, sp.first)
		w.inherit(p.u, 0)
		w.mapped = w.mapped[:len(w.mapped)-1]
	}
	w.joinY(mark)
	w.yClass[p.v] = id
}

// omit searches without u. Its twins go too, since a mapping with one of them
// and without u has an equal with u: RRSplit's reduction at the second group.
func (w *worker) omit(id, u, bound int32) {
	x, y, count := w.classes[id].x, w.classes[id].y, max(1, w.q.twinsFrom[u])
	if bound += min(x-count, y) - min(x, y); bound <= w.toBeat {
		return
	}
	w.assignTwins(u, void)
	w.classes[id].x -= count
	w.expand(bound, int32(len(w.classes)))
	w.classes[id].x += count
	w.assignTwins(u, id)
}
