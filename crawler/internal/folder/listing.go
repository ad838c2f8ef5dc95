package folder

import (
	"context"
	"errors"
	"io/fs"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/listing"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
)

// filesToAPage is how many other files a folder has for each page if it is a tree of files.
const filesToAPage = 4

// isTree tells whether a folder without an index page is there for its files, or
// lies in one that is. It is then listed, as a server would list it.
func (f *Folder) isTree(dir *entry) bool {
	for ; dir != nil && f.indexPage(dir) == ""; dir = dir.parent {
		if n := f.census(dir); n.files > filesToAPage*n.pages {
			return true
		}
		if dir == f.top {
			break
		}
	}
	return false
}

// A census counts what lies below a folder: pages, other files, and of those the web archives.
type census struct{ pages, files, archives int }

func (f *Folder) census(dir *entry) census {
	dir.censusOnce.Do(func() {
		_ = f.list(dir) // what cannot be listed has none
		n := &dir.census
		var folders []*entry
		for name, e := range dir.children {
			switch {
			case hidden(name):
			case e.isDir && !e.isLink:
				folders = append(folders, e)
			case hasPageName(name):
				n.pages++
			case e.isArchive():
				n.files, n.archives = n.files+1, n.archives+1
			default:
				n.files++
			}
		}
		if dir == f.top {
			parallel.For(len(folders), func(i int) { f.census(folders[i]) })
		}
		for _, folder := range folders {
			below := f.census(folder)
			n.pages, n.files, n.archives = n.pages+below.pages, n.files+below.files, n.archives+below.archives
		}
	})
	return dir.census
}

// hidden tells the names that are no part of a site: installed packages too.
func hidden(name string) bool { return listing.Hidden(name) || name == "node_modules" }

// listing returns a folder's entries. Without sized it asks the disk for no more than their names.
func (f *Folder) listing(dir *entry, sized bool) source.Reply {
	if err := f.list(dir); err != nil {
		return failure(err)
	}
	stat, done := statIn(dir.path)
	defer done()
	l := &listing.Listing{Entries: make([]listing.Entry, 0, len(dir.children)), Partial: f.Cut}
	for name, e := range dir.children {
		// A server shows no broken link, and wget keeps its listings as "index.html?C=M;O=A".
		if errors.Is(e.err, fs.ErrNotExist) || errors.Is(e.err, errLoops) || errors.Is(e.err, errSpecial) || strings.HasPrefix(name, "index.html?") || strings.HasPrefix(name, "index.html@") {
			continue
		}
		listed := listing.Entry{Name: name, Size: -1, Dir: e.isDir, Link: e.isLink}
		switch {
		case !sized || e.isDir || e.err != nil:
		case e.packed != nil:
			listed.Size, listed.Modified, listed.Zoned = e.packed.Size, max(e.packed.Modified.Unix(), 0), true
		default:
			if size, modified, err := stat(name); err == nil {
				listed.Size, listed.Modified, listed.Zoned = size, max(modified, 0), true
			}
		}
		l.Entries = append(l.Entries, listed)
	}
	l.Tidy()
	return source.Reply{Listing: l}
}

// EachFolder visits every folder of the site that wanted accepts, by its path on
// disk, which is "" or ends in a slash. The listing has sizes if they are asked for.
func (f *Folder) EachFolder(ctx context.Context, sized bool, wanted func(path string) bool, visit func(path string, l *listing.Listing)) {
	var descend func(dir *entry, path string)
	descend = func(dir *entry, path string) {
		if f.list(dir) != nil || ctx.Err() != nil {
			return
		}
		if wanted(path) {
			visit(path, f.listing(dir, sized).Listing)
		}
		for name, e := range dir.children {
			if e.isDir && !e.isLink && !hidden(name) {
				descend(e, path+name+"/")
			}
		}
	}
	descend(f.top, "")
}

// digest answers a request for a file's hash.
func (e *entry) digest(req source.Request) source.Reply {
	if e.packed != nil && e.packed.SHA256 != "" && (!req.KeepStart || e.packed.Open == nil) {
		return source.Reply{Size: e.packed.Size, SHA256: e.packed.SHA256}
	}
	file, err := e.open()
	if err != nil {
		return failure(err)
	}
	defer file.Close()
	reply, err := source.Sum(file, req)
	if err != nil {
		return failure(err)
	}
	return reply
}
