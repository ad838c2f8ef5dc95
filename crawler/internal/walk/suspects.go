package walk

import (
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/crawler/internal/view"
)

// A link that may lead to a view of a page waits until the plain links are read.
// Then, round by round, a few of each family of such links are read and judged.
// A family that gives content is read whole, and one that keeps giving nothing
// is closed. Rounds start only when the queue is empty, so timing decides nothing.

// A suspect is a link that may lead to a view.
type suspect struct {
	link
	// from is a page that links to it: one that is no view, if any does.
	from     *found
	noFollow bool
	relation view.Relation
	family   *family
	sample
}

func (s *suspect) linkedFrom(p *found) {
	if s.from.suspect != nil && (p.suspect == nil || s.from.doubted()) {
		s.from = p
	}
}

// suspects holds the state of the rounds.
type suspects struct {
	// fresh holds the links with a query that have no family yet, by their number of
	// parameters. The fewest go first, since the others may be views of those.
	fresh    [5][]*suspect
	families map[string]*family
	// active are the families that have links waiting, and unjudged those with new samples.
	active, unjudged []*family
	// parked links are known only from pages that may be views themselves.
	parked []*suspect
	// all holds every suspect, in the order in which they were found.
	all   []*suspect
	verbs map[string]verb
	// doubted are the samples that are not content, and views counts those that are no pages.
	doubted []*suspect
	views   int

	// hasViews is set once the site is known to have some. furniture is the text of closed families.
	hasViews      bool
	furniture     view.Furniture
	template      view.Template
	templatePages int
}

// A verb is a parameter with its value, which may go with several subjects.
type verb struct {
	subject string
	several bool
}

// suspect holds a link back if it may lead to a view, and tells whether it did.
func (w *walker) suspect(l link, from *found, noFollow bool) bool {
	key := l.node.key
	if w.ReadViews || urlkey.IsDownload(key) {
		return false
	}
	s := suspect{link: l, from: from, noFollow: noFollow}
	_, query, hasQuery := strings.Cut(key, "?")
	if !hasQuery {
		var ok bool
		if s.relation, ok = view.OfPath(key, from.key, noFollow); !ok {
			return false
		}
		if s.family = w.familyOf(&s); s.family.trusted() {
			return false
		}
	}
	held := new(s)
	l.node.suspect, w.suspects.all = held, append(w.suspects.all, held)
	switch {
	case hasQuery:
		tier := strings.Count(query, "&")
		if noFollow {
			tier++
		}
		fresh := &w.suspects.fresh[min(tier, len(w.suspects.fresh)-1)]
		*fresh = append(*fresh, held)
	case held.family.sent < firstSamples: // most such paths are sections of a site, which need not wait
		w.send(held)
	default:
		w.wait(held)
	}
	return true
}

func (w *walker) familyOf(s *suspect) *family {
	pattern, open := s.relation.Pattern(func(word string) bool { return w.suspects.verbs[word].several })
	name := pattern
	if s.noFollow {
		name += " nofollow"
	}
	if w.suspects.families[name] == nil {
		w.suspects.families[name] = &family{site: &w.suspects, pattern: pattern, open: open}
	}
	return w.suspects.families[name]
}

func (w *walker) wait(s *suspect) {
	f := s.family
	if len(f.waiting) == 0 {
		w.suspects.active = append(w.suspects.active, f)
	}
	f.waiting = append(f.waiting, s)
}

func (w *walker) send(s *suspect) {
	s.family.sent++
	j := w.enqueue(s.link, s.from.depth+1)
	j.from, j.suspect = s.from, s
}

// pending tells whether the link is still to be decided about.
func (s *suspect) pending() bool {
	return !s.node.queued && !s.node.settled() && s.node.withheld == nil
}

// nextRound judges the last round's samples and queues the next. It tells whether there are any.
func (w *walker) nextRound() bool {
	w.judgeSamples()
	for w.stopped == "" && w.committed == len(w.queue) {
		if len(w.suspects.active) == 0 && !w.assignFresh() && !w.unpark() {
			return false
		}
		active := w.suspects.active
		w.suspects.active = nil
		for _, f := range active {
			w.sendSamples(f)
		}
	}
	return w.stopped == ""
}

// assignFresh gives the fresh links with the fewest parameters their families.
func (w *walker) assignFresh() bool {
	tier := slices.IndexFunc(w.suspects.fresh[:], func(links []*suspect) bool { return len(links) > 0 })
	if tier < 0 {
		return false
	}
	links := w.suspects.fresh[tier]
	w.suspects.fresh[tier] = nil
	for _, s := range links {
		s.relation = view.OfQuery(s.node.key, s.from.key, func(key string) bool { return w.pageAt(key) != nil })
		if s.relation.HasSubject {
			if n := w.nodes.find(s.relation.Subject); n != nil && n.page != nil && n.page.doubted() {
				s.relation.Numbered = false // a view has no next page
			}
			for _, word := range s.relation.Words() {
				first, seen := w.suspects.verbs[word]
				w.suspects.verbs[word] = verb{s.relation.Subject, seen && (first.several || first.subject != s.relation.Subject)}
			}
		}
	}
	for _, s := range links {
		s.family = w.familyOf(s)
		w.wait(s)
	}
	return true
}

// pageAt returns the page at a key, or nil if there is none or it may be a view.
func (w *walker) pageAt(key string) *found {
	n := w.nodes.find(key)
	if n == nil || n.page == nil {
		return nil
	}
	if p := n.page; !p.doubted() {
		return p
	}
	return n.page.suspect.same
}

// sendSamples queues some of a family's waiting links, from all along their list.
func (w *walker) sendSamples(f *family) {
	var ready []*suspect
	for _, s := range f.waiting {
		switch {
		case !s.pending(), f.closed && w.Thrifty:
		case s.from.doubted() && !s.from.suspect.released && !f.givesContent():
			w.suspects.parked = append(w.suspects.parked, s)
		default:
			ready = append(ready, s)
		}
	}
	f.waiting = nil
	batch := min(max(firstSamples, f.sent), len(ready))
	if f.trusted() {
		batch = len(ready)
	}
	for i, s := range ready {
		if i*batch%len(ready) < batch {
			w.send(s)
		} else {
			w.wait(s)
		}
	}
}

// unpark gives the parked links their turn if the page that has them stays one.
func (w *walker) unpark() bool {
	before := len(w.suspects.parked)
	w.suspects.parked = slices.DeleteFunc(w.suspects.parked, func(s *suspect) bool {
		if s.from.doubted() && s.from.isView() && !s.family.givesContent() {
			return false
		}
		if s.from.suspect != nil {
			s.from.suspect.released = true
		}
		w.wait(s)
		return true
	})
	return len(w.suspects.parked) < before
}

// leftOut tells whether the rounds have decided against reading a link.
func (s *suspect) leftOut() bool { return s.family != nil && s.family.closed || s.from.isView() }

// passSuspects settles the samples that are views, and the links that were not read.
func (w *walker) passSuspects() {
	for _, s := range w.suspects.all {
		switch {
		case s.page != nil && s.page.isView():
			w.pass(s.link, source.View, s.family.describe())
		case !s.pending():
		case s.family != nil && s.family.closed && s.family.acts > 0:
			w.pass(s.link, source.Action, s.family.describe())
		case s.family != nil && s.family.closed:
			w.pass(s.link, source.View, s.family.describe())
			s.node.page = w.shownByAll(s)
		case s.leftOut():
			w.pass(s.link, source.View, "only a view links to it")
		default:
			w.pass(s.link, w.stopped, w.stopDetail())
		}
	}
}

// shownByAll returns the page that an unread link stands for, if every sample of
// its family showed all of one.
func (w *walker) shownByAll(s *suspect) *found {
	switch f := s.family; {
	case f.same != f.barren, !s.relation.HasSubject && f.content > 1:
		return nil
	case !s.relation.HasSubject, urlkey.Family(s.relation.Subject) != urlkey.Family(s.node.key) && len(f.samples) > 0 && f.samples[len(f.samples)-1].duplicate:
		return w.firstAt(s.node.key)
	}
	return w.pageAt(s.relation.Subject)
}
