package fetch

import (
	"io"
	"net/http"
	"slices"
	"time"

	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
)

// digest hashes a body as it comes, past colly, which would keep all of it. A
// download may take any time, so the deadline only ends one that has stalled.
func (x *exchange) digest(r *response, deadline *time.Timer, patience time.Duration) {
	x.received.raw = nil
	var body io.Reader = readerFunc(x.received.readWire)
	// Servers say of "x.tar.gz" that it is encoded, and mean the file as it is.
	if encoding := r.header.Get("Content-Encoding"); encoding != "" && !slices.Contains([]string{"gz", "tgz", "svgz", "z", "br", "zst"}, urlkey.Extension(x.url.Path)) {
		body = x.received
	}
	r.sum, r.err = source.Sum(body, func(n int) bool {
		deadline.Reset(patience)
		return x.Spend == nil || x.Spend(n)
	})
	r.refusal = source.Skipped(r.sum.Skip, "")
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
