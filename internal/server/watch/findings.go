package watch

import (
	"cmp"
	"context"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/probe"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// longestDetail is in columns. The report has the rest.
const longestDetail = 200

// An inquiry turns one comparison into findings.
type inquiry struct {
	copy   config.Copy
	before pairState
	result *record.Comparison
	a, b   *snapshot.Snapshot
	// round is that of the plan, if b is a probe.
	round probe.Round

	found []finding
	// usual is the next pairState.Usual.
	usual []string
	// explained is set if no page differs but in outside hosts, which are judged by themselves.
	explained bool
	// escalates is set if a full run is to follow this probe.
	escalates bool
	// needsMarkup holds the ids of the findings that only a page's markup or headers show.
	needsMarkup map[string]bool
	// revealed is set in the first run after an upgrade.
	revealed revelation
}

// inquire lists the gravest first: alterations, pages, site-wide text, hosts.
func (r *run) inquire(ctx context.Context, q *inquiry) error {
	q.usual = q.before.Usual
	if q.result.Lag != nil && !r.watch.WatchesItself() {
		q.addAlterations()
		pages, texts := matcher.Departures(q.a, q.b, &q.result.Result, q.result.Lag.Foreign)
		q.addPages(pages)
		if err := r.addTexts(ctx, q, texts); err != nil {
			return err
		}
	}
	// The verdict on a small sample swings with the draw, and what it has found is judged by itself.
	q.explained = q.explained || q.result.Probe != nil && q.result.Probe.Sample.AllowsMirror()
	q.addHosts()
	q.keepUnseen()
	q.found = bounded(q.found)
	return nil
}

func (q *inquiry) add(d Difference, content string) {
	if d.ID, d.Detail = idOf(d.Kind, content), phrase.OneLine(d.Detail, longestDetail); d.Pages == 1 {
		d.Pages = 0
	}
	q.found = append(q.found, finding{Difference: d})
}

func (q *inquiry) addAlterations() {
	q.needsMarkup = map[string]bool{}
	for _, a := range q.result.Alterations {
		if a.History != matcher.Foreign {
			continue
		}
		d, target := Difference{Kind: Kind(a.Kind), Status: a.Status, Path: cmp.Or(a.B, a.A), InPage: a.Pages > 0, Pages: a.Pages}, ""
		if a.FileB != nil {
			d.Detail, target = cmp.Or(a.FileB.Redirect, a.New), a.FileB.Redirect
		} else if d.Detail = cmp.Or(a.New, a.Old); !a.Inline {
			target = a.New
		}
		if !q.allows(target) {
			q.add(d, a.Print)
			q.needsMarkup[idOf(d.Kind, a.Print)] = matcher.NeedsMarkup(a)
		}
	}
	if omitted := q.result.AlterationsOmitted; omitted > 0 && len(q.found) > 0 {
		q.add(Difference{Kind: MoreKind, Detail: phrase.Count(omitted, "further alteration")}, strconv.Itoa(omitted))
	}
}

// allows tells an address on a host that the copy may use.
func (q *inquiry) allows(address string) bool {
	u, err := url.Parse(address)
	if err != nil || u.Host == "" || strings.ContainsAny(address, `\…`) || !slices.Contains([]string{"", "http", "https"}, u.Scheme) {
		return false
	}
	return q.copy.Allows(strings.ToLower(u.Host))
}

func (q *inquiry) addPages(pages []matcher.PageDeparture) {
	earlier := map[string]finding{}
	for _, f := range q.before.Found {
		earlier[f.Form] = f
	}
	harmless := 0
	for _, page := range pages {
		f := finding{Difference: Difference{Kind: PageKind, Status: page.Status, Path: page.Path, Detail: phrase.OneLine(page.Text, longestDetail)}, Form: page.Form}
		if page.Print != "" {
			f.ID = idOf(PageKind, page.Print)
		} else {
			harmless++
		}
		if was, unchanged := earlier[f.Form]; unchanged && was.ID != f.ID {
			// Which of its links are compared changes from one probe to the next.
			f, f.Late = was, q.b.Probe == nil || was.Late || was.Detail != f.Detail
		}
		q.found = append(q.found, f)
	}
	n := q.result.Counts
	q.explained = harmless > 0 && harmless == n.Changed+n.Added+n.Removed
}

// addTexts takes what a copy shows throughout at its first run for its own template.
func (r *run) addTexts(ctx context.Context, q *inquiry, texts []matcher.TextDeparture) error {
	known := map[string]bool{}
	for _, name := range q.usual {
		known[name] = true
	}
	texts = slices.DeleteFunc(texts, func(t matcher.TextDeparture) bool { return known[t.Print] })
	shown, err := r.pipeline.OnceShown(ctx, q.a, texts)
	if err != nil {
		return err
	}
	q.usual = append([]string{}, q.usual...)
	for _, t := range texts {
		if q.before.Usual == nil || shown[t.Print] {
			q.usual = append(q.usual, t.Print)
		} else {
			q.add(Difference{Kind: TextKind, Status: matcher.Added, Detail: t.Text, Pages: t.Pages}, t.Print)
		}
	}
	return nil
}

// addHosts names a host by the ways in which it is used too: a link is no script.
func (q *inquiry) addHosts() {
	hosts := slices.DeleteFunc(q.result.Summary().ForeignHosts(), q.copy.Allows)
	if len(hosts) == 0 {
		return
	}
	uses := map[string]int{}
	for i := range q.b.Pages {
		for _, ref := range q.b.Pages[i].Outside {
			uses[ref.Host] |= 1 << ref.Kind
		}
	}
	for _, host := range hosts {
		q.add(Difference{Kind: HostKind, Status: matcher.Added, Detail: host}, host+" "+strconv.Itoa(uses[host]))
	}
}

func withoutQuery(path string) string {
	path, _, _ = strings.Cut(path, "?")
	return path
}

// keepUnseen keeps what was found in pages and files that could not be read this
// time, or that a probe had no request for. Hiding a page must not pass for mending it.
func (q *inquiry) keepUnseen() {
	blind := q.result.Verdict == matcher.Inconclusive
	if len(q.before.Found) == 0 || !blind && !q.result.Unread.Any() && q.b.Probe == nil {
		return
	}
	unseen, present := q.unseen(), map[string]bool{}
	for _, f := range q.found {
		present[f.ID] = true
	}
	// A host has no path, and stays with any page that may have used it.
	hidden := slices.ContainsFunc(q.before.Found, func(f finding) bool { return unseen[f.Path] })
	for _, f := range q.before.Found {
		if !present[f.ID] && f.ID != earlierID && (blind || unseen[f.Path] || f.Kind == MoreKind && q.b.Probe != nil && len(q.before.Coverage.Again) > 0 || hidden && f.Kind == HostKind) {
			q.found = append(q.found, f)
		}
	}
}

// unseen returns the paths about which this run says nothing.
func (q *inquiry) unseen() map[string]bool {
	unseen := map[string]bool{}
	for _, row := range q.result.Pages {
		unseen[row.A] = row.Status == matcher.Unchecked && row.A != ""
	}
	for _, v := range q.b.Visits {
		unseen[v.Path] = unseen[v.Path] || v.State == snapshot.StateFailed
	}
	for _, path := range q.b.Unread {
		unseen[path] = true
	}
	for i := 0; q.b.Inventory != nil && i < len(q.b.Inventory.Resources); i++ {
		if f := &q.b.Inventory.Resources[i]; f.Content != nil && f.Content.Failure != "" {
			unseen[withoutQuery(f.Path)], unseen[f.Path] = true, true
		}
	}
	if q.b.Probe != nil {
		asked := q.askedAbout()
		for _, f := range q.before.Found {
			unseen[f.Path] = unseen[f.Path] || f.Path != "" && !asked(f.Path)
		}
	}
	return unseen
}

// ownUnread is Result.Unread for a site that is compared with its last snapshot,
// where a page that fails in both runs would otherwise pass for one that is closed.
func ownUnread(last *record.Summary, now matcher.Unread, site *snapshot.Snapshot) matcher.Unread {
	switch {
	case site.Complete && len(site.Unread) == 0 && now.Files == 0:
		return matcher.Unread{}
	case last != nil && now.Pages == 0 && slices.ContainsFunc(last.Unread.Paths, func(path string) bool { return slices.Contains(site.Unread, path) }):
		return last.Unread
	}
	return now
}
