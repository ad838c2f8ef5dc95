package snapshot

import "time"

// A Probe tells how a snapshot came about that has only a few of a site's pages,
// chosen with the site's original in hand.
type Probe struct {
	// Original and OriginalTaken are the Source and Taken of that original.
	Original      string    `json:"original"`
	OriginalTaken time.Time `json:"original_taken"`
	// Requests were made, of the Budget that was allowed.
	Budget   int `json:"budget"`
	Requests int `json:"requests"`
	// Seed repeats the draw.
	Seed uint64 `json:"seed"`
	// Leads are the pages of the original that those read may answer to.
	Leads []Lead `json:"leads,omitempty"`
	// Absent holds the original's pages that are not where the site would have them,
	// and Failed its pages and folders for which the site gave no usable answer.
	Absent []string `json:"absent,omitempty"`
	Failed []string `json:"failed,omitempty"`
	// Gone holds the site's own paths that were asked for again, and have no page any more.
	Gone []string `json:"gone,omitempty"`
	// Unlinked holds those of the sample to which no link leads as one does in the original.
	Unlinked []string `json:"unlinked,omitempty"`
	// Sample was drawn uniformly from Population, which counts the original's pages
	// and its Units.
	Sample     []Unit   `json:"sample,omitempty"`
	Population int      `json:"population"`
	Units      UnitKind `json:"units,omitempty"`
	// Beyond estimates how many unread pages and folders the original does not have.
	Beyond int `json:"beyond,omitempty"`
	// Exhausted is set if every link that was found has been followed.
	Exhausted bool `json:"exhausted,omitempty"`
	// Reached is how far the draw has come in its order, and Wrapped is set if that is the end.
	Reached uint64 `json:"reached,omitempty"`
	Wrapped bool   `json:"wrapped,omitempty"`
}

// A Lead is the path of a page in the original, and that of one that the probe read.
type Lead struct {
	Original string `json:"original"`
	Found    string `json:"found"`
	// Foreseen is set if the second was asked for as the first's counterpart.
	Foreseen bool `json:"foreseen,omitempty"`
}

// A Unit is a page, a folder or a file of the original that a probe can draw.
type Unit struct {
	Kind UnitKind `json:"kind"`
	Path string   `json:"path"`
}

// A UnitKind names what is drawn, in the singular.
type UnitKind string

// The kinds of unit. One listing checks all files that lie directly in a folder.
const (
	PageUnit   UnitKind = "page"
	FolderUnit UnitKind = "folder"
	FileUnit   UnitKind = "file"
)
