package main

import (
	"context"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mirrorscope/mirrorscope/internal/report"
	"github.com/mirrorscope/mirrorscope/matcher/homeo"
)

type homeoAnswer struct {
	decision
	Paths []namedPath `json:"paths"`
}

type namedPath struct {
	Arc  [2]string `json:"arc"`
	Path []string  `json:"path"`
}

// table has a row for each node and then for each arc.
func (a homeoAnswer) table() (header []string, rows [][]string) {
	header, rows = a.decision.table()
	for _, p := range a.Paths {
		rows = append(rows, []string{strings.Join(p.Arc[:], " > "), strings.Join(p.Path, " > ")})
	}
	return header, rows
}

type homeoList struct {
	graphDocument
	Found bool `json:"found"`
	Count int  `json:"count"`
	// Complete is false if --limit or --timeout ended the list.
	Complete   bool             `json:"complete"`
	Embeddings []namedEmbedding `json:"embeddings"`
}

type namedEmbedding struct {
	namedMapping
	Paths []namedPath `json:"paths"`
}

func (l homeoList) table() (header []string, rows [][]string) {
	for i, e := range l.Embeddings {
		_, own := homeoAnswer{decision{namedMapping: e.namedMapping}, e.Paths}.table()
		for _, row := range own {
			rows = append(rows, append([]string{strconv.Itoa(i + 1)}, row...))
		}
	}
	return []string{"Embedding", "A", "B"}, rows
}

type homeoCommand struct {
	graphCommand
	opts      homeo.Options
	algorithm string
	all       bool
	limit     int
}

func newHomeoCommand() *cobra.Command {
	c := &homeoCommand{opts: homeo.Options{MinLength: 1}, algorithm: "ndSHD2", limit: 1000}
	c.check, c.solve = c.checkLengths, c.find
	algorithms := []string{"ndSHD2", "ndSHD1"}
	cmd := c.register(&cobra.Command{
		Use:   "homeo A B",
		Short: "Find A inside B, with a path of its own for each arc",
		Long: `Look for a node-disjoint subgraph homeomorphism: a node of B for each node of A,
with the same label, and for each arc of A a path in B that meets the other paths
only at its ends.`,
		Example: `  mirrorscope graph homeo menu.csv site.graphml --max-length 3
  mirrorscope graph homeo k4.lad network.lad --undirected --all --limit 10`,
	}, func(f *pflag.FlagSet) {
		f.Var(wholeNumber(&c.opts.MinLength, 1), "min-length", "a path has at least `N` arcs")
		f.Var(wholeNumber(&c.opts.MaxLength, 0), "max-length", "a path has at most `N` arcs (default: any number)")
		f.Var(oneOf(&c.algorithm, algorithms...), "algorithm", "the `NAME` of the search: "+joinNames(algorithms, ", "))
		f.BoolVar(&c.all, "all", false, "list every embedding, not only the first")
		f.Var(wholeNumber(&c.limit, 0), "limit", "with --all, stop after `N` embeddings; 0 for no limit")
	})
	completeFlag(cmd, "algorithm", algorithms...)
	return cmd
}

func (c *homeoCommand) checkLengths() error {
	if c.opts.MaxLength > 0 && c.opts.MinLength > c.opts.MaxLength {
		return usagef("--min-length %d is above --max-length %d", c.opts.MinLength, c.opts.MaxLength)
	}
	return nil
}

func (c *homeoCommand) find(ctx context.Context, p graphPair) (graphAnswer, error) {
	c.opts.Undirected, c.opts.Hint = p.undirected, p.byName()
	if c.algorithm == "ndSHD1" {
		c.opts.Algorithm = homeo.NDSHD1
	}
	if c.all {
		return c.enumerate(ctx, p)
	}
	r, err := homeo.Find(ctx, p.a, p.b, c.opts)
	e := p.namedEmbedding(r.Embedding)
	return homeoAnswer{decide(r.Found, r.Proven,
		"Every arc of A has a path of its own in B.", "The arcs of A cannot all have paths of their own in B.", e.namedMapping), e.Paths}, err
}

func (c *homeoCommand) enumerate(ctx context.Context, p graphPair) (graphAnswer, error) {
	found := []namedEmbedding{}
	complete, err := homeo.Enumerate(ctx, p.a, p.b, c.opts, func(e homeo.Embedding) bool {
		if c.limit > 0 && len(found) == c.limit {
			return false
		}
		found = append(found, p.namedEmbedding(e))
		return true
	})
	count := report.Count(len(found), "embedding") + " in B."
	summary := "A has " + count
	if !complete && ctx.Err() != nil {
		summary = "A has at least " + count + " " + notProven
	} else if !complete {
		summary = "A has more than " + count + " Raise --limit to see the others."
	}
	return homeoList{says(summary), len(found) > 0, len(found), complete, found}, err
}

func (p graphPair) namedEmbedding(e homeo.Embedding) namedEmbedding {
	paths := make([]namedPath, len(e.Paths))
	for i, path := range e.Paths {
		paths[i].Arc = [2]string{p.a.Name(path.Arc.From), p.a.Name(path.Arc.To)}
		for _, u := range path.Nodes {
			paths[i].Path = append(paths[i].Path, p.b.Name(u))
		}
	}
	return namedEmbedding{p.named(e.Mapping), paths}
}
