package walk

import (
	"net/url"
	"strconv"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// detectCopy learns from the front page whether the site is a saved copy. Only
// a folder on disk is believed about its origin: a served page could name any
// host, and so have it pass as its own.
func (w *walker) detectCopy(f *front) {
	origin := savedFrom(f.doc)
	if origin != nil {
		// The front page may lie below the root.
		up := strings.Count(w.Site.Locate(f.way[len(f.way)-1]).Key, "/")
		origin = origin.ResolveReference(&url.URL{Path: "./" + strings.Repeat("../", up)})
		if w.Site.Local() {
			w.Site.SetOrigin(origin)
		}
	}
	w.httrack = f.doc.Archiver == page.HTTrack
	w.Site.DetectWayback(f.doc.Archiver == page.Wayback, origin, followed(f.doc))
}

func savedFrom(doc *page.Doc) *url.URL {
	from := doc.SavedFrom
	if from != "" && !strings.HasPrefix(from, "http://") && !strings.HasPrefix(from, "https://") {
		from = "http://" + from
	}
	if u, err := urlkey.Parse(from); err == nil && urlkey.Web(u) {
		return u
	}
	return nil
}

// originalKey returns the key that a page had before HTTrack made a file name
// of it, such as "list.php?id=1" for "list681a.html".
func (w *walker) originalKey(key string, doc *page.Doc) string {
	if !w.httrack || !w.Site.Local() {
		return key
	}
	if u := savedFrom(doc); u != nil {
		if t := w.Site.Locate(u); t.Where == urlkey.Inside && (strings.Contains(t.Key, "?") || !urlkey.IsHTML(t.Key)) {
			return t.Key
		}
	}
	return key
}

// savedError tells the error pages that HTTrack saves in place of missing ones.
// They are the only pages in which it leaves no note.
func (w *walker) savedError(doc *page.Doc) bool {
	if !w.httrack || doc.Archiver == page.HTTrack {
		return false
	}
	const brief = 2000
	text := doc.Title
	if len(doc.Text) <= brief {
		text += "\n" + doc.Text
	}
	text = strings.ToLower(text)
	return strings.Contains(text, "404") || strings.Contains(text, "not found") || strings.Contains(text, "403 forbidden")
}

// numberRepeats keeps paths distinct, whatever the notes in a copy claim.
func numberRepeats(pages []snapshot.Page) {
	seen := make(map[string]int, len(pages))
	for i := range pages {
		path := pages[i].Path
		if seen[path]++; seen[path] > 1 {
			pages[i].Path += "#" + strconv.Itoa(seen[path])
		}
	}
}
