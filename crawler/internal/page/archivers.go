package page

import (
	"bytes"
	"strings"

	"github.com/mirrorscope/mirrorscope/snapshot"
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
			r.inToolbar = bytes.Contains(r.scan.Rest(), []byte("<!-- "+toolbarEnd))
			r.doc.Archiver, r.toolbarUnclosed = Wayback, !r.inToolbar
		}
	case starts(toolbarEnd):
		r.inToolbar = false
	case starts("End Wayback Rewrite JS Include"), starts("FILE ARCHIVED ON"):
		r.doc.Archiver = Wayback
	case starts("Mirrored from ") && r.doc.SavedFrom == "":
		if from, _, ok := strings.Cut(string(text[len("Mirrored from "):]), " by HTTrack"); ok {
			r.doc.Archiver, r.doc.SavedFrom = HTTrack, from
		}
	case starts("saved from url=(") && r.doc.SavedFrom == "":
		_, from, _ := strings.Cut(string(text), ")")
		r.doc.SavedFrom = strings.TrimSpace(strings.TrimSuffix(from, "-->"))
	}
}

// withoutWayback drops the Wayback Machine's own scripts and frames. Those that
// it only rewrote, under /web/, stay.
func (d *Doc) withoutWayback() {
	var kept []byte
	for use, address := range d.Refs.All() {
		if !waybackAsset(address) {
			kept = appendRef(kept, use, address)
		}
	}
	d.Refs, d.SetAside = Refs(kept), true
	d.Effects = d.Effects.Map(func(e snapshot.Effect) (string, bool) { return e.Text, !addedByWayback(e) })
	var values []byte
	for e := range d.Values.All() {
		if addedByWayback(e) {
			e.Form, e.Text = LeftOut, ""
		}
		values = appendEffect(values, e.Kind, e.Form, e.Text)
	}
	d.Values = Effects(values)
}

func addedByWayback(e snapshot.Effect) bool {
	if e.Form == snapshot.Inline {
		return containsAny(e.Text, "__wm.", "archive_analytics", "RufflePlayer")
	}
	return waybackAsset(e.Text)
}

func waybackAsset(address string) bool {
	host, path := splitHost(address)
	if host == "" {
		return strings.HasPrefix(address, "/_static/") || strings.HasPrefix(address, "/static/js/")
	}
	return !thirdHost(address) && !strings.HasPrefix(path, "web/")
}

// thirdHost tells whether an address names a host that is not the archive's.
func thirdHost(address string) bool {
	host, _ := splitHost(address)
	return host != "" && (!strings.HasSuffix("."+host, ".archive.org") || strings.ContainsAny(host, `?\`))
}

func splitHost(address string) (host, path string) {
	address = strings.TrimPrefix(strings.TrimPrefix(strings.ToLower(address), "https:"), "http:")
	if rest, ok := strings.CutPrefix(address, "//"); ok {
		host, path, _ = strings.Cut(rest, "/")
	}
	return host, path
}
