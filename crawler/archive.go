package crawler

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/crawler/internal/walk"
	"github.com/mirrorscope/mirrorscope/crawler/internal/warc"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// crawlArchive reads one site out of a WARC file.
func crawlArchive(ctx context.Context, path string, opts Options, c walk.Config) (*snapshot.Snapshot, error) {
	options := warc.Options{Sizes: opts.CheckFiles, Scripts: opts.Render, Site: opts.siteURL()}
	archive, err := warc.Open(ctx, path, options)
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, &walk.NoPageError{Reason: source.Timeout}
	} else if err != nil {
		return nil, cause(err)
	}
	defer archive.Close()

	c.Source, c.Served, c.Everything = archive, true, archive.Pages
	switch root := archive.Root(); {
	case archive.Start != nil:
		c.Start = archive.Start.String() // the crawl is replayed
	case root == nil:
		return nil, emptyArchive(archive, opts.Site)
	case options.Site != nil && options.Site.Path != "/":
		start := *options.Site
		start.Scheme = root.Scheme
		c.Start, c.Site = start.String(), urlkey.NewSite(&start)
	default:
		c.Start, c.Site = root.String(), urlkey.NewSite(root)
	}
	s, err := run(ctx, c, opts)
	if errors.As(err, new(*walk.NoPageError)) && ctx.Err() == nil {
		return nil, emptyArchive(archive, opts.Site)
	} else if err != nil {
		return nil, err
	}
	if archive.Cut {
		s.Complete = false
		s.Skipped = append(s.Skipped, skip(s.Root, source.Truncated, "the archive is damaged or was cut short; its whole records were read"))
	}
	if opts.Site == "" {
		for _, other := range archive.Others {
			s.Skipped = append(s.Skipped, skip(other, source.OtherSite, "choose it with --site"))
		}
	}
	return s, nil
}

func emptyArchive(archive *warc.Archive, site string) error {
	switch {
	case site != "" && len(archive.Others) > 0:
		return fmt.Errorf("it holds no page of %s; give --site one of %s", Redact(site), strings.Join(archive.Others, ", "))
	case site != "":
		return fmt.Errorf("it holds no page of %s; leave out --site to read its first site", Redact(site))
	case archive.Cut:
		return errors.New("it is not a WARC file, or is cut off before its first page; get a whole copy of it")
	}
	return errors.New("it holds no HTML page; give an archive with the responses of a site")
}
