package listing

import (
	"bytes"
	"regexp"
)

// ReadHTML is Read for a page in HTML. It leaves the entries as they stand. folder may be empty.
func ReadHTML(body []byte, folder string) *Listing {
	sure := namesItself(body)
	if r := scanHTML(body, folder, sure); sure || r.form.isListing(len(r.entries)) {
		return r.listing(body)
	}
	return nil
}

// A form is what a page shows of being a listing, whatever its title. A page that is
// taken for one is not compared, so an index that an author wrote must not pass.
type form struct {
	// labelled counts the entries whose label is their name, and timed those that stand beside a time of day.
	labelled, timed int
	// parent is set by a link to the directory above.
	parent bool
	// otherLinks and otherText are what lies outside the rows.
	otherLinks, otherText int
}

const (
	// A listing's header and footer have at most so many links, and bytes of text.
	mostOtherLinks = 12
	mostOtherText  = 1500
	// Without times it may have no more text than a heading and a server's name.
	mostBareText = 200
)

func (f *form) ruledOut() bool { return f.otherLinks > mostOtherLinks || f.otherText > mostOtherText }

func (f *form) isListing(entries int) bool {
	switch {
	case f.ruledOut():
		return false
	case f.timed > 0:
		return f.labelled >= f.timed && entries-f.timed <= mostOtherLinks && (f.parent || 2*f.timed > entries)
	}
	return f.parent && f.labelled == entries && f.otherText <= mostBareText && f.otherLinks <= 1
}

// bare is the listing of Go's file server, which has nothing but its links.
var bare = regexp.MustCompile(`\A(<!doctype html>\n<meta name="viewport"[^>]*>\n)?<pre>\n(<a href="[^"]*">[^<]*</a>\n)*</pre>\n\z`)

// namesItself tells whether a page says that it lists a directory: by its title,
// or if the operator has replaced that, by the links that sort it.
func namesItself(body []byte) bool {
	if bytes.HasSuffix(body, []byte("</pre>\n")) && bare.Match(body) {
		return true
	}
	start := body[:min(len(body), 2048)]
	for _, tag := range []string{"<title>", "<TITLE>"} {
		_, title, _ := bytes.Cut(start, []byte(tag))
		title = bytes.TrimSpace(title)
		for _, opening := range []string{"Index of /", "Directory listing for /", "Directory listing of /"} {
			if bytes.HasPrefix(title, []byte(opening)) {
				return true
			}
		}
	}
	for rest := body; ; {
		var found bool
		if _, rest, found = bytes.Cut(rest, []byte("?")); !found {
			return false
		}
		for _, query := range []string{"C=N;O=", "C=N&amp;O=", "C=N&O=", "sort=namedirfirst"} {
			if bytes.HasPrefix(rest, []byte(query)) && bytes.HasSuffix(body[:len(body)-len(rest)], []byte(`="?`)) {
				return true
			}
		}
	}
}
