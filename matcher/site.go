package matcher

import (
	"cmp"

	"github.com/zeebo/xxh3"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/parallel"
	"github.com/mirrorscope/mirrorscope/shingle"
	"github.com/mirrorscope/mirrorscope/skeleton"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// skeletonFloor is the least size of a skeleton, outside PaperPreset.
const skeletonFloor = 50

// A site is a snapshot and what a comparison has derived from it. The slices
// are indexed by page.
type site struct {
	*snapshot.Snapshot
	graph    *graph.Graph
	skeleton []int32
	// menu marks the pages that most pages link to, and index those that link
	// to most pages.
	menu, index []bool
	// digests are hashes of the whole text.
	digests []uint64
	own     []shingle.Own
	// namesake has a score of 0 for the pages that have none.
	namesake []graph.Match
	// words, markup and traits are computed only for the pages that need them.
	words, markup, traits []shingle.Set
}

func newSite(snap *snapshot.Snapshot, settings Settings) *site {
	n := len(snap.Pages)
	s := &site{
		Snapshot: snap, graph: snap.Graph(), digests: make([]uint64, n), own: make([]shingle.Own, n), namesake: make([]graph.Match, n),
		words: make([]shingle.Set, n), markup: make([]shingle.Set, n), traits: make([]shingle.Set, n),
	}
	rule := skeleton.Rule{Alpha: settings.Alpha, TopK: settings.TopK, Floor: skeletonFloor}
	if settings.Preset == PaperPreset {
		rule.Floor = 0
	}
	s.skeleton = skeleton.Select(s.graph, rule)
	s.menu, s.index = skeleton.Navigation(s.graph)
	for v := range snap.Pages {
		s.digests[v] = xxh3.HashString(snap.Pages[v].Text)
	}
	return s
}

// summarize sums up the own text of every page, once for each distinct text.
func summarize(template *shingle.Template, sites ...*site) {
	var texts []string
	position := make(map[uint64]int, len(sites[0].Pages))
	for _, s := range sites {
		for v, digest := range s.digests {
			if _, seen := position[digest]; !seen {
				position[digest], texts = len(texts), append(texts, s.Pages[v].Text)
			}
		}
	}
	own := make([]shingle.Own, len(texts))
	parallel.For(len(texts), func(i int) { own[i] = template.Own(texts[i]) })
	for _, s := range sites {
		for v, digest := range s.digests {
			s.own[v] = own[position[digest]]
		}
	}
}

// before orders sites by their content alone.
func (s *site) before(other *site) bool {
	return cmp.Or(cmp.Compare(len(s.Pages), len(other.Pages)), cmp.Compare(s.digest(), other.digest())) < 0
}

func (s *site) digest() (digest uint64) {
	for v := range s.Pages {
		digest = combine(digest, s.digests[v])
		for _, to := range s.Pages[v].Links {
			digest = digest*31 + uint64(to)
		}
	}
	return digest
}

// combine hashes two hashes, in order.
func combine(x, y uint64) uint64 {
	x = (x ^ x>>29) * 0x9e3779b97f4a7c15
	return (x ^ x>>32) + y
}

// withoutMenus returns the link graph less the links to menu pages, which would
// make any two pages look like neighbours. The front page keeps its links, so
// that menu pages can still be reached, and a small site keeps all.
func (s *site) withoutMenus() *graph.Graph {
	const smallMenu = 10
	var links []int32
	return graph.FromLists(len(s.Pages), func(v int32) []int32 {
		links = links[:0]
		for _, to := range s.Pages[v].Links {
			if v == 0 || !s.menu[to] || len(s.graph.In(to)) <= smallMenu {
				links = append(links, to)
			}
		}
		return links
	})
}

// withOwnText counts the pages that have more than a little text of their own.
func (s *site) withOwnText() (count int) {
	for _, own := range s.own {
		if !own.Little() {
			count++
		}
	}
	return count
}

func (s *site) summary() Site {
	return Site{Source: s.Source, Pages: len(s.Pages), Links: s.graph.Size(), Skeleton: len(s.skeleton), Complete: s.Complete}
}

// forPages calls do, on all cores, for the chosen pages of both sites.
func (c *comparison) forPages(ofA, ofB []int32, do func(s *site, v int32)) {
	parallel.For(len(ofA)+len(ofB), func(i int) {
		if i < len(ofA) {
			do(c.a, ofA[i])
		} else {
			do(c.b, ofB[i-len(ofA)])
		}
	})
}

// unmapped returns the nodes that m leaves out.
func unmapped(m graph.Mapping) []int32 {
	var nodes []int32
	for v, u := range m {
		if u == graph.None {
			nodes = append(nodes, int32(v))
		}
	}
	return nodes
}

// pathIndex returns the number of each page by its path.
func pathIndex(s *snapshot.Snapshot) map[string]int32 {
	index := make(map[string]int32, len(s.Pages))
	for v := range s.Pages {
		index[s.Pages[v].Path] = int32(v)
	}
	return index
}
