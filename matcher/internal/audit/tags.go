package audit

import (
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/codetext"
	"github.com/mirrorscope/mirrorscope/internal/base/markup"
	"github.com/mirrorscope/mirrorscope/matcher/internal/result"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// compareTags notes an edit if two tags of one element, or two pieces of code, differ in what no extractor has explained.
func (d *differ) compareTags(a, b *markup.Token) {
	if a.Kind == markup.Code {
		if !d.sameValues(a, a.Values, b.Values) {
			d.noteReplaced([]markup.Token{*a}, []markup.Token{*b})
		}
		return
	}
	if a.Body == "base" && d.isOwnBase(&d.ofB, b) || b.Body == "base" && d.isOwnBase(&d.ofA, a) {
		return
	}
	var keys, names []string
	onlyLink := a.Name() == "a" || a.Name() == "area"
	eachAttribute(a, b, func(name string, ofA, ofB *markup.Attribute) {
		if !d.sameAttribute(a, b, name, ofA, ofB) {
			keys = append(keys, name+"="+editOf(d.keyOf(&d.ofA, ofA), d.keyOf(&d.ofB, ofB)))
			names = append(names, name)
			onlyLink = onlyLink && name == "href" && ofA != nil && ofB != nil && ofA.Text == ofB.Text
		}
	})
	if len(keys) == 0 {
		return
	}
	e := edit{kind: snapshot.KindMarkup, status: result.Changed, key: editKey(append(keys, a.Name())...), shape: strings.Join(append(names, a.Name()), " ")}
	if onlyLink {
		e.kind = snapshot.KindLink
		e.old, e.now = d.hrefOf(&d.ofA, a), d.hrefOf(&d.ofB, b)
	} else {
		e.old, e.now = differingParts(d.format(&d.ofA, *a), d.format(&d.ofB, *b))
	}
	d.found.edits = append(d.found.edits, e)
}

// eachAttribute visits the attributes of two tags by their names. One that a tag lacks is nil.
func eachAttribute(a, b *markup.Token, visit func(name string, ofA, ofB *markup.Attribute)) {
	x, y := slices.Collect(a.Attributes()), slices.Collect(b.Attributes())
	for len(x)+len(y) > 0 {
		switch {
		case len(y) == 0 || len(x) > 0 && x[0].Name < y[0].Name:
			visit(x[0].Name, &x[0], nil)
			x = x[1:]
		case len(x) == 0 || y[0].Name < x[0].Name:
			visit(y[0].Name, nil, &y[0])
			y = y[1:]
		default:
			visit(x[0].Name, &x[0], &y[0])
			x, y = x[1:], y[1:]
		}
	}
}

// sameAttribute tells whether an attribute is no edit: it is the same, or something else accounts for it.
func (d *differ) sameAttribute(tagA, tagB *markup.Token, name string, a, b *markup.Attribute) bool {
	if a == nil || b == nil {
		return a != nil && d.explainsAttribute(&d.ofA, tagA, a) || b != nil && d.explainsAttribute(&d.ofB, tagB, b)
	}
	if d.sameWords(tagA, name, a.Text, b.Text) && d.sameValues(tagA, a.Values, b.Values) {
		return true
	}
	if d.explainsAttribute(&d.ofA, tagA, a) || d.explainsAttribute(&d.ofB, tagB, b) {
		return true
	}
	if len(d.volatileAttributes) > 0 && d.volatileAttributes[placeOf(tagA, name)] {
		d.found.excused++
		return true
	}
	return false
}

// sameWords compares the values of an attribute, apart from their addresses.
func (d *differ) sameWords(tag *markup.Token, name, a, b string) bool {
	switch {
	case a == b:
		return true
	case a == markup.Slot && b == markup.Slot+"#", b == markup.Slot && a == markup.Slot+"#": // an empty fragment, as HTTrack writes for a page's own address
		return true
	case d.changed && codetext.WithoutDigits(a) == codetext.WithoutDigits(b): // new text renumbers ids, and dates the page anew
		return true
	case name == "style":
		a, b = withoutStyleAddresses(a), withoutStyleAddresses(b)
	}
	if withoutIndent(d.steadyForm(a)) == withoutIndent(d.steadyForm(b)) && (name == "style" || strings.HasPrefix(name, "on") || !strings.Contains(a+b, "\n")) {
		return true
	}
	tokens := d.attributeTokens[placeOf(tag, name)]
	return tokens != nil && tokens.Mask(d.own.Neutral(a)) == tokens.Mask(d.own.Neutral(b))
}

// sameValues compares the addresses or the code in the slots of two tokens.
func (d *differ) sameValues(token *markup.Token, ofA, ofB []int32) bool {
	return slices.EqualFunc(ofA, ofB, func(p, q int32) bool {
		x, y := d.ofA.values[p], d.ofB.values[q]
		if d.plainlySame(x, y) {
			return true
		}
		a, b := d.itemOfValue(d.a, x), d.itemOfValue(d.b, y)
		switch {
		case d.sameTarget(a, b):
			return true
		case !d.KeepsPaths && d.mayBeRenamed(a, b):
			d.found.files = append(d.found.files, filePair{a.file, b.file})
			return true
		case d.changed && (a.toPage || b.toPage): // the links of a page whose text has changed are part of that change
			return true
		case token.Name() == "base": // a saving tool empties it, having written every address out
			return a.toPage && b.toPage && (x == snapshot.PageValue(d.ofA.page) || y == snapshot.PageValue(d.ofB.page))
		}
		return false
	})
}

// explainsValue tells whether an extractor has dealt with an address or a piece of code that only one page has.
func (d *differ) explainsValue(doc *document, value int32) bool {
	it, pairs := d.itemOfValue(doc.side, doc.values[value]), d.Pairs
	if doc.side == d.b {
		pairs = d.back
	}
	// Links come and go with their pages, which are listed as such.
	if page, isPage := doc.values[value].Page(); isPage && pairs[page] == graph.None && (d.Probe == nil || doc.side == d.b) {
		return true
	}
	return d.found.explained[it.Text]
}

// explainsAttribute does the same for an attribute.
func (d *differ) explainsAttribute(doc *document, tag *markup.Token, a *markup.Attribute) bool {
	if len(a.Values) > 0 {
		return slices.ContainsFunc(a.Values, func(value int32) bool { return d.explainsValue(doc, value) })
	}
	explained, text := d.found.explained, strings.TrimSpace(a.Text)
	if len(explained) == 0 {
		return false
	}
	switch a.Name {
	case "style", "srcdoc", "ping":
		return explained[text]
	case "hidden":
		return explained[a.Name]
	case "method":
		return explained[a.Name+"="+strings.ToLower(text)]
	case "name", "value":
		var field [2]string
		for other := range tag.Attributes() {
			if i := slices.Index([]string{"name", "value"}, other.Name); i >= 0 {
				field[i] = other.Text
			}
		}
		return explained[field[0]+"="+strings.TrimSpace(field[1])]
	}
	return strings.HasPrefix(a.Name, "on") && explained[a.Name+"="+text]
}

// noteReplaced notes tokens that stand in the place of others. Either list may be empty.
func (d *differ) noteReplaced(a, b []markup.Token) {
	before := len(a) + len(b)
	a, b = d.unexplained(&d.ofA, a), d.unexplained(&d.ofB, b)
	if !slices.ContainsFunc(a, d.counts) && !slices.ContainsFunc(b, d.counts) {
		return
	}
	tagsA, tagsB := slices.DeleteFunc(slices.Clone(a), isText), slices.DeleteFunc(slices.Clone(b), isText)
	switch sameWords, tags := d.readAlike(textOf(a), textOf(b)), len(tagsA)+len(tagsB); {
	case sameWords && tags == 0 && len(a)+len(b) < before: // an element that has been explained cut the text in two
		return
	case !sameWords || tags == 0:
		tagsA, tagsB = a, b
	}
	e := edit{kind: snapshot.KindMarkup, status: result.Changed, key: editKey(d.keyOfTokens(&d.ofA, tagsA), d.keyOfTokens(&d.ofB, tagsB))}
	if shape := shapeOf(tagsA) + "→" + shapeOf(tagsB); shape != "→" {
		e.shape = shape
	}
	if len(tagsA) == 0 {
		e.status = result.Added
	} else if len(tagsB) == 0 {
		e.status = result.Removed
	}
	e.old, e.now = differingParts(d.format(&d.ofA, a...), d.format(&d.ofB, b...))
	d.found.edits = append(d.found.edits, e)
}

// counts tells the tokens that make an edit by themselves. An end tag goes with its start
// tag, wherever that has been reported, and white space goes with the text.
func (d *differ) counts(t markup.Token) bool {
	switch t.Kind {
	case markup.End:
		return len(d.found.explained)+d.found.excused+len(d.found.edits) == 0 && !d.changed
	case markup.Literal:
		return !d.changed
	}
	return true
}

// unexplained returns the tokens without the elements that an extractor has reported as
// added or removed, and without those that come and go in the original.
func (d *differ) unexplained(doc *document, tokens []markup.Token) (left []markup.Token) {
	var dropped []string
	for i := range tokens {
		t := &tokens[i]
		switch {
		case t.Kind == markup.End && len(dropped) > 0 && dropped[len(dropped)-1] == t.Body:
			dropped = dropped[:len(dropped)-1]
		case t.Kind == markup.Code && len(t.Values) > 0 && d.explainsValue(doc, t.Values[0]):
		case t.IsTag() && d.explainsTag(doc, t, tokens[i+1:]):
			if t.Kind == markup.Start {
				dropped = append(dropped, t.Name())
			}
		default:
			left = append(left, *t)
		}
	}
	return left
}

func (d *differ) explainsTag(doc *document, t *markup.Token, following []markup.Token) bool {
	if len(following) > 0 && following[0].Kind == markup.Code && len(following[0].Values) > 0 && d.explainsValue(doc, following[0].Values[0]) {
		return true
	}
	if d.isOwnBase(doc, t) {
		return true
	}
	for a := range t.Attributes() {
		if d.explainsAttribute(doc, t, &a) {
			return true
		}
	}
	if len(d.volatileTags) > 0 && d.volatileTags[markup.Shape(t.Body)] {
		d.found.excused++
		return true
	}
	return false
}

// isOwnBase tells a <base> that only names an address of the site. A saving tool drops or empties
// it, and every address has been resolved through it.
func (d *differ) isOwnBase(doc *document, t *markup.Token) bool {
	return t.Body == "base"+markup.Separator+"href"+markup.Separator+markup.Slot && len(t.Values) > 0 && d.itemOfValue(doc.side, doc.values[t.Values[0]]).path != ""
}

// keyOf returns an attribute's value in the terms of both sites. a may be nil.
func (d *differ) keyOf(doc *document, a *markup.Attribute) string {
	if a == nil {
		return ""
	}
	return "'" + d.steadyForm(markup.Fill(a.Text, a.Values, func(value int32) string { return d.itemOfValue(doc.side, doc.values[value]).key }))
}

func (d *differ) keyOfTokens(doc *document, tokens []markup.Token) string {
	var key strings.Builder
	for i := range tokens {
		key.WriteString(d.keyOf(doc, &markup.Attribute{Text: string(tokens[i].Kind) + tokens[i].Body, Values: tokens[i].Values}))
	}
	return key.String()
}

func (d *differ) hrefOf(doc *document, tag *markup.Token) string {
	for a := range tag.Attributes() {
		if a.Name == "href" {
			return markup.Fill(a.Text, a.Values, func(value int32) string { return d.itemOfValue(doc.side, doc.values[value]).Text })
		}
	}
	return ""
}

// format writes tokens as HTML. An address inside the site is written as the path that it leads to.
func (d *differ) format(doc *document, tokens ...markup.Token) string {
	const longest = 4000
	var out strings.Builder
	for i := 0; i < len(tokens) && out.Len() < longest; i++ {
		t := &tokens[i]
		text := t.Format(func(value int32) string {
			if doc.values[value] == snapshot.PageValue(doc.page) && strings.Contains(t.Body, markup.Slot+"#") {
				return ""
			}
			return d.itemOfValue(doc.side, doc.values[value]).Text
		})
		switch {
		case t.Kind == markup.Literal:
			text = visible(text)
		case t.Kind == markup.Start && i+1 < len(tokens) && tokens[i+1].Spaced: // the space mostly stood before the tag
			text = " " + text
		case t.Spaced && i > 0 && tokens[i-1].Kind == markup.Start:
			text = t.Body
		}
		out.WriteString(text)
	}
	return strings.TrimPrefix(out.String(), " ")
}
