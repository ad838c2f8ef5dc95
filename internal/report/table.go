package report

import (
	"slices"
	"strings"

	"github.com/mattn/go-runewidth"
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

// fits reports whether a table's columns need no shortening.
func (t *Terminal) fits(rows [][]Cell) bool {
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
		switch c.Text = Plain(c.Text); {
		case !runsOn(row, i):
			c.Text = Shorten(c.Text, widths[i])
		case t.width > 0:
			c.Text = Shorten(c.Text, max(t.width-start, narrowest))
		}
		at := start
		if c.Right {
			at += widths[i] - widthOf(c.Text)
		}
		if c.Text != "" {
			line, end = append(line, Cell{Text: strings.Repeat(" ", max(at-end, 0))}, c), at+widthOf(c.Text)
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
				widths[i] = max(widths[i], widthOf(Plain(c.Text)))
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

// Shorten makes text plain and fits it into a width by leaving out its middle,
// since both ends of a path or URL tell the most.
func Shorten(text string, width int) string {
	text = Plain(text)
	excess := widthOf(text) - width
	if excess <= 0 {
		return text
	}
	start := runewidth.Truncate(text, (width-1)/3, "")
	return start + "…" + runewidth.TruncateLeft(text, widthOf(start)+excess+1, "")
}

// OneLine is Shorten for a text with line breaks and indentation.
func OneLine(text string, width int) string {
	return Shorten(strings.Join(strings.Fields(text), " "), width)
}

func widthOf(text string) int { return runewidth.StringWidth(text) }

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
func Figure(n int) Cell { return Cell{Text: Number(n), Right: true} }
