package walk

import (
	"context"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/internal/base/codetext"
	"github.com/mirrorscope/mirrorscope/internal/base/lists"
	"github.com/mirrorscope/mirrorscope/internal/base/markup"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// mostTokenReads bounds the requests that look for tokens, and mostSteadyReads
// those in vain for pages with a time of change, which are mostly files.
const mostTokenReads, mostSteadyReads = 12, 2

// findTokens reads again one page for each place at which something looks random:
// a form's token may stand on that page alone. It comes as a new visitor, since a
// token may last as long as the session.
func (w *walker) findTokens(ctx context.Context, pages []*found) {
	me, places := &worker{walker: w}, tokenPlaces{map[snapshot.Effect]bool{}, map[string]bool{}}
	// Of files, only what the last crawl did not show to be steady is worth a request.
	var settled map[snapshot.Effect]bool
	if w.Previous != nil && w.Previous.Inventory != nil && len(w.Previous.Inventory.Retakes) == 0 {
		settled = lists.Set(w.Previous.Inventory.Effects)
	}
	left, steady, varying := mostTokenReads, 0, false
	for _, matters := range likelyTokens {
		for _, p := range pages {
			if left == 0 || ctx.Err() != nil {
				break
			}
			if p.dated() && steady >= mostSteadyReads && !varying {
				continue
			}
			fresh := slices.DeleteFunc(matters(p.located), func(e snapshot.Effect) bool {
				return p.dated() && (settled[e] || settled != nil && e.Kind == snapshot.KindMarkup) || !places.isNew(e)
			})
			if len(fresh) == 0 {
				continue
			}
			left--
			if differs := me.retake(ctx, p); p.dated() {
				steady, varying = steady+1, varying || differs
			}
		}
	}
	// No other rereading covers such pages, and a short number may repeat by chance.
	if varying {
		for _, p := range spread(pages, fewRereads) {
			me.retake(ctx, p)
		}
	}
}

// likelyTokens give the parts of a page to look at, in that order.
var likelyTokens = []func(*located) []snapshot.Effect{
	actingWhere(func(e snapshot.Effect) bool {
		return e.Kind == snapshot.KindField && len(slices.Collect(codetext.Places(e.Text))) > 0
	}),
	actingWhere(func(e snapshot.Effect) bool {
		return e.Form == snapshot.Inline && e.Kind != snapshot.KindStyle && e.Kind != snapshot.KindField
	}),
	actingWhere(func(e snapshot.Effect) bool { return e.Form == snapshot.Inline || strings.Contains(e.Text, "?") }),
	(*located).tags,
}

func actingWhere(test func(snapshot.Effect) bool) func(*located) []snapshot.Effect {
	return func(p *located) []snapshot.Effect {
		return slices.DeleteFunc(p.acting(), func(e snapshot.Effect) bool { return !test(e) })
	}
}

// tags returns a page's start tags, each as the Body of its token.
func (p *located) tags() (tags []snapshot.Effect) {
	var reader markup.Reader
	reader.Read(p.doc.Markup, "", len(p.values))
	for _, t := range reader.Tokens() {
		if t.IsTag() {
			tags = append(tags, snapshot.Effect{Kind: snapshot.KindMarkup, Text: t.Body})
		}
	}
	return tags
}

// tokenPlaces are those at which something looks random, and that a second reading covers.
type tokenPlaces struct {
	seen    map[snapshot.Effect]bool
	covered map[string]bool
}

// isNew reports whether an effect has another such place, which it then counts as covered.
func (t tokenPlaces) isNew(e snapshot.Effect) (found bool) {
	if t.seen[e] {
		return false
	}
	t.seen[e] = true
	const shortest = 6
	if name, value, _ := strings.Cut(e.Text, "="); e.Kind == snapshot.KindField && len(value) >= shortest && !strings.Contains(value, " ") {
		found, t.covered[name] = !t.covered[name], true
	}
	for place := range codetext.Places(e.Text) {
		found, t.covered[place] = found || !t.covered[place], true
	}
	return found
}

// retake reads a page as a new visitor, and reports whether its effects differ.
func (w *worker) retake(ctx context.Context, p *found) bool {
	before := len(w.retakes)
	a := w.request(ctx, source.Request{URL: p.url, Again: true, Anonymous: true, Buffer: &w.body}, knownPage{})
	if a.reason == "" && a.doc != nil && a.doc.Title == p.doc.Title && a.doc.Placeholder == p.doc.Placeholder {
		w.noteRetakes(p.located, w.locate(w.nodes.get([]byte(p.key)), a))
	}
	return len(w.retakes) > before
}

// acting returns a page's effects, with the links that may have a token.
func (p *located) acting() (effects []snapshot.Effect) {
	for _, e := range p.effects {
		effects = append(effects, e.Effect)
	}
	for _, n := range p.links {
		if n.page == nil && strings.Contains(n.key, "?") {
			effects = append(effects, snapshot.Effect{Kind: snapshot.KindLink, Form: snapshot.Local, Text: pathOf(n.key)})
		}
	}
	return effects
}

// noteRetakes keeps the effects and tags in which two readings of a page differ.
func (w *walker) noteRetakes(first, second *located) {
	w.pairRetakes(first.acting(), second.acting(), codetext.Frame)
	if first.doc.Markup != second.doc.Markup {
		w.pairRetakes(first.tags(), second.tags(), markup.Shape)
	}
}

// pairRetakes keeps each beside the one that took its place, which has the same frame.
func (w *walker) pairRetakes(before, after []snapshot.Effect, frame func(string) string) {
	const most = 500
	inBefore, inAfter := lists.Set(before), lists.Set(after)
	before = slices.DeleteFunc(before, func(e snapshot.Effect) bool { return inAfter[e] })
	after = slices.DeleteFunc(after, func(e snapshot.Effect) bool { return inBefore[e] })
	kept := 0
	for _, r := range w.retakes { // so that tags do not crowd out code
		if len(before) > 0 && (r.Kind == snapshot.KindMarkup) == (before[0].Kind == snapshot.KindMarkup) {
			kept++
		}
	}
	if kept+len(before)+len(after) > most {
		before, after = before[:min(len(before), most/50)], after[:min(len(after), most/50)]
	}
	frames := make([]string, len(after))
	for i, e := range after {
		frames[i] = e.Kind.String() + frame(e.Text)
	}
	for _, e := range before {
		retake := snapshot.Retake{Kind: e.Kind, First: e.Text}
		if i := slices.Index(frames, e.Kind.String()+frame(e.Text)); i >= 0 {
			retake.Second, frames[i] = after[i].Text, ""
		}
		w.retakes = append(w.retakes, retake)
	}
	for i, e := range after {
		if frames[i] != "" {
			w.retakes = append(w.retakes, snapshot.Retake{Kind: e.Kind, Second: e.Text})
		}
	}
}
