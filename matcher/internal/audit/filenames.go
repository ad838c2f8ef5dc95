package audit

import (
	"path"
	"regexp"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/codetext"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// One file may have several names: with and without a query, as wget saves that, or with a build's hash.

// queryMark finds where the query starts. On Windows, wget writes "@" for "?".
var queryMark = regexp.MustCompile(`^(?:([^?]*?)(?:\?|%3F)|([^?]*?\.[a-z][a-z0-9]{1,4})@)`)

// asServed undoes what wget does to name a file that has a query.
func asServed(file string) string {
	if !strings.ContainsAny(file, "?%@") {
		return file
	}
	marks := queryMark.FindStringSubmatchIndex(file)
	if marks == nil {
		return file
	}
	name, query := file[:max(marks[3], marks[5])], file[marks[1]:]
	if query = strings.TrimSuffix(query, path.Ext(name)); query == "" { // --adjust-extension repeats the extension
		return name
	}
	return name + "?" + strings.ReplaceAll(strings.ReplaceAll(query, "%252F", "/"), "%2F", "/")
}

// parametersOf returns the query of a file, if it has named parameters that do more than bust caches.
func parametersOf(file string) string {
	if _, query, _ := strings.Cut(codetext.WithoutBuster(asServed(file)), "?"); strings.Contains(query, "=") {
		return query
	}
	return ""
}

// unstamped returns a file's name without its query and a build's hash, as in "app.3f9a1c2b.js".
func unstamped(file string) string {
	file, _, _ = strings.Cut(asServed(file), "?")
	const hashLength = 8
	var name []string
	for part := range strings.FieldsFuncSeq(path.Base(file), func(r rune) bool { return r == '.' || r == '-' }) {
		if len(part) < hashLength || !strings.ContainsAny(part, "0123456789") || strings.Trim(part, "0123456789") == "" {
			name = append(name, part)
		}
	}
	return strings.Join(name, ".")
}

// sameName tells two files that have one name, apart from their folders, queries and hashes.
func sameName(a, b string) bool { return unstamped(a) == unstamped(b) }

// answerTo returns the site's resource for a file whose path or name has a query, or nil. file may be nil.
func (s *side) answerTo(file *snapshot.Resource) *snapshot.Resource {
	if file == nil || file.Listed {
		return nil
	}
	served := asServed(file.Path)
	bare := codetext.WithoutBuster(served)
	if bare == file.Path {
		return nil
	}
	for _, f := range append([]*snapshot.Resource{s.Resource(served)}, s.variants(bare)...) {
		if f != nil && f != file {
			return f
		}
	}
	return nil
}

// repeats tells a file that wget has named after its query, and that is compared under its address:
// as a page, or as the file that a link with that query has led to. file may be nil.
func (s *side) repeats(file *snapshot.Resource, other *side) bool {
	if file == nil || file.Used || file.Listed {
		return false
	}
	served := asServed(file.Path)
	if served == file.Path {
		return false
	}
	if linked := s.answerTo(file); linked != nil && linked.Used && linked.Hash() != "" {
		return linked.Hash() == file.Hash()
	}
	return s.isPage(served) && other.isPage(served)
}
