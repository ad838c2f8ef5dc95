package walk

import (
	"math"
	"slices"

	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Until the walk ends, a value of a page's markup is the position of one of its links, one
// of these, or the complement of a position in its other values.
const (
	itself  snapshot.Value = math.MaxInt32
	leftOut                = snapshot.NoValue
)

// resolveValues resolves what the slots of a page's markup name. Most are its links,
// which have been resolved already, and which come in nearly the same order.
func (w *worker) resolveValues(p *located, base *urlkey.Base, doc *page.Doc) {
	const reach = 4
	w.values, w.resolved = w.values[:0], w.resolved[:0]
	next := 0
	for e := range doc.Values.All() {
		value := snapshot.Value(^len(w.resolved))
		ahead := -1
		if e.Kind == snapshot.KindLink {
			ahead = slices.Index(w.written[next:min(next+reach, len(w.written))], e.Text)
		}
		switch {
		case e.Form == page.LeftOut:
			value = leftOut
		case e.Form == snapshot.Inline:
			w.resolved = append(w.resolved, effect{Effect: e})
		case e.Text == "" && doc.Base == "":
			value = itself
		case ahead >= 0:
			value, next = snapshot.Value(next+ahead), next+ahead+1
		default:
			w.resolved = append(w.resolved, w.resolveAddress(base, e))
		}
		w.values = append(w.values, value)
	}
	p.values, p.otherValues = slices.Clone(w.values), w.effects.intern(w.resolved)
}

// valuesOf returns a page's values as a snapshot has them, in the memory that they had.
func (l *ledger) valuesOf(p *found) []snapshot.Value {
	for i, value := range p.values {
		switch {
		case value == leftOut:
		case value == itself:
			p.values[i] = snapshot.PageValue(p.index)
		case value < 0:
			p.values[i] = l.value(*p.otherValues[^value])
		case p.links[value].page.shown() != nil:
			p.values[i] = snapshot.PageValue(p.links[value].page.shown().index)
		default:
			to := p.link(int(value))
			p.values[i] = l.value(effect{snapshot.Effect{Kind: snapshot.KindLink, Form: snapshot.Local, Text: to.node.key}, to.url})
		}
	}
	return p.values
}

func (l *ledger) value(e effect) snapshot.Value {
	if e.Form == snapshot.Local {
		if n := l.nodes.find(e.Text); n != nil && n.page.shown() != nil {
			return snapshot.PageValue(n.page.shown().index)
		}
	}
	if number := l.number(e); number != none {
		return snapshot.Value(number)
	}
	return snapshot.NoValue
}
