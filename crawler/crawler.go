// Package crawler reads a site into a snapshot. The site may be served, or lie
// in a folder or an archive: all three give the same pages, in the same order.
package crawler

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"time"

	"github.com/mirrorscope/mirrorscope/crawler/internal/inventory"
	"github.com/mirrorscope/mirrorscope/crawler/internal/packed"
	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
	"github.com/mirrorscope/mirrorscope/crawler/internal/walk"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Crawl reads the site at source: a URL, a bare host such as "example.org", a
// folder, an HTML file, a zip or tar file of a folder, a web archive (WARC, WACZ,
// ARC, MHTML, HAR) or a folder of those. A path that exists is never taken for a host.
//
// A limit or a failing page makes the snapshot incomplete. A source that gives
// no page or listing at all is an error, unless it forwards to another site. If ctx ends,
// Crawl returns its error.
func Crawl(ctx context.Context, source string, opts Options) (*snapshot.Snapshot, error) {
	config, err := opts.compile()
	if err != nil {
		return nil, err
	}
	at, err := locate(source)
	if err != nil {
		return nil, err
	}
	taken := time.Now().UTC()
	limited, cancel := context.WithTimeout(ctx, cmp.Or(opts.Timeout, DefaultTimeout))
	defer cancel()

	var s *snapshot.Snapshot
	switch {
	case at.url != nil:
		s, err = crawlWeb(limited, at, opts, config)
	case opts.WARC != nil:
		err = fmt.Errorf("%s is on disk, and only what is fetched can be kept as a WARC file; leave out --warc", source)
	case at.format != packed.Unknown:
		s, err = crawlFile(limited, at, opts, config)
	default:
		s, err = crawlFolder(limited, at, opts, config)
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err != nil {
		return nil, explain(Redact(source), at, opts.Insecure, err)
	}
	if s.Source = Redact(source); s.Taken.IsZero() {
		s.Taken = taken
	}
	return s, nil
}

// compile checks the options and returns what they mean for any walk.
func (o Options) compile() (walk.Config, error) {
	c := walk.Config{
		Workers:  runtime.GOMAXPROCS(0),
		MaxPages: cmp.Or(o.MaxPages, DefaultMaxPages),
		MaxDepth: cmp.Or(o.MaxDepth, DefaultMaxDepth),
		MaxText:  cmp.Or(o.maxText, maxSiteText),
		Sitemaps: !o.NoSitemap,
		Files: inventory.Options{
			Code: o.ReadCode || o.CheckFiles || o.VerifyFiles, Sizes: o.CheckFiles, Digests: o.VerifyFiles,
			Trusted: o.IsOriginal, Previous: o.Previous, MaxBytes: cmp.Or(o.MaxBytes, DefaultMaxBytes),
		},
		ReadViews: o.ReadViews, ReadActions: o.ReadActions, ReadUnlinked: o.ReadUnlinked,
		Expected: o.Counterpart, IsCopy: o.Original != nil,
	}
	if c.IsCopy {
		c.Expected = o.Original
	}
	if o.Memo != nil {
		c.Memo = &o.Memo.pages
	}
	if o.Progress != nil {
		var walked Progress
		c.Progress = func(pages, listed, queued, skipped int, bytes int64) {
			walked = Progress{Pages: pages, Listed: listed, Queued: queued, Skipped: skipped, Bytes: bytes}
			o.Progress(walked)
		}
		c.Files.Progress = func(done, left int, bytes, bytesLeft int64) {
			p := walked
			p.Files, p.FilesLeft, p.Bytes, p.BytesLeft = done, left, walked.Bytes+bytes, bytesLeft
			o.Progress(p)
		}
	}
	err := o.check()
	if err == nil {
		c.Rules, err = page.NewRules(page.Choice{Content: o.Content, Ignore: o.Ignore, IgnoreLinks: o.IgnoreLinks, IgnoreText: o.IgnoreText})
	}
	if err == nil {
		c.IgnorePaths, err = page.CompilePatterns(o.IgnorePaths)
	}
	return c, err
}

// A Memo lets two crawls that run side by side read each page that they have in
// common once, and share its memory. It is meant for one comparison: drop it
// when both are done.
type Memo struct{ pages page.Memo }

// NewMemo returns an empty Memo.
func NewMemo() *Memo { return new(Memo) }
