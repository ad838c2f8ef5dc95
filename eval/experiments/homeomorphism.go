package main

import (
	"context"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"github.com/mirrorscope/mirrorscope/eval/internal/figures"
	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/testkit/graphtest"
	"github.com/mirrorscope/mirrorscope/matcher/homeo"
)

const homeoLimit = 2 * time.Second

// clique returns a complete graph whose labels all differ.
func clique(n int) *graph.Graph {
	d := draft{labels: make([]int, n)}
	for v := range int32(n) {
		d.labels[v] = int(v)
		for w := range v {
			d.link(v, w)
		}
	}
	return d.graph().Undirected()
}

// connected returns a random tree with random edges added up to a mean degree,
// and with 20 labels.
func connected(r *rand.Rand, n, degree int) *graph.Graph {
	d := draft{labels: make([]int, n)}
	for v := range int32(n) {
		if d.labels[v] = r.IntN(20); v > 0 {
			d.link(v, r.Int32N(v))
		}
	}
	for len(d.arcs) < n*degree/2 {
		if v, w := r.Int32N(int32(n)), r.Int32N(int32(n)); v != w {
			d.link(v, w)
		}
	}
	return d.graph().Undirected()
}

// A scaling is one of the experiments of Xiao et al.
type scaling struct {
	name, label string
	pattern     *graph.Graph
	from, to    int // in steps of step
	step        int
	data        func(r *rand.Rand, x int) *graph.Graph
}

// homeomorphism is Exp1 and Exp3 of Xiao et al.
func homeomorphism(ctx context.Context) (string, *figures.Plot, error) {
	plot := &figures.Plot{Series: []string{"ndSHD1", "ndSHD2"}, Columns: 2}
	table := figures.Table{{"Experiment", "Algorithm", "Found", "Proven absent", "Out of time", "Mean time", "Longest time"}}
	for _, s := range []scaling{
		{"Exp1", "nodes in the data graph", clique(4), 20, 4000, 20, func(r *rand.Rand, n int) *graph.Graph { return connected(r, n, 4) }},
		{"Exp3", "mean degree of the data graph", clique(6), 2, 20, 1, func(r *rand.Rand, degree int) *graph.Graph { return connected(r, 1000, degree) }},
	} {
		panel := figures.Panel{Title: s.name + ": time, ms", XLabel: s.label, Log: true}
		for x := s.from; x <= s.to; x += s.step {
			panel.X = append(panel.X, float64(x))
		}
		for i, algorithm := range []homeo.Algorithm{homeo.NDSHD1, homeo.NDSHD2} {
			times, cells, err := s.run(ctx, algorithm)
			if err != nil {
				return "", nil, err
			}
			panel.Y = append(panel.Y, times)
			table.Add(slices.Insert(cells, 0, s.name, plot.Series[i])...)
		}
		plot.Panels = append(plot.Panels, panel)
	}
	return table.String(), plot, nil
}

func (s scaling) run(ctx context.Context, algorithm homeo.Algorithm) (times []float64, cells []string, err error) {
	var found, absent, late int
	var total, longest time.Duration
	for x := s.from; x <= s.to; x += s.step {
		data := s.data(graphtest.Rand(x), x)
		limited, cancel := context.WithTimeout(ctx, homeoLimit)
		start := time.Now()
		r, err := homeo.Find(limited, s.pattern, data, homeo.Options{Algorithm: algorithm, MaxLength: 3, Undirected: true})
		took := time.Since(start)
		cancel()
		switch {
		case err != nil:
			return nil, nil, err
		case r.Found:
			found++
		case r.Proven:
			absent++
		default:
			late++
		}
		times, total, longest = append(times, milliseconds(took)), total+took, max(longest, took)
	}
	return times, []string{
		strconv.Itoa(found), strconv.Itoa(absent), strconv.Itoa(late),
		figures.Duration(total / time.Duration(len(times))), figures.Duration(longest),
	}, nil
}
