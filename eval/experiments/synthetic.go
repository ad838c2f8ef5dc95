package main

import (
	"context"
	"fmt"
	"strconv"

	"github.com/mirrorscope/mirrorscope/eval/internal/figures"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/internal/testkit/graphtest"
	"github.com/mirrorscope/mirrorscope/matcher/phom"
)

// slowTrials is how many of a setting's 15 graphs the slow methods get.
const slowTrials = 3

// A sweep varies one parameter of a setting.
type sweep struct {
	label  string
	values []float64
	at     func(x float64) setting
}

func sizeSweep() sweep {
	return sweep{"nodes in the pattern, m", []float64{100, 200, 300, 400, 500, 600, 700, 800},
		func(m float64) setting { return setting{m: int(m), noise: 0.1, xi: 0.75} }}
}

func noiseSweep() sweep {
	return sweep{"noise, %", []float64{2, 5, 8, 11, 14, 17, 20},
		func(noise float64) setting { return setting{m: 500, noise: noise / 100, xi: 0.75} }}
}

func xiSweep() sweep {
	return sweep{"threshold ξ", []float64{0.5, 0.6, 0.7, 0.8, 0.9, 1},
		func(xi float64) setting { return setting{m: 500, noise: 0.1, xi: xi} }}
}

// run returns a tally for each method and value.
func (s sweep) run(ctx context.Context, methods []method, strangers bool) ([][]tally, error) {
	tallies := make([][]tally, len(methods))
	for _, x := range s.values {
		at := s.at(x)
		at.strangers = strangers
		problems := at.problems()
		for i, m := range methods {
			trials := problems
			if m.slow {
				trials = trials[:slowTrials]
			}
			t, err := m.try(ctx, trials)
			if err != nil {
				return nil, err
			}
			tallies[i] = append(tallies[i], t)
		}
	}
	return tallies, nil
}

func (s sweep) panel(title string, tallies [][]tally, y func(tally) float64) figures.Panel {
	p := figures.Panel{Title: title, XLabel: s.label, X: s.values, Y: make([][]float64, len(tallies))}
	for i, row := range tallies {
		for _, t := range row {
			p.Y[i] = append(p.Y[i], y(t))
		}
	}
	return p
}

func percentMatched(t tally) float64 { return 100 * t.matched() }

func names(methods []method) (all []string) {
	for _, m := range methods {
		all = append(all, m.name)
	}
	return all
}

// synthetic is Exp-2 of Fan et al., their Figures 5 and 6.
func synthetic(ctx context.Context) (string, *figures.Plot, error) {
	methods, sweeps := allMethods(), []sweep{sizeSweep(), noiseSweep(), xiSweep()}
	plot := &figures.Plot{Series: names(methods), Columns: len(sweeps), Panels: make([]figures.Panel, 2*len(sweeps))}
	results := make([][][]tally, len(sweeps))
	for i, s := range sweeps {
		var err error
		if results[i], err = s.run(ctx, methods, false); err != nil {
			return "", nil, err
		}
		times := s.panel("Time for one match, ms", results[i], func(t tally) float64 { return milliseconds(t.meanTime()) })
		times.Log = true
		plot.Panels[i], plot.Panels[len(sweeps)+i] = s.panel("Copies matched, %", results[i], percentMatched), times
	}
	table := figures.Table{{"Method", "Matched at m = 800", "Mean quality there", "Time there", "Matched at 20% noise", "Matched at the worst setting"}}
	for i, m := range methods {
		worst := 1.0
		for _, result := range results {
			for _, t := range result[i] {
				worst = min(worst, t.matched())
			}
		}
		largest, noisiest := results[0][i][len(results[0][i])-1], results[1][i][len(results[1][i])-1]
		table.Add(m.name, figures.Percent(largest.matched()), fmt.Sprintf("%.2f", largest.meanQuality()),
			figures.Duration(largest.meanTime()), figures.Percent(noisiest.matched()), figures.Percent(worst))
	}
	return table.String(), plot, nil
}

// unrelated measures what Fan et al. did not: how often graphs match that have
// nothing to do with each other, and what a bound on path length does about it.
func unrelated(ctx context.Context) (string, *figures.Plot, error) {
	methods, sizes := allMethods(), sizeSweep()
	sizes.values = []float64{100, 200, 400, 800}
	plot := &figures.Plot{Series: names(methods), Columns: 3}
	for i, s := range []sweep{xiSweep(), sizes} {
		tallies, err := s.run(ctx, methods, true)
		if err != nil {
			return "", nil, err
		}
		plot.Panels = append(plot.Panels, s.panel("Unrelated graphs matched, %", tallies, percentMatched))
		if i == 1 {
			plot.Panels = append(plot.Panels, s.panel("Their mean quality, %", tallies, func(t tally) float64 { return 100 * t.meanQuality() }))
		}
	}
	hops := sweep{"longest path", []float64{1, 2, 3, 4, 6, 0},
		func(hops float64) setting { return setting{m: 200, noise: 0.1, xi: 0.75, maxHops: int(hops)} }}
	copies, err := hops.run(ctx, methods[1:2], false)
	if err != nil {
		return "", nil, err
	}
	strangers, err := hops.run(ctx, methods[1:2], true)
	if err != nil {
		return "", nil, err
	}
	table := figures.Table{{"Longest path", "Copies matched", "Their mean qualCard", "Unrelated graphs matched", "Their mean qualCard"}}
	for i, longest := range hops.values {
		name := strconv.Itoa(int(longest))
		if longest == 0 {
			name = "any"
		}
		table.Add(name, figures.Percent(copies[0][i].matched()), fmt.Sprintf("%.2f", copies[0][i].meanQuality()),
			figures.Percent(strangers[0][i].matched()), fmt.Sprintf("%.2f", strangers[0][i].meanQuality()))
	}
	return table.String(), plot, nil
}

// smallProblem is within reach of brute force, and has enough conflicts that the
// best mapping is seldom whole.
func smallProblem(seed int) phom.Problem {
	const n, size = 8, 12
	r := graphtest.Rand(seed)
	p := phom.Problem{
		Pattern: graphtest.Kind{Density: 0.15 + 0.3*r.Float64(), Loops: true}.Graph(r, n),
		Data:    graphtest.Kind{Density: 0.08 + 0.1*r.Float64(), Loops: true}.Graph(r, size),
		Mat:     graphtest.Similarity(r, n, size, 0.5), Xi: 0.3, MaxHops: r.IntN(4),
	}
	for range n {
		p.Weights = append(p.Weights, float64(1+r.IntN(10)))
	}
	return p
}

// optimum sets each p-hom algorithm against brute force.
func optimum(ctx context.Context) (string, *figures.Plot, error) {
	const seeds = 500
	methods := phomMethods()
	var best [seeds][4]float64 // in the order of methods
	parallel.For(seeds, func(seed int) {
		p := graphtest.PHom(smallProblem(seed))
		best[seed][0], best[seed][2] = p.Optimum()
		p.OneToOne = true
		best[seed][1], best[seed][3] = p.Optimum()
	})
	table := figures.Table{{"Algorithm", "Optimal", "Mean share of the optimum", "Worst share"}}
	for i, m := range methods {
		optimal, mean, worst := 0.0, 0.0, 1.0
		for seed := range seeds {
			got, err := m.rate(ctx, smallProblem(seed))
			if err != nil {
				return "", nil, err
			}
			share := got / best[seed][i]
			if share > 1-1e-9 {
				optimal += 1.0 / seeds
			}
			mean, worst = mean+share/seeds, min(worst, share)
		}
		table.Add(m.name, figures.Percent(optimal), fmt.Sprintf("%.1f%%", 100*mean), figures.Percent(worst))
	}
	return table.String(), nil, nil
}
