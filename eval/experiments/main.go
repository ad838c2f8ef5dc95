// Command experiments repeats the experiments of the papers behind the matchers,
// prints the results, and writes them into docs/experiments.md with their plots.
//
//	go run ./eval/experiments [-only NAME,...] [-series OLDEST,NEWER,...]...
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/eval/internal/figures"
)

// An experiment returns its tables in Markdown, or nothing if it was skipped.
type experiment struct {
	name string
	run  func(context.Context) (text string, plot *figures.Plot, err error)
}

func main() {
	var given [][]string
	page := flag.String("page", filepath.Join("docs", "experiments.md"), "the page to update; empty to print only")
	only := flag.String("only", "", "the experiments to run, with commas between; by default all")
	flag.Func("series", "the folders of a site's versions, oldest first, with commas between; may be repeated", func(list string) error {
		given = append(given, strings.Split(list, ","))
		return nil
	})
	flag.Parse()
	all := []experiment{
		{"synthetic", synthetic},
		{"unrelated", unrelated},
		{"optimum", optimum},
		{"versions", func(ctx context.Context) (string, *figures.Plot, error) { return versions(ctx, given) }},
		{"homeomorphism", homeomorphism},
		{"refinement", refinement},
	}
	if err := run(context.Background(), all, *only, *page); err != nil {
		fmt.Fprintln(os.Stderr, "experiments:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, all []experiment, only, page string) error {
	var names []string
	for _, e := range all {
		names = append(names, e.name)
	}
	chosen := names
	if only != "" {
		chosen = strings.Split(only, ",")
	}
	for _, name := range chosen {
		if !slices.Contains(names, name) {
			return fmt.Errorf("unknown experiment %q: choose from %s", name, strings.Join(names, ", "))
		}
	}
	if page != "" {
		if err := figures.Update(page, "machine", "Measured on "+figures.Machine()+"."); err != nil {
			return err
		}
	}
	for _, name := range chosen {
		fmt.Printf("## %s\n\n", name)
		text, plot, err := all[slices.Index(names, name)].run(ctx)
		if err == nil && text != "" {
			fmt.Println(text)
			err = publish(page, name, text, plot)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

func publish(page, name, text string, plot *figures.Plot) error {
	if page == "" {
		return nil
	}
	if plot != nil {
		folder := filepath.Join(filepath.Dir(page), "plots")
		if err := os.MkdirAll(folder, 0o755); err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(folder, name+".svg"), []byte(plot.SVG()), 0o644); err != nil {
			return err
		}
	}
	return figures.Update(page, name, text)
}
