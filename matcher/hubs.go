package matcher

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/matcher/phom"
	"github.com/mirrorscope/mirrorscope/skeleton"
)

// A hubMatch is the match of each skeleton against all of the other site, where
// its hubs may fall just short of being hubs.
type hubMatch struct{ ofA, ofB skeletonMatch }

type skeletonMatch struct {
	phom.Result
	// alike counts the hubs that the other site has a similar page for.
	alike int
}

func matchHubs(ctx context.Context, s *similarity) (m hubMatch, err error) {
	var errA, errB error
	parallel.Do(
		func() { m.ofA, errA = matchSkeleton(ctx, s.a, s.b, s.mat, s.settings) },
		func() { m.ofB, errB = matchSkeleton(ctx, s.b, s.a, s.mat.Transpose(len(s.b.Pages)), s.settings) },
	)
	return m, cmp.Or(errA, errB)
}

func matchSkeleton(ctx context.Context, from, into *site, mat graph.Similarity, settings Settings) (m skeletonMatch, err error) {
	rows := make(graph.Similarity, len(from.skeleton))
	for i, v := range from.skeleton {
		if rows[i] = mat[v]; slices.ContainsFunc(mat[v], func(m graph.Match) bool { return m.Score >= settings.Xi }) {
			m.alike++
		}
	}
	var barred []bool
	if settings.MaxHops > 0 {
		barred = make([]bool, len(into.Pages))
		for u := range barred {
			barred[u] = into.menu[u] || into.index[u]
		}
	}
	m.Result, err = pHom(ctx, from, into.graph, rows, barred, settings)
	return m, err
}

// keptAsPaths is the share of the hubs that have their like in the other site and
// keep their links there, as links or as paths, in the direction that does worse.
func (m hubMatch) keptAsPaths() float64 {
	return min(share(m.ofA.mapped(), m.ofA.alike), share(m.ofB.mapped(), m.ofB.alike))
}

func (m skeletonMatch) mapped() int { return int(m.QualCard*float64(len(m.Mapping)) + 0.5) }

// anchors returns the pairs of the two matches, less those of a hub that has another
// page as similar as the one it was given. Single links tell those apart better
// than paths do.
func (m hubMatch) anchors(s *similarity) graph.Mapping {
	anchors := graph.NewMapping(len(s.a.Pages))
	add := func(v, u int32) {
		score := s.mat.At(v, u)
		rival := func(m graph.Match) bool { return m.Node != u && m.Score >= score }
		if anchors[v] == graph.None && !slices.ContainsFunc(s.mat[v], rival) {
			anchors[v] = u
		}
	}
	for i, u := range m.ofA.Mapping {
		if u != graph.None {
			add(s.a.skeleton[i], u)
		}
	}
	for i, v := range m.ofB.Mapping {
		if v != graph.None {
			add(v, s.b.skeleton[i])
		}
	}
	return anchors
}

// pHom runs compMaxCard for qualCard and compMaxSim for qualSim, and returns
// both with the mapping of the chosen algorithm.
func pHom(ctx context.Context, from *site, data *graph.Graph, mat graph.Similarity, barred []bool, s Settings) (phom.Result, error) {
	if len(from.skeleton) == 0 {
		return phom.Result{}, nil
	}
	p := phom.Problem{
		Pattern: from.graph.Induced(from.skeleton), Data: data, Mat: mat, Xi: s.Xi, Weights: from.weights(s.Weights),
		OneToOne: s.Algorithm == MaxCardOneToOne || s.Algorithm == MaxSimOneToOne, Symmetric: s.Symmetric,
		MaxHops: s.MaxHops, Barred: barred,
	}
	card, cardErr := phom.MaxCard(ctx, p)
	sim, simErr := phom.MaxSim(ctx, p)
	result := phom.Result{Mapping: sim.Mapping, QualCard: card.QualCard, QualSim: sim.QualSim}
	if !s.Algorithm.bySimilarity() {
		result.Mapping = card.Mapping
	}
	return result, errors.Join(cardErr, simErr)
}

func (a Algorithm) bySimilarity() bool { return a == MaxSim || a == MaxSimOneToOne }

// weights returns the importance of each hub in its whole site, or nil for all alike.
func (s *site) weights(kind Weights) []float64 {
	var all []float64
	switch kind {
	case UniformWeights:
		return nil
	case DegreeWeights:
		all = skeleton.Degrees(s.graph)
	case HubWeights:
		all, _ = skeleton.HubsAndAuthorities(s.graph)
	case AuthorityWeights:
		_, all = skeleton.HubsAndAuthorities(s.graph)
	}
	weights := make([]float64, len(s.skeleton))
	for i, v := range s.skeleton {
		weights[i] = all[v]
	}
	return weights
}
