package matcher

import (
	"cmp"
	"iter"
	"math"
	"math/bits"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/shingle"
)

// Most pages of a blog or a shop are listings: the front, its further pages, tags,
// dates. They show the titles and the openings of the pages that they link to. So a
// paragraph may stand on many pages and yet be no template, but one page's own.

// excerpts tell which text of a site stands in place of a link to its page.
type excerpts struct {
	// owned are the blocks that recur only as excerpts.
	owned []string
	// borrowed has for each page the openings of the blocks that it has from others.
	borrowed map[int32][]uint64
}

// A passage is a long block on a page.
type passage struct {
	opening     uint64
	page        int32
	start, size int32
}

func openingOf(block string) uint64 { return xxh3.HashString(block[:excerptOpening]) }

// passagesOf yields all those of the lists, and of a large site's other pages the
// first, which are what excerpts are made of.
func passagesOf(s *site, lists []bool) iter.Seq[passage] {
	most := max(fewestPassages, allPassages/max(len(s.Pages), 1))
	return func(yield func(passage) bool) {
		for v := range s.Pages {
			start, found := 0, 0
			for line := range strings.Lines(s.Pages[v].Text) {
				if len(line) > proseBlock*2/3 {
					if found++; found > most && !lists[v] {
						break
					}
					if !yield(passage{openingOf(line), int32(v), int32(start), int32(len(line) - 1)}) {
						return
					}
				}
				start += len(line)
			}
		}
	}
}

// recurringPassages groups the passages that open alike, one for each page.
func recurringPassages(s *site, lists []bool) (groups [][]passage) {
	size := 0
	for v := range s.Pages {
		size += len(s.Pages[v].Text)
	}
	// Most stand once or very often, and a table of counts spares keeping those.
	counts := make([]uint8, 1<<bits.Len(uint(min(size/excerptOpening, 8*allPassages)+1<<12)))
	count := func(p passage) *uint8 { return &counts[p.opening&uint64(len(counts)-1)] }
	for p := range passagesOf(s, lists) {
		*count(p) = min(*count(p), math.MaxUint8-1) + 1
	}
	position := map[uint64]int{}
	for p := range passagesOf(s, lists) {
		if *count(p) < 2 || *count(p) == math.MaxUint8 {
			continue
		}
		i, known := position[p.opening]
		if !known {
			i, position[p.opening], groups = len(groups), len(groups), append(groups, nil)
		}
		if g := groups[i]; len(g) <= mostExcerpts && (len(g) == 0 || g[len(g)-1].page != p.page) {
			groups[i] = append(g, p)
		}
	}
	return slices.DeleteFunc(groups, func(g []passage) bool { return len(g) < 2 || len(g) > mostExcerpts })
}

func findExcerpts(s *site) excerpts {
	e := excerpts{borrowed: map[int32][]uint64{}}
	lists := make([]bool, len(s.Pages))
	for v := range lists {
		lists[v] = v == 0 || hasListingPath(s.Pages[v].Path)
	}
	for _, group := range recurringPassages(s, lists) {
		owner, found := ownerOf(s, group, lists)
		if !found {
			continue
		}
		e.owned = append(e.owned, s.Pages[owner.page].Text[owner.start:][:owner.size])
		for _, p := range group {
			if p.page != owner.page && s.graph.HasArc(p.page, owner.page) {
				e.borrowed[p.page] = append(e.borrowed[p.page], p.opening)
			}
		}
	}
	return e
}

// ownerOf finds the page that a passage comes from: the others link to it, and it
// has the passage in full. What stands on most pages that are no lists has none.
func ownerOf(s *site, group []passage, lists []bool) (owner passage, found bool) {
	candidates := slices.DeleteFunc(slices.Clone(group), func(p passage) bool { return lists[p.page] })
	if len(candidates) > max(1, len(s.Pages)/4) {
		return owner, false
	}
	most := 0
	for _, p := range candidates {
		linking := 0
		for _, other := range group {
			if s.graph.HasArc(other.page, p.page) {
				linking++
			}
		}
		better := cmp.Or(linking-most, int(p.size-owner.size), len(s.Pages[owner.page].Text)-len(s.Pages[p.page].Text)) > 0
		if 3*linking >= 2*(len(group)-1) && (!found || better) {
			owner, found, most = p, true, linking
		}
	}
	return owner, found
}

var listingPath = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(^|[/-])(tags?|categor(y|ies)|archives?|authors?|topics?|labels?|series)(/|\d*\.html)|(^|/)(page/?|index)\d+[/.]|` +
		`(^|/)\d{4}(/\d\d?){0,2}/index\.html$|[?&](cat|tag|m|author|paged|page)=`)
})

// hasListingPath tells the paths that generators give their lists. It is a hint, which text can outweigh.
func hasListingPath(path string) bool {
	// Most paths of a large site are ruled out at once, and the pattern is slow.
	hinted := strings.HasSuffix(path, "/index.html") || strings.Contains(path, "?") || slices.ContainsFunc(
		[]string{"tag", "categor", "archive", "author", "topic", "label", "series", "page", "index"}, func(word string) bool { return strings.Contains(path, word) })
	return hinted && listingPath().MatchString(path)
}

// findListings marks the pages that have little besides titles and excerpts of others.
func findListings(s *site, template *shingle.Template, e excerpts) []bool {
	listing := make([]bool, len(s.Pages))
	parallel.For(len(listing), func(v int) {
		p, borrowed := &s.Pages[v], e.borrowed[int32(v)]
		hinted := hasListingPath(p.Path)
		if len(p.Links) == 0 || len(borrowed) == 0 && !hinted && s.own[v].Size > entrySize*len(p.Links) {
			return
		}
		taken, prose := takenAndProse(p.Text, borrowed, template)
		listing[v] = taken > 2*prose && 3*taken >= s.own[v].Size || hinted && (prose < listingProse || taken > prose) ||
			prose < proseBlock*2 && listsTitles(s, int32(v), template)
	})
	return listing
}

// takenAndProse measures the borrowed blocks of a text, and then its own prose, as
// far as it takes to outweigh them.
func takenAndProse(text string, borrowed []uint64, template *shingle.Template) (taken, prose int) {
	slices.Sort(borrowed)
	isBorrowed := func(line string) bool {
		_, found := slices.BinarySearch(borrowed, openingOf(line))
		return found
	}
	for line := range strings.Lines(text[:len(text)*min(1, len(borrowed))]) {
		if len(line) > excerptOpening && isBorrowed(line) {
			taken += len(line) - 1
		}
	}
	for line := range strings.Lines(text) {
		if prose >= max(taken, listingProse) {
			break
		}
		if len(line) <= proseBlock || isBorrowed(line) {
			continue
		}
		for b := range shingle.Blocks(line) {
			if !template.Has(b) {
				prose += len(b.Text)
			}
		}
	}
	return taken, prose
}

// listsTitles tells whether most of a page's own words are in the titles of the pages that it links to.
func listsTitles(s *site, v int32, template *shingle.Template) bool {
	const fewest, looked = 2, 400
	links, own := s.Pages[v].Links, newVocabulary(s.Pages[v].Title)
	if len(links) < fewest || s.own[v].Little() {
		return false
	}
	titles := vocabulary{}
	for _, to := range links[:min(len(links), looked)] {
		titles.add(s.Pages[to].Title)
	}
	listed, all := 0, 0
	for b := range shingle.Blocks(s.Pages[v].Text) {
		if template.Has(b) {
			continue
		}
		for w := range wordsOf(b.Text) {
			if w.numeric || all > 4*looked {
				continue
			}
			if all++; titles[w.hash] && !own[w.hash] {
				listed++
			}
		}
	}
	return 3*listed > 2*all
}
