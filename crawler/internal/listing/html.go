package listing

import (
	"bytes"
	"net/url"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/tokenizer"
)

// caddyLimit is the number of entries at which Caddy stops, without saying so.
const caddyLimit = 10_000

var (
	tagA, tagRow, tagItem = tokenizer.NameOf("a"), tokenizer.NameOf("tr"), tokenizer.NameOf("li")
	tagScript, tagStyle   = tokenizer.NameOf("script"), tokenizer.NameOf("style")
	tagTime, tagBreak     = tokenizer.NameOf("time"), tokenizer.NameOf("br")
	tagBase, tagMeta      = tokenizer.NameOf("base"), tokenizer.NameOf("meta")
	attrHTTPEquiv         = tokenizer.NameOf("http-equiv")
	attrRel               = tokenizer.NameOf("rel")
	tagFrame, tagForm     = tokenizer.NameOf("iframe"), tokenizer.NameOf("form")
	attrSrc, attrAction   = tokenizer.NameOf("src"), tokenizer.NameOf("action")
	attrHref, attrTime    = tokenizer.NameOf("href"), tokenizer.NameOf("datetime")
	attrOrder, attrSize   = tokenizer.NameOf("data-order"), tokenizer.NameOf("data-size")
)

// An htmlReader reads any listing that has a link for each entry, and on the same
// line or in the same row its time and size, in either order. The name is taken
// from the link, since its label may be cut.
type htmlReader struct {
	// origin and folder are the two parts of the directory's URL.
	origin, folder string
	entries        []Entry
	// open is set while the last entry's row lasts, and inLink inside its label.
	open, inLink, inRow bool
	// details follow the entry's link, and leading is what stands before it.
	details, leading, label []byte
	// href is that of the open link.
	href []byte
	// entryLink is set while the open link leads to the last entry, and named once its label is the entry's name.
	entryLink, named bool
	acts, hasHandler bool
	scripts          int
	paging
	form form
}

// scanHTML reads a page as a listing. Unless it is sure to be one, it stops as soon as it cannot be.
func scanHTML(body []byte, folder string, sure bool) *htmlReader {
	r := new(htmlReader)
	if u, err := url.Parse(folder); err == nil {
		r.origin, r.folder = u.Scheme+"://"+u.Host, u.Path
	}
	var s tokenizer.Scanner
	s.Reset(body)
	for kind := s.Next(); kind != tokenizer.EOF && (sure || !r.form.ruledOut()); kind = s.Next() {
		switch {
		case kind == tokenizer.StartTag:
			r.startTag(&s)
		case kind == tokenizer.EndTag && s.Tag == tagA:
			r.endLink()
		case kind == tokenizer.EndTag && (s.Tag == tagRow || s.Tag == tagItem):
			r.close()
			r.inRow = false
		case kind == tokenizer.Text:
			r.text(s.Bytes())
		}
	}
	r.close()
	return r
}

func (r *htmlReader) listing(body []byte) *Listing {
	// The links of a header or a README stand beside no time.
	if r.form.timed > 0 {
		r.entries = slices.DeleteFunc(r.entries, func(e Entry) bool { return !e.detailed })
	}
	// Caddy and lighttpd sort by one script of their own, which Caddy starts from handlers.
	caddy, ownScripts := bytes.Contains(body, []byte("namedirfirst")), 0
	if caddy || bytes.Contains(body, []byte("function sortfn(")) {
		ownScripts = 1
	}
	cut := caddy && len(r.entries) == caddyLimit
	return &Listing{
		Entries: r.entries, Next: r.next, Partial: cut || r.paged && r.next == "" && !r.hasEarlier,
		Acts: r.acts || r.scripts > ownScripts || r.hasHandler && !caddy, Frame: frameOf(body),
	}
}

func (r *htmlReader) startTag(s *tokenizer.Scanner) {
	r.acts = r.acts || leadsAway(s)
	if s.Tag == tagScript {
		r.scripts++
	}
	for range s.Handlers() {
		r.hasHandler = true
	}
	switch s.Tag {
	case tagScript, tagStyle:
		s.Skip(tokenizer.RawLength(s.Rest(), s.Tag))
	case tagRow:
		r.close()
		r.inRow = true
	case tagBreak:
		if !r.inRow {
			r.close()
		}
	case tagA:
		r.startLink(s)
	}
	if !r.open {
		r.leading = append(r.leading, columnBreak...)
		return
	}
	r.details = append(r.details, columnBreak...)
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

// leadsAway tells a tag that loads code, or sends a visitor or a form somewhere.
func leadsAway(s *tokenizer.Scanner) bool {
	switch s.Tag {
	case tagScript, tagFrame:
		return len(s.Attr(attrSrc)) > 0
	case tagForm:
		return len(s.Attr(attrAction)) > 0
	case tagBase:
		return bytes.Contains(s.Attr(attrHref), []byte("//"))
	case tagMeta:
		return bytes.EqualFold(bytes.TrimSpace(s.Attr(attrHTTPEquiv)), []byte("refresh"))
	}
	return false
}

func (r *htmlReader) startLink(s *tokenizer.Scanner) {
	// An icon, or in a row anything else, may be a link too.
	e, isEntry := r.entryAt(s.Attr(attrHref))
	if isEntry && (!r.open || e.Name != r.last().Name) {
		if r.open {
			r.close()
		}
		r.entries, r.open = append(r.entries, e), true
	}
	r.inLink, r.entryLink, r.label, r.href = true, isEntry, r.label[:0], s.Attr(attrHref)
	r.noteRelation(s.Attr(attrRel), r.href)
}

func (r *htmlReader) endLink() {
	if !r.inLink {
		return
	}
	r.inLink = false
	label := bytes.TrimSpace(tokenizer.Unescape(r.label))
	switch {
	case r.entryLink && r.open:
		r.named = r.last().readLabel(label) || r.named
	case r.leadsUp(string(r.href)):
		r.form.parent = true
	case bytes.HasPrefix(r.href, []byte("?")):
		r.noteQuery(label, r.href)
	case !r.open:
		r.form.otherLinks++
	}
	r.acts = r.acts || !r.entryLink && r.offersDownload()
}

// offersDownload tells whether the open link leads to a file on another host.
func (r *htmlReader) offersDownload() bool {
	if !bytes.Contains(r.href, []byte("//")) {
		return false
	}
	u, err := url.Parse(string(r.href))
	return err == nil && u.Scheme+"://"+u.Host != r.origin && !slices.Contains([]string{"", ".html", ".htm", ".php"}, path.Ext(u.Path))
}

// leadsUp tells a link to the directory above.
func (r *htmlReader) leadsUp(href string) bool {
	href = strings.TrimPrefix(href, r.origin)
	above := path.Dir(strings.TrimSuffix(r.folder, "/"))
	// The label tells a listing's link from a site's link to its section.
	named := bytes.Contains(r.label, []byte("..")) || bytes.Contains(bytes.ToLower(r.label), []byte("parent"))
	return named && (href == "../" || href == ".." || r.folder != "" && href != "" && path.Clean(href) == above)
}

func (r *htmlReader) last() *Entry { return &r.entries[len(r.entries)-1] }

func (r *htmlReader) text(text []byte) {
	if r.inLink {
		r.label = append(r.label, text...)
		return
	}
	for more := true; more; {
		line := text
		if more = false; !r.inRow {
			line, text, more = bytes.Cut(text, []byte("\n"))
		}
		if r.open {
			r.details = append(r.details, tokenizer.Unescape(line)...)
		} else {
			r.leading = append(r.leading, tokenizer.Unescape(line)...)
		}
		if more {
			r.close()
		}
	}
}

// close ends a line or a row.
func (r *htmlReader) close() {
	details := r.details
	if len(bytes.TrimSpace(details)) == 0 { // as IIS writes them
		details, r.leading = r.leading, r.leading[:0]
	}
	if r.open && r.last().readDetails(details) {
		r.form.timed++
	} else {
		r.form.otherText += len(bytes.TrimSpace(details))
	}
	if r.named {
		r.form.labelled++
	}
	r.open, r.named, r.details, r.leading = false, false, r.details[:0], r.leading[:0]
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
	plain, err := url.PathUnescape(address)
	if err != nil {
		plain = address
	}
	name, absolute := strings.CutPrefix(plain, r.folder)
	if !absolute {
		if scheme, _, has := strings.Cut(address, ":"); has && slices.Contains([]string{"mailto", "javascript", "tel", "data"}, scheme) {
			return e, false
		}
		name = strings.TrimPrefix(plain, "./")
	}
	e.Name, e.Dir = strings.CutSuffix(name, "/")
	e.Size = -1
	return e, e.Name != "" && e.Name != ".." && e.Name != "." && !strings.Contains(e.Name, "/")
}
