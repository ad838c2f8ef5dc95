// Package source defines what a crawl asks of a server, folder or archive, so
// that one walk reads all three alike.
package source

import (
	"context"
	"net/http"

	"github.com/mirrorscope/mirrorscope/crawler/internal/listing"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A Source answers for the URLs of a site. It is safe for concurrent use.
type Source interface {
	// Get answers one request. It follows no redirect.
	Get(ctx context.Context, req Request) Reply
}

// A Request asks for one URL.
type Request struct {
	URL  string
	Want Want
	// Known holds the validators of a copy that the caller has, if any.
	Known Validators
	// Header and Post, a body that makes the request a POST, are a script's.
	Header http.Header
	Post   []byte
	// Cookies are sent beside those of the crawl. Anonymous sends none that the
	// site has set, so that the request cannot change the crawl's session.
	Cookies   []*http.Cookie
	Anonymous bool
	// Again is set for a further reading of a page, which is not archived.
	Again bool
	// Buffer, if set, is memory that the source may grow and use for the body.
	Buffer *[]byte
	// Careful asks for a size in the way that a download would show it, and not by HEAD.
	Careful bool
	// KeepStart has the start of the body come with a Digest.
	KeepStart bool
	// Spend, if set, is told of the bytes of a Digest as they come, and may end it.
	Spend func(n int) bool
}

// Want tells what a request is for.
type Want uint8

// The purposes of a request.
const (
	// Page asks for the body if it is HTML or a listing.
	Page Want = iota
	// Data asks for the body, whatever it is.
	Data
	// Size asks only for the size of the body.
	Size
	// Digest asks for its size and SHA-256.
	Digest
)

// Validators let a server tell that a page has not changed.
type Validators struct {
	ETag         string `json:"etag,omitempty"`
	LastModified string `json:"modified,omitempty"`
}

// A Reply is a body, a redirect, word that nothing changed, or a reason why
// there is none of these.
type Reply struct {
	// Body may come with Skip: it is then the server's error page. With a size or a
	// hash it is at most the start: of a page in the file's place, or as KeepStart asks.
	Body        []byte
	ContentType string
	Validators  Validators
	// Size and SHA256 answer a request for them. The size is negative if unknown.
	Size   int64
	SHA256 string
	// Encoded is set if the size is unknown because the server would send the file compressed.
	Encoded bool
	// Listing stands in place of the body of a folder on disk.
	Listing *listing.Listing
	// URL is where the reply came from, if redirects were followed to get it.
	URL string
	// Location is the target of a redirect, as written.
	Location  string
	Unchanged bool
	// Cookies are those that the reply sets.
	Cookies []*http.Cookie
	Headers snapshot.Headers

	Skip   Reason
	Detail string
}

// Skipped returns a reply that only gives a reason.
func Skipped(reason Reason, detail string) Reply { return Reply{Skip: reason, Detail: detail} }

// A Reason tells why a URL did not become a page. docs/sources.md lists them.
type Reason string

// The reasons.
const (
	NotFound    Reason = "not-found"
	SoftMissing Reason = "soft-404"
	NotArchived Reason = "not-archived"
	NotHTML     Reason = "not-html"
	OutsideRoot Reason = "outside-root"
	OffSite     Reason = "off-site"
	Ignored     Reason = "ignored"
	Robots      Reason = "robots"
	Denied      Reason = "denied"
	Refused     Reason = "refused"
	Failed      Reason = "failed"
	Redirects   Reason = "redirect-loop"
	TooLarge    Reason = "too-large"
	LongURL     Reason = "url-too-long"
	Trap        Reason = "trap"
	MaxPages    Reason = "max-pages"
	MaxDepth    Reason = "max-depth"
	Timeout     Reason = "timeout"
	Truncated   Reason = "truncated"
	OtherSite   Reason = "other-site"
	Unselected  Reason = "no-content-match"
	Wall        Reason = "wall"
	View        Reason = "view"
	Action      Reason = "action"
	Unlinked    Reason = "unlinked"
	Unasked     Reason = "probe"
	// These two are never listed: a directory is no page, and a file is not skipped as one.
	Listed   Reason = "listed"
	MaxBytes Reason = "max-bytes"
)

// Missing tells whether the site has nothing at the URL.
func (r Reason) Missing() bool {
	return r == NotFound || r == SoftMissing || r == NotArchived || r == OutsideRoot
}

// Cuts tells whether a limit, a failure or damage kept the URL from being read,
// so that the snapshot is not complete.
func (r Reason) Cuts() bool {
	switch r {
	case Failed, Redirects, TooLarge, LongURL, Trap, MaxPages, MaxDepth, Timeout, Truncated, Unasked:
		return true
	}
	return false
}

// Unread tells whether there may be a page at the URL all the same.
func (r Reason) Unread() bool { return r.Cuts() || r == Robots || r.Closed() }

// Closed tells whether the site keeps the URL from a visitor such as the crawl.
func (r Reason) Closed() bool { return r == Denied || r == Wall }

// State returns what the reason says of the URL.
func (r Reason) State() snapshot.State {
	switch r {
	case NotFound, SoftMissing, NotArchived:
		return snapshot.StateAbsent
	case OffSite, OutsideRoot:
		return snapshot.StateForwarded
	case NotHTML:
		return snapshot.StateFound
	case Ignored, Robots, View, Action, Unlinked:
		return snapshot.StateWithheld
	case Unasked:
		return snapshot.StateUnasked
	}
	return snapshot.StateFailed
}

// LeftOut tells whether the crawl chose not to take the URL for a page.
func (r Reason) LeftOut() bool { return r == View || r == Action || r == Unlinked }
