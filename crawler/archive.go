package crawler

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/crawler/internal/walk"
	"github.com/mirrorscope/mirrorscope/crawler/internal/warc"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// crawlArchive reads one site out of a web archive: by default seed's, or else the largest.
func crawlArchive(ctx context.Context, parts []warc.Part, seed *url.URL, opts Options, c walk.Config) (*snapshot.Snapshot, error) {
	options := warc.Options{Sizes: opts.CheckFiles || opts.VerifyFiles, Digests: opts.VerifyFiles, Code: c.Files.Code, Scripts: opts.Render, Site: opts.siteURL(), Seed: seed}
	archive, err := warc.Open(ctx, parts, options)
	if err != nil {
		return nil, openFailure(err)
	}
	defer archive.Close()

	c.Source, c.Served, c.Everything = archive, true, archive.Pages
	switch root := archive.Root(); {
	case archive.Start != nil:
		c.Start, c.Thrifty, c.Everything = archive.Start.String(), true, nil // the crawl is replayed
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
		markCut(s)
	}
	if opts.Site == "" {
		for _, other := range archive.Others {
			s.Skipped = append(s.Skipped, skip(other, source.OtherSite, "--site chooses another"))
		}
	}
	return s, nil
}

func openFailure(err error) error {
	if errors.Is(err, context.DeadlineExceeded) {
		return &walk.NoPageError{Reason: source.Timeout}
	}
	return cause(err)
}

func markCut(s *snapshot.Snapshot) {
	s.Complete = false
	s.Skipped = append(s.Skipped, skip(s.Root, source.Truncated, "the archive is damaged or was cut short; its whole records were read"))
}

func emptyArchive(archive *warc.Archive, site string) error {
	switch {
	case archive.LostRevisits > 0:
		return errors.New("its pages are only revisit records, whose bodies lie in an earlier archive; put both in one folder and give that")
	case site != "" && len(archive.Others) > 0:
		return fmt.Errorf("it holds no page of %s; give --site one of %s", Redact(site), strings.Join(archive.Others, ", "))
	case site != "":
		return fmt.Errorf("it holds no page of %s; leave out --site to read its main site", Redact(site))
	case archive.Cut:
		return errors.New("it is not a WARC file or other web archive, or is cut off before its first page; get a whole copy of it")
	}
	return errors.New("it holds no HTML page; give an archive with the responses of a site")
}
