package matcher

import (
	"context"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/parallel"
	"github.com/mirrorscope/mirrorscope/matcher/align"
)

const (
	// A pair is certain if the pages are each other's best by text, this
	// similar, and this far ahead of any rival.
	certainText, certainLead = 0.5, 0.1
	// A pair anchors the mapping if the pages are each other's best by shape.
	anchorShape, anchorLead = 0.5, 0.05
	// leastPairScore is what similarity and links must add up to for a pair.
	leastPairScore = 0.3
)

// pair finds c.pairs. Text settles what it can, shape anchors more, and the
// mapping grows from there along links.
func (c *comparison) pair(ctx context.Context) error {
	twins := c.twins()
	byText, err := c.textMatrix(ctx, twins)
	if err != nil {
		return err
	}
	if err := c.matchHubs(ctx, byText); err != nil {
		return err
	}
	n := len(c.b.Pages)
	certain := align.MutualBest(byText, n, certainText, certainLead)
	if c.pairs = certain; certain.Count() == min(len(c.a.Pages), n) {
		c.keepsPaths = c.mostlySamePaths(certain)
		return nil
	}
	c.takeShapes(certain)
	byShape, err := c.shapeMatrix(ctx)
	if err != nil {
		return err
	}
	anchors := c.joined(certain, align.MutualBest(byText, n, c.settings.Xi, certainLead),
		align.MutualBest(byShape, n, anchorShape, anchorLead))
	anchors, c.reworded = c.findRewording(anchors)
	c.keepsPaths = c.mostlySamePaths(anchors)
	return c.grow(ctx, align.Problem{
		Fixed: certain, Anchors: c.joined(anchors, c.hubAnchors(byText)),
		Candidates: merged(byText, byShape, c.samePaths()),
	}, byText)
}

// joined returns the pairs of all the mappings. Of two that clash, the earlier stays.
func (c *comparison) joined(mappings ...graph.Mapping) graph.Mapping {
	all, taken := graph.NewMapping(len(c.a.Pages)), make([]bool, len(c.b.Pages))
	for _, m := range mappings {
		for v, u := range m {
			if u != graph.None && all[v] == graph.None && !taken[u] {
				all[v], taken[u] = u, true
			}
		}
	}
	return all
}

func (c *comparison) mostlySamePaths(m graph.Mapping) bool {
	same := 0
	for v, u := range m {
		if u != graph.None && c.a.Pages[v].Path == c.b.Pages[u].Path {
			same++
		}
	}
	return 2*same > m.Count()
}

// samePaths proposes the pages of equal paths, if the sites keep paths at all.
func (c *comparison) samePaths() graph.Similarity {
	mat := make(graph.Similarity, len(c.a.Pages))
	if c.keepsPaths {
		inB := pathIndex(c.b.Snapshot)
		for v := range c.a.Pages {
			if u, found := inB[c.a.Pages[v].Path]; found {
				mat[v] = []graph.Match{{Node: u, Score: 1}}
			}
		}
	}
	return mat
}

// grow extends the anchors to all pages, and keeps the pairs that are credible.
func (c *comparison) grow(ctx context.Context, p align.Problem, byText graph.Similarity) error {
	withText := 0
	for _, row := range byText {
		withText += min(1, len(row))
	}
	p.Similarity, p.Least = c.resemblance, leastPairScore
	// Links can pair up any two sites of one generator. They may do so only
	// where text or shape has shown a relation first.
	related := c.reworded || beyondStock(withText, min(c.a.withOwnText(), c.b.withOwnText()), stockTexts)
	if !related {
		p.Anchors, p.Candidates = nil, byText
		p.Similarity = func(v, u int32) float64 {
			if byText.At(v, u) == 0 {
				return -1
			}
			return c.resemblance(v, u)
		}
	}
	parallel.Do(func() { p.A = c.a.withoutMenus() }, func() { p.B = c.b.withoutMenus() })
	result, err := align.Align(ctx, p)
	if err != nil {
		return err
	}
	c.pairs = slices.Clone(result.Mapping)
	back := result.Mapping.Inverse(len(c.b.Pages))
	parallel.For(len(c.pairs), func(i int) {
		v, u := int32(i), c.pairs[i]
		if u != graph.None && p.Fixed[v] == graph.None && !c.credible(v, u, agreement(p.A, p.B, result.Mapping, back, v)) {
			c.pairs[v] = graph.None
		}
	})
	return nil
}

// resemblance rates a pair by all but its links.
func (c *comparison) resemblance(v, u int32) float64 {
	shapeWeight := 0.25
	if c.reworded {
		shapeWeight = 1
	}
	score := c.textSimilarity(v, u)
	if score == 1 {
		score++ // among nearly identical pages, no link outweighs being equal
	}
	score += shapeWeight * c.shapeSimilarity(v, u)
	if c.sameTitle(v, u) {
		score += 0.15
	}
	if c.samePath(v, u) {
		score += leastPairScore
	}
	return score
}

func (c *comparison) samePath(v, u int32) bool {
	return c.keepsPaths && c.a.Pages[v].Path == c.b.Pages[u].Path
}

// credible tells a page that was edited from one that was replaced by another.
// Similar text or the same path will do. Otherwise it takes two weaker signs,
// or one where all the words are expected to differ.
func (c *comparison) credible(v, u int32, links float64) bool {
	text := c.textSimilarity(v, u)
	if text >= c.settings.Xi || c.samePath(v, u) {
		return true
	}
	if c.reworded {
		return links+c.shapeSimilarity(v, u) >= leastPairScore
	}
	signs := 0
	for _, sign := range []bool{
		text >= 0.1 || c.a.own[v].Little() && c.b.own[u].Little(),
		c.sameTitle(v, u) && c.a.Pages[v].Title != "",
		c.shapeSimilarity(v, u) >= anchorShape,
		links >= 0.5,
	} {
		if sign {
			signs++
		}
	}
	return signs >= 2
}

// agreement is the Jaccard similarity of a pair's links to and from other pairs.
func agreement(a, b *graph.Graph, pairs, back graph.Mapping, v int32) float64 {
	u, common, all := pairs[v], 0, 0
	for _, links := range [2][2][]int32{{a.Out(v), b.Out(u)}, {a.In(v), b.In(u)}} {
		for _, w := range links[0] {
			if _, kept := slices.BinarySearch(links[1], pairs[w]); kept {
				common++
			} else if pairs[w] != graph.None {
				all++
			}
		}
		for _, w := range links[1] {
			if back[w] != graph.None {
				all++
			}
		}
	}
	return share(common, all)
}

// share is part over whole, and 0 if there is no whole.
func share[N int | float64](part, whole N) float64 {
	if whole == 0 {
		return 0
	}
	return float64(part) / float64(whole)
}
