package walk

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/action"
	"github.com/mirrorscope/mirrorscope/crawler/internal/listing"
	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Limits on one URL.
const (
	MaxRedirects = 10
	MaxURLLength = 2048
)

// An answer is a source's reply to one request, with its body read.
type answer struct {
	url string
	// doc may come with a reason: it is then the server's error page.
	doc        *page.Doc
	listing    *listing.Listing
	validators source.Validators
	location   string
	reason     source.Reason
	detail     string
	cookies    []*http.Cookie
	headers    snapshot.Headers
}

// onward returns where the answer sends its reader, as written, and the <base>
// that this is relative to.
func (a *answer) onward() (ref, base string) {
	if a.doc != nil && a.reason == "" {
		return a.doc.Refresh, a.doc.Base
	}
	return a.location, ""
}

// ask requests one page.
func (w *walker) ask(ctx context.Context, address string) answer {
	return w.request(ctx, source.Request{URL: address}, w.previous[address])
}

// request is ask in full. known spares the body if the page is still so.
func (w *walker) request(ctx context.Context, req source.Request, known knownPage) answer {
	req.Known = known.validators
	reply := w.get(ctx, req)
	// A server need not repeat its headers with a 304, so only a whole answer shows whether they have changed.
	if reply.Unchanged && known.doc != nil && reply.Headers.Others != known.headers.Others {
		return w.request(ctx, req, knownPage{})
	}
	a := answer{
		url: req.URL, validators: reply.Validators, location: reply.Location, reason: reply.Skip, detail: reply.Detail,
		cookies: reply.Cookies, headers: reply.Headers,
		listing: w.listingIn(ctx, req.URL, reply),
	}
	switch {
	case a.listing != nil:
	case reply.Unchanged && known.doc != nil:
		a.doc, a.validators, a.headers = known.doc(), known.validators, known.headers
	case reply.Unchanged:
		a.reason, a.detail = source.Failed, "HTTP 304 Not Modified, unasked"
	case a.location == "" && a.reason == "" && listing.IsDataAt("", func() []byte { return reply.Body }) && !page.IsHTML(reply.ContentType, func() []byte { return reply.Body }):
		a.reason = source.NotHTML // it only started like a listing
	case a.location == "" && (a.reason == "" || len(reply.Body) > 0):
		var err error
		if a.doc, err = w.Memo.Read(w.Rules, reply.Body, reply.ContentType); err != nil && a.reason == "" {
			a.reason, a.detail = source.Failed, err.Error()
		}
	}
	return a
}

func (w *walker) get(ctx context.Context, req source.Request) source.Reply {
	reply := w.Source.Get(ctx, req)
	if reply.Skip == source.Failed && ctx.Err() != nil {
		return source.Skipped(source.Timeout, outOfTime)
	}
	w.bytes.Add(int64(len(reply.Body)))
	return reply
}

const outOfTime = "the crawl's time was up"

// getData is get for what is not a page, following redirects on the site's host.
func (w *walker) getData(ctx context.Context, address string, want source.Want) source.Reply {
	for range MaxRedirects {
		reply := w.get(ctx, source.Request{URL: address, Want: want})
		if reply.Location == "" {
			return reply
		}
		base := w.Site.Base(address, "")
		t := base.Resolve(reply.Location)
		if t.Where != urlkey.Inside && t.Where != urlkey.Above {
			return source.Skipped(source.OffSite, "")
		}
		address = t.URL
	}
	return source.Skipped(source.Redirects, "")
}

// A reading is what a node turned out to be: a page, a pointer to another node,
// both (a refresh stub), a directory, or none of these, for a reason.
type reading struct {
	url       string
	page      *located
	directory *directory
	next      link
	reason    source.Reason
	detail    string
	// stub is the document that forwards, wherever to, or the error page that HTTrack has saved.
	stub *located
	// leaves is where it redirects to on another host.
	leaves string
	// size is that of a download. It is negative if unknown.
	size int64
	// cookies are those that its answers set.
	cookies []*http.Cookie
}

// A worker reads nodes, with buffers and caches of its own.
type worker struct {
	*walker
	body []byte
	resolver
}

// load returns the reading of a link, and reads it if nobody has.
func (w *worker) load(ctx context.Context, l link) *reading {
	return w.slotOf(l).fill(func() *reading { return w.read(ctx, l, nil) })
}

// read reads a link, and sends the cookies with it.
func (w *worker) read(ctx context.Context, l link, cookies []*http.Cookie) *reading {
	r := &reading{url: w.urlOf(l), size: -1, cookies: cookies}
	if r.reason, r.detail = w.screen(l.node.key, r.url); r.reason == "" {
		w.fetch(ctx, l.node, r)
	}
	// One misspelt link, such as "a//b.html", must not hide the page from the others.
	if plain := w.Site.Root() + l.node.key; r.reason == source.NotFound && r.url == l.url && l.url != plain && urlkey.IsPlain(l.node.key) {
		again := &reading{url: plain, size: -1}
		if w.fetch(ctx, l.node, again); again.page != nil {
			return again
		}
	}
	if r.reason == source.NotHTML && w.Files.Sizes {
		// A page in the file's place is left to the inventory, which knows what it may stand for.
		if reply := w.getData(ctx, r.url, source.Size); reply.Skip == "" && (len(reply.Body) == 0 || !page.IsHTML("", func() []byte { return reply.Body })) {
			r.size = reply.Size
		} else if reply.Skip.Missing() {
			r.reason, r.detail = reply.Skip, reply.Detail
		}
	}
	return r
}

// screen gives the reason not to ask for a URL, if there is one.
func (w *walker) screen(key, address string) (source.Reason, string) {
	switch re := w.pattern(key); {
	case re != nil:
		return source.Ignored, "matches " + re.String()
	case w.elsewhere(key):
		return source.Ignored, "part of the site that it is compared with"
	case len(address) > MaxURLLength:
		return source.LongURL, fmt.Sprintf("more than %d bytes", MaxURLLength)
	case urlkey.IsDownload(key):
		return source.NotHTML, ""
	case w.Served && tooDeep(key):
		return source.Trap, "the path grows ever deeper"
	}
	return "", ""
}

// fetch fills in r. It follows the redirects that only respell the node's URL.
func (w *worker) fetch(ctx context.Context, n *node, r *reading) {
	for range MaxRedirects + 1 {
		// A switch may keep its setting in the session, so it is not given the crawl's.
		req := source.Request{URL: r.url, Buffer: &w.body, Cookies: r.cookies, Anonymous: w.Live && !strings.Contains(n.key, "&") && action.Switches(n.key)}
		a := w.request(ctx, req, w.previous[r.url])
		r.cookies = slices.Concat(a.cookies, r.cookies)
		if a.reason == "" && a.doc != nil && w.savedError(a.doc) {
			a.reason, a.detail = source.NotFound, "an error page that HTTrack saved"
			r.stub = w.locate(n, a)
		}
		if r.reason, r.detail = a.reason, a.detail; a.reason != "" {
			return
		}
		if a.listing != nil {
			r.directory = w.directoryOf(folderOf(n.key), a.listing)
			return
		}
		var t urlkey.Target
		if ref, href := a.onward(); ref != "" {
			base := w.Site.Base(r.url, href)
			t = base.Resolve(ref)
		}
		switch {
		case t.Where == urlkey.Inside && t.Key == n.key && (a.doc == nil || t.URL != r.url):
			r.url = t.URL
			continue
		case t.Where == urlkey.Inside && t.Key != n.key:
			r.next = w.linkTo(t)
		case t.Where == urlkey.Above:
			r.reason, r.detail = source.OutsideRoot, "redirects to "+w.Site.Display(t.URL)
		case t.Where == urlkey.Outside:
			r.reason, r.detail, r.leaves = source.OffSite, "redirects to "+t.URL, t.URL
		case a.doc == nil:
			r.reason, r.detail = source.Refused, notWeb
		}
		if a.doc != nil && r.reason == "" {
			r.page = w.locate(n, a)
			r.page.soft = w.notFound().matches(a.doc, n.key)
		}
		if a.doc != nil && a.doc.Refresh != "" {
			if r.stub = r.page; r.stub == nil {
				r.stub = w.locate(n, a)
			}
		}
		return
	}
	r.reason, r.detail = source.Redirects, tooManyRedirects
}

const notWeb = "redirects to something that is not an http or https URL"

var tooManyRedirects = fmt.Sprintf("more than %d redirects, or a loop", MaxRedirects)

// A visit is the way from a queued node to a page, or to a reason.
type visit struct {
	// chain ends with the node that gave the result.
	chain []*node
	*reading
	// twins are pages on the way that read like the result.
	twins []*located
	// cookies are those that were set on the way, and wentRound tells whether a
	// URL had to be asked for again with them.
	cookies   []*http.Cookie
	wentRound bool
}

func (v *visit) last() *node { return v.chain[len(v.chain)-1] }

func (w *worker) visit(ctx context.Context, l link) *visit {
	v := &visit{chain: []*node{l.node}, reading: w.load(ctx, l)}
	v.cookies = v.reading.cookies
	var stub *visit
	for v.next.node != nil {
		if len(v.chain) > MaxRedirects {
			v.reading = &reading{url: w.urlOf(l), reason: source.Redirects, detail: tooManyRedirects}
			return v
		}
		if v.page != nil && stub == nil {
			stub = &visit{chain: v.chain, reading: v.reading}
		}
		next := v.next
		if detail, acts := w.redirectActs(next.node.key); acts && w.Live && next.node != w.front {
			v.reading = &reading{url: w.urlOf(l), reason: source.Action, detail: detail}
			return v
		}
		// A server may send its reader round once, to set a cookie.
		if v.wentRound = v.wentRound || slices.Contains(v.chain, next.node); v.wentRound {
			v.reading = w.read(ctx, next, v.cookies)
		} else {
			v.reading = w.load(ctx, next)
		}
		if v.chain = append(v.chain, next.node); v.page == nil {
			v.cookies = slices.Concat(v.reading.cookies, v.cookies)
		}
	}
	if stub != nil && (v.reason.Missing() || v.reason == source.NotHTML) {
		return stub // it leads to no page, so it is all there is
	}
	w.dropQuery(ctx, v)
	return v
}

// dropQuery takes a visit on from "a.html?x" to "a.html" if the query changes
// nothing, as on every server of static files.
func (w *worker) dropQuery(ctx context.Context, v *visit) {
	key, _, hasQuery := strings.Cut(v.last().key, "?")
	if v.page == nil || !hasQuery || !urlkey.IsHTML(key) && !urlkey.IsFolder(key) {
		return
	}
	base := w.Site.Base(v.url, "")
	t := base.Resolve("./" + urlkey.Escape(key[strings.LastIndexByte(key, '/')+1:]))
	if t.Where != urlkey.Inside || t.Key != key {
		return
	}
	bare := w.linkTo(t)
	if r := w.load(ctx, bare); r.page != nil && r.next.node == nil && r.page.agrees(v.page) {
		v.chain, v.twins, v.reading = append(v.chain, bare.node), append(v.twins, v.page), r
	}
}
