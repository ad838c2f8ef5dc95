package walk

import (
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/markup"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// longestStub bounds the HTML that is kept of a stub.
const longestStub = 4 << 10

// frontVisits returns those of the stubs on the way to the front page.
func (w *walker) frontVisits() (visits []snapshot.Visit) {
	for _, stub := range w.frontStubs {
		if p := w.front.page.shown(); p != nil {
			visits = append(visits, snapshot.Visit{Path: shorten(pathOf(stub.key)), State: snapshot.StateForwarded, Target: w.path(p)})
		}
	}
	return visits
}

// addStubs gives each visit that ended in a stub its digest, and its HTML unless it is an error page.
func (w *walker) addStubs(visits []snapshot.Visit) {
	stubs := map[string]*located{}
	keep := func(stub *located) {
		// Of two keys with one path, the same one counts in every run.
		if path := pathOf(stub.key); stubs[path] == nil || stub.url < stubs[path].url {
			stubs[path] = stub
		}
	}
	for _, stub := range w.frontStubs {
		keep(stub)
	}
	for _, n := range w.nodes.where(func(n *node) bool { return n.plain.reading != nil && n.plain.reading.stub != nil }) {
		keep(n.plain.reading.stub)
	}
	for _, spelled := range w.spelled {
		if r := spelled.reading; r != nil && r.stub != nil {
			keep(r.stub)
		}
	}
	for i := range visits {
		if v, stub := &visits[i], stubs[visits[i].Path]; stub != nil {
			if v.Digest = stub.doc.Digest; v.State != snapshot.StateAbsent {
				v.HTML = w.stubHTML(stub, v.Target)
			}
		}
	}
}

// stubHTML writes a document as snapshot.Visit has it, or returns "" if it is too long.
func (w *walker) stubHTML(stub *located, target string) string {
	var reader markup.Reader
	reader.Read(stub.doc.Markup, stub.doc.Text, len(stub.values))
	var out strings.Builder
	for _, t := range reader.Tokens() {
		out.WriteString(t.Format(func(value int32) string { return w.stubValue(stub, stub.values[value], target) }))
		if out.Len() > longestStub {
			return ""
		}
	}
	return strings.ReplaceAll(out.String(), `‹target›#"`, `‹target›"`)
}

func (w *walker) stubValue(stub *located, value snapshot.Value, target string) string {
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
	path := pathOf(to.key)
	if page := to.page.shown(); page != nil {
		path = w.path(page)
	}
	if path == target {
		return "‹target›"
	}
	return "/" + path
}
