package watch

import (
	"cmp"
	"slices"
	"time"

	"github.com/mirrorscope/mirrorscope/internal/probe"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A coverage is how far the probes of a copy have come through its original.
type coverage struct {
	// Round is nil until a probe has begun one, which was at Began.
	Round *probe.Round `json:"round,omitempty"`
	Began time.Time    `json:"began,omitzero"`
	// Checked is when the last round that came to its end had begun, or the last full run.
	Checked time.Time `json:"checked,omitzero"`
	// Again is what differed or failed when it was last asked for, the longest unasked first.
	Again []probe.Target `json:"again,omitempty"`
}

// oldestCheck is a time since which all of the original has been looked for. Until that
// has happened once, it is when the first probe ran.
func (c coverage) oldestCheck() time.Time { return cmp.Or(c.Checked, c.Began) }

// plan returns the next probe. Each round has a new key, so that one does not give away the next.
func (c coverage) plan(requests int) probe.Plan {
	return probe.Plan{Requests: requests, Seed: probe.NewSeed(), Round: cmp.Or(c.Round, &probe.Round{Key: probe.NewSeed()}), Again: c.Again}
}

// after returns the coverage once an inquiry has its result.
func (c coverage) after(q *inquiry) coverage {
	var again []probe.Target
	if q.b.Probe != nil {
		asked := q.askedAbout()
		again = slices.DeleteFunc(slices.Clone(c.Again), func(t probe.Target) bool { return asked(t.A) || asked(t.B) })
	}
	again = append(again, q.targets()...)
	c.Again = again[:min(len(again), mostDifferences)]
	switch p := q.b.Probe; {
	case p == nil && q.result.Unread.Limited:
	case p == nil:
		c.Round, c.Checked = nil, q.b.Taken
	case p.Wrapped:
		if c.Checked = q.b.Taken; c.Round != nil {
			c.Checked = c.Began
		}
		c.Round = nil
	default:
		if c.Round == nil {
			c.Began = q.b.Taken
		}
		c.Round = &probe.Round{Key: q.round.Key, Reached: max(p.Reached, q.round.Reached)}
	}
	return c
}

// targets returns what is to be asked for again: the gravest first, and what has been accepted last.
func (q *inquiry) targets() (targets []probe.Target) {
	r := q.result
	if r.Verdict == matcher.Unrelated || r.Verdict == matcher.Rewritten {
		return nil
	}
	seen := map[probe.Target]bool{}
	add := func(t probe.Target) {
		if !seen[t] {
			seen[t], targets = true, append(targets, t)
		}
	}
	for _, a := range r.Alterations {
		add(probe.Target{A: a.A, B: a.B, File: a.Pages == 0})
	}
	for _, status := range []matcher.Status{matcher.Added, matcher.Changed, matcher.Removed} {
		for _, row := range r.Pages {
			// A part lacks most pages, and the sample finds that anyway.
			if row.Status == status && (status != matcher.Removed || r.Verdict != matcher.Partial) {
				add(probe.Target{A: row.A, B: row.B})
			}
		}
	}
	for i := 0; q.b.Probe != nil && i < len(q.b.Probe.Failed); i++ {
		add(probe.Target{A: q.b.Probe.Failed[i]})
	}
	settled := map[string]bool{}
	for _, a := range q.before.Accepted {
		settled[a.Path] = true
	}
	for _, d := range (ledger{q.found, q.before.Accepted}).open() {
		settled[d.Path] = false
	}
	open := slices.DeleteFunc(slices.Clone(targets), func(t probe.Target) bool { return settled[cmp.Or(t.B, t.A)] })
	return append(open, slices.DeleteFunc(targets, func(t probe.Target) bool { return !settled[cmp.Or(t.B, t.A)] })...)
}

// askedAbout returns the paths, in either site, that a probe has an answer for.
func (q *inquiry) askedAbout() func(path string) bool {
	asked := map[string]bool{}
	for _, row := range q.result.Pages {
		if row.Status != matcher.Unchecked {
			asked[row.A], asked[row.B] = true, true
		}
	}
	for _, path := range slices.Concat(q.b.Probe.Gone, q.b.Probe.Failed) {
		asked[path] = true
	}
	for _, a := range q.result.Alterations {
		asked[a.A], asked[a.B] = true, true
	}
	files, unread := q.b.Inventory, map[string]bool{}
	for _, path := range q.b.Unread {
		unread[path] = true
	}
	for _, f := range files.Folders {
		asked[f.Path] = f.Listed
	}
	for i := range files.Resources {
		if f := &files.Resources[i]; f.Presence == snapshot.Missing || f.Hash() != "" || f.Size >= 0 && f.Kind == snapshot.KindDownload && !q.copy.Options.VerifyFiles {
			asked[f.Path], asked[withoutQuery(f.Path)] = true, true
		}
	}
	return func(path string) bool {
		listed := files.Covers(path) && files.Resource(path) == nil && !unread[path]
		return path != "" && (asked[path] || listed)
	}
}

// news reports whether a probe has found something that the runs before it had not.
// Of a copy that is known to be behind, one more late page is none.
func (q *inquiry) news() bool {
	before := q.before
	for _, d := range (ledger{q.found, before.Accepted}).open() {
		if !slices.ContainsFunc(before.Found, func(f finding) bool { return f.ID == d.ID }) {
			return true
		}
	}
	if now := (pairState{Last: new(q.result.Summary()), Explained: q.explained}); now.surprises(q.copy) && !before.surprises(q.copy) {
		return true
	}
	return len(before.Coverage.Again) == 0 && len(q.targets()) > 0
}
