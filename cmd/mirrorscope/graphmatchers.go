package main

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mirrorscope/mirrorscope/internal/graphtool"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/matcher/homeo"
)

func newPhomCommand() *cobra.Command {
	s := &graphtool.Phom{Algorithm: matcher.MaxCard, Weighting: matcher.UniformWeights}
	c := &graphCommand{solver: s}
	cmd := c.register(&cobra.Command{
		Use:   "phom A B",
		Short: "Map A into B, each node to a similar one and each arc to a path",
		Long: `Find a p-homomorphism from as much of A as possible: each node maps to a similar
node of B, and each arc to a path. The mapping is valid, but need not be the best.`,
		Example: `  mirrorscope graph phom old.graphml new.graphml --similarity names --max-hops 2
  mirrorscope graph phom a.csv b.csv --mat scores.csv --xi 0.6 --algorithm compMaxSim1-1`,
	}, func(f *pflag.FlagSet) {
		f.Var(oneOf(&s.Algorithm, algorithms...), "algorithm", "the `NAME` of the matcher: "+joinNames(algorithms, ", "))
		f.Var(oneOf(&s.Weighting, weights...), "weights", "the `KIND` of node weights in qualSim: "+joinNames(weights, ", "))
		f.Var(wholeNumber(&s.MaxHops, 0), "max-hops", "an arc may map to a path of up to `N` arcs (default: any number)")
		f.BoolVar(&s.Symmetric, "symmetric", false, "map the paths of A to paths, and not only its arcs")
		registerXi(f, &s.Xi)
	})
	c.registerSimilarity(cmd, graphtool.ByLabels, graphtool.ByNames, graphtool.ByHubAuthority)
	completeFlag(cmd, "algorithm", algorithms...)
	completeFlag(cmd, "weights", weights...)
	return cmd
}

func newMCSCommand() *cobra.Command {
	s := &graphtool.MCS{Algorithm: "rrsplit"}
	c := &graphCommand{solver: s}
	algorithms := []string{"rrsplit", "mcsplit"}
	cmd := c.register(&cobra.Command{
		Use:   "mcs A B",
		Short: "Find the largest part that is linked exactly alike in both graphs",
		Long: `Find a maximum common induced subgraph: the most nodes of A that have
counterparts in B with the same labels, loops, arcs and missing arcs.`,
		Example: `  mirrorscope graph mcs --input lad --undirected pattern target
  mirrorscope graph mcs old.graphml new.graphml --timeout 30s --format json`,
	}, func(f *pflag.FlagSet) {
		f.Var(oneOf(&s.Algorithm, algorithms...), "algorithm", "the `NAME` of the search: "+joinNames(algorithms, ", "))
		f.Var(wholeNumber(&s.Workers, 0), "workers", "search on `N` threads (default: one for each core)")
	})
	completeFlag(cmd, "algorithm", algorithms...)
	return cmd
}

func newSubgraphCommand() *cobra.Command {
	s := &graphtool.Subgraph{}
	c := &graphCommand{solver: s}
	return c.register(&cobra.Command{
		Use:   "subgraph A B",
		Short: "Find all of A inside B",
		Long: `Look for a subgraph isomorphism: a node of B for each node of A, with the same
label, such that every arc of A is an arc of B.`,
		Example: `  mirrorscope graph subgraph --input lad --undirected pattern target
  mirrorscope graph subgraph section.graphml site.graphml --induced`,
	}, func(f *pflag.FlagSet) {
		f.BoolVar(&s.Induced, "induced", false, "B must have no further arcs between those nodes")
	})
}

func newIsoCommand() *cobra.Command {
	c := &graphCommand{solver: &graphtool.Iso{}}
	return c.register(&cobra.Command{
		Use:     "iso A B",
		Short:   "Tell whether two graphs are the same but for their node names",
		Long:    "Look for an isomorphism: a pairing of all nodes that keeps every label and arc.",
		Example: "  mirrorscope graph iso original.graphml renamed.graphml",
	}, nil)
}

func newHomeoCommand() *cobra.Command {
	s := &graphtool.Homeo{Options: homeo.Options{MinLength: 1}, Search: "ndSHD2", Limit: 1000}
	c := &graphCommand{solver: s}
	c.check = func() error {
		if s.MaxLength > 0 && s.MinLength > s.MaxLength {
			return usagef("--min-length %d is above --max-length %d", s.MinLength, s.MaxLength)
		}
		return nil
	}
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
		f.Var(wholeNumber(&s.MinLength, 1), "min-length", "a path has at least `N` arcs")
		f.Var(wholeNumber(&s.MaxLength, 0), "max-length", "a path has at most `N` arcs (default: any number)")
		f.Var(oneOf(&s.Search, algorithms...), "algorithm", "the `NAME` of the search: "+joinNames(algorithms, ", "))
		f.BoolVar(&s.All, "all", false, "list every embedding, not only the first")
		f.Var(wholeNumber(&s.Limit, 0), "limit", "with --all, stop after `N` embeddings; 0 for no limit")
	})
	completeFlag(cmd, "algorithm", algorithms...)
	return cmd
}

func newDistanceCommand() *cobra.Command {
	s := &graphtool.Distance{}
	c := &graphCommand{solver: s}
	return c.register(&cobra.Command{
		Use:   "distance A B",
		Short: "Count the arcs that differ under the best pairing of nodes",
		Long: `Find the relational distance: the fewest arcs that only one of the graphs has,
over all pairings of nodes with equal labels.`,
		Example: `  mirrorscope graph distance old.graphml new.graphml --timeout 10s
  mirrorscope graph distance section.csv site.csv --one-way`,
	}, func(f *pflag.FlagSet) {
		f.BoolVar(&s.OneWay, "one-way", false, "count only the arcs of A that B lacks")
	})
}

func newAlignCommand() *cobra.Command {
	s := &graphtool.Align{}
	c := &graphCommand{solver: s}
	cmd := c.register(&cobra.Command{
		Use:   "align A B",
		Short: "Pair the nodes of two large graphs so that many arcs are kept",
		Long: `Pair nodes one to one so that many arcs of A are arcs of B: choose anchors, grow
the pairing along arcs, and refine it. It is quick, but need not be the best.
An undirected edge counts as two arcs.`,
		Example: `  mirrorscope graph align english.graphml japanese.graphml --output pages.csv
  mirrorscope graph align old.csv new.csv --similarity names`,
	}, func(f *pflag.FlagSet) {
		f.Var(wholeNumber(&s.Seed, 0), "seed", "the `NUMBER` that drives refinement's random choices")
	})
	c.registerSimilarity(cmd, graphtool.ByLabels, graphtool.ByNames)
	return cmd
}

func newSimulationCommand() *cobra.Command {
	s := &graphtool.Simulation{}
	c := &graphCommand{solver: s}
	cmd := c.register(&cobra.Command{
		Use:   "simulation A B",
		Short: "Find the nodes of B from which every walk in A can be followed",
		Long: `Find the largest graph simulation: a node of B simulates a similar node of A if,
for each arc out of that node, it has an arc to a node that simulates the target.`,
		Example: "  mirrorscope graph simulation old.graphml new.graphml --similarity names",
	}, func(f *pflag.FlagSet) { registerXi(f, &s.Xi) })
	c.registerSimilarity(cmd, graphtool.ByLabels, graphtool.ByNames, graphtool.ByHubAuthority)
	return cmd
}

func newFloodingCommand() *cobra.Command {
	s := &graphtool.Flooding{Algorithm: "flooding"}
	c := &graphCommand{solver: s}
	c.check = func() error {
		if s.Algorithm == graphtool.ByHubAuthority && (c.files.Mat != "" || c.files.Similarity != graphtool.ByLabels) {
			return usagef("hub-authority goes by the arcs alone; leave out --mat and --similarity")
		}
		return nil
	}
	algorithms := []string{"flooding", graphtool.ByHubAuthority}
	cmd := c.register(&cobra.Command{
		Use:   "flooding A B",
		Short: "Rate every pair of nodes by how alike their neighbours are",
		Long: `Let similarity flow from pairs of nodes to the pairs of their neighbours until it
settles, and then pair the nodes one to one, the highest score first.`,
		Example: `  mirrorscope graph flooding a.csv b.csv --mat clues.csv
  mirrorscope graph flooding a.lad b.lad --algorithm hub-authority`,
	}, func(f *pflag.FlagSet) {
		f.Var(oneOf(&s.Algorithm, algorithms...), "algorithm", "the `NAME` of the method: "+joinNames(algorithms, ", "))
	})
	c.registerSimilarity(cmd, graphtool.ByLabels, graphtool.ByNames)
	completeFlag(cmd, "algorithm", algorithms...)
	return cmd
}

// registerXi adds the flag for the least similarity, with the default of Fan et al.
func registerXi(f *pflag.FlagSet, xi *float64) {
	*xi = 0.75
	f.Var(value{shown: fmt.Sprint(*xi), set: func(text string) (err error) {
		if *xi, err = strconv.ParseFloat(text, 64); err != nil || !(*xi > 0 && *xi <= 1) {
			return errors.New("give a number above 0 and up to 1, such as 0.5")
		}
		return nil
	}}, "xi", "paired nodes have a similarity of at least `X`")
}
