package walk

import (
	"cmp"
	"slices"
	"strings"
	"sync"

	"github.com/mirrorscope/mirrorscope/crawler/internal/inventory"
	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// An effect has its address resolved. The text of a local one is a key, and url is where it leads.
type effect struct {
	snapshot.Effect
	url string
}

// An effectTable keeps once what a site's template repeats on every page.
type effectTable struct {
	mu    sync.Mutex
	known map[effect]*effect
	// charged belongs to commits.
	charged map[*effect]bool
}

func (t *effectTable) intern(effects []effect) []*effect {
	if len(effects) == 0 {
		return nil
	}
	kept := make([]*effect, len(effects))
	t.mu.Lock()
	defer t.mu.Unlock()
	for i, e := range effects {
		if kept[i] = t.known[e]; kept[i] == nil {
			own := e
			own.Text = strings.Clone(e.Text) // or it would keep the whole document's alive
			kept[i], t.known[own] = &own, &own
		}
	}
	return kept
}

// charge returns the size of the large effects that no earlier page had.
func (t *effectTable) charge(effects []*effect) (size int64) {
	const large = 256
	for _, e := range effects {
		if len(e.Text) >= large && !t.charged[e] {
			t.charged[e], size = true, size+int64(len(e.Text))
		}
	}
	return size
}

// resolveEffects adds those of a document to w.resolved. Links that may lead to
// pages wait until that is known.
func (w *worker) resolveEffects(base *urlkey.Base, written page.Effects) {
	for e := range written.All() {
		resolved := effect{Effect: e}
		if e.Form != snapshot.Inline {
			resolved = w.resolveAddress(base, e)
		}
		if resolved.Form != snapshot.Local || e.Kind != snapshot.KindLink || !urlkey.MayBePage(resolved.Text) {
			w.resolved = append(w.resolved, resolved)
		}
	}
}

func (w *worker) resolveAddress(base *urlkey.Base, e snapshot.Effect) effect {
	address, _, _ := strings.Cut(e.Text, "#")
	var plain bool
	var t urlkey.Target
	if w.key, plain = base.AppendPlain(w.key[:0], address); plain {
		t = urlkey.Target{Where: urlkey.Inside, Key: string(w.key)}
	} else if !strings.HasPrefix(address, "data:") {
		t = w.resolve(base, address).Target
	}
	resolved := effect{Effect: w.Site.Effect(e.Kind, e.Text, t)}
	if resolved.Form == snapshot.Local {
		resolved.url = t.URL
	}
	return resolved
}

// A ledger numbers the effects in the order of the pages, and lists the files that they name.
type ledger struct {
	*walker
	files    *inventory.List
	effects  []snapshot.Effect
	numbers  map[snapshot.Effect]int32
	settled  map[effect]int32
	byRecord map[*effect]int32
}

// none is the number of an effect that the snapshot does not have.
const none = -1

// effectsOf returns the numbers of a page's effects.
func (l *ledger) effectsOf(p *found) (numbers []int32) {
	add := func(number int32) {
		// A lazy loader repeats each image for browsers without scripts.
		const near = 32
		if number != none && (l.effects[number].Kind != snapshot.KindImage || !slices.Contains(numbers[max(0, len(numbers)-near):], number)) {
			numbers = append(numbers, number)
		}
	}
	for _, e := range p.effects {
		number, known := l.byRecord[e]
		if !known {
			number = l.number(*e)
			l.byRecord[e] = number
		}
		// A form that names no target sends to its own page, which is what a saving tool writes in.
		if number != none && e.Kind == snapshot.KindForm && e.Form == snapshot.Local && l.effects[number].Text == l.path(p) {
			continue
		}
		add(number)
	}
	for i, n := range p.links {
		if use := p.use(i); n.page.shown() == nil && use.Kind() == snapshot.Link && !use.Ignored() && urlkey.MayBePage(n.key) {
			add(l.number(effect{snapshot.Effect{Kind: snapshot.KindLink, Form: snapshot.Local, Text: n.key}, p.link(i).url}))
		}
	}
	return numbers
}

func (l *ledger) number(written effect) int32 {
	number, known := l.settled[written]
	if known {
		return number
	}
	e, counts := written.Effect, true
	if e.Form == snapshot.Local {
		e.Text, counts = l.pathOf(written)
	}
	if number, known = l.numbers[e]; !counts {
		number = none
	} else if !known {
		number = int32(len(l.effects))
		l.numbers[e], l.effects = number, append(l.effects, e)
	}
	l.settled[written] = number
	return number
}

// pathOf returns the path that a local effect leads to, and notes the file there.
func (l *ledger) pathOf(e effect) (path string, counts bool) {
	key, path := e.Text, pathOf(e.Text)
	n := cmp.Or(l.nodes.find(key), &node{})
	above := strings.HasPrefix(key, "../")
	kind := e.Kind
	switch p := n.page.shown(); {
	case p != nil:
		return l.path(p), e.Kind != snapshot.KindLink
	case l.ignored(key):
		return "", false
	case above && l.Site.Local(), e.Kind == snapshot.KindForm:
		return path, true
	case kind == snapshot.KindScript, kind == snapshot.KindStyle, kind == snapshot.KindImage:
	case n.reason == source.NotHTML, n.reason == source.OffSite, n.reason.Missing() && !urlkey.MayBePage(key),
		n.reason == "" && (urlkey.IsDownload(key) || !above && !urlkey.MayBePage(key)):
		kind = urlkey.KindOf(key)
	default:
		return path, true
	}
	f := l.files.Use(path, cmp.Or(e.url, l.Site.Root()+urlkey.Escape(key)), kind)
	switch size, sized := l.sizes[path]; {
	case n.reason == source.NotFound || n.reason == source.SoftMissing:
		inventory.Take(f, source.Skipped(n.reason, ""))
	case l.redirects[n] != "":
		inventory.Take(f, source.Reply{Skip: source.OffSite, Location: l.redirects[n]})
	case sized:
		inventory.Take(f, source.Reply{Size: size})
	}
	return f.Path, true
}

// takeStock gives a snapshot its inventory, and returns the files that are yet to be read.
func (w *walker) takeStock(s *snapshot.Snapshot) *inventory.List {
	l := &ledger{
		walker: w, files: inventory.NewList(w.trees.drain()),
		numbers: map[snapshot.Effect]int32{}, settled: map[effect]int32{}, byRecord: map[*effect]int32{},
	}
	w.sizes = make(map[string]int64, len(s.Files))
	for _, f := range s.Files {
		w.sizes[f.Path] = f.Size
	}
	s.Inventory = &snapshot.Inventory{
		Pages: make([]snapshot.PageEffects, len(w.pages)), Folders: w.trees.allFolders(), Retakes: w.retakes,
		SetAside: w.trees.acting, KeepsMarkup: true, HasSitemap: w.hasSitemap,
	}
	for i, p := range w.pages {
		s.Inventory.Pages[i] = snapshot.PageEffects{Effects: l.effectsOf(p), Weave: p.doc.Weave, Digest: p.doc.Digest, Headers: p.headers, Garbled: p.doc.Garbled}
		if p.doc.SetAside {
			s.Inventory.SetAside++
		}
	}
	for i, p := range w.pages {
		s.Inventory.Pages[i].Values = l.valuesOf(p)
	}
	s.Inventory.Effects = l.effects
	return l.files
}
