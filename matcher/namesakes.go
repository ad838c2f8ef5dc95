package matcher

import (
	"github.com/zeebo/xxh3"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/parallel"
	"github.com/mirrorscope/mirrorscope/shingle"
)

// frameShare is the share of pages from which a block frames a page, and no
// longer tells which section or kind of page it is.
const frameShare = 0.5

// A product's page may have little more of its own than a name and a price,
// since its description stands on its neighbours too. Such a page is known by a
// title that no other has, together with all its text inside the frame.

// findNamesakes notes the pages that are known in that way to be each other's.
func (c *comparison) findNamesakes() {
	title := func(s *site, v int32) uint64 {
		if s.Pages[v].Title == "" {
			return 0
		}
		return xxh3.HashString(s.Pages[v].Title)
	}
	groups := c.groups(graph.NewMapping(len(c.a.Pages)), title)
	parallel.For(len(groups), func(i int) {
		if len(groups[i].a) != 1 || len(groups[i].b) != 1 {
			return
		}
		v, u := groups[i].a[0], groups[i].b[0]
		if !c.a.own[v].Little() && !c.b.own[u].Little() || c.a.digests[v] == c.b.digests[u] {
			return
		}
		if score := shingle.Jaccard(c.frame.Words(c.a.Pages[v].Text), c.frame.Words(c.b.Pages[u].Text)); score >= certainText {
			c.a.namesake[v], c.b.namesake[u] = graph.Match{Node: u, Score: score}, graph.Match{Node: v, Score: score}
		}
	})
}

// asNamesakes returns the similarity of two pages that are namesakes, and else 0.
func (c *comparison) asNamesakes(v, u int32) float64 {
	if m := c.a.namesake[v]; m.Node == u {
		return m.Score
	}
	return 0
}

// couldBeNamesake returns a test for the pages that would be known in that way.
func (c *comparison) couldBeNamesake(s *site) func(v int) bool {
	var titles map[string]int
	return func(v int) bool {
		if titles == nil {
			titles = make(map[string]int, len(s.Pages))
			for i := range s.Pages {
				titles[s.Pages[i].Title]++
			}
		}
		page := &s.Pages[v]
		return page.Title != "" && titles[page.Title] == 1 && !c.frame.Own(page.Text).Little()
	}
}
