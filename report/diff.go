package report

import (
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/present"
	"github.com/mirrorscope/mirrorscope/internal/present/worddiff"
	"github.com/mirrorscope/mirrorscope/matcher"
)

// A change is how the two pages of a pair differ.
type change struct {
	matcher.PageDiff
	text worddiff.Diff
	// parallel is set for a rewritten site, where marking words would only be noise.
	parallel bool
}

// hunks shows the titles where nothing else differs.
func (ch change) hunks() []worddiff.Hunk {
	if len(ch.text.Hunks) == 0 && ch.TitleA != ch.TitleB {
		return []worddiff.Hunk{{worddiff.Words("Title: "+ch.TitleA, "Title: "+ch.TitleB)}}
	}
	return ch.text.Hunks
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
func (c Comparison) textDiffs(t *present.Terminal, rows []row) {
	changeOf := c.changes()
	for _, p := range rows {
		if p.Status != matcher.Changed {
			continue
		}
		cells := pageCells(p)
		cells[2].Color = present.Bold
		t.Line()
		t.Table([][]present.Cell{cells})
		if len(p.NewHosts) > 1 { // the line above only counts them
			t.Paragraph(present.Cell{Text: "  new hosts: ", Color: present.Red}, present.Cell{Text: strings.Join(p.NewHosts, ", ")})
		}
		writeChange(t, changeOf(p, 0))
	}
	others := slices.DeleteFunc(rows, func(p row) bool { return p.Status == matcher.Changed })
	pageList(t, others, len(others))
}

func writeChange(t *present.Terminal, ch change) {
	if ch.TitleA != ch.TitleB {
		writeEdit(t, "  title: ", worddiff.Words(ch.TitleA, ch.TitleB))
	}
	writeHunks(t, ch.text.Hunks, ch.parallel)
	if len(ch.LinksLost) > 0 {
		t.Paragraph(present.Cell{Text: "  links lost: ", Color: present.Red}, present.Cell{Text: phrase.Some(ch.LinksLost, 20)})
	}
	if len(ch.LinksGained) > 0 {
		t.Paragraph(present.Cell{Text: "  links gained: ", Color: present.Green}, present.Cell{Text: phrase.Some(ch.LinksGained, 20)})
	}
}

func writeHunks(t *present.Terminal, hunks []worddiff.Hunk, parallel bool) {
	for i, hunk := range hunks {
		if i > 0 {
			t.Line(present.Cell{Text: "  …", Color: present.Faint})
		}
		for _, line := range hunk {
			if len(line) > 1 && !parallel {
				writeEdit(t, "  ~ ", line)
				continue
			}
			for _, part := range line {
				t.Line(present.Cell{Text: "  " + strings.Replace(string(part.Kind), string(worddiff.Kept), " ", 1) + " " + part.Text, Color: colorOf(part.Kind, present.Faint)})
			}
		}
	}
}

// writeEdit marks words as git's word diff does, so that colour is not needed to read it.
func writeEdit(t *present.Terminal, label string, parts []worddiff.Part) {
	cells := []present.Cell{{Text: label, Color: present.Yellow}}
	for _, part := range parts {
		switch part.Kind {
		case worddiff.Removed:
			part.Text = "[-" + part.Text + "-]"
		case worddiff.Added:
			part.Text = "{+" + part.Text + "+}"
		}
		cells = append(cells, present.Cell{Text: part.Text, Color: colorOf(part.Kind, "")})
	}
	t.Line(cells...)
}

func colorOf(kind worddiff.Kind, kept present.Color) present.Color {
	switch kind {
	case worddiff.Removed:
		return present.Red
	case worddiff.Added:
		return present.Green
	}
	return kept
}

type diffDocument struct {
	*Record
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
	document := diffDocument{Record: c.Record, Diffs: []pageDiffDocument{}}
	changeOf := c.changes()
	for _, p := range rowsOf(c.Record) {
		if !p.paired() {
			continue
		}
		if ch := changeOf(p, 0); p.Status == matcher.Changed || len(ch.LinksLost)+len(ch.LinksGained) > 0 {
			document.Diffs = append(document.Diffs, pageDiffDocument{
				p.A, p.B, ch.TitleA, ch.TitleB, present.OrEmpty(ch.text.Hunks), present.OrEmpty(ch.LinksLost), present.OrEmpty(ch.LinksGained),
			})
		}
	}
	return document
}
