package page

import (
	"bytes"
	"hash/maphash"

	"github.com/mirrorscope/mirrorscope/crawler/internal/tokenizer"
	"github.com/mirrorscope/mirrorscope/internal/base/markup"
)

// The recorder writes the tags that HTML lets an author omit, so that a page reads the
// same with and without them. Where tags are nested wrongly it records them as they
// stand: that may tell two equal trees apart, but takes no two different ones for equal.

// voids have no end tag, and implicit elements are in every document.
const (
	voids    = "area base basefont bgsound br col embed frame hr img input keygen link meta param source track wbr"
	implicit = "html head body"
)

const tableParts = " td th tr tbody thead tfoot"

// optionalEnds lists the elements whose end tag may be omitted, with the start tags that then end them.
var optionalEnds = []struct{ elements, endedBy string }{
	{"p", `address article aside blockquote center dd details dialog dir div dl dt fieldset figcaption figure footer form
		h1 h2 h3 h4 h5 h6 header hgroup hr li listing main menu nav ol p pre search section summary table ul xmp` + tableParts},
	{"li", "li" + tableParts},
	{"dd dt", "dd dt" + tableParts},
	{"option", "option optgroup"},
	{"optgroup", "optgroup"},
	{"rt rp", "rt rp"},
	{"td th caption colgroup", tableParts},
	{"tr", "tr tbody thead tfoot"},
	{"tbody thead tfoot", "tbody thead tfoot"},
}

// nesting is how an element begins and ends.
type nesting struct {
	void, implicit bool
	// group is its bit for its entry in optionalEnds, and ends has those that its start tag ends.
	group, ends uint16
}

// An openElement has had its start tag.
type openElement struct {
	id    uint64
	group uint16
	// foreign is set inside SVG and MathML, and unrecorded if its tags are a CDN's.
	foreign, unrecorded bool
}

var (
	tagP, tagBR, tagMath       = tokenizer.NameOf("p"), tokenizer.NameOf("br"), tokenizer.NameOf("math")
	tagTable, tagTBody, tagRow = tokenizer.NameOf("table"), tokenizer.NameOf("tbody"), tokenizer.NameOf("tr")
	tagSelect, tagRuby         = tokenizer.NameOf("select"), tokenizer.NameOf("ruby")
)

// idOf tells the current tag's element from others.
func idOf(s *tokenizer.Scanner) uint64 {
	if s.Tag != 0 {
		return uint64(s.Tag)
	}
	return maphash.Bytes(refSeed, bytes.ToLower(s.TagName())) | 1<<63
}

func (m *recorder) innermost() openElement {
	if len(m.open) == 0 {
		return openElement{}
	}
	return m.open[len(m.open)-1]
}

func (m *recorder) closeInnermost() {
	if !m.innermost().unrecorded {
		m.out.Close()
	}
	m.open = m.open[:len(m.open)-1]
}

func (m *recorder) startTag(s *tokenizer.Scanner, e *element) {
	if e.implicit && !s.HasAttrs() || e.role == meta && onlyNamesCharset(s) {
		return
	}
	m.flushText()
	for m.innermost().group&e.ends != 0 {
		m.closeInnermost()
	}
	if s.Tag == tagRow && m.innermost().id == uint64(tagTable) {
		m.write(markup.Start, []byte("tbody"))
		m.open = append(m.open, openElement{id: uint64(tagTBody), group: elements.find(tagTBody).group})
	}
	if e.void || e.implicit {
		m.tag(s, e, markup.Void)
		return
	}
	opened := openElement{id: idOf(s), group: e.group, foreign: m.innermost().foreign || e.role == drawing || s.Tag == tagMath}
	if opened.unrecorded = e.role == script && addedByCDN(s.Attr(attrSrc)); !opened.unrecorded {
		m.tag(s, e, markup.Start)
	}
	m.open = append(m.open, opened)
	if s.SelfClosing && opened.foreign {
		m.closeInnermost()
	}
}

// maskTag takes the start tag of an element that stands for an e-mail address. It is
// a CDN's if it has no other attributes than that would give it.
func (m *recorder) maskTag(s *tokenizer.Scanner, e *element) {
	n, _ := s.Attrs()
	if addedByCDN(s.Attr(attrHref)) {
		n--
	}
	if string(s.Attr(attrClass)) == "__cf_email__" {
		n--
	}
	if n > 1 || e.role != anchor && s.Tag != tagSpan {
		m.startTag(s, e)
		return
	}
	m.open = append(m.open, openElement{id: idOf(s), unrecorded: true})
}

var tagSpan = tokenizer.NameOf("span")

func (m *recorder) endTag(s *tokenizer.Scanner, e *element) {
	id := idOf(s)
	if top := m.innermost(); top.id == id && top.unrecorded {
		m.closeInnermost()
		return
	}
	if e.implicit || e.void && s.Tag != tagBR {
		return
	}
	if e.role == preformatted || e.role == textarea || e.role == verbatim {
		m.flushSpace("")
	}
	m.flushText()
	inner, optional := m.openInside(id)
	switch {
	case inner == 0, inner > 0 && optional && (e.block || s.Tag == tagSelect || s.Tag == tagRuby):
		for range inner + 1 {
			m.closeInnermost()
		}
	case s.Tag == tagBR:
		m.write(markup.Void, []byte("br"))
	case s.Tag == tagP && inner < 0:
		m.write(markup.Start, []byte("p"))
		m.out.Close()
	default:
		m.write(markup.End, bytes.ToLower(s.TagName()))
		if inner > 0 && e.block {
			m.abandon(inner + 1)
		}
	}
}

// openInside counts the open elements inside the innermost one with an id, or returns
// -1 if there is none. optional tells whether all of them may do without an end tag.
func (m *recorder) openInside(id uint64) (inner int, optional bool) {
	const deepest = 64 // which keeps the time linear
	optional = true
	for ; inner < min(len(m.open), deepest); inner++ {
		e := m.open[len(m.open)-1-inner]
		if e.id == id {
			return inner, optional
		}
		optional = optional && e.group != 0
	}
	return -1, false
}

func (m *recorder) abandon(n int) {
	recorded := 0
	for _, e := range m.open[len(m.open)-n:] {
		if !e.unrecorded {
			recorded++
		}
	}
	m.out.Abandon(recorded)
	m.open = m.open[:len(m.open)-n]
}
