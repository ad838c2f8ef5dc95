package fetch

import (
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
)

// digest hashes a body as it comes, past colly, which would keep all of it. A
// download may take any time, so the deadline only ends one that has stalled.
func (x *exchange) digest(r *response, deadline *time.Timer, patience time.Duration) {
	x.received.raw = nil
	var body io.Reader = readerFunc(x.received.readWire)
	if x.encoded(r) {
		body = x.received
	}
	r.sum, r.err = source.Sum(body, source.Request{KeepStart: x.KeepStart || r.saysHTML(), Spend: func(n int) bool {
		deadline.Reset(patience)
		return x.Spend == nil || x.Spend(n)
	}})
	r.refusal = source.Skipped(r.sum.Skip, "")
}

// encoded tells whether a file comes compressed. Servers say of "x.tar.gz" that it is
// encoded, and mean the file as it is.
func (x *exchange) encoded(r *response) bool {
	encoding := r.header.Get("Content-Encoding")
	return encoding != "" && !strings.EqualFold(encoding, "identity") &&
		!slices.Contains([]string{"gz", "tgz", "svgz", "z", "br", "zst"}, urlkey.Extension(x.url.Path))
}

func (r *response) saysHTML() bool {
	return strings.HasPrefix(strings.ToLower(r.header.Get("Content-Type")), "text/html")
}

// fileValidators are validators without a tag that may have been made of the very
// second in which the file can still change.
func fileValidators(h http.Header) source.Validators {
	v := validators(h)
	if v.LastModified == "" && h.Get("Last-Modified") != "" {
		v.ETag = ""
	}
	return v
}
