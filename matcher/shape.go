package matcher

import (
	"context"

	"github.com/zeebo/xxh3"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/parallel"
	"github.com/mirrorscope/mirrorscope/shingle"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

const (
	// stockSample pages are enough to tell what comes with a site's theme.
	stockSample = 100
	// leastShape is the similarity from which markup or traits propose a pair.
	leastShape = 0.3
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

// stock returns a filter for what many pages of either site have.
func (c *comparison) stock(of func(*snapshot.Page) shingle.Set) *shingle.Filter {
	var stocks [2]shingle.Set
	parallel.For(2, func(i int) {
		var sets []shingle.Set
		for _, page := range shingle.Sample([2]*site{c.a, c.b}[i].Pages, stockSample) {
			sets = append(sets, of(&page))
		}
		stocks[i] = shingle.Stock(sets)
	})
	return shingle.NewFilter(stocks[:]...)
}

// takeShapes computes the shapes of the pages that are not paired for certain.
func (c *comparison) takeShapes(certain graph.Mapping) {
	ofA, ofB := unmapped(certain), unmapped(certain.Inverse(len(c.b.Pages)))
	if len(ofA) == 0 || len(ofB) == 0 {
		return
	}
	stockMarkup, stockTraits := c.stockMarkup(), c.stock(traitsOf)
	c.forPages(ofA, ofB, func(s *site, v int32) {
		s.markup[v] = stockMarkup.Drop(markupOf(&s.Pages[v]))
		s.traits[v] = stockTraits.Drop(traitsOf(&s.Pages[v]))
	})
	// A trait that the other site has nowhere was rewritten with the words, and
	// must not drown those that were not.
	var inA, inB *shingle.Filter
	parallel.Do(func() { inA = shingle.NewFilter(c.a.traits...) }, func() { inB = shingle.NewFilter(c.b.traits...) })
	other := map[*site]*shingle.Filter{c.a: inB, c.b: inA}
	c.forPages(ofA, ofB, func(s *site, v int32) { s.traits[v] = other[s].Keep(s.traits[v]) })
}

// shapeMatrix lists the pairs of similar shape.
func (c *comparison) shapeMatrix(ctx context.Context) (graph.Similarity, error) {
	byMarkup, err := shingle.Join(ctx, c.a.markup, c.b.markup, leastShape, rivals/2)
	if err != nil {
		return nil, err
	}
	byTraits, err := shingle.Join(ctx, c.a.traits, c.b.traits, leastShape, rivals/2)
	if err != nil {
		return nil, err
	}
	mat := merged(byMarkup, byTraits)
	parallel.For(len(mat), func(v int) {
		for i, m := range mat[v] {
			mat[v][i].Score = c.shapeSimilarity(int32(v), m.Node)
		}
	})
	return mat, nil
}

// merged returns the pairs of all the matrices, each with its first score.
func merged(mats ...graph.Similarity) graph.Similarity {
	all := make(graph.Similarity, len(mats[0]))
	for _, mat := range mats {
		for v, row := range mat {
			for _, m := range row {
				if all.At(int32(v), m.Node) == 0 {
					all[v] = append(all[v], m)
				}
			}
		}
	}
	return all
}

// shapeSimilarity is high if either markup or traits agree, and higher if both do.
func (c *comparison) shapeSimilarity(v, u int32) float64 {
	markup := guarded(c.a.markup[v], c.b.markup[u], 2)
	traits := guarded(c.a.traits[v], c.b.traits[u], 4)
	return 1 - (1-markup)*(1-traits)
}

// guarded is the Jaccard similarity with some added below the line, because two
// tiny sets can be equal by accident.
func guarded(a, b shingle.Set, doubt int) float64 {
	shared := shingle.Shared(a, b)
	return float64(shared) / float64(len(a)+len(b)-shared+doubt)
}

// markupSimilarity is the Jaccard similarity of two pages' own markup.
func (c *comparison) markupSimilarity(v, u int32) float64 {
	if c.a.Pages[v].Outline == c.b.Pages[u].Outline {
		return 1
	}
	own := func(s *site, v int32) shingle.Set {
		if s.markup[v] != nil {
			return s.markup[v]
		}
		return c.stockMarkup().Drop(markupOf(&s.Pages[v]))
	}
	a, b := own(c.a, v), own(c.b, u)
	if len(a)+len(b) == 0 {
		return 1
	}
	return shingle.Jaccard(a, b)
}
