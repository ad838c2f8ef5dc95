package walk

import (
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/internal/base/codetext"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A located page is a document with its references resolved.
type located struct {
	// doc keeps its references as written only if a later crawl can use them.
	doc        page.Doc
	key, url   string
	validators source.Validators
	// links are followed; named are the scripts and forms inside the site.
	links, named []*node
	// uses has the use of each link, unless all are plain.
	uses []page.Use
	// spelled holds the URLs of those links that are not plain.
	spelled map[*node]string
	above   []*destination
	outside []snapshot.Ref
	effects []*effect
	// values are those of its markup. otherValues has the ones that are not among its links.
	values      []snapshot.Value
	otherValues []*effect
	headers     snapshot.Headers
	// soft is set if this is what the site shows for a missing page.
	soft bool
}

// A resolver remembers the references that took a full parse, since a site's
// template repeats them on every page.
type resolver struct {
	known    map[reference]*destination
	key      []byte
	links    []*node
	uses     []page.Use
	resolved []effect
	// written holds the addresses of links as the page has them.
	written []string
	values  []snapshot.Value
}

func (p *located) link(i int) link { return link{p.links[i], p.spelled[p.links[i]]} }

func (p *located) use(i int) page.Use {
	if p.uses == nil {
		return 0
	}
	return p.uses[i]
}

// A reference is an address with as much of its base as matters to it.
type reference struct{ base, address string }

type destination struct {
	urlkey.Target
	node *node
	name string
}

const maxKnownReferences = 1 << 14

func (w *worker) locate(n *node, a answer) *located {
	p := &located{doc: *a.doc, key: w.originalKey(n.key, a.doc), url: a.url, validators: a.validators, headers: a.headers}
	if a.validators == (source.Validators{}) {
		p.doc.Refs, p.doc.Effects, p.doc.Values = "", "", ""
	} else {
		p.doc.Effects, p.doc.Values = withoutCode(a.doc.Effects), withoutCode(a.doc.Values)
	}
	base := w.Site.Base(a.url, a.doc.Base)
	w.resolved = w.resolved[:0]
	w.resolveEffects(&base, a.doc.Effects)
	p.doc.NoIndex = p.doc.NoIndex || source.NoIndex(a.headers)
	w.links, w.uses, w.written = w.links[:0], w.uses[:0], w.written[:0]
	var outside map[snapshot.Ref]bool
	for use, address := range a.doc.Refs.All() {
		var plain bool
		if w.key, plain = base.AppendPlain(w.key[:0], address); plain {
			w.refer(p, use, address, link{node: w.nodes.get(w.key)})
			continue
		}
		switch d := w.resolve(&base, address); {
		case d.Where == urlkey.Inside:
			w.refer(p, use, address, link{d.node, d.URL})
		case use.Ignored():
		case d.Where == urlkey.Above:
			if p.above = append(p.above, d); use.Kind() == snapshot.Link && urlkey.MayBePage(d.Key) {
				w.resolved = append(w.resolved, effect{Effect: snapshot.Effect{Kind: snapshot.KindLink, Form: snapshot.Local, Text: d.Key}})
			}
		case d.Where == urlkey.Outside:
			if outside == nil {
				outside = map[snapshot.Ref]bool{}
			}
			if ref := (snapshot.Ref{Kind: use.Kind(), Host: d.Host, Path: d.name}); !outside[ref] {
				outside[ref], p.outside = true, append(p.outside, ref)
			}
		}
	}
	p.links, p.effects = slices.Clone(w.links), w.effects.intern(w.resolved)
	if slices.ContainsFunc(w.uses, func(use page.Use) bool { return use != 0 }) {
		p.uses = slices.Clone(w.uses)
	}
	w.resolveValues(p, &base, a.doc)
	clear(w.written)
	return p
}

func (w *worker) refer(p *located, use page.Use, address string, l link) {
	if !use.Followed() {
		if !use.Ignored() {
			p.named = append(p.named, l.node)
		}
		return
	}
	w.links, w.uses, w.written = append(w.links, l.node), append(w.uses, use), append(w.written, address)
	if l.url != "" && p.spelled[l.node] == "" {
		if p.spelled == nil {
			p.spelled = map[*node]string{}
		}
		p.spelled[l.node] = l.url
	}
}

func (w *worker) resolve(base *urlkey.Base, address string) *destination {
	ref := reference{base.Folder(), address}
	if hasHost(address, "https://") || hasHost(address, "http://") {
		ref.base = ""
	}
	if d := w.known[ref]; d != nil {
		return d
	}
	// The copies keep the document's text from staying alive.
	ref = reference{strings.Clone(ref.base), strings.Clone(address)}
	d := &destination{Target: base.Resolve(ref.address)}
	if d.Where == urlkey.Inside {
		d.node = w.nodes.get([]byte(d.Key))
	} else {
		d.name = urlkey.Name(d.Key)
	}
	if w.known == nil || len(w.known) >= maxKnownReferences {
		w.known = map[reference]*destination{}
	}
	if ref.base == "" || !strings.ContainsAny(address, "?:") {
		w.known[ref] = d // the others may depend on more than the base's folder
	}
	return d
}

func hasHost(address, scheme string) bool {
	rest, ok := strings.CutPrefix(address, scheme)
	return ok && rest != "" && !strings.ContainsAny(rest[:1], `/\?`)
}

// agrees tells whether two pages of one family are the same page.
func (p *located) agrees(o *located) bool {
	if !p.doc.SameContent(&o.doc) {
		// A clock in the page must not make two of "/" and "/index.html".
		if strings.Contains(p.key+o.key, "?") || !strings.EqualFold(urlkey.Stem(p.key), urlkey.Stem(o.key)) || p.doc.Outline != o.doc.Outline ||
			codetext.WithoutDigits(p.doc.Title+p.doc.Text) != codetext.WithoutDigits(o.doc.Title+o.doc.Text) {
			return false
		}
	}
	alike := func(x, y *node) bool { return x == y || strings.EqualFold(x.key, y.key) }
	return slices.EqualFunc(p.linksElsewhere(), o.linksElsewhere(), alike) && slices.Equal(p.outside, o.outside)
}

func (p *located) linksElsewhere() []*node {
	family := urlkey.Family(p.key)
	return slices.DeleteFunc(slices.Clone(p.links), func(n *node) bool { return urlkey.Family(n.key) == family })
}
