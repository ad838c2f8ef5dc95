package matcher

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/parallel"
	"github.com/mirrorscope/mirrorscope/matcher/phom"
	"github.com/mirrorscope/mirrorscope/shingle"
	"github.com/mirrorscope/mirrorscope/skeleton"
)

// paperQuality is the quality from which Fan et al. call two graphs a match.
const paperQuality = 0.75

// matchHubs matches each skeleton against all of the other site, where its
// hubs may fall just short of being hubs.
func (c *comparison) matchHubs(ctx context.Context, mat graph.Similarity) error {
	var errA, errB error
	parallel.Do(
		func() { c.hubsOfA, errA = c.matchSkeleton(ctx, c.a, c.b, mat) },
		func() { c.hubsOfB, errB = c.matchSkeleton(ctx, c.b, c.a, mat.Transpose(len(c.b.Pages))) },
	)
	return cmp.Or(errA, errB)
}

func (c *comparison) matchSkeleton(ctx context.Context, from, into *site, mat graph.Similarity) (phom.Result, error) {
	rows := make(graph.Similarity, len(from.skeleton))
	for i, v := range from.skeleton {
		rows[i] = mat[v]
	}
	var barred []bool
	if c.settings.MaxHops > 0 {
		barred = make([]bool, len(into.Pages))
		for u := range barred {
			barred[u] = into.menu[u] || into.index[u]
		}
	}
	return c.pHom(ctx, from, into.graph, rows, barred)
}

// pHom runs compMaxCard for qualCard and compMaxSim for qualSim, and returns
// both with the mapping of the chosen algorithm.
func (c *comparison) pHom(ctx context.Context, from *site, data *graph.Graph, mat graph.Similarity, barred []bool) (phom.Result, error) {
	if len(from.skeleton) == 0 {
		return phom.Result{}, nil
	}
	s := c.settings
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

// hubAnchors returns the pairs of the two skeleton matches, less those of a hub
// that has another page as similar as the one it was given. Single links tell
// those apart better than paths do.
func (c *comparison) hubAnchors(mat graph.Similarity) graph.Mapping {
	anchors := graph.NewMapping(len(c.a.Pages))
	add := func(v, u int32) {
		score := mat.At(v, u)
		rival := func(m graph.Match) bool { return m.Node != u && m.Score >= score }
		if anchors[v] == graph.None && !slices.ContainsFunc(mat[v], rival) {
			anchors[v] = u
		}
	}
	for i, u := range c.hubsOfA.Mapping {
		if u != graph.None {
			add(c.a.skeleton[i], u)
		}
	}
	for i, v := range c.hubsOfB.Mapping {
		if v != graph.None {
			add(v, c.b.skeleton[i])
		}
	}
	return anchors
}

// hubMatrix is the similarity of the two skeletons' pages, by the given shingles.
func (c *comparison) hubMatrix(ctx context.Context, words func(text string) shingle.Set) (graph.Similarity, error) {
	sets := func(s *site) []shingle.Set {
		sets := make([]shingle.Set, len(s.skeleton))
		parallel.For(len(sets), func(i int) { sets[i] = words(s.Pages[s.skeleton[i]].Text) })
		return sets
	}
	return shingle.Join(ctx, sets(c.a), sets(c.b), c.settings.Xi, 0)
}

// judgeAsPublished replaces the quality and the verdict by those of the paper's
// method, which only tells a match from no match.
func (c *comparison) judgeAsPublished(ctx context.Context, r *Result) error {
	mat, err := c.hubMatrix(ctx, shingle.Words)
	if err != nil {
		return err
	}
	match, err := c.pHom(ctx, c.a, c.b.graph.Induced(c.b.skeleton), mat, nil)
	if err != nil {
		return err
	}
	r.Scores.QualCard, r.Scores.QualSim = match.QualCard, match.QualSim
	name, quality := "qualCard", match.QualCard
	if c.settings.Algorithm.bySimilarity() {
		name, quality = "qualSim", match.QualSim
	}
	switch {
	case len(c.a.skeleton) == 0 || len(c.b.skeleton) == 0:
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

// check runs the further matchers on the two skeletons.
func (c *comparison) check(ctx context.Context, opts Options) ([]Finding, error) {
	if len(opts.Checks) == 0 {
		return []Finding{}, nil
	}
	mat, err := c.hubMatrix(ctx, c.template.Words)
	if err != nil {
		return nil, err
	}
	paired := graph.NewMapping(len(c.a.skeleton))
	for i, v := range c.a.skeleton {
		paired[i] = int32(slices.Index(c.b.skeleton, c.pairs[v]))
		if j := paired[i]; j != graph.None && mat.At(int32(i), j) == 0 && c.textSimilarity(v, c.pairs[v]) == 1 {
			mat[i] = append(mat[i], graph.Match{Node: j, Score: 1}) // equal, with too little text for shingles
		}
	}
	return runChecks(ctx, opts.Checks, opts.CheckBudget, c.a.graph.Induced(c.a.skeleton), c.b.graph.Induced(c.b.skeleton), mat, paired)
}

func (s *site) hubs() []Hub {
	among := s.graph.Induced(s.skeleton)
	hubs := make([]Hub, len(s.skeleton))
	for i, v := range s.skeleton {
		hubs[i] = Hub{s.Pages[v].Path, s.Pages[v].Title, s.graph.Degree(v), append([]int32{}, among.Out(int32(i))...)}
	}
	return hubs
}
