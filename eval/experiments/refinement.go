package main

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/mirrorscope/mirrorscope/eval/internal/figures"
	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/testkit/graphtest"
	"github.com/mirrorscope/mirrorscope/matcher/align"
	"github.com/mirrorscope/mirrorscope/matcher/iso"
)

// An alignment draws a problem, and the number of kept arcs to measure it by.
type alignment struct {
	name   string
	trials int
	draw   func(r *rand.Rand) (p align.Problem, reference int)
}

// refinement measures the arcs that an alignment keeps before and after it is refined.
func refinement(ctx context.Context) (string, *figures.Plot, error) {
	all := []alignment{{"8 nodes, unrelated", 500, func(r *rand.Rand) (align.Problem, int) {
		kind := graphtest.Kind{Density: 0.3}
		a, b := kind.Graph(r, 8), kind.Graph(r, 8)
		return align.Problem{A: a, B: b}, a.Size() - iso.RelationalDistance(ctx, a, b, iso.DistanceOptions{}).Forward
	}}}
	for _, percent := range []int{5, 20, 40} {
		all = append(all, alignment{fmt.Sprintf("1,000 nodes, %d%% of arcs moved", percent), 5,
			func(r *rand.Rand) (align.Problem, int) { return relinked(r, 1000, percent) }})
	}
	table := figures.Table{{"Graphs", "Pairs", "After expansion", "After refinement", "Pairs improved"}}
	for _, kind := range all {
		var expanded, refined, improved float64
		for seed := range kind.trials {
			p, reference := kind.draw(graphtest.Rand(seed))
			r, err := align.Align(ctx, p)
			if err != nil {
				return "", nil, err
			}
			expanded += float64(r.Expanded) / float64(reference)
			refined += float64(r.Kept) / float64(reference)
			if r.Kept > r.Expanded {
				improved++
			}
		}
		n := float64(kind.trials)
		table.Add(kind.name, fmt.Sprint(kind.trials), fmt.Sprintf("%.1f%%", 100*expanded/n), fmt.Sprintf("%.1f%%", 100*refined/n), figures.Percent(improved/n))
	}
	return table.String(), nil, nil
}

// relinked grows a graph in which well-linked nodes attract more arcs, as pages
// do, and a shuffled copy with some arcs moved. One node in 20 is an anchor. The
// reference is what the true mapping keeps.
func relinked(r *rand.Rand, n int32, percent int) (align.Problem, int) {
	var original, moved draft
	original.link(1, 0)
	for v := int32(2); v < n; v++ {
		for range 3 {
			earlier := original.arcs[r.IntN(len(original.arcs))]
			original.link(v, []int32{earlier.From, earlier.To}[r.IntN(2)])
		}
	}
	for _, a := range original.arcs {
		if r.IntN(100) < percent {
			a.To = r.Int32N(n)
		}
		moved.link(a.From, a.To)
	}
	b, truth := graphtest.Shuffle(r, graph.New(int(n), moved.arcs))
	p := align.Problem{A: graph.New(int(n), original.arcs), B: b, Anchors: graph.NewMapping(int(n))}
	for _, v := range r.Perm(int(n))[:n/20] {
		p.Anchors[v] = truth[v]
	}
	return p, align.Kept(p.A, b, truth)
}
