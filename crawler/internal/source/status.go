package source

import (
	"fmt"
	"net/http"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
)

// FromResponse returns the reply that an HTTP status and header stand for,
// without the body. A live response and an archived one thus read alike.
func FromResponse(status int, h http.Header) Reply {
	detail := strings.TrimSpace(fmt.Sprintf("HTTP %d %s", status, http.StatusText(status)))
	r := Reply{ContentType: h.Get("Content-Type"), Headers: headersOf(h), Size: -1}
	switch {
	case status == http.StatusNoContent:
		r.Skip, r.Detail = NotHTML, detail
	case status == http.StatusPartialContent:
		r.Skip, r.Detail = Failed, detail
	case status/100 == 2:
		if delay, _, _ := strings.Cut(h.Get("Refresh"), ";"); strings.TrimSpace(delay) == "0" {
			r.Location = page.RefreshTarget(h.Get("Refresh"))
		}
	case status == http.StatusNotModified:
		r.Unchanged = true
	case status/100 == 3 && h.Get("Location") != "":
		r.Location = h.Get("Location")
	case status == http.StatusNotFound, status == http.StatusGone, status == http.StatusMultipleChoices:
		r.Skip, r.Detail = NotFound, detail
	case status/100 == 4 && status != http.StatusTooManyRequests && status != http.StatusRequestTimeout:
		r.Skip, r.Detail = Denied, detail
	default:
		r.Skip, r.Detail = Failed, detail
	}
	return r
}

// Oversized is the reply for a body past the size limit.
func Oversized() Reply {
	return Skipped(TooLarge, fmt.Sprintf("more than %d MiB", page.MaxSize>>20))
}
