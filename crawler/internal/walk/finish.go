package walk

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/mirrorscope/mirrorscope/crawler/internal/inventory"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// finish makes the snapshot.
func (w *walker) finish(ctx context.Context, f *front) *Result {
	w.judgeSamples()
	w.passRest()
	w.digestViews(ctx)
	w.passSuspects()
	w.passWithheld()
	w.dropRepeatedWalls()
	w.pages = slices.DeleteFunc(w.pages, func(p *found) bool { return p.shown() != p })
	s := &snapshot.Snapshot{Root: w.Site.Root(), Hosts: w.Site.Hosts(), Forward: f.forward, Notes: w.notes}
	wall := w.frontWall(f)
	if wall != "" {
		w.pages[0].doc.Placeholder = wall
	} else if w.Live && f.doc != nil && !f.blocked() && ctx.Err() == nil && w.Steer == nil {
		w.dropRandomLinks(ctx)
		s.Rereads = w.reread(ctx)
	}
	w.order(f.doc != nil && len(w.suspects.all) > 0)
	w.noteUnselected()
	for _, folder := range w.without {
		w.skips.add(w.Site.Display(w.Site.Root()+urlkey.Escape(folder)), source.OtherSite, "it lies inside this one and is read by itself")
	}
	s.Complete = w.skips.complete(len(w.pages)) && wall != snapshot.Wall && wall != snapshot.Challenge
	w.recordVisits(s)
	s.Skipped, s.Pages = w.skips.all(w.Site.Display(w.Site.Root())), make([]snapshot.Page, len(w.pages))
	parallel.Workers(len(w.pages), func() func(int) {
		linkedFrom := make([]int32, len(w.pages))
		return func(i int) { s.Pages[i] = w.snapshotPage(w.pages[i], linkedFrom) }
	})
	if w.httrack {
		numberRepeats(s.Pages)
	}
	w.takeLooseFiles(ctx, s)
	return &Result{Snapshot: s, files: w.takeStock(s), site: inventory.Site{
		Site: w.Site, Workers: w.Workers, Live: w.Live, Ignored: exclusions{w.patterns, w.without}.ignored,
		IsCopy: w.IsCopy, Expected: w.Expected, SharedPages: w.sharedPages, SoftMissing: w.softMissing(f),
	}}
}

// softMissing returns a test of whether the site shows a page for what it lacks. A tree of
// files is only asked that if need be, and the test does not keep the walk's memory alive.
func (w *walker) softMissing(f *front) func(context.Context) bool {
	if f.doc != nil || !w.Live {
		soft := f.doc != nil && !f.blocked() && w.notFound() != nil
		return func(context.Context) bool { return soft }
	}
	bare, soft := &walker{Config: w.Config}, false
	var once sync.Once
	return func(ctx context.Context) bool {
		once.Do(func() { soft = bare.probeNotFound(ctx) != nil })
		return soft
	}
}

// shown returns the page of the snapshot that a link to p leads to, or nil: p
// itself, or the subject of a view that shows all of it. p may be nil.
func (p *found) shown() *found {
	if p != nil && p.isView() {
		p = p.suspect.same
	}
	if p == nil || p.dropped || p.isView() {
		return nil
	}
	return p
}

// order numbers the pages. If some had to wait for their turn, it puts them back
// where a walk without waiting would have found them.
func (w *walker) order(waited bool) {
	if waited {
		placed := map[*found]bool{w.pages[0]: true}
		pages := append(make([]*found, 0, len(w.pages)), w.pages[0])
		for i := 0; i < len(pages); i++ {
			for _, n := range pages[i].links {
				if p := n.page.shown(); p != nil && !placed[p] {
					placed[p], pages = true, append(pages, p)
				}
			}
		}
		w.pages = slices.Concat(pages, slices.DeleteFunc(w.pages, func(p *found) bool { return placed[p] }))
	}
	for i, p := range w.pages {
		p.index = int32(i)
	}
}

func (w *walker) stopDetail() string {
	switch {
	case w.stopped != source.MaxPages:
		return outOfTime
	case w.trees.count > maxFiles:
		return fmt.Sprintf("the limit of %d files was reached", maxFiles)
	case w.text > w.MaxText:
		return fmt.Sprintf("the limit of %d MiB of text was reached", w.MaxText>>20)
	}
	return fmt.Sprintf("the limit of %d pages was reached", w.MaxPages)
}

// passRest settles the jobs that a limit left in the queue.
func (w *walker) passRest() {
	for i, j := range w.queue[w.committed:] {
		if j.node.settled() {
			continue
		}
		reason, why := w.screen(j.node.key, w.urlOf(j.link))
		if reason == "" {
			reason, why = w.stopped, w.stopDetail()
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

// path names a page. A folder's index is "index.html", unless another page is.
func (w *walker) path(p *found) string {
	name := urlkey.Name(p.name)
	if name == p.name {
		return urlkey.WithRoute(name)
	}
	if other := w.nodes.get([]byte(name)).page; other == nil || other.name != name {
		return urlkey.WithRoute(name)
	}
	if strings.HasPrefix(name, "index.html") && !strings.HasPrefix(p.name, "index.html") {
		return "./" + p.name
	}
	return p.name
}

// snapshotPage sorts a page's references by what they turned out to be.
// linkedFrom holds for each page 1 + the index of the last that linked to it.
func (w *walker) snapshotPage(p *found, linkedFrom []int32) snapshot.Page {
	out := snapshot.Page{Path: w.path(p), Content: p.doc.Content, Markup: p.doc.Markup, Outside: p.outside, Revisit: w.revisit(p)}
	other := func(n *node) {
		switch {
		case n.page.shown() != nil, n.reason == source.Ignored && !w.elsewhere(n.key):
		case n.reason.Missing(), n.reason == source.Ignored:
			out.Dangling = append(out.Dangling, urlkey.Name(n.key))
		default:
			out.Assets = append(out.Assets, urlkey.Name(n.key))
		}
	}
	linkedFrom[p.index] = p.index + 1
	for i, n := range p.links {
		switch to := n.page.shown(); {
		case p.use(i).Unlinked():
		case to == nil:
			other(n)
		case linkedFrom[to.index] != p.index+1:
			if out.Links == nil {
				out.Links = make([]int32, 0, len(p.links))
			}
			linkedFrom[to.index], out.Links = p.index+1, append(out.Links, to.index)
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
