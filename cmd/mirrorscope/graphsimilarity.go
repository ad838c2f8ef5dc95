package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/report"
	"github.com/mirrorscope/mirrorscope/matcher/baseline"
)

// The sources of a similarity matrix.
const (
	byLabels       = "labels"
	byNames        = "names"
	byHubAuthority = "hub-authority"
)

// maxSimilarPairs keeps a matrix, and what the matchers build from it, within
// about a gigabyte.
const maxSimilarPairs = 1 << 24

// similarityFlags say which nodes resemble each other: the mat() of Fan et al.
type similarityFlags struct {
	source   string
	file     string
	fromFile graph.Similarity
}

// register adds the flags, with the sources that suit the matcher.
func (s *similarityFlags) register(cmd *cobra.Command, sources ...string) {
	s.source = byLabels
	flagGroup(cmd, "Matching", func(f *pflag.FlagSet) {
		f.Var(oneOf(&s.source, sources...), "similarity", "what makes nodes similar, as a `KIND`: "+joinNames(sources, ", "))
		f.StringVar(&s.file, "mat", "", "read similarities from `FILE`: on each line a node of A, a node of B and a score from 0 to 1")
	})
	completeFlag(cmd, "similarity", sources...)
}

func (s *similarityFlags) check(cmd *cobra.Command) error {
	if s.file != "" && cmd.Flags().Changed("similarity") {
		return usagef("--mat and --similarity both say which nodes are similar; give only one")
	}
	return nil
}

func (s *similarityFlags) read(cmd *cobra.Command, p graphPair) (err error) {
	if s.file != "" {
		s.fromFile, err = readGraphFile(cmd, s.file, func(r io.Reader) (graph.Similarity, error) { return graph.ReadSimilarity(r, p.a, p.b) })
	}
	return err
}

// matrix returns the similarities. It may leave out those below xi.
func (s *similarityFlags) matrix(ctx context.Context, p graphPair, xi float64) (graph.Similarity, error) {
	switch {
	case s.file != "":
		return s.fromFile, nil
	case s.source == byNames:
		return p.equal((*graph.Graph).Name)
	case s.source == byHubAuthority:
		scores, err := baseline.HubAuthority(ctx, p.a, p.b)
		if err != nil {
			return nil, err
		}
		return scores.Similarity(xi), nil
	}
	return p.equal((*graph.Graph).Label)
}

// equal rates 1 the pairs that have the same name or label.
func (p graphPair) equal(text func(*graph.Graph, int32) string) (graph.Similarity, error) {
	rows := make(map[string][]graph.Match)
	for u := range int32(p.b.Len()) {
		rows[text(p.b, u)] = append(rows[text(p.b, u)], graph.Match{Node: u, Score: 1})
	}
	mat, pairs := make(graph.Similarity, p.a.Len()), 0
	for v := range mat {
		mat[v] = rows[text(p.a, int32(v))]
		if pairs += len(mat[v]); pairs > maxSimilarPairs {
			return nil, fmt.Errorf("more than %s pairs of nodes are similar, which is the limit; narrow them with --similarity names or --mat FILE",
				report.Number(maxSimilarPairs))
		}
	}
	return mat, nil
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
