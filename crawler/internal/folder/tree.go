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

	"github.com/mirrorscope/mirrorscope/crawler/internal/packed"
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
	path   string // free of symbolic links; empty for a plain file
	parent *entry
	isDir  bool
	isLink bool
	err    error // why it may not be read
	// packed is set for a file in an archive, where there are no paths.
	packed *packed.File
	*directory
}

// location returns where the entry is on disk, or "" if it is packed.
func (e *entry) location() string {
	if e.path != "" || e.parent == nil || e.parent.path == "" {
		return e.path
	}
	return e.parent.path + string(filepath.Separator) + e.name
}

// A directory is what only a folder has, and a million files should not pay for.
type directory struct {
	once     sync.Once
	children map[string]*entry
	listErr  error

	looseOnce sync.Once
	loose     map[string]*entry

	censusOnce sync.Once
	census     census
}

func (f *Folder) list(dir *entry) error {
	dir.once.Do(func() {
		var found []fs.DirEntry
		found, dir.listErr = os.ReadDir(dir.path)
		dir.children = make(map[string]*entry, len(found))
		entries := make([]entry, len(found))
		for i, d := range found {
			e := &entries[i]
			e.name, e.parent, e.isDir = d.Name(), dir, d.IsDir()
			if !d.IsDir() && !d.Type().IsRegular() {
				e.isLink, e.err = true, f.follow(e)
			}
			if e.isDir {
				e.path, e.directory = e.location(), new(directory)
			}
			dir.children[e.name] = e
		}
	})
	return dir.listErr
}

// follow points an entry that may be a symbolic link at its target.
func (f *Folder) follow(e *entry) error {
	target, err := filepath.EvalSymlinks(e.location())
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
		e = looseChild(dir, name)
	}
	if e == nil {
		return nil, fs.ErrNotExist
	}
	return e, e.err
}

// looseChild finds a name with accents that the file system has decomposed, or in
// another case: a folder made on Windows or macOS may have such links and be whole.
func looseChild(dir *entry, name string) *entry {
	dir.looseOnce.Do(func() {
		dir.loose = make(map[string]*entry, len(dir.children))
		for name, e := range dir.children {
			loose := strings.ToLower(norm.NFC.String(name))
			if _, taken := dir.loose[loose]; taken {
				e = nil // neither is meant for sure
			}
			dir.loose[loose] = e
		}
	})
	return dir.loose[strings.ToLower(norm.NFC.String(name))]
}

func otherCase(name, asked string) bool {
	return name != asked && norm.NFC.String(name) != norm.NFC.String(asked)
}

// descend returns the folder at an escaped path. If that has it in another case,
// spelled is the right path.
func (f *Folder) descend(path string) (dir *entry, spelled string, err error) {
	dir, misspelt := f.top, false
	for segment := range strings.SplitSeq(path, "/") {
		if segment == "" {
			continue
		}
		name, err := url.PathUnescape(segment)
		if err != nil {
			return nil, "", fs.ErrNotExist
		}
		if dir, err = f.child(dir, name); err != nil {
			return nil, "", err
		}
		if !dir.isDir {
			return nil, "", fs.ErrNotExist
		}
		misspelt = misspelt || otherCase(dir.name, name)
	}
	for e := dir; misspelt && e != f.top && e != nil; e = e.parent {
		spelled = url.PathEscape(e.name) + "/" + spelled
	}
	return dir, spelled, nil
}

// Pages returns the URLs of all files that are named as pages, in order.
func (f *Folder) Pages() (urls []string) {
	f.eachFile(f.top, urlkey.LocalRoot, func(e *entry, folderURL string) {
		if e.isDir {
			urls = append(urls, folderURL) // asking for it reports why it cannot be listed
		} else if hasPageName(e.name) {
			urls = append(urls, folderURL+url.PathEscape(e.name))
		}
	})
	return urls
}

// eachFile visits the files below dir in order, and the folders that cannot be
// listed.
func (f *Folder) eachFile(dir *entry, folderURL string, visit func(e *entry, folderURL string)) {
	if f.list(dir) != nil {
		visit(dir, folderURL)
	}
	for _, name := range slices.Sorted(maps.Keys(dir.children)) {
		switch e := dir.children[name]; {
		case hidden(name):
		case !e.isDir:
			visit(e, folderURL)
		case e.err == nil && !e.isLink:
			f.eachFile(e, folderURL+url.PathEscape(name)+"/", visit)
		}
	}
}
