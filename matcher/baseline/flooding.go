package baseline

import (
	"context"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
)

// Flooding is the similarity flooding of Melnik, Garcia-Molina and Rahm (ICDE
// 2002): two nodes are alike if their neighbours are. From the scores σ⁰ of mat,
// or from 1 for every pair if mat is nil, it iterates
//
//	σ ← rescale(σ⁰ + σ + φ(σ⁰ + σ))
//
// where φ shares out each pair's score evenly among the pairs of its successors,
// and again among the pairs of its predecessors. If ctx ends, it returns the
// scores so far.
func Flooding(ctx context.Context, a, b *graph.Graph, mat graph.Similarity) (*Scores, error) {
	if err := checkSize(a, b); err != nil {
		return nil, err
	}
	first := newTable(a.Len(), b.Len())
	if mat == nil {
		first.fill(1)
	} else if err := check(a, b, mat); err != nil {
		return nil, err
	}
	for v, row := range mat {
		for _, m := range row {
			first.row(int32(v))[m.Node] = float32(m.Score)
		}
	}
	f, sum := newFlow(a, b, true), newTable(a.Len(), b.Len())
	return iterate(ctx, first, func(now, next table) {
		for i, score := range now.cells {
			sum.cells[i] = first.cells[i] + score
		}
		copy(next.cells, sum.cells)
		f.add(sum, next)
	}), nil
}

// HubAuthority is the vertex similarity of Blondel, Gajardo, Heymans, Senellart
// and Van Dooren (SIAM Review 46, 2004), which generalises hub and authority
// scores. With A and B the adjacency matrices, it is the limit of the even steps of
//
//	S ← rescale(A S Bᵀ + Aᵀ S B)
//
// from 1 for every pair. If ctx ends, it returns the scores so far.
func HubAuthority(ctx context.Context, a, b *graph.Graph) (*Scores, error) {
	if err := checkSize(a, b); err != nil {
		return nil, err
	}
	first, odd, f := newTable(a.Len(), b.Len()), newTable(a.Len(), b.Len()), newFlow(a, b, false)
	first.fill(1)
	return iterate(ctx, first, func(now, next table) {
		clear(odd.cells)
		clear(next.cells)
		f.add(now, odd)
		f.add(odd, next)
	}), nil
}

func iterate(ctx context.Context, first table, step func(now, next table)) *Scores {
	s, next := &Scores{table: newTable(first.rows, first.columns)}, newTable(first.rows, first.columns)
	copy(s.cells, first.cells)
	s.rescale(first)
	for !s.Converged && s.Rounds < maxRounds && ctx.Err() == nil {
		step(s.table, next)
		s.Converged = next.rescale(s.table) <= tolerance
		s.table, next = next, s.table
		s.Rounds++
	}
	return s
}

// A flow passes scores along the arcs of the product of two graphs, both ways.
// The product has an arc for each two arcs, so it is never built: a sum over
// pairs of neighbours is a sum in one graph and then in the other.
type flow [2]struct{ a, b inflow }

// An inflow tells for one graph and direction whom each node draws from, and
// what share of a node's score each drawer gets.
type inflow struct {
	sources func(v int32) []int32
	share   []float32
}

func newFlow(a, b *graph.Graph, divided bool) flow {
	in := func(n int, sources, drawers func(int32) []int32) inflow {
		share := make([]float32, n)
		for v := range share {
			if share[v] = 1; divided {
				share[v] /= float32(max(1, len(drawers(int32(v)))))
			}
		}
		return inflow{sources, share}
	}
	return flow{
		{in(a.Len(), a.In, a.Out), in(b.Len(), b.In, b.Out)},
		{in(a.Len(), a.Out, a.In), in(b.Len(), b.Out, b.In)},
	}
}

// add adds to each score of to what it draws from the scores of from.
func (f flow) add(from, to table) {
	parallel.Workers(from.rows, func() func(int) {
		drawn := make([]float32, from.columns)
		return func(v int) {
			for _, way := range f {
				clear(drawn)
				for _, w := range way.a.sources(int32(v)) {
					share := way.a.share[w]
					for u, score := range from.row(w) {
						drawn[u] += share * score
					}
				}
				way.b.spread(drawn, to.row(int32(v)))
			}
		}
	})
}

func (in inflow) spread(drawn, row []float32) {
	for u := range row {
		var sum float32
		for _, x := range in.sources(int32(u)) {
			sum += in.share[x] * drawn[x]
		}
		row[u] += sum
	}
}
