package snapshot

import (
	"slices"
	"strings"
)

// An Inventory is what a site has besides the text of its pages.
type Inventory struct {
	// Effects are those of all pages, once each, and then the other values of their markup.
	Effects []Effect
	// Pages has an entry for each of the snapshot's pages, in their order.
	Pages []PageEffects
	// Resources and Folders are in the order of their paths.
	Resources []Resource
	Folders   []Folder
	// Retakes show what varies by itself in the effects and the scripts.
	Retakes []Retake
	// SetAside counts the pages with code that is not among the effects: what an
	// archive or a CDN put in, and what a listing loads.
	SetAside int
	// KeepsMarkup is what Snapshot.HasMarkup tells.
	KeepsMarkup bool
	// HasSitemap is set if a sitemap of the site named pages.
	HasSitemap bool
}

// A Kind tells what an effect or a resource is to a visitor.
type Kind uint8

// The kinds, from those that can do the most. Their numbers are stored.
const (
	KindScript Kind = iota
	KindHandler
	KindFrame
	KindForm
	KindField
	KindRedirect
	KindChecksum
	KindSignature
	KindDownload
	KindLink
	KindStyle
	KindImage
	// KindStamp is a file in which a tree of files notes its last update.
	KindStamp
	// KindHeader and KindMarkup only name differences: in the headers that a page
	// or a file is served with, and in markup that is of no other kind.
	KindHeader
	KindMarkup
)

var kindNames = [...]string{
	"script", "handler", "frame", "form", "field", "redirect", "checksum", "signature", "download", "link", "style", "image", "stamp",
	"header", "markup",
}

// Kinds returns every kind.
func Kinds() []Kind {
	kinds := make([]Kind, len(kindNames))
	for i := range kinds {
		kinds[i] = Kind(i)
	}
	return kinds
}

func (k Kind) String() string {
	if int(k) >= len(kindNames) {
		return "unknown"
	}
	return kindNames[k]
}

// An Effect is something in a page's markup that acts on a visitor. Links to
// pages of the site are none: Page.Links has those.
type Effect struct {
	Kind Kind
	Form EffectForm
	Text string
	// OverHTTP is set for a remote address that was written without a scheme, on a page that was served over plain HTTP.
	OverHTTP bool
}

// An EffectForm tells what the text of an effect is.
type EffectForm uint8

// The forms of an effect.
const (
	// Inline is code, or "name=value" for a handler or a field.
	Inline EffectForm = iota
	// Local is a path on the site's own host, spelled as in Page.Dangling.
	Local
	// Remote is any other address, with its query and fragment. One that was written without a scheme has "https:".
	Remote
)

// PageEffects are what one page does.
type PageEffects struct {
	// Effects are indexes into Inventory.Effects, in the order of the document.
	Effects []int32
	Weave   Weave
	// Values are those that the page's markup names, by their numbers.
	Values []Value
	// Digest covers the page's text and markup, with its addresses as they are written.
	Digest  [16]byte
	Headers Headers
	// Garbled is set if a browser would decode the page wrongly, since its encoding is declared wrongly or not at all.
	Garbled bool
}

// Headers are those of an answer that change what a browser or a search engine does
// with it, in a canonical form. What is on disk has none.
type Headers struct {
	// MediaType is in lower case, without parameters.
	MediaType string
	// Others has a line "Name: value" for each of Content-Disposition, Refresh and X-Robots-Tag that has an effect.
	Others string
}

// A Weave hashes the addresses of a page's links as they are written, without hosts:
// which there are, and their order with every repeat. Comparisons go by the digest.
type Weave struct{ Set, Order uint32 }

// A Resource is a file of the site that is not a page.
type Resource struct {
	// Path is spelled as in Page.Dangling.
	Path string
	// Size is negative if unknown. A listing that rounds it may be off by Margin.
	Size, Margin int64
	// Modified is in Unix seconds, or 0. Unless Zoned is set, it is what the
	// server's clock showed in an unknown time zone.
	Modified int64
	Zoned    bool
	Kind     Kind
	// Presence follows from State, which is StateUnasked throughout a snapshot of an earlier release.
	State    State
	Presence Presence
	// Used is set if a page or a script names it, and Listed if it is part of a
	// tree of files. With neither, it only lies in the site's folder or was asked for.
	Used, Listed bool
	// Content is nil unless it was read, or asked for in vain.
	Content *FileContent
}

// Presence tells whether a site has a resource.
type Presence uint8

// The states of knowledge about a resource.
const (
	Unknown Presence = iota
	Present
	Missing
)

// FileContent is what reading a resource gave.
type FileContent struct {
	// SHA256 is in hexadecimal, and empty if the file was not read.
	SHA256 string
	// Told is set if the hash is only the word of a checksum file, as earlier releases took it.
	Told bool
	// Text is that of a small script, style, checksum file or signature. Neutral
	// is the hash of a larger one without the site's own address.
	Text, Neutral string
	// Frame is the hash of a style sheet without its addresses, and Addresses has those in their order.
	Frame     string
	Addresses []Effect
	Headers   Headers
	// Uses are the paths of the resources that it imports.
	Uses []string
	// Varies is set if it was another file when it was read again.
	Varies bool
	// Redirect is the address on another host that it leads to.
	Redirect string
	// Failure is why it could not be read.
	Failure string
	// ETag and LastModified let a later crawl ask whether it has changed.
	ETag, LastModified string
}

// The failures that are no fault of the site.
const (
	PastByteLimit  = "the limit on bytes was reached"
	PastTimeLimit  = "the crawl's time was up; raise --timeout"
	ClosedByRobots = "robots.txt forbids it"
)

// Hash returns the resource's SHA-256, or "".
func (r *Resource) Hash() string {
	if r.Content == nil {
		return ""
	}
	return r.Content.SHA256
}

// Exact tells whether the size is known to the byte.
func (r *Resource) Exact() bool { return r.Size >= 0 && r.Margin == 0 }

// A Folder is a directory that a listing or the disk has shown.
type Folder struct {
	// Path is "" or ends in "/".
	Path string
	// Listed is set if all that lies directly in it is known.
	Listed bool
	// Frame is a hash of the text and markup of its listing. It is 0 unless that is
	// in HTML, which on disk means a saved index page.
	Frame uint64
}

// A Retake is the text of an effect or a script in two readings that differ. One
// is empty if the other reading had nothing in its place.
type Retake struct {
	Kind          Kind
	First, Second string
}

// Resource returns the resource at a path, or nil.
func (v *Inventory) Resource(path string) *Resource {
	i, found := slices.BinarySearchFunc(v.Resources, path, func(r Resource, path string) int { return strings.Compare(r.Path, path) })
	if !found {
		return nil
	}
	return &v.Resources[i]
}

// Folder returns the folder at a path, or nil.
func (v *Inventory) Folder(path string) *Folder {
	i, found := slices.BinarySearchFunc(v.Folders, path, func(f Folder, path string) int { return strings.Compare(f.Path, path) })
	if !found {
		return nil
	}
	return &v.Folders[i]
}

// Covers tells whether a listing would have shown a file at a path: whether the
// nearest folder on its way that the site is known to have was listed.
func (v *Inventory) Covers(path string) bool {
	for folder := path; folder != "" && !strings.HasPrefix(path, "../"); {
		folder = folder[:strings.LastIndexByte(folder[:len(folder)-1], '/')+1]
		if f := v.Folder(folder); f != nil {
			return f.Listed
		}
	}
	return false
}

// TreeSize counts the files that listings have shown. v may be nil.
func (v *Inventory) TreeSize() (files int) {
	for i := 0; v != nil && i < len(v.Resources); i++ {
		if v.Resources[i].Listed {
			files++
		}
	}
	return files
}
