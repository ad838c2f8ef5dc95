//go:build unix

// Package process measures whole runs of the mirrorscope binary.
package process

import (
	"cmp"
	"flag"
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

// A Bench is a fresh build of the binary, in a scratch folder.
type Bench struct {
	// Before, if set, is called ahead of each run, outside its time.
	Before         func() error
	Binary, Folder string
	// Corpus is the folder that eval/corpus/build filled.
	Corpus string
	Runs   int
}

// A Table is one measurement, and the name of its place in a page.
type Table struct {
	Name    string
	Measure func() (figures.Table, error)
	// Counts marks a table whose figures do not depend on the machine.
	Counts bool
}

// Main is a measuring program: it reads the flags, sets the bench up, and
// writes each table to standard output and into the page.
func (b *Bench) Main(page string, runs int, tables ...Table) {
	home, _ := os.UserHomeDir()
	flag.StringVar(&b.Corpus, "corpus", filepath.Join(home, ".cache", "mirrorscope-corpus"), "the `folder` that eval/corpus/build filled")
	flag.StringVar(&page, "page", page, "the `file` to update; empty for none")
	flag.IntVar(&b.Runs, "runs", runs, "how often to run each command")
	flag.Parse()
	if flag.NArg() > 0 {
		tables = slices.DeleteFunc(tables, func(t Table) bool { return !slices.Contains(flag.Args(), t.Name) })
	}
	if b.Runs < 1 || len(tables) < flag.NArg() {
		fmt.Fprintln(os.Stderr, "-runs must be positive, and the arguments must name tables that the page has")
		os.Exit(2)
	}
	if err := b.run(page, tables); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func (b *Bench) run(page string, tables []Table) (err error) {
	if b.Folder, err = os.MkdirTemp("", "mirrorscope-eval-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.Folder)
	b.Binary = filepath.Join(b.Folder, "mirrorscope")
	if out, err := exec.Command("go", "build", "-o", b.Binary, "./cmd/mirrorscope").CombinedOutput(); err != nil {
		return fmt.Errorf("building (run this from the project's root): %w\n%s", err, out)
	}
	for _, table := range tables {
		rows, err := table.Measure()
		if err != nil {
			return err
		}
		text := rows.String()
		if !table.Counts {
			text += fmt.Sprintf("\nMedians of %d runs on %s.\n", b.Runs, figures.Machine())
		}
		if fmt.Println(text); page == "" {
			continue
		}
		if err := figures.Update(page, table.Name, text); err != nil {
			return err
		}
	}
	return nil
}

// Output is a folder for what a command writes. It is empty at the start of each run.
func (b *Bench) Output() string { return filepath.Join(b.Folder, "output") }

// Store is a store in Output.
func (b *Bench) Store() string { return filepath.Join(b.Output(), "store.db") }

// A Cost is what one process took, and what it printed.
type Cost struct {
	Time, CPU time.Duration
	// MiB is the peak resident size, and StoreMiB the disk space that Store takes.
	MiB, StoreMiB float64
	Output        []byte
}

// Times gives the time as a multiple of another's.
func (c Cost) Times(other Cost) string {
	return fmt.Sprintf("%.2f ×", c.Time.Seconds()/other.Time.Seconds())
}

// Memory gives the peak resident size.
func (c Cost) Memory() string { return fmt.Sprintf("%.0f MiB", c.MiB) }

// SideBySide runs the commands in turn, again and again, so that whatever else
// the machine does slows them alike, and returns the median cost of each. The
// first turn only warms the file cache.
func (b *Bench) SideBySide(commands ...[]string) ([]Cost, error) {
	syscall.Sync() // the writing of generated sites would fall into the runs
	costs := make([][]Cost, len(commands))
	for range b.Runs + 1 {
		for i, command := range commands {
			c, err := b.measure(command)
			if err != nil {
				return nil, fmt.Errorf("%.200s: %w", strings.Join(command, " "), err)
			}
			costs[i] = append(costs[i], c)
		}
	}
	medians := make([]Cost, len(commands))
	for i, all := range costs {
		all = all[1:]
		slices.SortFunc(all, func(x, y Cost) int { return cmp.Compare(x.Time, y.Time) })
		medians[i] = all[len(all)/2]
	}
	return medians, nil
}

func (b *Bench) measure(command []string) (Cost, error) {
	if err := cmp.Or(os.RemoveAll(b.Output()), os.Mkdir(b.Output(), 0o755)); err != nil {
		return Cost{}, err
	}
	if b.Before != nil {
		if err := b.Before(); err != nil {
			return Cost{}, err
		}
	}
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Stderr = os.Stderr
	start := time.Now()
	out, err := cmd.Output()
	if err != nil {
		return Cost{}, err
	}
	c := Cost{Time: time.Since(start), CPU: cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime(), Output: out}
	if usage, ok := cmd.ProcessState.SysUsage().(*syscall.Rusage); ok {
		c.MiB = float64(usage.Maxrss) / 1024
		if runtime.GOOS == "darwin" { // which counts bytes
			c.MiB /= 1024
		}
	}
	var file syscall.Stat_t
	if syscall.Stat(b.Store(), &file) == nil {
		c.StoreMiB = float64(file.Blocks) * 512 / (1 << 20)
	}
	return c, nil
}
