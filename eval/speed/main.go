//go:build unix

// Speed measures `compare` and `crawl` beside programs that only tokenize or
// fetch the same pages, and rewrites the tables of docs/performance.md.
//
//	eval/corpus/build pg-old pg jdk jdk-spun
//	go run ./eval/speed [real] [scale] [shapes] [crawl]
package main

import (
	"fmt"
	"os"

	"github.com/mirrorscope/mirrorscope/eval/internal/process"
)

// With one of these as its first argument, this program is what is measured against.
const floorFlag, fetchFlag = "-floor", "-fetch"

func main() {
	rivals := map[string]func([]string) error{floorFlag: floor, fetchFlag: fetch}
	if len(os.Args) > 1 && rivals[os.Args[1]] != nil {
		if err := rivals[os.Args[1]](os.Args[2:]); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
		return
	}
	b := bench{new(process.Bench)}
	b.Main("docs/performance.md", 5,
		process.Table{Name: "real", Measure: b.realSites},
		process.Table{Name: "scale", Measure: b.scale},
		process.Table{Name: "shapes", Measure: b.hardShapes},
		process.Table{Name: "crawl", Measure: b.crawling},
	)
}
