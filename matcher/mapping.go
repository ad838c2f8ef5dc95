package matcher

import (
	"context"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/matcher/align"
)

// A mapping gives each page of A its counterpart in B, if it has one.
type mapping struct {
	pairs graph.Mapping
	// keepsPaths is set if paired pages mostly have the same path.
	keepsPaths bool
	// related is set if text, shape or a name suggests that the sites are one.
	related   bool
	rewording rewording
}

// mapPages grows the anchors and the skeleton match along links to all pages, and
// keeps the pairs that are credible.
func mapPages(ctx context.Context, s *similarity, hubs hubMatch) (mapping, error) {
	n := len(s.b.Pages)
	seeds := joined(n, s.anchors, hubs.anchors(s), align.MutualBest(s.mat, n, placeScore, anchorLead))
	byText := joined(n, s.certain, passing(seeds, func(v, u int32) bool { return s.byText.At(v, u) > 0 && !s.a.listing[v] }))
	m := mapping{pairs: s.certain, related: true}
	for _, pairs := range []graph.Mapping{seeds, byText} {
		m.keepsPaths = m.keepsPaths || 2*passing(pairs, s.samePath).Count() > pairs.Count()
	}
	if s.certain.Count() == min(len(s.a.Pages), n) {
		return m, nil
	}
	m.rewording = findRewording(s, hubs, seeds)
	r := rating{s.measures, m.keepsPaths, m.rewording == reworded}
	p := align.Problem{Fixed: s.certain, Candidates: s.byText, Least: leastPairScore, Similarity: func(v, u int32) float64 {
		if s.byText.At(v, u) == 0 {
			return -1
		}
		return r.resemblance(v, u)
	}}
	// Links can pair up any two sites of one generator. They may do so only where
	// text, shape or a name has shown a relation first.
	if m.related = r.reworded || seemRelated(s); m.related {
		p.Fixed, p.Anchors, p.Candidates, p.Similarity = fixedPairs(s, m.keepsPaths), seeds, s.mat, r.resemblance
		if m.keepsPaths {
			p.Candidates = merged(s.mat, scored(samePaths(s.a.Snapshot, s.b.Snapshot), 1))
		}
	}
	parallel.Do(func() { p.A = s.a.withoutMenus() }, func() { p.B = s.b.withoutMenus() })
	result, err := align.Align(ctx, p)
	if err != nil {
		return m, err
	}
	back := result.Mapping.Inverse(n)
	m.pairs = passing(result.Mapping, func(v, u int32) bool {
		if !m.related && (v == 0) != (u == 0) && s.a.listing[v] && s.b.listing[u] {
			return false // a stranger's front page only quotes the same post
		}
		return p.Fixed[v] == u || r.credible(v, u, agreement(p.A, p.B, result.Mapping, back, v))
	})
	return m, nil
}

func seemRelated(s *similarity) bool {
	withText, content := 0, 0
	for v, row := range s.byText {
		withText += min(1, len(row))
		if s.a.isContent(int32(v)) {
			content += min(1, len(row))
		}
	}
	return beyondStock(withText, min(s.a.withOwnText(), s.b.withOwnText()), stockTexts) ||
		beyondStock(content, min(s.a.contentPages(), s.b.contentPages()), stockTexts) || content > 0 && kinshipOf(s.a, s.b) == sameSite
}

// fixedPairs adds to the certain pairs those that are known by their job. Entries
// move from one page of a list to the next, so text would pair the wrong ones.
func fixedPairs(s *similarity, keepsPaths bool) graph.Mapping {
	n := len(s.b.Pages)
	firm := passing(s.certain, func(v, u int32) bool { return !s.a.listing[v] || !s.b.listing[u] || s.byText.At(v, u) == 1 })
	byJob := graph.NewMapping(len(s.a.Pages))
	if keepsPaths {
		byJob = passing(samePaths(s.a.Snapshot, s.b.Snapshot), func(v, u int32) bool { return s.a.listing[v] && s.b.listing[u] })
	}
	// A part of a site, or a site inside another, has its front page elsewhere.
	fronts := graph.NewMapping(len(s.a.Pages))
	if inner, outer := s.certain[0], s.certain.Inverse(n)[0]; (inner <= 0 || quotes(s.a, s.b, inner)) && (outer <= 0 || quotes(s.b, s.a, outer)) && s.samePath(0, 0) {
		fronts[0] = 0
	}
	return joined(n, passing(firm, func(v, u int32) bool {
		return s.byText.At(v, u) == 1 && s.sameTitle(v, u) && (v > 0 && u > 0 || fronts[0] != 0)
	}), fronts, firm, byJob, s.certain)
}

// quotes tells whether a site's front page is like a page of the other only as one of its lists.
func quotes(s, other *site, like int32) bool {
	return s.listing[0] && other.listing[0] || hasListingPath(other.Pages[like].Path)
}

// withoutMenus returns the link graph less the links to menu pages, which would
// make any two pages look like neighbours. The front page keeps its links, so
// that menu pages can still be reached, and a small site keeps all.
func (s *site) withoutMenus() *graph.Graph {
	const smallMenu = 10
	var links []int32
	return graph.FromLists(len(s.Pages), func(v int32) []int32 {
		links = links[:0]
		for _, to := range s.Pages[v].Links {
			if v == 0 || !s.menu[to] || len(s.graph.In(to)) <= smallMenu {
				links = append(links, to)
			}
		}
		return links
	})
}

// A rating judges pairs in the light of what kind of copy this seems to be.
type rating struct {
	*measures
	keepsPaths, reworded bool
}

// resemblance rates a pair by all but its links.
func (r rating) resemblance(v, u int32) float64 {
	shapeWeight := 0.25
	if r.reworded {
		shapeWeight = 1
	}
	score := r.text(v, u)
	if score == 1 {
		score++ // among nearly identical pages, no link outweighs being equal
	}
	score += shapeWeight * r.shape(v, u)
	if r.sameTitle(v, u) {
		score += 0.15
	}
	if r.keepsPaths && r.samePath(v, u) {
		score += leastPairScore
	}
	return score
}

// credible tells a page that was edited from one that was replaced by another.
// Similar text or the same path will do. Otherwise it takes two weaker signs,
// or one where all the words are expected to differ.
func (r rating) credible(v, u int32, links float64) bool {
	text := r.text(v, u)
	if text < 1 && !r.reworded && r.otherLists(v, u) {
		return false
	}
	if text >= r.settings.Xi || r.keepsPaths && r.samePath(v, u) {
		return true
	}
	if r.reworded {
		return links+r.shape(v, u) >= leastPairScore || r.parallel(v, u) > 0
	}
	signs := 0
	for _, sign := range []bool{
		text >= 0.1 || r.a.own[v].Little() && r.b.own[u].Little(),
		r.sameTitle(v, u) && r.a.Pages[v].Title != "",
		r.shape(v, u) >= anchorShape,
		links >= 0.5,
	} {
		if sign {
			signs++
		}
	}
	// A lost post is not replaced by the list that has taken its place.
	return signs >= 2 && (r.a.listing[v] == r.b.listing[u] || r.sameTitle(v, u) || signs > 2)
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
