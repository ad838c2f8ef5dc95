package walk

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/internal/base/codetext"
	"github.com/mirrorscope/mirrorscope/internal/base/lists"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A few pages are read a second time, to show what varies by itself. If anything
// does, some more are, and each that varies a third time.
const fewRereads, moreRereads = 4, 8

// reread returns the further readings that differ from the first.
func (w *walker) reread(ctx context.Context) (rereads []snapshot.Reread) {
	// A strong tag is the word of a server that sends files. A time of the last change is
	// so for the text, but a wiki gives one beside an id for each request.
	pages := slices.DeleteFunc(slices.Clone(w.pages), func(p *found) bool { return strings.HasPrefix(p.validators.ETag, `"`) })
	if !w.IsCopy {
		w.findTokens(ctx, pages)
	}
	pages = slices.DeleteFunc(pages, (*found).dated)
	me, tried := &worker{walker: w}, map[*found]bool{}
	for _, n := range []int{fewRereads, moreRereads} {
		for _, p := range spread(pages, n) {
			for again := 0; again < 2 && !tried[p]; again++ {
				r, differs := me.readAgain(ctx, p)
				if differs {
					rereads = append(rereads, r)
				}
				tried[p] = !differs || again == 1
			}
		}
		if len(rereads) == 0 {
			break
		}
	}
	return rereads
}

func (p *found) dated() bool { return p.validators.LastModified != "" }

func (w *worker) readAgain(ctx context.Context, p *found) (r snapshot.Reread, differs bool) {
	a := w.request(ctx, source.Request{URL: p.url, Again: true, Buffer: &w.body}, p.known())
	if a.reason != "" || a.doc == nil || a.doc == &p.doc || a.doc.Placeholder != p.doc.Placeholder {
		return r, false
	}
	second := w.locate(w.nodes.get([]byte(p.key)), a)
	w.noteRetakes(p.located, second)
	onlyFirst, onlySecond := apart(pagesLinked(p.located), pagesLinked(second))
	hostsFirst, hostsSecond := apart(hostSet(p.outside), hostSet(second.outside))
	r = snapshot.Reread{
		Path: w.path(p), Text: a.doc.Text, Links: max(len(onlyFirst), len(onlySecond)),
		Hosts: slices.Sorted(slices.Values(append(hostsFirst, hostsSecond...))),
	}
	// Clocks and counters need no learning: a comparison knows them by their digits.
	return r, r.Links+len(r.Hosts) > 0 || codetext.WithoutDigits(r.Text) != codetext.WithoutDigits(p.doc.Text)
}

// A wobble is how far two readings of one URL were seen to lie apart.
type wobble struct {
	bytes, links, hosts int
	// tries counts the requests that were spent on it.
	tries int
}

func wobbleOf(p, o *located) wobble {
	lines := func(text string) map[string]bool { return lists.Set(strings.Split(text, "\n")) }
	onlyP, onlyO := apart(lines(p.doc.Text), lines(o.doc.Text))
	linksP, linksO := apart(lists.Set(p.linksElsewhere()), lists.Set(o.linksElsewhere()))
	hostsP, hostsO := apart(lists.Set(p.outside), lists.Set(o.outside))
	return wobble{bytes: len(strings.Join(slices.Concat(onlyP, onlyO), "")), links: len(linksP) + len(linksO), hosts: len(hostsP) + len(hostsO)}
}

// varyingTwinOf finds the page that p is another address of, as "/index.html" is
// of "/", if the two differ no more than two readings of one address do.
func (w *walker) varyingTwinOf(ctx context.Context, p *located) *found {
	const mostTries, triesEach, slack = 12, 4, 3
	others := w.families[urlkey.Family(p.key)]
	if !w.Live || len(others) == 0 || strings.Contains(p.key+others[0].key, "?") || p.doc.Title != others[0].doc.Title {
		return nil
	}
	twin, seen := others[0], &w.wobble
	between := wobbleOf(p, twin.located)
	for try := 0; between.bytes > slack*seen.bytes || between.links > slack*seen.links || between.hosts > slack*seen.hosts; try++ {
		if try == triesEach || seen.tries == mostTries {
			return nil
		}
		seen.tries++
		a := w.request(ctx, source.Request{URL: twin.url, Again: true}, twin.known())
		if a.reason != "" || a.doc == nil || a.doc == &twin.doc {
			return nil
		}
		again := wobbleOf((&worker{walker: w}).locate(w.nodes.get([]byte(twin.key)), a), twin.located)
		seen.bytes, seen.links, seen.hosts = max(seen.bytes, again.bytes), max(seen.links, again.links), max(seen.hosts, again.hosts)
	}
	return twin
}

func pagesLinked(p *located) map[*found]bool {
	linked := map[*found]bool{}
	for i, n := range p.links {
		if to := n.page.shown(); to != nil && to.key != p.key && !p.use(i).Unlinked() {
			linked[to] = true
		}
	}
	return linked
}

// apart returns the members that only one of two sets has.
func apart[T comparable](a, b map[T]bool) (onlyA, onlyB []T) {
	only := func(x, y map[T]bool) []T {
		return slices.DeleteFunc(slices.Collect(maps.Keys(x)), func(member T) bool { return y[member] })
	}
	return only(a, b), only(b, a)
}

// dropRandomLinks asks again where a few redirects of the front page lead. One
// that draws its page at random links to no page in particular.
func (w *walker) dropRandomLinks(ctx context.Context) {
	const most = 3
	front, asked := w.pages[0], 0
	for i, n := range front.links {
		r := w.slotOf(front.link(i)).reading
		if n.page == nil || r == nil || r.page != nil || r.next.node == nil || urlkey.Family(r.next.node.key) == urlkey.Family(n.key) {
			continue
		}
		a := w.request(ctx, source.Request{URL: r.url, Again: true}, knownPage{})
		base := w.Site.Base(r.url, "")
		if t := base.Resolve(a.location); a.location != "" && t.Where == urlkey.Inside && w.pageAt(t.Key) != nil && w.pageAt(t.Key) != n.page {
			n.page = nil
			w.pass(front.link(i), source.View, "it leads to another page each time")
		}
		if asked++; asked == most {
			break
		}
	}
}
