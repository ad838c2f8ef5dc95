package walk

import (
	"context"
	"iter"
	"net/url"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A front is the end of the way from the start URL.
type front struct {
	answer
	// way holds the URLs that were asked for, in order.
	way []*url.URL
	// stubs are the documents on the way that forwarded.
	stubs []answer
	// forward is the other site that the start URL leads to or frames, if any.
	forward string
}

// blocked tells whether a challenge stands in place of the site.
func (f *front) blocked() bool { return f.doc != nil && f.reason != "" }

// findFront follows the start URL to a page, and so settles the site's scope.
func (w *walker) findFront(ctx context.Context) *front {
	f := w.followStart(ctx)
	w.intoBucket(ctx, f)
	if f.blocked() && f.doc.Placeholder != snapshot.Challenge && (!f.doc.Gate.Has(page.Puzzles) || !f.doc.Notice()) {
		f.doc = nil
	}
	if w.Site == nil {
		w.Site, f.forward = scope(f.way, f.doc)
	}
	if w.Without != nil {
		// A site whose front page lies in such a folder is that folder's site.
		key := w.Site.Locate(f.way[len(f.way)-1]).Key
		w.without = slices.DeleteFunc(w.Without(w.Site), func(folder string) bool { return strings.HasPrefix(key, folder) })
	}
	if f.reason == source.Refused && f.detail == notWeb {
		f.forward = ""
	}
	if f.doc != nil {
		w.detectCopy(f)
		if framed := w.framedSite(f); framed != "" {
			f.forward = framed
		}
	}
	return f
}

func (w *walker) followStart(ctx context.Context) *front {
	start, _ := url.Parse(w.Start) // the caller made it
	f := &front{way: []*url.URL{start}}
	var stub *front
	for {
		here := f.way[len(f.way)-1]
		f.answer = w.ask(ctx, here.String())
		for _, cookie := range f.cookies {
			w.frontCookies[cookie.Name] = cookie.Value
		}
		if stub != nil && f.reason.Missing() && urlkey.SiteHost(here) == urlkey.SiteHost(start) {
			return stub // it leads nowhere, so it is all there is
		}
		ref, href := f.onward()
		if ref == "" {
			return f
		}
		next := w.nextHop(here, href, ref)
		if f.doc != nil {
			if next.Where == urlkey.Nowhere || next.URL == f.url {
				return f
			}
			stub = &front{answer: f.answer, way: f.way, stubs: f.stubs}
			f.stubs = append(f.stubs, f.answer)
		}
		f.doc = nil
		switch {
		case next.Where == urlkey.Nowhere || strings.HasPrefix(next.URL, "ftp:"):
			f.reason, f.detail = source.Refused, notWeb
		case len(f.way) > MaxRedirects:
			f.reason, f.detail = source.Redirects, tooManyRedirects
		case w.Site != nil && next.Where == urlkey.Outside:
			f.reason, f.detail, f.forward = source.OffSite, "redirects to "+next.URL, next.URL
		case w.Site != nil && next.Where == urlkey.Above:
			f.reason, f.detail = source.OutsideRoot, "redirects to "+w.Site.Display(next.URL)
		default:
			if u, err := url.Parse(next.URL); err == nil {
				f.way = append(f.way, u)
				continue
			}
			f.reason, f.detail = source.Refused, notWeb
		}
		return f
	}
}

func (w *walker) nextHop(here *url.URL, href, ref string) urlkey.Target {
	site := w.Site
	if site == nil {
		site = urlkey.NewSite(here)
	}
	base := site.Base(here.String(), href)
	return base.Resolve(ref)
}

// scope returns the site that a way of redirects ends in. It is that of the
// start URL if the way stays in it or returns to it. If not, it is that of the
// first URL on the way that holds the end, and that URL is returned as well.
func scope(way []*url.URL, doc *page.Doc) (site *urlkey.Site, forward string) {
	end := way[len(way)-1]
	for i, u := range way {
		if i > 0 {
			forward = u.String()
		}
		if site = siteAt(u, end, doc); site != nil {
			break
		}
	}
	return site, forward
}

// siteAt returns the site that start stands for, at the scheme and host of end,
// or nil if that does not hold end. "/docs" may be a folder or a page. It is a
// folder if it redirects or links into one of its name.
func siteAt(start, end *url.URL, doc *page.Doc) *urlkey.Site {
	if urlkey.SiteHost(start) != urlkey.SiteHost(end) {
		return nil
	}
	moved := *start
	moved.Scheme, moved.Host = end.Scheme, end.Host
	site := urlkey.NewSite(&moved)
	t := site.Locate(end)
	if t.Where != urlkey.Inside {
		return nil
	}
	if strings.HasSuffix(start.Path, "/") {
		return site
	}
	moved.Path, moved.RawPath = start.Path+"/", start.EscapedPath()+"/"
	folder := urlkey.NewSite(&moved)
	switch inFolder := folder.Locate(end).Where == urlkey.Inside; {
	case inFolder && (end.Path != start.Path || linksInto(folder, end, doc)):
		return folder
	case !inFolder && strings.Contains(t.Key, "/") && !strings.Contains(start.Path[strings.LastIndexByte(start.Path, '/'):], "."):
		return nil // "/latest" that leads to "/v2/" does not stand for the whole host
	}
	return site
}

func linksInto(folder *urlkey.Site, from *url.URL, doc *page.Doc) bool {
	if doc == nil {
		return false
	}
	base := folder.Base(from.String(), doc.Base)
	for address := range followed(doc) {
		if t := base.Resolve(address); t.Where == urlkey.Inside && t.Key != "" {
			return true
		}
	}
	return false
}

func followed(doc *page.Doc) iter.Seq[string] {
	return func(yield func(string) bool) {
		for use, address := range doc.Refs.All() {
			if use.Followed() && !yield(address) {
				return
			}
		}
	}
}

// framedSite returns the URL of the other site that is all that the front page shows.
func (w *walker) framedSite(f *front) string {
	if f.doc.Frame == "" {
		return ""
	}
	base := w.Site.Base(f.url, f.doc.Base)
	own := urlkey.Stem(w.Site.Locate(f.way[len(f.way)-1]).Key)
	for use, address := range f.doc.Refs.All() {
		if t := base.Resolve(address); use.Kind() == snapshot.Link && t.Where == urlkey.Inside && urlkey.Stem(t.Key) != own {
			return ""
		}
	}
	if t := base.Resolve(f.doc.Frame); t.Where == urlkey.Outside || t.Where == urlkey.Above && !w.Site.Local() {
		return t.URL
	}
	return ""
}

// enqueueFront queues the front page, which has been read.
func (w *walker) enqueueFront(f *front) {
	l := w.linkTo(w.Site.Locate(f.way[len(f.way)-1]))
	if w.front = l.node; f.blocked() {
		f.doc = &page.Doc{Content: f.doc.Content}
		f.doc.Placeholder = snapshot.Challenge
	}
	me := &worker{walker: w}
	w.slotOf(l).fill(func() *reading {
		if f.listing != nil {
			return &reading{url: f.url, directory: w.directoryOf(folderOf(l.node.key), f.listing)}
		}
		return &reading{url: f.url, page: me.locate(l.node, f.answer)}
	})
	for _, a := range f.stubs {
		u, err := url.Parse(a.url)
		if err != nil {
			continue
		}
		if t := w.Site.Locate(u); t.Where == urlkey.Inside {
			w.frontStubs = append(w.frontStubs, me.locate(w.linkTo(t).node, a))
		}
	}
	// The start URL is queued in its place, if that only redirected to it.
	if t := w.Site.Locate(f.way[0]); t.Where == urlkey.Inside && t.Key != l.node.key {
		start := w.linkTo(t)
		w.slotOf(start).fill(func() *reading { return &reading{url: t.URL, next: l} })
		l = start
	}
	w.enqueue(l, 0)
}
