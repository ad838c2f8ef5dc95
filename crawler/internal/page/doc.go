// Package page reads an HTML document: its text, outline, references and markup.
//
// Soft hyphens and control characters are dropped, and all kinds of space are one.
//
// The encoding comes from the byte order mark, the HTTP header, or a "<meta>" tag or XML
// declaration, in that order. Valid UTF-8 that claims to be Latin-1 is read as UTF-8. An undeclared
// encoding is guessed from the bytes, which can fail on very short pages. Bodies may be compressed
// with gzip, brotli, zstd or deflate; gzip may lack its trailer. E-mail addresses that Cloudflare
// has masked, and the lazy addresses of images, frames and scripts ("data-src" and its like), are
// read as the page had them.
//
// Links are those of <a>, <area>, <frame>, <iframe>, meta refresh, an onclick that sets location to
// a fixed address, and the options of a menu of addresses. They are resolved against <base> and the
// final URL of the page.
package page

import (
	"iter"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/action"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Version rises whenever the same bytes may give another Doc. What an earlier
// version made of a page is then not reused.
const Version = 4

// A Doc is what a document holds, wherever it lies. It is not changed once made.
type Doc struct {
	snapshot.Content
	// Base is the address of the <base> element.
	Base string
	Refs Refs
	// Effects lacks what an archive or a CDN has added, if SetAside is set.
	Effects  Effects
	SetAside bool
	Weave    snapshot.Weave
	// Markup is in the encoding of package markup, and Values holds what its slots name.
	// Digest covers these two and the text.
	Markup string
	Values Effects
	Digest [16]byte
	// Garbled is as in snapshot.PageEffects.
	Garbled bool
	// Refresh is where the document sends its reader, if it does nothing else.
	Refresh string
	// Frame is the address of the first frame, if frames are all that it shows.
	Frame string
	// Archiver has left its marks in the document, and says that it took it from
	// the address SavedFrom.
	Archiver  Archiver
	SavedFrom string
	// Unselected is set if the content selector matched nothing.
	Unselected bool
	// Canonical and NoIndex are what it says to search engines.
	Canonical string
	NoIndex   bool
	// Data is set for a feed or JSON that was saved under a page's name.
	Data bool
	Gate Gate
}

// An Archiver is a program that saves pages and changes them on the way.
type Archiver string

// The archivers that can be told by what they leave in a page.
const (
	Wayback Archiver = "wayback"
	HTTrack Archiver = "httrack"
)

// SameContent tells whether two documents read alike.
func (d *Doc) SameContent(o *Doc) bool {
	return d.Title == o.Title && d.Text == o.Text && d.Outline == o.Outline && slices.Equal(d.Marks, o.Marks)
}

// Refs holds a document's references as written but without their fragments,
// once for each use and in order. Each is a line: two characters for its Use, then
// its address. One string is far smaller than a list, and costs the collector nothing.
type Refs string

// A Use is the way in which a document uses a reference: its kind, and these bits.
type Use uint16

const (
	kindBits Use = 3
	// ignored marks a reference in a part of the page that is left out, and
	// unlinked one in a part whose links are left out too.
	ignored Use = 1 << (iota + 1)
	unlinked
	noFollow
	confirmed
	titled
	// labelShift is where the action.Kind of its label starts.
	labelShift = iota + 1
)

// Kind returns the kind of the reference.
func (u Use) Kind() snapshot.RefKind { return snapshot.RefKind(u & kindBits) }

// Ignored tells whether the reference lies in a part of the page that is left
// out. It then counts only if it leads to a page.
func (u Use) Ignored() bool { return u&ignored != 0 }

// Unlinked tells whether the reference only serves to find pages.
func (u Use) Unlinked() bool { return u&unlinked != 0 }

// NoFollow tells whether the link is marked rel=nofollow.
func (u Use) NoFollow() bool { return u&noFollow != 0 }

// Link returns what the markup of a link says about whether it acts.
func (u Use) Link() action.Link {
	return action.Link{Label: action.Kind(u >> labelShift), Titled: u&titled != 0, NoFollow: u.NoFollow(), Confirmed: u&confirmed != 0}
}

// Followed tells whether the reference may lead to a page.
func (u Use) Followed() bool { return u.Kind() == snapshot.Link || u.Kind() == snapshot.Frame }

// All yields the references.
func (r Refs) All() iter.Seq2[Use, string] {
	return func(yield func(Use, string) bool) {
		for rest := string(r); ; {
			end := strings.IndexByte(rest, '\n')
			if end < 2 || !yield(Use(rest[0]-'0')<<6|Use(rest[1]-'0'), rest[2:end]) {
				return
			}
			rest = rest[end+1:]
		}
	}
}

func appendRef[S string | []byte](refs []byte, use Use, address S) []byte {
	return append(append(append(refs, '0'+byte(use>>6), '0'+byte(use&63)), address...), '\n')
}
