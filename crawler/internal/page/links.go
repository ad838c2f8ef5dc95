package page

import (
	"bytes"
	"regexp"
	"sync"

	"github.com/mirrorscope/mirrorscope/crawler/internal/action"
	"github.com/mirrorscope/mirrorscope/crawler/internal/tokenizer"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// An openLink is an <a> whose label is still being read.
type openLink struct {
	address []byte
	use     Use
	// start is where its label begins in the text, and hint is its title.
	start int
	hint  []byte
}

// openAnchor reads the start tag of a link.
func (r *reader) openAnchor() {
	s := &r.scan
	r.closeAnchor()
	if name := s.Attr(attrName); len(name) > 0 && r.shown() {
		r.mark(name)
	}
	href := s.Attr(attrHref)
	if len(href) > 0 && href[0]|0x20 == 'j' && hasPrefixFold(href, "javascript:") {
		r.navigation(href)
		return
	}
	r.link = openLink{address: address(href), use: Use(snapshot.Link), start: len(r.text.buf)}
	r.refs.follow(href, r.link.address)
	if rel := s.Attr(attrRel); len(rel) >= len("nofollow") && containsFold(rel, "nofollow") {
		r.link.use |= noFollow
	}
	if confirms(s) {
		r.link.use |= confirmed
	}
	if r.link.hint = s.Attr(attrTitle); r.link.hint == nil {
		r.link.hint = s.Attr(attrLabel)
	}
}

// confirms tells a link that a script sends by another method, or only after asking.
func confirms(s *tokenizer.Scanner) bool {
	if bytes.Contains(s.Attr(attrOnClick), []byte("confirm(")) {
		return true
	}
	method := s.LongAttr("data-method", "data-turbo-method")
	return len(method) > 0 && !bytes.EqualFold(method, []byte("get")) || s.LongAttr("data-confirm", "data-turbo-confirm") != nil
}

// closeAnchor records the open link, if there is one, with what its label says.
func (r *reader) closeAnchor() {
	l := &r.link
	if len(l.address) == 0 {
		return
	}
	label := r.text.buf[min(l.start, len(r.text.buf)):]
	if len(label) == 0 {
		label = l.hint
	}
	// A static page does not act, and most links of large sites lead to one.
	if !bytes.HasSuffix(l.address, []byte(".html")) || action.Named(pageName(l.address)) != action.None {
		l.use |= labelled(label)
	}
	r.addAddress(l.use, l.address)
	l.address = nil
}

// pageName returns the name of a file that ends in ".html", if it may be that of a sign-out.
func pageName(address []byte) []byte {
	name := address[:len(address)-len(".html")]
	if !bytes.HasSuffix(name, []byte("out")) && !bytes.HasSuffix(name, []byte("off")) {
		return nil
	}
	return name[bytes.LastIndexByte(name, '/')+1:]
}

func labelled(label []byte) Use {
	const titleWords = 3
	switch kind := action.Named(label); {
	case kind != action.None:
		return Use(kind) << labelShift
	case bytes.Count(bytes.TrimSpace(label[:min(len(label), 80)]), []byte(" ")) >= titleWords-1:
		return titled
	}
	return 0
}

var navigationPattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`\b(?:location(?:\.href)?\s*=|location\.(?:assign|replace)\(|window\.open\()\s*(?:'([^'\\]+)'|"([^"\\]+)")\s*(?:[;,)}]|$)`)
})

// navigation records where an event handler sends its reader, if it says so plainly.
func (r *reader) navigation(code []byte) {
	if !bytes.Contains(code, []byte("location")) && !bytes.Contains(code, []byte("open(")) {
		return
	}
	use := Use(snapshot.Link)
	if bytes.Contains(code, []byte("confirm(")) {
		use |= confirmed
	}
	if m := navigationPattern().FindSubmatch(tokenizer.Unescape(code)); m != nil {
		r.addAddress(use, address(append(m[1][:len(m[1]):len(m[1])], m[2]...)))
	}
}

var jumpPattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?:location(?:\.href)?\s*=|location\.(?:assign|replace)\(|open\()\s*[\w.\[\]]+\.value\s*(?:[;,)}]|$)`)
})

var pagePattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)^(?:https?://|\.{0,2}/|\?\w+=)\S*$|^[^\s?]+\.(?:s?html?|php|aspx?|jsp)(?:[?#]\S*)?$`)
})

// openMenu notes how the options of a <select> are used: as addresses for sure, as
// addresses if they look like such, or as values that its form sends.
func (r *reader) openMenu() {
	handler := r.scan.Attr(attrOnChange)
	r.jumps = len(handler) > 0 && jumpPattern().Match(handler)
	r.mayJump = len(handler) > 0 || !r.inForm || r.scan.Attr(attrName) == nil
}

func (r *reader) option() {
	if value := r.scan.Attr(attrValue); len(value) > 0 && (r.jumps || r.mayJump && pagePattern().Match(value)) {
		r.addRef(snapshot.Link, value)
	}
}

// headLink reads a <link>.
func (r *reader) headLink() {
	// A page and its translations name the same alternatives.
	if href := r.scan.Attr(attrHref); len(href) > 0 && r.scan.Attr(attrHrefLang) != nil {
		r.mark(href)
	}
	if r.doc.Canonical == "" && bytes.EqualFold(bytes.TrimSpace(r.scan.Attr(attrRel)), []byte("canonical")) {
		r.doc.Canonical = string(address(r.scan.Attr(attrHref)))
	}
}

func hasPrefixFold(b []byte, prefix string) bool {
	return len(b) >= len(prefix) && bytes.EqualFold(b[:len(prefix)], []byte(prefix))
}

func containsFold(b []byte, part string) bool {
	return bytes.Contains(b, []byte(part)) || bytes.Contains(bytes.ToLower(b), []byte(part))
}
