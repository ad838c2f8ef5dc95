// Package tokenizer splits HTML into tokens as the HTML standard does, without
// copying or allocating. It is several times as fast as the tokenizer of
// x/net/html, to which a fuzz test holds it equal.
package tokenizer

import (
	"bytes"
	"iter"
	"slices"
)

// A Kind is a kind of token.
type Kind uint8

// The kinds of token. Comment includes doctypes and processing instructions.
const (
	EOF Kind = iota
	Text
	StartTag
	EndTag
	Comment
)

// A Scanner reads the tokens of one document. What it returns is valid until
// the next call of Next.
type Scanner struct {
	// Tag is the name of the current start or end tag.
	Tag Name
	// SelfClosing tells whether the current tag ends in "/>".
	SelfClosing bool

	src        []byte
	start, pos int
	// The current tag's name lies between these.
	nameFrom, nameTo int
	attrs            [maxAttrs]attr
	nattrs           int
}

// maxAttrs bounds the attributes that are kept of one tag.
const maxAttrs = 256

type attr struct {
	name Name
	// The name lies between from and to, and the value between start and end.
	from, to, start, end int
}

// Reset starts on a new document.
func (s *Scanner) Reset(src []byte) { s.src, s.start, s.pos = src, 0, 0 }

// Bytes returns the source of the current token.
func (s *Scanner) Bytes() []byte { return s.src[s.start:s.pos] }

// Rest returns the source after the current token.
func (s *Scanner) Rest() []byte { return s.src[s.pos:] }

// Skip passes over the first n bytes of Rest.
func (s *Scanner) Skip(n int) { s.pos += n }

// Attr returns the value of the current tag's first attribute of that name,
// with its character references still in place, or nil if it has none.
func (s *Scanner) Attr(name Name) []byte {
	for i := range s.attrs[:s.nattrs] {
		if a := &s.attrs[i]; a.name == name {
			return s.src[a.start:a.end]
		}
	}
	return nil
}

// LongAttr is Attr for names that are too long for a Name. It returns the value
// of the first attribute that has any of them. They are in lower case.
func (s *Scanner) LongAttr(names ...string) []byte {
	for i := range s.attrs[:s.nattrs] {
		a := &s.attrs[i]
		if a.name != 0 {
			continue
		}
		for _, name := range names {
			if a.to-a.from == len(name) && bytes.EqualFold(s.src[a.from:a.to], []byte(name)) {
				return s.src[a.start:a.end]
			}
		}
	}
	return nil
}

// MayAct tells whether the current tag may have an event handler, a style or "hidden".
func (s *Scanner) MayAct() bool {
	for i := range s.attrs[:s.nattrs] {
		if a := &s.attrs[i]; s.src[a.from]|0x20 == 'o' || a.name == style || a.name == hidden {
			return true
		}
	}
	return false
}

var style, hidden = NameOf("style"), NameOf("hidden")

// Handlers yields the names and values of the attributes that start with "on".
func (s *Scanner) Handlers() iter.Seq2[[]byte, []byte] {
	return func(yield func(name, value []byte) bool) {
		for i := range s.attrs[:s.nattrs] {
			if a := &s.attrs[i]; s.src[a.from]|0x20 == 'o' && s.src[a.from+1]|0x20 == 'n' && a.end > a.start {
				if !yield(s.src[a.from:a.to], s.src[a.start:a.end]) {
					return
				}
			}
		}
	}
}

// Attrs returns the number of the current tag's attributes, and whether there may be more than were kept.
func (s *Scanner) Attrs() (n int, overflow bool) { return s.nattrs, s.nattrs == maxAttrs }

// AttrAt returns an attribute by its position: its name packed and as written, and its value as Attr does.
func (s *Scanner) AttrAt(i int) (packed Name, name, value []byte) {
	a := &s.attrs[i]
	return a.name, s.src[a.from:a.to], s.src[a.start:a.end]
}

// AppendSortedAttrs appends the positions of the attributes in the order of their names.
// Of several with one name, only the first counts.
func (s *Scanner) AppendSortedAttrs(positions []uint8) []uint8 {
	for i := range s.nattrs {
		at, order := len(positions), -1
		for ; at > 0; at-- {
			if order = s.compareNames(&s.attrs[positions[at-1]], &s.attrs[i]); order <= 0 {
				break
			}
		}
		if order != 0 {
			positions = slices.Insert(positions, at, uint8(i))
		}
	}
	return positions
}

// compareNames compares the names of two attributes in lower case.
func (s *Scanner) compareNames(a, b *attr) int {
	lower := func(c byte) int {
		if c-'A' < 26 {
			c |= 0x20
		}
		return int(c)
	}
	x, y := s.src[a.from:a.to], s.src[b.from:b.to]
	for i := range min(len(x), len(y)) {
		if order := lower(x[i]) - lower(y[i]); order != 0 {
			return order
		}
	}
	return len(x) - len(y)
}

// TagName returns the name of the current tag as written.
func (s *Scanner) TagName() []byte { return s.src[s.nameFrom:s.nameTo] }

// HasAttrs tells whether the current tag has any attribute.
func (s *Scanner) HasAttrs() bool { return s.nattrs > 0 }

// Next moves to the next token. After the start tag of an element that holds
// raw text, the caller passes over that text with RawLength and Skip.
func (s *Scanner) Next() Kind {
	src, i := s.src, s.pos
	s.start = i
	if i >= len(src) {
		return EOF
	}
	if src[i] != '<' || !opensMarkup(src, i) {
		s.pos = textEnd(src, i+1)
		return Text
	}
	switch c := src[i+1]; {
	case isLetter(c):
		return s.tag(i+1, StartTag)
	case c == '/' && isLetter(src[i+2]):
		return s.tag(i+2, EndTag)
	case bytes.HasPrefix(src[i:], []byte("<!--")):
		s.pos = commentEnd(src, i+4)
	default:
		s.pos = min(len(src), find(src, i+2, '>')+1)
	}
	return Comment
}

// opensMarkup tells whether the "<" at i is more than a character of the text.
func opensMarkup(src []byte, i int) bool {
	if i+1 >= len(src) {
		return false
	}
	c := src[i+1]
	return isLetter(c) || c == '/' && i+2 < len(src) || c == '!' || c == '?'
}

func textEnd(src []byte, i int) int {
	for {
		if i = find(src, i, '<'); i == len(src) || opensMarkup(src, i) {
			return i
		}
		i++
	}
}

// commentEnd returns the end of the comment whose text starts at i.
func commentEnd(src []byte, i int) int {
	for end := find(src, i, '>'); end < len(src); end = find(src, end+1, '>') {
		// The dashes of "<!--" count towards "-->" but not towards "--!>".
		if bytes.HasSuffix(src[i-2:end], []byte("--")) || bytes.HasSuffix(src[i:end], []byte("--!")) {
			return end + 1
		}
	}
	return len(src)
}

// tag reads the tag whose name starts at i. A tag that the document ends in is
// no token.
func (s *Scanner) tag(i int, kind Kind) Kind {
	src := s.src
	s.nameFrom = i
	s.Tag, i = readName(src, i, i, endsTagName)
	s.nameTo = i
	s.nattrs, s.SelfClosing = 0, false
	for i < len(src) {
		switch c := src[i]; {
		case c == '>':
			s.pos = i + 1
			return kind
		case c == '/':
			i++
			s.SelfClosing = i < len(src) && src[i] == '>'
		case class[c]&space != 0:
			i++
		default:
			i = s.attribute(i)
		}
	}
	s.pos = len(src)
	return EOF
}

// attribute reads the attribute that starts at i and returns its end.
func (s *Scanner) attribute(i int) int {
	src := s.src
	a := attr{from: i}
	// The first character belongs to the name, even if it is "=".
	a.name, i = readName(src, i, i+1, endsAttrName)
	a.to, i = i, skipSpace(src, i)
	if i < len(src) && src[i] == '=' {
		i = skipSpace(src, i+1)
		if i < len(src) && (src[i] == '"' || src[i] == '\'') {
			a.start, a.end = i+1, find(src, i+1, src[i])
			i = a.end + 1
		} else {
			for a.start = i; i < len(src) && class[src[i]]&endsValue == 0; {
				i++
			}
			a.end = i
		}
	}
	if s.nattrs < maxAttrs {
		s.attrs[s.nattrs] = a
		s.nattrs++
	}
	return i
}

func skipSpace(src []byte, i int) int {
	for i < len(src) && class[src[i]]&space != 0 {
		i++
	}
	return i
}

// find returns the index of the first c from i on, or len(src).
func find(src []byte, i int, c byte) int {
	if n := bytes.IndexByte(src[i:], c); n >= 0 {
		return i + n
	}
	return len(src)
}

func isLetter(c byte) bool { return (c|0x20)-'a' < 26 }
