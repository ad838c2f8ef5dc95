package present

import (
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
)

const (
	// narrowest is the least that a column is cut to. Ids and times are narrower, and so stay whole.
	narrowest = 20
	gutter    = 2
)

// Table writes rows in aligned columns. A row's last text may run on into the
// empty cells after it. On a terminal too narrow for the table, the widest
// columns lose the middle of their longest cells.
func (t *Terminal) Table(rows [][]Cell) {
	rows = trimRows(rows)
	widths := columnWidths(rows)
	for t.width > 0 && totalWidth(widths) > t.width && slices.Max(widths) > narrowest {
		widths[slices.Index(widths, slices.Max(widths))]--
	}
	for _, row := range rows {
		t.Line(t.align(row, widths)...)
	}
}

// Fits reports whether a table's columns need no shortening.
func (t *Terminal) Fits(rows [][]Cell) bool {
	return t.width == 0 || totalWidth(columnWidths(trimRows(rows))) <= t.width
}

// trimRows drops the empty cells at the end of each row.
func trimRows(rows [][]Cell) [][]Cell {
	trimmed := make([][]Cell, len(rows))
	for i, row := range rows {
		for len(row) > 0 && row[len(row)-1].Text == "" {
			row = row[:len(row)-1]
		}
		trimmed[i] = row
	}
	return trimmed
}

func runsOn(row []Cell, i int) bool { return i == len(row)-1 && !row[i].Right }

func (t *Terminal) align(row []Cell, widths []int) (line []Cell) {
	start, end := 0, 0 // of the column, and of the text before it
	for i, c := range row {
		switch c.Text = phrase.Plain(c.Text); {
		case !runsOn(row, i):
			c.Text = phrase.Shorten(c.Text, widths[i])
		case t.width > 0:
			c.Text = phrase.Shorten(c.Text, max(t.width-start, narrowest))
		}
		at := start
		if c.Right {
			at += widths[i] - phrase.Width(c.Text)
		}
		if c.Text != "" {
			line, end = append(line, Cell{Text: strings.Repeat(" ", max(at-end, 0))}, c), at+phrase.Width(c.Text)
		}
		if widths[i] > 0 {
			start += widths[i] + gutter
		}
	}
	return line
}

func columnWidths(rows [][]Cell) []int {
	columns := 0
	for _, row := range rows {
		columns = max(columns, len(row))
	}
	widths := make([]int, columns)
	for _, row := range rows {
		for i, c := range row {
			if !runsOn(row, i) || i == columns-1 {
				widths[i] = max(widths[i], phrase.Width(phrase.Plain(c.Text)))
			}
		}
	}
	return widths
}

func totalWidth(widths []int) int {
	total := -gutter
	for _, w := range widths {
		if w > 0 {
			total += w + gutter
		}
	}
	return total
}

// Heading returns a table's first row. A name that starts with ">" is aligned right.
func Heading(names ...string) []Cell {
	row := make([]Cell, len(names))
	for i, name := range names {
		text, right := strings.CutPrefix(name, ">")
		row[i] = Cell{Text: text, Color: Faint, Right: right}
	}
	return row
}

// Figure returns a table's cell for a number.
func Figure(n int) Cell { return Cell{Text: phrase.Number(n), Right: true} }

// AtMost returns the first few items, and how many are left.
func AtMost[T any](items []T, most int) (first []T, more int) {
	return items[:min(len(items), most)], max(len(items)-most, 0)
}
