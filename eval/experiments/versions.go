package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/eval/internal/figures"
	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/matcher/phom"
	"github.com/mirrorscope/mirrorscope/shingle"
	"github.com/mirrorscope/mirrorscope/skeleton"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// corpusSeries returns the version series that eval/corpus/build has made.
func corpusSeries() (found [][]string) {
	home, _ := os.UserHomeDir()
	for _, list := range []string{
		"llvm-13 llvm-14 llvm-15 llvm-16 llvm-19", "clang-13 clang-14 clang-15 clang-16 clang-19",
		"pg-old pg", "gtk2 gtk3", "sourceview-3 sourceview-4", "pangomm-1 pangomm-2",
	} {
		var folders []string
		for name := range strings.FieldsSeq(list) {
			folder := filepath.Join(home, ".cache", "mirrorscope-corpus", name)
			if _, err := os.Stat(folder); err == nil {
				folders = append(folders, folder)
			}
		}
		if len(folders) > 1 {
			found = append(found, folders)
		}
	}
	return found
}

// A series is the versions of one site, the oldest first.
type series []*snapshot.Snapshot

func readSeries(ctx context.Context, folders []string) (series, error) {
	if len(folders) < 2 {
		return nil, fmt.Errorf("the series %s needs a second version, after a comma", folders[0])
	}
	var s series
	for _, folder := range folders {
		site, err := crawler.Crawl(ctx, folder, crawler.Options{})
		if err != nil {
			return nil, err
		}
		s = append(s, site)
	}
	return s, nil
}

// problems sets the oldest skeleton against each later one. As in the paper,
// pages are compared whole, template and all.
func (s series) problems(rule skeleton.Rule, xi float64) []phom.Problem {
	hubs := func(site *snapshot.Snapshot) (*graph.Graph, []shingle.Set) {
		g := site.Graph()
		nodes := skeleton.Select(g, rule)
		sets := make([]shingle.Set, len(nodes))
		for i, v := range nodes {
			sets[i] = shingle.Words(site.Pages[v].Text)
		}
		return g.Induced(nodes), sets
	}
	pattern, patternSets := hubs(s[0])
	var problems []phom.Problem
	for _, later := range s[1:] {
		data, dataSets := hubs(later)
		mat := make(graph.Similarity, pattern.Len())
		for v := range mat {
			for u, set := range dataSets {
				mat[v] = append(mat[v], graph.Match{Node: int32(u), Score: shingle.Jaccard(patternSets[v], set)})
			}
		}
		problems = append(problems, labelled(phom.Problem{Pattern: pattern, Data: data, Mat: mat, Xi: xi}))
	}
	return problems
}

// compared tallies the verdicts of the whole product with its default settings.
func (s series) compared(ctx context.Context) (tally, error) {
	t, start := tally{trials: len(s) - 1}, time.Now()
	for _, later := range s[1:] {
		result, err := matcher.Compare(ctx, s[0], later, matcher.Options{})
		if err != nil {
			return t, err
		}
		if result.Verdict.Related() {
			t.matches++
		}
	}
	t.took = time.Since(start)
	return t, nil
}

// versions is Exp-1 of Fan et al., their Tables 2 and 3.
func versions(ctx context.Context, folders [][]string) (string, *figures.Plot, error) {
	if folders == nil {
		if folders = corpusSeries(); folders == nil {
			fmt.Print("Skipped for want of sites: run eval/corpus/build, or name folders with -series.\n\n")
			return "", nil, nil
		}
	}
	var all []series
	sizes := figures.Table{{"Oldest version", "Later versions", "Pages", "Links", "Skeleton at α = 0.2"}}
	header := []string{"Skeleton, ξ", "Method"}
	for _, list := range folders {
		s, err := readSeries(ctx, list)
		if err != nil {
			return "", nil, err
		}
		name, g := filepath.Base(list[0]), s[0].Graph()
		sizes.Add(name, strconv.Itoa(len(s)-1), strconv.Itoa(g.Len()), strconv.Itoa(g.Size()),
			strconv.Itoa(len(skeleton.Select(g, skeleton.Rule{Alpha: 0.2}))))
		all, header = append(all, s), append(header, name)
	}
	rows, err := matchVersions(ctx, all)
	table := append(figures.Table{append(header, "All", "Mean time")}, rows...)
	return sizes.String() + "\n" + table.String(), nil, err
}

func matchVersions(ctx context.Context, all []series) (table figures.Table, err error) {
	for _, setup := range []struct {
		name string
		rule skeleton.Rule
		xi   float64
	}{
		{"α = 0.2, 0.75", skeleton.Rule{Alpha: 0.2}, 0.75},
		{"top 20, 0.75", skeleton.Rule{TopK: 20}, 0.75},
		{"top 20, 0.3", skeleton.Rule{TopK: 20}, 0.3},
	} {
		problems := make([][]phom.Problem, len(all))
		for i, s := range all {
			problems[i] = s.problems(setup.rule, setup.xi)
		}
		for _, m := range allMethods() {
			row, err := versionRow(len(all), func(i int) (tally, error) { return m.try(ctx, problems[i]) })
			if err != nil {
				return nil, err
			}
			table.Add(slices.Insert(row, 0, setup.name, m.name)...)
			setup.name = ""
		}
	}
	row, err := versionRow(len(all), func(i int) (tally, error) { return all[i].compared(ctx) })
	table.Add(slices.Insert(row, 0, "all pages", "`compare`")...)
	return table, err
}

func versionRow(n int, try func(series int) (tally, error)) (cells []string, err error) {
	var total tally
	for i := range n {
		t, err := try(i)
		if err != nil {
			return nil, err
		}
		cells = append(cells, strconv.Itoa(t.matches))
		total.trials, total.matches, total.took = total.trials+t.trials, total.matches+t.matches, total.took+t.took
	}
	return append(cells, fmt.Sprintf("%d of %d", total.matches, total.trials), figures.Duration(total.meanTime())), nil
}
