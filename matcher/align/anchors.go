package align

import (
	"cmp"
	"hash/fnv"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
)

// MutualBest pairs the nodes that are each other's best match, with a
// similarity of at least least and a lead of margin over every rival. The second
// graph has n nodes.
func MutualBest(mat graph.Similarity, n int, least, margin float64) graph.Mapping {
	rows, columns := make([]leader, len(mat)), make([]leader, n)
	for v, row := range mat {
		for _, m := range row {
			rows[v].offer(m.Node, m.Score)
			columns[m.Node].offer(int32(v), m.Score)
		}
	}
	anchors := graph.NewMapping(len(mat))
	for v, row := range rows {
		if row.score > 0 && row.score >= least && row.leads(margin) {
			if column := columns[row.node]; column.node == int32(v) && column.leads(margin) {
				anchors[v] = row.node
			}
		}
	}
	return anchors
}

// A leader is the best offer so far and the score of the next best.
type leader struct {
	node          int32
	score, second float64
}

func (l *leader) offer(node int32, score float64) {
	if score > l.score {
		*l = leader{node, score, l.score}
	} else {
		l.second = max(l.second, score)
	}
}

func (l leader) leads(margin float64) bool { return l.score > l.second && l.score-l.second >= margin }

// ByPosition pairs the nodes that alone in each graph have a certain
// surrounding: the same label and degrees, and neighbours that agree in these,
// to a depth of two.
func ByPosition(a, b *graph.Graph) graph.Mapping {
	only := func(colours []uint64) map[uint64]int32 {
		nodes := make(map[uint64]int32, len(colours))
		for v, colour := range colours {
			if _, taken := nodes[colour]; taken {
				v = int(graph.None)
			}
			nodes[colour] = int32(v)
		}
		return nodes
	}
	anchors, inB := graph.NewMapping(a.Len()), only(colours(b))
	for colour, v := range only(colours(a)) {
		if u, found := inB[colour]; found && v != graph.None {
			anchors[v] = u
		}
	}
	return anchors
}

// colours runs three rounds of Weisfeiler-Leman colour refinement.
func colours(g *graph.Graph) []uint64 {
	stir := func(x uint64) uint64 {
		x = (x ^ x>>32) * 0xd6e8feb86659fd93
		return (x ^ x>>32) * 0xd6e8feb86659fd93
	}
	colour, next := make([]uint64, g.Len()), make([]uint64, g.Len())
	for v := range colour {
		h := fnv.New64a()
		h.Write([]byte(g.Label(int32(v))))
		colour[v] = h.Sum64()
	}
	for range 3 {
		for v := range int32(g.Len()) {
			var out, in uint64
			for _, w := range g.Out(v) {
				out += colour[w]
			}
			for _, w := range g.In(v) {
				in += colour[w]
			}
			next[v] = stir(stir(stir(colour[v])+out) + in)
		}
		colour, next = next, colour
	}
	return colour
}

// openings returns sets of anchors to start from when only the graphs are
// known: the nodes in equal positions, and then, one at a time, the most alike
// pairs among the nodes of high degree. Small graphs can afford more tries.
func openings(a, b *graph.Graph) []graph.Mapping {
	const contenders = 24
	var pairs []rated
	hubsB := hubs(b, contenders)
	for _, v := range hubs(a, contenders) {
		for _, u := range hubsB {
			if p := (pair{v, u}); a.Label(v) == b.Label(u) {
				pairs = append(pairs, rated{p, float32(alike(a, b, p) * profileOverlap(profile(a, v), profile(b, u)))})
			}
		}
	}
	slices.SortFunc(pairs, rated.compare)
	starts := []graph.Mapping{ByPosition(a, b)}
	tries := max(2, min(8, 100_000/(1+a.Size()+b.Size())))
	for _, p := range pairs[:min(tries, len(pairs))] {
		start := graph.NewMapping(a.Len())
		start[p.v] = p.u
		starts = append(starts, start)
	}
	return starts
}

// hubs returns the k nodes of highest degree.
func hubs(g *graph.Graph, k int) []int32 {
	nodes := make([]int32, g.Len())
	for v := range nodes {
		nodes[v] = int32(v)
	}
	slices.SortStableFunc(nodes, func(v, u int32) int { return cmp.Compare(g.Degree(u), g.Degree(v)) })
	return nodes[:min(k, len(nodes))]
}

// profile returns the degrees of v's neighbours, falling.
func profile(g *graph.Graph, v int32) []int {
	var degrees []int
	for _, w := range slices.Concat(g.Out(v), g.In(v)) {
		degrees = append(degrees, -g.Degree(w))
	}
	slices.Sort(degrees)
	for i := range degrees {
		degrees[i] = -degrees[i]
	}
	return degrees
}

// profileOverlap grows with the agreement of two profiles and, slowly, with
// their length, since a long agreement is the less likely by chance.
func profileOverlap(x, y []int) float64 {
	shared, total := 0, 8
	for i := range max(len(x), len(y)) {
		var dx, dy int
		if i < len(x) {
			dx = x[i]
		}
		if i < len(y) {
			dy = y[i]
		}
		shared, total = shared+min(dx, dy), total+max(dx, dy)
	}
	return float64(shared) / float64(total)
}
