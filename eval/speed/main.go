//go:build unix

// Speed measures `mirrorscope compare` beside a program that only tokenizes the
// same pages, and rewrites the tables of docs/performance.md.
//
//	eval/corpus/build pg-old pg jdk jdk-spun
//	go run ./eval/speed
package main

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/mirrorscope/mirrorscope/eval/internal/figures"
)

func main() {
	home, _ := os.UserHomeDir()
	corpus := flag.String("corpus", filepath.Join(home, ".cache", "mirrorscope-corpus"), "the `folder` that eval/corpus/build filled")
	page := flag.String("page", "docs/performance.md", "the `file` to update; empty for none")
	runs := flag.Int("runs", 5, "how often to run each command")
	only := flag.String("only", "", "measure one `table`: real, scale or shapes")
	asFloor := flag.Bool("floor", false, "be the floor: tokenize the pages in the folders given as arguments")
	flag.Parse()
	var err error
	if *asFloor {
		err = floor(flag.Args())
	} else {
		err = run(*corpus, *page, *only, *runs)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "speed:", err)
		os.Exit(1)
	}
}

func run(corpus, page, only string, runs int) error {
	scratch, err := os.MkdirTemp("", "mirrorscope-speed")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	b := bench{corpus: corpus, scratch: scratch, binary: filepath.Join(scratch, "mirrorscope"), runs: runs}
	if out, err := exec.Command("go", "build", "-o", b.binary, "./cmd/mirrorscope").CombinedOutput(); err != nil {
		return fmt.Errorf("building (run this from the project's root): %w\n%s", err, out)
	}
	for _, table := range []struct {
		name    string
		measure func() (figures.Table, error)
	}{{"real", b.realSites}, {"scale", b.scale}, {"shapes", b.hardShapes}} {
		if only != "" && only != table.name {
			continue
		}
		rows, err := table.measure()
		if err != nil {
			return err
		}
		text := fmt.Sprintf("%s\nMedians of %d runs on %s.\n", rows, runs, figures.Machine())
		fmt.Println(text)
		if page == "" {
			continue
		}
		if err := figures.Update(page, table.name, text); err != nil {
			return err
		}
	}
	return nil
}
