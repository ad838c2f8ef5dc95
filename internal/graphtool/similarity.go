package graphtool

import (
	"context"
	"fmt"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/matcher/baseline"
)

// The sources of a similarity matrix.
const (
	ByLabels       = "labels"
	ByNames        = "names"
	ByHubAuthority = "hub-authority"
)

// maxSimilarPairs keeps a matrix, and what the matchers build from it, within
// about a gigabyte.
const maxSimilarPairs = 1 << 24

// matrix returns the similarities. It may leave out those below xi.
func (p Pair) matrix(ctx context.Context, xi float64) (graph.Similarity, error) {
	switch p.similarity {
	case "":
		return p.mat, nil
	case ByNames:
		return p.equal((*graph.Graph).Name)
	case ByHubAuthority:
		scores, err := baseline.HubAuthority(ctx, p.A, p.B)
		if err != nil {
			return nil, err
		}
		return scores.Similarity(xi), nil
	}
	return p.equal((*graph.Graph).Label)
}

// equal rates 1 the pairs that have the same name or label.
func (p Pair) equal(text func(*graph.Graph, int32) string) (graph.Similarity, error) {
	rows := make(map[string][]graph.Match)
	for u := range int32(p.B.Len()) {
		rows[text(p.B, u)] = append(rows[text(p.B, u)], graph.Match{Node: u, Score: 1})
	}
	mat, pairs := make(graph.Similarity, p.A.Len()), 0
	for v := range mat {
		mat[v] = rows[text(p.A, int32(v))]
		if pairs += len(mat[v]); pairs > maxSimilarPairs {
			return nil, fmt.Errorf("more than %s pairs of nodes are similar, which is the limit; narrow them with --similarity names or --mat FILE",
				phrase.Number(maxSimilarPairs))
		}
	}
	return mat, nil
}
