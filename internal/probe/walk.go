package probe

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/matcher/phom"
)

const (
	// clearHits pages in their places show a relation if their skeleton matches to clearQuality.
	// Where they are only built alike, or linked otherwise, it takes three times as many.
	clearHits, clearQuality = 4, 0.75
	// enoughStrays pages show that the copy has the original's pages in other places.
	enoughStrays = 30
	// A glance gives up after glanceMisses pages of a stranger, or glanceSections if each is in a section of its own.
	glanceMisses, glanceSections = 8, 24
)

// walk reports whether the copy can be steered through as its original.
func (g *guide) walk() bool {
	front, at := g.session.Front(), aim{sought: graph.None}
	if len(g.Pages) > 0 {
		at.sought = 0
	}
	if g.asked[""] = true; at.sought == graph.None && front.Page != nil {
		g.read, g.asked[front.Page.Path] = []*page{{Sight: front, counterpart: graph.None}}, true
	} else {
		g.take(front, at)
	}
	clear(g.tries)
	isTree := g.walkTree()
	if len(g.Pages) == 0 || isTree && front.Listed {
		g.rule.shift, g.rule.votes[g.tree.shift] = g.tree.shift, len(g.Pages)+2 // pages that lie among files lie as those do
		return isTree
	}
	return g.walkPages() || isTree
}

// walkPages follows the skeleton as long as that pays, and else looks for a way in.
func (g *guide) walkPages() bool {
	s := search{guide: g, sections: map[string]bool{}}
	const firstCredit, mostCredit = 2, 4
	for credit := firstCredit; g.left() > 0 && !g.clear(); {
		hits, strong := g.hits, g.strong
		if g.strong >= enoughStrays || g.plan.Glance && g.strong > 2*clearHits {
			break
		}
		at, known := aim{}, false
		if credit > 0 {
			at, known = g.nextHub()
		}
		if !known {
			if at, known = s.next(); !known {
				break
			}
		}
		switch g.visit(at); {
		case g.hits > hits:
			credit = min(credit+1, mostCredit)
		case g.strong > strong:
			credit = max(credit, firstCredit)
		default:
			credit = max(credit-1, 0)
			s.missed(at)
		}
	}
	// A small site is over before anything is clear, and a changed one may never be.
	steerable := g.strong >= 2*clearHits && (g.rule.holds() || g.hits >= clearHits && 2*g.hits > g.astray)
	return g.clear() || steerable || 2*len(g.found) > len(g.Pages) && 2*g.hits > g.astray || 2*g.hits > len(g.read)
}

func (g *guide) nextHub() (aim, bool) {
	return g.mostTelling(slices.Concat(g.hubs, slices.Collect(maps.Keys(g.covered)), slices.Collect(maps.Keys(g.namesakes))))
}

// clear tells whether more of the skeleton would only say the same.
func (g *guide) clear() bool {
	enough := min(clearHits, max(2, g.plan.Requests/10))
	return g.hits >= 3*enough || g.hits >= enough && g.strong > enough && g.skeletonMatches()
}

// skeletonMatches runs compMaxCard from the pages that were sought into those that were read.
func (g *guide) skeletonMatches() bool {
	position := map[string]int32{}
	for u, p := range g.read {
		position[p.Page.Path] = int32(u)
	}
	sought := slices.AppendSeq(slices.Collect(maps.Keys(g.found)), maps.Keys(g.tries))
	sought = slices.DeleteFunc(sought, func(v int32) bool { return g.absent[g.Pages[v].Path] })
	slices.Sort(sought)
	sought = slices.Compact(sought)
	mat := make(graph.Similarity, len(sought))
	for i, v := range sought {
		if p := g.found[v]; p != nil {
			mat[i] = []graph.Match{{Node: position[p.Page.Path], Score: 1}}
		}
	}
	data := graph.FromLists(len(g.read), func(u int32) (links []int32) {
		for _, path := range g.read[u].Links {
			if to, isRead := position[path]; isRead {
				links = append(links, to)
			}
		}
		return links
	})
	// It takes no time for a few dozen pages.
	match, err := phom.MaxCard(context.Background(), phom.Problem{Pattern: g.graph.Induced(sought), Data: data, Mat: mat, Xi: 1, MaxHops: 2})
	return err == nil && match.QualCard >= clearQuality
}

// A search reads the copy's links where the original's lead nowhere. The original may
// be one of its sections, or some of its articles may be the original's.
type search struct {
	*guide
	// sections holds the top folders of which a page was asked for.
	sections           map[string]bool
	misses, falseHints int
}

// The reasons to read a link, from the weakest.
const (
	anyLink = iota
	onFront
	newSection
	knownName
	besideFind
)

func sectionOf(path string) string { return path[:strings.IndexByte(path, '/')+1] }

func (s *search) hinted(path string) bool { return s.names()[nameIn(slugOf(path))] }

func (s *search) missed(at aim) {
	const sitemapAfter = 3
	if at.sought != graph.None && s.strong == 0 { // the credit bounds those
		return
	}
	if s.misses++; s.hinted(at.path) {
		s.falseHints++
	}
	if s.misses == sitemapAfter && s.hits < 2 {
		s.readSitemap()
	}
}

func (s *search) reason(path string, from *page) int {
	const mostFalseHints, several = 4, 3
	switch {
	case from.counterpart != graph.None && s.strong >= several && 2*s.strong > s.misses:
		return besideFind
	case s.falseHints < mostFalseHints && s.hinted(path):
		return knownName
	case len(s.read) == 0 || from != s.read[0]:
		return anyLink
	case sectionOf(path) != "" && !s.sections[sectionOf(path)]:
		return newSection
	}
	return onFront
}

// next returns the most promising link, unless the copy has had its chances. Among equals
// it takes the one nearest to an end of its page, since sections hang in headers and footers.
func (s *search) next() (aim, bool) {
	type choice struct {
		path           string
		reason, margin int
	}
	best := choice{reason: -1}
	consider := func(c choice) {
		if !s.asked[c.path] && cmp.Or(c.reason-best.reason, best.margin-c.margin) > 0 {
			best = c
		}
	}
	for _, p := range s.read {
		for i, path := range p.Links {
			consider(choice{path, s.reason(path, p), min(i, len(p.Links)-1-i)})
		}
	}
	for _, path := range s.tree.onward {
		consider(choice{path, onFront, 0})
	}
	if best.reason < 0 {
		s.readSitemap()
	}
	for _, path := range s.sitemap {
		consider(choice{path, s.reason(path, &page{counterpart: graph.None}), len(s.sitemap)})
	}
	if best.reason < 0 || s.misses >= s.patience(best.reason) {
		return aim{}, false
	}
	s.sections[sectionOf(best.path)] = true
	return aim{path: best.path, sought: graph.None}, true
}

// patience is after how many misses a link is no longer read for that reason.
func (s *search) patience(reason int) int {
	n, earned := s.plan.Requests, 2*s.strong
	switch {
	case s.plan.Glance && reason >= newSection:
		return glanceSections + earned
	case s.plan.Glance:
		return glanceMisses + earned
	case reason >= newSection:
		return max(glanceSections, 2*n/3) + earned
	case reason == onFront:
		return max(glanceMisses, 2*n/5) + earned
	}
	return max(glanceMisses, n/6) + earned
}
