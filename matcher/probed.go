package matcher

import (
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/slug"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A probe is compared in the same stages as a whole site. They leave aside the pages of
// A that it has no lead to, take its foresight as one more sign, and estimate from its
// sample what they would otherwise count.

// probed is a probe's record in terms of the two sites' pages.
type probed struct {
	*snapshot.Probe
	// foreseen pairs each page that was sought with the one that was found in its place.
	foreseen graph.Mapping
	// involved marks the pages of A that the probe has a lead to.
	involved []bool
	inA      map[string]int32
	absent   map[string]bool
	// sample is empty if it was drawn from another state of A.
	sample []snapshot.Unit
}

// probeOf returns nil unless a steered the probe b. Against any other site a probe is
// only a crawl that was cut short.
func probeOf(a, b *snapshot.Snapshot) *probed {
	if b.Probe == nil || a.Probe != nil || b.Probe.Original != a.Source {
		return nil
	}
	p := &probed{Probe: b.Probe, foreseen: graph.NewMapping(len(a.Pages)), involved: make([]bool, len(a.Pages)), inA: pathIndex(a)}
	if b.Probe.OriginalTaken.Equal(a.Taken) {
		p.sample, p.absent = p.Sample, setOf(p.Absent)
	}
	inB := pathIndex(b)
	for _, lead := range p.Leads {
		v, known := p.inA[lead.Original]
		if u, read := inB[lead.Found]; known && read {
			if p.involved[v] = true; lead.Foreseen {
				p.foreseen[v] = u
			}
		}
	}
	p.foreseen = joined(len(b.Pages), p.foreseen)
	for v := range a.Pages {
		_, read := inB[a.Pages[v].Path]
		p.involved[v] = p.involved[v] || read || p.Exhausted
	}
	return p
}

// narrow leaves the pages of A aside that the probe has no lead to. The skeleton is then
// the hubs that it has walked.
func (p *probed) narrow(a *site) {
	a.involved = p.involved
	var hubs []int32
	for v, involved := range p.involved {
		if involved {
			hubs = append(hubs, int32(v))
		}
	}
	slices.SortStableFunc(hubs, func(x, y int32) int { return a.graph.Degree(y) - a.graph.Degree(x) })
	a.skeleton = hubs[:min(len(hubs), len(a.skeleton))]
}

// aside tells whether a probe has left a page out of the pairing.
func (s *site) aside(v int32) bool { return s.involved != nil && !s.involved[v] }

// bearsOut tells whether enough of the pairs are those that the probe foresaw. Each is
// a link or a path that was kept, where chance would lead to any page. p may be nil.
func (p *probed) bearsOut(pairs graph.Mapping, least int) bool {
	if p == nil {
		return false
	}
	agreeing := passing(p.foreseen, func(v, u int32) bool { return pairs[v] == u }).Count()
	return agreeing >= least && 2*agreeing > min(pairs.Count(), p.foreseen.Count())
}

// complete drops the pairs that only links made up. If the copy keeps places, it adds
// the pages that have only their place and their name or title in common.
func (p *probed) complete(s *similarity, m mapping) graph.Mapping {
	pairs := passing(m.pairs, func(v, u int32) bool { return p.involved[v] || s.certain[v] == u })
	if !p.bearsOut(pairs, keptPlaces) {
		return pairs
	}
	return joined(len(s.b.Pages), pairs, passing(p.foreseen, func(v, u int32) bool {
		return m.rewording == reworded || s.sameTitle(v, u) || s.sameSlug(v, u)
	}))
}

func (p *profiles) sameSlug(v, u int32) bool {
	return slug.Of(p.a.Pages[v].Path) == slug.Of(p.b.Pages[u].Path)
}

// unchecked marks the pages of A that the probe has not shown to be missing.
func (p *probed) unchecked(sites *profiles, pairs graph.Mapping) []bool {
	marks, failed, placesHold := make([]bool, len(pairs)), setOf(p.Failed), p.bearsOut(pairs, keptPlaces)
	for _, v := range unmapped(pairs) {
		path := sites.a.Pages[v].Path
		linked := p.Exhausted && len(failed) == 0 && len(sites.a.graph.In(v)) > 0
		displaced := placesHold && p.foreseen[v] != graph.None && sites.sameSlug(v, p.foreseen[v])
		marks[v] = failed[path] || !p.absent[path] && !linked && !displaced
	}
	return marks
}

// unasked tells the effects that a probe cannot compare: links and frames that may
// lead to pages, of which it has not read both.
func (x *audit) unasked(side *audited, it *item) bool {
	if it.path == "" {
		return it.Kind == snapshot.KindLink && x.pointsBackUnasked(it.Text)
	}
	if it.Kind != snapshot.KindLink && it.Kind != snapshot.KindFrame && it.Kind != snapshot.KindForm && it.Kind != snapshot.KindRedirect {
		return false
	}
	v, inA := x.a.byPath[it.path]
	u, inB := x.b.byPath[it.path]
	switch {
	case it.Kind != snapshot.KindLink && x.keepsPaths:
		return false
	case side == x.b && inB:
		return x.back[u] == graph.None
	case inA:
		return x.pairs[v] == graph.None
	}
	return it.file == nil && x.a.Resource(it.path) == nil && x.b.Resource(plainPath(it.path)) == nil
}

// pointsBackUnasked tells a saved copy's link to its origin, unless that stands for a paired page or a file.
func (x *audit) pointsBackUnasked(address string) bool {
	u := x.onOwnHost(address)
	if u == nil {
		return false
	}
	for path, more := plainPath(u.Path), true; more; _, path, more = strings.Cut(path, "/") {
		for _, name := range []string{path, strings.TrimPrefix(path+"/index.html", "/")} {
			if v, isPage := x.a.byPath[name]; isPage || x.a.Resource(name) != nil {
				return isPage && x.pairs[v] == graph.None
			}
		}
	}
	return true
}

// redirected finds a link of B's page u that leads to another of A's pages than any of
// v does, though the probe has not followed it. That takes paths that are kept.
func (x *audit) redirected(v, u int32) []Alteration {
	if !x.keepsPaths || x.restless[snapshot.KindLink] || x.a.Inventory.Pages[v].Weave.Set == x.b.Inventory.Pages[u].Weave.Set {
		return nil
	}
	a, b := &x.a.pages()[v], &x.b.pages()[u]
	var lost, gained []item
	for _, to := range a.Links {
		if path := x.a.pages()[to].Path; x.pairs[to] == graph.None && !slices.Contains(b.Assets, path) && !slices.Contains(b.Dangling, path) {
			lost = append(lost, linkTo(path))
		}
	}
	for _, e := range x.b.Inventory.Pages[u].Effects {
		it := x.b.items[e]
		if to, isPage := x.a.byPath[it.path]; isPage && it.Kind == snapshot.KindLink && it.Form == snapshot.Local && to != v && !slices.Contains(a.Links, to) {
			gained = append(gained, it)
		}
	}
	// A link that only seems lost may reach its page by a redirect.
	return alterationsOf(snapshot.KindLink, lost[:min(len(lost), len(gained))], gained)
}

func linkTo(path string) item {
	return item{Effect: snapshot.Effect{Kind: snapshot.KindLink, Form: snapshot.Local, Text: path}, key: "/" + path, path: path, toPage: true}
}
