package matcher

import (
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// unchecked marks the unpaired pages of s whose counterparts the crawl of other
// may have missed: those that it left unread or left out, and those that lie
// behind unread ones. keepsPaths tells whether a path names the same page in both.
func unchecked(s, other *snapshot.Snapshot, links *graph.Graph, pairs graph.Mapping, keepsPaths bool) []bool {
	marks := make([]bool, len(s.Pages))
	if other.Complete && len(other.Unread)+len(other.LeftOut) == 0 {
		return marks
	}
	unread, leftOut := setOf(other.Unread), setOf(other.LeftOut)
	// If a crawl is cut and cannot say what it missed, it may be anything.
	blind := !other.Complete && (len(unread) == 0 || pairs.Count() == 0)
	standsForUnread := func(int32) bool { return false }
	if !keepsPaths {
		standsForUnread = linkedLikeUnread(s, other, links, pairs)
	}
	// Had a read page linked to it, the other crawl would have come across it.
	behindUnread := func(v int32) bool {
		return !slices.ContainsFunc(links.In(v), func(from int32) bool { return pairs[from] != graph.None })
	}
	var queue []int32
	for _, v := range unmapped(pairs) {
		// A page without links to it is known from a sitemap, which the other crawl may not have reached.
		if blind || unread[s.Pages[v].Path] || standsForUnread(v) || !other.Complete && len(links.In(v)) == 0 {
			marks[v], queue = true, append(queue, v)
		}
	}
	for i := 0; i < len(queue); i++ {
		for _, to := range s.Pages[queue[i]].Links {
			if pairs[to] == graph.None && !marks[to] && behindUnread(to) {
				marks[to], queue = true, append(queue, to)
			}
		}
	}
	for _, v := range unmapped(pairs) {
		marks[v] = marks[v] || leftOut[s.Pages[v].Path]
	}
	return marks
}

func setOf(paths []string) map[string]bool {
	set := make(map[string]bool, len(paths))
	for _, path := range paths {
		set[path] = true
	}
	return set
}

// linkedLikeUnread returns a test for the pages that could be one of the other
// site's unread URLs under another path: most pages that link to them have
// counterparts that link to an unread URL, and not to one that far more pages do.
// A URL that is closed in both sites stands for no page.
func linkedLikeUnread(s, other *snapshot.Snapshot, links *graph.Graph, pairs graph.Mapping) func(v int32) bool {
	unread := setOf(other.Unread)
	for _, path := range s.Unread {
		delete(unread, path)
	}
	linkers := map[string]int{}
	for _, u := range pairs {
		for i := 0; u != graph.None && i < len(other.Pages[u].Assets); i++ {
			if path := other.Pages[u].Assets[i]; unread[path] {
				linkers[path]++
			}
		}
	}
	// fewest has for each page the linkers of the rarest unread URL on its counterpart.
	fewest := make([]int, len(pairs))
	for v, u := range pairs {
		for i := 0; u != graph.None && i < len(other.Pages[u].Assets); i++ {
			if n := linkers[other.Pages[u].Assets[i]]; n > 0 && (fewest[v] == 0 || n < fewest[v]) {
				fewest[v] = n
			}
		}
	}
	return func(v int32) bool {
		from := slices.DeleteFunc(slices.Clone(links.In(v)), func(w int32) bool { return pairs[w] == graph.None })
		alike := 0
		for _, w := range from {
			if fewest[w] > 0 && fewest[w] <= 2*len(from) {
				alike++
			}
		}
		return 2*alike > len(from)
	}
}

// missed counts the pages that a crawl is known to lack, and tells whether a limit
// stopped it, so that any number may lie behind those. A closed area is part of many
// sites, and is often a shop's or wiki's views; it counts only if it dwarfs the rest.
func missed(s *snapshot.Snapshot) (pages int, limited bool) {
	if !s.Complete {
		return len(s.Unread), s.Probe != nil || slices.ContainsFunc(s.Skipped, func(skip snapshot.Skip) bool {
			return skip.Reason == "max-pages" || skip.Reason == "max-depth" || skip.Reason == "timeout"
		})
	}
	for _, path := range s.Unread {
		if !strings.ContainsAny(path, "?:") {
			pages++
		}
	}
	if pages <= closedDwarfs*len(s.Pages) {
		return 0, false
	}
	return pages, false
}
