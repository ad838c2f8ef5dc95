//go:build unix

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"

	"github.com/mirrorscope/mirrorscope/eval/internal/figures"
	"github.com/mirrorscope/mirrorscope/eval/internal/process"
)

type bench struct{ *process.Bench }

func verdict(c process.Cost) string {
	word := regexp.MustCompile(`\w+`).FindString(string(c.Output))
	return word
}

func (b bench) floor(x, y string) []string { return []string{os.Args[0], floorFlag, x, y} }

func (b bench) compare(x, y string) []string {
	return []string{b.Binary, "compare", x, y, "--no-store"}
}

func (b bench) realSites() (figures.Table, error) {
	site := func(name string) string { return filepath.Join(b.Corpus, name) }
	copied := filepath.Join(b.Folder, "jdk-copy")
	if err := os.CopyFS(copied, os.DirFS(site("jdk"))); err != nil {
		return nil, fmt.Errorf("%w; run eval/corpus/build first", err)
	}
	table := figures.Table{{"Comparison", "Verdict", "Floor", "Time", "Of the floor", "Memory", "With the store", "Memory then"}}
	for _, pair := range [][2]string{{site("pg-old"), site("pg")}, {site("jdk"), copied}, {site("jdk"), site("jdk-spun")}} {
		x, y := pair[0], pair[1]
		costs, err := b.SideBySide(b.floor(x, y), b.compare(x, y), []string{b.Binary, "compare", x, y, "--store", b.Store()})
		if err != nil {
			return nil, err
		}
		floor, plain, stored := costs[0], costs[1], costs[2]
		table.Add(fmt.Sprintf("`%s`, `%s`", filepath.Base(x), filepath.Base(y)), verdict(plain), figures.Duration(floor.Time),
			figures.Duration(plain.Time), plain.Times(floor), plain.Memory(), stored.Times(plain), stored.Memory())
	}
	return table, nil
}

func (b bench) scale() (figures.Table, error) {
	table := figures.Table{{"Copy", "Verdict", "10,000 pages", "100,000 pages", "Time", "Memory"}}
	for _, kind := range []copyKind{edited, spun} {
		var commands [][]string
		for _, pages := range []int{10_000, 100_000} {
			x, y, err := b.generate(manual(pages), kind)
			if err != nil {
				return nil, err
			}
			commands = append(commands, b.compare(x, y))
		}
		costs, err := b.SideBySide(commands...)
		if err != nil {
			return nil, err
		}
		small, large := costs[0], costs[1]
		table.Add(string(kind), verdict(large), figures.Duration(small.Time)+", "+small.Memory(),
			figures.Duration(large.Time)+", "+large.Memory(), large.Times(small), fmt.Sprintf("%.2f ×", large.MiB/small.MiB))
	}
	return table, nil
}

func (b bench) hardShapes() (figures.Table, error) {
	table := figures.Table{{"Site", "Verdict", "Floor", "Time", "Of the floor", "Memory"}}
	for _, s := range []shape{nearlyIdentical(20_000), star(100_000), hugePage(50_000_000), chain(50_000)} {
		x, y, err := b.generate(s, edited)
		if err != nil {
			return nil, err
		}
		costs, err := b.SideBySide(b.floor(x, y), b.compare(x, y))
		if err != nil {
			return nil, err
		}
		table.Add(s.name, verdict(costs[1]), figures.Duration(costs[0].Time), figures.Duration(costs[1].Time), costs[1].Times(costs[0]), costs[1].Memory())
	}
	return table, nil
}
