package page

import (
	"slices"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/mirrorscope/mirrorscope/crawler/internal/tokenizer"
)

// A textBuilder gathers visible text in the form of snapshot.Content.Text.
type textBuilder struct {
	buf   []byte
	start int  // of the open block
	mixed bool // the open block may not be in NFC
	// composed is how much of it has been put into NFC piece by piece.
	composed int
	// lost holds the characters that were dropped, or taken for a plain space.
	lost []lostRune
}

type lostRune struct {
	position int
	r        rune
}

// plainByte maps white space to a space, other printable ASCII to itself, and
// the bytes that need a closer look to 0.
var plainByte = func() (t [256]byte) {
	for c := byte(' '); c < 0x7f; c++ {
		t[c] = c
	}
	t['\t'], t['\n'], t['\f'], t['\r'], t['&'] = ' ', ' ', ' ', ' ', 0
	return t
}()

func (t *textBuilder) reset() { *t = textBuilder{buf: t.buf[:0], lost: t.lost[:0]} }

// position returns where the text ends, without the space or line end after its last word.
func (t *textBuilder) position() int {
	if t.mixed {
		from := max(t.composed, t.start)
		t.buf = append(t.buf[:from], norm.NFC.Bytes(t.buf[from:])...)
		t.composed = len(t.buf)
	}
	n := len(t.buf)
	if n > 0 && t.buf[n-1] <= ' ' {
		return n - 1
	}
	return n
}

// write adds text, decoding character references if it is escaped.
func (t *textBuilder) write(src []byte, escaped bool) {
	for {
		if src = src[t.writePlain(src):]; len(src) == 0 {
			return
		}
		if src[0] == '&' && escaped {
			text, n := tokenizer.Entity(src)
			for _, r := range text {
				t.writeRune(r)
			}
			src = src[n:]
		} else {
			src = src[t.writeOthers(src):]
		}
	}
}

// writeOthers adds at least the first character of src, and returns the number
// of bytes taken. A run of ordinary letters outside ASCII is copied as it is.
func (t *textBuilder) writeOthers(src []byte) int {
	end := 0
	for end < len(src) {
		r, n := utf8.DecodeRune(src[end:])
		if r < 0xc0 || !alwaysComposed(r) {
			if end > 0 {
				break
			}
			t.writeRune(r)
			return n
		}
		end += n
	}
	t.buf = append(t.buf, src[:end]...)
	return end
}

// writePlain adds the plain bytes at the start of src and returns their number.
// Spaces are too frequent to branch on, so a repeated one is written and then
// overwritten.
func (t *textBuilder) writePlain(src []byte) int {
	n := len(t.buf)
	if cap(t.buf)-n < len(src) {
		t.buf = slices.Grow(t.buf, max(n, len(src)))
	}
	out := t.buf[:n+len(src)]
	afterSpace := 0
	if n == t.start || out[n-1] == ' ' {
		afterSpace = 1
	}
	for i, c := range src {
		c = plainByte[c]
		if c == 0 {
			t.buf = t.buf[:n]
			return i
		}
		out[n] = c
		isSpace := int((uint32(c) - '!') >> 31)
		n += 1 - isSpace&afterSpace
		afterSpace = isSpace
	}
	t.buf = t.buf[:n]
	return len(src)
}

func (t *textBuilder) writeRune(r rune) {
	switch {
	case r > ' ' && r < 0x7f:
		t.buf = append(t.buf, byte(r))
	case r <= ' ' && plainByte[r] == ' ':
		t.space()
	case unicode.IsSpace(r):
		t.lost = append(t.lost, lostRune{t.position(), r})
		t.space()
	case invisible(r):
		t.lost = append(t.lost, lostRune{t.position(), r})
	default:
		t.buf = utf8.AppendRune(t.buf, r)
		t.mixed = t.mixed || !alwaysComposed(r)
	}
}

// invisible tells the controls, and the marks that only guide line breaking or
// direction. Joiners stay, because they are part of spelling.
func invisible(r rune) bool {
	switch r {
	case '\u00ad', '\u200b', '\u200e', '\u200f', '\u2060', '\ufeff':
		return true
	}
	return r < 0xa0 || r >= 0x202a && r <= 0x202e || r >= 0x2066 && r <= 0x2069
}

// alwaysComposed tells the common characters that NFC never changes, and that
// from U+00C0 on are all visible.
func alwaysComposed(r rune) bool {
	within := func(first, last rune) bool { return r >= first && r <= last }
	if r < 0x3000 {
		return r < 0x300 || within('Α', 'ώ') || within('Ѐ', 'ҁ') || within('\u2010', '\u2027')
	}
	return within('ぁ', 'ゖ') || within('ァ', 'ー') || within('一', '\u9fff') || within('、', '〟') || within('가', '힣') || within('！', '～')
}

func (t *textBuilder) space() {
	if n := len(t.buf); n > t.start && t.buf[n-1] != ' ' {
		t.buf = append(t.buf, ' ')
	}
}

// endBlock closes the open block, if it has any text.
func (t *textBuilder) endBlock() {
	n := len(t.buf)
	if n == t.start {
		return
	}
	if t.buf[n-1] == ' ' {
		t.buf = t.buf[:n-1]
	}
	if t.mixed {
		t.buf = append(t.buf[:t.start], norm.NFC.Bytes(t.buf[t.start:])...)
	}
	t.buf = append(t.buf, '\n')
	t.start, t.composed, t.mixed = len(t.buf), 0, false
}

// line returns text as one block without its line end.
func (t *textBuilder) line(src []byte) string { return t.block(src, true) }

// plainLine is line for text without character references.
func (t *textBuilder) plainLine(text string) string { return t.block([]byte(text), false) }

func (t *textBuilder) block(src []byte, escaped bool) string {
	t.reset()
	t.write(src, escaped)
	t.endBlock()
	return string(t.buf[:max(0, len(t.buf)-1)])
}
