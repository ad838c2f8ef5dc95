package graph

import "context"

// Paths says which paths count. A path has at least one arc, so a node reaches
// itself only along a cycle. The zero value allows every path.
type Paths struct {
	// MaxHops, if positive, is the most arcs that a path may have.
	MaxHops int
	// Barred, if not nil, marks the nodes that may start or end a path but
	// never lie inside one.
	Barred []bool
}

func (p Paths) bars(v int32) bool { return p.Barred != nil && p.Barred[v] }

// Representatives gives each node one that reaches, and is reached by, the
// same nodes as itself. For paths of any length, all of a strongly connected
// component share one; otherwise each node stands for itself.
func (g *Graph) Representatives(paths Paths) []int32 {
	representative := make([]int32, g.Len())
	for v := range representative {
		representative[v] = int32(v)
	}
	if paths.MaxHops > 0 {
		return representative
	}
	component, count := strongComponents(g.Len(), func(v int32) []int32 {
		if paths.bars(v) {
			return nil
		}
		return g.Out(v)
	})
	first := NewMapping(count)
	for v, c := range component {
		if first[c] == None {
			first[c] = int32(v)
		}
		representative[v] = first[c]
	}
	return representative
}

// A Reach is the transitive closure of a graph among some chosen nodes.
type Reach struct {
	n    int
	bits []uint64 // word i/64*n+j has bit i%64 set if node i reaches node j
}

// Has reports whether a path leads from the i-th chosen node to the j-th.
func (r *Reach) Has(i, j int32) bool { return r.bits[int(i>>6)*r.n+int(j)]>>(i&63)&1 != 0 }

// Reach finds which of the given nodes reach which, by paths through all of g.
// It takes one bit for each pair of them, and one search for each 64 of them.
func (g *Graph) Reach(ctx context.Context, nodes []int32, paths Paths) (*Reach, error) {
	n := len(nodes)
	r := &Reach{n: n, bits: make([]uint64, (n+63)/64*n)}
	w := wave{g: g, paths: paths, seen: make([]uint64, g.Len()), fresh: make([]uint64, g.Len())}
	for first := 0; first < n; first += 64 {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		w.spread(nodes[first:min(first+64, n)])
		for j, u := range nodes {
			r.bits[first/64*n+j] = w.seen[u]
		}
	}
	return r, nil
}

// A wave is a breadth-first search from up to 64 sources at once, a bit each.
type wave struct {
	g     *Graph
	paths Paths
	seen  []uint64 // the sources that have reached each node
	fresh []uint64 // those that did so in the current hop

	front []crest
	next  []int32
}

type crest struct {
	node    int32
	sources uint64
}

func (w *wave) spread(sources []int32) {
	clear(w.seen)
	w.front = w.front[:0]
	for i, v := range sources {
		w.front = append(w.front, crest{v, 1 << i})
	}
	for hop := 0; len(w.front) > 0 && (w.paths.MaxHops <= 0 || hop < w.paths.MaxHops); hop++ {
		w.advance()
	}
}

func (w *wave) advance() {
	w.next = w.next[:0]
	for _, c := range w.front {
		for _, u := range w.g.Out(c.node) {
			if arrived := c.sources &^ w.seen[u]; arrived != 0 {
				if w.fresh[u] == 0 {
					w.next = append(w.next, u)
				}
				w.seen[u] |= arrived
				w.fresh[u] |= arrived
			}
		}
	}
	w.front = w.front[:0]
	for _, u := range w.next {
		if !w.paths.bars(u) {
			w.front = append(w.front, crest{u, w.fresh[u]})
		}
		w.fresh[u] = 0
	}
}
