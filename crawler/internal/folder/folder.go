package folder

import (
	"context"
	"errors"
	"io/fs"
	"net/url"
	"path/filepath"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/listing"
	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
)

// A Folder is a source.Source for the files under one folder.
type Folder struct {
	top *entry
	// Cut is set if files may be missing, as in a damaged archive.
	Cut bool
}

// Path returns where the folder is on disk, or "" if it is packed.
func (f *Folder) Path() string { return f.top.path }

// Open returns the folder at path, which is absolute and free of symbolic links.
func Open(path string) (*Folder, error) {
	f := &Folder{top: &entry{name: filepath.Base(path), path: path, isDir: true, directory: new(directory)}}
	return f, f.list(f.top)
}

// Get implements source.Source.
func (f *Folder) Get(_ context.Context, req source.Request) source.Reply {
	reply := f.get(req)
	if f.Cut && reply.Skip == source.NotFound && req.Want == source.Page {
		return source.Skipped(source.Truncated, "not in the archive, which was cut short")
	}
	return reply
}

func (f *Folder) get(req source.Request) source.Reply {
	rest, ok := strings.CutPrefix(req.URL, urlkey.LocalRoot)
	if !ok {
		return source.Skipped(source.OutsideRoot, "")
	}
	rest, query, hasQuery := strings.Cut(rest, "?")
	slash := strings.LastIndexByte(rest, '/') + 1
	dir, spelled, err := f.descend(rest[:slash])
	if err != nil {
		return failure(err)
	}
	if spelled != "" {
		return source.Reply{Location: urlkey.LocalRoot + spelled + strings.TrimSuffix(rest[slash:]+"?"+query, "?")}
	}
	name, err := url.PathUnescape(rest[slash:])
	if err != nil {
		return failure(fs.ErrNotExist)
	}
	if hasQuery {
		if e := f.savedWithQuery(dir, name, query); e != nil {
			return read(e, req)
		}
	}
	if query != "" {
		return source.Reply{Location: "./" + rest[slash:]} // files ignore queries
	}
	if name == "" {
		return f.index(dir)
	}
	return f.file(dir, name, req)
}

func (f *Folder) file(dir *entry, name string, req source.Request) source.Reply {
	e, err := f.child(dir, name)
	switch {
	case err == nil && otherCase(e.name, name) && req.Want == source.Page && dir.children[name+".html"] == nil:
		return source.Reply{Location: "./" + url.PathEscape(e.name)}
	case err == nil && !e.isDir && (!otherCase(e.name, name) || req.Want != source.Page):
		reply := read(e, req)
		// A listing that was saved with its folder knows less than the disk.
		if req.Want != source.Page || urlkey.Stem(name) != "" {
			return reply
		}
		saved := listing.ReadHTML(reply.Body, "")
		if saved == nil {
			return reply
		}
		if reply = f.listing(dir, true); reply.Listing != nil {
			reply.Listing.Acts, reply.Listing.Frame = saved.Acts, saved.Frame
		}
		return reply
	}
	// wget adds the extension, and hosts of static sites try it before a folder of that name.
	if other, missing := f.child(dir, name+".html"); missing == nil && !other.isDir && req.Want == source.Page {
		return source.Reply{Location: "./" + url.PathEscape(name) + ".html"}
	}
	if err == nil && (f.indexPage(e) != "" || f.isTree(e)) {
		return source.Reply{Location: "./" + url.PathEscape(name) + "/"}
	}
	return failure(err)
}

func (f *Folder) index(dir *entry) source.Reply {
	if err := f.list(dir); err != nil {
		return failure(err)
	}
	if name := f.indexPage(dir); name != "" {
		return source.Reply{Location: name}
	}
	if f.isTree(dir) {
		return f.listing(dir, true)
	}
	return source.Skipped(source.NotFound, "the folder has no index page")
}

// indexPage returns the name of a folder's index page, or "".
func (f *Folder) indexPage(dir *entry) string {
	_ = f.list(dir) // what cannot be listed has none
	for _, name := range urlkey.IndexNames() {
		for _, spelling := range []string{name, strings.ToUpper(name[:1]) + name[1:], strings.ToUpper(name), name + ".html"} {
			if dir.children[spelling] != nil {
				return spelling
			}
		}
	}
	return ""
}

// savedWithQuery finds the file in which wget keeps a URL that has a query.
func (f *Folder) savedWithQuery(dir *entry, name, query string) *entry {
	if name == "" {
		name = "index.html"
	}
	if plain, err := url.PathUnescape(query); err == nil {
		query = strings.ReplaceAll(plain, "/", "%2F")
	}
	for _, file := range []string{name + "?" + query, name + "@" + query} {
		for _, extension := range []string{".html", ""} {
			if e, err := f.child(dir, file+extension); err == nil && !e.isDir {
				return e
			}
		}
	}
	return nil
}

func read(e *entry, req source.Request) source.Reply {
	if req.Want == source.Size {
		size, err := e.size()
		if err != nil {
			return failure(err)
		}
		return source.Reply{Size: size}
	}
	if req.Want == source.Digest {
		return e.digest(req)
	}
	if req.Buffer == nil {
		req.Buffer = new([]byte)
	}
	if req.Want == source.Page && !hasPageName(e.name) && !startsAsPage(e, req.Buffer) {
		return source.Skipped(source.NotHTML, "")
	}
	if e.packed != nil && e.packed.Size > page.MaxSize {
		return source.Oversized()
	}
	body, err := e.read(req.Buffer, page.MaxSize+1)
	switch {
	case err != nil:
		return failure(err)
	case len(body) > page.MaxSize:
		return source.Oversized()
	case req.Want == source.Page && !page.IsHTML("text/html", func() []byte { return body }):
		return source.Skipped(source.NotHTML, "")
	}
	return source.Reply{Body: body}
}

func hasPageName(name string) bool { return urlkey.IsHTML(strings.ReplaceAll(name, "?", "@")) }

// startsAsPage tells whether a file without a page's extension is one, as the
// saved output of "list.php" is. Backups and sources of pages are not.
func startsAsPage(e *entry, buffer *[]byte) bool {
	switch urlkey.Extension(e.name) {
	case "orig", "bak", "in", "tmpl", "txt", "md", "rst", "xml", "xsl", "js", "json":
		return false
	}
	start, err := e.read(buffer, page.SniffLength)
	return err == nil && page.IsHTML("", func() []byte { return start })
}

func failure(err error) source.Reply {
	var pathErr *fs.PathError
	switch {
	case err == nil, errors.Is(err, fs.ErrNotExist):
		return source.Skipped(source.NotFound, "")
	case errors.Is(err, errEscapes), errors.Is(err, errLoops), errors.Is(err, errSpecial):
		return source.Skipped(source.Refused, err.Error())
	case errors.As(err, &pathErr):
		err = pathErr.Err
	}
	return source.Skipped(source.Failed, err.Error())
}
