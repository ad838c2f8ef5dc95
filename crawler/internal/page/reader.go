package page

import (
	"bytes"
	"slices"

	"github.com/mirrorscope/mirrorscope/crawler/internal/tokenizer"
	"github.com/mirrorscope/mirrorscope/internal/base/markup"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A reader makes Docs, one at a time, reusing its buffers. It builds no tree, so
// that broken nesting costs nothing and time is linear in the input.
type reader struct {
	scan        tokenizer.Scanner
	text, aside textBuilder
	outline     []byte
	effects     []byte
	marks       []uint32
	refs        refSet
	markup      recorder
	state
}

// state is what a reader knows about the current document.
type state struct {
	doc *Doc
	// The numbers of open elements of these kinds.
	pre, svg, templates int
	inFallback          bool
	inToolbar           bool
	inAttribute         bool
	titled, based       bool
	link                openLink
	// inForm is set inside a form, and ownForm if that names no host.
	inForm, ownForm bool
	// jumps is set if the options of the open menu are addresses, and mayJump if they may be.
	jumps, mayJump bool
	// unclosed lists the raw text elements that are known to have no end tag.
	unclosed []tokenizer.Name
	signs
}

// read reads a document in UTF-8.
func (r *reader) read(src []byte) *Doc {
	doc := &Doc{Data: isData(src)}
	r.state = state{doc: doc}
	r.text.reset()
	r.refs.reset()
	r.markup.reset(&r.text)
	r.outline, r.marks, r.effects = r.outline[:0], r.marks[:0], r.effects[:0]

	r.tokens(src)
	r.closeAnchor()
	doc.Markup, doc.Values = r.markup.finish()
	r.text.endBlock()
	slices.Sort(r.marks)
	doc.Text, doc.Outline = string(r.text.buf), string(r.outline)
	doc.Marks = append(doc.Marks, slices.Compact(r.marks)...)
	doc.Refs, doc.Weave, doc.Effects = Refs(r.refs.buf), r.refs.weave, Effects(r.effects)
	if doc.Archiver == Wayback {
		doc.withoutWayback()
	}
	if len(doc.Text) <= maxStubText {
		doc.Refresh, doc.Frame = r.refresh, r.frame
	}
	doc.Placeholder = r.placeholder(doc)
	r.scan.Reset(nil)
	return doc
}

func (r *reader) tokens(src []byte) {
	s := &r.scan
	s.Reset(src)
	for {
		switch s.Next() {
		case tokenizer.Text:
			r.textRun(s.Bytes(), true, r.pre > 0)
		case tokenizer.StartTag:
			r.startTag(elements.find(s.Tag))
		case tokenizer.EndTag:
			r.endTag(elements.find(s.Tag))
		case tokenizer.Comment:
			r.comment(s.Bytes())
			if r.recording() {
				r.markup.declaration(s.Bytes())
			}
		case tokenizer.EOF:
			return
		}
	}
}

func (r *reader) shown() bool { return r.templates == 0 && !r.inFallback && !r.inToolbar }

// recording tells whether the markup that is being read is the page's own.
func (r *reader) recording() bool { return !r.inToolbar && !r.inAttribute }

// textRun takes text, whose white space counts if it is preformatted.
func (r *reader) textRun(src []byte, escaped, preformatted bool) {
	switch {
	case !r.shown():
		r.unshownText(src, markup.Literal)
	case preformatted:
		r.markup.preformatted(src, escaped)
	default:
		r.text.write(src, escaped)
		r.markup.lostRunes()
	}
}

// unshownText records text that is no part of the page's.
func (r *reader) unshownText(src []byte, kind markup.Kind) {
	if r.recording() {
		r.markup.unshown(kind, src)
	}
}

func (r *reader) startTag(e *element) {
	if r.scan.HasAttrs() {
		r.tagEffects(e.role)
		if r.unmask(e) {
			return
		}
	}
	if r.recording() {
		r.markup.startTag(&r.scan, e)
		if style := r.scan.Attr(attrStyle); bytes.IndexByte(style, '(') >= 0 {
			r.markup.loads(tokenizer.Unescape(style))
		}
	}
	if r.shown() {
		if e.block {
			r.endBlock(e)
		}
		if e.code != 0 {
			r.outline = append(r.outline, e.code)
			if id := r.scan.Attr(attrID); len(id) > 0 {
				r.mark(id)
				r.noteID(id)
			}
		}
	}
	if code := r.scan.Attr(attrOnClick); len(code) > 0 && r.templates == 0 {
		r.navigation(code)
		r.noteScript(code, false)
	}
	switch e.role {
	case plain, lineBreak, media:
	case anchor, image, frame, plugin, form, button, menu, option, base, meta, headLink:
		r.reference(e.role)
	case preformatted:
		r.pre += r.opened()
		r.scan.Skip(firstLineEnd(r.scan.Rest()))
	case drawing:
		r.svg += r.opened()
	case template:
		// A declared shadow root is the one template that browsers show.
		if r.templates > 0 || !bytes.Contains(r.scan.Bytes(), []byte("shadowroot")) {
			r.templates += r.opened()
		}
	default:
		r.reference(e.role)
		r.rawElement(e.role)
	}
}

// opened is the number of elements that the current start tag leaves open.
func (r *reader) opened() int {
	if r.scan.SelfClosing {
		return 0
	}
	return 1
}

func (r *reader) endTag(e *element) {
	if r.recording() {
		r.markup.endTag(&r.scan, e)
	}
	if e.block && r.shown() {
		r.endBlock(e)
	}
	switch e.role {
	case anchor:
		r.closeAnchor()
	case form:
		r.inForm = false
	case preformatted:
		r.pre = max(0, r.pre-1)
	case drawing:
		r.svg = max(0, r.svg-1)
	case template:
		r.templates = max(0, r.templates-1)
	}
}

func (r *reader) endBlock(e *element) {
	if r.pre > 0 && e.role == lineBreak {
		r.text.space()
	} else {
		r.text.endBlock()
	}
}

// rawElement reads an element whose content is not markup. XHTML's <script/>
// has no content, and neither has a <title> or <iframe> that is never closed:
// a browser would lose the rest of the page to it.
func (r *reader) rawElement(role role) {
	s := &r.scan
	if s.SelfClosing || slices.Contains(r.unclosed, s.Tag) || role == fallback && r.inFallback {
		return
	}
	rest := s.Rest()
	content := rest[:tokenizer.RawLength(rest, s.Tag)]
	if len(content) == len(rest) && role != script && role != style && role != unseen {
		r.unclosed = append(r.unclosed, s.Tag)
		return
	}
	s.Skip(len(content))
	switch role {
	case title:
		kind := markup.Literal
		if !r.titled && r.svg == 0 && r.shown() {
			r.titled, r.doc.Title, kind = true, r.aside.line(content), markup.Title
		}
		r.unshownText(content, kind)
	case textarea, verbatim:
		r.textRun(content[firstLineEnd(content):], role == textarea, true)
		if r.shown() {
			r.doc.Gate |= TakesMessage
		}
	case inlineFrame, unseen:
		r.unshownText(content, markup.Literal)
	case script:
		if len(content) > 0 && !bytes.Contains(s.Attr(attrType), []byte("json")) {
			r.noteScript(content, true)
		}
		r.inlineScript(content)
		r.inlineCode(role, content)
	case style:
		r.inlineCode(role, content)
	case fallback:
		r.noteFallback(content)
		r.referencesIn(content)
		s.Reset(rest[len(content):])
	}
}

// referencesIn reads markup that is not shown in the page itself. It moves the scanner.
func (r *reader) referencesIn(content []byte) {
	unclosed := r.unclosed
	r.inFallback = true
	r.tokens(content)
	r.inFallback, r.unclosed = false, unclosed
}

// reference records what the current start tag refers to.
func (r *reader) reference(role role) {
	if r.templates > 0 {
		return
	}
	s := &r.scan
	switch role {
	case anchor:
		r.openAnchor()
	case image:
		r.image()
	case frame, inlineFrame:
		r.frameSource()
	case plugin:
		r.addOutside(snapshot.Frame, s.Attr(attrSrc), s.Attr(attrData))
	case form:
		r.openForm()
		r.addRef(snapshot.Form, s.Attr(attrAction))
	case button:
		r.field()
		r.addRef(snapshot.Form, s.Attr(attrFormAction))
	case menu:
		r.openMenu()
	case option:
		r.option()
	case script:
		r.scriptSource()
	case base:
		if href := s.Attr(attrHref); href != nil && !r.based {
			r.based, r.doc.Base = true, string(address(href))
		}
	case headLink:
		r.headLink()
	case meta:
		if isRefresh(s) {
			r.metaRefresh(s.Attr(attrContent))
		} else if bytes.EqualFold(s.Attr(attrName), []byte("robots")) {
			r.doc.NoIndex = r.doc.NoIndex || SaysNoIndex(string(s.Attr(attrContent)))
		}
	}
}

func (r *reader) image() {
	if !r.shown() {
		return
	}
	r.doc.Gate |= ShowsPicture
	src := lazySource(&r.scan)
	if len(src) == 0 {
		src = r.scan.Attr(attrSrc)
	}
	r.markFile(src)
}

// frameSource takes a lazy address beside the one in src, so that neither hides the other.
func (r *reader) frameSource() {
	s := &r.scan
	for _, value := range [][]byte{s.Attr(attrSrc), lazySource(s)} {
		if src := address(value); !bytes.HasPrefix(src, []byte("about:")) && !bytes.HasPrefix(src, []byte("data:")) {
			if r.frame == "" && r.shown() {
				r.frame = string(src)
			}
			r.addAddress(Use(snapshot.Frame), src)
		}
	}
	if content := s.Attr(attrSrcDoc); len(content) > 0 && !r.inFallback {
		outer := *s
		r.inAttribute = true
		r.referencesIn(tokenizer.Unescape(content))
		r.inAttribute = false
		*s = outer
	}
}

func (r *reader) scriptSource() {
	s := &r.scan
	src := s.Attr(attrSrc)
	if addedByCDN(src) {
		return
	}
	r.scripted = r.scripted || !bytes.Contains(s.Attr(attrType), []byte("json"))
	r.noteScript(s.Bytes(), len(src) > 0 && !bytes.Contains(src, []byte("//")))
	r.addRef(snapshot.Script, src)
	r.addRef(snapshot.Script, lazySource(s))
	if r.svg > 0 {
		r.addOutside(snapshot.Script, s.Attr(attrHref), s.Attr(attrXLink))
	}
}
