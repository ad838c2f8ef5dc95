package page

import (
	"bytes"
	"strings"
)

const (
	toolbarStart = "BEGIN WAYBACK TOOLBAR INSERT"
	toolbarEnd   = "END WAYBACK TOOLBAR INSERT"
)

// comment looks for the notes that archivers leave in a page.
func (r *reader) comment(token []byte) {
	text := bytes.TrimSpace(bytes.TrimPrefix(token, []byte("<!--")))
	starts := func(prefix string) bool { return bytes.HasPrefix(text, []byte(prefix)) }
	switch {
	case starts(toolbarStart):
		if !r.toolbarUnclosed && !r.inToolbar {
			r.inToolbar = bytes.Contains(r.scan.Rest(), []byte(toolbarEnd))
			r.doc.Wayback, r.toolbarUnclosed = true, !r.inToolbar
		}
	case starts(toolbarEnd):
		r.inToolbar = false
	case starts("End Wayback Rewrite JS Include"), starts("FILE ARCHIVED ON"):
		r.doc.Wayback = true
	case starts("Mirrored from ") && r.doc.SavedFrom == "":
		if from, _, ok := strings.Cut(string(text[len("Mirrored from "):]), " by HTTrack"); ok {
			r.doc.SavedFrom = from
		}
	case starts("saved from url=(") && r.doc.SavedFrom == "":
		_, from, _ := strings.Cut(string(text), ")")
		r.doc.SavedFrom = strings.TrimSpace(strings.TrimSuffix(from, "-->"))
	}
}

// withoutWayback drops the references to the Wayback Machine's own scripts and
// frames. Those that it only rewrote, under /web/, stay.
func withoutWayback(refs Refs) Refs {
	var kept []byte
	for use, address := range refs.All() {
		if !waybackAsset(address) {
			kept = appendRef(kept, use, address)
		}
	}
	return Refs(kept)
}

func waybackAsset(address string) bool {
	rest, ok := strings.CutPrefix(strings.TrimPrefix(strings.TrimPrefix(address, "https:"), "http:"), "//")
	if !ok {
		return strings.HasPrefix(address, "/_static/") || strings.HasPrefix(address, "/static/js/")
	}
	host, path, _ := strings.Cut(rest, "/")
	return strings.HasSuffix("."+host, ".archive.org") && !strings.HasPrefix(path, "web/")
}
