package matcher

import (
	"cmp"

	"github.com/zeebo/xxh3"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/shingle"
	"github.com/mirrorscope/mirrorscope/skeleton"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// profiles are what is known of two sites before any of their pages are paired.
type profiles struct {
	settings Settings
	a, b     *site
	// template is that of either site: taking both out of both keeps equal pages
	// equal. frame is the part of it that most pages have.
	template, frame *shingle.Template
	// probe is nil unless B is a probe that A steered.
	probe *probed
}

// A site is a snapshot and its profile. The slices are indexed by page.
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
	// listing marks the pages whose text comes from those that they link to.
	listing []bool
	name    name
	// involved is nil unless a probe leaves the other pages aside.
	involved []bool
}

func profileSites(a, b *snapshot.Snapshot, settings Settings) *profiles {
	p := &profiles{settings: settings, probe: probeOf(a, b)}
	if p.probe != nil {
		b = withLikelyLinks(b)
	}
	a, b = withLinksOfEquals(a, b), withLinksOfEquals(b, a)
	parallel.Do(func() { p.a = newSite(a, settings) }, func() { p.b = newSite(b, settings) })
	// Where every text is in both sites, it does not matter whose it is.
	equal := p.a.textDigest() == p.b.textDigest()
	var borrowed [2]excerpts
	var templates [2]*shingle.Template
	sites := [2]*site{p.a, p.b}
	parallel.For(4, func(i int) {
		if i < 2 {
			templates[i] = templateOf(sites[i].Snapshot)
		} else if !equal {
			borrowed[i-2] = findExcerpts(sites[i-2])
		}
	})
	p.template = templates[0].Without(borrowed[0].owned).Union(templates[1].Without(borrowed[1].owned))
	p.frame = p.template.Above(frameShare)
	summarize(p.template, p.a, p.b)
	for i := 0; i < 2 && !equal; i++ {
		sites[i].listing = findListings(sites[i], p.template, borrowed[i])
	}
	if p.probe != nil {
		p.probe.narrow(p.a)
	}
	return p
}

func (p *profiles) swapped() *profiles {
	return &profiles{p.settings, p.b, p.a, p.template, p.frame, p.probe}
}

func newSite(snap *snapshot.Snapshot, settings Settings) *site {
	n := len(snap.Pages)
	s := &site{
		Snapshot: snap, graph: snap.Graph(), name: nameOf(snap),
		digests: make([]uint64, n), own: make([]shingle.Own, n), listing: make([]bool, n),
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

func templateOf(s *snapshot.Snapshot) *shingle.Template {
	texts := make([]string, len(s.Pages))
	for v := range s.Pages {
		texts[v] = s.Pages[v].Text
	}
	return shingle.NewTemplate(texts)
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

// isContent tells whether a page has text of its own that is no list of others.
func (s *site) isContent(v int32) bool { return !s.listing[v] && !s.own[v].Little() }

func (s *site) contentPages() (count int) {
	for v := range int32(len(s.Pages)) {
		if s.isContent(v) {
			count++
		}
	}
	return count
}

// before orders sites by their content alone.
func (s *site) before(other *site) bool {
	return cmp.Or(cmp.Compare(len(s.Pages), len(other.Pages)), cmp.Compare(s.digest(), other.digest())) < 0
}

// textDigest is equal for sites that have the same texts, in whatever order.
func (s *site) textDigest() (sum uint64) {
	for _, digest := range s.digests {
		sum += digest
	}
	return sum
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

func (s *site) summary() Site {
	return Site{Source: s.Source, Pages: len(s.Pages), Links: s.graph.Size(), Skeleton: len(s.skeleton), Complete: s.Complete, Files: s.Inventory.TreeSize()}
}

func (s *site) hubs() []Hub {
	among := s.graph.Induced(s.skeleton)
	hubs := make([]Hub, len(s.skeleton))
	for i, v := range s.skeleton {
		hubs[i] = Hub{s.Pages[v].Path, s.Pages[v].Title, s.graph.Degree(v), append([]int32{}, among.Out(int32(i))...)}
	}
	return hubs
}
