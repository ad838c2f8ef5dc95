package iso

import (
	"cmp"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/matcher/internal/structure"
)

// A colouring divides the nodes of two graphs of equal order into cells, such
// that any isomorphism that agrees with the choices so far keeps each node in
// its cell. A cell is the same stretch of both sides' order.
type colouring struct {
	sides [2]colouredSide
	cells []cell
	queue []int32 // the cells that may still split others
}

type cell struct {
	start, size int32
	parent      int32
	queued      bool
}

type colouredSide struct {
	g                  *graph.Graph
	order, place, cell []int32
	key                []int32 // what to split by; zero outside touched
	touched            []int32
}

func newColouring(a, b *graph.Graph) *colouring {
	c := &colouring{cells: []cell{{size: int32(a.Len()), queued: true}}, queue: []int32{0}}
	for i, g := range []*graph.Graph{a, b} {
		c.sides[i] = colouredSide{
			g: g, order: structure.Nodes(g), place: structure.Nodes(g),
			cell: make([]int32, g.Len()), key: make([]int32, g.Len()),
		}
	}
	return c
}

// start colours by label and loop, and by the size of the component, which
// refinement cannot see. It reports whether the graphs may still be isomorphic.
func (c *colouring) start() bool {
	type kind struct {
		label     string
		loop      bool
		component int
	}
	keys := make(map[kind]int32)
	for i := range c.sides {
		s := &c.sides[i]
		component, count := s.g.Undirected().Components()
		sizes := make([]int, count)
		for _, id := range component {
			sizes[id]++
		}
		for v := range int32(s.g.Len()) {
			k := kind{s.g.Label(v), s.g.HasArc(v, v), sizes[component[v]]}
			if keys[k] == 0 {
				keys[k] = int32(len(keys) + 1)
			}
			s.key[v], s.touched = keys[k], append(s.touched, v)
		}
	}
	return c.splitByKey() && c.refine()
}

// refine splits cells until the nodes of each have equally many arcs to and from
// every cell. It reports false if the two graphs come to differ.
func (c *colouring) refine() bool {
	alike := true
	for len(c.queue) > 0 {
		id := c.queue[len(c.queue)-1]
		c.queue, c.cells[id].queued = c.queue[:len(c.queue)-1], false
		// A split keeps the nodes within their stretch, so by stays the same set.
		by := c.cells[id]
		alike = alike && c.splitByArcs(by, (*graph.Graph).Out) && c.splitByArcs(by, (*graph.Graph).In)
	}
	return alike
}

func (c *colouring) splitByArcs(by cell, neighbours func(*graph.Graph, int32) []int32) bool {
	for i := range c.sides {
		s := &c.sides[i]
		for _, v := range s.order[by.start : by.start+by.size] {
			for _, w := range neighbours(s.g, v) {
				if s.key[w]++; s.key[w] == 1 {
					s.touched = append(s.touched, w)
				}
			}
		}
	}
	return c.splitByKey()
}

// splitByKey parts the touched nodes of each cell by key, and clears the keys.
func (c *colouring) splitByKey() bool {
	a, b := &c.sides[0], &c.sides[1]
	defer a.clearKeys()
	defer b.clearKeys()
	slices.SortFunc(a.touched, a.compare)
	slices.SortFunc(b.touched, b.compare)
	if !slices.EqualFunc(a.touched, b.touched, func(v, u int32) bool { return a.cell[v] == b.cell[u] && a.key[v] == b.key[u] }) {
		return false
	}
	for from, to := 0, 0; from < len(a.touched); from = to {
		for to < len(a.touched) && a.compare(a.touched[from], a.touched[to]) == 0 {
			to++
		}
		c.splitOff([2][]int32{a.touched[from:to], b.touched[from:to]})
	}
	return true
}

func (s *colouredSide) compare(v, u int32) int {
	return cmp.Or(cmp.Compare(s.cell[v], s.cell[u]), cmp.Compare(s.key[v], s.key[u]))
}

func (s *colouredSide) clearKeys() {
	for _, v := range s.touched {
		s.key[v] = 0
	}
	s.touched = s.touched[:0]
}

// splitOff moves equally many nodes of each side from their cell to a new one
// at its end. Only the smaller part is queued, as in Hopcroft's algorithm, which
// keeps a whole refinement within O(m log n) steps.
func (c *colouring) splitOff(nodes [2][]int32) {
	id, size := c.sides[0].cell[nodes[0][0]], int32(len(nodes[0]))
	if size == c.cells[id].size {
		return
	}
	c.cells[id].size -= size
	start, fresh := c.cells[id].start+c.cells[id].size, int32(len(c.cells))
	c.cells = append(c.cells, cell{start: start, size: size, parent: id})
	for i := range c.sides {
		s := &c.sides[i]
		for j, v := range nodes[i] {
			to := start + int32(j)
			other := s.order[to]
			s.order[s.place[v]], s.place[other] = other, s.place[v]
			s.order[to], s.place[v], s.cell[v] = v, to, fresh
		}
	}
	if c.cells[id].queued || size <= c.cells[id].size {
		id = fresh
	}
	c.cells[id].queued, c.queue = true, append(c.queue, id)
}

// undo merges the cells from mark on back into their parents.
func (c *colouring) undo(mark int) {
	for _, last := range slices.Backward(c.cells[mark:]) {
		size := last.size
		for i := range c.sides {
			for _, v := range c.sides[i].order[last.start : last.start+size] {
				c.sides[i].cell[v] = last.parent
			}
		}
		c.cells[last.parent].size += size
	}
	c.cells = c.cells[:mark]
}
