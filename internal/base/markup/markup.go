// Package markup encodes all the markup of a page in a compact, canonical form.
// The crawler writes it, and the matcher reads it where two pages differ.
//
// The encoding leaves out what a snapshot has anyway. Visible text is only a length,
// which counts off the page's text. An address or a piece of inline code is a slot,
// which names one of the page's values. So a page keeps its encoding when it moves.
//
// The encoding is stored. It is a series of varints, whose two low bits say what the
// rest, n, means:
//
//	0  the next n bytes of the text
//	1  definition number n again
//	2  a new definition of n bytes, which follow: a Kind and a token's Body
//	3  with n = 0, the end tag of the innermost open element; else n elements end without one
//
// A definition is followed, at each use, by a varint for each of its slots: 0 for the
// first value that no slot has named yet, and else 1 more than the value's number.
package markup

import (
	"iter"
	"strings"
)

const (
	opText = iota
	opRepeat
	opDefine
	opClose
	opBits = 2
)

// A Kind is a kind of token.
type Kind byte

// The kinds of token.
const (
	Start   Kind = '<' // a start tag that opens an element
	Void    Kind = '!' // a tag that has no end tag
	End     Kind = '/'
	Code    Kind = 'c' // the content of a script or a style, or an address that a style loads: one slot
	Literal Kind = '"' // characters that the page's text lacks
	Title   Kind = 'T'
	Text    Kind = 't' // a run of the page's text
)

// In the Body of a tag, Separator stands before each attribute's name and value,
// and Slot in place of an address. An HTML parser leaves neither in a document.
const (
	Separator = "\x00"
	Slot      = "\r"
)

// LazySources are the attributes in which an optimiser keeps the address that a script will put into src.
var LazySources = []string{"data-src", "data-cfsrc", "data-lazy-src", "data-original", "data-litespeed-src", "data-rocket-src", "nitro-lazy-src"}

// A Token is a tag or a run of text.
type Token struct {
	Kind Kind
	// Spaced is set if white space stands before a run of text. It is no part of the Body.
	Spaced bool
	// Body is the text, or the element's name followed by its attributes in the order of their names.
	Body string
	// Values holds the number of the page's value for each slot.
	Values []int32
}

// IsTag tells a start tag, whether it has an end tag or not.
func (t *Token) IsTag() bool { return t.Kind == Start || t.Kind == Void }

// Name returns the name of a tag's element.
func (t *Token) Name() string { return nameIn(t.Body) }

func nameIn(body string) string {
	for i := range len(body) {
		if body[i] == Separator[0] {
			return body[:i]
		}
	}
	return body
}

// An Attribute has a value for each slot in its Text.
type Attribute struct {
	Name, Text string
	Values     []int32
}

// Attributes yields those of a tag.
func (t *Token) Attributes() iter.Seq[Attribute] {
	return func(yield func(Attribute) bool) {
		values := t.Values
		for _, rest, more := strings.Cut(t.Body, Separator); more; {
			var a Attribute
			a.Name, rest, _ = strings.Cut(rest, Separator)
			a.Text, rest, more = strings.Cut(rest, Separator)
			n := min(strings.Count(a.Text, Slot), len(values))
			a.Values, values = values[:n], values[n:]
			if !yield(a) {
				return
			}
		}
	}
}

// Shape returns the Body of a tag without the values of its attributes.
func Shape(body string) string {
	t := Token{Body: body}
	shape := t.Name()
	for a := range t.Attributes() {
		shape += " " + a.Name
	}
	return shape
}

// Format writes a token as HTML. value gives the text that stands in a slot.
func (t *Token) Format(value func(int32) string) string {
	switch t.Kind {
	case End:
		return "</" + t.Body + ">"
	case Code:
		return Fill(t.Body, t.Values, value)
	case Start, Void:
		var out strings.Builder
		out.WriteString("<" + t.Name())
		for a := range t.Attributes() {
			out.WriteString(" " + a.Name)
			if text := Fill(a.Text, a.Values, value); text != "" {
				out.WriteString(`="` + strings.ReplaceAll(text, `"`, "&quot;") + `"`)
			}
		}
		return out.String() + ">"
	}
	if t.Spaced {
		return " " + t.Body
	}
	return t.Body
}

// Fill puts the texts of the values into the slots of a text.
func Fill(text string, values []int32, value func(int32) string) string {
	if len(values) == 0 {
		return text
	}
	var out strings.Builder
	for _, v := range values {
		var before string
		before, text, _ = strings.Cut(text, Slot)
		out.WriteString(before)
		out.WriteString(value(v))
	}
	return out.String() + text
}
