package matcher

import (
	"context"

	"github.com/zeebo/xxh3"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/shingle"
)

// rivals is how many look-alikes of a page are measured. Links propose the rest.
const rivals = 8

// A pageKey gives equal values to pages that are alike in some respect, and 0
// to a page that it cannot tell from others.
type pageKey func(s *site, v int32) uint64

func wholePage(s *site, v int32) uint64 {
	key := titledText(s, v)
	for _, mark := range s.Pages[v].Marks {
		key = key*31 + uint64(mark)
	}
	return key
}

func titledText(s *site, v int32) uint64 {
	return combine(xxh3.HashString(s.Pages[v].Title), s.digests[v])
}

func titledOwnText(s *site, v int32) uint64 {
	if s.own[v].Size == 0 && s.Pages[v].Title == "" {
		return 0
	}
	return combine(xxh3.HashString(s.Pages[v].Title), s.own[v].Digest)
}

// A group is the pages of each site that share a key, in their order.
type group struct{ a, b []int32 }

// groups sorts the pages that are not yet paired by a key.
func (c *comparison) groups(paired graph.Mapping, key pageKey) []group {
	var groups []group
	position := make(map[uint64]int)
	for _, v := range unmapped(paired) {
		k := key(c.a, v)
		if _, seen := position[k]; !seen {
			position[k], groups = len(groups), append(groups, group{})
		}
		groups[position[k]].a = append(groups[position[k]].a, v)
	}
	delete(position, 0)
	for _, u := range unmapped(paired.Inverse(len(c.b.Pages))) {
		if i, found := position[key(c.b, u)]; found {
			groups[i].b = append(groups[i].b, u)
		}
	}
	return groups
}

// twins pairs the pages that are equal and, in each site, one of a kind. On a
// mirror that is nearly all, and they need no shingles.
func (c *comparison) twins() graph.Mapping {
	twins := graph.NewMapping(len(c.a.Pages))
	for _, key := range []pageKey{wholePage, titledText, titledOwnText} {
		for _, g := range c.groups(twins, key) {
			if len(g.a) == 1 && len(g.b) == 1 {
				twins[g.a[0]] = g.b[0]
			}
		}
	}
	return twins
}

// textMatrix is mat(): each page's twin, or else the pages with similar own text.
func (c *comparison) textMatrix(ctx context.Context, twins graph.Mapping) (graph.Similarity, error) {
	c.forPages(unmapped(twins), unmapped(twins.Inverse(len(c.b.Pages))), func(s *site, v int32) {
		s.words[v] = c.template.Words(s.Pages[v].Text)
	})
	mat, err := shingle.Join(ctx, c.a.words, c.b.words, c.settings.Xi, rivals)
	if err != nil {
		return nil, err
	}
	for v, u := range twins {
		if u != graph.None {
			mat[v] = []graph.Match{{Node: u, Score: 1}}
		}
	}
	taken := twins.Inverse(len(c.b.Pages))
	for v, m := range c.a.namesake {
		if m.Score > 0 && twins[v] == graph.None && taken[m.Node] == graph.None {
			mat[v] = append(mat[v], m)
		}
	}
	// The join leaves out pages with little text, and finds only some of many
	// equal ones. Each is offered the equals at about its own place in the site.
	for _, g := range c.groups(twins, titledOwnText) {
		for i, v := range g.a {
			from := max(0, min(i-rivals/2, len(g.b)-rivals))
			for _, u := range g.b[from:min(from+rivals, len(g.b))] {
				if mat.At(v, u) == 0 {
					mat[v] = append(mat[v], graph.Match{Node: u, Score: 1})
				}
			}
		}
	}
	return mat, nil
}

// textSimilarity is the Jaccard similarity of two pages' own text. A page with
// little of it is similar only to its equal or its namesake.
func (c *comparison) textSimilarity(v, u int32) float64 {
	if c.a.own[v] != c.b.own[u] {
		return max(shingle.Jaccard(c.a.words[v], c.b.words[u]), c.asNamesakes(v, u))
	}
	if !c.a.own[v].Little() || c.a.digests[v] == c.b.digests[u] || titledOwnText(c.a, v) != 0 && c.sameTitle(v, u) {
		return 1
	}
	return 0
}

func (c *comparison) sameTitle(v, u int32) bool { return c.a.Pages[v].Title == c.b.Pages[u].Title }
