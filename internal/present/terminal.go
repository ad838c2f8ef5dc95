// Package present has what all reports are made of: a terminal that wraps and aligns, CSV
// and JSON that keep crawled text inert, and the frame of a self-contained HTML page.
package present

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/matcher"
)

const defaultWidth = 80

// A Color is the parameter of an ANSI escape. The empty one changes nothing.
type Color string

// The colours, from the terminal's own palette so that they suit its theme.
const (
	Bold    Color = "1"
	Faint   Color = "2"
	Red     Color = "31"
	Green   Color = "32"
	Yellow  Color = "33"
	Blue    Color = "34"
	Magenta Color = "35"
	Cyan    Color = "36"
)

// VerdictColor returns the colour in which a verdict is shown.
func VerdictColor(v matcher.Verdict) Color {
	switch v {
	case matcher.Mirror:
		return Bold + ";" + Green
	case matcher.Version, matcher.Alias:
		return Bold + ";" + Cyan
	case matcher.Partial, matcher.Scraped, matcher.Rewritten:
		return Bold + ";" + Magenta
	case matcher.Inconclusive:
		return Bold + ";" + Yellow
	}
	return Bold
}

// A Cell is a piece of text on a line or in a table.
type Cell struct {
	Text  string
	Color Color
	// Right aligns it to the right of its column.
	Right bool
}

// A Terminal writes lines of text. Everything passes through Plain.
type Terminal struct {
	out   *bufio.Writer
	color bool
	// width is 0 if the output is not a terminal.
	width int
	lines int
}

// Print lets write produce text, and returns the first error of w.
func Print(w io.Writer, color bool, width int, write func(*Terminal)) error {
	t := &Terminal{out: bufio.NewWriter(w), color: color, width: width}
	write(t)
	return t.out.Flush()
}

// Line writes the cells with nothing between them.
func (t *Terminal) Line(cells ...Cell) {
	for _, c := range cells {
		text := phrase.Plain(c.Text)
		if t.color && c.Color != "" && text != "" {
			text = "\x1b[" + string(c.Color) + "m" + text + "\x1b[0m"
		}
		fmt.Fprint(t.out, text)
	}
	fmt.Fprintln(t.out)
	t.lines++
}

// Paragraph writes a label and then the text, wrapped and indented behind it.
func (t *Terminal) Paragraph(label, text Cell) {
	indent := phrase.Width(label.Text)
	room := max(min(cmp.Or(t.width, defaultWidth), 100)-indent, 20)
	line := ""
	for word := range strings.SplitSeq(phrase.Plain(text.Text), " ") {
		if line != "" && phrase.Width(line)+1+phrase.Width(word) > room {
			t.Line(label, Cell{Text: line, Color: text.Color})
			label, line = Cell{Text: strings.Repeat(" ", indent)}, ""
		}
		line = strings.TrimPrefix(line+" "+word, " ")
	}
	t.Line(label, Cell{Text: line, Color: text.Color})
}

// Fact writes one labelled line of evidence.
func (t *Terminal) Fact(label, text string, color Color) {
	const labelWidth = 11
	t.Paragraph(Cell{Text: fmt.Sprintf("%-*s", labelWidth, label), Color: Faint}, Cell{Text: text, Color: color})
}

// Lines counts those that were written.
func (t *Terminal) Lines() int { return t.lines }

// Unread says how much could not be read.
func Unread(u matcher.Unread) string {
	var parts []string
	if u.Pages > 0 {
		parts = append(parts, phrase.Count(u.Pages, "page"))
	}
	if u.Files > 0 {
		parts = append(parts, phrase.Count(u.Files, "file"))
	}
	switch text := strings.Join(parts, " and "); {
	case !u.Limited:
		return text + " unread"
	case text != "":
		return text + " or more unread, past a limit"
	}
	return "a limit cut the crawl short"
}
