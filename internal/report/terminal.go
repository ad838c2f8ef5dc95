package report

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/mirrorscope/mirrorscope/matcher"
)

const defaultWidth = 80

// Plain makes text safe for one line of a terminal. Control characters, and
// those that reorder text, are shown as escapes rather than obeyed.
func Plain(text string) string {
	text = strings.ToValidUTF8(text, "\uFFFD")
	if !strings.ContainsFunc(text, isActive) {
		return text
	}
	var plain strings.Builder
	for _, r := range text {
		switch {
		case !isActive(r):
			plain.WriteRune(r)
		case r <= unicode.MaxASCII:
			fmt.Fprintf(&plain, `\x%02x`, r)
		default:
			fmt.Fprintf(&plain, `\u%04x`, r)
		}
	}
	return plain.String()
}

func isActive(r rune) bool {
	return unicode.IsControl(r) || r >= '\u2028' && r <= '\u202e' || r >= '\u2066' && r <= '\u2069'
}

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
func Print(w io.Writer, opts Options, write func(*Terminal)) error {
	t := &Terminal{out: bufio.NewWriter(w), color: opts.Color, width: opts.Width}
	write(t)
	return t.out.Flush()
}

// Line writes the cells with nothing between them.
func (t *Terminal) Line(cells ...Cell) {
	for _, c := range cells {
		text := Plain(c.Text)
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
	indent := widthOf(label.Text)
	room := max(min(cmp.Or(t.width, defaultWidth), 100)-indent, 20)
	line := ""
	for word := range strings.SplitSeq(Plain(text.Text), " ") {
		if line != "" && widthOf(line)+1+widthOf(word) > room {
			t.Line(label, Cell{Text: line, Color: text.Color})
			label, line = Cell{Text: strings.Repeat(" ", indent)}, ""
		}
		line = strings.TrimPrefix(line+" "+word, " ")
	}
	t.Line(label, Cell{Text: line, Color: text.Color})
}
