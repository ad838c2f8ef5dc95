package matcher

import (
	"fmt"
	"math"

	"github.com/mirrorscope/mirrorscope/internal/base/lists"
	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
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
	held, unlinked := 0, lists.Set(p.Unlinked)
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

// probeReason returns the reason that a probe has for a verdict.
func probeReason(c conclusion, e *evidence, b Site, p *Probe) string {
	read := pages(b.Pages)
	if b.Pages == 0 {
		read = phrase.Count(b.Files, "file")
	}
	paired, opening := e.counts.Same+e.counts.Changed, "In a probe of "+number(p.Requests)+" requests, "
	switch {
	case c.verdict == Unrelated:
		return fmt.Sprintf("%sthe %s read showed no relation; a part of B that was not read may still have one.", opening, read)
	case c.verdict == Scraped && paired > severalArticles:
		return fmt.Sprintf("%s%s of the %s read were A's, with %s of their links.", opening, number(paired), read, percent(c.scores.Links))
	case c.verdict == Rewritten:
		return fmt.Sprintf("%s%s had other words, but the build and the places of A's.", opening, pages(paired))
	case c.verdict == Partial && p.Sample != nil:
		rest := "and little else"
		if c.scores.AInB > c.scores.BInA {
			rest = "beside much of its own"
		}
		return fmt.Sprintf("%sB held about %s of A, %s.", opening, percent(c.scores.AInB), rest)
	case c.verdict != Mirror && c.verdict != Version, p.Sample == nil && e.counts.Unchecked == 0:
		return c.reason
	case p.Sample == nil:
		return fmt.Sprintf("%s%s of the %s read were A's, but not in their places, so no sample could be drawn.", opening, number(paired), read)
	}
	return opening + p.Sample.Statement + "."
}

func tooFewReason(requests int) string {
	return fmt.Sprintf("The sites are related, but a probe of %s requests is too small to tell what kind of copy this is.", number(requests))
}
