//go:build unix

package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/eval/internal/figures"
	"github.com/mirrorscope/mirrorscope/eval/internal/pages"
	"github.com/mirrorscope/mirrorscope/internal/probe"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

var budgets = []float64{10, 20, 40, 70, 100}

// A method reads a copy in about so many requests.
type method struct {
	name string
	read func(ctx context.Context, a *probe.Original, url string, requests int) (*snapshot.Snapshot, error)
}

var methods = []method{
	{"--probe", func(ctx context.Context, a *probe.Original, url string, requests int) (*snapshot.Snapshot, error) {
		return probe.Read(ctx, a, url, crawler.Options{}, probe.Plan{Requests: requests, Seed: 1})
	}},
	{"Uniform sample", uniform},
	{"--max-pages", func(ctx context.Context, _ *probe.Original, url string, requests int) (*snapshot.Snapshot, error) {
		return crawler.Crawl(ctx, url, crawler.Options{MaxPages: requests})
	}},
}

// uniform asks for random pages of the original by their own paths, and is judged as a probe is.
func uniform(ctx context.Context, a *probe.Original, url string, requests int) (*snapshot.Snapshot, error) {
	return crawler.Probe(ctx, url, crawler.Options{}, requests, func(s *crawler.Session) snapshot.Probe {
		p := snapshot.Probe{Original: a.Source, OriginalTaken: a.Taken, Population: len(a.Pages)}
		for _, v := range rand.New(rand.NewPCG(1, 0)).Perm(len(a.Pages)) {
			path := a.Pages[v].Path
			switch sight := s.Visit(path); {
			case sight.Unasked:
				return p
			case sight.Page != nil:
				p.Leads = append(p.Leads, snapshot.Lead{Original: path, Found: sight.Page.Path, Foreseen: true})
			default:
				p.Absent = append(p.Absent, path)
			}
			p.Sample = append(p.Sample, snapshot.Unit{Kind: snapshot.PageUnit, Path: path})
		}
		return p
	})
}

// largePairs returns the rows of the corpus whose second site is a folder of 500 pages or more.
func (b bench) largePairs() (pairs [][]string, err error) {
	for _, name := range []string{"pairs.tsv", "more-pairs.tsv"} {
		table, err := os.ReadFile(filepath.Join("eval", "corpus", name))
		if err != nil {
			return nil, err
		}
		for line := range strings.Lines(string(table)) {
			if row := strings.Split(line, "\t"); len(row) > 2 && line[0] != '#' {
				if origins, _ := os.ReadFile(filepath.Join(b.Corpus, row[1]+".origin.tsv")); strings.Count(string(origins), "\n") >= 500 {
					pairs = append(pairs, row)
				}
			}
		}
	}
	return pairs, nil
}

func (b bench) verdicts() (figures.Table, error) {
	pairs, err := b.largePairs()
	if err != nil {
		return nil, err
	}
	panels := []figures.Panel{{Title: "Right verdict, %"}, {Title: "Rightly related or not, %"}}
	counts := make([][2][]int, len(methods))
	for m := range counts {
		counts[m] = [2][]int{make([]int, len(budgets)), make([]int, len(budgets))}
	}
	for _, pair := range pairs {
		if err := b.judge(pair, counts); err != nil {
			return nil, fmt.Errorf("%s and %s: %w", pair[0], pair[1], err)
		}
	}
	plot, table := figures.Plot{Columns: 2, Panels: panels}, figures.Table{{fmt.Sprintf("Right verdicts, of %d", len(pairs))}}
	for _, n := range budgets {
		table[0] = append(table[0], fmt.Sprint(n, " requests"))
	}
	for m, method := range methods {
		row := []string{method.name}
		for i := range panels {
			var shares []float64
			for _, n := range counts[m][i] {
				shares = append(shares, 100*float64(n)/float64(len(pairs)))
			}
			panels[i].XLabel, panels[i].X, panels[i].Y = "Requests", budgets, append(panels[i].Y, shares)
		}
		for _, n := range counts[m][0] {
			row = append(row, strconv.Itoa(n))
		}
		plot.Series, table = append(plot.Series, method.name), append(table, row)
	}
	return table, os.WriteFile(filepath.Join("docs", "plots", "probe.svg"), []byte(plot.SVG()), 0o644)
}

// judge counts, for each method and budget, whether a pair gets an accepted verdict, and the right side.
func (b bench) judge(pair []string, counts [][2][]int) error {
	ctx, accepted := context.Background(), strings.Split(pair[2], ",")
	a, err := crawler.Crawl(ctx, filepath.Join(b.Corpus, pair[0]), crawler.Options{})
	if err != nil {
		return err
	}
	server := pages.Serve(0, func(path string) (string, bool) {
		body, err := os.ReadFile(filepath.Join(b.Corpus, pair[1], filepath.Clean("/"+path)))
		return string(body), err == nil && strings.HasSuffix(path, ".html")
	})
	defer server.Close()
	original := probe.NewOriginal(a)
	for m, method := range methods {
		for i, requests := range budgets {
			snap, err := method.read(ctx, original, server.URL, int(requests))
			if err != nil {
				return err
			}
			r, err := matcher.Compare(ctx, a, snap, matcher.Options{})
			if err != nil {
				return err
			}
			right := slices.Contains(accepted, string(r.Verdict))
			if right {
				counts[m][0][i]++
			}
			if right || r.Verdict.Related() && matcher.Verdict(accepted[0]).Related() {
				counts[m][1][i]++
			}
		}
	}
	return nil
}
