package matcher

import (
	"math"
	"strings"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/internal/base/slug"
	"github.com/mirrorscope/mirrorscope/matcher/internal/audit"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// evidence is all that a verdict is drawn from.
type evidence struct {
	a, b   sideEvidence
	counts Counts
	// own counts the differing pages that are not derived.
	own Counts
	// shared counts the pairs of content pages whose text shows them to be one page.
	shared int
	common commonText
	// incidental are the pages of A that are paired although they show nothing.
	incidental []int32
	kin        kinship
	// equal is set if the sites have the very same texts and titles.
	equal bool
	// fronts is set if the front pages are a pair.
	fronts bool
	// keptPlaces counts the pairs that have kept their place.
	keptPlaces int
	// text and markup are the mean similarities of the pairs.
	text, markup float64
	links        linkEvidence
	hubs         hubMatch
	rewording    rewording
	// linksAltered is set if the audit has found a link that leads elsewhere.
	linksAltered bool
	// probe is nil unless B is one, which has checked so many sampled pages.
	probe   *probed
	sampled int
	// section is set if it has found A below the front page of a site with more.
	section bool
}

// sideEvidence is what the evidence says of one site.
type sideEvidence struct {
	name             string
	pages, unchecked int
	// telling counts the checked content pages that could be known by their text.
	telling int
	// held is the share of those that the other site has.
	held float64
	// unread counts the pages that its crawl is known to have missed, if it was cut
	// short or closed out of most. limited is set if a limit stopped it.
	unread            int
	complete, limited bool
	// forwards is set if the site only leads to the other.
	forwards bool
	// placeholder is what stands in place of the site, if anything does.
	placeholder snapshot.Placeholder
}

func weigh(m *measures, hubs hubMatch, pages mapping, d *differences) *evidence {
	pairs := pages.pairs
	e := &evidence{
		counts: d.counts, links: d.links, hubs: hubs, rewording: pages.rewording, kin: kinshipOf(m.a, m.b), fronts: len(pairs) > 0 && pairs[0] == 0,
		equal: m.a.textDigest() == m.b.textDigest() && passing(pairs, m.sameTitle).Count() == len(pairs),
	}
	markup := make([]float64, len(pairs))
	parallel.For(len(pairs), func(v int) {
		if pairs[v] != graph.None {
			markup[v] = m.markup(int32(v), pairs[v])
		}
	})
	for v := range pairs {
		e.text, e.markup = e.text+d.rows[v].Similarity, e.markup+markup[v]
	}
	e.text, e.markup = share(e.text, float64(pairs.Count())), share(e.markup, float64(pairs.Count()))
	e.own = ownCounts(d.rows)
	if e.kin == sameSite {
		e.keptPlaces = passing(pairs, m.keepsPlace).Count()
	}

	// A site of nothing but lists is judged by them.
	byLists := min(m.a.contentPages(), m.b.contentPages()) == 0
	shared := passing(pairs, func(v, u int32) bool {
		return (byLists || !m.a.listing[v] || !m.b.listing[u]) && m.shows(v, u, d.rows[v].Similarity)
	})
	e.shared = shared.Count()
	for _, v := range unmapped(shared) {
		if pairs[v] != graph.None {
			e.incidental = append(e.incidental, v)
		}
	}
	e.a = weighSide("A", m.a, m.b, m, pairs, shared, byLists, func(v int32) Status { return d.rows[v].Status })
	n := len(m.b.Pages)
	e.b = weighSide("B", m.b, m.a, m, pairs.Inverse(n), shared.Inverse(n), byLists, func(u int32) Status { return d.rows[d.rowOfB[u]].Status })
	if e.shared > 0 {
		e.common = weighCommonText(m, shared, e.kin, min(e.a.held, e.b.held))
	}
	if m.probe != nil {
		m.probe.estimate(e, m, d)
	}
	return e
}

func ownCounts(rows []PageMatch) Counts {
	var own []PageMatch
	for _, row := range rows {
		if !row.Derived {
			own = append(own, PageMatch{Status: row.Status})
		}
	}
	return tally(own, linkEvidence{})
}

// keepsPlace tells whether a page other than a list has kept the name of its file,
// and either that is made of several words or it has kept its heading too.
func (p *profiles) keepsPlace(v, u int32) bool {
	x, y := &p.a.Pages[v], &p.b.Pages[u]
	return v > 0 && slug.Of(x.Path) == slug.Of(y.Path) && !hasListingPath(x.Path) && (strings.Contains(slug.Of(x.Path), "-") || x.Title == y.Title || headingOf(x) == headingOf(y))
}

// shows reports whether a pair's text shows its pages to be one. Pages with
// little of their own show it only as namesakes, or by being equal, template and all.
func (m *measures) shows(v, u int32, similarity float64) bool {
	if m.a.own[v].Little() || m.b.own[u].Little() {
		return m.a.Pages[v].Text != "" && m.a.digests[v] == m.b.digests[u] || m.asNamesakes(v, u) > 0
	}
	return min(similarity, m.text(v, u)) >= m.settings.Xi
}

func weighSide(name string, s, other *site, m *measures, pairs, shared graph.Mapping, byLists bool, status func(int32) Status) sideEvidence {
	e := sideEvidence{name: name, pages: len(s.Pages), complete: s.Complete, forwards: s.ForwardsTo(other.Snapshot), placeholder: s.Front()}
	e.unread, e.limited = missed(s.Snapshot), audit.Limited(s.Snapshot)
	titled := couldBeNamesake(s, m.frame)
	for v := range int32(len(s.Pages)) {
		switch {
		case status(v) == Unchecked:
			e.unchecked++
		case shared[v] != graph.None:
			e.telling++
		case s.listing[v] && !byLists:
		case !s.own[v].Little(), pairs[v] == graph.None && !s.mayList(v) && titled(v):
			e.telling++
		}
	}
	e.held = share(shared.Count(), e.telling)
	return e
}

func (e *evidence) scores() Scores {
	return Scores{
		QualCard: e.hubs.ofA.QualCard, QualSim: e.hubs.ofA.QualSim, AInB: round(e.a.held), BInA: round(e.b.held),
		Links: round(e.links.share()), LinksByChance: round(e.links.byChance()), Text: round(e.text), Markup: round(e.markup),
	}
}

// round keeps four decimals, and never makes 1 of what is less.
func round(x float64) float64 {
	if x >= 1 {
		return 1
	}
	return min(math.Round(x*1e4), 9999) / 1e4
}

// missed counts the pages that a crawl is known to lack. A closed area is part of many
// sites, and is often a shop's or wiki's views; it counts only if it dwarfs the rest.
func missed(s *snapshot.Snapshot) (pages int) {
	if !s.Complete {
		return len(s.Unread)
	}
	for _, path := range s.Unread {
		if !strings.ContainsAny(path, "?:") {
			pages++
		}
	}
	if pages <= closedDwarfs*len(s.Pages) {
		return 0
	}
	return pages
}
