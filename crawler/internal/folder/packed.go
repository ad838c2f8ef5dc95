package folder

import (
	"errors"
	"io"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/packed"
)

var errNotKept = errors.New("the archive's entry is too large")

// FromArchive returns the folder that an archive would unpack to, and the names
// of the entries that would lie outside it. A top folder that holds all is the folder.
func FromArchive(files []packed.File) (f *Folder, outside []string) {
	f = &Folder{top: packedFolder("", nil)}
	var links []*entry
	for i := range files {
		file := &files[i]
		name := path.Clean(strings.TrimLeft(strings.ReplaceAll(file.Name, `\`, "/"), "/"))
		switch {
		case name == ".." || strings.HasPrefix(name, "../"):
			outside = append(outside, file.Name)
		case name != "." && !strings.HasPrefix(name, "__MACOSX/"):
			if e := place(f.top, name, file); file.Link != "" {
				links = append(links, e)
			}
		}
	}
	for _, e := range links {
		e.followInArchive()
	}
	for only := f.onlyFolder(f.top); only != nil && hostOf(only.name) == nil; only = f.onlyFolder(f.top) {
		if slices.ContainsFunc(slices.Collect(maps.Keys(f.top.children)), IsArchive) || len(f.top.children) > 1 && f.isTree(f.top) {
			break
		}
		f.top = only
	}
	return f, outside
}

func packedFolder(name string, parent *entry) *entry {
	dir := &entry{name: name, parent: parent, isDir: true, directory: &directory{children: map[string]*entry{}}}
	dir.once.Do(func() {}) // there is nothing to list
	return dir
}

// place adds a file, and the folders on its way. Of two entries the later stays.
func place(dir *entry, name string, file *packed.File) *entry {
	const deepest = 256
	segments := strings.SplitN(name, "/", deepest)
	for _, segment := range segments[:len(segments)-1] {
		if child := dir.children[segment]; child == nil || !child.isDir {
			dir.children[segment] = packedFolder(segment, dir)
		}
		dir = dir.children[segment]
	}
	e := &entry{name: segments[len(segments)-1], parent: dir, packed: file}
	dir.children[e.name] = e
	return e
}

// followInArchive points a symbolic link at its target, which is never on disk.
func (e *entry) followInArchive() {
	at := e.parent
	if e.err = errEscapes; strings.HasPrefix(e.packed.Link, "/") {
		return
	}
	for segment := range strings.SplitSeq(path.Clean(e.packed.Link), "/") {
		switch {
		case segment == ".." && at.parent == nil:
			return
		case segment == "..":
			at = at.parent
		case segment != "." && !at.isDir:
			e.err = fs.ErrNotExist
			return
		case segment != ".":
			if at = at.children[segment]; at == nil || at.err != nil || at.packed != nil && at.packed.Link != "" {
				e.err = fs.ErrNotExist
				return
			}
		}
	}
	for above := e.parent; above != nil; above = above.parent {
		if e.err = errLoops; above == at {
			return
		}
	}
	e.packed, e.directory, e.isDir, e.isLink, e.err = at.packed, at.directory, at.isDir, true, nil
}

// open returns the content of a file.
func (e *entry) open() (io.ReadCloser, error) {
	switch {
	case e.packed == nil:
		return openFile(e.location())
	case e.packed.Open == nil:
		return nil, errNotKept
	}
	return e.packed.Open()
}
