package page

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"hash/maphash"
	"unicode/utf8"

	"github.com/mirrorscope/mirrorscope/crawler/internal/imports"
	"github.com/mirrorscope/mirrorscope/crawler/internal/tokenizer"
	"github.com/mirrorscope/mirrorscope/internal/base/hashindex"
	"github.com/mirrorscope/mirrorscope/internal/base/markup"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A recorder writes a document's markup in its canonical form. Everything counts,
// except for these spellings, which docs/integrity.md lists too:
//
//   - The encoding and the tag that declares it (but see Doc.Garbled), character references, composed accents and line ends.
//   - The quotes and the order of attributes, and the letter case of names.
//   - Comments, and the tags that HTML lets an author omit.
//   - White space, unless it is preformatted or in a value other than a class.
//   - An archive's toolbar, and a CDN's masking of e-mail addresses.
//
// What depends on both sites is left to matcher/internal/audit.
type recorder struct {
	out   markup.Writer
	text  *textBuilder
	open  []openElement
	cache tagCache

	// values holds what the slots name, and numbers their numbers by their hashes.
	values  []byte
	numbers hashindex.Index
	// space is the preformatted white space since the last word, and hidden the unshown text since the last token.
	space, hidden []byte
	// striking is set if the user ignores some text.
	striking *striking

	// token is the one that is being made, and slots has the values of its addresses.
	token []byte
	slots []int32

	plain []byte
	aside textBuilder
}

func (m *recorder) reset(text *textBuilder) {
	m.out.Reset()
	m.cache.page++
	m.numbers.Reset()
	m.text, m.open, m.values, m.space, m.hidden = text, m.open[:0], m.values[:0], m.space[:0], m.hidden[:0]
}

func (m *recorder) finish() (encoded string, values Effects) {
	m.flushText()
	for len(m.open) > 0 {
		m.closeInnermost()
	}
	return string(m.out.Bytes()), Effects(m.values)
}

// flushText counts off the text that stands before the next token.
func (m *recorder) flushText() {
	position, _ := m.striking.place(m.text.position())
	m.out.TextUpTo(position)
	if len(m.hidden) > 0 {
		m.writeLine(markup.Literal, m.aside.plainLine(string(m.hidden)))
		m.hidden = m.hidden[:0]
	}
}

// write records a token without slots.
func (m *recorder) write(kind markup.Kind, body []byte) {
	m.token = appendPlain(append(m.token[:0], byte(kind)), body)
	m.out.Write(m.token, nil)
}

// appendPlain appends text as a parser leaves it: with no zero byte, and line feeds for all line ends.
func appendPlain(out, text []byte) []byte {
	if bytes.IndexByte(text, '\r') >= 0 {
		text = bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	}
	return append(out, withoutZeros(text)...)
}

// value returns the number of an address or a piece of code.
func (m *recorder) value(kind snapshot.Kind, form snapshot.EffectForm, text []byte) int32 {
	number, known := m.numbers.Number(maphash.Bytes(refSeed, text) + uint64(kind)<<8 + uint64(form))
	if !known {
		m.values = appendEffect(m.values, kind, form, withoutZeros(text))
	}
	return number
}

// code records the content of a script or a style.
func (m *recorder) code(kind snapshot.Kind, content []byte) {
	if content = bytes.TrimSpace(content); len(content) > 0 {
		m.out.Write([]byte(string(markup.Code)+markup.Slot), []int32{m.value(kind, snapshot.Inline, m.striking.strip(content))})
	}
	if kind == snapshot.KindStyle {
		m.loads(content)
	}
}

// loads records the addresses in a style. They are slots of their own, since the style is compared without them.
func (m *recorder) loads(style []byte) {
	for kind, address := range imports.Of(snapshot.KindStyle, m.striking.strip(style)) {
		file, _, _ := bytes.Cut(address, []byte("#"))
		m.out.Write([]byte(string(markup.Code)+"url("+markup.Slot+")"), []int32{m.value(kind, snapshot.Remote, file)})
	}
}

// declaration takes what the tokenizer calls a comment. A document type chooses the
// rules of layout, and inside a drawing a CDATA section is text.
func (m *recorder) declaration(token []byte) {
	switch {
	case hasPrefixFold(token, "<!doctype"):
		words := bytes.Fields(bytes.ToLower(bytes.ReplaceAll(bytes.Trim(token, "<>"), []byte("'"), []byte(`"`))))
		m.write(markup.Void, bytes.Join(words, []byte(" ")))
	case m.innermost().foreign && bytes.HasPrefix(token, []byte("<![CDATA[")):
		m.unshown(markup.Literal, token)
	}
}

// unshown records text that the page's text lacks. A comment does not cut it in two.
func (m *recorder) unshown(kind markup.Kind, src []byte) {
	if kind == markup.Literal {
		m.hidden = unescapedText(m.hidden, src)
		return
	}
	m.flushText()
	m.writeLine(kind, m.aside.line(src))
}

// writeLine writes the line that m.aside has just made.
func (m *recorder) writeLine(kind markup.Kind, line string) {
	for _, lost := range m.aside.lost {
		line += string(lost.r)
	}
	if text := bytes.Trim(m.striking.strip([]byte(line)), " "); len(text) > 0 {
		m.write(kind, text)
	}
}

// lostRunes records the characters that the text has dropped or taken for spaces.
func (m *recorder) lostRunes() {
	for _, lost := range m.text.lost {
		if position, struck := m.striking.place(lost.position); !struck {
			m.out.TextUpTo(position)
			var encoded [utf8.UTFMax]byte
			m.write(markup.Literal, utf8.AppendRune(encoded[:0], lost.r))
		}
	}
	m.text.lost = m.text.lost[:0]
}

// preformatted adds text whose white space counts. All but a single space is recorded
// before the next word, on whichever side of a tag it stands.
func (m *recorder) preformatted(src []byte, escaped bool) {
	if escaped && bytes.IndexByte(src, '&') >= 0 {
		m.plain = unescapedText(m.plain[:0], src)
		src = m.plain
	}
	for len(src) > 0 {
		start := 0
		for start < len(src) && plainByte[src[start]] == ' ' {
			start++
		}
		if start > 0 {
			m.space = append(m.space, src[:start]...)
			m.text.space()
		}
		end := start
		for end < len(src) && (plainByte[src[end]] != ' ' || src[end] == ' ' && end+1 < len(src) && plainByte[src[end+1]] != ' ') {
			end++
		}
		if end > start {
			usual := " "
			if len(m.text.buf) == m.text.start { // where the text has no room for one
				usual = ""
			}
			m.flushSpace(usual)
			m.text.write(src[start:end], false)
			m.lostRunes()
		}
		src = src[end:]
	}
}

// flushSpace records the pending white space, unless it is the usual.
func (m *recorder) flushSpace(usual string) {
	if len(m.space) > 0 && string(m.space) != usual {
		m.flushText()
		m.write(markup.Literal, m.space)
	}
	m.space = m.space[:0]
}

func unescapedText(out, src []byte) []byte {
	for at := bytes.IndexByte(src, '&'); at >= 0; at = bytes.IndexByte(src, '&') {
		text, n := tokenizer.Entity(src[at:])
		out, src = append(append(out, src[:at]...), text...), src[at+n:]
	}
	return append(out, src...)
}

// firstLineEnd returns the length of the line end that preformatted text starts with, which is no part of it.
func firstLineEnd(src []byte) int {
	return len(src) - len(bytes.TrimPrefix(bytes.TrimPrefix(src, []byte("\r")), []byte("\n")))
}

// digestOf hashes all that is compared of a document. Pages come from strangers, who
// must not be able to make one pass for another.
func (r *reader) digestOf(doc *Doc) [16]byte {
	const chunk = 16 << 10
	sum, buf := sha256.New(), r.markup.plain[:0]
	for _, part := range [...]string{doc.Text, doc.Markup, string(doc.Values), string(doc.Effects), doc.Title} {
		for buf = binary.AppendUvarint(buf, uint64(len(part))); len(part) > chunk; buf, part = buf[:0], part[chunk:] {
			buf = append(buf, part[:chunk]...)
			sum.Write(buf)
		}
		buf = append(buf, part...)
	}
	sum.Write(buf)
	r.markup.plain = sum.Sum(buf[:0])
	return [16]byte(r.markup.plain)
}
