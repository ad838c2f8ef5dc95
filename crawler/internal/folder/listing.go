package folder

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/listing"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
)

// filesToAPage is how many other files a folder has for each page if it is a tree of files.
const filesToAPage = 4

// isTree tells whether a folder without an index page is there for its files, or
// lies in one that is. It is then listed, as a server would list it.
func (f *Folder) isTree(dir *entry) bool {
	for ; dir != nil && f.indexPage(dir) == ""; dir = dir.parent {
		if files, pages := f.census(dir); files > filesToAPage*pages {
			return true
		}
		if dir == f.top {
			break
		}
	}
	return false
}

// census counts the pages below a folder, and the other files.
func (f *Folder) census(dir *entry) (files, pages int) {
	dir.censusOnce.Do(func() {
		_ = f.list(dir) // what cannot be listed has none
		for name, e := range dir.children {
			switch {
			case hidden(name):
			case e.isDir && !e.isLink:
				files, pages := f.census(e)
				dir.files, dir.pages = dir.files+files, dir.pages+pages
			case hasPageName(name):
				dir.pages++
			default:
				dir.files++
			}
		}
	})
	return dir.files, dir.pages
}

// hidden tells the names that are no part of a site: installed packages too.
func hidden(name string) bool { return strings.HasPrefix(name, ".") || name == "node_modules" }

// listing returns a folder's entries. Without sized it asks the disk for no more than their names.
func (f *Folder) listing(dir *entry, sized bool) source.Reply {
	if err := f.list(dir); err != nil {
		return failure(err)
	}
	l := &listing.Listing{Entries: make([]listing.Entry, 0, len(dir.children)), Partial: f.Cut}
	for name, e := range dir.children {
		// A server shows no broken link, and wget keeps its listings as "index.html?C=M;O=A".
		if errors.Is(e.err, fs.ErrNotExist) || errors.Is(e.err, errLoops) || errors.Is(e.err, errSpecial) || strings.HasPrefix(name, "index.html?") || strings.HasPrefix(name, "index.html@") {
			continue
		}
		listed := listing.Entry{Name: name, Size: -1, Dir: e.isDir, Link: e.isLink}
		if sized && !e.isDir && e.err == nil {
			e.describe(&listed)
		}
		l.Entries = append(l.Entries, listed)
	}
	l.Tidy()
	return source.Reply{Listing: l}
}

func (e *entry) describe(listed *listing.Entry) {
	if e.packed != nil {
		listed.Size, listed.Modified, listed.Zoned = e.packed.Size, max(e.packed.Modified.Unix(), 0), true
	} else if info, err := os.Stat(e.location()); err == nil {
		listed.Size, listed.Modified, listed.Zoned = info.Size(), max(info.ModTime().Unix(), 0), true
	}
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
	if e.packed != nil && e.packed.SHA256 != "" {
		return source.Reply{Size: e.packed.Size, SHA256: e.packed.SHA256}
	}
	file, err := e.open()
	if err != nil {
		return failure(err)
	}
	defer file.Close()
	reply, err := source.Sum(file, req.Spend)
	if err != nil {
		return failure(err)
	}
	return reply
}
