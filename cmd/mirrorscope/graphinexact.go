package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/report"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/matcher/align"
	"github.com/mirrorscope/mirrorscope/matcher/phom"
	"github.com/mirrorscope/mirrorscope/skeleton"
)

// stoppedEarly turns the end of a context from an error into a note on the answer.
func stoppedEarly(err error) (note string, _ error) {
	if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled) {
		return " " + notProven, nil
	}
	return "", err
}

// mapped says how many of A's nodes a mapping has.
func (p graphPair) mapped(m graph.Mapping) string {
	return report.Number(m.Count()) + " of " + report.Count(p.a.Len(), "node")
}

type phomAnswer struct {
	graphDocument
	Size     int     `json:"size"`
	QualCard float64 `json:"qual_card"`
	QualSim  float64 `json:"qual_sim"`
	Finished bool    `json:"finished"`
	namedMapping
}

type phomCommand struct {
	graphCommand
	problem   phom.Problem
	algorithm matcher.Algorithm
	weights   matcher.Weights
}

func newPhomCommand() *cobra.Command {
	c := &phomCommand{algorithm: matcher.MaxCard, weights: matcher.UniformWeights}
	c.solve = c.find
	algorithms := []matcher.Algorithm{matcher.MaxCard, matcher.MaxSim, matcher.MaxCardOneToOne, matcher.MaxSimOneToOne}
	weights := []matcher.Weights{matcher.UniformWeights, matcher.DegreeWeights, matcher.HubWeights, matcher.AuthorityWeights}
	cmd := c.register(&cobra.Command{
		Use:   "phom A B",
		Short: "Map A into B, each node to a similar one and each arc to a path",
		Long: `Find a p-homomorphism from as much of A as possible: each node maps to a similar
node of B, and each arc to a path. The mapping is valid, but need not be the best.`,
		Example: `  mirrorscope graph phom old.graphml new.graphml --similarity names --max-hops 2
  mirrorscope graph phom a.csv b.csv --mat scores.csv --xi 0.6 --algorithm compMaxSim1-1`,
	}, func(f *pflag.FlagSet) {
		f.Var(oneOf(&c.algorithm, algorithms...), "algorithm", "the `NAME` of the matcher: "+joinNames(algorithms, ", "))
		f.Var(oneOf(&c.weights, weights...), "weights", "the `KIND` of node weights in qualSim: "+joinNames(weights, ", "))
		f.Var(wholeNumber(&c.problem.MaxHops, 0), "max-hops", "an arc may map to a path of up to `N` arcs (default: any number)")
		f.BoolVar(&c.problem.Symmetric, "symmetric", false, "map the paths of A to paths, and not only its arcs")
		registerXi(f, &c.problem.Xi)
	})
	c.similarity.register(cmd, byLabels, byNames, byHubAuthority)
	completeFlag(cmd, "algorithm", algorithms...)
	completeFlag(cmd, "weights", weights...)
	return cmd
}

func (c *phomCommand) find(ctx context.Context, p graphPair) (graphAnswer, error) {
	problem, find := c.problem, phom.MaxCard
	if c.algorithm == matcher.MaxSim || c.algorithm == matcher.MaxSimOneToOne {
		find = phom.MaxSim
	}
	problem.Pattern, problem.Data, problem.OneToOne = p.a, p.b, strings.HasSuffix(string(c.algorithm), "1-1")
	switch c.weights {
	case matcher.DegreeWeights:
		problem.Weights = skeleton.Degrees(p.a)
	case matcher.HubWeights:
		problem.Weights, _ = skeleton.HubsAndAuthorities(p.a)
	case matcher.AuthorityWeights:
		_, problem.Weights = skeleton.HubsAndAuthorities(p.a)
	}
	var err error
	if problem.Mat, err = c.similarity.matrix(ctx, p, problem.Xi); err != nil {
		return nil, err
	}
	r, err := find(ctx, problem)
	note, err := stoppedEarly(err)
	summary := fmt.Sprintf("Mapped %s into B: qualCard %s, qualSim %s.%s", p.mapped(r.Mapping), threePlaces(r.QualCard), threePlaces(r.QualSim), note)
	return phomAnswer{says(summary), r.Mapping.Count(), r.QualCard, r.QualSim, note == "", p.named(r.Mapping)}, err
}

type alignAnswer struct {
	graphDocument
	Size     int  `json:"size"`
	Kept     int  `json:"kept"`
	Expanded int  `json:"kept_before_refinement"`
	Finished bool `json:"finished"`
	namedMapping
}

func newAlignCommand() *cobra.Command {
	var seed int
	c := &graphCommand{}
	c.solve = func(ctx context.Context, p graphPair) (graphAnswer, error) {
		problem := align.Problem{A: p.a, B: p.b, Seed: uint64(seed)}
		// Labels need no matrix, since align keeps them in any case.
		if c.similarity.file != "" || c.similarity.source != byLabels {
			mat, err := c.similarity.matrix(ctx, p, 0)
			if err != nil {
				return nil, err
			}
			if slices.ContainsFunc(mat, func(row []graph.Match) bool { return len(row) > 0 }) {
				problem.Candidates, problem.Similarity = mat, mat.At
			}
		}
		r, err := align.Align(ctx, problem)
		note, err := stoppedEarly(err)
		summary := fmt.Sprintf("Paired %s, which keeps %s of A's %s (%s before refinement).%s", p.mapped(r.Mapping),
			report.Number(r.Kept), report.Count(p.a.Size(), "arc"), report.Number(r.Expanded), note)
		return alignAnswer{says(summary), r.Mapping.Count(), r.Kept, r.Expanded, note == "", p.named(r.Mapping)}, err
	}
	cmd := c.register(&cobra.Command{
		Use:   "align A B",
		Short: "Pair the nodes of two large graphs so that many arcs are kept",
		Long: `Pair nodes one to one so that many arcs of A are arcs of B: choose anchors, grow
the pairing along arcs, and refine it. It is quick, but need not be the best.
An undirected edge counts as two arcs.`,
		Example: `  mirrorscope graph align english.graphml japanese.graphml --output pages.csv
  mirrorscope graph align old.csv new.csv --similarity names`,
	}, func(f *pflag.FlagSet) {
		f.Var(wholeNumber(&seed, 0), "seed", "the `NUMBER` that drives refinement's random choices")
	})
	c.similarity.register(cmd, byLabels, byNames)
	return cmd
}
