// Package result has the parts of a comparison's result that the audit makes or needs.
// Package matcher exports them under the same names.
package result

// A Status says what became of a page or a file.
type Status string

// The statuses, which package matcher explains.
const (
	Same      Status = "same"
	Changed   Status = "changed"
	Removed   Status = "removed"
	Added     Status = "added"
	Unchecked Status = "unchecked"
)

// A PageMatch is a pair of pages, or one page and an empty path.
type PageMatch struct {
	A      string `json:"a"`
	B      string `json:"b"`
	Status Status `json:"status"`
	// Similarity is the Jaccard similarity of the two pages' own text.
	Similarity float64 `json:"similarity"`
	// NewHosts are the outside hosts in the own part of B's page that A's page lacks,
	// and that A uses nowhere in that way.
	NewHosts []string `json:"new_hosts,omitempty"`
	// Derived is set if the page's whole difference, or its coming or going, follows
	// from other pages, as with a listing whose entries moved.
	Derived bool `json:"derived,omitempty"`
	// Stock is set, where the sites are not one, on a pair that any two users of a
	// generator or a theme might have in common.
	Stock bool `json:"stock,omitempty"`
}

// Tolerated is the share of pages, and of links, that may differ in a mirror.
const Tolerated = 0.03

// SiteWide is in how many of n pairs a difference must show to be one between
// the templates. The bar is high, so that a sentence or a script slipped into
// a few pages is never excused.
func SiteWide(n int) int { return max(2, min(n, 3), min((3*n+3)/4, max(10, n/5))) }
