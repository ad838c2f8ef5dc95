package matcher

import (
	"context"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/internal/base/slug"
	"github.com/mirrorscope/mirrorscope/shingle"
)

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

func titleOf(s *site, v int32) uint64 {
	if s.Pages[v].Title == "" {
		return 0
	}
	return xxh3.HashString(s.Pages[v].Title)
}

// A group is the pages of each site that share a key, in their order.
type group struct{ a, b []int32 }

// groups sorts the pages that are not yet paired by a key.
func groups(p *profiles, paired graph.Mapping, key pageKey) []group {
	var groups []group
	position := make(map[uint64]int)
	for _, v := range unmapped(paired) {
		k := key(p.a, v)
		if _, seen := position[k]; !seen {
			position[k], groups = len(groups), append(groups, group{})
		}
		groups[position[k]].a = append(groups[position[k]].a, v)
	}
	delete(position, 0)
	for _, u := range unmapped(paired.Inverse(len(p.b.Pages))) {
		if i, found := position[key(p.b, u)]; found {
			groups[i].b = append(groups[i].b, u)
		}
	}
	return groups
}

// twins pairs the pages that are equal and, in each site, one of a kind. On a
// mirror that is nearly all, and they need no shingles.
func twins(p *profiles) graph.Mapping {
	twins := graph.NewMapping(len(p.a.Pages))
	for _, key := range []pageKey{wholePage, titledText, titledOwnText} {
		for _, g := range groups(p, twins, key) {
			if len(g.a) == 1 && len(g.b) == 1 {
				twins[g.a[0]] = g.b[0]
			}
		}
	}
	// Of many equal pages, such as the shells of scripts, each is the one at its own path, if the others are.
	if 2*passing(twins, p.samePath).Count() >= twins.Count() {
		for _, g := range groups(p, twins, placedPage) {
			if len(g.b) > 0 {
				twins[g.a[0]] = g.b[0]
			}
		}
	}
	return twins
}

func placedPage(s *site, v int32) uint64 {
	return combine(xxh3.HashString(s.Pages[v].Path), wholePage(s, v))
}

// A product's page may have little more of its own than a name and a price,
// since its description stands on its neighbours too. Such a page is known by a
// title that no other has, together with all its text inside the frame.

// findNamesakes notes the pages that are known in that way to be each other's.
func (m *measures) findNamesakes() {
	groups := groups(m.profiles, graph.NewMapping(len(m.a.Pages)), titleOf)
	parallel.For(len(groups), func(i int) {
		if len(groups[i].a) != 1 || len(groups[i].b) != 1 {
			return
		}
		v, u := groups[i].a[0], groups[i].b[0]
		if !m.a.own[v].Little() && !m.b.own[u].Little() || m.a.digests[v] == m.b.digests[u] {
			return
		}
		if score := shingle.Jaccard(m.frame.Words(m.a.Pages[v].Text), m.frame.Words(m.b.Pages[u].Text)); score >= certainText {
			m.ofA.namesake[v], m.ofB.namesake[u] = graph.Match{Node: u, Score: score}, graph.Match{Node: v, Score: score}
		}
	})
}

// asNamesakes returns the similarity of two pages that are namesakes, and else 0.
func (m *measures) asNamesakes(v, u int32) float64 {
	if match := m.ofA.namesake[v]; match.Node == u {
		return match.Score
	}
	return 0
}

// couldBeNamesake returns a test for the pages that would be known in that way.
func couldBeNamesake(s *site, frame *shingle.Template) func(v int32) bool {
	var titles map[string]int
	return func(v int32) bool {
		if titles == nil {
			titles = make(map[string]int, len(s.Pages))
			for i := range s.Pages {
				titles[s.Pages[i].Title]++
			}
		}
		page := &s.Pages[v]
		return page.Title != "" && titles[page.Title] == 1 && !frame.Own(page.Text).Little()
	}
}

// textMatrix lists each page's twin, or else the pages with similar own text.
func (m *measures) textMatrix(ctx context.Context) (graph.Similarity, error) {
	twins := twins(m.profiles)
	m.forUnpaired(twins, func(s *prints, v int32) { s.words[v] = m.template.Words(s.Pages[v].Text) })
	mat, err := shingle.Join(ctx, m.ofA.words, m.ofB.words, m.settings.Xi, rivals)
	if err != nil {
		return nil, err
	}
	for v, u := range twins {
		if u != graph.None {
			mat[v] = []graph.Match{{Node: u, Score: 1}}
		}
	}
	taken := twins.Inverse(len(m.b.Pages))
	for v, match := range m.ofA.namesake {
		if match.Score > 0 && twins[v] == graph.None && taken[match.Node] == graph.None {
			mat[v] = append(mat[v], match)
		}
	}
	// The join leaves out pages with little text, and finds only some of many
	// equal ones. Each is offered the equals at about its own place in the site.
	for _, g := range groups(m.profiles, twins, titledOwnText) {
		for i, v := range g.a {
			from := max(0, min(i-rivals/2, len(g.b)-rivals))
			for _, u := range g.b[from:min(from+rivals, len(g.b))] {
				if mat.At(v, u) == 0 {
					mat[v] = append(mat[v], graph.Match{Node: u, Score: 1})
				}
			}
		}
	}
	return withoutExcerpts(m.profiles, mat), nil
}

// withoutExcerpts drops the pairs of a page with a listing that only quotes it,
// where the page has a likeness of its own kind.
func withoutExcerpts(p *profiles, mat graph.Similarity) graph.Similarity {
	kindA, kindB := make([]float64, len(p.a.Pages)), make([]float64, len(p.b.Pages))
	for v, row := range mat {
		for _, m := range row {
			if !p.a.listing[v] && !p.b.listing[m.Node] {
				kindA[v], kindB[m.Node] = max(kindA[v], m.Score), max(kindB[m.Node], m.Score)
			}
		}
	}
	for v := range mat {
		mat[v] = slices.DeleteFunc(mat[v], func(m graph.Match) bool {
			quoted := p.a.listing[v] != p.b.listing[m.Node] && 2*max(kindA[v], kindB[m.Node]) > m.Score
			return m.Score < 1 && (quoted || p.otherLists(int32(v), m.Node))
		})
	}
	return mat
}

// otherLists tells two lists of other names, such as a tag and a month, which may well quote the same pages.
func (p *profiles) otherLists(v, u int32) bool {
	x, y := p.a.Pages[v].Path, p.b.Pages[u].Path
	return p.a.listing[v] && p.b.listing[u] && !p.sameTitle(v, u) && slug.Of(x) != slug.Of(y) && hasListingPath(x) && hasListingPath(y)
}

// text is the Jaccard similarity of two pages' own text. A page with little of it
// is similar only to its equal or its namesake.
func (m *measures) text(v, u int32) float64 {
	if m.a.own[v] != m.b.own[u] {
		return max(m.jaccard(v, u), m.asNamesakes(v, u))
	}
	if !m.a.own[v].Little() || m.a.digests[v] == m.b.digests[u] || titledOwnText(m.a, v) != 0 && m.sameTitle(v, u) {
		return 1
	}
	return 0
}

// jaccard remembers each page's last answer, since stage after stage asks about the same pair.
func (m *measures) jaccard(v, u int32) float64 {
	x, y := m.ofA.words[v], m.ofB.words[u]
	last := m.ofA.lastShared[v].Load()
	if int32(last>>32) != u+1 {
		last = uint64(u+1)<<32 | uint64(shingle.Shared(x, y))
		m.ofA.lastShared[v].Store(last)
	}
	shared := int(uint32(last))
	return share(shared, len(x)+len(y)-shared)
}

func (p *profiles) sameTitle(v, u int32) bool { return p.a.Pages[v].Title == p.b.Pages[u].Title }

func (p *profiles) samePath(v, u int32) bool { return p.a.Pages[v].Path == p.b.Pages[u].Path }
