package page

import (
	"bytes"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

// signs are what the reader notes on the way, to tell what kind of page it is.
type signs struct {
	refresh, frame  string
	toolbarUnclosed bool
	scripted        bool
	// mount is set by an element that applications draw themselves into, and
	// emptyMount if nothing is in it.
	mount, emptyMount bool
	// asksForScripts is set by a <noscript> that speaks of JavaScript.
	asksForScripts bool
}

func (r *reader) noteID(id []byte) {
	switch string(id) {
	case "root", "app", "__next", "__nuxt", "___gatsby", "svelte", "q-app", "react-root", "app-root", "application":
		r.mount = true
		r.emptyMount = r.emptyMount || bytes.HasPrefix(bytes.TrimLeft(r.scan.Rest(), " \t\r\n"), []byte("</"))
	}
}

func (r *reader) noteFallback(content []byte) {
	if len(r.text.buf) <= maxShellText && !r.asksForScripts {
		r.asksForScripts = bytes.Contains(bytes.ToLower(content), []byte("javascript"))
	}
}

// A placeholder is short, is no part of a site's web of links, and addresses its
// reader in a heading or brief notice. A page about such things fails one of these.
const (
	maxShellText   = 300
	maxNoticeText  = 1500
	maxNoticeBlock = 400
	maxNoticeLinks = 3
	maxParkedLinks = 40
)

func (s *signs) placeholder(doc *Doc) snapshot.Placeholder {
	if len(doc.Text) > maxNoticeText {
		return ""
	}
	inside, queries := countLinks(doc.Refs)
	if inside <= maxNoticeLinks && queries <= maxParkedLinks {
		if kind := notice(doc); kind != "" {
			return kind
		}
	}
	if s.scripted && s.frame == "" && doc.Refresh == "" && s.shell(doc, inside+queries) {
		return snapshot.ScriptShell
	}
	return ""
}

// countLinks counts the relative links to pages, and apart from them those with
// a query, which is how parking pages list their advertisements.
func countLinks(refs Refs) (inside, queries int) {
	for use, address := range refs.All() {
		switch {
		case use.Kind() != snapshot.Link || strings.Contains(address, ":") || strings.HasPrefix(address, "//"):
		case strings.Contains(address, "?"):
			queries++
		default:
			inside++
		}
	}
	return inside, queries
}

// shell tells whether a page with scripts has left its content to them.
func (s *signs) shell(doc *Doc, links int) bool {
	text := doc.Text
	switch {
	case len(text) > maxShellText:
		return false
	case s.emptyMount:
		return true
	case links > maxNoticeLinks:
		return false
	case text == "":
		return !doc.Gate.Has(ShowsPicture) && links == 0 || s.mount || s.asksForScripts
	}
	const label = 40
	lower := strings.ToLower(text)
	return len(text) <= label && (s.asksForScripts && !s.mount || containsAny(lower, "loading", "please wait")) ||
		containsAny(lower, "enable javascript", "requires javascript", "javascript is required",
			"javascript enabled", "javascript is disabled", "javascript must be enabled", "turn on javascript")
}

func containsAny(s string, parts ...string) bool {
	return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(s, part) })
}
