package probe

import (
	"maps"
	"slices"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A guide holds what one probe has learnt of a copy.
type guide struct {
	*Original
	session *crawler.Session
	plan    Plan
	opts    crawler.Options
	record  snapshot.Probe
	// kept requests are set aside for files.
	kept int

	// read holds the copy's pages in their order, and pages the same by their paths.
	read  []*page
	pages map[string]*page
	// asked holds the paths that were asked for.
	asked map[string]bool
	// sitemap is nil until it has been asked for.
	sitemap []string
	// found gives the original's pages their counterparts.
	found          map[int32]*page
	absent, failed map[string]bool
	// blocks counts the pages of the copy that have each block, and so shows its template.
	blocks map[uint64]int
	// strong counts the pages that are known by themselves, and hits those that were
	// where the original has them.
	strong, hits int
	// astray counts the links that led to another page of the original than they do there.
	astray int
	// doubted holds the pages that were seen in another place than their own.
	doubted []int32

	atlas
	tree    tree
	own     ownLinks
	fetched map[string]bool
}

// A page is one of the copy's. Its counterpart may be graph.None.
type page struct {
	crawler.Sight
	counterpart int32
	// strong is set if it shows that by itself.
	strong bool
}

func newGuide(o *Original, session *crawler.Session, plan Plan, opts crawler.Options) *guide {
	return &guide{
		Original: o, session: session, plan: plan, opts: opts, pages: map[string]*page{}, asked: map[string]bool{}, found: map[int32]*page{},
		absent: map[string]bool{}, failed: map[string]bool{}, blocks: map[uint64]int{}, fetched: map[string]bool{},
		atlas: newAtlas(), tree: tree{listings: map[string]map[string]bool{}},
	}
}

// left counts the requests that pages may still have.
func (g *guide) left() int { return g.session.Left() - g.kept }

// An aim is a path of the copy, and the original's page that it is hoped to be.
type aim struct {
	path   string
	sought int32
	// sure is set if a path or a place among links names it, and it is no mere estimate.
	sure bool
}

// visit makes a request, and returns the page if it gave a new one.
func (g *guide) visit(at aim) *page {
	sight := g.session.Visit(at.path)
	if sight.Unasked {
		g.kept = max(g.kept, g.session.Left())
		return nil
	}
	g.asked[at.path] = true
	return g.take(sight, at)
}

func (g *guide) take(sight crawler.Sight, at aim) (p *page) {
	switch {
	case sight.Listed:
		g.list(sight)
	case sight.Page != nil && g.pages[sight.Page.Path] == nil:
		p = &page{Sight: sight, counterpart: graph.None}
		g.read, g.pages[sight.Page.Path], g.asked[sight.Page.Path] = append(g.read, p), p, true
		g.identify(p, at)
		g.noteNames(p.Links)
	case sight.Page == nil && !sight.Missing && at.sought != graph.None:
		g.failed[g.Pages[at.sought].Path] = true
		return nil
	}
	if at.sought != graph.None && g.found[at.sought] == nil {
		g.missed(at, p == nil)
	}
	return p
}

// identify gives a page its counterpart, if it has one.
func (g *guide) identify(p *page, at aim) {
	v, strong := g.recognise(p, at.sought)
	if strong {
		g.strong++
	}
	if v != graph.None && v == at.sought {
		g.hits++
	} else if v != graph.None && at.sought != graph.None {
		g.astray++
	}
	// Where the paths hold, a page is its path's, whatever it says.
	replaced := at.sure && v != at.sought && (g.rule.proven() || v == graph.None && g.hits >= clearHits)
	if replaced {
		g.lead(v, p, false)
		v = at.sought
	}
	if v == graph.None {
		g.lead(at.sought, p, at.sure)
		return
	}
	// It may only be a look-alike, and the page itself be in its place.
	if proper := g.rule.pathFor(g.Pages[v].Path); v != at.sought && g.rule.holds() && proper != "" && !g.asked[proper] {
		g.lead(v, p, false)
		g.doubted = append(g.doubted, v)
		return
	}
	if g.lead(v, p, v == at.sought); !g.settled(v) && (g.found[v] == nil || strong) {
		if earlier := g.found[v]; earlier != nil {
			earlier.counterpart = graph.None
			g.unplaceAll(v)
		}
		p.counterpart, p.strong, g.found[v] = v, strong || replaced, p
		if strong { // two sites of one generator have paths and a build in common
			g.rule.learn(g.Pages[v].Path, p.Page.Path)
		}
		g.pair(v, p)
	}
}

// settled tells whether a page has a counterpart that no other can displace.
func (g *guide) settled(v int32) bool { return g.found[v] != nil && g.found[v].strong }

func (g *guide) lead(v int32, p *page, foreseen bool) {
	if v != graph.None {
		g.record.Leads = append(g.record.Leads, snapshot.Lead{Original: g.Pages[v].Path, Found: p.Page.Path, Foreseen: foreseen})
	}
}

func (g *guide) conclude() snapshot.Probe {
	for v := range g.found {
		delete(g.absent, g.Pages[v].Path)
		delete(g.failed, g.Pages[v].Path)
	}
	for _, at := range g.moves() {
		delete(g.absent, g.Pages[at.sought].Path)
	}
	r := g.record
	r.Absent, r.Failed, r.Beyond = slices.Sorted(maps.Keys(g.absent)), slices.Sorted(maps.Keys(g.failed)), g.beyond()
	r.Exhausted = len(g.unread()) == 0 && (g.sitemap != nil || g.opts.NoSitemap || len(g.read) == 0)
	return r
}

// unread returns the paths that were seen and not asked for, once each.
func (g *guide) unread() (paths []string) {
	seen := map[string]bool{}
	add := func(links []string) {
		for _, path := range links {
			if !g.asked[path] && !seen[path] {
				seen[path], paths = true, append(paths, path)
			}
		}
	}
	for _, p := range g.read {
		add(p.Links)
	}
	add(g.tree.onward)
	add(g.sitemap)
	return paths
}

// readSitemap spends a request or two on it, once.
func (g *guide) readSitemap() {
	if requests := min(2, g.left()); g.sitemap == nil && requests > 0 && len(g.read) > 0 && !g.opts.NoSitemap {
		g.sitemap = append([]string{}, g.session.Sitemap(requests)...)
		g.noteNames(g.sitemap)
	}
}
