package phom

import (
	"cmp"
	"context"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
)

// maxClasses bounds the closure of the data graph at 32 MiB. Past it, the
// longest rows of candidates lose their least similar entries.
const maxClasses = 1 << 14

// A pair is a pattern node v and a data node u that it may map to.
type pair struct {
	v, u  int32
	class int32   // u's place in the closure
	gain  float64 // w(v) × mat(v, u)
}

// A product is the product graph of Theorem 5.1, with its edges left implicit.
// A mapping is a set of pairs of which no two conflict.
type product struct {
	pattern  *graph.Graph
	reach    *graph.Reach
	oneToOne bool
	pairs    []pair
	rows     [][]int32 // the pairs of each pattern node, the most similar first
	rivals   [][]int32 // for 1-1 mappings, the pattern nodes that want each data node
}

func newProduct(ctx context.Context, p Problem) (*product, error) {
	paths := graph.Paths{MaxHops: p.MaxHops, Barred: p.Barred}
	representative := p.Data.Representatives(paths)
	candidates := compress(p.candidates(), representative, p.OneToOne)
	nodes, class := classes(candidates, representative)

	g := &product{pattern: p.Pattern, oneToOne: p.OneToOne, rows: make([][]int32, len(candidates))}
	var err error
	if g.reach, err = p.Data.Reach(ctx, nodes, paths); err != nil {
		return nil, err
	}
	if p.Symmetric {
		if g.pattern, err = p.closure(ctx); err != nil {
			return nil, err
		}
	}
	if p.OneToOne {
		g.rivals = make([][]int32, p.Data.Len())
	}
	total := 0
	for _, row := range candidates {
		total += len(row)
	}
	g.pairs = make([]pair, 0, total)
	for v, row := range candidates {
		g.rows[v] = make([]int32, 0, len(row))
		for _, m := range row {
			g.add(pair{int32(v), m.Node, class[representative[m.Node]], p.weight(int32(v)) * m.Score})
		}
	}
	return g, ctx.Err()
}

// add admits a pair, unless it maps a loop to a node on no cycle. Figure 4
// leaves that check out.
func (g *product) add(p pair) {
	if !g.reach.Has(p.class, p.class) && g.pattern.HasArc(p.v, p.v) {
		return
	}
	g.rows[p.v] = append(g.rows[p.v], int32(len(g.pairs)))
	g.pairs = append(g.pairs, p)
	if g.oneToOne {
		g.rivals[p.u] = append(g.rivals[p.u], p.v)
	}
}

// candidates returns the entries of Mat that reach Xi, the most similar first.
func (p Problem) candidates() graph.Similarity {
	rows := make(graph.Similarity, len(p.Mat))
	for v, row := range p.Mat {
		rows[v] = slices.DeleteFunc(slices.Clone(row), func(m graph.Match) bool { return !(m.Score >= p.Xi) })
		slices.SortStableFunc(rows[v], func(a, b graph.Match) int { return cmp.Compare(b.Score, a.Score) })
	}
	return rows
}

// compress is the compression of Appendix B. The nodes of one component differ
// only in similarity, so a pattern node needs just its best candidate there.
// In a 1-1 mapping its rivals may take that one, so it keeps one for each.
func compress(rows graph.Similarity, representative []int32, oneToOne bool) graph.Similarity {
	rivals, counted := make([]int32, len(representative)), graph.NewMapping(len(representative))
	for v, row := range rows {
		for _, m := range row {
			if r := representative[m.Node]; counted[r] != int32(v) && (oneToOne || rivals[r] == 0) {
				counted[r] = int32(v)
				rivals[r]++
			}
		}
	}
	kept := make([]int32, len(representative))
	for v, row := range rows {
		rows[v] = row[:0]
		for _, m := range row {
			if r := representative[m.Node]; kept[r] < rivals[r] {
				kept[r]++
				rows[v] = append(rows[v], m)
			}
		}
		for _, m := range rows[v] {
			kept[representative[m.Node]] = 0
		}
	}
	return rows
}

// classes lists the representatives of the candidates, and gives the place of
// each in that list. It takes all first choices, then all second ones, and so
// on, and cuts the rows where maxClasses is reached.
func classes(rows graph.Similarity, representative []int32) (nodes []int32, class graph.Mapping) {
	class = graph.NewMapping(len(representative))
	open := make([]int, len(rows))
	for v := range open {
		open[v] = v
	}
	for rank := 0; len(open) > 0; rank++ {
		open = slices.DeleteFunc(open, func(v int) bool { return len(rows[v]) <= rank })
		for _, v := range open {
			switch r := representative[rows[v][rank].Node]; {
			case class[r] != graph.None:
			case rank > 0 && len(nodes) >= maxClasses:
				rows[v] = rows[v][:rank]
			default:
				class[r] = int32(len(nodes))
				nodes = append(nodes, r)
			}
		}
	}
	return nodes, class
}

// closure returns the pattern with an arc for each of its paths. Barring the
// nodes that resemble barred ones keeps a graph a match for its own copy.
func (p Problem) closure(ctx context.Context) (*graph.Graph, error) {
	n := p.Pattern.Len()
	nodes, barred := make([]int32, n), make([]bool, n)
	for v, row := range p.Mat {
		nodes[v] = int32(v)
		barred[v] = p.Barred != nil && slices.ContainsFunc(row, func(m graph.Match) bool {
			return m.Score >= p.Xi && p.Barred[m.Node]
		})
	}
	reach, err := p.Pattern.Reach(ctx, nodes, graph.Paths{MaxHops: p.MaxHops, Barred: barred})
	if err != nil {
		return nil, err
	}
	var successors []int32
	return graph.FromLists(n, func(v int32) []int32 {
		successors = successors[:0]
		for _, u := range nodes {
			if reach.Has(v, u) {
				successors = append(successors, u)
			}
		}
		return successors
	}), nil
}

// parts is the partitioning of Appendix B: it splits the pairs into sets that
// can be solved apart, each in ascending order. Proposition 1 fails for 1-1
// mappings, so there the nodes that want the same data node stay together.
func (g *product) parts() [][]int32 {
	var ties []graph.Arc
	for v, w := range g.pattern.Arcs() {
		if len(g.rows[v]) > 0 && len(g.rows[w]) > 0 {
			ties = append(ties, graph.Arc{From: v, To: w})
		}
	}
	for _, rivals := range g.rivals {
		for i := 1; i < len(rivals); i++ {
			ties = append(ties, graph.Arc{From: rivals[0], To: rivals[i]})
		}
	}
	component, count := graph.New(len(g.rows), ties).Undirected().Components()
	parts := make([][]int32, count)
	for v, row := range g.rows {
		parts[component[v]] = append(parts[component[v]], row...)
	}
	return slices.DeleteFunc(parts, func(part []int32) bool { return len(part) == 0 })
}
