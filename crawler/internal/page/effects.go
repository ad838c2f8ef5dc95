package page

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/imports"
	"github.com/mirrorscope/mirrorscope/crawler/internal/tokenizer"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Effects holds what acts on a visitor, in order: a character for the kind, one for
// the form, the text and a zero byte. An address is as written and has the form
// Remote, wherever it leads. Links that can only lead to pages of the site are left to Refs.
type Effects string

// LeftOut is the form of a value of the markup that is no part of the site.
const LeftOut = snapshot.Remote + 1

// All yields the effects.
func (e Effects) All() iter.Seq[snapshot.Effect] {
	return func(yield func(snapshot.Effect) bool) {
		for record := range strings.SplitSeq(string(e), "\x00") {
			if len(record) < 2 || !yield(snapshot.Effect{Kind: snapshot.Kind(record[0] - 'a'), Form: snapshot.EffectForm(record[1] - '0'), Text: record[2:]}) {
				return
			}
		}
	}
}

// Map returns the effects with the texts that change gives them, and without those it drops.
func (e Effects) Map(change func(snapshot.Effect) (text string, keep bool)) Effects {
	var out []byte
	for effect := range e.All() {
		if text, keep := change(effect); keep {
			out = appendEffect(out, effect.Kind, effect.Form, text)
		}
	}
	return Effects(out)
}

func appendEffect[S string | []byte](out []byte, kind snapshot.Kind, form snapshot.EffectForm, text S) []byte {
	return append(append(append(out, 'a'+byte(kind), '0'+byte(form)), text...), 0)
}

func (r *reader) addEffect(kind snapshot.Kind, form snapshot.EffectForm, text []byte) {
	if r.inToolbar {
		return
	}
	r.effects = appendEffect(r.effects, kind, form, withoutZeros(text))
}

func withoutZeros(text []byte) []byte {
	if bytes.IndexByte(text, 0) >= 0 {
		return bytes.ReplaceAll(text, []byte{0}, []byte("\uFFFD"))
	}
	return text
}

// code records an inline script or style, and what it loads.
func (r *reader) code(kind snapshot.Kind, text []byte) {
	if text = bytes.TrimSpace(text); len(text) == 0 {
		return
	}
	r.addEffect(kind, snapshot.Inline, text)
	for loaded, address := range imports.Of(kind, text) {
		r.addEffect(loaded, snapshot.Remote, address)
	}
}

// setting records a named value: a handler's code, or what a field holds.
func (r *reader) setting(kind snapshot.Kind, name, value []byte) {
	r.addEffect(kind, snapshot.Inline, slices.Concat(tokenizer.Unescape(name), []byte("="), bytes.TrimSpace(tokenizer.Unescape(value))))
}

// target records the address in an attribute.
func (r *reader) target(kind snapshot.Kind, value []byte) {
	if len(value) == 0 || value[0] == '#' {
		return
	}
	switch address := cleaned(kind, value); {
	case len(address) == 0, hasPrefixFold(address, "about:"):
	case addedByCDN(address):
		r.doc.SetAside = r.doc.SetAside || kind != snapshot.KindLink
	default:
		r.addEffect(kind, snapshot.Remote, address)
	}
}

// cleaned returns the address in an attribute as a browser reads it. A masked e-mail
// address is unmasked, and a large picture that stands in its address is hashed.
func cleaned(kind snapshot.Kind, value []byte) []byte {
	const longestShown = 256
	address := value
	if slices.ContainsFunc(value, func(c byte) bool { return c <= ' ' || c == '&' }) {
		address = withoutLayout(tokenizer.Unescape(value))
	}
	switch {
	case addedByCDN(address):
		if _, masked, _ := bytes.Cut(address, []byte("#")); len(unmasked(masked)) > 0 {
			return append([]byte("mailto:"), unmasked(masked)...)
		}
	case kind == snapshot.KindImage && len(address) > longestShown && hasPrefixFold(address, "data:"):
		return fmt.Appendf(nil, "%.32s… with SHA-256 %x", address, sha256.Sum256(address))
	}
	return address
}

// plainPage tells the links that need no effect: relative ones, to what is named like a page.
func plainPage(address []byte) bool {
	if bytes.IndexByte(address, ':') >= 0 || len(address) > 1 && isSlash(address[0]) && isSlash(address[1]) {
		return false
	}
	return bytes.HasSuffix(address, []byte(".html")) || bytes.IndexByte(address[bytes.LastIndexByte(address, '/')+1:], '.') < 0
}

func isSlash(c byte) bool { return c == '/' || c == '\\' }

var (
	attrHidden, attrMethod = tokenizer.NameOf("hidden"), tokenizer.NameOf("method")
	attrPing, attrPoster   = tokenizer.NameOf("ping"), tokenizer.NameOf("poster")
	attrSrcSet, attrStyle  = tokenizer.NameOf("srcset"), tokenizer.NameOf("style")
)

// tagEffects records what the attributes of the current start tag do.
func (r *reader) tagEffects(role role) {
	s := &r.scan
	if s.MayAct() {
		r.codeInAttributes()
	}
	switch role {
	case anchor:
		if href := s.Attr(attrHref); !plainPage(address(href)) {
			r.target(snapshot.KindLink, href)
		}
		r.target(snapshot.KindLink, s.Attr(attrXLink))
		r.target(snapshot.KindForm, s.Attr(attrPing))
	case image, media:
		r.pictures()
	case frame, inlineFrame, plugin:
		r.targets(snapshot.KindFrame, s.Attr(attrSrc), lazySource(s), s.Attr(attrData))
		r.code(snapshot.KindFrame, tokenizer.Unescape(s.Attr(attrSrcDoc)))
	case form, button, menu, option, textarea:
		r.formEffects(role)
	case script:
		r.targets(snapshot.KindScript, s.Attr(attrSrc), lazySource(s), s.Attr(attrHref), s.Attr(attrXLink))
	case headLink:
		if kind, loads := loadedBy(s); loads {
			r.target(kind, s.Attr(attrHref))
		}
	case meta:
		if isRefresh(s) {
			r.target(snapshot.KindRedirect, []byte(RefreshTarget(string(tokenizer.Unescape(s.Attr(attrContent))))))
		}
	}
}

func (r *reader) codeInAttributes() {
	s := &r.scan
	for name, value := range s.Handlers() {
		r.setting(snapshot.KindHandler, bytes.ToLower(name), value)
	}
	r.code(snapshot.KindStyle, tokenizer.Unescape(s.Attr(attrStyle)))
	if s.Attr(attrHidden) != nil {
		r.code(snapshot.KindStyle, []byte("hidden"))
	}
}

func (r *reader) targets(kind snapshot.Kind, values ...[]byte) {
	for _, value := range values {
		r.target(kind, value)
	}
}

// loadedBy returns what a <link> makes a browser load.
func loadedBy(s *tokenizer.Scanner) (kind snapshot.Kind, loads bool) {
	rel := bytes.ToLower(s.Attr(attrRel))
	has := func(word string) bool { return bytes.Contains(rel, []byte(word)) }
	switch as := s.Attr(tokenizer.NameOf("as")); {
	case has("stylesheet"), has("preload") && bytes.EqualFold(as, []byte("style")):
		return snapshot.KindStyle, true
	case has("modulepreload"), has("manifest"), has("preload") && bytes.EqualFold(as, []byte("script")):
		return snapshot.KindScript, true
	}
	return snapshot.KindImage, has("icon") || has("preload")
}

// pictures records an image, a sound or a film. What a lazy loader shows until
// the real one comes is left out, and so is its copy for browsers without scripts.
func (r *reader) pictures() {
	s := &r.scan
	src, set := s.Attr(attrSrc), s.Attr(attrSrcSet)
	if lazy := lazySource(s); len(lazy) > 0 {
		if r.target(snapshot.KindImage, lazy); hasPrefixFold(src, "data:") && len(src) < 512 {
			src = nil
		}
	}
	r.targets(snapshot.KindImage, src, s.Attr(attrPoster), s.Attr(attrHref), s.Attr(attrXLink))
	for _, candidates := range [][]byte{set, s.LongAttr("data-srcset", "data-lazy-srcset")} {
		for address := range sourceSet(candidates) {
			r.target(snapshot.KindImage, address)
		}
	}
}

// sourceSet yields the addresses of a srcset, which may have commas in them.
func sourceSet(set []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for {
			if set = bytes.TrimLeft(set, ", \t\r\n"); len(set) == 0 {
				return
			}
			end := bytes.IndexAny(set, " \t\r\n")
			if end < 0 {
				end = len(set)
			}
			address, bare := bytes.CutSuffix(set[:end], []byte(","))
			if set = set[end:]; !bare {
				_, set, _ = bytes.Cut(set, []byte(","))
			}
			if !yield(address) {
				return
			}
		}
	}
}

// formEffects records where a form sends, and what: hidden and prefilled values alike.
func (r *reader) formEffects(role role) {
	s := &r.scan
	r.targets(snapshot.KindForm, s.Attr(attrAction), s.Attr(attrFormAction))
	if method := s.Attr(attrMethod); role == form && len(method) > 0 && !bytes.EqualFold(method, []byte("get")) {
		r.setting(snapshot.KindForm, []byte("method"), bytes.ToLower(method))
	}
	if name, value := s.Attr(attrName), s.Attr(attrValue); role != form && len(name)+len(value) > 0 {
		r.setting(snapshot.KindField, name, value)
	}
	if s.Tag == tagInput {
		r.target(snapshot.KindImage, s.Attr(attrSrc))
	}
}

// inlineCode records the content of a <script> or a <style>.
func (r *reader) inlineCode(role role, content []byte) {
	kind := snapshot.KindScript
	if role == style {
		kind = snapshot.KindStyle
	}
	if r.recording() {
		r.markup.code(kind, content)
	}
	r.code(kind, content)
	if role == script && bytes.EqualFold(r.scan.Attr(attrType), []byte("importmap")) {
		for address := range imports.OfMap(content) {
			r.addEffect(snapshot.KindScript, snapshot.Remote, address)
		}
	}
}
