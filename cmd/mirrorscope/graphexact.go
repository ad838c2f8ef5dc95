package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/report"
	"github.com/mirrorscope/mirrorscope/matcher/align"
	"github.com/mirrorscope/mirrorscope/matcher/iso"
	"github.com/mirrorscope/mirrorscope/matcher/mcs"
)

type mcsAnswer struct {
	graphDocument
	Size    int  `json:"size"`
	Optimal bool `json:"optimal"`
	namedMapping
}

func newMCSCommand() *cobra.Command {
	algorithm, algorithms, workers := "rrsplit", []string{"rrsplit", "mcsplit"}, 0
	c := &graphCommand{solve: func(ctx context.Context, p graphPair) (graphAnswer, error) {
		opts := mcs.Options{Workers: min(workers, 1024), Hint: p.byName()}
		if algorithm == "mcsplit" {
			opts.Algorithm = mcs.McSplit
		}
		r := mcs.Find(ctx, p.a, p.b, opts)
		size := fmt.Sprintf("%s, of %s in A and %s in B.", report.Count(r.Mapping.Count(), "node"), report.Number(p.a.Len()), report.Number(p.b.Len()))
		summary := "The largest common induced subgraph has " + size
		if !r.Optimal {
			summary = "The largest common induced subgraph has at least " + size + " " + notProven
		}
		return mcsAnswer{says(summary), r.Mapping.Count(), r.Optimal, p.named(r.Mapping)}, nil
	}}
	cmd := c.register(&cobra.Command{
		Use:   "mcs A B",
		Short: "Find the largest part that is linked exactly alike in both graphs",
		Long: `Find a maximum common induced subgraph: the most nodes of A that have
counterparts in B with the same labels, loops, arcs and missing arcs.`,
		Example: `  mirrorscope graph mcs --input lad --undirected pattern target
  mirrorscope graph mcs old.graphml new.graphml --timeout 30s --format json`,
	}, func(f *pflag.FlagSet) {
		f.Var(oneOf(&algorithm, algorithms...), "algorithm", "the `NAME` of the search: "+joinNames(algorithms, ", "))
		f.Var(wholeNumber(&workers, 0), "workers", "search on `N` threads (default: one for each core)")
	})
	completeFlag(cmd, "algorithm", algorithms...)
	return cmd
}

func newSubgraphCommand() *cobra.Command {
	var opts iso.SubgraphOptions
	c := &graphCommand{solve: func(ctx context.Context, p graphPair) (graphAnswer, error) {
		r, err := iso.Subgraph(ctx, p.a, p.b, opts)
		what := "a subgraph of B."
		if opts.Induced {
			what = "an induced subgraph of B."
		}
		return decide(r.Found, r.Proven, "A is "+what, "A is not "+what, p.named(r.Mapping)), err
	}}
	return c.register(&cobra.Command{
		Use:   "subgraph A B",
		Short: "Find all of A inside B",
		Long: `Look for a subgraph isomorphism: a node of B for each node of A, with the same
label, such that every arc of A is an arc of B.`,
		Example: `  mirrorscope graph subgraph --input lad --undirected pattern target
  mirrorscope graph subgraph section.graphml site.graphml --induced`,
	}, func(f *pflag.FlagSet) {
		f.BoolVar(&opts.Induced, "induced", false, "B must have no further arcs between those nodes")
	})
}

func newIsoCommand() *cobra.Command {
	c := &graphCommand{solve: func(ctx context.Context, p graphPair) (graphAnswer, error) {
		r := iso.Isomorphism(ctx, p.a, p.b, p.byName())
		return decide(r.Found, r.Proven, "A and B are isomorphic.", "A and B are not isomorphic.", p.named(r.Mapping)), nil
	}}
	return c.register(&cobra.Command{
		Use:     "iso A B",
		Short:   "Tell whether two graphs are the same but for their node names",
		Long:    "Look for an isomorphism: a pairing of all nodes that keeps every label and arc.",
		Example: "  mirrorscope graph iso original.graphml renamed.graphml",
	}, nil)
}

type distanceAnswer struct {
	graphDocument
	Distance   int     `json:"distance"`
	Normalized float64 `json:"normalized"`
	Forward    int     `json:"forward"`
	Backward   int     `json:"backward"`
	AtLeast    int     `json:"at_least"`
	Optimal    bool    `json:"optimal"`
	namedMapping
}

// firstGuess is the pairing by name, unless an alignment keeps more arcs.
func (p graphPair) firstGuess(ctx context.Context) graph.Mapping {
	named := p.byName()
	kept := align.Kept(p.a, p.b, named)
	if kept < min(p.a.Size(), p.b.Size()) {
		// The only error is the end of ctx, and a partial alignment serves too.
		if aligned, _ := align.Align(ctx, align.Problem{A: p.a, B: p.b}); aligned.Kept > kept {
			return aligned.Mapping
		}
	}
	return named
}

func newDistanceCommand() *cobra.Command {
	var oneWay bool
	c := &graphCommand{solve: func(ctx context.Context, p graphPair) (graphAnswer, error) {
		d := iso.RelationalDistance(ctx, p.a, p.b, iso.DistanceOptions{OneWay: oneWay, Undirected: p.undirected, Hint: p.firstGuess(ctx)})
		detail := p.arcs(d.Forward) + " only in A"
		if !oneWay {
			detail += ", " + report.Number(d.Backward) + " only in B"
		}
		detail = fmt.Sprintf("%s (normalized %s): %s.", report.Number(d.Errors), threePlaces(d.Normalized), detail)
		summary := "The relational distance is " + detail
		if !d.Optimal {
			why := notProven
			if ctx.Err() == nil {
				why = "Not proven: the graphs are too large for an exact search."
			}
			summary = "The relational distance is at least " + report.Number(d.AtLeast) + " and at most " + detail + " " + why
		}
		return distanceAnswer{says(summary), d.Errors, d.Normalized, d.Forward, d.Backward, d.AtLeast, d.Optimal, p.named(d.Mapping)}, nil
	}}
	return c.register(&cobra.Command{
		Use:   "distance A B",
		Short: "Count the arcs that differ under the best pairing of nodes",
		Long: `Find the relational distance: the fewest arcs that only one of the graphs has,
over all pairings of nodes with equal labels.`,
		Example: `  mirrorscope graph distance old.graphml new.graphml --timeout 10s
  mirrorscope graph distance section.csv site.csv --one-way`,
	}, func(f *pflag.FlagSet) {
		f.BoolVar(&oneWay, "one-way", false, "count only the arcs of A that B lacks")
	})
}
