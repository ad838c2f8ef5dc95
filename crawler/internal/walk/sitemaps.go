package walk

import (
	"cmp"
	"context"
	"path"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/robots"
	"github.com/mirrorscope/mirrorscope/crawler/internal/sitemap"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
)

// maxSitemaps bounds the sitemap files that are read.
const maxSitemaps = 1000

// sitemapContent is what a site's sitemaps name.
type sitemapContent struct {
	pages []string
	// failed holds the sitemaps that the site names and that could not be read.
	failed []answer
}

// readSitemaps reads the sitemaps that robots.txt names and those in the usual
// places. It keeps to the site's host.
func (w *walker) readSitemaps(ctx context.Context) (content sitemapContent) {
	if !w.Sitemaps {
		return content
	}
	base := w.Site.Base(w.Site.Root(), "")
	var files []string
	add := func(refs ...string) {
		for _, ref := range refs {
			t := base.Resolve(ref)
			if t.Where == urlkey.Outside { // a copy still names the original's files
				t = base.Resolve("./" + urlkey.Escape(path.Base(t.Key)))
			}
			if t.Where != urlkey.Nowhere && len(files) < maxSitemaps && !slices.Contains(files, t.URL) {
				files = append(files, t.URL)
			}
		}
	}
	if reply := w.getData(ctx, base.Resolve("/robots.txt").URL, source.Data); reply.Skip == "" {
		add(robots.Parse(reply.Body).Sitemaps...)
	}
	named := len(files)
	add("sitemap.xml", "/sitemap.xml")
	if named == 0 {
		add("sitemap.xml.gz", "sitemap_index.xml")
	}
	usual := len(files)
	for i := 0; i < len(files) && len(content.pages)/maxQueuePerPage < max(w.MaxPages, minQueue/maxQueuePerPage); i++ {
		reply := w.getData(ctx, files[i], source.Data)
		if reply.Skip == "" {
			pages, more := sitemap.Parse(reply.Body)
			content.pages = append(content.pages, pages...)
			add(more...)
		} else if reply.Skip == source.Timeout || reply.Skip.Cuts() && (i < named || i >= usual) {
			content.failed = append(content.failed, answer{url: files[i], reason: reply.Skip, detail: reply.Detail})
		}
	}
	return content
}

// enqueueSitemaps queues the pages that no link led to. They come last, so that
// a sitemap does not change the order of the others.
func (w *walker) enqueueSitemaps(content sitemapContent) {
	for _, a := range content.failed {
		w.skips.add(w.Site.Display(a.url), a.reason, a.detail)
	}
	w.hasSitemap = len(content.pages) > 0
	base := w.Site.Base(w.Site.Root(), "")
	var foreign []urlkey.Target
	for _, address := range content.pages {
		switch t := base.Resolve(address); t.Where {
		case urlkey.Inside, urlkey.Above:
			w.enqueueAll(content.pages, 1)
			return
		case urlkey.Outside:
			foreign = append(foreign, t)
		}
	}
	for _, j := range w.enqueueAll(w.rebase(foreign), 1) {
		j.guessed = true
	}
}

// rebase moves the entries of a sitemap that was copied with its site, and still
// names the original, into the copy. Otherwise the pages that only the sitemap
// names would seem to be missing there. The original's root is the folder under
// which most entries are pages that the walk has found. Any folder would pass for
// the front page, so that counts only for one that holds most entries.
func (w *walker) rebase(entries []urlkey.Target) (urls []string) {
	if len(entries) == 0 {
		return nil
	}
	found, held, listed := map[string]int{}, map[string]int{}, map[string]bool{}
	var folders []string
	for _, t := range entries {
		file, _, _ := strings.Cut(t.Key, "?")
		for i := range min(len(file), 256) {
			if file[i] != '/' {
				continue
			}
			folder, family := t.Host+file[:i+1], urlkey.Family(file[i+1:])
			if held[folder]++; held[folder] == 1 {
				folders = append(folders, folder)
			}
			if family == "" {
				listed[folder] = true
			} else if len(w.families[family]) > 0 {
				found[folder]++
			}
		}
	}
	root := slices.MaxFunc(folders, func(x, y string) int {
		votes := func(folder string) int {
			if listed[folder] && 2*held[folder] > len(entries) {
				return found[folder] + 1
			}
			return found[folder]
		}
		return cmp.Or(votes(x)-votes(y), held[x]-held[y])
	})
	for _, t := range entries {
		if key, ok := strings.CutPrefix(t.Host+t.Key, root); ok {
			urls = append(urls, "./"+urlkey.Escape(key))
		}
	}
	return urls
}
