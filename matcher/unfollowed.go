package matcher

import (
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/lists"
	"github.com/mirrorscope/mirrorscope/matcher/internal/address"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A link that a crawl has not followed is not lost. These functions give it back for the
// verdict. The audit sees the snapshots as they are.

// withLinks returns a snapshot in which each page also has the links that more gives for it.
func withLinks(s *snapshot.Snapshot, more func(page int32) []int32) *snapshot.Snapshot {
	linked := s
	for v := range int32(len(s.Pages)) {
		links := more(v)
		if len(links) == 0 {
			continue
		}
		if linked == s {
			linked = new(*s)
			linked.Pages = slices.Clone(s.Pages)
		}
		all, has := slices.Clone(s.Pages[v].Links), lists.Set(s.Pages[v].Links)
		for _, to := range links {
			if to != v && !has[to] {
				all, has[to] = append(all, to), true
			}
		}
		linked.Pages[v].Links = all
	}
	return linked
}

// withLikelyLinks lets a probe's link lead to the page that it has read under another
// spelling, such as "about" to "about/index.html".
func withLikelyLinks(s *snapshot.Snapshot) *snapshot.Snapshot {
	byStem := make(map[string]int32, len(s.Pages))
	for u := range s.Pages {
		byStem[address.Stem(s.Pages[u].Path)] = int32(u)
	}
	return withLinks(s, func(u int32) (links []int32) {
		for _, path := range s.Pages[u].Assets {
			if to, read := byStem[address.Stem(path)]; read {
				links = append(links, to)
			}
		}
		return links
	})
}

// withLinksOfEquals gives a page the links of the other site's page that has its path and its digest.
// They are written alike, but one crawl may not know that an absolute address is the site's own.
func withLinksOfEquals(s, other *snapshot.Snapshot) *snapshot.Snapshot {
	if !s.HasMarkup() || !other.HasMarkup() {
		return s
	}
	there := samePaths(s, other)
	here := there.Inverse(len(other.Pages))
	return withLinks(s, func(v int32) (links []int32) {
		u := there[v]
		if u == graph.None || len(other.Pages[u].Links) <= len(s.Pages[v].Links) || s.Inventory.Pages[v].Digest != other.Inventory.Pages[u].Digest {
			return nil
		}
		for _, to := range other.Pages[u].Links {
			if here[to] != graph.None {
				links = append(links, here[to])
			}
		}
		return links
	})
}
