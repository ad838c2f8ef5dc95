package render

import (
	"context"
	"mime"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/chromedp/cdproto/fetch"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"

	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
)

// Limits on what pages load.
const (
	MaxRequests = 500 // for one page
	maxCached   = 64 << 20
	mostBlocked = 100
)

// screen answers the requests that need no source, and tells whether this one does.
func (t *tab) screen(ctx context.Context, r *fetch.EventRequestPaused) bool {
	t.requests++
	u, err := urlkey.Parse(r.Request.URL)
	switch r.ResourceType {
	case network.ResourceTypeDocument:
		if t.frame == "" {
			t.frame = r.FrameID
			fulfil(ctx, r, http.StatusOK, t.html, "Content-Type", htmlType)
			return false
		}
		// Frames are crawled as pages, and a script that leaves is a redirect.
		if r.FrameID == t.frame && err == nil && r.Request.Method == http.MethodGet && urlkey.Identity(u) != urlkey.Identity(t.url) {
			t.end(outcome{source.Reply{Location: t.fromBrowser(r.Request.URL)}})
		}
	case network.ResourceTypeImage, network.ResourceTypeMedia, network.ResourceTypeFont, network.ResourceTypePing,
		network.ResourceTypeEventSource, network.ResourceTypePrefetch, network.ResourceTypeManifest, network.ResourceTypeOther:
	default:
		reads := r.Request.Method == http.MethodGet || r.Request.Method == http.MethodPost
		if err == nil && reads && t.requests <= MaxRequests && t.inScope(u, r.ResourceType == network.ResourceTypeScript) {
			return true
		}
	}
	refuse(ctx, r)
	return false
}

func (t *tab) inScope(u *url.URL, isScript bool) bool {
	if !urlkey.Web(u) {
		return false
	}
	if urlkey.SiteHost(u) == urlkey.SiteHost(t.url) || slices.ContainsFunc(t.config.Hosts, func(host string) bool {
		return host == "*" || strings.EqualFold(host, urlkey.RefHost(u)) || strings.EqualFold(host, u.Host)
	}) {
		return true
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if isScript && len(t.blocked) < mostBlocked {
		t.blocked[u.Scheme+"://"+u.Host+"/"] = true
	}
	return false
}

// serve answers a request from the source.
func (t *tab) serve(ctx context.Context, r *fetch.EventRequestPaused) {
	reply := t.load(ctx, r)
	// The scope has been checked, which is stricter than the browser's own rules.
	cors := []string{"Access-Control-Allow-Origin", t.url.Scheme + "://" + t.url.Host, "Access-Control-Allow-Credentials", "true"}
	what := map[network.ResourceType]string{
		network.ResourceTypeScript: "a script", network.ResourceTypeXHR: "data", network.ResourceTypeFetch: "data",
	}[r.ResourceType]
	if what != "" && (reply.Skip == source.Robots || reply.Skip == source.Denied) {
		t.mu.Lock()
		if address, _, _ := strings.Cut(r.Request.URL, "?"); len(t.closed) < mostBlocked {
			t.closed[address] = true
		}
		t.mu.Unlock()
	}
	switch {
	case reply.Location != "":
		fulfil(ctx, r, http.StatusTemporaryRedirect, nil, append(cors, "Location", reply.Location)...)
	case reply.Skip == "":
		fulfil(ctx, r, http.StatusOK, reply.Body, append(cors, "Content-Type", contentType(reply, r.Request.URL))...)
	case reply.Skip.Missing():
		fulfil(ctx, r, http.StatusNotFound, nil, cors...)
	case reply.Skip == source.Denied:
		fulfil(ctx, r, http.StatusUnauthorized, nil, cors...)
	case reply.Skip.Cuts() && what != "":
		// Without it the page would be wrong, and nothing would show that.
		t.end(outcome{source.Skipped(source.Failed, what+" that it needs failed to load: "+reply.Detail)})
	default:
		refuse(ctx, r)
	}
}

func (t *tab) load(ctx context.Context, r *fetch.EventRequestPaused) source.Reply {
	req := source.Request{URL: t.fromBrowser(r.Request.URL), Want: source.Data, Header: http.Header{}}
	if u, err := urlkey.Parse(req.URL); err == nil && u.User != nil {
		u.User = nil
		req.URL = u.String()
	}
	for name, value := range r.Request.Headers {
		if text, ok := value.(string); ok && !strings.EqualFold(name, "User-Agent") && !strings.EqualFold(name, "Referer") {
			req.Header.Set(name, text)
		}
	}
	if r.Request.Method == http.MethodPost {
		req.Post = []byte{}
		for _, part := range r.Request.PostDataEntries {
			req.Post = append(req.Post, part.Bytes...)
		}
		return t.inner.Get(ctx, req)
	}
	t.mu.Lock()
	reply, ok := t.cache[req.URL]
	t.mu.Unlock()
	if ok {
		return reply
	}
	reply = t.inner.Get(ctx, req)
	t.mu.Lock()
	defer t.mu.Unlock()
	if size := len(req.URL) + len(reply.Body); !reply.Skip.Cuts() && t.cached+size <= maxCached {
		t.cache[req.URL], t.cached = reply, t.cached+size
	}
	return reply
}

// contentType falls back on the extension, for the files of a folder.
func contentType(reply source.Reply, address string) string {
	if reply.ContentType != "" {
		return reply.ContentType
	}
	address, _, _ = strings.Cut(address, "?")
	return mime.TypeByExtension(path.Ext(address))
}

// fulfil answers a request. header holds names and values in turn. The calls to
// the browser fail only once the tab is closing, when nobody waits for them.
func fulfil(ctx context.Context, r *fetch.EventRequestPaused, status int64, body []byte, header ...string) {
	params := fetch.FulfillRequestParams{RequestID: r.RequestID, ResponseCode: status, Body: body}
	for pair := range slices.Chunk(header, 2) {
		params.ResponseHeaders = append(params.ResponseHeaders, &fetch.HeaderEntry{Name: pair[0], Value: pair[1]})
	}
	_, _ = chromedp.Call(ctx, fetch.FulfillRequest, params)
}

func refuse(ctx context.Context, r *fetch.EventRequestPaused) {
	_, _ = chromedp.Call(ctx, fetch.FailRequest, fetch.FailRequestParams{RequestID: r.RequestID, ErrorReason: network.ErrorReasonAborted})
}
