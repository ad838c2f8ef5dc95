package crawler

import (
	"context"
	"fmt"
	"net/url"
	"path/filepath"

	"github.com/mirrorscope/mirrorscope/crawler/internal/folder"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/crawler/internal/walk"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// crawlFolder reads a folder, or an HTML file as the front page of its folder.
func crawlFolder(ctx context.Context, at location, opts Options, c walk.Config) (*snapshot.Snapshot, error) {
	root, start := filepath.Dir(at.path), filepath.Base(at.path)
	var origin *url.URL
	if at.isFolder {
		root, start, origin = folder.Unwrap(at.path)
	}
	if site := opts.siteURL(); site != nil {
		origin = site
	}
	files, err := folder.Open(root)
	if err != nil {
		return nil, fmt.Errorf("%w; check the folder's permissions", cause(err))
	}
	c.Source, c.Site, c.Start = files, urlkey.NewLocalSite(), urlkey.LocalRoot+url.PathEscape(start)
	if at.isFolder {
		c.Everything = files.Pages
	} else {
		c.Sitemaps = false
	}
	if origin != nil {
		c.Site.SetOrigin(origin)
	}
	s, err := run(ctx, c, opts)
	if err != nil {
		return nil, err
	}
	s.Root = root
	return s, nil
}
