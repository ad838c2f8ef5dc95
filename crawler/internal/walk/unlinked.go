package walk

import (
	"context"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
)

// readUnlinked looks at the pages of a folder or archive that no link has led to.
// A few are leftovers, which a visitor of the served site would not see either.
// If they are most of it, the links are at fault, and they are read.
func (w *walker) readUnlinked(ctx context.Context) {
	if w.Everything == nil || w.cut() || len(w.pages) == 0 {
		return
	}
	links, linked := w.unlinked(), w.pageCount()
	// Whoever narrows a crawl does not want it widened again.
	mayRead := w.Sitemaps && len(w.IgnorePaths) == 0
	var pages []link
	const step = 256
	for some := range slices.Chunk(links, step) {
		if len(pages) <= max(linked, w.MaxPages) && ctx.Err() == nil {
			some = w.realPages(ctx, some)
		}
		pages = append(pages, some...)
	}
	if !w.ReadUnlinked && (!mayRead || len(pages) <= linked) {
		for _, l := range pages {
			w.withhold(l, source.Unlinked, "", false)
		}
		return
	}
	for _, l := range pages {
		if !strings.Contains(l.node.key, "?") || !w.suspect(l, w.pages[0], false) {
			w.enqueue(l, 1).guessed = true
		}
	}
	w.settle(ctx)
}

// unlinked returns the source's URLs that the walk has not come across.
func (w *walker) unlinked() (links []link) {
	base := w.Site.Base(w.Site.Root(), "")
	for _, address := range w.Everything() {
		var t urlkey.Target
		if key, ok := strings.CutPrefix(address, w.Site.Root()); ok && urlkey.IsPlain(key) {
			t = urlkey.Target{Where: urlkey.Inside, Key: key}
		} else {
			t = base.Resolve(address)
		}
		if t.Where != urlkey.Inside || slices.Contains(madeUp[:], t.Key) {
			continue
		}
		if l := w.linkTo(t); !l.node.queued && !l.node.settled() && l.node.suspect == nil && l.node.withheld == nil {
			links = append(links, l)
		}
	}
	return links
}

// realPages reads the links, and keeps those that are pages of their own: no
// redirects or feeds, and no other names or views of a page.
func (w *walker) realPages(ctx context.Context, links []link) (pages []link) {
	readings := make([]*reading, len(links))
	parallel.Workers(len(links), func() func(int) {
		me := &worker{walker: w}
		return func(i int) { readings[i] = me.load(ctx, links[i]) }
	})
	for i, r := range readings {
		switch {
		case r.reason.Unread() || r.page != nil && r.next.node == nil && w.standsAlone(r.page):
			pages = append(pages, links[i])
		case r.reason == source.NotFound && w.httrack: // an error page in place of an image or a script
			links[i].node.reason = r.reason
			w.log.note(links[i].node, true)
		default:
			w.strays = append(w.strays, links[i].node.key)
		}
	}
	return pages
}

func (w *walker) standsAlone(p *located) bool {
	if p.soft || p.doc.Data || w.twinOf(urlkey.Family(p.key), p) != nil {
		return false
	}
	// A saved view has the title of its page, and is marked as no page itself.
	file, _, hasQuery := strings.Cut(p.key, "?")
	bare := w.pageAt(file)
	return !hasQuery || bare == nil || bare.doc.Title != p.doc.Title || !p.doc.NoIndex && p.doc.Canonical == ""
}
