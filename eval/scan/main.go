//go:build unix

// Scan measures `mirrorscope scan` on real and generated sites, alone and with a
// fleet, and rewrites the tables of docs/scaling.md.
//
//	go run ./eval/scan [corpus] [generated] [workers] [coordinator]
package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"

	"github.com/mirrorscope/mirrorscope/eval/internal/process"
	"github.com/mirrorscope/mirrorscope/internal/record"
)

type bench struct{ *process.Bench }

func main() {
	b := bench{new(process.Bench)}
	b.Main("docs/scaling.md", 3,
		process.Table{Name: "corpus", Measure: b.corpus},
		process.Table{Name: "generated", Measure: b.generated},
		process.Table{Name: "workers", Measure: b.workers},
		process.Table{Name: "coordinator", Measure: b.coordinator},
	)
}

// scan returns the command that scans the sources.
func (b bench) scan(sources []string, flags ...string) ([]string, error) {
	list, err := os.CreateTemp(b.Folder, "*.txt")
	if err != nil {
		return nil, err
	}
	defer list.Close()
	_, err = list.WriteString(strings.Join(sources, "\n"))
	return append([]string{b.Binary, "scan", "--from", list.Name(), "--format", "json", "--store", b.Store()}, flags...), err
}

// A pair is the names of two sites, in order.
type pair [2]string

func pairOf(a, b string) pair { return pair{min(a, b), max(a, b)} }

// findings returns what a scan printed, and its related pairs.
func findings(c process.Cost) (scan record.Scan, related map[pair]bool, err error) {
	err, related = json.Unmarshal(c.Output, &scan), map[pair]bool{}
	for _, p := range scan.Pairs {
		if p.Verdict.Related() {
			related[pairOf(filepath.Base(p.A), filepath.Base(p.B))] = true
		}
	}
	return scan, related, err
}
