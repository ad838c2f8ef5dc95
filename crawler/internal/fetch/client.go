package fetch

import (
	"context"
	"crypto/x509"
	"fmt"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gocolly/colly/v2"
	"golang.org/x/net/publicsuffix"

	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/crawler/internal/warc"
)

// Config describes a client. Only the fields up to Hosts are required.
type Config struct {
	// Start is the operator's source.
	Start       *url.URL
	Concurrency int
	Timeout     time.Duration
	UserAgent   string
	Hosts       *Hosts

	Delay        time.Duration
	IgnoreRobots bool
	// Insecure reads a host whose TLS is faulty or outdated, and sends it no secrets.
	Insecure bool
	// TryHTTP falls back on http if the source does not speak https.
	TryHTTP bool
	// Secrets are headers for the source's own host.
	Secrets http.Header
	Proxy   *url.URL
	Roots   *x509.CertPool
	Archive *warc.Writer
	Network Network
	Budget  *Budget
}

// A Client is a source.Source that fetches over HTTP.
type Client struct {
	config    Config
	collector *colly.Collector
	transport *transport
	jar       *cookiejar.Jar
	robots    sync.Map // from an origin to its *robotsFile
	faults    sync.Map // from an origin to what is wrong with its TLS
	// home is the URL of the first page that was served.
	home atomic.Pointer[url.URL]
	// failures counts the requests that failed since the last answer.
	failures atomic.Int64
	answered atomic.Bool
	// unheard is set if the latest request found no server to talk to.
	unheard atomic.Bool
	// headRight and headWrong are set once an answer to HEAD has been held against one to GET.
	headRight, headWrong atomic.Bool
}

// New returns a client. Close it after use.
func New(config Config) *Client {
	c := &Client{config: config, transport: newTransport(config)}
	// colly.NewCollector would let COLLY_* variables override all this.
	c.collector = new(colly.Collector)
	c.collector.Init()
	c.collector.AllowURLRevisit, c.collector.ParseHTTPErrorResponse = true, true
	c.jar, _ = cookiejar.New(&cookiejar.Options{PublicSuffixList: publicsuffix.List}) // never fails
	c.collector.SetClient(&http.Client{
		Transport:     c.transport,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	})
	return c
}

// Close closes the client's connections.
func (c *Client) Close() { c.transport.close() }

// Get implements source.Source.
func (c *Client) Get(ctx context.Context, req source.Request) source.Reply {
	u, err := url.Parse(req.URL)
	if err != nil || !urlkey.Web(u) {
		return source.Skipped(source.Refused, "not an http or https URL")
	}
	reply := c.get(ctx, u, req)
	switch home := c.home.Load(); {
	case req.Want != source.Page:
	case home == nil && reply.Skip == "" && reply.Location == "":
		c.home.CompareAndSwap(nil, u)
	case c.config.TryHTTP && u.Scheme == "https" && reply.Skip == source.Failed && c.unheard.Load() && !c.answered.Load():
		return source.Reply{Location: "http://" + u.Host + u.RequestURI()}
	case home != nil && reply.Skip == source.Failed && origin(u) != origin(home) && urlkey.SiteHost(u) == urlkey.SiteHost(home):
		// The site links to a "www." or https form of itself that does not answer.
		return source.Reply{Location: origin(home) + u.RequestURI()}
	}
	return reply
}

func origin(u *url.URL) string { return u.Scheme + "://" + u.Host }

func (c *Client) get(ctx context.Context, u *url.URL, req source.Request) source.Reply {
	gap := c.config.Delay
	if !c.config.IgnoreRobots {
		file := c.robotsFor(ctx, u)
		switch {
		case u.RequestURI() == robotsPath && req.Want == source.Data:
			return file.reply
		case file.closed:
			return file.reply
		case !file.rules.Allows(u.RequestURI()):
			return source.Skipped(source.Robots, "")
		}
		gap = max(gap, min(file.rules.Delay, MaxCrawlDelay))
	}
	if req.Want == source.Size {
		return c.size(ctx, u, gap, req.Careful)
	}
	x := &exchange{Request: req, method: http.MethodGet, url: u, limit: page.MaxSize}
	if req.Post != nil {
		x.method = http.MethodPost
	}
	r := c.do(ctx, x, gap)
	reply := r.reply()
	if req.Want != source.Page && reply.Validators != (source.Validators{}) {
		reply.Validators = fileValidators(r.header)
	}
	if req.Want == source.Digest {
		reply.Size, reply.SHA256, reply.Body = r.sum.Size, r.sum.SHA256, r.sum.Body
	}
	return reply
}

func (c *Client) header(x *exchange) http.Header {
	req := &x.Request
	h := http.Header{"User-Agent": {c.config.UserAgent}, "Accept": {"*/*"}, "Accept-Encoding": {"gzip, br, zstd"}}
	for name, values := range req.Header {
		h[name] = values
	}
	if req.Want == source.Page {
		h.Set("Accept", "text/html,application/xhtml+xml,*/*;q=0.8")
	}
	if c.trusts(x.url) && !x.lax {
		for name, values := range c.config.Secrets {
			h[name] = values
		}
	}
	if cookies := c.cookiesFor(x, h.Get("Cookie")); cookies != "" {
		h.Set("Cookie", cookies)
	}
	if req.Want == source.Size || req.Want == source.Digest {
		h.Set("Accept-Encoding", "identity")
	}
	if req.Known.ETag != "" {
		h.Set("If-None-Match", withPlainTag(req.Known.ETag))
	}
	if req.Known.LastModified != "" {
		h.Set("If-Modified-Since", req.Known.LastModified)
	}
	return h
}

// withPlainTag adds the tag that Apache compares with. It appends the encoding to the
// tag of a compressed answer, and then does not know that tag again.
func withPlainTag(tag string) string {
	for _, ending := range []string{`-gzip"`, `-br"`} {
		if plain, encoded := strings.CutSuffix(tag, ending); encoded {
			return tag + ", " + plain + `"`
		}
	}
	return tag
}

// trusts tells whether u is on the source's own host and port, with or without
// "www.", and is encrypted if the source is.
func (c *Client) trusts(u *url.URL) bool {
	start := c.config.Start
	return urlkey.SiteHost(u) == urlkey.SiteHost(start) && (u.Scheme == "https" || start.Scheme == "http")
}

// A response is the outcome of one request.
type response struct {
	status int
	header http.Header
	length int64 // as the header gives it, or negative
	body   []byte
	sum    source.Reply
	// refusal is why the body was not taken.
	refusal source.Reply
	err     error
}

func (r *response) reply() source.Reply {
	if r.err != nil {
		return failure(r.err)
	}
	if r.refusal.Skip != "" {
		return r.refusal
	}
	reply := source.FromResponse(r.status, r.header)
	reply.Cookies = slices.DeleteFunc(setCookies(r.header), func(c *http.Cookie) bool { return c.MaxAge < 0 })
	if wait := r.longWait(); wait > 0 {
		reply.Detail += ", and " + waitError{wait}.Error()
	}
	switch {
	case reply.Skip == "" && reply.Location == "":
		reply.Body, reply.Validators = r.body, validators(r.header)
	case mayChallenge(r.status) && page.IsHTML(reply.ContentType, func() []byte { return r.body }):
		reply.Body = r.body
	}
	return reply
}

func mayChallenge(status int) bool {
	return status == http.StatusForbidden || status == http.StatusTooManyRequests || status == http.StatusServiceUnavailable
}

// validators leaves out a modification time in the very second of the response:
// the page may change again within that second, and the time would never show it.
func validators(h http.Header) source.Validators {
	v := source.Validators{ETag: h.Get("Etag"), LastModified: h.Get("Last-Modified")}
	modified, err := http.ParseTime(v.LastModified)
	now, noDate := http.ParseTime(h.Get("Date"))
	if err != nil || noDate == nil && now.Sub(modified) < time.Second {
		v.LastModified = ""
	}
	return v
}

func notHTML(contentType string) source.Reply {
	mediaType, _, _ := strings.Cut(contentType, ";")
	return source.Skipped(source.NotHTML, fmt.Sprintf("%.80s", mediaType))
}
