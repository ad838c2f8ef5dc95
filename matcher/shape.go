package matcher

import (
	"context"

	"github.com/zeebo/xxh3"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/shingle"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A page's shape is what a translation leaves of it: its markup, and its traits,
// which are its ids, images, outside links, numbers and names from code.

func markupOf(p *snapshot.Page) shingle.Set { return shingle.Markup(p.Outline) }

func traitsOf(p *snapshot.Page) shingle.Set {
	traits := shingle.Verbatim(p.Text)
	for _, mark := range p.Marks {
		traits = append(traits, uint64(mark))
	}
	for _, ref := range p.Outside {
		traits = append(traits, combine(xxh3.HashString(ref.Host), xxh3.HashString(ref.Path)))
	}
	return shingle.NewSet(traits)
}

// themeOf returns a filter for what many pages of either site have.
func themeOf(p *profiles, of func(*snapshot.Page) shingle.Set) *shingle.Filter {
	var stocks [2]shingle.Set
	parallel.For(2, func(i int) {
		var sets []shingle.Set
		for _, page := range shingle.Sample([2]*site{p.a, p.b}[i].Pages, stockSample) {
			sets = append(sets, of(&page))
		}
		stocks[i] = shingle.Stock(sets)
	})
	return shingle.NewFilter(stocks[:]...)
}

// takeShapes computes the shapes of the pages that are not paired for certain.
func (m *measures) takeShapes(certain graph.Mapping) {
	stockMarkup, stockTraits := m.stockMarkup(), themeOf(m.profiles, traitsOf)
	m.forUnpaired(certain, func(s *prints, v int32) {
		s.markup[v] = stockMarkup.Drop(markupOf(&s.Pages[v]))
		s.traits[v] = stockTraits.Drop(traitsOf(&s.Pages[v]))
	})
	// A trait that the other site has nowhere was rewritten with the words, and
	// must not drown those that were not.
	var inA, inB *shingle.Filter
	parallel.Do(func() { inA = shingle.NewFilter(m.ofA.traits...) }, func() { inB = shingle.NewFilter(m.ofB.traits...) })
	other := map[*prints]*shingle.Filter{m.ofA: inB, m.ofB: inA}
	m.forUnpaired(certain, func(s *prints, v int32) { s.traits[v] = other[s].Keep(s.traits[v]) })
}

// shapeMatrix lists the pairs of similar shape.
func (m *measures) shapeMatrix(ctx context.Context) (graph.Similarity, error) {
	byMarkup, err := shingle.Join(ctx, m.ofA.markup, m.ofB.markup, leastShape, rivals/2)
	if err != nil {
		return nil, err
	}
	byTraits, err := shingle.Join(ctx, m.ofA.traits, m.ofB.traits, leastShape, rivals/2)
	if err != nil {
		return nil, err
	}
	mat := merged(byMarkup, byTraits)
	parallel.For(len(mat), func(v int) {
		for i, match := range mat[v] {
			mat[v][i].Score = m.shape(int32(v), match.Node)
		}
	})
	return mat, nil
}

// shape is high if either markup or traits agree, and higher if both do.
func (m *measures) shape(v, u int32) float64 {
	markup := guarded(m.ofA.markup[v], m.ofB.markup[u], 2)
	traits := guarded(m.ofA.traits[v], m.ofB.traits[u], 4)
	return 1 - (1-markup)*(1-traits)
}

// guarded is the Jaccard similarity with some added below the line, because two
// tiny sets can be equal by accident.
func guarded(a, b shingle.Set, doubt int) float64 {
	shared := shingle.Shared(a, b)
	return float64(shared) / float64(len(a)+len(b)-shared+doubt)
}

// markup is the Jaccard similarity of two pages' own markup.
func (m *measures) markup(v, u int32) float64 {
	if m.sameOutline(v, u) {
		return 1
	}
	own := func(s *prints, v int32) shingle.Set {
		if s.markup[v] != nil {
			return s.markup[v]
		}
		return m.stockMarkup().Drop(markupOf(&s.Pages[v]))
	}
	a, b := own(m.ofA, v), own(m.ofB, u)
	if len(a)+len(b) == 0 {
		return 1
	}
	return shingle.Jaccard(a, b)
}
