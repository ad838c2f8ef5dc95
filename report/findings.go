package report

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// findings are what a reader should do something about, before any evidence.
type findings struct {
	*Record
	names names
	// rows are all pages, by interest.
	rows []row
	// Where the sites are one, the differing pages that are not derived are sorted into
	// these. Otherwise shared has the pages that somebody wrote and both have.
	suspect, changed, lost, added, shared []row
	// The alterations are of things that both have or that pages do, or of whole files.
	altered, lostFiles, addedFiles []matcher.Alteration
	moved                          int
}

func findingsOf(r *Record) *findings {
	f := &findings{Record: r, names: namesOf(r), rows: byInterest(r, rowsOf(r))}
	for _, p := range f.rows {
		if p.paired() && p.A != p.B {
			f.moved++
		}
		switch {
		case f.Verdict == matcher.Scraped && p.Similarity == 0: // paired by place, as front pages are
		case f.aboutShared() && p.paired() && !p.Stock && !p.Derived:
			f.shared = append(f.shared, p)
		case apart(r.Verdict), p.Derived:
		case p.history == foreign, p.alarming() && !f.aboutShared() && !f.distant():
			f.suspect = append(f.suspect, p)
		case p.Status == matcher.Changed:
			f.changed = append(f.changed, p)
		case p.Status == matcher.Removed:
			f.lost = append(f.lost, p)
		case p.Status == matcher.Added:
			f.added = append(f.added, p)
		}
	}
	// Of a part, a reader wants to know both what it has and how that differs.
	if r.Verdict == matcher.Partial {
		f.changed = slices.DeleteFunc(slices.Clone(f.shared), func(p row) bool { return p.Status != matcher.Changed })
	}
	for _, a := range r.Alterations {
		switch runs := a.Kind == snapshot.KindScript.String(); {
		case a.Pages == 0 && a.Status == matcher.Removed:
			f.lostFiles = append(f.lostFiles, a)
		case a.Pages == 0 && a.Status == matcher.Added && !runs:
			f.addedFiles = append(f.addedFiles, a)
		default:
			f.altered = append(f.altered, a)
		}
	}
	return f
}

// aboutShared tells the verdicts whose news is what the sites have in common.
func (f *findings) aboutShared() bool {
	return apart(f.Verdict) || f.Verdict == matcher.Partial || f.Verdict == matcher.Rewritten
}

// distant tells a version in which so much differs that other scripts and links are only to be expected.
func (f *findings) distant() bool {
	n := f.Counts
	return f.Verdict == matcher.Version && n.Same < 3*(n.Changed+n.Removed+n.Added-n.Derived)
}

// tampered tells a copy that differs little, and in what can harm.
func (f *findings) tampered() bool {
	nearlySame := f.Verdict == matcher.Mirror || f.Verdict == matcher.Version && !f.distant()
	foreign := f.Lag != nil && len(f.Lag.Foreign) > 0 || slices.ContainsFunc(f.Alterations, func(a matcher.Alteration) bool { return a.History == matcher.Foreign })
	return foreign || nearlySame && (len(f.suspect)+len(f.hosts()) > 0 || slices.ContainsFunc(f.altered, func(a matcher.Alteration) bool { return a.History != matcher.Stale }))
}

// hosts are the new ones, where they mean something: any two strangers use different hosts.
func (f *findings) hosts() []string {
	if f.Verdict == matcher.Unrelated {
		return nil
	}
	return f.NewHosts
}

// things counts alterations and pages in words. The kinds come by gravity, so the first two say most.
func things(alterations []matcher.Alteration, omitted, pages int) (text string, total int) {
	var kinds, parts []string
	counts, rest := map[string]int{}, omitted
	for _, a := range alterations {
		if counts[a.Kind]++; counts[a.Kind] == 1 {
			kinds = append(kinds, a.Kind)
		}
	}
	for i, kind := range kinds {
		if i == 0 || i == 1 && len(kinds) == 2 && omitted == 0 {
			parts = append(parts, phrase.CountOf(counts[kind], phrase.NounOf(kind)))
		} else {
			rest += counts[kind]
		}
	}
	if pages > 0 {
		parts = append(parts, phrase.Count(pages, "page"))
	}
	if rest > 0 {
		parts = append(parts, phrase.Count(rest, "other thing"))
	}
	return phrase.And(parts), len(alterations) + omitted + pages
}

// summary says in a few clauses what differs, or what is shared. It is empty if there is nothing to say.
func (f *findings) summary() string {
	var clauses []string
	say := func(text string, n int, one, many string) {
		if n == 1 {
			clauses = append(clauses, text+" "+one)
		} else if n > 1 {
			clauses = append(clauses, text+" "+many)
		}
	}
	shared := phrase.Count(len(f.shared), "page")
	switch v := f.Verdict; {
	case f.distant() && !f.tampered():
		for _, c := range []struct {
			n         int
			one, many string
		}{
			{len(f.lost), "is missing", "are missing"}, {f.moved, "has moved", "have moved"},
			{len(f.changed) + len(f.suspect) - f.suspectAdded(), "differs", "differ"}, {len(f.added) + f.suspectAdded(), "is new", "are new"},
		} {
			subject := phrase.Number(c.n)
			if len(clauses) == 0 {
				subject = phrase.Count(c.n, "page")
			}
			say(subject, c.n, c.one, c.many)
		}
	case v == matcher.Mirror, v == matcher.Version:
		text, n := things(f.altered, f.AlterationsOmitted, len(f.changed)+len(f.suspect)-f.suspectAdded())
		say(text, n, "differs", "differ")
		text, n = things(f.lostFiles, 0, len(f.lost))
		say(text, n, "is missing", "are missing")
		text, n = things(f.addedFiles, 0, len(f.added)+f.suspectAdded())
		say(text, n, "is new", "are new")
		if len(clauses) == 0 {
			say(phrase.Count(len(f.hosts()), "outside host"), len(f.hosts()), "is new", "are new")
		}
	case v == matcher.Scraped:
		say(shared, len(f.shared), "is reposted", "are reposted")
	case v == matcher.Rewritten:
		say(shared, len(f.shared), "is put into other words", "are put into other words")
	case v == matcher.Partial:
		say(shared, len(f.shared), "is in both", "are in both")
		fallthrough
	case v == matcher.Inconclusive:
		text, n := things(f.altered, f.AlterationsOmitted, 0)
		say(text, n, "differs", "differ")
	}
	if f.Probe != nil && len(clauses) > 0 {
		clauses[0] = "at least " + clauses[0]
	}
	if len(clauses) > 1 && strings.Contains(clauses[0], " and ") {
		return strings.Join(clauses, "; ")
	}
	return phrase.And(clauses)
}

func (f *findings) suspectAdded() (n int) {
	for _, p := range f.suspect {
		if p.Status == matcher.Added {
			n++
		}
	}
	return n
}

// caveat continues the verdict.
func (f *findings) caveat() string {
	switch summary := f.summary(); {
	case summary == "":
		return ""
	case f.Verdict == matcher.Mirror || f.Verdict == matcher.Inconclusive:
		return ", but " + summary
	case f.Verdict == matcher.Version:
		return ", in which " + summary
	default:
		return ": " + summary
	}
}

// Headline returns the verdict with what was found: "mirror, but 1 script differs".
func (c Comparison) Headline() string {
	return string(c.Record.Verdict) + findingsOf(c.Record).caveat()
}

// Reason returns the verdict's reason, with the sites' names in place of A and B.
func (c Comparison) Reason() string { return namesOf(c.Record).in(c.Record.Reason) }

// unseen returns what was not read, the gravest first. What nobody asked to have
// compared is among it only if it is all that keeps the copy from being identical.
func (f *findings) unseen(all bool) (warnings []snapshot.Warning, gaps []string) {
	for _, w := range f.Warnings {
		if w.Source, w.Side = f.names.of(w.Side), ""; w.Code == "varying" {
			w.Message = f.names.in(w.Message)
		}
		if w.Code != "probe" || f.Probe == nil {
			warnings = append(warnings, w)
		}
	}
	for _, gap := range f.Unverified {
		if gap.Code == "probe" && f.Verdict.Related() || f.judgesIntegrity() && (all || f.Integrity == matcher.Unverified) {
			gaps = append(gaps, f.names.in(gap.Message))
		}
	}
	return warnings, gaps
}

func (f *findings) judgesIntegrity() bool {
	return f.Verdict != matcher.Unrelated && f.Verdict != matcher.Scraped && f.Integrity != ""
}

// late tells whether the lag has anything to say.
func (f *findings) late() bool {
	return f.Lag != nil && (f.Lag.Seconds > 0 || len(f.Lag.Stale)+len(f.Lag.Foreign) > 0)
}

func (f *findings) describeMoves() string {
	if f.moved == 1 {
		return "1 page moved to another path"
	}
	return phrase.Count(f.moved, "page") + " moved to other paths"
}

// describeProbe gives what repeats a probe, and its sample unless the reason has that.
func (f *findings) describeProbe() string {
	p := f.Probe
	text := phrase.Number(p.Requests) + " of " + phrase.Count(p.Budget, "request")
	if p.Seed != 0 {
		text += ", with --seed " + strconv.FormatUint(p.Seed, 10)
	}
	if p.Sample != nil && f.Verdict == matcher.Partial {
		text += "; " + p.Sample.Statement
	}
	return text
}
