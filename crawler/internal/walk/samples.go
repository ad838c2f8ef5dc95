package walk

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/crawler/internal/view"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A family is closed when its samples weigh closingWeight, or twice that if its
// pattern leaves open what they name. So it takes two marked copies of a page,
// four other samples, or eight that have neither a mark nor a subject.
const (
	firstSamples  = 2
	closingWeight = 8

	markedCopyWeight, sampleWeight, strayWeight = 4, 2, 1
	// These speak against closing: a view that was the only way to a page, and content.
	fruitWeight, contentWeight = -4, -16

	// A family is trusted, and no longer judged, after so many pages and nothing else.
	trustedPages = 8
	// mostSiblings is with how many of its family a sample is compared.
	mostSiblings = 4
)

// A family is the suspects of one pattern.
type family struct {
	site    *suspects
	pattern string
	open    bool
	waiting []*suspect
	sent    int
	// samples are those that gave a document. The first judged of them are judged.
	samples []*suspect
	judged  int
	// ends holds the known pages that others turned out to be.
	ends map[*found]bool

	weight int
	// The tallies of what was read. plain counts content without a mark, same what
	// shows all of its subject, and acts what switched a setting.
	content, plain, barren, loose, same, acts int
	closed                                    bool
}

// A sample is what the reading of a suspect showed.
type sample struct {
	// page is nil unless it gave a document that is new to the crawl.
	page *found
	view.Finding
	marked, duplicate bool
	// same is its subject, if it shows all of that.
	same *found
	// fruitful is set if it was the first to link to a page, released if its
	// links are followed for lack of proof, and kept if it stays a page in any case.
	fruitful, released, kept bool
	// listed is set once it is among the doubted, and furnished once its text is furniture.
	listed, furnished bool
	// counted is what it has added to its family.
	counted *tally
}

type tally struct{ weight, content, plain, barren, loose, same int }

func (f *family) add(t tally, sign int) {
	f.weight, f.content, f.plain = f.weight+sign*t.weight, f.content+sign*t.content, f.plain+sign*t.plain
	f.barren, f.loose, f.same = f.barren+sign*t.barren, f.loose+sign*t.loose, f.same+sign*t.same
}

func (f *family) trusted() bool      { return f.plain >= trustedPages && f.barren == 0 }
func (f *family) givesContent() bool { return !f.closed && f.content > f.barren }

func (f *family) describe() string {
	return fmt.Sprintf("one of %s, which adds nothing to the pages", f.pattern)
}

// doubted tells whether the page was read as a suspect and gave nothing.
func (p *found) doubted() bool {
	s := p.suspect
	return s != nil && s.Class != view.Content && !s.fruitful && !s.kept
}

// isView tells whether the page is none after all. On a site that is known to have
// views, a family need not be large for its members to be some.
func (p *found) isView() bool {
	s := p.suspect
	if s == nil || s.kept || s.Class == view.Content {
		return false
	}
	return s.Proven || s.family.closed ||
		s.family.site.hasViews && strings.ContainsAny(p.key, "?:") && (s.marked || s.relation.HasSubject || s.same != nil)
}

// noteSample takes a new page that a suspect gave.
func (w *walker) noteSample(s *suspect, p *found) {
	if s.family.trusted() {
		return
	}
	s.page, p.suspect = p, s
	s.family.samples = append(s.family.samples, s)
	w.suspects.unjudged = append(w.suspects.unjudged, s.family)
}

// noteEnd takes a suspect that turned out to be a known page. Redirects that each
// lead elsewhere are links like any other, and count for nothing.
func (w *walker) noteEnd(s *suspect, p *found) {
	f := s.family
	switch {
	case s.relation.HasSubject && w.pageAt(s.relation.Subject) == p:
		w.noteBarren(s, tally{weight: sampleWeight, barren: 1, same: 1})
	case f.ends[p]:
		w.noteBarren(s, tally{weight: sampleWeight, barren: 1})
	case f.ends == nil:
		f.ends = map[*found]bool{p: true}
	default:
		f.ends[p] = true
	}
}

func (w *walker) noteBarren(s *suspect, t tally) {
	s.family.add(t, 1)
	w.suspects.unjudged = append(w.suspects.unjudged, s.family)
}

// closedView tells whether a suspect that the site keeps closed is by all signs a
// view, such as a page's edit form, and so no page that went unread.
func (s *suspect) closedView(reason source.Reason) bool {
	return s != nil && s.relation.HasSubject && !s.relation.Numbered && (s.relation.Added > 0 || s.noFollow) && (reason.Closed() || reason == source.Robots)
}

func (w *walker) judgeSamples() {
	if len(w.suspects.unjudged) == 0 {
		return
	}
	for _, f := range w.suspects.unjudged {
		// The first samples are judged again, now that they have siblings.
		if f.judged < mostSiblings && f.judged < len(f.samples) {
			f.judged = 0
		}
		for _, s := range f.samples[f.judged:] {
			w.judge(s)
		}
		f.judged = len(f.samples)
		f.closed = f.closed || f.weight >= closingWeight && (!f.open || f.weight >= 2*closingWeight)
		w.suspects.hasViews = w.suspects.hasViews || f.closed
	}
	// Many small families show as much as one large one.
	w.suspects.hasViews = w.suspects.hasViews || len(w.suspects.doubted) >= closingWeight
	w.suspects.unjudged, w.suspects.views = nil, 0
	for _, s := range w.suspects.doubted {
		if !s.page.isView() {
			continue
		}
		if w.suspects.views++; s.family.closed && !s.furnished {
			s.furnished = true
			w.suspects.furniture.Add(s.page.viewed())
		}
	}
}

// judgeAgain gives the members of small families the benefit of the site's
// furniture, since they had too few siblings to show it.
func (w *walker) judgeAgain() {
	if !w.suspects.hasViews {
		return
	}
	for _, s := range w.suspects.all {
		if s.page != nil && s.Class == view.Content && s.relation.Added > 0 && len(s.family.samples) <= firstSamples {
			w.judge(s)
		}
	}
}

func (w *walker) judge(s *suspect) {
	sample, subject := w.sampleOf(s)
	// Without a mark or a query, one of a kind is a page whatever it has.
	if s.marked, s.duplicate = sample.Marked(), sample.Duplicate; s.marked || len(sample.Siblings) > 0 || s.relation.Added > 0 {
		w.compareSample(s, sample, subject)
	}
	if s.Class != view.Content && !s.listed {
		w.suspects.doubted, s.listed = append(w.suspects.doubted, s), true
	}
	if s.counted != nil {
		s.family.add(*s.counted, -1)
	}
	s.counted = new(s.tally())
	s.family.add(*s.counted, 1)
}

func (s *suspect) tally() tally {
	count := func(b bool) int {
		if b {
			return 1
		}
		return 0
	}
	t := tally{weight: strayWeight, barren: 1, loose: count(s.Class == view.Loose), same: count(s.same != nil)}
	switch {
	case s.Class == view.Content:
		return tally{weight: contentWeight, content: 1, plain: count(!s.marked)}
	case s.fruitful:
		t.weight = fruitWeight
	case s.Proven:
		t.weight = markedCopyWeight
	case s.Same && s.duplicate && s.family.content <= 1:
		t.weight = closingWeight // one page under ever more queries
	case s.marked || s.relation.HasSubject:
		t.weight = sampleWeight
	}
	return t
}

func (p *found) viewed() view.Page { return view.Page{Key: p.key, Content: &p.doc.Content} }

// sampleOf gathers the marks and the siblings of a sample, and finds its subject.
func (w *walker) sampleOf(s *suspect) (sample *view.Sample, subject *found) {
	p, front := s.page, w.pages[0]
	if subject = s.from; s.relation.HasSubject && w.pageAt(s.relation.Subject) != nil {
		subject = w.pageAt(s.relation.Subject)
	}
	sample = &view.Sample{
		Page: p.viewed(), Relation: s.relation, Front: front.viewed(),
		NoIndex: p.doc.NoIndex && !front.doc.NoIndex, NoFollow: s.noFollow,
	}
	if p.doc.Canonical != "" {
		base := w.Site.Base(p.url, p.doc.Base)
		if t := base.Resolve(p.doc.Canonical); t.Where == urlkey.Inside {
			if named := w.pageAt(t.Key); named != nil && named != p {
				sample.Canonical = true
				if !s.relation.HasSubject {
					subject = named
				}
			}
		}
	}
	for _, other := range s.family.samples[:min(len(s.family.samples), mostSiblings)] {
		if other == s && !s.relation.HasSubject && !sample.Marked() {
			break // the first of equal pages is the page
		} else if other != s {
			sample.Siblings = append(sample.Siblings, other.page.viewed())
		}
	}
	if first := w.firstAt(p.key); first != nil && first != p && first.doc.SameContent(&p.doc) {
		subject, sample.Duplicate = first, true
	}
	sample.Subject = subject.viewed()
	return sample, subject
}

// firstAt returns the first page that has a key's path, with whatever query, or nil.
func (w *walker) firstAt(key string) *found {
	if pages := w.families[urlkey.Family(key)]; len(pages) > 0 {
		return pages[0]
	}
	return nil
}

func (w *walker) compareSample(s *suspect, sample *view.Sample, subject *found) {
	around := map[*found]bool{s.page: true, subject: true}
	for _, n := range subject.links {
		around[n.page] = true
	}
	hosts := hostSet(subject.outside, w.pages[0].outside)
	for _, n := range s.page.links {
		// What is still to be judged may be a view of this one.
		if p := n.page; p != nil && p != s.page && (p.suspect == nil || p.suspect.counted != nil && p.suspect.family != s.family && !p.doubted()) {
			sample.Linked, sample.ListsOthers = append(sample.Linked, p.viewed()), sample.ListsOthers || !around[p] && p != w.pages[0]
			for _, ref := range p.outside {
				hosts[ref.Host] = true
			}
		}
	}
	sample.NewHost = slices.ContainsFunc(s.page.outside, func(ref snapshot.Ref) bool {
		return !hosts[ref.Host] && !s.family.shares(s, ref.Host)
	})
	sample.Template, sample.Furniture = w.template(), w.suspects.furniture
	if s.Finding, s.same = sample.Judge(), nil; s.Same && s.Class != view.Content {
		s.same = subject
	}
}

// shares tells whether a sample's siblings use a host too.
func (f *family) shares(s *suspect, host string) bool {
	return slices.ContainsFunc(f.samples[:min(len(f.samples), mostSiblings)], func(other *suspect) bool {
		return other != s && slices.ContainsFunc(other.page.outside, func(ref snapshot.Ref) bool { return ref.Host == host })
	})
}

func hostSet(lists ...[]snapshot.Ref) map[string]bool {
	hosts := map[string]bool{}
	for _, ref := range slices.Concat(lists...) {
		hosts[ref.Host] = true
	}
	return hosts
}

// template is taken anew each time that the pages have doubled.
func (w *walker) template() view.Template {
	const enough = 24
	if len(w.pages) >= 2*w.suspects.templatePages {
		var texts []string
		for _, p := range spread(w.pages, enough) {
			if p.suspect == nil || p.suspect.counted != nil && !p.doubted() {
				texts = append(texts, p.doc.Text)
			}
		}
		w.suspects.template, w.suspects.templatePages = view.NewTemplate(texts), len(w.pages)
	}
	return w.suspects.template
}

// spread returns up to n of the pages, evenly spaced and from the first on.
func spread(pages []*found, n int) []*found {
	n = min(n, len(pages))
	some := make([]*found, n)
	for i := range some {
		some[i] = pages[i*len(pages)/n]
	}
	return some
}
