package probe

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/shingle"
)

const (
	// A page is known by itself from this likeness on. One that is in the right place
	// needs only faintLikeness, or the same build.
	strongLikeness, faintLikeness = 0.3, 0.1
	// Markup tells a page from strongMarkup on. sameBuild is how alike all the markup,
	// and the number of links, are in a page and its translation.
	strongMarkup, sameBuild = 0.5, 0.8
	// favour is how much more alike another page must be to win over the one that was sought.
	favour = 0.1
	// A block on so many pages of the copy is part of its template.
	templatePages = 3
)

// features are what is compared of a page.
type features struct {
	words, markup shingle.Set
	title         string
}

// recognise returns the original's page that p seems to be, and whether p shows that by itself.
func (g *guide) recognise(p *page, sought int32) (best int32, strong bool) {
	if len(g.Pages) == 0 { // the original is a tree of files
		return graph.None, false
	}
	g.countBlocks(p)
	if sought != graph.None && g.Pages[sought].Text == p.Page.Text {
		return sought, true
	}
	var own strings.Builder
	for b := range shingle.Blocks(p.Page.Text) {
		if g.blocks[b.Key] < templatePages {
			own.WriteString(b.Text + "\n")
		}
	}
	seen := features{g.template.Words(own.String()), g.stockMarkup().Drop(shingle.Markup(p.Page.Outline)), p.Page.Title}
	best, most, ofSought := graph.None, 0.0, 0.0
	if sought != graph.None {
		ofSought = g.likeness(sought, seen)
	}
	if ofSought < 1-favour {
		for _, v := range g.candidates(p, sought) {
			if score := g.likeness(v, seen); score > most && (!g.settled(v) || score > most+favour) {
				best, most = v, score
			}
		}
	}
	switch {
	case most >= strongLikeness && most > ofSought+favour:
		return best, true
	case ofSought >= strongLikeness:
		return sought, true
	case sought != graph.None && (ofSought >= faintLikeness || g.builtAlike(sought, p)):
		return sought, false
	}
	return graph.None, false
}

func (g *guide) countBlocks(p *page) {
	counted := map[uint64]bool{}
	for b := range shingle.Blocks(p.Page.Text) {
		if !counted[b.Key] {
			counted[b.Key] = true
			g.blocks[b.Key]++
		}
	}
}

// candidates returns the pages that share the most blocks with p. In other words only
// markup is left, so they add the pages around the sought one, or else the hubs.
func (g *guide) candidates(p *page, sought int32) []int32 {
	const byBlocks, byMarkup = 6, 12
	votes := map[int32]int{}
	for _, key := range g.keysOf(p.Page) {
		if holders := g.holders()[key]; len(holders) <= mostHolders {
			for _, v := range holders {
				votes[v]++
			}
		}
	}
	all := slices.SortedFunc(maps.Keys(votes), func(x, y int32) int { return cmp.Or(votes[y]-votes[x], int(x-y)) })
	all = all[:min(len(all), byBlocks)]
	around := g.neighbours(sought)
	if len(around) == 0 {
		around = append([]int32{0}, g.hubs...)
	}
	size := func(v int32) float64 { return ratio(len(g.Pages[v].Outline), len(p.Page.Outline)) }
	slices.SortStableFunc(around, func(x, y int32) int { return cmp.Compare(size(y), size(x)) })
	return slices.Concat(all, around[:min(len(around), byMarkup)], []int32{0})
}

// likeness is the cosine of two pages' own words, which a banner around one lowers
// less than their Jaccard similarity. Markup that is nearly the same counts as half.
func (g *guide) likeness(v int32, seen features) float64 {
	const titleWorth, doubt = 0.15, 2
	p := &g.Pages[v]
	words := g.template.Words(p.Text)
	score := float64(shingle.Shared(words, seen.words)) / math.Sqrt(float64(max(1, len(words))*max(1, len(seen.words))))
	if p.Title == seen.title && g.titles[p.Title] == 1 {
		score += titleWorth
	}
	markup := g.stockMarkup().Drop(shingle.Markup(p.Outline))
	shared := shingle.Shared(markup, seen.markup)
	if alike := float64(shared) / float64(len(markup)+len(seen.markup)-shared+doubt); alike >= strongMarkup {
		score = max(score, alike*strongLikeness/strongMarkup)
	}
	return score
}

func (g *guide) builtAlike(v int32, p *page) bool {
	return ratio(len(g.Pages[v].Links)+1, len(g.pageLinks(v, p))+1) >= sameBuild &&
		shingle.Jaccard(shingle.Markup(g.Pages[v].Outline), shingle.Markup(p.Page.Outline)) >= sameBuild
}

func ratio(x, y int) float64 { return float64(min(x, y)) / float64(max(x, y, 1)) }
