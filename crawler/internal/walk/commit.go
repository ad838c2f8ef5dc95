package walk

import (
	"cmp"
	"context"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/action"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A found page has its place in the snapshot.
type found struct {
	*located
	index int32
	depth int
	// suspect is set if it was read as one, and dropped if it turned out to be a wall.
	suspect *suspect
	dropped bool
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
	case w.walled(v):
		w.settleAlone(j, source.Wall, wallDetail)
	case w.switched(j):
		w.settleAlone(j, source.Action, action.Switch.String())
	case v.last().page != nil:
		w.settleAsKnown(j, v.last().page)
	case v.directory != nil:
		w.commitDirectory(j)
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
		w.Progress(w.pageCount(), w.trees.count, len(w.queue)-w.committed, w.skips.total, w.bytes.Load())
	}
}

func (w *walker) commitPage(ctx context.Context, j *job) {
	v := j.visit
	family := urlkey.Family(v.page.key)
	twin := w.twinOf(family, v.page)
	if twin == nil {
		twin = w.varyingTwinOf(ctx, v.page)
	}
	if twin != nil {
		w.settleAsKnown(j, twin)
		return
	}
	if v.page.soft && (len(v.chain) > 1 || !w.notFound().redirected) {
		w.settleAsSkip(j, source.SoftMissing, "the same page as for a made-up path")
		return
	}
	if j.expected != nil && !w.answers(v.page, j.expected) {
		w.settleAlone(j, source.SoftMissing, "")
		return
	}
	if w.pageCount()+len(w.trees.prints) >= w.MaxPages || w.text > w.MaxText {
		w.stopped = source.MaxPages
		return
	}
	p := &found{located: v.page, depth: j.depth, name: v.page.key}
	w.pages, w.text = append(w.pages, p), w.text+int64(len(p.doc.Text)+len(p.doc.Outline)+len(p.doc.Markup))+w.effects.charge(p.effects)
	w.families[family] = append(w.families[family], p)
	awaited := v.last() != j.node && v.last().queued // a link leads there in its own right
	w.settleAsPage(v, p)
	switch {
	case j.suspect != nil && !awaited:
		w.noteSample(j.suspect, p)
	case j.suspect != nil:
		j.suspect.family.add(tally{weight: contentWeight, content: 1}, 1)
	case j.from != nil && j.from.suspect != nil:
		j.from.suspect.fruitful = true
	}
	w.admitLinks(ctx, p)
}

// settleAsKnown takes a URL that turned out to be a page of the crawl. If nothing
// about the URL suggests a view, the page is none.
func (w *walker) settleAsKnown(j *job, p *found) {
	w.settleAsPage(j.visit, p)
	if j.suspect != nil {
		w.noteEnd(j.suspect, p)
	} else if p.suspect != nil && urlkey.Family(j.node.key) == urlkey.Family(p.key) && !strings.Contains(j.node.key, "?") && strings.Contains(p.key, "?") {
		p.suspect.kept = true
	}
}

// settleAlone skips a URL for where it leads, which may be a page in its own right.
func (w *walker) settleAlone(j *job, reason source.Reason, detail string) {
	v := j.visit
	j.visit = &visit{chain: v.chain[:1], reading: &reading{url: w.urlOf(j.link), size: -1}}
	if reason == source.Action && j.suspect != nil {
		j.suspect.family.acts++
		w.noteBarren(j.suspect, tally{weight: 2 * closingWeight, barren: 1})
	}
	w.settleAsSkip(j, reason, detail)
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
	if j.suspect.closedView(reason) {
		w.noteBarren(j.suspect, tally{weight: sampleWeight, barren: 1})
		reason, detail = source.View, "closed to the crawl: "+cmp.Or(detail, "robots.txt forbids it")
	}
	for _, n := range v.chain {
		if !n.settled() {
			if n.reason, n.queued = reason, true; v.leaves != "" {
				w.redirects[n] = v.leaves
			}
		}
	}
	// A guess that fails says nothing about how much of the site was read.
	guess := j.guessed && (!reason.Cuts() || j.expected != nil && reason != source.Timeout)
	if guess && reason == source.Denied && w.refusesMissing() {
		return
	}
	if !listed {
		w.log.note(v.last(), guess)
	}
	if len(v.chain) > 1 && (!listed && reason.Unread() || !reason.Unread() && !reason.LeftOut()) {
		w.log.note(j.node, guess)
	}
	if guess || listed {
		return
	}
	w.skips.add(w.Site.Display(v.url), reason, detail)
	if reason == source.NotHTML && v.size >= 0 {
		w.log.files = append(w.log.files, snapshot.File{Path: urlkey.Name(v.last().key), Size: v.size})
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
