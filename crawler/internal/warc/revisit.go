package warc

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
)

// A referral is how a revisit record names the record that has its body.
type referral struct {
	// names are the record's id, its payload's digest, and its URL with and
	// without its date, as far as they are given: the most exact first.
	names []string
	// unchanged is set if it only says that the server answered 304.
	unchanged bool
	// matched is the index of the best name that was found, or len(names).
	matched int
}

func referralOf(u *url.URL, r *record, unchanged bool) *referral {
	uri := u.String()
	if named := parseURI(r.fields.Get("Warc-Refers-To-Target-Uri")); named != nil {
		uri = named.String()
	}
	ref := &referral{unchanged: unchanged && r.fields.Get("Warc-Refers-To") == ""}
	ref.names = recordNames(r.fields.Get("Warc-Refers-To"), r.fields.Get("Warc-Payload-Digest"), uri, r.fields.Get("Warc-Refers-To-Date"))
	ref.matched = len(ref.names)
	return ref
}

func recordNames(id, digest, uri, date string) (names []string) {
	for _, name := range []string{strings.Trim(id, "<>"), strings.ToUpper(digest), uri + " " + date, uri} {
		if name != "" {
			names = append(names, name)
		}
	}
	return names
}

// resolveRevisits gives each revisit its body. That takes another pass, since the
// body may lie anywhere in the file, under any host.
func (a *Archive) resolveRevisits(ctx context.Context) error {
	type wish struct {
		by   *capture
		rank int
	}
	wishes := map[string][]wish{}
	var revisits []*capture
	for _, c := range a.captures {
		if c.original != nil {
			revisits = append(revisits, c)
			for rank, name := range c.original.names {
				wishes[name] = append(wishes[name], wish{c, rank})
			}
		}
	}
	if len(revisits) == 0 {
		return nil
	}
	_, err := eachRecord(ctx, a.parts, func(r *record) bool {
		u := r.target()
		if u == nil || r.kind() == "revisit" {
			return true
		}
		var found *capture
		for _, name := range recordNames(r.fields.Get("Warc-Record-Id"), r.fields.Get("Warc-Payload-Digest"), u.String(), r.fields.Get("Warc-Date")) {
			for _, w := range wishes[name] {
				if w.rank >= w.by.original.matched {
					continue
				}
				if found == nil {
					found = a.originalIn(r)
				}
				if found.reply.Skip == "" {
					w.by.original.matched, w.by.body, w.by.isPage = w.rank, found.body, found.isPage
					w.by.reply.ContentType = cmp.Or(w.by.reply.ContentType, found.reply.ContentType)
				}
			}
		}
		return a.spool.err == nil
	})
	for _, c := range revisits {
		if c.original.matched == len(c.original.names) {
			c.reply = source.Skipped(source.Failed, "a revisit of a record that is not in this archive")
			a.LostRevisits++
		}
	}
	return err
}

func (a *Archive) originalIn(r *record) *capture {
	status, header := r.head()
	c := &capture{reply: source.FromResponse(status, header)}
	if status == http.StatusOK {
		a.keepBody(c, r, header, true)
	}
	if status != http.StatusOK || !r.whole() {
		c.reply.Skip = source.Failed
	}
	return c
}
