package listing

import (
	"bytes"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/tokenizer"
)

// bare is the listing of Go's file server, which has nothing but its links.
var bare = regexp.MustCompile(`\A(<!doctype html>\n<meta name="viewport"[^>]*>\n)?<pre>\n(<a href="[^"]*">[^<]*</a>\n)*</pre>\n\z`)

// IsHTML tells whether a page was made by a server to list a directory: by its
// title, or if the operator has replaced that, by the links that sort it.
func IsHTML(body []byte) bool {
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

// caddyLimit is the number of entries at which Caddy stops, without saying so.
const caddyLimit = 10_000

var (
	tagA, tagRow, tagItem = tokenizer.NameOf("a"), tokenizer.NameOf("tr"), tokenizer.NameOf("li")
	tagScript, tagStyle   = tokenizer.NameOf("script"), tokenizer.NameOf("style")
	tagTime               = tokenizer.NameOf("time")
	tagFrame, tagForm     = tokenizer.NameOf("iframe"), tokenizer.NameOf("form")
	attrSrc, attrAction   = tokenizer.NameOf("src"), tokenizer.NameOf("action")
	attrHref, attrTime    = tokenizer.NameOf("href"), tokenizer.NameOf("datetime")
	attrOrder, attrSize   = tokenizer.NameOf("data-order"), tokenizer.NameOf("data-size")
)

// An htmlReader reads any listing that has a link for each entry, and after it on
// the same line or in the same row its time and size, in either order. The name
// is taken from the link, since its label may be cut.
type htmlReader struct {
	// origin and folder are the two parts of the directory's URL.
	origin, folder string
	entries        []Entry
	// open is set while the last entry's row lasts, and inLink inside its label.
	open, inLink, inRow bool
	details             []byte
	acts                bool
}

func readHTML(body []byte, folder string) *Listing {
	var r htmlReader
	if u, err := url.Parse(folder); err == nil {
		r.origin, r.folder = u.Scheme+"://"+u.Host, u.Path
	}
	var s tokenizer.Scanner
	s.Reset(body)
	for kind := s.Next(); kind != tokenizer.EOF; kind = s.Next() {
		switch {
		case kind == tokenizer.StartTag:
			r.startTag(&s)
		case kind == tokenizer.EndTag && s.Tag == tagA:
			r.inLink = false
		case kind == tokenizer.EndTag && (s.Tag == tagRow || s.Tag == tagItem):
			r.close()
			r.inRow = false
		case kind == tokenizer.Text && r.open:
			r.text(s.Bytes())
		}
	}
	r.close()
	// The links of a header or a README stand beside no time.
	undated := func(e Entry) bool { return e.Modified == 0 && e.Size < 0 }
	if slices.ContainsFunc(r.entries, func(e Entry) bool { return e.Modified != 0 }) {
		r.entries = slices.DeleteFunc(r.entries, undated)
	}
	return &Listing{Entries: r.entries, Acts: r.acts, Partial: len(r.entries) == caddyLimit && bytes.Contains(body, []byte("namedirfirst"))}
}

func (r *htmlReader) startTag(s *tokenizer.Scanner) {
	r.acts = r.acts || (s.Tag == tagScript || s.Tag == tagFrame) && len(s.Attr(attrSrc)) > 0 || s.Tag == tagForm && len(s.Attr(attrAction)) > 0
	switch s.Tag {
	case tagScript, tagStyle:
		s.Skip(tokenizer.RawLength(s.Rest(), s.Tag))
	case tagRow:
		r.close()
		r.inRow = true
	case tagA:
		// An icon, or in a row anything else, may be a link too.
		e, isEntry := r.entryAt(s.Attr(attrHref))
		if isEntry && (!r.open || e.Name != r.last().Name) {
			r.close()
			r.entries, r.open = append(r.entries, e), true
		}
		r.inLink = true
	}
	if !r.open {
		return
	}
	r.details = append(r.details, ' ')
	if s.Tag == tagTime {
		r.last().setTime(string(tokenizer.Unescape(s.Attr(attrTime))))
	}
	for _, name := range []tokenizer.Name{attrSize, attrOrder} {
		if value := s.Attr(name); value != nil && r.last().Size < 0 {
			if size, err := strconv.ParseInt(string(value), 10, 64); err == nil {
				r.last().Size = max(size, -1)
			}
		}
	}
}

func (r *htmlReader) last() *Entry { return &r.entries[len(r.entries)-1] }

func (r *htmlReader) text(text []byte) {
	if r.inLink {
		// Python marks a symbolic link.
		r.last().Link = r.last().Link || bytes.HasSuffix(text, []byte("@")) && !strings.HasSuffix(r.last().Name, "@")
		return
	}
	line, _, ends := bytes.Cut(text, []byte("\n"))
	if r.inRow {
		line, ends = text, false
	}
	if r.details = append(r.details, tokenizer.Unescape(line)...); ends {
		r.close()
	}
}

func (r *htmlReader) close() {
	if r.open {
		r.last().readDetails(r.details)
	}
	r.open, r.details = false, r.details[:0]
}

// entryAt returns the entry that a link leads to, if it leads right into the directory.
func (r *htmlReader) entryAt(href []byte) (e Entry, ok bool) {
	address := string(tokenizer.Unescape(href))
	if r.origin != "" {
		address = strings.TrimPrefix(address, r.origin)
	}
	if strings.ContainsAny(address, "?#") {
		return e, false
	}
	path, err := url.PathUnescape(address)
	if err != nil {
		path = address
	}
	name, absolute := strings.CutPrefix(path, r.folder)
	if !absolute {
		if scheme, _, has := strings.Cut(address, ":"); has && slices.Contains([]string{"mailto", "javascript", "tel", "data"}, scheme) {
			return e, false
		}
		name = strings.TrimPrefix(path, "./")
	}
	e.Name, e.Dir = strings.CutSuffix(name, "/")
	e.Size = -1
	return e, e.Name != "" && e.Name != ".." && e.Name != "." && !strings.Contains(e.Name, "/")
}
