package folder

import (
	"bytes"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/net/publicsuffix"

	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
)

// Unwrap looks through what an archiver puts around a site. It returns the
// folder of the site itself, the file to start at ("" for the index), and the
// site's origin if a folder is named after its host.
func Unwrap(path string) (root, start string, origin *url.URL) {
	if target := httrackTarget(path); target != "" {
		dir, file := filepath.Split(filepath.Join(path, target))
		return filepath.Clean(dir), file, nil // its pages name their origin
	}
	// wget saves into host/folder/, with nothing but robots.txt on the way.
	root, origin = path, hostOf(filepath.Base(path))
	for dir, at := path, origin; ; {
		only, hasPages := onlyFolder(dir)
		if hasPages && at != nil {
			return dir, "", at
		}
		if at == nil {
			at = hostOf(only)
		} else {
			at = at.JoinPath(url.PathEscape(only) + "/")
		}
		if only == "" || at == nil {
			return root, "", origin
		}
		if dir = filepath.Join(dir, only); at.Path == "/" {
			root, origin = dir, at
		}
	}
}

// onlyFolder returns the one folder in dir, if it has no other and no pages.
func onlyFolder(dir string) (name string, hasPages bool) {
	entries, _ := os.ReadDir(dir)
	if slices.ContainsFunc(entries, func(e os.DirEntry) bool { return !e.IsDir() && hasPageName(e.Name()) }) {
		return "", true
	}
	entries = slices.DeleteFunc(entries, func(e os.DirEntry) bool { return !e.IsDir() || strings.HasPrefix(e.Name(), ".") })
	if len(entries) != 1 {
		return "", false
	}
	return entries[0].Name(), false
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
// or "" if dir has no such page.
func httrackTarget(dir string) string {
	index := filepath.Join(dir, "index.html")
	if info, err := os.Lstat(index); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	body, err := readFile(index, new([]byte), 32<<10)
	if err != nil || !bytes.Contains(body, []byte("Local index - HTTrack")) || bytes.Contains(body, []byte("<!-- Mirrored from")) {
		return ""
	}
	rules, _ := page.NewRules("", nil, nil) // only selectors can fail
	doc, _ := rules.Read(body, "")
	for use, address := range doc.Refs.All() {
		target, err := url.PathUnescape(address)
		if err != nil || !use.Followed() || !filepath.IsLocal(target) {
			continue
		}
		// A symbolic link on the way could lead out of the folder.
		if resolved, err := filepath.EvalSymlinks(filepath.Join(dir, target)); err == nil && resolved == filepath.Join(dir, target) {
			return target
		}
	}
	return ""
}
