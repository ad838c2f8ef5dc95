package matcher

import (
	"fmt"
	"math"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

// estimate replaces what the evidence has counted by what the sample says of all of A.
// The pages that were chosen for a reason would bias it.
func (p *probed) estimate(e *evidence, m *measures, d *differences) {
	// Enough of B was read for a stranger to show.
	if e.probe = p; e.b.pages >= leastProbed || p.Exhausted {
		e.b.unread = 0
	}
	if p.Exhausted && len(p.Failed) == 0 {
		e.sampled = e.a.pages
		return
	}
	var own Counts
	rows, xi := d.rows, m.settings.Xi
	held, unlinked := 0, setOf(p.Unlinked)
	for _, u := range p.sample {
		if u.Kind != snapshot.PageUnit {
			continue
		}
		row := rows[p.inA[u.Path]]
		switch {
		case row.Derived && row.Status == Removed:
			continue
		case row.Status == Same, row.Derived:
			own.Same++
		case row.Status == Changed:
			own.Changed++
		case row.Status == Removed, unlinked[u.Path]:
			own.Removed++
		default:
			continue
		}
		if row.Similarity >= xi || row.Derived {
			held++
		}
	}
	if e.sampled = own.Same + own.Changed + own.Removed; tooFew(e.sampled, e.a.pages) {
		e.a.held = share(e.shared, e.a.pages)
		return
	}
	scale, extra := share(e.a.pages, e.sampled), float64(e.own.Added+p.Beyond)
	e.a.held, e.b.held = share(held, e.sampled), share(scale*float64(held), scale*float64(own.Same+own.Changed)+extra)
	// How large B is cannot be seen, but that A hangs below a front page of its own can.
	e.section = p.Beyond > 0 && e.a.held >= heldPart && rows[d.rowOfB[0]].Status == Added && rows[0].Similarity >= certainText
	own.Added = int(math.Round(extra / scale))
	e.own, e.counts.Same, e.counts.Derived = own, own.Same, 0
}

// tooFew tells whether so many sampled of a population leave the kind of copy open.
func tooFew(sampled, population int) bool { return sampled < min(leastSampled, (population+1)/2) }

// estimateTree returns the files of the sample, with B's own in proportion.
func (p *probed) estimateTree(f *fileAudit) (t Tree, sampled int) {
	t.BehindSeconds = f.tree.BehindSeconds
	for _, tally := range f.sampled {
		t.Same, t.Changed, t.Removed, t.Added = t.Same+tally.Same, t.Changed+tally.Changed, t.Removed+tally.Removed, t.Added+tally.Added
		if tally.Same+tally.Changed+tally.Removed > 0 {
			sampled++
		}
	}
	t.Added += int(math.Round(share(p.Beyond, p.Population) * float64(t.Same+t.Changed+t.Removed)))
	return t, sampled
}

// reword gives a verdict the reason that a probe has for it.
func (p *Probe) reword(r *Result) {
	read := pages(r.B.Pages)
	if r.B.Pages == 0 {
		read = files(r.B.Files)
	}
	paired, opening := r.Counts.Same+r.Counts.Changed, "In a probe of "+number(p.Requests)+" requests, "
	switch {
	case r.Verdict == Unrelated:
		r.Reason = fmt.Sprintf("%sthe %s read showed no relation; a part of B that was not read may still have one.", opening, read)
	case r.Verdict == Scraped && paired > severalArticles:
		r.Reason = fmt.Sprintf("%s%s of the %s read were A's, with %s of their links.", opening, number(paired), read, percent(r.Scores.Links))
	case r.Verdict == Rewritten:
		r.Reason = fmt.Sprintf("%s%s had other words, but the build and the places of A's.", opening, pages(paired))
	case r.Verdict == Partial && p.Sample != nil:
		rest := "and little else"
		if r.Scores.AInB > r.Scores.BInA {
			rest = "beside much of its own"
		}
		r.Reason = fmt.Sprintf("%sB held about %s of A, %s.", opening, percent(r.Scores.AInB), rest)
	case r.Verdict != Mirror && r.Verdict != Version:
	case p.Sample == nil && r.Counts.Unchecked == 0:
	case p.Sample == nil:
		r.Reason = fmt.Sprintf("%s%s of the %s read were A's, but not in their places, so no sample could be drawn.", opening, number(paired), read)
	default:
		r.Reason = opening + p.Sample.Statement + "."
	}
}

func tooFewReason(requests int) string {
	return fmt.Sprintf("The sites are related, but a probe of %s requests is too small to tell what kind of copy this is.", number(requests))
}
