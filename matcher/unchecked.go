package matcher

import (
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
)

// unchecked marks the unpaired pages of s whose counterparts the crawl of other
// may have missed: those that it left unread, and those that lie behind them.
func (c *comparison) unchecked(s, other *site, pairs graph.Mapping) []bool {
	marks := make([]bool, len(s.Pages))
	if other.Complete && len(other.Unread) == 0 {
		return marks
	}
	unread := make(map[string]bool, len(other.Unread))
	for _, path := range other.Unread {
		unread[path] = true
	}
	var queue []int32
	mark := func(pages ...int32) {
		for _, v := range pages {
			if pairs[v] == graph.None && !marks[v] {
				marks[v], queue = true, append(queue, v)
			}
		}
	}
	// If a crawl is cut and cannot say what it missed, it may be anything.
	blind := !other.Complete && (len(unread) == 0 || pairs.Count() == 0)
	for v, u := range pairs {
		switch {
		case u == graph.None && (blind || unread[s.Pages[v].Path]):
			mark(int32(v))
		case u == graph.None && !other.Complete && len(s.graph.In(int32(v))) == 0:
			mark(int32(v)) // known from a sitemap, which the other crawl may not have reached
		case u != graph.None && !c.keepsPaths && slices.ContainsFunc(other.Pages[u].Assets, func(path string) bool { return unread[path] }):
			mark(s.Pages[v].Links...) // paths cannot tell which link is the unread one
		}
	}
	for i := 0; i < len(queue); i++ {
		for _, to := range s.Pages[queue[i]].Links {
			if !c.knownMissing(s, to, pairs, unread) {
				mark(to)
			}
		}
	}
	return marks
}

// knownMissing reports whether the other crawl would have come across the page:
// a paired page links to it, and the other site has no unread page at its path.
func (c *comparison) knownMissing(s *site, v int32, pairs graph.Mapping, unread map[string]bool) bool {
	return pairs[v] == graph.None && c.keepsPaths && !unread[s.Pages[v].Path] &&
		slices.ContainsFunc(s.graph.In(v), func(from int32) bool { return pairs[from] != graph.None })
}
