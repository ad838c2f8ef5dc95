package matcher

import (
	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/parallel"
	"github.com/mirrorscope/mirrorscope/matcher/align"
)

const (
	// leastReworded is the share of the smaller site's pages that must anchor
	// with their shape kept and their words changed.
	leastReworded = 0.25
	// The links among anchors must be kept this far beyond chance, with at least
	// this many links left for chance to miss.
	rewordedLift, rewordedRoom = 0.6, 8
	// richShape is the number of own runs and traits from which two pages do
	// not agree merely by having one theme.
	richShape = 200
	// translatedMarkup is how similar the markup of a page and its translation is.
	translatedMarkup = 0.8
)

// findRewording reports whether one site is the other in different words. It
// asks the anchors, which were chosen without looking at single links, and not
// the final mapping, which was made to keep links. Where all pages have the same
// markup, it adds anchors by position in the graph.
func (c *comparison) findRewording(anchors graph.Mapping) (graph.Mapping, bool) {
	smaller := min(len(c.a.Pages), len(c.b.Pages))
	enough := max(3, int(leastReworded*float64(smaller)))
	sameWords := c.count(anchors, c.sharesText)
	if smaller-sameWords < enough {
		return anchors, false
	}
	reworded := c.rewordedPair
	if beyondStock(c.count(anchors, c.similarText), smaller, stockTexts) {
		// With that much text in common this may be a version, whose edited pages
		// keep their names and numbers too. Only a translation keeps the markup.
		reworded = func(v, u int32) bool { return c.rewordedPair(v, u) && c.markupSimilarity(v, u) >= translatedMarkup }
	}
	if beyondStock(anchors.Count(), smaller, stockShapes) && c.count(anchors, reworded) >= enough {
		if c.linksBeatChance(anchors) {
			return anchors, true
		}
		// Where every page links to every other, links cannot speak either way.
		links := weighLinks(c.a, c.b, anchors)
		rich := c.count(anchors, func(v, u int32) bool {
			return c.rewordedPair(v, u) && len(c.a.markup[v])+len(c.a.traits[v]) >= richShape
		})
		if links.share() >= 0.9 && 2*rich >= max(smaller, 6) {
			return anchors, true
		}
	}
	byPosition := align.ByPosition(c.a.graph, c.b.graph)
	differing := byPosition.Count() - c.count(byPosition, func(v, u int32) bool { return c.textSimilarity(v, u) >= 0.1 })
	if 2*differing >= smaller && differing >= rewordedRoom && c.linksBeatChance(byPosition) {
		return c.joined(byPosition, anchors), true
	}
	return anchors, false
}

func (c *comparison) linksBeatChance(anchors graph.Mapping) bool {
	links := weighLinks(c.a, c.b, anchors)
	return min(links.ofA.room(), links.ofB.room()) >= rewordedRoom && min(links.ofA.lift(), links.ofB.lift()) >= rewordedLift
}

func (c *comparison) sharesText(v, u int32) bool { return c.textSimilarity(v, u) >= certainText }

func (c *comparison) similarText(v, u int32) bool { return c.textSimilarity(v, u) >= c.settings.Xi }

// rewordedPair reports whether the pages agree in shape far more than in text.
// An edit changes both; a translation changes only the text.
func (c *comparison) rewordedPair(v, u int32) bool {
	text := c.textSimilarity(v, u)
	return text < certainText && !c.a.own[v].Little() && !c.b.own[u].Little() && c.shapeSimilarity(v, u) >= anchorShape+text
}

// count returns the number of pairs of m that pass the test.
func (c *comparison) count(m graph.Mapping, test func(v, u int32) bool) int {
	passed := graph.NewMapping(len(m))
	parallel.For(len(m), func(v int) {
		if m[v] != graph.None && test(int32(v), m[v]) {
			passed[v] = m[v]
		}
	})
	return passed.Count()
}
