package observe

import (
	"path"
	"strings"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Serving is as much of a page's or file's headers as changes what a browser does with it.
type Serving struct {
	// MediaType is as it was served. opened is equal for the types that a browser handles alike when it is
	// sent there, and loaded when a page loads the file. Each is empty if it is not known.
	MediaType, opened, loaded string
	// Others is in the form of snapshot.Headers.Others.
	Others string
	// Garbled is as in snapshot.PageEffects. For a page on disk, a server may yet mend that.
	Garbled, onDisk bool
}

// ServedOtherwise tells whether two servings are known to differ.
func ServedOtherwise(a, b Serving) bool {
	return a.Others != b.Others || OtherType(a, b) || OtherEncoding(a, b)
}

// OtherType tells whether two media types are known, and are handled differently.
func OtherType(a, b Serving) bool {
	differ := func(x, y string) bool { return x != "" && y != "" && x != y }
	return differ(a.opened, b.opened) || differ(a.loaded, b.loaded)
}

// OtherEncoding tells whether a browser would garble only one of two pages.
func OtherEncoding(a, b Serving) bool {
	only := func(x, y Serving) bool { return x.Garbled && !y.Garbled && (!x.onDisk || y.onDisk) }
	return only(a, b) || only(b, a)
}

const (
	htmlType    = "text/html"
	cssType     = "text/css"
	otherType   = "other"
	disposition = "Content-Disposition: "
)

// pageServing gives a page on disk the headers that any static host would give it.
func pageServing(p *snapshot.PageEffects, name string, onDisk bool) Serving {
	h := p.Headers
	if onDisk && (strings.HasSuffix(name, ".html") || strings.HasSuffix(name, ".htm")) {
		h.MediaType = htmlType
	}
	s := Serving{MediaType: h.MediaType, opened: h.MediaType, Garbled: p.Garbled, onDisk: onDisk}
	for line := range strings.Lines(h.Others) {
		if !strings.HasPrefix(line, disposition+"inline") {
			s.Others += line
		}
	}
	return s
}

// usualTypes are those that all static hosts agree on, where the type matters.
var usualTypes = map[string]string{".css": cssType, ".js": "text/javascript", ".svg": "image/svg+xml", ".txt": "text/plain"}

// fileServing leaves out what servers differ in to no effect, such as the type of an archive.
func fileServing(f *snapshot.Resource, onDisk bool) Serving {
	h := f.Content.Headers
	name, _, _ := strings.Cut(path.Base(f.Path), "?")
	if onDisk {
		h.MediaType = usualTypes[path.Ext(name)]
	}
	s := Serving{MediaType: h.MediaType, opened: h.MediaType}
	if h.MediaType != "" && h.MediaType != htmlType {
		s.opened = otherType
	}
	if h.MediaType != "" && f.Used {
		s.loaded = loadedAs(f.Kind, h.MediaType)
	}
	for line := range strings.Lines(h.Others) {
		if _, saved, named := strings.Cut(line, "; filename="); named && strings.HasPrefix(line, disposition) && saved != name+"\n" {
			s.Others += disposition + "filename=" + saved
		} else if strings.HasPrefix(line, "X-Robots-Tag: ") {
			s.Others += line
		}
	}
	return s
}

// loadedAs sets apart the types without which a browser refuses a file that a page loads.
func loadedAs(kind snapshot.Kind, mediaType string) string {
	switch {
	case kind == snapshot.KindStyle && mediaType == cssType, kind == snapshot.KindImage && mediaType == "image/svg+xml":
		return mediaType
	case kind == snapshot.KindScript && (strings.HasSuffix(mediaType, "javascript") || strings.HasSuffix(mediaType, "ecmascript")):
		return "script"
	}
	return otherType
}
