package audit

import (
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/markup"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// undoRewriting takes out of the two pages what an archive or an optimiser has put in.
// Lazy loading is undone only where the other page has none: otherwise it is the author's.
func (d *differ) undoRewriting() {
	d.ofA.dropLeftOut()
	d.ofB.dropLeftOut()
	switch lazyA, lazyB := d.ofA.loadsLazily(), d.ofB.loadsLazily(); {
	case lazyA && !lazyB:
		d.undoLazyLoading(&d.ofA)
	case lazyB && !lazyA:
		d.undoLazyLoading(&d.ofB)
	}
}

// dropLeftOut drops the scripts, styles and frames that the crawl has left out.
func (d *document) dropLeftOut() {
	if !slices.Contains(d.values, snapshot.NoValue) {
		return
	}
	leftOut := func(t *markup.Token) bool { return len(t.Values) > 0 && d.values[t.Values[0]] == snapshot.NoValue }
	tokens := d.Tokens()
	kept := tokens[:0]
	for i := 0; i < len(tokens); i++ {
		t := &tokens[i]
		loads := t.IsTag() && slices.Contains([]string{"script", "style", "link", "iframe"}, t.Name())
		if !loads || !leftOut(t) && (i+1 == len(tokens) || tokens[i+1].Kind != markup.Code || !leftOut(&tokens[i+1])) {
			kept = append(kept, *t)
			continue
		}
		for t.Kind == markup.Start && i+1 < len(tokens) && tokens[i].Kind != markup.End {
			i++
		}
	}
	d.Replace(kept)
}

func (d *document) loadsLazily() bool {
	for before := range strings.SplitSeq(d.pages()[d.page].Markup, markup.Slot) {
		before = strings.TrimSuffix(before, markup.Separator)
		if slices.Contains(markup.LazySources, before[strings.LastIndexByte(before, markup.Separator[0])+1:]) {
			return true
		}
	}
	return false
}

// undoLazyLoading puts each lazy address where a script would, and drops the copy of the tag for browsers without scripts.
func (d *differ) undoLazyLoading(doc *document) {
	tokens := doc.Tokens()
	kept := tokens[:0]
	for i := 0; i < len(tokens); i++ {
		tag, lazy := d.loadedAtOnce(doc, tokens[i])
		kept, d.found.lazy = append(kept, tag), d.found.lazy || lazy
		if rest := tokens[i+1:]; lazy && len(rest) >= 3 && rest[0].Body == "noscript" && rest[1].Name() == tag.Name() &&
			slices.Equal(rest[1].Values, tag.Values) && rest[2].Kind == markup.End {
			i += 3
		}
	}
	doc.Replace(kept)
}

// loadedAtOnce returns a tag as it was before an optimiser made it lazy, and whether one has.
func (d *differ) loadedAtOnce(doc *document, tag markup.Token) (markup.Token, bool) {
	attributes := slices.Collect(tag.Attributes())
	named := func(names ...string) int {
		return slices.IndexFunc(attributes, func(a markup.Attribute) bool { return slices.Contains(names, a.Name) })
	}
	lazy, src := named(markup.LazySources...), named("src")
	if !tag.IsTag() || lazy < 0 || src >= 0 && !d.isPlaceholder(doc, attributes[src]) {
		return tag, false
	}
	attributes[lazy].Name = "src"
	if src >= 0 {
		attributes = slices.Delete(attributes, src, src+1)
	}
	for i := range attributes {
		a := &attributes[i]
		if name := strings.TrimPrefix(strings.TrimPrefix(a.Name, "data-"), "lazy-"); name == "srcset" || name == "sizes" {
			a.Name = name
		} else if a.Name == "class" {
			a.Text = strings.Join(slices.DeleteFunc(strings.Fields(a.Text), func(class string) bool { return strings.Contains(class, "lazy") }), " ")
		}
	}
	slices.SortFunc(attributes, func(x, y markup.Attribute) int { return strings.Compare(x.Name, y.Name) })
	plain := markup.Token{Kind: tag.Kind, Body: tag.Name()}
	for _, a := range attributes {
		if a.Name != "class" || a.Text != "" {
			plain.Body += markup.Separator + a.Name + markup.Separator + a.Text
			plain.Values = append(plain.Values, a.Values...)
		}
	}
	return plain, true
}

// isPlaceholder tells what a lazy loader shows until the real picture or frame comes.
func (d *differ) isPlaceholder(doc *document, src markup.Attribute) bool {
	if len(src.Values) == 0 {
		return false
	}
	text := d.itemOfValue(doc.side, doc.values[src.Values[0]]).Text
	return strings.HasPrefix(text, "about:") || strings.HasPrefix(text, "data:") && !strings.Contains(text, "… with SHA-256")
}
