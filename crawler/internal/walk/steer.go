package walk

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A Helm reads the pages that its holder names, in place of all that links lead to.
type Helm struct {
	w   *walker
	ctx context.Context
	// links holds by their paths the links that were seen, as they were spelled.
	links map[string]link
	front Sight
}

// A Sight is what a path led to. crawler.Sight explains it.
type Sight struct {
	Page                     *snapshot.Page
	Links                    []string
	Files                    []snapshot.Effect
	Folder                   string
	Listed, Missing, Unasked bool
}

// steer hands the walk over once the front page is read.
func (w *walker) steer(ctx context.Context) {
	h := &Helm{w: w, ctx: ctx, links: map[string]link{}}
	if h.front.Missing = true; w.front != nil {
		h.front = h.sightOf(w.front)
	}
	w.Steer(h)
	for _, p := range w.pages {
		for _, n := range p.links {
			h.settleNamesake(n)
		}
	}
	for _, path := range slices.Sorted(maps.Keys(h.links)) {
		if !h.links[path].node.settled() {
			w.log.add(path, source.Unasked, false)
		}
	}
}

// settleNamesake takes "d/index.html" for "d/" if that has been read, and the reverse.
func (h *Helm) settleNamesake(n *node) {
	if !n.settled() {
		n.page = h.w.namesake(n)
	}
}

// Front returns the front page.
func (h *Helm) Front() Sight { return h.front }

// Visit reads the page or listing at a path. A folder's path ends in "/".
func (h *Helm) Visit(path string) Sight {
	w := h.w
	l, linked := h.links[path]
	if !linked {
		l = w.guess(path)
	}
	if h.settleNamesake(l.node); !l.node.settled() && !w.harms(l) {
		w.enqueue(l, 1).guessed = !linked
		w.drain(h.ctx)
	}
	return h.sightOf(l.node)
}

// guess returns a link to a path that no page has named. A site that serves its
// front page under the name of its folder may know no "index.html" at all.
func (w *walker) guess(path string) link {
	key := path
	file, _, _ := strings.Cut(path, "?")
	if folder, isIndex := strings.CutSuffix(file, "index.html"); isIndex && urlkey.IsFolder(folder) && (w.front == nil || !urlkey.IsHTML(w.front.key)) {
		key = folder + path[len(file):]
	}
	return w.linkInListing(key)
}

// Sitemap returns the paths that the site's sitemaps name.
func (h *Helm) Sitemap() (paths []string) {
	base := h.w.Site.Base(h.w.Site.Root(), "")
	for _, address := range h.w.readSitemaps(h.ctx).pages {
		if t := base.Resolve(address); t.Where == urlkey.Inside {
			paths = h.note(paths, pathOf(t.Key), h.w.linkTo(t))
		}
	}
	return paths
}

// note adds a path to a list if it may be asked for.
func (h *Helm) note(paths []string, path string, l link) []string {
	if reason, _ := h.w.screen(l.node.key, h.w.urlOf(l)); reason != "" || l.node.withheld != nil {
		return paths
	}
	if known, seen := h.links[path]; !seen || known.node.withheld != nil {
		h.links[path] = l
	}
	return append(paths, path)
}

func (h *Helm) sightOf(n *node) (s Sight) {
	w := h.w
	if d := w.trees.shown[n]; d != nil {
		s.Listed, s.Folder = true, d.key
		for _, key := range d.onward {
			s.Links = h.note(s.Links, urlkey.WithRoute(key), w.linkInListing(key))
		}
		for _, f := range d.files {
			s.Files = append(s.Files, snapshot.Effect{Kind: f.Kind, Form: snapshot.Local, Text: f.Path})
		}
		return s
	}
	p := n.page
	if p == nil {
		s.Missing, s.Unasked = n.reason.Missing() || n.reason == source.OffSite || n.reason == source.NotHTML, n.reason == source.Unasked || !n.settled()
		return s
	}
	s.Page = &snapshot.Page{Path: w.path(p), Content: p.doc.Content, Outside: p.outside}
	seen := map[string]bool{s.Page.Path: true}
	for i, to := range p.links {
		path := pathOf(to.key)
		if to.page != nil {
			path = w.path(to.page)
		}
		if !seen[path] && !p.use(i).Unlinked() {
			seen[path], s.Links = true, h.note(s.Links, path, p.link(i))
		}
	}
	for _, e := range p.effects {
		if file := e.Effect; e.Form == snapshot.Local && !w.ignored(e.Text) {
			if file.Text = pathOf(e.Text); e.Kind == snapshot.KindLink {
				file.Kind = urlkey.KindOf(e.Text)
			}
			s.Files = append(s.Files, file)
		}
	}
	return s
}
