package matcher

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/matcher/align"
	"github.com/mirrorscope/mirrorscope/shingle"
)

// measures rate any pair of pages, the first of A and the second of B.
type measures struct {
	*profiles
	ofA, ofB *prints
	// stockMarkup gives the markup of the sites' themes.
	stockMarkup func() *shingle.Filter
}

// prints are the fingerprints of a site's pages, for those that need them.
type prints struct {
	*site
	words, markup, traits []shingle.Set
	// namesake has a score of 0 for the pages that have none.
	namesake []graph.Match
	// lastShared packs a page of the other site, counted from 1, and the shingles shared with it.
	lastShared []atomic.Uint64
}

func newPrints(s *site) *prints {
	n := len(s.Pages)
	return &prints{s, make([]shingle.Set, n), make([]shingle.Set, n), make([]shingle.Set, n), make([]graph.Match, n), make([]atomic.Uint64, n)}
}

func (m *measures) swapped() *measures {
	return &measures{m.profiles.swapped(), m.ofB, m.ofA, m.stockMarkup}
}

// forUnpaired calls do, on all cores, for the pages of both sites that pairs leaves out.
func (m *measures) forUnpaired(pairs graph.Mapping, do func(s *prints, v int32)) {
	ofA, ofB := slices.DeleteFunc(unmapped(pairs), m.a.aside), unmapped(pairs.Inverse(len(m.b.Pages)))
	parallel.For(len(ofA)+len(ofB), func(i int) {
		if i < len(ofA) {
			do(m.ofA, ofA[i])
		} else {
			do(m.ofB, ofB[i-len(ofA)])
		}
	})
}

// similarity is the mat() of Fan et al., with the evidence that it is made of.
type similarity struct {
	*measures
	// mat has every pair that text, shape or place speaks for, with its best score.
	mat graph.Similarity
	// byText has those that text does, and certain those that it leaves no doubt of.
	byText  graph.Similarity
	certain graph.Mapping
	// anchors adds the pages that are each other's clear best in any way.
	anchors graph.Mapping
	// crossLinks are the pages that link to their counterparts.
	crossLinks graph.Mapping
}

func measurePages(ctx context.Context, p *profiles) (*similarity, error) {
	m := &measures{profiles: p, ofA: newPrints(p.a), ofB: newPrints(p.b)}
	m.stockMarkup = sync.OnceValue(func() *shingle.Filter { return themeOf(p, markupOf) })
	m.findNamesakes()
	byText, err := m.textMatrix(ctx)
	if err != nil {
		return nil, err
	}
	n := len(p.b.Pages)
	s := &similarity{measures: m, mat: byText, byText: byText, certain: align.MutualBest(byText, n, certainText, certainLead)}
	if p.probe != nil { // of several equal pages, it read the one that it sought
		s.certain = joined(n, passing(p.probe.foreseen, func(v, u int32) bool { return m.text(v, u) == 1 }), s.certain)
	}
	s.anchors, s.crossLinks = s.certain, graph.NewMapping(len(p.a.Pages))
	if s.certain.Count() == min(len(p.a.Pages), n) {
		return s, nil
	}
	m.takeShapes(s.certain)
	byShape, err := m.shapeMatrix(ctx)
	if err != nil {
		return nil, err
	}
	s.crossLinks = crossLinks(p.a, p.b)
	byShape = merged(byShape, m.parallelMatrix(s.certain))
	s.anchors = joined(n, s.certain, align.MutualBest(byText, n, p.settings.Xi, certainLead), align.MutualBest(byShape, n, anchorShape, anchorLead), s.crossLinks)
	placed := byPlace(p, s.anchors)
	// Any two sites of one generator have some pages of one shape.
	if found := joined(n, s.anchors, placed); beyondStock(found.Count(), min(len(p.a.Pages), n), stockShapes) || s.crossLinks.Count() > 0 {
		s.mat = merged(byText, byShape, scored(placed, placeScore), scored(s.crossLinks, placeScore))
	}
	return s, nil
}
