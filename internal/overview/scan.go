package overview

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/present"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/report"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Without Options.All, text lists at most so many.
const (
	textClusters = 20
	textMembers  = 15
	textOthers   = 5
	textWarnings = 3
)

// A Scan is what a report of many sites is made from.
type Scan struct {
	Record *record.Scan
	// Stored says that the ids can be looked up.
	Stored bool
	// PairURL, if set, makes each pair in HTML a link to its comparison.
	PairURL func(id string) string
}

// Write renders the scan.
func (s Scan) Write(w io.Writer, f report.Format, opts report.Options) error {
	switch f {
	case report.Text:
		return present.Print(w, opts.Color, opts.Width, func(t *present.Terminal) { s.text(t, opts.All) })
	case report.JSON:
		return present.WriteJSON(w, s.Record)
	case report.CSV:
		return s.csv(w)
	case report.HTML:
		return s.html(w, opts)
	}
	return unknownFormat(f)
}

// Headline sums the scan up in one sentence.
func (s Scan) Headline() string {
	r, related := s.Record, 0
	for _, cluster := range r.Clusters {
		related += len(cluster)
	}
	switch {
	case len(r.Snapshots) == 0:
		return "No site could be read"
	case r.Against != "" && related == 0:
		return fmt.Sprintf("No copy of %s among %s", r.Against, phrase.Count(len(r.Snapshots)-1, "other site"))
	case r.Against != "":
		return fmt.Sprintf("%s related to %s, of %s read", phrase.Count(related-1, "site"), r.Against, phrase.Number(len(r.Snapshots)-1))
	case related == 0:
		return "No related sites among " + phrase.Count(len(r.Snapshots), "site")
	}
	return fmt.Sprintf("%s of %s sites are related, in %s", phrase.Number(related), phrase.Number(len(r.Snapshots)), phrase.Count(len(r.Clusters), "cluster"))
}

// Effort tells how much was compared and what could not be seen.
func (s Scan) Effort() string {
	r := s.Record
	possible := len(r.Snapshots) * (len(r.Snapshots) - 1) / 2
	if r.Against != "" {
		possible = len(r.Snapshots) - 1
	}
	parts := []string{fmt.Sprintf("Compared %s of %s in full", phrase.Number(r.Compared), phrase.Count(possible, "possible pair"))}
	if r.Probed > 0 {
		parts = append(parts, phrase.Count(r.Probed, "site")+" got only a probe")
	}
	if failed := r.Sites - len(r.Snapshots); failed > 0 {
		parts = append(parts, phrase.Count(failed, "site")+" could not be read")
	}
	if unseen := len(s.unseen()); unseen > 0 {
		parts = append(parts, phrase.Count(unseen, "site")+" showed little or nothing")
	}
	return strings.Join(parts, "; ") + "."
}

// unseen returns the sites that showed only stand-ins for their content.
func (s Scan) unseen() map[string]bool {
	sites := map[string]bool{}
	for _, site := range s.Record.Snapshots {
		if site.Placeholder != "" {
			sites[site.Source] = true
		}
	}
	return sites
}

// warnings puts those of the unseen sites first, and then those of the incomplete:
// that is where a relation may hide.
func (s Scan) warnings() []snapshot.Warning {
	sites := s.pagesBySource()
	rank := func(w snapshot.Warning) int {
		return slices.Index([]bool{sites[w.Source].Placeholder != "", !sites[w.Source].Complete, true}, true)
	}
	return slices.SortedStableFunc(slices.Values(s.Record.Warnings), func(x, y snapshot.Warning) int { return rank(x) - rank(y) })
}

func (s Scan) pagesBySource() map[string]record.ScanSite {
	sites := make(map[string]record.ScanSite, len(s.Record.Snapshots))
	for _, site := range s.Record.Snapshots {
		sites[site.Source] = site
	}
	return sites
}

// pagesOf marks with a plus the count of a crawl that was cut short.
func pagesOf(site record.ScanSite) string {
	if site.Complete {
		return phrase.Number(site.Pages)
	}
	return phrase.Number(site.Pages) + "+"
}

// clusterNumbers numbers the clusters from 1, by source.
func (s Scan) clusterNumbers() func(record.ScanPair) string {
	numbers := map[string]string{}
	for i, cluster := range s.Record.Clusters {
		for _, source := range cluster {
			numbers[source] = strconv.Itoa(i + 1)
		}
	}
	return func(p record.ScanPair) string {
		if !p.Verdict.Related() {
			return ""
		}
		return numbers[p.A]
	}
}

// csv has a row for each pair, and then one for each failure.
func (s Scan) csv(w io.Writer) error {
	clusterOf := s.clusterNumbers()
	rows := slices.Collect(present.Each(s.Record.Pairs, func(p record.ScanPair) []string {
		return []string{p.A, p.B, string(p.Verdict), clusterOf(p), present.Decimal(p.AInB), present.Decimal(p.BInA), p.ID, p.Reason}
	}))
	for _, f := range s.Record.Failed {
		rows = append(rows, []string{f.Source, f.Other, "failed", "", "", "", "", f.Error})
	}
	return present.WriteWarned(w, []string{"a", "b", "verdict", "cluster", "a_in_b", "b_in_a", "id", "reason"}, s.warnings(), slices.Values(rows))
}

func (s Scan) text(t *present.Terminal, all bool) {
	r, cut := s.Record, false
	limit := func(count, most int) int {
		if all || count <= most {
			return count
		}
		cut = true
		return most
	}
	t.Paragraph(present.Cell{}, present.Cell{Text: s.Headline() + ".", Color: present.Bold})
	t.Paragraph(present.Cell{}, present.Cell{Text: s.Effort()})
	warnings := present.Notices(s.warnings())
	t.Warnings(warnings, limit(len(warnings), textWarnings))
	if len(r.Clusters) > 0 {
		t.Line()
		t.Table(s.clusterTable(limit))
	}
	if alone := s.alone(); all && len(alone) > 0 {
		t.Line()
		t.Table(slices.Insert(alone, 0, present.Heading("in no cluster", ">pages")))
	}
	pairs := r.Pairs
	if !all {
		pairs = slices.DeleteFunc(slices.Clone(pairs), func(p record.ScanPair) bool { return p.Verdict != matcher.Inconclusive })
	}
	if len(pairs) > 0 {
		rows := [][]present.Cell{present.Heading("A", "B", "verdict", s.idCell("comparison").Text)}
		for _, p := range pairs[:limit(len(pairs), textOthers)] {
			rows = append(rows, []present.Cell{{Text: p.A}, {Text: p.B}, verdictCell(p.Verdict), s.idCell(p.ID)})
		}
		t.Line()
		t.Table(rows)
	}
	failed := r.Failed
	if len(failed) > 0 {
		t.Line()
	}
	for _, f := range failed[:limit(len(failed), textOthers)] {
		t.Paragraph(present.Cell{Text: "failed  ", Color: present.Red}, present.Cell{Text: f.Error})
	}
	s.closing(t, cut)
}

// alone gives a row to each site that is in no cluster.
func (s Scan) alone() (rows [][]present.Cell) {
	related := map[string]bool{s.Record.Against: true}
	for _, source := range slices.Concat(s.Record.Clusters...) {
		related[source] = true
	}
	for _, site := range s.Record.Snapshots {
		if !related[site.Source] {
			rows = append(rows, []present.Cell{{Text: site.Source}, {Text: pagesOf(site), Right: true}})
		}
	}
	return rows
}

func (s Scan) closing(t *present.Terminal, cut bool) {
	var hints []string
	if cut {
		hints = append(hints, "Some entries are left out; --all lists them.")
	}
	if s.Stored {
		hints = append(hints, "Stored as scan "+s.Record.ID+". `mirrorscope report ID` shows it again, or one of its comparisons.")
	}
	if len(hints) > 0 {
		t.Line()
		t.Paragraph(present.Cell{}, present.Cell{Text: strings.Join(hints, " "), Color: present.Faint})
	}
}

func verdictCell(v matcher.Verdict) present.Cell {
	return present.Cell{Text: string(v), Color: present.VerdictColor(v)}
}

func (s Scan) idCell(id string) present.Cell {
	if !s.Stored {
		return present.Cell{}
	}
	return present.Cell{Text: id, Color: present.Faint}
}

// clusterTable gives each site one row, with the pair that ties it to its cluster.
func (s Scan) clusterTable(limit func(count, most int) int) [][]present.Cell {
	sites, trees := s.pagesBySource(), families(s.Record)
	rows := [][]present.Cell{present.Heading("", "site", ">pages", "verdict", "against", s.idCell("comparison").Text)}
	for i, tree := range trees[:limit(len(trees), textClusters)] {
		members := tree.appendMembers(nil)
		shown := limit(len(members), textMembers)
		for _, m := range members[:shown] {
			pages := present.Cell{Text: pagesOf(sites[m.source]), Right: true}
			if m.pair == nil {
				rows = append(rows, []present.Cell{{Text: strconv.Itoa(i + 1), Color: present.Bold, Right: true}, {Text: m.source, Color: present.Bold}, pages})
				continue
			}
			against := present.Cell{Text: m.other()}
			if m.other() == members[0].source {
				against = present.Cell{Text: "the first", Color: present.Faint}
			}
			rows = append(rows, []present.Cell{{}, {Text: m.source}, pages, verdictCell(m.pair.Verdict), against, s.idCell(m.pair.ID)})
		}
		if shown < len(members) {
			rows = append(rows, []present.Cell{{}, {Text: "and " + phrase.Number(len(members)-shown) + " more", Color: present.Faint}})
		}
	}
	return rows
}
