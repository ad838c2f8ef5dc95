package walk

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/internal/parallel"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// finish makes the snapshot. forward is where the start URL led, if to another site.
func (w *walker) finish(forward string) *snapshot.Snapshot {
	w.passRest()
	w.noteUnselected()
	s := &snapshot.Snapshot{
		Root:     w.Site.Root(),
		Hosts:    w.Site.Hosts(),
		Forward:  forward,
		Complete: w.skips.complete(len(w.pages)),
		Pages:    make([]snapshot.Page, len(w.pages)),
		Unread:   w.unread(),
		Skipped:  w.skips.all(w.Site.Display(w.Site.Root())),
		Files:    w.skips.files,
	}
	parallel.Workers(len(w.pages), func() func(int) {
		linkedFrom := make([]int32, len(w.pages))
		return func(i int) { s.Pages[i] = w.snapshotPage(w.pages[i], linkedFrom) }
	})
	if w.httrack {
		numberRepeats(s.Pages)
	}
	return s
}

// passRest settles the jobs that a limit left in the queue.
func (w *walker) passRest() {
	detail := outOfTime
	switch {
	case w.stopped != source.MaxPages:
	case len(w.pages) < w.MaxPages:
		detail = fmt.Sprintf("the limit of %d MiB of text was reached", w.MaxText>>20)
	default:
		detail = fmt.Sprintf("the limit of %d pages was reached", w.MaxPages)
	}
	for i, j := range w.queue[w.committed:] {
		if j.node.settled() {
			continue
		}
		reason, why := w.screen(j.node.key, w.urlOf(j.link))
		if reason == "" {
			reason, why = w.stopped, detail
		}
		// The first is the page that did not fit, whatever its name.
		if p := w.namesake(j.node); p != nil && i > 0 {
			j.node.page = p
		} else if !j.guessed || i == 0 {
			w.pass(j.link, reason, why)
		}
	}
}

func (w *walker) noteUnselected() {
	if len(w.pages) > 0 && !slices.ContainsFunc(w.pages, func(p *found) bool { return !p.doc.Unselected }) {
		w.skips.add(w.Site.Display(w.Site.Root()), source.Unselected,
			"the content selector matches on no page, so whole pages were read")
	}
}

// unread returns the paths that were not read, each once, and none that is a page's.
func (w *walker) unread() []string {
	if len(w.skips.unread) == 0 {
		return nil
	}
	seen := map[string]bool{}
	for _, p := range w.pages {
		seen[w.path(p)] = true
	}
	return slices.DeleteFunc(w.skips.unread, func(path string) bool {
		repeated := seen[path]
		seen[path] = true
		return repeated
	})
}

// path names a page. A folder's index is "index.html", unless another page is.
func (w *walker) path(p *found) string {
	name := urlkey.Name(p.name)
	if name == p.name {
		return name
	}
	if other := w.nodes.get([]byte(name)).page; other == nil || other.name != name {
		return name
	}
	if strings.HasPrefix(name, "index.html") && !strings.HasPrefix(p.name, "index.html") {
		return "./" + p.name
	}
	return p.name
}

// snapshotPage sorts a page's references by what they turned out to be.
// linkedFrom holds for each page 1 + the index of the last that linked to it.
func (w *walker) snapshotPage(p *found, linkedFrom []int32) snapshot.Page {
	out := snapshot.Page{Path: w.path(p), Content: p.doc.Content, Outside: p.outside, Revisit: w.revisit(p)}
	other := func(n *node) {
		switch {
		case n.page != nil, n.reason == source.Ignored:
		case n.reason.Missing():
			out.Dangling = append(out.Dangling, urlkey.Name(n.key))
		default:
			out.Assets = append(out.Assets, urlkey.Name(n.key))
		}
	}
	linkedFrom[p.index] = p.index + 1
	for _, n := range p.links {
		if n.page == nil {
			other(n)
		} else if to := n.page.index; linkedFrom[to] != p.index+1 {
			if out.Links == nil {
				out.Links = make([]int32, 0, len(p.links))
			}
			linkedFrom[to], out.Links = p.index+1, append(out.Links, to)
		}
	}
	for _, n := range p.named {
		other(n)
	}
	for _, d := range p.above {
		out.Dangling = append(out.Dangling, d.name)
	}
	out.Assets, out.Dangling = distinct(out.Assets), distinct(out.Dangling)
	return out
}

func distinct(paths []string) []string {
	slices.Sort(paths)
	return slices.Compact(paths)
}
