package matcher

import (
	"context"
	"fmt"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/shingle"
)

// hubMatrix is the similarity of the two skeletons' pages, by the given shingles.
func hubMatrix(ctx context.Context, p *profiles, words func(text string) shingle.Set) (graph.Similarity, error) {
	sets := func(s *site) []shingle.Set {
		sets := make([]shingle.Set, len(s.skeleton))
		parallel.For(len(sets), func(i int) { sets[i] = words(s.Pages[s.skeleton[i]].Text) })
		return sets
	}
	return shingle.Join(ctx, sets(p.a), sets(p.b), p.settings.Xi, 0)
}

// judgeAsPublished replaces the quality and the verdict by those of the paper's
// method, which only tells a match from no match.
func judgeAsPublished(ctx context.Context, p *profiles, r *Result) error {
	mat, err := hubMatrix(ctx, p, shingle.Words)
	if err != nil {
		return err
	}
	match, err := pHom(ctx, p.a, p.b.graph.Induced(p.b.skeleton), mat, nil, p.settings)
	if err != nil {
		return err
	}
	r.Scores.QualCard, r.Scores.QualSim = match.QualCard, match.QualSim
	name, quality := "qualCard", match.QualCard
	if p.settings.Algorithm.bySimilarity() {
		name, quality = "qualSim", match.QualSim
	}
	switch {
	case len(p.a.skeleton) == 0 || len(p.b.skeleton) == 0:
		r.Verdict, r.Reason = Inconclusive, "The degree rule leaves a skeleton empty; lower --alpha or set --top-k."
	case quality < paperQuality:
		r.Verdict = Unrelated
		r.Reason = fmt.Sprintf("By the published method the skeletons do not match: %s is %.2f, below %.2f.", name, quality, paperQuality)
	default:
		if r.Verdict != Mirror {
			r.Verdict = Version
		}
		r.Reason = fmt.Sprintf("By the published method the skeletons match: %s is %.2f, at least %.2f.", name, quality, paperQuality)
	}
	return nil
}
