package crawler

import (
	"context"
	"fmt"
	"net/url"
	"path/filepath"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/folder"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/crawler/internal/walk"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// crawlFolder reads a folder, or an HTML file as the front page of its folder.
func crawlFolder(ctx context.Context, at location, opts Options, c walk.Config) (*snapshot.Snapshot, error) {
	path := at.path
	if !at.isFolder {
		path = filepath.Dir(path)
	}
	files, err := folder.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%w; check the folder's permissions", cause(err))
	}
	if at.isFolder {
		return crawlFiles(ctx, files, at.path, opts, c)
	}
	c.Source, c.Sitemaps = files, false
	s, err := walkFiles(ctx, filepath.Base(at.path), opts.siteURL(), opts, c)
	if err != nil {
		return nil, err
	}
	s.Root = path
	return s.ReadFiles(ctx, c)
}

// crawlFiles reads a folder that is on disk, or packed in the file at path.
func crawlFiles(ctx context.Context, all *folder.Folder, path string, opts Options, c walk.Config) (*snapshot.Snapshot, error) {
	files, start, origin := all.Unwrap()
	if archives := all.Archives(files); len(archives) > 0 {
		return crawlArchives(ctx, all, archives, opts, c)
	}
	root := files.Path()
	if root == "" {
		root = path
	}
	c.Source, c.EachFolder = files, files.EachFolder
	c.Everything, c.Without = files.Pages, func(*urlkey.Site) []string { return foldersInside(root, opts.Without) }
	if opts.Site != "" {
		origin = opts.siteURL()
	}
	// Scripts would make the first reading slow, and it shows the address without them.
	plain := opts
	plain.Render = opts.Render && opts.Site != ""
	s, err := walkFiles(ctx, start, origin, plain, c)
	if err != nil {
		return nil, err
	}
	var notes []snapshot.Warning
	if opts.Site == "" {
		if address := inferAddress(ctx, s.Snapshot, files); address != nil {
			if better, err := walkFiles(ctx, start, address, plain, c); err == nil && improves(better.Snapshot, s.Snapshot) {
				s, origin, notes = better, address, []snapshot.Warning{addressNote(address)}
			}
		}
	}
	if opts.Render != plain.Render {
		if s, err = walkFiles(ctx, start, origin, opts, c); err != nil {
			return nil, err
		}
	}
	s.Root, s.Notes = root, append(s.Notes, notes...)
	return s.ReadFiles(ctx, c)
}

// improves tells whether a reading has found links that another had not.
func improves(s, before *snapshot.Snapshot) bool {
	return s.Graph().Size() > before.Graph().Size() || s.Forward == "" && before.Forward != ""
}

func walkFiles(ctx context.Context, start string, origin *url.URL, opts Options, c walk.Config) (*walk.Result, error) {
	c.Site, c.Start = urlkey.NewLocalSite(), urlkey.LocalRoot+url.PathEscape(start)
	if origin != nil {
		c.Site.SetOrigin(origin)
	}
	return readPages(ctx, c, opts)
}

// foldersInside returns, as keys, those of the sources that are folders below root.
func foldersInside(root string, sources []string) (keys []string) {
	for _, other := range sources {
		if at, err := locate(other); err == nil && at.isFolder {
			if inside, err := filepath.Rel(root, at.path); err == nil && inside != "." && filepath.IsLocal(inside) {
				keys = append(keys, strings.ReplaceAll(filepath.ToSlash(inside), "?", "%3F")+"/")
			}
		}
	}
	return keys
}
