package walk

import (
	"context"
	"fmt"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
)

// A found page has its place in the snapshot.
type found struct {
	*located
	index int32
	// name is the plainest of the page's keys.
	name string
	// twins are the other readings that turned out to be this page.
	twins []*located
}

// A walk takes on so many URLs for each page that it may read, and in any case
// minQueue.
const (
	maxQueuePerPage = 10
	minQueue        = 1_000_000
)

// commit takes the result of the job at the head of the queue.
func (w *walker) commit(ctx context.Context, j *job) {
	switch v := j.visit; {
	case j.node.settled():
	case v.last().page != nil:
		w.settleAsPage(v, v.last().page)
	case v.page == nil:
		w.settleAsSkip(j, v.reason, v.detail)
	default:
		w.commitPage(ctx, j)
	}
	if w.stopped == source.MaxPages {
		return
	}
	w.queue[w.committed] = nil
	w.committed++
	if w.Progress != nil {
		w.Progress(len(w.pages), len(w.queue)-w.committed, w.skips.total, w.bytes.Load())
	}
}

func (w *walker) commitPage(ctx context.Context, j *job) {
	v := j.visit
	family := urlkey.Family(v.page.key)
	if twin := w.twinOf(family, v.page); twin != nil {
		w.settleAsPage(v, twin)
		return
	}
	if v.page.soft && (len(v.chain) > 1 || !w.notFound().redirected) {
		w.settleAsSkip(j, source.SoftMissing, "the same page as for a made-up path")
		return
	}
	if len(w.pages) == w.MaxPages || w.text > w.MaxText {
		w.stopped = source.MaxPages
		return
	}
	p := &found{located: v.page, index: int32(len(w.pages)), name: v.page.key}
	w.pages, w.text = append(w.pages, p), w.text+int64(len(p.doc.Text)+len(p.doc.Outline))
	w.families[family] = append(w.families[family], p)
	w.settleAsPage(v, p)
	w.enqueueLinks(ctx, p, j.depth+1)
}

// twinOf finds the page that p is another address of: "/" for "/index.html", or
// "p" for "p?x". Two queries are two pages.
func (w *walker) twinOf(family string, p *located) *found {
	const mostCompared = 8
	_, query, _ := strings.Cut(p.key, "?")
	// The files of a copy cannot be asked for without their query.
	static := w.httrack && urlkey.IsHTML(p.key)
	others := w.families[family]
	for _, other := range others[:min(len(others), mostCompared)] {
		_, otherQuery, _ := strings.Cut(other.name, "?")
		if (query == "" || otherQuery == "" || query == otherQuery || static) && other.agrees(p) {
			return other
		}
	}
	return nil
}

func (w *walker) settleAsPage(v *visit, p *found) {
	p.twins = append(p.twins, v.twins...)
	if v.page != nil && v.page != p.located {
		p.twins = append(p.twins, v.page)
		key, isIndex := v.page.key, func(key string) bool { return urlkey.IsFolder(urlkey.Stem(key)) }
		if !strings.Contains(key, "?") && (strings.Contains(p.name, "?") || isIndex(key) && !isIndex(p.name)) {
			p.name = key
		}
	}
	for _, n := range v.chain {
		if !n.settled() {
			n.page, n.queued = p, true
		}
		// However a folder's index is linked, it has the folder's name.
		if file, _, _ := strings.Cut(p.name, "?"); n.key == urlkey.Stem(file)+p.name[len(file):] {
			p.name = n.key
		}
	}
}

func (w *walker) settleAsSkip(j *job, reason source.Reason, detail string) {
	v := j.visit
	listed := v.last().settled()
	for _, n := range v.chain {
		if !n.settled() {
			n.reason, n.queued = reason, true
		}
	}
	if j.guessed && !reason.Cuts() || listed {
		return
	}
	w.skips.add(w.Site.Display(v.url), reason, detail)
	w.skips.keep(v.last(), v.size)
	if len(v.chain) > 1 && reason.Unread() {
		w.skips.keep(j.node, -1)
	}
}

func (w *walker) enqueueLinks(ctx context.Context, p *found, depth int) {
	for _, n := range p.links {
		if n.queued || n.settled() {
			continue
		}
		l := link{n, p.spelled[n]}
		switch {
		case depth > w.MaxDepth && w.namesake(n) == nil && !urlkey.IsDownload(n.key):
			w.pass(l, source.MaxDepth, fmt.Sprintf("more than %d links from the front page", w.MaxDepth))
		case len(w.queue)/maxQueuePerPage >= w.MaxPages && len(w.queue) >= minQueue:
			w.pass(l, source.MaxPages, "too many URLs are waiting")
		case w.Served && w.endless(ctx, p.key, l.node.key, depth):
			w.pass(l, source.Trap, "a series of pages without end")
		default:
			w.enqueue(l, depth)
		}
	}
	for _, d := range p.above {
		w.skips.addOnce(d.Key, func() string { return w.Site.Display(d.URL) }, source.OutsideRoot)
	}
}

// namesake returns the page that has the path of n, as "/" has for "/index.html".
func (w *walker) namesake(n *node) *found {
	for _, p := range w.families[urlkey.Family(n.key)] {
		if urlkey.Name(p.name) == urlkey.Name(n.key) {
			return p
		}
		if strings.Contains(p.name, "?") {
			break // there may be any number of these
		}
	}
	return nil
}

// pass settles a node without reading it.
func (w *walker) pass(l link, reason source.Reason, detail string) {
	l.node.reason = reason
	w.skips.add(w.Site.Display(w.urlOf(l)), reason, detail)
	w.skips.keep(l.node, -1)
}
