package walk

import (
	"context"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/expected"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/internal/base/lists"
	"github.com/mirrorscope/mirrorscope/internal/observe"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// askForExpected asks for the other site's pages that no link has led to. Without that
// request such a page is not known to be missing.
func (w *walker) askForExpected(ctx context.Context) {
	// What a folder or an archive has is known. It may only have been left out.
	leftOut := func(h *withheld) bool { return h.reason == source.Unlinked }
	if w.Expected == nil || w.cut() || !w.Live && !slices.ContainsFunc(w.withheld, leftOut) {
		return
	}
	other := w.Expected()
	if other == nil || other.Probe != nil {
		return
	}
	var unseen []*snapshot.Page
	for i := range other.Pages {
		if p := &other.Pages[i]; !w.has(p) && !strings.Contains(p.Path, "#") {
			unseen = append(unseen, p)
		}
	}
	unseen = w.withoutMoved(unseen, other)
	if !w.Live {
		for _, p := range unseen {
			if n := w.nodes.find(p.Path); n != nil && n.withheld != nil && leftOut(n.withheld) && !n.queued {
				w.enqueue(n.withheld.link, 1).guessed = true
			}
		}
		w.settle(ctx)
		return
	}
	onDisk := observe.Of(other).OnDisk()
	expected.Ask(unseen, w.sharedPages, func(pages []*snapshot.Page) int {
		before := w.sharedPages
		w.askFor(ctx, pages, w.guess)
		if onDisk {
			w.askFor(ctx, slices.DeleteFunc(slices.Clone(pages), func(p *snapshot.Page) bool { return !w.mayLackIndexes(p) }), w.linkInListing)
		}
		return w.sharedPages - before
	})
}

// withoutMoved drops the pages that the site has under a path that the other lacks. Were one
// at its old path too, as wget leaves it, it would be there twice.
func (w *walker) withoutMoved(unseen []*snapshot.Page, other *snapshot.Snapshot) []*snapshot.Page {
	if len(unseen) == 0 {
		return nil
	}
	type content struct{ title, text string }
	there, moved := observe.Of(other), map[content]int{}
	for _, p := range w.pages {
		if _, known := there.PageAt(w.path(p)); !known && p.shown() == p {
			moved[content{p.doc.Title, p.doc.Text}]++
		}
	}
	return slices.DeleteFunc(unseen, func(p *snapshot.Page) bool {
		moved[content{p.Title, p.Text}]--
		return moved[content{p.Title, p.Text}] >= 0
	})
}

// mayLackIndexes tells whether a file is worth asking for by its name, after its folder
// was not found. An object store serves no index page for a folder.
func (w *walker) mayLackIndexes(p *snapshot.Page) bool {
	return w.sharedPages > 0 && w.guess(p.Path).node.reason.State() != snapshot.StateForwarded && !w.has(p)
}

func (w *walker) askFor(ctx context.Context, pages []*snapshot.Page, linkTo func(path string) link) {
	for _, p := range pages {
		if l := linkTo(p.Path); w.stopped == "" && !l.node.queued && !l.node.settled() && l.node.suspect == nil && !w.harms(l) {
			j := w.enqueue(l, 1)
			j.guessed, j.expected = true, p
		}
	}
	w.settle(ctx)
}

// has tells whether the walk has read a page of the other site, under its path or another spelling of it.
func (w *walker) has(p *snapshot.Page) bool {
	const mostCompared = 8
	family := w.families[urlkey.Family(p.Path)]
	if n := w.nodes.find(p.Path); n != nil && n.page != nil {
		family = []*found{n.page}
	}
	for _, own := range family[:min(len(family), mostCompared)] {
		named := pathOf(own.name) == p.Path
		if named && w.sharedPages >= expected.Proof {
			return true
		}
		if (named || !strings.Contains(p.Path+own.name, "?")) && w.resembles(own.located, p) {
			w.sharedPages++
			return true
		}
		if named {
			return true
		}
	}
	return false
}

// resembles tells whether a page has a third of the text that another has beside this site's template.
func (w *walker) resembles(own *located, other *snapshot.Page) bool {
	if own.doc.Text == other.Text {
		return own.doc.Title == other.Title || other.Text != ""
	}
	lines := func(text string) map[string]bool { return lists.Set(slices.Collect(strings.Lines(text))) }
	here, template := lines(own.doc.Text), map[string]bool{}
	if len(w.pages) > 0 && w.pages[0].located != own {
		template = lines(w.pages[0].doc.Text)
	}
	shared, all := 0, 0
	for line := range strings.Lines(other.Text) {
		if !template[line] {
			all += len(line)
			if here[line] {
				shared += len(line)
			}
		}
	}
	return shared > 0 && 3*shared >= all
}

// answers tells whether a page is the one that was expected at its path, in whatever state.
// A stranger may answer any path, and a wiki offers to create the page that it lacks.
func (w *walker) answers(p *located, wanted *snapshot.Page) bool {
	if w.resembles(p, wanted) {
		w.sharedPages++
		return true
	}
	return w.sharedPages > 0 && (!p.doc.NoIndex || len(w.pages) > 0 && w.pages[0].doc.NoIndex)
}

// mayHaveNoFront tells whether a site that refuses its front page, or has none, is still
// worth asking. A tree of files whose listings are off is such a site.
func (w *walker) mayHaveNoFront(f *front) bool {
	if !w.Live || w.Expected == nil || f.reason != source.Denied && f.reason != source.NotFound {
		return false
	}
	other := w.Expected()
	return other != nil && (len(other.Pages) == 0 || other.Pages[0].Path != "index.html")
}
