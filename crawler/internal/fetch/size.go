package fetch

import (
	"context"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
)

// size asks for the size of a file. Some servers answer HEAD otherwise than GET, so
// it is believed only once the two have agreed. A probe has no requests for that.
func (c *Client) size(ctx context.Context, u *url.URL, gap time.Duration, careful bool) source.Reply {
	if careful || c.config.Budget != nil || c.headWrong.Load() {
		return c.sizeBy(ctx, http.MethodGet, u, gap)
	}
	head := c.sizeBy(ctx, http.MethodHead, u, gap)
	sized := head.Skip == "" && head.Size > 0 && head.Headers.MediaType != "text/html"
	if head.Location != "" || c.headRight.Load() && (sized || head.Skip.Missing()) {
		return head
	}
	get := c.sizeBy(ctx, http.MethodGet, u, gap)
	switch {
	case get.Skip != "" || get.Size < 0:
	case head.Skip != "" || head.Size >= 0 && head.Size != get.Size && sized:
		c.headWrong.Store(true)
	case sized:
		c.headRight.Store(true)
	}
	if get.Skip == "" && get.Size < 0 && sized && !get.Encoded {
		return head // the body comes in chunks, so this is all there is to know
	}
	return get
}

// sizeBy asks by HEAD, or by GET for one byte.
func (c *Client) sizeBy(ctx context.Context, method string, u *url.URL, gap time.Duration) source.Reply {
	x := &exchange{Request: source.Request{Want: source.Size}, method: method, url: u, limit: source.StartLength, cut: true}
	if method == http.MethodGet {
		x.Header = http.Header{"Range": {"bytes=0-0"}}
	}
	r := c.do(ctx, x, gap)
	// An empty file has no first byte.
	if r.status == http.StatusPartialContent || r.status == http.StatusRequestedRangeNotSatisfiable {
		_, total, _ := strings.Cut(r.header.Get("Content-Range"), "/")
		if size, err := strconv.ParseInt(total, 10, 64); err == nil {
			r.status, r.length = http.StatusOK, size
		}
	}
	reply := r.reply()
	if reply.Size = r.length; reply.Skip == "" && x.encoded(r) {
		reply.Size, reply.Encoded = -1, true
	}
	return reply
}
