package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/present"
	"github.com/mirrorscope/mirrorscope/matcher"
)

const (
	// screenLines leaves a terminal of 24 lines room for the prompt.
	screenLines = 23
	// fewestRows are listed however little room the evidence has left.
	fewestRows = 4
	// If a screen leaves the findings under leastLines, the report runs past it, and they get ampleLines.
	leastLines, ampleLines = 8, 14
)

// text leads with the findings. They get the room that the rest leaves on a screen.
func (c Comparison) text(t *present.Terminal, opts Options) {
	f := findingsOf(c.Record)
	var rest int
	_ = present.Print(io.Discard, false, opts.Width, func(t *present.Terminal) { // it cannot fail
		f.textHeadline(t)
		c.textRest(t, f, opts)
		rest = t.Lines()
	})
	f.textHeadline(t)
	room := screenLines - rest
	if room < leastLines {
		room = ampleLines
	}
	c.textFindings(t, f, room, opts)
	c.textRest(t, f, opts)
}

func (f *findings) textHeadline(t *present.Terminal) {
	verdict, reason := present.Cell{Text: string(f.Verdict), Color: present.VerdictColor(f.Verdict)}, present.Cell{Text: f.names.in(f.Reason)}
	caveat := present.Cell{Text: f.caveat(), Color: present.Bold}
	if f.tampered() {
		caveat.Color += ";" + present.Red
		verdict.Color = caveat.Color
	}
	if caveat.Text == "" {
		verdict.Text += ": "
		t.Paragraph(verdict, reason)
		return
	}
	t.Paragraph(verdict, caveat)
	t.Paragraph(present.Cell{}, reason)
}

// textFindings lists the alterations and the pages in about so many lines.
func (c Comparison) textFindings(t *present.Terminal, f *findings, room int, opts Options) {
	end := t.Lines() + room
	rows := slices.DeleteFunc(slices.Clone(f.rows), func(p row) bool {
		named := (apart(f.Verdict) || f.Verdict == matcher.Partial) && !opts.Diff
		return p.Status == matcher.Same && !named && (!opts.All || opts.Diff || p.A == p.B) || p.Status == matcher.Unchecked && f.Probe != nil
	})
	// Where the sites differ throughout, their pages say more.
	brief := (f.distant() || f.Verdict == matcher.Rewritten) && !f.tampered() && !opts.All && !opts.Diff
	if len(f.Alterations) > 0 && brief {
		text, _ := things(f.Alterations, f.AlterationsOmitted, 0)
		defer t.Line(present.Cell{Text: "Altered too: " + text + "; --all lists them", Color: present.Faint})
		end--
	} else if len(f.Alterations) > 0 {
		t.Line()
		c.textAlterations(t, max(fewestRows-min(len(rows), 1), room/3), opts)
	}
	// Around a list go a blank line and the count of the rest.
	room = max(end-t.Lines()-2, fewestRows)
	switch {
	case opts.Diff:
		c.textDiffs(t, rows)
		textTemplate(t, templateChanges(f.Record))
	case opts.All:
		pageList(t, rows, len(rows))
	case apart(f.Verdict):
		commonList(t, slices.DeleteFunc(rows, func(p row) bool { return !p.paired() }), max(room-1, fewestRows))
	default:
		pageList(t, slices.DeleteFunc(rows, func(p row) bool { return p.Derived }), room)
	}
}

// textRest writes the findings that take a line each, what was not seen, and the evidence.
func (c Comparison) textRest(t *present.Terminal, f *findings, opts Options) {
	warnings, gaps := f.unseen(opts.All)
	resized := len(f.Files) > 0 && len(f.Alterations) == 0
	if f.late() || resized || len(f.hosts())+len(gaps) > 0 {
		t.Line()
	}
	if f.late() {
		color := present.Yellow
		if len(f.Lag.Foreign) > 0 {
			color = present.Red
		}
		t.Fact("Lag", describeLag(f.Lag, f.names), color)
	}
	if len(f.hosts()) > 0 {
		t.Fact("New hosts", phrase.Some(f.hosts(), 4), present.Red)
	}
	if resized {
		var files []string
		for _, file := range f.Files {
			files = append(files, fmt.Sprintf("%s (%s to %s bytes)", file.B, phrase.Number(int(file.SizeA)), phrase.Number(int(file.SizeB))))
		}
		t.Fact("Files", "other size: "+phrase.Some(files, 2), present.Red)
	}
	label := "Not seen"
	for _, gap := range gaps {
		t.Fact(label, gap, "")
		label = ""
	}
	t.Warnings(present.Notices(warnings), len(warnings))
	t.Line()
	t.Table(siteTable(f.Record))
	f.textEvidence(t)
	if c.Stored {
		t.Line(present.Cell{Text: "Stored as " + f.ID + ". `mirrorscope report` has --diff and --format html.", Color: present.Faint})
	}
}

func siteTable(r *Record) [][]present.Cell {
	table := [][]present.Cell{
		present.Heading("", "source", ">pages", ">links", ">in the other"),
		siteRow("original", r.A, r.Scores.AInB, false), siteRow("copy", r.B, r.Scores.BInA, r.Probe != nil),
	}
	for i, files := range []present.Cell{present.Heading(">files")[0], present.Figure(r.A.Files), present.Figure(r.B.Files)} {
		if r.A.Files+r.B.Files > 0 {
			table[i] = slices.Insert(table[i], 4, files)
		}
		if r.A.Files+r.B.Files > 0 && r.A.Pages+r.B.Pages == 0 {
			table[i] = slices.Delete(table[i], 2, 4)
		}
	}
	return table
}

func siteRow(name string, site matcher.Site, held float64, probed bool) []present.Cell {
	row := []present.Cell{{Text: name, Color: present.Faint}, {Text: site.Source}, present.Figure(site.Pages), present.Figure(site.Links), {Text: phrase.Percent(held), Right: true}}
	if probed {
		row = append(row, present.Cell{Text: "probed", Color: present.Yellow})
	} else if !site.Complete {
		row = append(row, present.Cell{Text: "incomplete", Color: present.Yellow})
	}
	return row
}

func (f *findings) textPages(t *present.Terminal) {
	var counts []string
	for _, n := range tallies(f.Counts) {
		counts = append(counts, phrase.Number(n.Count)+" "+string(n.Status))
	}
	pages := cmp.Or(strings.Join(counts, ", "), "none")
	if f.moved > 0 && !apart(f.Verdict) {
		pages += "; " + phrase.Number(f.moved) + " moved, for --redirects"
	}
	t.Fact("Pages", pages, "")
	if f.Counts.Derived > 0 && !apart(f.Verdict) {
		t.Fact("Derived", phrase.Number(f.Counts.Derived)+" of those only list or name other pages; --all has them", "")
	}
	if f.Typography > 0 {
		t.Fact("Typography", describeTypography(f.Typography), "")
	}
	if n := f.Counts; n.LinksKept+n.LinksLost+n.LinksGained > 0 {
		t.Fact("Links", fmt.Sprintf("%s kept (%s by chance); %s lost, %s gained",
			phrase.Percent(f.Scores.Links), phrase.Percent(f.Scores.LinksByChance), phrase.Number(n.LinksLost), phrase.Number(n.LinksGained)), "")
	}
	t.Fact("Skeleton", fmt.Sprintf("qualCard %.2f, qualSim %.2f, over %s", f.Scores.QualCard, f.Scores.QualSim, phrase.Count(f.A.Skeleton, "hub page")), "")
}

func (f *findings) textEvidence(t *present.Terminal) {
	t.Line()
	if f.judgesIntegrity() {
		t.Fact("Integrity", describeIntegrity(f.Record), integrityColor(f.Integrity))
	}
	if f.Probe != nil {
		t.Fact("Probe", f.describeProbe(), "")
	}
	if f.Tree != nil {
		t.Fact("Files", describeTree(f.Tree, f.names), "")
	}
	if f.Tree == nil || f.A.Pages+f.B.Pages > 0 {
		f.textPages(t)
	}
	if f.Lag != nil && !f.late() {
		t.Fact("Lag", describeLag(f.Lag, f.names), "")
	}
	if changes := templateChanges(f.Record); len(changes) > 0 {
		t.Fact("Template", "differs in "+countChanges(changes)+", which --diff lists", "")
	}
	for _, check := range f.Findings {
		t.Fact(string(check.Check), f.names.in(check.Summary), "")
	}
}

// pageList writes up to most of the rows, and counts the rest.
func pageList(t *present.Terminal, rows []row, most int) {
	if len(rows) > 0 {
		t.Line()
		pageTable(t, sample(rows, most), len(rows))
	}
}

// commonList names the first of the pages that both sites have.
func commonList(t *present.Terminal, rows []row, most int) {
	if len(rows) > 0 {
		t.Line()
		t.Line(present.Cell{Text: "In both sites", Color: present.Faint})
		pageTable(t, rows[:min(most, len(rows))], len(rows))
	}
}

func pageTable(t *present.Terminal, shown []row, all int) {
	table := make([][]present.Cell, len(shown))
	for i, p := range shown {
		table[i] = pageCells(p)
	}
	t.Table(table)
	if rest := all - len(shown); rest > 0 {
		t.Line(present.Cell{Text: "and " + phrase.Number(rest) + " more; --all lists them", Color: present.Faint})
	}
}

// sample takes rows of each status in turn, three alarming or removed ones to a
// turn, so that a long run of changed pages does not hide that others were removed.
func sample(rows []row, most int) []row {
	if len(rows) <= most+1 { // the count of the rest would take the last one's line
		return rows
	}
	turns, order := make([]int, len(rows)), make([]int, len(rows))
	seen := map[matcher.Status]int{}
	for i, p := range rows {
		if order[i] = i; p.alarming() {
			turns[i] = i / 3 // they come first
		} else {
			turns[i] = seen[p.Status]
			if seen[p.Status]++; p.Status == matcher.Removed {
				turns[i] /= 3
			}
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return turns[i] - turns[j] })
	slices.Sort(order[:most])
	shown := make([]row, most)
	for i := range shown {
		shown[i] = rows[order[i]]
	}
	return shown
}

var statusColors = map[matcher.Status]present.Color{matcher.Changed: present.Yellow, matcher.Removed: present.Red, matcher.Added: present.Green}

func pageCells(p row) []present.Cell {
	alike, path := present.Cell{Right: true}, present.Cell{Text: placeOf(p)}
	if p.paired() {
		alike.Text = phrase.Percent(p.Similarity) + " alike"
	}
	var notes []string
	if p.history != "" {
		notes = append(notes, string(p.history))
	}
	if p.Stock {
		notes = append(notes, "stock")
	} else if p.Derived {
		notes = append(notes, "derived")
	}
	if len(p.NewHosts) == 1 {
		notes = append(notes, "uses "+p.NewHosts[0])
	} else if len(p.NewHosts) > 1 {
		notes = append(notes, "uses "+phrase.Count(len(p.NewHosts), "new host"))
	}
	note := present.Cell{Text: strings.Join(notes, ", "), Color: present.Faint}
	if p.alarming() {
		note.Color = present.Red
	}
	return []present.Cell{{Text: string(p.Status), Color: statusColors[p.Status]}, alike, path, note}
}

func placeOf(p row) string {
	if p.paired() && p.A != p.B {
		return renamed(p.A, p.B)
	}
	return cmp.Or(p.A, p.B)
}

// renamed writes two paths with the folders that they share only once.
func renamed(a, b string) string {
	shared := 0
	for i := 0; i < min(len(a), len(b)) && a[i] == b[i]; i++ {
		if a[i] == '/' {
			shared = i + 1
		}
	}
	if shared == 0 {
		return a + " → " + b
	}
	return a[:shared] + "{" + a[shared:] + " → " + b[shared:] + "}"
}
