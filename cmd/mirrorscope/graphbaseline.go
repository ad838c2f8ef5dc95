package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/report"
	"github.com/mirrorscope/mirrorscope/matcher/baseline"
)

// A simulationAnswer has a relation for its mapping: a node may be in many pairs.
type simulationAnswer struct {
	decision
	Size int `json:"size"`
}

func newSimulationCommand() *cobra.Command {
	var xi float64
	c := &graphCommand{}
	c.solve = func(ctx context.Context, p graphPair) (graphAnswer, error) {
		mat, err := c.similarity.matrix(ctx, p, xi)
		if err != nil {
			return nil, err
		}
		relation, err := baseline.Simulation(ctx, p.a, p.b, mat, xi)
		note, err := stoppedEarly(err)
		pairs, size := [][]string{}, 0
		for v, row := range relation {
			size += min(1, len(row))
			for _, u := range row {
				pairs = append(pairs, []string{p.a.Name(int32(v)), p.b.Name(u)})
			}
		}
		no := fmt.Sprintf("B simulates %s of A's %s.", report.Number(size), report.Count(p.a.Len(), "node"))
		return simulationAnswer{decide(size == p.a.Len(), note == "", "B simulates every node of A.", no, namedMapping{pairs}), size}, err
	}
	cmd := c.register(&cobra.Command{
		Use:   "simulation A B",
		Short: "Find the nodes of B from which every walk in A can be followed",
		Long: `Find the largest graph simulation: a node of B simulates a similar node of A if,
for each arc out of that node, it has an arc to a node that simulates the target.`,
		Example: "  mirrorscope graph simulation old.graphml new.graphml --similarity names",
	}, func(f *pflag.FlagSet) { registerXi(f, &xi) })
	c.similarity.register(cmd, byLabels, byNames, byHubAuthority)
	return cmd
}

type floodingAnswer struct {
	graphDocument
	Size      int  `json:"size"`
	Rounds    int  `json:"rounds"`
	Converged bool `json:"converged"`
	namedMapping
	// Scores has an entry for each pair of the mapping.
	Scores []float64 `json:"scores"`
}

func (a floodingAnswer) table() (header []string, rows [][]string) {
	for i, pair := range a.Mapping {
		rows = append(rows, []string{pair[0], pair[1], threePlaces(a.Scores[i])})
	}
	return []string{"A", "B", "Score"}, rows
}

func (p graphPair) rated(scores *baseline.Scores) floodingAnswer {
	m, rates := scores.Mapping(), []float64{}
	for v, u := range m {
		if u != graph.None {
			rates = append(rates, scores.At(int32(v), u))
		}
	}
	summary := fmt.Sprintf("Paired %s after %s.", p.mapped(m), report.Count(scores.Rounds, "round"))
	if !scores.Converged {
		summary += " Not proven: the scores had not settled."
	}
	return floodingAnswer{says(summary), m.Count(), scores.Rounds, scores.Converged, p.named(m), rates}
}

func newFloodingCommand() *cobra.Command {
	algorithm, algorithms := "flooding", []string{"flooding", byHubAuthority}
	c := &graphCommand{}
	c.check = func() error {
		if algorithm == byHubAuthority && (c.similarity.file != "" || c.similarity.source != byLabels) {
			return usagef("hub-authority goes by the arcs alone; leave out --mat and --similarity")
		}
		return nil
	}
	score := func(ctx context.Context, p graphPair) (*baseline.Scores, error) {
		if algorithm == byHubAuthority {
			return baseline.HubAuthority(ctx, p.a, p.b)
		}
		mat, err := c.similarity.matrix(ctx, p, 0)
		if err != nil {
			return nil, err
		}
		return baseline.Flooding(ctx, p.a, p.b, mat)
	}
	c.solve = func(ctx context.Context, p graphPair) (graphAnswer, error) {
		scores, err := score(ctx, p)
		if err != nil {
			return nil, err
		}
		return p.rated(scores), nil
	}
	cmd := c.register(&cobra.Command{
		Use:   "flooding A B",
		Short: "Rate every pair of nodes by how alike their neighbours are",
		Long: `Let similarity flow from pairs of nodes to the pairs of their neighbours until it
settles, and then pair the nodes one to one, the highest score first.`,
		Example: `  mirrorscope graph flooding a.csv b.csv --mat clues.csv
  mirrorscope graph flooding a.lad b.lad --algorithm hub-authority`,
	}, func(f *pflag.FlagSet) {
		f.Var(oneOf(&algorithm, algorithms...), "algorithm", "the `NAME` of the method: "+joinNames(algorithms, ", "))
	})
	c.similarity.register(cmd, byLabels, byNames)
	completeFlag(cmd, "algorithm", algorithms...)
	return cmd
}
