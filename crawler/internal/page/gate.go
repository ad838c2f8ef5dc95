package page

import (
	"bytes"
	"strings"
)

// A Gate holds the signs that a page may stand in front of a site. They are in
// its markup, so they hold in any language. None is proof: the walk weighs them
// with how the server answers other paths.
type Gate uint8

// The signs of a gate.
const (
	// AsksPassword is set by a password field.
	AsksPassword Gate = 1 << iota
	// AsksChoice is set by a form of the site's own, and AsksText if something is
	// to be typed into one. TakesMessage is set by a field for more than a line.
	AsksChoice
	AsksText
	TakesMessage
	// Puzzles is set by the machinery of a check for robots.
	Puzzles
	// RunsScript is set by a script of the site's own.
	RunsScript
	// ShowsPicture is set by an image.
	ShowsPicture
)

// Has tells whether any of the signs is there.
func (g Gate) Has(signs Gate) bool { return g&signs != 0 }

// Notice tells whether the document is as brief as a notice to its reader is.
func (d *Doc) Notice() bool {
	if len(d.Text) > maxNoticeText {
		return false
	}
	for line := range strings.Lines(d.Text) {
		if len(line) > maxNoticeBlock {
			return false
		}
	}
	return true
}

func (r *reader) openForm() {
	r.inForm = true
	r.ownForm = !bytes.Contains(r.scan.Attr(attrAction), []byte("//"))
}

// field notes an <input> or a <button>.
func (r *reader) field() {
	if !r.shown() {
		return
	}
	switch kind := strings.ToLower(string(r.scan.Attr(attrType))); {
	case kind == "password":
		r.doc.Gate |= AsksPassword
	case !r.inForm || !r.ownForm || kind == "hidden":
	case r.scan.Tag == tagInput && (kind == "" || kind == "text" || kind == "email" || kind == "search" || kind == "tel"):
		r.doc.Gate |= AsksText
	default:
		r.doc.Gate |= AsksChoice
	}
}

// noteScript looks at a script's address and id, or at its code. Whatever their
// language, programmers name these things in English.
func (r *reader) noteScript(code []byte, own bool) {
	if len(r.text.buf) > maxNoticeText {
		return
	}
	if own {
		r.doc.Gate |= RunsScript
	}
	const looked = 4 << 10
	code = code[:min(len(code), looked)]
	has := func(word string) bool { return bytes.Contains(code, []byte(word)) }
	if has("hallenge") && !has("/challenge-platform/scripts/") || has("aptcha") || has("turnstile") || has("document.cookie") && has("location") {
		r.doc.Gate |= Puzzles
	}
}

// SaysNoIndex reads a robots meta tag or header.
func SaysNoIndex(rules string) bool {
	for rule := range strings.FieldsFuncSeq(strings.ToLower(rules), func(r rune) bool { return r == ',' || r == ' ' }) {
		if rule == "noindex" || rule == "none" {
			return true
		}
	}
	return false
}
