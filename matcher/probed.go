package matcher

import (
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/lists"
	"github.com/mirrorscope/mirrorscope/internal/base/slug"
	"github.com/mirrorscope/mirrorscope/internal/observe"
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
		p.sample, p.absent = p.Sample, lists.Set(p.Absent)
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

// observeUnpaired returns what the probe has seen of each of A's pages that has no counterpart.
func (p *probed) observeUnpaired(sites *profiles, pairs graph.Mapping) []observe.Observation {
	seen, failed, placesHold := make([]observe.Observation, len(pairs)), lists.Set(p.Failed), p.bearsOut(pairs, keptPlaces)
	linked := observe.Linked(sites.a.Snapshot)
	for _, v := range unmapped(pairs) {
		displaced := placesHold && p.foreseen[v] != graph.None && sites.sameSlug(v, p.foreseen[v])
		switch path := sites.a.Pages[v].Path; {
		case failed[path]:
			seen[v].State = snapshot.StateFailed
		case p.absent[path], displaced:
			seen[v].State = snapshot.StateAbsent
		case p.Exhausted && len(failed) == 0 && linked[v] && v > 0:
			seen[v].State = snapshot.StateOmitted
		}
	}
	return seen
}
