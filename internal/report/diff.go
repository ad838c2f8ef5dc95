package report

import (
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/report/worddiff"
	"github.com/mirrorscope/mirrorscope/matcher"
)

// A change is how the two pages of a pair differ.
type change struct {
	matcher.PageDiff
	text worddiff.Diff
	// parallel is set for a rewritten site, where marking words would only be noise.
	parallel bool
}

// changes returns a function that finds the change of a pair, within a budget
// of bytes, or with 0 in full. It is safe for concurrent use.
func (c Comparison) changes() func(p row, budget int) change {
	if c.A == nil || c.B == nil {
		return func(row, int) change { return change{} }
	}
	diffOf := matcher.Diffs(c.A, c.B, &c.Record.Result)
	return func(p row, budget int) change {
		ch := change{PageDiff: diffOf(p.index)}
		if p.Status == matcher.Changed {
			ch.parallel = c.Record.Verdict == matcher.Rewritten
			ch.text = worddiff.Compare(ch.TextA, ch.TextB, worddiff.Options{Budget: budget, Parallel: ch.parallel})
		}
		return ch
	}
}

// textDiffs writes the changed pages with their edits, and then lists the others.
func (c Comparison) textDiffs(t *Terminal, rows []row) {
	changeOf := c.changes()
	for _, p := range rows {
		if p.Status != matcher.Changed {
			continue
		}
		cells := pageCells(p)
		cells[2].Color = Bold
		t.Line()
		t.Table([][]Cell{cells})
		if len(p.NewHosts) > 1 { // the line above only counts them
			t.Paragraph(Cell{Text: "  new hosts: ", Color: Red}, Cell{Text: strings.Join(p.NewHosts, ", ")})
		}
		t.change(changeOf(p, 0))
	}
	others := slices.DeleteFunc(rows, func(p row) bool { return p.Status == matcher.Changed })
	pageList(t, others, len(others))
}

func (t *Terminal) change(ch change) {
	if ch.TitleA != ch.TitleB {
		t.edit("  title: ", worddiff.Words(ch.TitleA, ch.TitleB))
	}
	t.hunks(ch.text.Hunks, ch.parallel)
	if len(ch.LinksLost) > 0 {
		t.Paragraph(Cell{Text: "  links lost: ", Color: Red}, Cell{Text: some(ch.LinksLost, 20)})
	}
	if len(ch.LinksGained) > 0 {
		t.Paragraph(Cell{Text: "  links gained: ", Color: Green}, Cell{Text: some(ch.LinksGained, 20)})
	}
}

func (t *Terminal) hunks(hunks []worddiff.Hunk, parallel bool) {
	for i, hunk := range hunks {
		if i > 0 {
			t.Line(Cell{Text: "  …", Color: Faint})
		}
		for _, line := range hunk {
			if len(line) > 1 && !parallel {
				t.edit("  ~ ", line)
				continue
			}
			for _, part := range line {
				t.Line(Cell{Text: "  " + strings.Replace(string(part.Kind), string(worddiff.Kept), " ", 1) + " " + part.Text, Color: colorOf(part.Kind, Faint)})
			}
		}
	}
}

// edit marks words as git's word diff does, so that colour is not needed to read it.
func (t *Terminal) edit(label string, parts []worddiff.Part) {
	cells := []Cell{{Text: label, Color: Yellow}}
	for _, part := range parts {
		switch part.Kind {
		case worddiff.Removed:
			part.Text = "[-" + part.Text + "-]"
		case worddiff.Added:
			part.Text = "{+" + part.Text + "+}"
		}
		cells = append(cells, Cell{Text: part.Text, Color: colorOf(part.Kind, "")})
	}
	t.Line(cells...)
}

func colorOf(kind worddiff.Kind, kept Color) Color {
	switch kind {
	case worddiff.Removed:
		return Red
	case worddiff.Added:
		return Green
	}
	return kept
}

type diffDocument struct {
	*record.Comparison
	Diffs []pageDiffDocument `json:"diffs"`
}

type pageDiffDocument struct {
	A           string          `json:"a"`
	B           string          `json:"b"`
	TitleA      string          `json:"title_a"`
	TitleB      string          `json:"title_b"`
	Hunks       []worddiff.Hunk `json:"hunks"`
	LinksLost   []string        `json:"links_lost"`
	LinksGained []string        `json:"links_gained"`
}

// withDiffs adds the pairs that differ in text or links.
func (c Comparison) withDiffs() diffDocument {
	document := diffDocument{Comparison: c.Record, Diffs: []pageDiffDocument{}}
	changeOf := c.changes()
	for _, p := range rowsOf(c.Record) {
		if !p.paired() {
			continue
		}
		if ch := changeOf(p, 0); p.Status == matcher.Changed || len(ch.LinksLost)+len(ch.LinksGained) > 0 {
			document.Diffs = append(document.Diffs, pageDiffDocument{
				p.A, p.B, ch.TitleA, ch.TitleB, orEmpty(ch.text.Hunks), orEmpty(ch.LinksLost), orEmpty(ch.LinksGained),
			})
		}
	}
	return document
}
