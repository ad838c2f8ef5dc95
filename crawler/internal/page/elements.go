package page

import (
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/tokenizer"
)

// outlined lists the elements that have a code of their own in an outline: the
// first has otherCode+1, and so on. Outlines are stored, so this list only ever
// grows at its end. All codes are ASCII.
const outlined = `a abbr address area article aside audio b bdi bdo big blockquote br button
	canvas caption center cite code col colgroup dd del details dfn dialog dir div dl dt em embed
	fieldset figcaption figure font footer form frame frameset h1 h2 h3 h4 h5 h6 header hgroup hr
	i iframe img input ins kbd label legend li main map mark math menu nav object ol optgroup
	option p picture pre q rp rt ruby s samp section select small source span strike strong sub
	summary sup svg table td textarea tfoot th thead time tr tt u ul var video wbr acronym`

// otherCode stands for every element that is not listed.
const otherCode = 1

// unoutlined elements have no code, because they belong to the head, or because
// browsers and archivers add them to what the author wrote.
const unoutlined = `html head body title base link meta script style noscript noframes noembed
	template tbody`

// blocks are the elements whose start and end finish a block of text. "text"
// is a label in an SVG drawing.
const blocks = `address article aside blockquote body br button caption center dd details dialog
	dir div dl dt fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 header hgroup hr legend
	li listing main menu nav ol optgroup option p pre search section select summary svg table tbody
	td text textarea tfoot th thead tr ul xmp`

// A role is what the reader does about an element, beyond text and outline.
type role uint8

const (
	plain role = iota
	anchor
	image
	media
	frame
	plugin
	form
	button
	menu
	option
	base
	meta
	headLink
	template
	preformatted
	lineBreak // ends a block, except in preformatted text
	drawing

	inlineFrame
	script
	title
	style
	unseen   // raw text that is not shown
	fallback // markup for browsers without scripts or frames: only its links count
	textarea
	verbatim
)

// raw tells whether the element's content is text even where it looks like tags.
func (r role) raw() bool { return r >= inlineFrame }

var roles = [...]string{
	anchor: "a area", image: "img", frame: "frame", inlineFrame: "iframe", plugin: "embed object",
	form: "form", button: "button input", menu: "select", option: "option", headLink: "link",
	script: "script", base: "base", meta: "meta", title: "title", style: "style", unseen: "noembed",
	fallback: "noscript noframes", textarea: "textarea", verbatim: "xmp", template: "template",
	preformatted: "pre listing", lineBreak: "br div", drawing: "svg", media: "video audio source track image use",
}

type element struct {
	name  tokenizer.Name
	code  byte
	block bool
	role  role
	nesting
}

// elementTable is a hash table whose free slots describe an unknown element.
type elementTable [1024]element

func (t *elementTable) find(name tokenizer.Name) *element {
	for i := uint64(name) * 0x9e3779b97f4a7c15 >> 54; ; i++ {
		if e := &t[i%uint64(len(t))]; e.name == name || e.name == 0 {
			return e
		}
	}
}

var elements = func() *elementTable {
	t := new(elementTable)
	for i := range t {
		t[i].code = otherCode
	}
	each := func(names string, set func(i int, e *element)) {
		for i, name := range strings.Fields(names) {
			e := t.find(tokenizer.NameOf(name))
			e.name = tokenizer.NameOf(name)
			set(i, e)
		}
	}
	each(outlined, func(i int, e *element) { e.code = byte(otherCode + 1 + i) })
	each(unoutlined, func(_ int, e *element) { e.code = 0 })
	each(blocks, func(_ int, e *element) { e.block = true })
	each(voids, func(_ int, e *element) { e.void = true })
	each(implicit, func(_ int, e *element) { e.implicit = true })
	for i, rule := range optionalEnds {
		each(rule.elements, func(_ int, e *element) { e.group = 1 << i })
		each(rule.endedBy, func(_ int, e *element) { e.ends |= 1 << i })
	}
	for r, names := range roles {
		each(names, func(_ int, e *element) { e.role = role(r) })
	}
	return t
}()

var (
	attrAction     = tokenizer.NameOf("action")
	attrCharset    = tokenizer.NameOf("charset")
	attrContent    = tokenizer.NameOf("content")
	attrData       = tokenizer.NameOf("data")
	attrFormAction = tokenizer.NameOf("formaction")
	attrHref       = tokenizer.NameOf("href")
	attrHrefLang   = tokenizer.NameOf("hreflang")
	attrHTTPEquiv  = tokenizer.NameOf("http-equiv")
	attrID         = tokenizer.NameOf("id")
	attrName       = tokenizer.NameOf("name")
	attrSrc        = tokenizer.NameOf("src")
	attrSrcDoc     = tokenizer.NameOf("srcdoc")
	attrXLink      = tokenizer.NameOf("xlink:href")
	attrType       = tokenizer.NameOf("type")
	attrDataCFSrc  = tokenizer.NameOf("data-cfsrc")
	attrDataSrc    = tokenizer.NameOf("data-src")
	attrLabel      = tokenizer.NameOf("aria-label")
	attrOnChange   = tokenizer.NameOf("onchange")
	attrOnClick    = tokenizer.NameOf("onclick")
	attrRel        = tokenizer.NameOf("rel")
	attrTitle      = tokenizer.NameOf("title")
	attrValue      = tokenizer.NameOf("value")

	tagInput = tokenizer.NameOf("input")
)
