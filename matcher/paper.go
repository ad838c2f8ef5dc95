package matcher

import (
	"context"
	"fmt"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/matcher/phom"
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

// A publishedMatch is the outcome of the paper's method, which only tells a match from no match.
type publishedMatch struct {
	phom.Result
	bySimilarity, emptySkeleton bool
}

// matchAsPublished returns nil unless the settings ask for the paper's method.
func matchAsPublished(ctx context.Context, p *profiles) (*publishedMatch, error) {
	if p.settings.Preset != PaperPreset {
		return nil, nil
	}
	mat, err := hubMatrix(ctx, p, shingle.Words)
	if err != nil {
		return nil, err
	}
	match, err := pHom(ctx, p.a, p.b.graph.Induced(p.b.skeleton), mat, nil, p.settings)
	return &publishedMatch{Result: match, bySimilarity: p.settings.Algorithm.bySimilarity(), emptySkeleton: len(p.a.skeleton) == 0 || len(p.b.skeleton) == 0}, err
}

// conclusion calls a match a mirror if the pages show one, and else a version.
func (m *publishedMatch) conclusion(mirror bool, scores Scores) conclusion {
	scores.QualCard, scores.QualSim = m.QualCard, m.QualSim
	name, quality := "qualCard", m.QualCard
	if m.bySimilarity {
		name, quality = "qualSim", m.QualSim
	}
	matches := fmt.Sprintf("By the published method the skeletons match: %s is %.2f, at least %.2f.", name, quality, paperQuality)
	switch {
	case m.emptySkeleton:
		return conclusion{Inconclusive, "The degree rule leaves a skeleton empty; lower --alpha or set --top-k.", scores}
	case quality < paperQuality:
		return conclusion{Unrelated, fmt.Sprintf("By the published method the skeletons do not match: %s is %.2f, below %.2f.", name, quality, paperQuality), scores}
	case mirror:
		return conclusion{Mirror, matches, scores}
	}
	return conclusion{Version, matches, scores}
}
