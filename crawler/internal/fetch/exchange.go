package fetch

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"net/url"
	"time"

	"github.com/gocolly/colly/v2"

	"github.com/mirrorscope/mirrorscope/crawler/internal/listing"
	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
)

// An exchange is one request. It travels in the request's context, so that the
// transport can leave in it what it hides from colly.
type exchange struct {
	source.Request
	method string
	url    *url.URL
	// limit is the most bytes of decoded body. With cut, a longer one is cut
	// there and not refused.
	limit int
	cut   bool

	// These belong to the latest attempt. lax is set if it did without sound TLS.
	lax      bool
	sent     http.Header
	received *received
}

type exchangeKey struct{}

// maxErrorBody bounds the body of a redirect or an error.
const maxErrorBody = 256 << 10

// attempt makes the request once.
func (c *Client) attempt(ctx context.Context, x *exchange) *response {
	if !c.config.Budget.spend() {
		x.received = nil
		return &response{err: errBudget}
	}
	ctx, cancel := context.WithCancelCause(context.WithValue(c.config.Budget.charging(ctx), exchangeKey{}, x))
	defer cancel(nil)
	deadline := time.AfterFunc(c.config.Timeout, func() { cancel(context.DeadlineExceeded) })
	defer deadline.Stop()
	r := &response{length: -1}
	collector := c.collector.Clone()
	collector.Context, collector.MaxBodySize = ctx, x.limit+1
	collector.OnResponseHeaders(func(seen *colly.Response) {
		got := x.received
		r.status, r.header, r.length = got.status, got.header, got.length
		if x.Want == source.Digest && r.status == http.StatusOK {
			x.digest(r, deadline, c.config.Timeout)
			seen.Request.Abort()
		} else if !x.wantsBody(r) {
			seen.Request.Abort()
		}
	})
	collector.OnResponse(func(seen *colly.Response) { r.body = seen.Body })

	var post io.Reader
	if x.Post != nil {
		post = bytes.NewReader(x.Post)
	}
	_, x.lax = c.faults.Load(origin(x.url))
	x.sent, x.received = c.header(x), nil
	err := collector.Request(x.method, x.url.String(), post, nil, x.sent.Clone())
	c.keepCookies(x, r)
	switch {
	case errors.Is(err, colly.ErrAbortedAfterHeaders):
	case err != nil && r.status/100 <= 2: // the body of an error does not matter
		r.err = err
	case len(r.body) > x.limit && !x.cut:
		r.body, r.refusal = nil, source.Oversized()
	}
	if r.err != nil && errors.Is(context.Cause(ctx), context.DeadlineExceeded) {
		r.err = timeoutError{c.config.Timeout}
	}
	return r
}

// wantsBody decides by the header, and the first bytes if need be.
func (x *exchange) wantsBody(r *response) bool {
	contentType := r.header.Get("Content-Type")
	switch {
	case x.Want == source.Size:
		return x.method == http.MethodGet && r.status == http.StatusOK && r.saysHTML()
	case r.status/100 != 2 || r.status == http.StatusNoContent:
		return true
	case x.Want == source.Page && !page.IsHTML(contentType, x.received.start) && !listing.IsDataAt(x.url.Path, x.received.start) && !x.received.failed():
		r.refusal = notHTML(contentType)
	case r.length > int64(x.limit) && !x.cut:
		r.refusal = source.Oversized()
	}
	return r.refusal.Skip == ""
}

// received is a response's header as it came, and its body, decoded.
type received struct {
	status int
	header http.Header
	length int64

	wire io.ReadCloser
	// raw is the body as it came, if it is kept, and whole tells if all of it did.
	raw   *bytes.Buffer
	whole bool

	decoded *source.Body
	err     error
	read    int
}

// open starts to decode, which waits for the first bytes.
func (r *received) open() {
	if r.decoded == nil && r.err == nil {
		r.decoded, r.err = source.Decode(readerFunc(r.readWire), r.header.Get("Content-Encoding"))
	}
}

func (r *received) start() []byte {
	if r.open(); r.decoded == nil {
		return nil
	}
	return r.decoded.Start()
}

func (r *received) failed() bool { return r.err != nil }

func (r *received) Read(p []byte) (int, error) {
	if r.open(); r.decoded == nil {
		return 0, r.err
	}
	if r.status/100 != 2 && r.read > maxErrorBody {
		return 0, io.EOF
	}
	n, err := r.decoded.Read(p)
	r.read += n
	return n, err
}

func (r *received) readWire(p []byte) (int, error) {
	n, err := r.wire.Read(p)
	if r.whole = errors.Is(err, io.EOF); err != nil && !r.whole {
		r.err = err
	}
	if r.raw != nil {
		if r.raw.Write(p[:n]); r.raw.Len() > 2*page.MaxSize {
			return n, errors.New("the compressed body does not end")
		}
	}
	return n, err
}

func (r *received) Close() error {
	// Taking a small body that is on its way anyway is cheaper than a new connection.
	const small = 4 << 10
	if r.decoded != nil {
		r.decoded.Close()
	} else if r.length >= 0 && r.length <= small {
		_, _ = io.Copy(io.Discard, readerFunc(r.readWire))
	}
	return r.wire.Close()
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }
