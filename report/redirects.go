package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/slug"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/report/internal/redirect"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A RedirectFormat is a way to write redirects.
type RedirectFormat string

// The formats of redirects.
const (
	NginxRedirects   RedirectFormat = "nginx"   // to include in a server block
	ApacheRedirects  RedirectFormat = "apache"  // for a virtual host, or the .htaccess file at its top
	NetlifyRedirects RedirectFormat = "netlify" // a _redirects file
	CSVRedirects     RedirectFormat = "csv"
)

// RedirectFormats returns every format of redirects.
func RedirectFormats() []RedirectFormat {
	return []RedirectFormat{NginxRedirects, ApacheRedirects, NetlifyRedirects, CSVRedirects}
}

// RedirectOptions say how redirects are written.
type RedirectOptions struct {
	Format RedirectFormat
	// OldRoot and NewRoot are the paths that A and B are served under: by default those
	// of their URLs, and "/" for a folder. NewRoot may be a URL, for a move to another host.
	OldRoot, NewRoot string
}

// Validate reports what is wrong with the roots.
func (o RedirectOptions) Validate() error {
	_, err := redirect.Move{OldRoot: cmp.Or(o.OldRoot, "/"), NewRoot: cmp.Or(o.NewRoot, "/")}.Plan("")
	return err
}

// RedirectCounts tell how many pages got a rule, and how many are listed for review.
type RedirectCounts struct{ Moved, Review int }

// WriteRedirects writes a permanent redirect for each page of A that has moved in B.
// No rule leads to another, or hides a page of B. Lost pages and unsure pairs get
// none, and are listed apart. Without the snapshots, fewer pairs are sure.
func (c Comparison) WriteRedirects(w io.Writer, opts RedirectOptions) (RedirectCounts, error) {
	r, n := c.Record, namesOf(c.Record)
	switch {
	case !slices.Contains(RedirectFormats(), opts.Format):
		return RedirectCounts{}, fmt.Errorf("report: unknown format of redirects %q", opts.Format)
	case r.Verdict == matcher.Unrelated || r.Verdict == matcher.Alias:
		return RedirectCounts{}, fmt.Errorf("no page of %s has moved to %s, as the verdict is %s; compare the old site with the new one", n.A, n.B, r.Verdict)
	}
	move := redirect.Move{OldRoot: cmp.Or(opts.OldRoot, "/"), NewRoot: cmp.Or(opts.NewRoot, "/")}
	oldRoot, newRoot := r.A.Source, r.B.Source
	if c.A != nil && c.B != nil {
		oldRoot, newRoot, move.Live = c.A.Root, c.B.Root, slices.Concat(c.B.Unread, c.B.LeftOut)
		for i := 0; c.B.Inventory != nil && i < len(c.B.Inventory.Resources); i++ {
			if f := &c.B.Inventory.Resources[i]; f.Presence == snapshot.Present {
				move.Live = append(move.Live, f.Path)
			}
		}
	}
	if opts.OldRoot == "" && strings.Contains(oldRoot, "://") {
		move.OldRoot = oldRoot
	}
	if _, address, isURL := strings.Cut(newRoot, "://"); opts.NewRoot == "" && isURL {
		_, folder, _ := strings.Cut(address, "/")
		move.NewRoot = "/" + folder
	}
	sure := c.sureOf()
	for _, p := range r.Pages {
		if p.B != "" {
			move.Live = append(move.Live, p.B)
		}
		if p.A != "" {
			move.Pages = append(move.Pages, redirect.Page{Old: p.A, New: p.B, Similarity: p.Similarity, Sure: p.B != "" && sure(p), Unchecked: p.Status == matcher.Unchecked})
		}
	}
	plan, err := move.Plan(redirect.Format(opts.Format))
	if err != nil {
		return RedirectCounts{}, err
	}
	return RedirectCounts{plan.Moved(), len(plan.Review)}, plan.Write(w, "Permanent redirects from "+n.A+" to "+n.B+", by mirrorscope.")
}

// sureOf returns a test for the pairs that need no second look: most of their text is the
// same, or a good part of it and their name. A list, or a page with a title of its own, needs less.
func (c Comparison) sureOf() func(matcher.PageMatch) bool {
	const most, part = 0.5, 0.2
	sites, titles := [2]siteIndex{indexSite(c.A), indexSite(c.B)}, map[string]int{}
	for _, s := range sites {
		for i := range s.pages {
			titles[s.pages[i].Title]++
		}
	}
	return func(p matcher.PageMatch) bool {
		title := sites[0].title(p.A)
		titled, named := title != "" && title == sites[1].title(p.B) && titles[title] == 2, slug.Of(p.A) == slug.Of(p.B)
		return !p.Stock && (p.Similarity >= most || titled && named || (titled || named) && (p.Similarity >= part || p.Derived))
	}
}
