package snapshot

import "math"

// A State says whether a path was asked for, and what came back. The numbers are stored.
type State uint8

// The states.
const (
	StateUnasked   State = iota // nothing is known
	StateWithheld               // it was not asked for, by choice or by the site's rules
	StateFailed                 // a failure, a refusal or a limit left it unread
	StateAbsent                 // a request found nothing
	StateOmitted                // a whole listing of its folder leaves it out
	StateListed                 // a listing names it
	StateFound                  // a request found it, and at most its size was read
	StateRead                   // its content was read
	StateForwarded              // it leads to another page, or to another host
)

// A Visit records what became of a path that gave neither a page of that name nor a resource.
type Visit struct {
	Path  string
	State State
	// Reason is that of a Skip.
	Reason string
	// Target is the path of the page that it was forwarded to, if the site has that.
	Target string
	// Digest is set if it gave a document that is no page: one that forwards, a view, or an
	// error page that HTTrack has saved. It is as in PageEffects.
	Digest [16]byte
	// HTML is that of a short document that forwards, in a canonical form. It has "‹target›"
	// for each address of the Target, and paths from the site's root for its other addresses.
	HTML string
	// Guessed is set if nothing on the site leads there.
	Guessed bool
}

// A Value is what an address or a piece of inline code in Page.Markup stands for: a
// page of the site, one of Inventory.Effects, or nothing if the crawl left it out.
type Value int32

// NoValue stands for what the user or an archive's wrapper had the crawl leave out.
const NoValue Value = math.MinInt32

// PageValue returns the value for an index into Snapshot.Pages. For an index into
// Inventory.Effects it is that index.
func PageValue(page int32) Value { return Value(^page) }

// Page returns the index of the page that the value leads to, if it leads to one.
func (v Value) Page() (page int32, ok bool) { return int32(^v), v < 0 && v != NoValue }
