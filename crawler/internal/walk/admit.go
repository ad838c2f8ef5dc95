package walk

import (
	"context"
	"fmt"
	"slices"

	"github.com/mirrorscope/mirrorscope/crawler/internal/action"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
)

// A withheld link is not asked for, unless something later speaks for it.
type withheld struct {
	link
	reason source.Reason
	detail string
	// sure is set if no other link to it can.
	sure bool
}

func (w *walker) withhold(l link, reason source.Reason, detail string, sure bool) {
	if l.node.withheld == nil {
		l.node.withheld = new(withheld)
		w.withheld = append(w.withheld, l.node.withheld)
	}
	*l.node.withheld = withheld{l, reason, detail, sure}
}

// admitLinks decides about each new link of a page: to ask for it, to hold it
// as a suspected view, or to leave it alone.
func (w *walker) admitLinks(ctx context.Context, p *found) {
	var fresh []int
	for i, n := range p.links {
		if !n.queued && !n.settled() {
			fresh = append(fresh, i)
		}
	}
	if len(fresh) > 0 {
		describe := w.describeLinks(p)
		// Those that act go first: an icon beside "Log out" must not get it requested.
		fresh = slices.DeleteFunc(fresh, func(i int) bool { return w.withholdAction(p.link(i), describe(i)) })
		for _, i := range fresh {
			w.admit(ctx, p.link(i), p, describe(i).NoFollow)
		}
	}
	for _, d := range p.above {
		w.skips.addOnce(d.Key, func() string { return w.Site.Display(d.URL) }, source.OutsideRoot)
	}
}

// describeLinks returns what is known of a page's links. What the page puts on
// all of them says nothing about one.
func (w *walker) describeLinks(p *found) func(i int) action.Link {
	followed, tokens := false, 0
	for i, n := range p.links {
		followed = followed || !p.use(i).NoFollow()
		if action.HasToken(n.key) {
			tokens++
		}
	}
	return func(i int) action.Link {
		l := p.use(i).Link()
		l.Key, l.NoFollow, l.Tokened, l.SignedIn = p.links[i].key, l.NoFollow && followed, 4*tokens > 3*len(p.links), w.SignedIn
		return l
	}
}

func (w *walker) withholdAction(l link, described action.Link) bool {
	if w.ReadActions || urlkey.IsDownload(l.node.key) {
		return false
	}
	kind, sure := described.Kind()
	if kind != action.None && (l.node.withheld == nil || !l.node.withheld.sure) {
		w.withhold(l, source.Action, kind.String(), sure)
	}
	return kind != action.None
}

func (w *walker) admit(ctx context.Context, l link, from *found, noFollow bool) {
	switch n, depth := l.node, from.depth+1; {
	case n.queued || n.settled() || n.withheld != nil && n.withheld.sure:
	case w.Steer != nil:
		n.withheld = nil
	case n.suspect != nil:
		n.suspect.linkedFrom(from)
	case depth > w.MaxDepth && w.namesake(n) == nil && !urlkey.IsDownload(n.key):
		w.withhold(l, source.MaxDepth, fmt.Sprintf("more than %d links from the front page", w.MaxDepth), false)
	case len(w.queue)/maxQueuePerPage >= w.MaxPages && len(w.queue) >= minQueue:
		w.pass(l, source.MaxPages, "too many URLs are waiting")
	case w.Served && w.endless(ctx, from.key, n.key, depth):
		w.pass(l, source.Trap, "a series of pages without end")
	default:
		if n.withheld = nil; !w.suspect(l, from, noFollow) {
			w.enqueue(l, depth).from = from
		}
	}
}

// redirectActs tells whether following a redirect would act on the site.
func (w *walker) redirectActs(key string) (detail string, acts bool) {
	kind, _ := action.Link{Key: key, SignedIn: w.SignedIn, Tokened: true}.Kind()
	return kind.String(), kind != action.None && !w.ReadActions
}

// switched tells whether a URL that was read turned out to switch a setting: it
// gives the visitor a cookie that the front page did not, and either names the
// setting or only sends the visitor back.
func (w *walker) switched(j *job) bool {
	v := j.visit
	if w.ReadActions || j.from == nil || len(v.cookies) == 0 || v.wentRound {
		return false
	}
	sentBack := len(v.chain) > 1 && v.last().page != nil && urlkey.Family(j.node.key) != urlkey.Family(v.last().key)
	named := action.Switches(j.node.key) && (j.suspect == nil || j.suspect.relation.HasSubject && j.suspect.relation.Added == 1 || len(v.chain) > 1)
	for _, cookie := range v.cookies {
		value, had := w.frontCookies[cookie.Name]
		if !had && sentBack || named && value != cookie.Value && action.Sets(j.node.key, cookie.Value) {
			return true
		}
	}
	return false
}

// passWithheld settles the links that nothing has spoken for.
func (w *walker) passWithheld() {
	for _, h := range w.withheld {
		if h.node.withheld == h && !h.node.queued && !h.node.settled() {
			w.pass(h.link, h.reason, h.detail)
		}
	}
}

// pass settles a node without reading it.
func (w *walker) pass(l link, reason source.Reason, detail string) {
	l.node.reason = reason
	w.skips.add(w.Site.Display(w.urlOf(l)), reason, detail)
	w.log.note(l.node, false)
}
