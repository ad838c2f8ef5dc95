// Package snapshot describes a site as it was read at one time. The crawler
// makes snapshots; the matcher compares them.
package snapshot

import (
	"time"

	"github.com/mirrorscope/mirrorscope/graph"
)

// A Snapshot is one reading of a site. Treat it as read-only: pages of
// different snapshots may share memory.
type Snapshot struct {
	// ID is empty until the snapshot is given one for storing.
	ID string
	// Source is the URL, folder or archive as it was given, without secrets.
	Source string
	// Root is the absolute URL or folder that page paths are relative to.
	Root string
	// Hosts are the site's own hosts, spelled as in Ref.Host. For a saved copy
	// they include the origin, where the copy names it.
	Hosts []string
	// Forward is the URL of another site that the source only redirects to or
	// frames, if it does.
	Forward string
	Taken   time.Time
	// Complete is false if a limit, a failure or damage left pages unread.
	Complete bool
	// Pages are in breadth-first order from the front page.
	Pages []Page
	// Visits are in the order of their paths. With the pages and the inventory's
	// resources they make one record for each path that the crawl knows of.
	Visits []Visit
	// Unread holds the paths of those visits that may be pages, but were not read:
	// they failed, were closed to the crawl, or a limit came first.
	Unread []string
	// LeftOut holds the paths of those that were passed over on purpose: views of
	// pages, links that act, and files that no link leads to.
	LeftOut []string
	Skipped []Skip
	// Files holds the sizes of linked downloads, if the crawl asked for them.
	Files []File
	// Notes are the warnings that do not follow from the rest. Warnings has all.
	Notes []Warning
	// Rereads are the further readings of a few pages that came out otherwise
	// than the first. They show what varies by itself.
	Rereads []Reread
	// Inventory is nil in a snapshot that an earlier release took.
	Inventory *Inventory
	// Probe is set if only a few pages were asked for. Complete is then false.
	Probe *Probe
}

// A Reread is how a page read when it was asked for again.
type Reread struct {
	Path string
	// Text is in the form of Content.Text.
	Text string
	// Links is how many of its links inside the site were not the same.
	Links int
	// Hosts are the outside hosts that only one of the two readings links to.
	Hosts []string
}

// A Page is one HTML document of a site.
type Page struct {
	// Path is relative to the root, with its query if it has one. A folder's
	// index page is "index.html" or "dir/index.html".
	Path string
	Content
	// Links are the other pages that this one links to, as indexes into
	// Snapshot.Pages, once each and in the order of the document.
	Links []int32
	// Outside holds the references to other hosts, once each.
	Outside []Ref
	// Assets are the paths inside the site that the page's links, forms,
	// scripts and frames name and that are not known to be pages or missing.
	Assets []string
	// Dangling are the targets on the site's own host that are missing, or
	// lie outside its root and so start with "../".
	Dangling []string
	// Markup is all of the page's markup in an encoding that only the matcher reads.
	// It is empty unless the snapshot HasMarkup.
	Markup string
	// Revisit is what the crawler needs to ask a server whether the page has
	// changed, and to do without its body if not. Only the crawler reads it.
	Revisit string
}

// Content is the part of a page that does not depend on where the page lies.
type Content struct {
	Title string
	// Text is the visible text in NFC, one block (paragraph, heading, cell,
	// item) to a line. Every line ends in "\n", is not empty, and has single
	// spaces between its words. The title is not part of it.
	Text string
	// Outline has one byte for each start tag of the body, naming the element.
	Outline string
	// Marks are hashes of the ids, anchor names, image file names and hreflang
	// addresses, which a translation leaves alone. They are sorted and distinct.
	Marks []uint32
	// Placeholder is set if the page stands in for content that it lacks.
	Placeholder Placeholder
}

// A Placeholder is a kind of page that says nothing about the site behind it.
type Placeholder string

// The kinds of placeholder. An ordinary page has the empty one.
const (
	ScriptShell Placeholder = "script-shell"
	Challenge   Placeholder = "challenge"
	Parking     Placeholder = "parking"
	// Wall is a sign-in form, or a question of age or consent, in front of a site.
	Wall Placeholder = "wall"
)

// A Ref is a reference to another host.
type Ref struct {
	Kind RefKind
	// Host is in lower case and punycode. It carries a port only if it is an
	// IP address or localhost, where the port is what tells sites apart.
	Host string
	// Path starts with "/" and is spelled as Page.Path is.
	Path string
}

// A RefKind tells how a page uses a reference.
type RefKind uint8

// The kinds of reference.
const (
	Link RefKind = iota
	Script
	Frame
	Form
)

// A Skip is a URL that did not become a page.
type Skip struct {
	URL    string `json:"url"`
	Reason string `json:"reason"`
	Detail string `json:"detail,omitempty"`
}

// A File is a linked download.
type File struct {
	Path string `json:"path"`
	Size int64  `json:"size"`
}

// Front returns what stands in place of the whole site, if anything does: the
// wall or challenge of its front page, or else the placeholder of most pages.
func (s *Snapshot) Front() Placeholder {
	if len(s.Pages) > 0 && !s.Complete && (s.Pages[0].Placeholder == Wall || s.Pages[0].Placeholder == Challenge) {
		return s.Pages[0].Placeholder
	}
	counts := map[Placeholder]int{}
	for i := range s.Pages {
		if kind := s.Pages[i].Placeholder; kind != "" {
			if counts[kind]++; 2*counts[kind] > len(s.Pages) {
				return kind
			}
		}
	}
	return ""
}

// Graph returns the link graph. Node i is Pages[i] and is named by its path.
func (s *Snapshot) Graph() *graph.Graph {
	names := make([]string, len(s.Pages))
	for i := range s.Pages {
		names[i] = s.Pages[i].Path
	}
	return graph.FromLists(len(s.Pages), func(v int32) []int32 { return s.Pages[v].Links }).WithNames(names)
}

// HasMarkup tells whether the pages have their markup and digests, which earlier releases did not keep.
func (s *Snapshot) HasMarkup() bool { return s.Inventory != nil && s.Inventory.KeepsMarkup }
