package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/matcher"
)

const (
	// screenLines leaves a terminal of 24 lines room for the prompt.
	screenLines = 23
	// fewestRows are listed however little room the evidence has left.
	fewestRows = 5
	labelWidth = 11
)

func (c Comparison) text(t *Terminal, opts Options) {
	r := c.Record
	if caveat := caveatOf(&r.Result); caveat == "" {
		t.Paragraph(Cell{Text: string(r.Verdict) + ": ", Color: VerdictColor(r.Verdict)}, Cell{Text: r.Reason})
	} else {
		t.Line(Cell{Text: string(r.Verdict) + ", ", Color: VerdictColor(r.Verdict)}, Cell{Text: caveat, Color: Red})
		t.Paragraph(Cell{}, Cell{Text: r.Reason})
	}
	c.textAlterations(t, opts)
	t.warnings(notices(r.Warnings), len(r.Warnings))
	t.Line()
	t.Table(siteTable(r))
	t.Line()
	textIntegrity(t, r, opts)
	evidence(t, r)
	named := apart(r.Verdict) || r.Verdict == matcher.Partial
	rows := byInterest(r, slices.DeleteFunc(rowsOf(r), func(p row) bool { return p.Status == matcher.Same && (!named || opts.Diff) }))
	// Around a list go a blank line, the count of the rest, and the footer.
	room := screenLines - t.lines - 4
	switch {
	case opts.Diff:
		c.textDiffs(t, rows)
		textTemplate(t, templateChanges(r))
	case opts.All:
		pageList(t, rows, len(rows))
	case apart(r.Verdict):
		commonList(t, slices.DeleteFunc(rows, func(p row) bool { return !p.paired() }), max(room-1, fewestRows+1))
	default:
		pageList(t, slices.DeleteFunc(rows, func(p row) bool { return p.Derived }), max(room, fewestRows))
	}
	if c.Stored {
		t.Line()
		t.Line(Cell{Text: "Stored as " + r.ID + ". `mirrorscope report` has --diff and --format html.", Color: Faint})
	}
}

func siteTable(r *record.Comparison) [][]Cell {
	table := [][]Cell{Heading("", "source", ">pages", ">links", ">in the other"), siteRow("A", r.A, r.Scores.AInB), siteRow("B", r.B, r.Scores.BInA)}
	for i, files := range []Cell{Heading(">files")[0], Figure(r.A.Files), Figure(r.B.Files)} {
		if r.A.Files+r.B.Files > 0 {
			table[i] = slices.Insert(table[i], 4, files)
		}
		if r.A.Files+r.B.Files > 0 && r.A.Pages+r.B.Pages == 0 {
			table[i] = slices.Delete(table[i], 2, 4)
		}
	}
	return table
}

// textIntegrity says whether B can be trusted, and what keeps that open.
func textIntegrity(t *Terminal, r *record.Comparison, opts Options) {
	if r.Verdict == matcher.Unrelated || r.Verdict == matcher.Scraped || r.Integrity == "" {
		return
	}
	t.fact("Integrity", describeIntegrity(r), IntegrityColor(r.Integrity))
	if r.Integrity == matcher.Unverified || opts.All {
		for _, gap := range r.Unverified {
			t.fact("", gap.Message, "")
		}
	}
}

func siteRow(name string, site matcher.Site, held float64) []Cell {
	row := []Cell{{Text: name, Color: Bold}, {Text: site.Source}, Figure(site.Pages), Figure(site.Links), {Text: Percent(held), Right: true}}
	if !site.Complete {
		row = append(row, Cell{Text: "incomplete", Color: Yellow})
	}
	return row
}

// fact writes one labelled line of evidence.
func (t *Terminal) fact(label, text string, color Color) {
	t.Paragraph(Cell{Text: fmt.Sprintf("%-*s", labelWidth, label), Color: Faint}, Cell{Text: text, Color: color})
}

func pageEvidence(t *Terminal, r *record.Comparison) {
	var counts []string
	for _, n := range tallies(r.Counts) {
		counts = append(counts, Number(n.Count)+" "+string(n.Status))
	}
	t.fact("Pages", cmp.Or(strings.Join(counts, ", "), "none"), "")
	if r.Counts.Derived > 0 && !apart(r.Verdict) {
		t.fact("Derived", Number(r.Counts.Derived)+" of those only list or name other pages; --all has them", "")
	}
	if r.Typography > 0 {
		t.fact("Typography", describeTypography(r.Typography), "")
	}
	if n := r.Counts; n.LinksKept+n.LinksLost+n.LinksGained > 0 {
		t.fact("Links", fmt.Sprintf("%s kept (%s by chance); %s lost, %s gained",
			Percent(r.Scores.Links), Percent(r.Scores.LinksByChance), Number(n.LinksLost), Number(n.LinksGained)), "")
	}
	t.fact("Skeleton", fmt.Sprintf("qualCard %.2f, qualSim %.2f, over %s of A",
		r.Scores.QualCard, r.Scores.QualSim, Count(r.A.Skeleton, "hub page")), "")
}

func evidence(t *Terminal, r *record.Comparison) {
	if r.Tree != nil {
		t.fact("Files", describeTree(r.Tree), "")
	}
	if r.Tree == nil || r.A.Pages+r.B.Pages > 0 {
		pageEvidence(t, r)
	}
	if r.Lag != nil {
		color := Color("")
		if len(r.Lag.Foreign) > 0 {
			color = Red
		}
		t.fact("Lag", describeLag(r.Lag), color)
	}
	if changes := templateChanges(r); len(changes) > 0 {
		t.fact("Template", "differs in "+countChanges(changes)+", which --diff lists", "")
	}
	// Any two strangers use different hosts.
	if len(r.NewHosts) > 0 && r.Verdict != matcher.Unrelated {
		t.fact("New hosts", some(r.NewHosts, 4), Red)
	}
	if len(r.Files) > 0 && len(r.Alterations) == 0 {
		var files []string
		for _, f := range r.Files {
			files = append(files, fmt.Sprintf("%s (%s to %s bytes)", f.B, Number(int(f.SizeA)), Number(int(f.SizeB))))
		}
		t.fact("Files", "other size: "+some(files, 2), Red)
	}
	for _, f := range r.Findings {
		t.fact(string(f.Check), f.Summary, "")
	}
}

// pageList writes up to most of the rows, and counts the rest.
func pageList(t *Terminal, rows []row, most int) {
	if len(rows) > 0 {
		t.Line()
		pageTable(t, sample(rows, most), len(rows))
	}
}

// commonList names the first of the pages that both sites have.
func commonList(t *Terminal, rows []row, most int) {
	if len(rows) > 0 {
		t.Line()
		t.Line(Cell{Text: "In both sites", Color: Faint})
		pageTable(t, rows[:min(most, len(rows))], len(rows))
	}
}

func pageTable(t *Terminal, shown []row, all int) {
	table := make([][]Cell, len(shown))
	for i, p := range shown {
		table[i] = pageCells(p)
	}
	t.Table(table)
	if rest := all - len(shown); rest > 0 {
		t.Line(Cell{Text: "and " + Number(rest) + " more; --all lists them", Color: Faint})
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

var statusColors = map[matcher.Status]Color{matcher.Changed: Yellow, matcher.Removed: Red, matcher.Added: Green}

func pageCells(p row) []Cell {
	alike, path := Cell{Right: true}, Cell{Text: cmp.Or(p.A, p.B)}
	if p.paired() {
		alike.Text = Percent(p.Similarity) + " alike"
		if p.A != p.B {
			path.Text = renamed(p.A, p.B)
		}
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
		notes = append(notes, "uses "+Count(len(p.NewHosts), "new host"))
	}
	note := Cell{Text: strings.Join(notes, ", "), Color: Faint}
	if p.alarming() {
		note.Color = Red
	}
	return []Cell{{Text: string(p.Status), Color: statusColors[p.Status]}, alike, path, note}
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
