package walk

import (
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/markup"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// longestStub bounds the HTML that is kept of a stub.
const longestStub = 4 << 10

// stubHTML writes a document that forwards to a page as snapshot.Visit has it, or returns "" if it is too long.
func (w *walker) stubHTML(stub *located, target *found) string {
	var reader markup.Reader
	reader.Read(stub.doc.Markup, stub.doc.Text, len(stub.values))
	var out strings.Builder
	for _, t := range reader.Tokens() {
		out.WriteString(t.Format(func(value int32) string { return w.stubValue(stub, stub.values[value], target) }))
		if out.Len() > longestStub {
			return ""
		}
	}
	return out.String()
}

func (w *walker) stubValue(stub *located, value snapshot.Value, target *found) string {
	var to *node
	switch {
	case value == itself, value == leftOut:
		return ""
	case value >= 0:
		to = stub.links[value]
	case stub.otherValues[^value].Form == snapshot.Local:
		to = w.nodes.get([]byte(stub.otherValues[^value].Text))
	default:
		return stub.otherValues[^value].Text
	}
	switch page := to.page.shown(); {
	case page == target:
		return "‹target›"
	case page != nil:
		return "/" + w.path(page)
	}
	return "/" + pathOf(to.key)
}
