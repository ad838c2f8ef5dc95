// Command mcs times `mirrorscope graph mcs` on pairs of LAD files, one process
// for each pair, with RRSplit and with McSplit. It checks each mapping, and its
// size against a table of known answers.
//
//	go run ./eval/mcs [-page docs/experiments.md] TABLE FOLDER
//
// TABLE is tab-separated with a header line. Its columns are the two files, as
// paths below FOLDER, the size, and optionally the seconds of another program.
package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/mirrorscope/mirrorscope/eval/internal/figures"
	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/testkit/graphtest"
)

func main() {
	var b bench
	flag.StringVar(&b.binary, "binary", "", "the mirrorscope to time; by default it is built")
	flag.DurationVar(&b.limit, "limit", 10*time.Second, "the most time for one pair")
	page := flag.String("page", "", "a page in which to update the totals")
	flag.Parse()
	if flag.NArg() != 2 {
		fmt.Fprintln(os.Stderr, "usage: mcs [flags] TABLE FOLDER")
		flag.PrintDefaults()
		os.Exit(2)
	}
	b.folder = flag.Arg(1)
	if err := b.run(flag.Arg(0), *page); err != nil {
		fmt.Fprintln(os.Stderr, "mcs:", err)
		os.Exit(1)
	}
}

type bench struct {
	binary, folder string
	limit          time.Duration
}

type pair struct {
	a, b      string
	size      int
	reference time.Duration
}

func readPairs(table string) ([]pair, error) {
	text, err := os.ReadFile(table)
	if err != nil {
		return nil, err
	}
	var pairs []pair
	for i, line := range strings.Split(strings.TrimSpace(string(text)), "\n")[1:] {
		cells := append(strings.Split(strings.TrimSpace(line), "\t"), "", "", "")
		size, err := strconv.Atoi(cells[2])
		if err != nil {
			return nil, fmt.Errorf("%s, line %d: expected two files and a size, with tabs between", table, i+2)
		}
		reference, _ := time.ParseDuration(cells[3] + "s") // the column is optional
		pairs = append(pairs, pair{cells[0], cells[1], size, reference})
	}
	if len(pairs) == 0 {
		return nil, fmt.Errorf("%s lists no pairs below its header", table)
	}
	return pairs, nil
}

// A total sums up one program's runs.
type total struct {
	solved        int
	time, slowest time.Duration
}

func (t *total) add(took time.Duration, solved bool) string {
	t.time, t.slowest = t.time+took, max(t.slowest, took)
	if !solved {
		return "out of time"
	}
	t.solved++
	return figures.Duration(took)
}

func (b bench) run(table, page string) error {
	pairs, err := readPairs(table)
	if err != nil {
		return err
	}
	if b.binary == "" {
		scratch, err := os.MkdirTemp("", "mirrorscope-mcs")
		if err != nil {
			return err
		}
		defer os.RemoveAll(scratch)
		b.binary = filepath.Join(scratch, "mirrorscope.exe")
		if out, err := exec.Command("go", "build", "-o", b.binary, "./cmd/mirrorscope").CombinedOutput(); err != nil {
			return fmt.Errorf("building from the root of the repository: %w: %s", err, out)
		}
	}
	const row = "%-70s %5v %12s %12s %12s\n"
	programs, totals := []string{"RRSplit", "McSplit", "Reference"}, make([]total, 3)
	fmt.Printf(row, "Pair", "Size", programs[0], programs[1], programs[2])
	for _, p := range pairs {
		var cells [2]string
		for i := range cells {
			took, solved, err := b.solve(p, strings.ToLower(programs[i]))
			if err != nil {
				return fmt.Errorf("%s on %s and %s: %w", programs[i], p.a, p.b, err)
			}
			cells[i] = totals[i].add(took, solved)
		}
		fmt.Printf(row, p.a+" "+p.b, p.size, cells[0], cells[1], totals[2].add(p.reference, true))
	}
	summary := figures.Table{{"Program", "Pairs solved", "Total time", "Slowest pair"}}
	for i, t := range totals {
		if t.time > 0 {
			summary.Add(programs[i], fmt.Sprintf("%d of %d", t.solved, len(pairs)), figures.Duration(t.time), figures.Duration(t.slowest))
		}
	}
	text := fmt.Sprintf("%s\nA pair is given up, and counted, at %v. Measured on %s.", summary, b.limit, figures.Machine())
	fmt.Printf("\n%s\n", text)
	if page == "" {
		return nil
	}
	return figures.Update(page, "mcs", text)
}

// solve runs one process, and returns an error if its answer is wrong.
func (b bench) solve(p pair, algorithm string) (took time.Duration, solved bool, err error) {
	files := []string{filepath.Join(b.folder, p.a), filepath.Join(b.folder, p.b)}
	cmd := exec.Command(b.binary, append([]string{"graph", "mcs", "--input", "lad", "--undirected", "--format", "json",
		"--algorithm", algorithm, "--timeout", b.limit.String()}, files...)...)
	cmd.Stderr = os.Stderr
	start := time.Now()
	out, err := cmd.Output()
	took = time.Since(start)
	var answer struct {
		Size    int
		Optimal bool
		Mapping [][2]string
	}
	if err != nil {
		return took, false, err
	}
	if err := json.Unmarshal(out, &answer); err != nil {
		return took, false, err
	}
	if answer.Size != len(answer.Mapping) || answer.Size > p.size || answer.Optimal && answer.Size < p.size {
		return took, false, fmt.Errorf("size %d with %d pairs mapped, want %d", answer.Size, len(answer.Mapping), p.size)
	}
	return took, answer.Optimal, checkMapping(files, answer.Mapping)
}

func checkMapping(files []string, pairs [][2]string) error {
	var graphs [2]*graph.Graph
	for i, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			return err
		}
		if graphs[i], err = graph.Read(bytes.NewReader(text), graph.LAD); err != nil {
			return err
		}
	}
	m := graph.NewMapping(graphs[0].Len())
	for _, p := range pairs {
		v, u := graphtest.Node(graphs[0], p[0]), graphtest.Node(graphs[1], p[1])
		if v == graph.None || u == graph.None || m[v] != graph.None {
			return errors.New("the mapping names a node twice, or one that does not exist")
		}
		m[v] = u
	}
	return graphtest.CheckSubgraph(graphs[0].Undirected(), graphs[1].Undirected(), m, true)
}
