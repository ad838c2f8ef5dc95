//go:build unix

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/mirrorscope/mirrorscope/eval/internal/figures"
)

type bench struct {
	corpus, scratch, binary string
	runs                    int
}

// A cost is what one process took.
type cost struct {
	time    time.Duration
	mib     float64
	verdict string
}

func (c cost) times(other cost) string {
	return fmt.Sprintf("%.2f ×", c.time.Seconds()/other.time.Seconds())
}

func (c cost) memory() string { return fmt.Sprintf("%.0f MiB", c.mib) }

func (b bench) store() string { return filepath.Join(b.scratch, "store.db") }

func (b bench) floor(x, y string) []string { return []string{os.Args[0], "-floor", x, y} }

func (b bench) compare(x, y string) []string {
	return []string{b.binary, "compare", x, y, "--no-store"}
}

// sideBySide runs the commands in turn, again and again, so that whatever else
// the machine does slows them alike, and returns the median cost of each. The
// first turn only warms the file cache.
func (b bench) sideBySide(commands ...[]string) ([]cost, error) {
	costs := make([][]cost, len(commands))
	for range b.runs + 1 {
		for i, command := range commands {
			if err := os.RemoveAll(b.store()); err != nil {
				return nil, err
			}
			c, err := measure(command)
			if err != nil {
				return nil, err
			}
			costs[i] = append(costs[i], c)
		}
	}
	medians := make([]cost, len(commands))
	for i, all := range costs {
		all = all[1:]
		slices.SortFunc(all, func(x, y cost) int { return int(x.time - y.time) })
		medians[i] = all[len(all)/2]
	}
	return medians, nil
}

func measure(command []string) (cost, error) {
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Stderr = os.Stderr
	start := time.Now()
	out, err := cmd.Output()
	if err != nil {
		return cost{}, fmt.Errorf("%s: %w", strings.Join(command, " "), err)
	}
	c := cost{time: time.Since(start)}
	c.verdict, _, _ = strings.Cut(string(out), ":")
	if usage, ok := cmd.ProcessState.SysUsage().(*syscall.Rusage); ok {
		c.mib = float64(usage.Maxrss) / 1024
		if runtime.GOOS == "darwin" { // which counts bytes
			c.mib /= 1024
		}
	}
	return c, nil
}

func (b bench) realSites() (figures.Table, error) {
	site := func(name string) string { return filepath.Join(b.corpus, name) }
	copied := filepath.Join(b.scratch, "jdk-copy")
	if err := os.CopyFS(copied, os.DirFS(site("jdk"))); err != nil {
		return nil, fmt.Errorf("%w; run eval/corpus/build first", err)
	}
	table := figures.Table{{"Comparison", "Verdict", "Floor", "Time", "Of the floor", "Memory", "With the store", "Memory then"}}
	for _, pair := range [][2]string{{site("pg-old"), site("pg")}, {site("jdk"), copied}, {site("jdk"), site("jdk-spun")}} {
		x, y := pair[0], pair[1]
		costs, err := b.sideBySide(b.floor(x, y), b.compare(x, y), []string{b.binary, "compare", x, y, "--store", b.store()})
		if err != nil {
			return nil, err
		}
		floor, plain, stored := costs[0], costs[1], costs[2]
		table.Add(fmt.Sprintf("`%s`, `%s`", filepath.Base(x), filepath.Base(y)), plain.verdict, figures.Duration(floor.time),
			figures.Duration(plain.time), plain.times(floor), plain.memory(), stored.times(plain), stored.memory())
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
		costs, err := b.sideBySide(commands...)
		if err != nil {
			return nil, err
		}
		small, large := costs[0], costs[1]
		table.Add(string(kind), large.verdict, figures.Duration(small.time)+", "+small.memory(),
			figures.Duration(large.time)+", "+large.memory(), large.times(small), fmt.Sprintf("%.2f ×", large.mib/small.mib))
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
		costs, err := b.sideBySide(b.floor(x, y), b.compare(x, y))
		if err != nil {
			return nil, err
		}
		table.Add(s.name, costs[1].verdict, figures.Duration(costs[0].time), figures.Duration(costs[1].time), costs[1].times(costs[0]), costs[1].memory())
	}
	return table, nil
}
