//go:build unix

package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/eval/internal/figures"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
)

// copyStep makes one generated site in ten a copy.
const copyStep = 10

// A tally counts how many of some pairs a scan called related.
type tally struct{ found, all int }

func (t tally) with(found bool) tally {
	if t.all++; found {
		t.found++
	}
	return t
}

func (t tally) String() string { return phrase.Number(t.found) + " of " + phrase.Number(t.all) }

// labelled reads a table of pairs, and tells for each whether it is related.
func (b bench) labelled(name string) (sources []string, labels map[pair]bool, err error) {
	text, err := os.ReadFile(filepath.Join("eval", "corpus", name))
	labels = map[pair]bool{}
	for line := range strings.Lines(string(text)) {
		if cells := strings.Split(line, "\t"); line[0] != '#' && len(cells) > 2 {
			labels[pairOf(cells[0], cells[1])] = cells[2] != "unrelated"
			sources = append(sources, filepath.Join(b.Corpus, cells[0]), filepath.Join(b.Corpus, cells[1]))
		}
	}
	slices.Sort(sources)
	return slices.Compact(sources), labels, err
}

func (b bench) corpus() (figures.Table, error) {
	table := figures.Table{{"Set", "Sites", "Pairs compared", "Related pairs found", "Strangers called related", "Time", "Memory"}}
	for _, set := range [][2]string{{"First", "pairs.tsv"}, {"Second", "more-pairs.tsv"}} {
		sources, labels, err := b.labelled(set[1])
		command, listErr := b.scan(sources)
		if err := errors.Join(err, listErr); err != nil {
			return nil, err
		}
		costs, err := b.SideBySide(command)
		if err != nil {
			return nil, err
		}
		scan, related, err := findings(costs[0])
		if err != nil || len(scan.Failed) > 0 {
			return nil, errors.Join(err, fmt.Errorf("failed: %v; run eval/corpus/build first", scan.Failed))
		}
		byLabel := map[bool]tally{}
		for p, label := range labels {
			if byLabel[label] = byLabel[label].with(related[p]); related[p] != label {
				fmt.Println("wrong:", p)
			}
		}
		possible := scan.Sites * (scan.Sites - 1) / 2
		table.Add(set[0], fmt.Sprint(scan.Sites), fmt.Sprintf("%v (%s)", tally{scan.Compared, possible}, figures.Percent(float64(scan.Compared)/float64(possible))),
			byLabel[true].String(), byLabel[false].String(), figures.Duration(costs[0].Time), costs[0].Memory())
	}
	return table, nil
}

// plant writes the members and returns the command that scans them.
func (b bench) plant(members []sitetest.Member) ([]string, error) {
	sources, errs := make([]string, len(members)), make([]error, len(members))
	parallel.For(len(members), func(i int) {
		sources[i] = filepath.Join(b.Folder, fmt.Sprint(len(members)), members[i].Name)
		errs[i] = members[i].Site().Write(sources[i])
	})
	command, err := b.scan(sources)
	return command, errors.Join(append(errs, err)...)
}

func (b bench) generated() (figures.Table, error) {
	populations := [][]sitetest.Member{sitetest.Population(1000, copyStep), sitetest.Population(10_000, copyStep)}
	var commands [][]string
	for _, members := range populations {
		command, err := b.plant(members)
		if err != nil {
			return nil, err
		}
		commands = append(commands, command)
	}
	costs, err := b.SideBySide(commands...)
	if err != nil {
		return nil, err
	}
	table := figures.Table{{"Sites", "Pages", "Pairs compared", "Copies found", "Other pairs called related", "Time", "Processor time", "Memory", "Store"}}
	for i, members := range populations {
		scan, related, err := findings(costs[i])
		if err != nil {
			return nil, err
		}
		var planted tally
		pages, c := 0, costs[i]
		for j, m := range members {
			if pages += scan.Snapshots[j].Pages; m.Original == "" {
				continue
			}
			found := related[pairOf(m.Name, m.Original)]
			if planted = planted.with(found); !found {
				fmt.Println("missed:", m.Kind, m.Name, "of", m.Original)
			}
		}
		table.Add(phrase.Number(scan.Sites), phrase.Number(pages), phrase.Number(scan.Compared), planted.String(), fmt.Sprint(len(related)-planted.found),
			figures.Duration(c.Time), figures.Duration(c.CPU), c.Memory(), fmt.Sprintf("%.0f MiB", c.StoreMiB))
	}
	small, large := costs[0], costs[1]
	ratio := func(x, y float64) string { return fmt.Sprintf("%.2f ×", y/x) }
	table.Add("Ratio", "", "", "", "", large.Times(small), ratio(small.CPU.Seconds(), large.CPU.Seconds()), ratio(small.MiB, large.MiB), ratio(small.StoreMiB, large.StoreMiB))
	return table, nil
}
