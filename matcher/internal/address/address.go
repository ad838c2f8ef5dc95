// Package address compares hosts and paths that two sites spell differently.
package address

import (
	"iter"
	"strings"
)

// Site returns the name that a host shares with its "www." form.
func Site(host string) string { return strings.TrimPrefix(host, "www.") }

// Plain strips what a path's absolute form may spell otherwise.
func Plain(path string) string {
	for strings.HasPrefix(path, "../") {
		path = path[len("../"):]
	}
	return strings.Trim(strings.TrimSuffix(path, "index.html"), "/")
}

// Tails yields a plain path and each of its ends, since a site may lie in any folder.
func Tails(path string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for path, more := Plain(path), true; more && yield(path); {
			_, path, more = strings.Cut(path, "/")
		}
	}
}

// Stem is the same for the paths that one static host or another takes for one page:
// "d", "d/", "d/index.html" and "d.html", in any letter case.
func Stem(path string) string {
	path = strings.ToLower(path)
	if path == "index.html" || strings.HasSuffix(path, "/index.html") {
		path = strings.TrimSuffix(path, "index.html")
	}
	return strings.TrimSuffix(strings.TrimSuffix(path, ".html"), "/")
}
