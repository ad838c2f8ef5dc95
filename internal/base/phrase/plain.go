package phrase

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/mattn/go-runewidth"
)

// Plain makes text safe for one line of a terminal. Control characters, and
// those that reorder text, are shown as escapes rather than obeyed.
func Plain(text string) string {
	text = strings.ToValidUTF8(text, "\uFFFD")
	if !strings.ContainsFunc(text, IsActive) {
		return text
	}
	var plain strings.Builder
	for _, r := range text {
		switch {
		case !IsActive(r):
			plain.WriteRune(r)
		case r <= unicode.MaxASCII:
			fmt.Fprintf(&plain, `\x%02x`, r)
		default:
			fmt.Fprintf(&plain, `\u%04x`, r)
		}
	}
	return plain.String()
}

// IsActive tells the characters that a terminal would obey.
func IsActive(r rune) bool {
	return unicode.IsControl(r) || r >= '\u2028' && r <= '\u202e' || r >= '\u2066' && r <= '\u2069'
}

// Shorten makes text plain and fits it into a width by leaving out its middle,
// since both ends of a path or URL tell the most.
func Shorten(text string, width int) string {
	text = Plain(text)
	excess := Width(text) - width
	if excess <= 0 {
		return text
	}
	start := runewidth.Truncate(text, (width-1)/3, "")
	return start + "…" + runewidth.TruncateLeft(text, Width(start)+excess+1, "")
}

// OneLine is Shorten for a text with line breaks and indentation.
func OneLine(text string, width int) string {
	return Shorten(strings.Join(strings.Fields(text), " "), width)
}

// Width is in the columns of a terminal.
func Width(text string) int { return runewidth.StringWidth(text) }
