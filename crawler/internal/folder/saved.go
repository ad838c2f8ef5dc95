package folder

import (
	"bytes"
	"io"
	"net/url"
	"path"
	"slices"
	"strings"

	"golang.org/x/net/publicsuffix"

	"github.com/mirrorscope/mirrorscope/crawler/internal/packed"
	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
)

// Unwrap looks through what an archiver puts around a site. It returns the
// folder of the site itself, the file to start at ("" for the index), and the
// site's origin if a folder is named after its host.
func (f *Folder) Unwrap() (site *Folder, start string, origin *url.URL) {
	below := func(dir *entry) *Folder { return &Folder{top: dir, Cut: f.Cut} }
	if target := f.httrackTarget(); target != nil {
		return below(target.parent), target.name, nil // its pages name their origin
	}
	// wget saves into host/folder/, with nothing but robots.txt on the way.
	root, origin := f.top, hostOf(f.top.name)
	for dir, at := f.top, origin; ; {
		if f.hasPages(dir) && at != nil {
			return below(dir), "", at
		}
		if dir = f.onlyFolder(dir); dir == nil {
			break
		}
		if at == nil {
			at = hostOf(dir.name)
		} else {
			at = at.JoinPath(url.PathEscape(dir.name) + "/")
		}
		if at == nil {
			break
		}
		if at.Path == "/" {
			root, origin = dir, at
		}
	}
	return below(root), "", origin
}

func (f *Folder) hasPages(dir *entry) bool {
	_ = f.list(dir) // what cannot be listed has none
	for _, e := range dir.children {
		if !e.isDir && hasPageName(e.name) {
			return true
		}
	}
	return false
}

// onlyFolder returns the one folder in dir, if it has no other and no pages.
func (f *Folder) onlyFolder(dir *entry) (only *entry) {
	if f.hasPages(dir) {
		return nil
	}
	for name, e := range dir.children {
		if e.isDir && !e.isLink && !strings.HasPrefix(name, ".") {
			if only != nil {
				return nil
			}
			only = e
		}
	}
	return only
}

// An Archive is a file in a folder that holds captures of the web.
type Archive struct {
	// Path is empty if the folder is itself packed.
	Name, Path string
	Open       func() (io.ReadCloser, error)
}

// IsArchive tells whether a file is named as one that holds captures of the web.
func IsArchive(name string) bool {
	return slices.Contains([]packed.Format{packed.WARC, packed.ARC, packed.MHTML, packed.HAR}, packed.Named(name))
}

func (e *entry) isArchive() bool {
	return !e.isDir && e.err == nil && (IsArchive(e.name) || e.packed == nil && urlkey.Extension(e.name) == "wacz")
}

// Archives returns the folder's web archives in the order of their names, if they
// are what it is for: if site, its unwrapped form, has at most a report or two.
func (f *Folder) Archives(site *Folder) (archives []Archive) {
	const reports = 2
	if site.indexPage(site.top) != "" || site.census(site.top).pages > reports {
		return nil
	}
	// A crawler leaves logs and indexes beside them, but a tree of files may have a stray one.
	const beside = 100
	if n := f.census(f.top); n.archives == 0 || n.files > beside*n.archives {
		return nil
	}
	f.eachFile(f.top, "", func(e *entry, _ string) {
		if e.isArchive() {
			archives = append(archives, Archive{e.name, e.location(), e.open})
		}
	})
	return archives
}

// hostOf returns the site that a folder is named after, or nil.
func hostOf(name string) *url.URL {
	u, err := urlkey.Parse("http://" + strings.Replace(name, "+", ":", 1)) // wget on Windows has host+port
	if err != nil || u.User != nil || u.RawQuery != "" || strings.Contains(name, "#") {
		return nil
	}
	host := u.Hostname()
	if suffix, listed := publicsuffix.PublicSuffix(host); urlkey.IsAddress(host) || suffix != host && (listed || strings.Contains(suffix, ".")) {
		return u
	}
	return nil
}

// httrackTarget returns the front page that HTTrack's own index page leads to,
// or nil if the folder has no such page.
func (f *Folder) httrackTarget() *entry {
	index := f.top.children["index.html"]
	if index == nil || index.isDir || index.isLink {
		return nil
	}
	body, err := index.read(new([]byte), 32<<10)
	if err != nil || !bytes.Contains(body, []byte("Local index - HTTrack")) || bytes.Contains(body, []byte("<!-- Mirrored from")) {
		return nil
	}
	rules, _ := page.NewRules(page.Choice{}) // only selectors can fail
	doc, _ := rules.Read(body, "")
	for use, address := range doc.Refs.All() {
		folder, file := path.Split(address)
		name, _ := url.PathUnescape(file)
		if dir, _, err := f.descend(folder); err == nil && use.Followed() {
			if target, err := f.child(dir, name); err == nil && !target.isDir {
				return target
			}
		}
	}
	return nil
}
