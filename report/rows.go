package report

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/matcher"
)

// A history says whether the original ever had a copy's page in that form.
type history string

const (
	stale   history = "stale"
	foreign history = "foreign"
)

// A row is a page of the result with what the lag adds to it.
type row struct {
	matcher.PageMatch
	// index is the position in Result.Pages.
	index   int
	history history
}

func (r row) paired() bool   { return r.A != "" && r.B != "" }
func (r row) alarming() bool { return r.history == foreign || len(r.NewHosts) > 0 }

// rank orders rows by how much they deserve a look.
func (r row) rank() int {
	switch {
	case r.history == foreign:
		return 0
	case len(r.NewHosts) > 0:
		return 1
	}
	order := []matcher.Status{matcher.Removed, matcher.Added, matcher.Changed, matcher.Unchecked, matcher.Same}
	if r.Derived || r.Status == matcher.Same {
		return 2 + len(order) + slices.Index(order, r.Status)
	}
	return 2 + slices.Index(order, r.Status)
}

// apart tells the verdicts of two sites that are not one. Of those a reader wants
// to know what they have in common, and not how they differ.
func apart(v matcher.Verdict) bool { return v == matcher.Scraped || !v.Related() }

// commonRank puts the pages that both sites have first, and of those what somebody wrote.
func (r row) commonRank() int {
	switch {
	case !r.paired():
		return 3 + r.rank()
	case r.Stock:
		return 2
	case r.alarming():
		return 0
	}
	return 1
}

func rowsOf(c *Record) []row {
	histories := map[string]history{}
	if c.Lag != nil {
		for _, path := range c.Lag.Stale {
			histories[path] = stale
		}
		for _, path := range c.Lag.Foreign {
			histories[path] = foreign
		}
	}
	rows := make([]row, len(c.Pages))
	for i, p := range c.Pages {
		rows[i] = row{PageMatch: p, index: i, history: histories[p.B]}
	}
	return rows
}

// byInterest sorts the alarming pages first, and the changed ones by how much
// they changed. Where every page is rewritten that says nothing, and the order
// from the front page down is kept.
func byInterest(c *Record, rows []row) []row {
	slices.SortStableFunc(rows, func(x, y row) int {
		if apart(c.Verdict) {
			return cmp.Or(x.commonRank()-y.commonRank(), cmp.Compare(y.Similarity, x.Similarity))
		}
		if order := cmp.Compare(x.rank(), y.rank()); order != 0 || c.Verdict == matcher.Rewritten {
			return order
		}
		return cmp.Compare(x.Similarity, y.Similarity)
	})
	return rows
}

// A tally is the number of pages of one status.
type tally struct {
	Status matcher.Status
	Count  int
}

// tallies leaves out the statuses that no page has.
func tallies(c matcher.Counts) []tally {
	return slices.DeleteFunc([]tally{
		{matcher.Same, c.Same}, {matcher.Changed, c.Changed}, {matcher.Removed, c.Removed},
		{matcher.Added, c.Added}, {matcher.Unchecked, c.Unchecked},
	}, func(t tally) bool { return t.Count == 0 })
}

func describeLag(lag *Lag, sites names) string {
	parts := []string{sites.B + " is not behind " + sites.A}
	if lag.Seconds > 0 {
		parts[0] = sites.B + " is " + phrase.Span(time.Duration(lag.Seconds*float64(time.Second))) + " behind " + sites.A
	}
	if n := len(lag.Stale); n > 0 {
		parts = append(parts, phrase.Count(n, "stale page")+", in a form that "+sites.A+" once had")
	}
	if n := len(lag.Foreign); n > 0 {
		parts = append(parts, phrase.Count(n, "foreign page")+", in a form that it never had")
	}
	return strings.Join(parts, "; ")
}

func describeTypography(pages int) string {
	return "only quotes or dashes differ on " + phrase.Count(pages, "page") + ", counted as the same"
}
