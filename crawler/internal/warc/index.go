package warc

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/mirrorscope/mirrorscope/crawler/internal/listing"
	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
)

// chooseHost reads up to the first page, unless the host is given.
func (a *Archive) chooseHost(ctx context.Context) error {
	if named := cmp.Or(a.options.Site, a.options.Seed); named != nil {
		a.host = urlkey.SiteHost(named)
		return nil
	}
	_, err := eachRecord(ctx, a.parts, func(r *record) bool {
		if r.kind() == "warcinfo" {
			info, _ := readFields(r.block) // the block ends without an empty line
			if a.Start = parseURI(info.Get(startField)); a.Start != nil {
				a.host = urlkey.SiteHost(a.Start)
			}
		} else if u := r.target(); u != nil && u.Path != "/robots.txt" && r.isPage() {
			a.host = urlkey.SiteHost(u)
		}
		return a.host == ""
	})
	return err
}

// mainHost returns the host that was asked for, or else that with the most pages.
func (a *Archive) mainHost() string {
	main := a.host
	if a.options.Site != nil || a.Start != nil || a.options.Seed != nil && a.pages[main] > 0 {
		return main
	}
	for _, u := range a.order {
		if host := urlkey.SiteHost(u); a.pages[host] > a.pages[main] {
			main = host
		}
	}
	return main
}

// Limits on the other hosts that are counted, and that are named.
const mostHosts, mostOthers = 100_000, 20

func (a *Archive) index(ctx context.Context) error {
	a.captures, a.files, a.pages, a.order = map[string]*capture{}, map[uint64]struct{}{}, map[string]int{}, nil
	// An archive of ours may have been joined with others. Their hosts are the strange ones.
	unfinished, ours, strange := false, false, map[string]bool{}
	a.Others = nil
	damaged, err := eachRecord(ctx, a.parts, func(r *record) bool {
		switch u := r.target(); {
		case r.kind() == "warcinfo" || r.kind() == "metadata":
			info, _ := readFields(r.block)
			unfinished = (unfinished || info.Get(startField) != "") && info.Get(completeField) != "true"
			if start := parseURI(info.Get(startField)); r.kind() == "warcinfo" {
				ours = start != nil && a.Start != nil && urlkey.SiteHost(start) == urlkey.SiteHost(a.Start)
				if ours && urlkey.Identity(start) != urlkey.Identity(a.Start) && len(a.Others) < mostOthers {
					a.Others = append(a.Others, start.String())
				}
			}
		case u == nil:
		case ours || urlkey.SiteHost(u) == a.host: // a crawl of ours may have been forwarded
			a.add(u, r)
		case u.Path != "/robots.txt" && r.isPage():
			if a.countPage(u); len(strange) < mostHosts {
				strange[urlkey.SiteHost(u)] = true
			}
		}
		return a.spool.err == nil
	})
	a.Cut = damaged || unfinished
	slices.SortStableFunc(a.order, func(x, y *url.URL) int { return a.pages[urlkey.SiteHost(y)] - a.pages[urlkey.SiteHost(x)] })
	for _, u := range a.order {
		if strange[urlkey.SiteHost(u)] && len(a.Others) < mostOthers {
			a.Others = append(a.Others, u.Scheme+"://"+u.Host+"/")
		}
	}
	return err
}

func (a *Archive) countPage(u *url.URL) {
	host := urlkey.SiteHost(u)
	if a.pages[host] == 0 {
		if len(a.order) == mostHosts {
			return
		}
		a.order = append(a.order, u)
	}
	a.pages[host]++
}

func (a *Archive) add(u *url.URL, r *record) {
	id := urlkey.Identity(u)
	if urlkey.IsDownload(u.Path) && !a.options.Sizes && !a.wantsData(u) && !a.wantsCode(u, "") && u.RawQuery == "" && !strings.Contains(u.Path, ":") {
		return
	}
	c := a.capture(u, r)
	if c.reply.Location != "" {
		if to, err := urlkey.Join(u, c.reply.Location); err == nil && urlkey.Web(to) && urlkey.Identity(to) == id {
			return // only another spelling
		}
	}
	if c.isPage && c.reply.Skip == "" || c.original != nil {
		a.countPage(u)
	}
	switch old := a.captures[id]; {
	case !r.whole():
	case old == nil && c.reply.Skip == source.NotHTML && !a.options.Sizes:
		a.files[xxh3.HashString(id)] = struct{}{}
	case old == nil || c.replaces(old):
		a.captures[id] = c
	}
}

// replaces tells whether a later capture takes the place of an earlier one. Of
// one URL the latest answer counts, and of several spellings the first.
func (c *capture) replaces(old *capture) bool {
	switch {
	case c.reply.Skip.Unread():
		return false
	case c.original != nil && c.original.unchanged && old.isPage:
		return false
	}
	return c.url == old.url || old.reply.Skip != ""
}

// wantsData tells whether the body at u is needed even if it is no page.
func (a *Archive) wantsData(u *url.URL) bool {
	switch urlkey.Extension(u.Path) {
	case "xml":
		return true
	case "gz", "txt":
		return u.Path == "/robots.txt" || strings.HasSuffix(u.Path, ".xml.gz") || strings.Contains(u.Path, "sitemap")
	case "css":
		return a.options.Scripts
	}
	return a.options.Scripts && !urlkey.IsDownload(u.Path)
}

func (a *Archive) capture(u *url.URL, r *record) *capture {
	status, header := r.head()
	c := &capture{url: u.String(), reply: source.FromResponse(status, header)}
	switch {
	case c.reply.Location != "" || c.reply.Skip != "" && status != http.StatusForbidden && status != http.StatusServiceUnavailable:
	case r.kind() == "revisit" || c.reply.Unchanged:
		if t := c.reply.ContentType; t != "" && !page.IsHTML(t, func() []byte { return []byte("<html>") }) && !a.wantsData(u) && !a.wantsCode(u, t) {
			c.reply.Skip = source.NotHTML
		} else if c.reply.Skip == "" {
			c.original = referralOf(u, r, c.reply.Unchanged)
		}
		c.reply.Unchanged = false
	default:
		a.keepBody(c, r, header, a.wantsData(u) || a.wantsCode(u, c.reply.ContentType))
	}
	return c
}

// keepBody sets the record's body aside if it is a page, or in any case if always.
func (a *Archive) keepBody(c *capture, r *record, header http.Header, always bool) {
	body, err := r.body(header)
	if err != nil {
		c.reply = source.Skipped(source.Failed, err.Error())
		return
	}
	defer body.Close()
	truncated := r.fields.Get("Warc-Truncated") != ""
	c.isPage = page.IsHTML(c.reply.ContentType, body.Start)
	if u := r.target(); !c.isPage && u != nil {
		c.isListing = listing.IsDataAt(u.Path, body.Start)
	}
	if !c.isPage && !c.isListing && !always {
		if c.reply.Skip == "" {
			headers := c.reply.Headers
			c.reply = a.measure(body, header, truncated)
			c.reply.Headers = headers
		}
		return
	}
	buffer := &a.spool.plain
	buffer.Reset()
	_, err = buffer.ReadFrom(io.LimitReader(body, page.MaxSize+1))
	switch {
	case buffer.Len() > page.MaxSize:
		c.reply = source.Oversized()
	case truncated:
		c.reply = source.Skipped(source.Truncated, "the archive holds only its start")
	case err != nil && !bytes.Contains(bytes.ToLower(buffer.Bytes()[max(0, buffer.Len()-32):]), []byte("</html>")):
		c.reply = source.Skipped(source.Failed, "its archived body is damaged")
	default:
		c.body = a.spool.write(buffer.Bytes())
	}
}

// wantsCode tells whether a body is kept as code, by its name or its type.
func (a *Archive) wantsCode(u *url.URL, contentType string) bool {
	return a.options.Code && (slices.Contains([]string{"js", "mjs", "css", "json", "webmanifest", "wasm"}, urlkey.Extension(u.Path)) ||
		urlkey.IsProof(u.Path) || strings.Contains(contentType, "script") || strings.Contains(contentType, "/css"))
}

// measure returns the reply for a file that is not kept.
func (a *Archive) measure(body io.Reader, header http.Header, truncated bool) (reply source.Reply) {
	if a.options.Digests && !truncated {
		reply, _ = source.Sum(body, source.Request{}) // a damaged body has no hash
	}
	if reply.Skip = source.NotHTML; reply.SHA256 == "" {
		reply.Size = a.sizeOf(body, header, truncated)
	}
	return reply
}

func (a *Archive) sizeOf(body io.Reader, header http.Header, truncated bool) int64 {
	if size, err := strconv.ParseInt(header.Get("Content-Length"), 10, 64); err == nil && header.Get("Content-Encoding") == "" {
		return size
	}
	if !a.options.Sizes || truncated {
		return -1
	}
	const most = 4 << 30
	if size, err := io.Copy(io.Discard, io.LimitReader(body, most)); err == nil && size < most {
		return size
	}
	return -1
}
