//go:build unix

// Probe measures what a few requests tell of a copy, and rewrites the tables and the
// plot of docs/probe.md. It needs both sets of the corpus.
//
//	go run ./eval/probe [verdicts] [samples]
package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/eval/internal/figures"
	"github.com/mirrorscope/mirrorscope/eval/internal/pages"
	"github.com/mirrorscope/mirrorscope/eval/internal/process"
	"github.com/mirrorscope/mirrorscope/internal/probe"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
	"github.com/mirrorscope/mirrorscope/matcher"
)

type bench struct{ *process.Bench }

func main() {
	b := bench{new(process.Bench)}
	b.Main("docs/probe.md", 400,
		process.Table{Name: "verdicts", Measure: b.verdicts, Counts: true},
		process.Table{Name: "samples", Measure: b.samples, Counts: true})
}

// samples probes a generated mirror of which a known share of the pages is altered.
func (b bench) samples() (figures.Table, error) {
	const size = 10_000
	ctx, folder := context.Background(), filepath.Join(b.Folder, "original")
	if err := sitetest.New(1, size).Write(folder); err != nil {
		return nil, err
	}
	a, err := crawler.Crawl(ctx, folder, crawler.Options{})
	if err != nil {
		return nil, err
	}
	original := probe.NewOriginal(a)
	table := figures.Table{{"Altered", "Probes that found one", "Intervals that held the share", "Mean interval"}}
	for _, altered := range []int{100, 500, 2000} {
		site := sitetest.New(1, size)
		for _, i := range rand.New(rand.NewPCG(2, 0)).Perm(size)[:altered] {
			site.Edit(i, "begins here today", "has moved to our shop")
		}
		server := pages.Serve(0, pages.In(site))
		found, held, low, high, truth := 0, 0, 0.0, 0.0, float64(altered)/size
		for seed := range b.Runs {
			snap, err := probe.Read(ctx, original, server.URL, crawler.Options{}, probe.Plan{Requests: 100, Seed: uint64(seed + 1)})
			if err != nil {
				return nil, err
			}
			r, err := matcher.Compare(ctx, a, snap, matcher.Options{})
			if err != nil {
				return nil, err
			}
			s := r.Probe.Sample
			if found += min(r.Counts.Changed, 1); s.Low <= truth && truth <= s.High {
				held++
			}
			low, high = low+s.Low/float64(b.Runs), high+s.High/float64(b.Runs)
		}
		server.Close()
		of := " of " + strconv.Itoa(b.Runs)
		table.Add(figures.Percent(truth), strconv.Itoa(found)+of, strconv.Itoa(held)+of, fmt.Sprintf("%.1f%% to %.1f%%", 100*low, 100*high))
	}
	return table, os.RemoveAll(folder)
}
