package warc

import (
	"bytes"
	"context"
	"errors"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
)

// Options choose what to read from an archive.
type Options struct {
	// Site is a URL on the site's host. By default it is Seed's host, or that with the most pages.
	Site, Seed *url.URL
	// Sizes and Digests keep those of downloads. Code keeps scripts, styles and
	// checksum files, and Scripts all that a browser would load.
	Sizes, Digests, Code, Scripts bool
}

// An Archive is a source.Source for one host of a WARC file. The file is streamed
// and the host's pages are set aside in a temporary file, since a walk wants them
// in its own order. Memory holds one small entry for each of the host's pages.
type Archive struct {
	// Start is the URL that the crawl started at, if mirrorscope made the archive.
	Start *url.URL
	// Cut is set if the file, or the crawl that made it, ended early.
	Cut bool
	// Others are some of the other hosts that have pages in the file, and the starts of our other crawls.
	Others []string
	// LostRevisits counts the pages whose bodies lie in some other archive.
	LostRevisits int

	parts []Part
	// pages counts the pages of each host, and order has those hosts as they first come.
	pages    map[string]int
	order    []*url.URL
	options  Options
	host     string
	spool    spool
	captures map[string]*capture // by urlkey.Identity
	// files holds only a hash for each URL that is no page, if its size is not wanted.
	files map[uint64]struct{}
}

// A capture is what the archive has for a URL.
type capture struct {
	url   string
	reply source.Reply // without its body
	body  extent
	// isListing is set for a listing that is not HTML.
	isPage, isListing bool
	// original names the record that holds the body, if this is a revisit.
	original *referral
}

// Open reads the archive that the parts make. Close it after use.
func Open(ctx context.Context, parts []Part, options Options) (*Archive, error) {
	a := &Archive{parts: parts, options: options}
	err := a.chooseHost(ctx)
	if err == nil {
		err = a.index(ctx)
	}
	// The first host is nearly always the main one, and then one pass does.
	if main := a.mainHost(); err == nil && main != a.host {
		a.host = main
		err = a.index(ctx)
	}
	if err == nil {
		err = a.resolveRevisits(ctx)
	}
	if err = errors.Join(err, a.spool.err); err != nil {
		a.Close()
		return nil, err
	}
	return a, nil
}

// Close removes the temporary file.
func (a *Archive) Close() { a.spool.close() }

// Get implements source.Source.
func (a *Archive) Get(_ context.Context, req source.Request) source.Reply {
	u := parseURI(req.URL)
	if u == nil {
		return source.Skipped(source.NotArchived, "")
	}
	c := a.captures[urlkey.Identity(u)]
	if c == nil {
		return a.absent(u)
	}
	reply := c.reply
	switch {
	case reply.Skip == source.NotHTML && (req.Want == source.Size && reply.Size >= 0 || req.Want == source.Digest && reply.SHA256 != ""):
		return source.Reply{Size: reply.Size, SHA256: reply.SHA256, Headers: reply.Headers}
	case req.Want == source.Page && reply.Skip == "" && reply.Location == "" && !c.isPage && !c.isListing:
		return source.Skipped(source.NotHTML, "")
	case c.body.length > 0:
		var err error
		if reply.Body, err = a.spool.read(c.body, req.Buffer); err != nil {
			return source.Skipped(source.Failed, err.Error())
		}
	}
	if (req.Want == source.Size || req.Want == source.Digest) && reply.Skip == "" && reply.Location == "" {
		reply, _ = source.Sum(bytes.NewReader(reply.Body), source.Request{KeepStart: req.KeepStart}) // memory cannot fail
		reply.Headers = c.reply.Headers
	}
	return reply
}

// absent answers for a URL that has no record. Archivers fetch a folder's index
// under only one of its names.
func (a *Archive) absent(u *url.URL) source.Reply {
	id := urlkey.Identity(u)
	if _, ok := a.files[xxh3.HashString(id)]; ok {
		return source.Skipped(source.NotHTML, "")
	}
	if u.RawQuery == "" {
		stem := urlkey.Stem(id)
		others := []string{stem, id + "/"}
		if stem == id && urlkey.IsFolder(id) {
			for _, name := range urlkey.IndexNames() {
				others = append(others, id+name)
			}
		}
		for _, other := range others {
			if c := a.captures[other]; c != nil && c.isPage {
				return source.Reply{Location: c.url}
			}
		}
	}
	if a.Cut {
		return source.Skipped(source.Truncated, "not in the archive, which was cut short")
	}
	return source.Skipped(source.NotArchived, "")
}

// Pages returns the URLs of the host's pages, in order.
func (a *Archive) Pages() (urls []string) {
	for _, id := range slices.Sorted(maps.Keys(a.captures)) {
		if c := a.captures[id]; (c.isPage || c.isListing) && c.reply.Skip == "" && !strings.HasSuffix(id, "/robots.txt") {
			urls = append(urls, c.url)
		}
	}
	return urls
}

// Root returns the deepest folder that holds all the pages, or nil if there are none.
func (a *Archive) Root() *url.URL {
	var root *url.URL
	for _, address := range a.Pages() {
		u := parseURI(address)
		if root == nil {
			root = u.ResolveReference(&url.URL{Path: "./"})
		}
		for !strings.HasPrefix(u.Path+"/", root.Path) && root.Path != "/" {
			root = root.ResolveReference(&url.URL{Path: "../"})
		}
	}
	return root
}
