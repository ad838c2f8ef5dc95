package fetch

import (
	"context"
	"net/http"
	"net/url"
	"sync"
	"time"

	"github.com/mirrorscope/mirrorscope/crawler/internal/robots"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
)

const (
	robotsPath = "/robots.txt"
	// Product is the name that robots.txt knows this crawler by.
	Product = "mirrorscope"
	// MaxCrawlDelay caps the Crawl-delay that a host may ask for.
	MaxCrawlDelay = time.Minute
)

// A robotsFile is the robots.txt of one origin.
type robotsFile struct {
	once  sync.Once
	reply source.Reply
	rules robots.Rules
	// closed is set if the file could not be had, which allows nothing.
	closed bool
}

func (c *Client) robotsFor(ctx context.Context, u *url.URL) *robotsFile {
	entry, ok := c.robots.Load(origin(u))
	if !ok {
		entry, _ = c.robots.LoadOrStore(origin(u), new(robotsFile))
	}
	file := entry.(*robotsFile)
	file.once.Do(func() { c.readRobots(ctx, &url.URL{Scheme: u.Scheme, Host: u.Host, Path: robotsPath}, file) })
	return file
}

// readRobots follows RFC 9309, section 2.3.1: a file that is unavailable (4xx,
// or past five redirects) allows all, and one that is unreachable nothing.
func (c *Client) readRobots(ctx context.Context, u *url.URL, file *robotsFile) {
	const mostRedirects = 5
	for hop := 0; hop <= mostRedirects; hop++ {
		x := &exchange{Request: source.Request{Want: source.Data}, method: http.MethodGet, url: u, limit: robots.MaxSize, cut: true}
		r := c.do(ctx, x, c.config.Delay)
		switch file.reply = r.reply(); {
		case file.reply.Skip == source.Refused && hop > 0:
			return
		case r.err != nil && hop == 0:
			file.closed = true
			return
		case r.err != nil || r.status >= http.StatusInternalServerError:
			file.closed = true
			file.reply.Detail = "its robots.txt fails, which allows nothing: " + file.reply.Detail
			return
		case file.reply.Skip != "":
			file.reply.Body = nil
			return
		case file.reply.Location == "":
			file.rules = robots.Parse(r.body, Product, robots.Token(c.config.UserAgent))
			return
		}
		next, err := urlkey.Join(u, file.reply.Location)
		if err != nil || !urlkey.Web(next) {
			break
		}
		next.User, u = nil, next
	}
	file.reply = source.Skipped(source.NotFound, "")
}
