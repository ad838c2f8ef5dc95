package folder

import (
	"errors"
	"io/fs"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/unicode/norm"

	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
)

var (
	errEscapes = errors.New("a symbolic link that leads out of the folder")
	errLoops   = errors.New("a symbolic link to a folder that holds it")
	errSpecial = errors.New("not a regular file")
)

// An entry is a file or folder. Each folder is listed once, which answers for
// all its names at the cost of a few system calls, and no name that a page
// makes up ever reaches the file system.
type entry struct {
	name   string
	path   string // free of symbolic links
	parent *entry
	isDir  bool
	err    error // why it may not be read

	once     sync.Once
	children map[string]*entry
	listErr  error

	looseOnce sync.Once
	loose     map[string]*entry
}

func (f *Folder) list(dir *entry) error {
	dir.once.Do(func() {
		var found []fs.DirEntry
		found, dir.listErr = os.ReadDir(dir.path)
		dir.children = make(map[string]*entry, len(found))
		entries := make([]entry, len(found))
		for i, d := range found {
			e := &entries[i]
			e.name, e.path, e.parent, e.isDir = d.Name(), dir.path+string(filepath.Separator)+d.Name(), dir, d.IsDir()
			if !d.IsDir() && !d.Type().IsRegular() {
				e.err = f.follow(e)
			}
			dir.children[e.name] = e
		}
	})
	return dir.listErr
}

// follow points an entry that may be a symbolic link at its target.
func (f *Folder) follow(e *entry) error {
	target, err := filepath.EvalSymlinks(e.path)
	if err != nil {
		return fs.ErrNotExist
	}
	if rel, err := filepath.Rel(f.top.path, target); err != nil || !filepath.IsLocal(rel) {
		return errEscapes
	}
	for above := e.parent; above != nil; above = above.parent {
		if above.path == target {
			return errLoops
		}
	}
	info, err := os.Stat(target)
	if err != nil {
		return err
	}
	if e.path, e.isDir = target, info.IsDir(); !e.isDir && !info.Mode().IsRegular() {
		return errSpecial
	}
	return nil
}

func (f *Folder) child(dir *entry, name string) (*entry, error) {
	if err := f.list(dir); err != nil {
		return nil, err
	}
	e := dir.children[name]
	if e == nil {
		e = dir.looseChild(name)
	}
	if e == nil {
		return nil, fs.ErrNotExist
	}
	return e, e.err
}

// looseChild finds a name with accents that the file system has decomposed, or
// in another case where the file system ignores case.
func (dir *entry) looseChild(name string) *entry {
	dir.looseOnce.Do(func() {
		dir.loose = make(map[string]*entry, len(dir.children))
		for _, name := range slices.Sorted(maps.Keys(dir.children)) {
			dir.loose[strings.ToLower(norm.NFC.String(name))] = dir.children[name]
		}
	})
	e := dir.loose[strings.ToLower(norm.NFC.String(name))]
	if e != nil && norm.NFC.String(e.name) != norm.NFC.String(name) {
		if _, err := os.Lstat(filepath.Join(dir.path, name)); err != nil {
			return nil
		}
	}
	return e
}

// descend returns the folder at an escaped path.
func (f *Folder) descend(path string) (*entry, error) {
	dir := f.top
	for segment := range strings.SplitSeq(path, "/") {
		if segment == "" {
			continue
		}
		name, err := url.PathUnescape(segment)
		if err != nil {
			return nil, fs.ErrNotExist
		}
		if dir, err = f.child(dir, name); err != nil {
			return nil, err
		}
		if !dir.isDir {
			return nil, fs.ErrNotExist
		}
	}
	return dir, nil
}

// Pages returns the URLs of all files that are named as pages, in order.
func (f *Folder) Pages() []string { return f.pages(nil, f.top, urlkey.LocalRoot) }

func (f *Folder) pages(urls []string, dir *entry, prefix string) []string {
	if f.list(dir) != nil {
		return append(urls, prefix) // asking for it reports the failure
	}
	for _, name := range slices.Sorted(maps.Keys(dir.children)) {
		switch e := dir.children[name]; {
		case strings.HasPrefix(name, "."):
		case e.isDir && e.err == nil && filepath.Dir(e.path) == filepath.Clean(dir.path) && filepath.Base(e.path) == name:
			urls = f.pages(urls, e, prefix+url.PathEscape(name)+"/")
		case !e.isDir && hasPageName(name):
			urls = append(urls, prefix+url.PathEscape(name))
		}
	}
	return urls
}
