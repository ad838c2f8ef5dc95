package observe

import (
	"path"
	"strings"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Serving is as much of a page's or file's headers as changes what a browser does with it.
type Serving struct {
	// MediaType is as it was served, and handling is equal for the types that a browser
	// handles alike in that place. Both are empty if the type is not known.
	MediaType, handling string
	// Others is in the form of snapshot.Headers.Others.
	Others string
}

// ServedOtherwise tells whether two servings are known to differ.
func ServedOtherwise(a, b Serving) bool { return a.Others != b.Others || OtherType(a, b) }

// OtherType tells whether two media types are known, and are handled differently.
func OtherType(a, b Serving) bool {
	return a.handling != "" && b.handling != "" && a.handling != b.handling
}

const (
	htmlType    = "text/html"
	cssType     = "text/css"
	disposition = "Content-Disposition: "
)

// pageServing gives a page on disk the headers that any static host would give it.
func pageServing(h snapshot.Headers, name string, onDisk bool) Serving {
	if onDisk && (strings.HasSuffix(name, ".html") || strings.HasSuffix(name, ".htm")) {
		h.MediaType = htmlType
	}
	s := Serving{MediaType: h.MediaType, handling: h.MediaType}
	for line := range strings.Lines(h.Others) {
		if !strings.HasPrefix(line, disposition+"inline") {
			s.Others += line
		}
	}
	return s
}

// fileServing leaves out what servers differ in to no effect, such as the type of an archive.
func fileServing(f *snapshot.Resource, onDisk bool) Serving {
	h := f.Content.Headers
	name, _, _ := strings.Cut(path.Base(f.Path), "?")
	if onDisk && f.Used && f.Kind == snapshot.KindStyle && strings.HasSuffix(name, ".css") {
		h.MediaType = cssType
	}
	s := Serving{MediaType: h.MediaType, handling: handlingOf(f, h.MediaType)}
	for line := range strings.Lines(h.Others) {
		if _, saved, named := strings.Cut(line, "; filename="); named && strings.HasPrefix(line, disposition) && saved != name+"\n" {
			s.Others = disposition + "filename=" + saved
		}
	}
	return s
}

func handlingOf(f *snapshot.Resource, mediaType string) string {
	switch {
	case mediaType == "", mediaType == htmlType:
		return mediaType
	case !f.Used:
	case f.Kind == snapshot.KindStyle && mediaType == cssType, f.Kind == snapshot.KindImage && mediaType == "image/svg+xml":
		return mediaType
	case f.Kind == snapshot.KindScript && (strings.HasSuffix(mediaType, "javascript") || strings.HasSuffix(mediaType, "ecmascript")):
		return "script"
	}
	return "other"
}
