package walk

import (
	"context"
	"net/url"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/listing"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
)

// listingIn returns the listing that a reply is, with all its pages, or nil.
func (w *walker) listingIn(ctx context.Context, address string, reply source.Reply) *listing.Listing {
	if reply.Listing != nil || reply.Skip != "" || !w.Served {
		return reply.Listing
	}
	file, _, _ := strings.Cut(address, "?")
	folder := urlkey.Stem(file)
	if !urlkey.IsFolder(folder) && !listing.IsDataAt(file, func() []byte { return reply.Body }) {
		return nil
	}
	l := listing.Read(reply.Body, folder)
	switch {
	case l == nil:
	case l.Bucket != nil:
		w.readBucket(ctx, file, l)
	case l.Next != "":
		w.readFurtherPages(ctx, address, folder, l)
	}
	return l
}

// readFurtherPages adds the rest of a listing to its first page.
func (w *walker) readFurtherPages(ctx context.Context, address, folder string, l *listing.Listing) {
	here, err := url.Parse(address)
	asked := map[string]bool{address: true}
	for next := l.Next; next != ""; {
		var rest *listing.Listing
		if err == nil {
			here, err = urlkey.Join(here, next)
		}
		if err == nil && strings.HasPrefix(here.String(), folder) && !asked[here.String()] && len(asked) < w.MaxPages && len(l.Entries) < maxFiles {
			asked[here.String()] = true
			if reply := w.get(ctx, source.Request{URL: here.String()}); reply.Skip == "" {
				rest = listing.Read(reply.Body, folder)
			}
		}
		if rest == nil {
			l.Partial = true
			break
		}
		l.Entries, l.Acts, next = append(l.Entries, rest.Entries...), l.Acts || rest.Acts, rest.Next
		if len(rest.Entries) == 0 {
			break
		}
	}
	l.Tidy()
}

// readBucket adds the further pages of a bucket's listing to the first, and makes
// the names relative to the folder of its prefix.
func (w *walker) readBucket(ctx context.Context, address string, l *listing.Listing) {
	asked := map[string]bool{}
	for more := l.Bucket.More; len(more) > 0; more = more[1:] {
		query := strings.ReplaceAll(more[0].Encode(), "+", "%20")
		var next *listing.Listing
		if !asked[query] && len(asked) < w.MaxPages && len(l.Entries) < maxFiles {
			asked[query] = true
			if reply := w.get(ctx, source.Request{URL: address + "?" + query, Want: source.Data}); reply.Skip == "" {
				next = listing.Read(reply.Body, address)
			}
		}
		if next == nil || next.Bucket == nil {
			l.Partial = true
			break
		}
		l.Entries, l.Partial, more = append(l.Entries, next.Entries...), l.Partial || next.Partial, append(more, next.Bucket.More...)
	}
	folder := l.Bucket.Prefix[:strings.LastIndexByte(l.Bucket.Prefix, '/')+1]
	for i := range l.Entries {
		l.Entries[i].Name = strings.TrimPrefix(l.Entries[i].Name, folder)
	}
	l.Partial, l.Bucket.Prefix = l.Partial || folder != l.Bucket.Prefix, folder
	l.Tidy()
}

// intoBucket makes a start URL in an object store lead to the folder that its
// files lie in. Such a store has no folders: "pub/" is missing, and is listed by
// asking the bucket, at the host's root or one step below it, for that prefix.
func (w *walker) intoBucket(ctx context.Context, f *front) {
	here := *f.way[len(f.way)-1]
	switch {
	case f.listing != nil && f.listing.Bucket != nil:
		prefix := ""
		if here.Query().Has("prefix") {
			prefix = f.listing.Bucket.Prefix
		}
		here.Path, here.RawPath, here.RawQuery = strings.TrimSuffix(here.Path, "/")+"/"+prefix, "", ""
		f.way, f.url = append(f.way[:len(f.way)-1:len(f.way)-1], &here), here.String()
	case strings.HasSuffix(f.headers.MediaType, "/xml") && (f.reason == source.NotFound || f.reason == source.Denied) && strings.HasSuffix(here.Path, "/"):
		second := strings.IndexByte(here.Path[1:], '/') + 1
		for _, end := range []int{1, second + 1} {
			bucket := url.URL{Scheme: here.Scheme, Host: here.Host, Path: here.Path[:end], RawQuery: "prefix=" + url.QueryEscape(here.Path[end:])}
			if end == len(here.Path) {
				return
			}
			if a := w.ask(ctx, bucket.String()); a.listing != nil && a.listing.Bucket != nil && a.listing.Bucket.Prefix == here.Path[end:] && len(a.listing.Entries) > 0 {
				f.answer = a
				f.url = here.String()
				return
			}
		}
	}
}
