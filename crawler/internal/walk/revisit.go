package walk

import (
	"encoding/json"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A revisit is the first line of snapshot.Page.Revisit, in JSON. The page's
// references follow it as page.Refs, since what they lead to may have changed
// even if the page has not. With the page's Content that is the whole page.Doc,
// so a server's "304 Not Modified" is as good as the body.
type revisit struct {
	// Rules identifies the reader's version and the selectors and patterns. With
	// other rules the page is fetched again.
	Rules uint64 `json:"rules,string"`
	// URLs holds the validators of each address that gave the page.
	URLs       map[string]source.Validators `json:"urls"`
	Base       string                       `json:"base,omitempty"`
	Refresh    string                       `json:"refresh,omitempty"`
	Frame      string                       `json:"frame,omitempty"`
	SavedFrom  string                       `json:"from,omitempty"`
	Archiver   page.Archiver                `json:"archiver,omitempty"`
	Unselected bool                         `json:"unselected,omitempty"`
	Canonical  string                       `json:"canonical,omitempty"`
	NoIndex    bool                         `json:"noindex,omitempty"`
	Gate       page.Gate                    `json:"gate,omitempty"`
}

func (w *walker) revisit(p *found) string {
	if p.validators == (source.Validators{}) {
		return ""
	}
	d := &p.doc
	r := revisit{
		w.Rules.ID(), map[string]source.Validators{p.url: p.validators},
		d.Base, d.Refresh, d.Frame, d.SavedFrom, d.Archiver, d.Unselected, d.Canonical, d.NoIndex, d.Gate,
	}
	for _, twin := range p.twins {
		if twin.validators != (source.Validators{}) && twin.doc.Refresh == d.Refresh {
			r.URLs[twin.url] = twin.validators
		}
	}
	line, _ := json.Marshal(r) // strings cannot fail
	return string(line) + "\n" + string(d.Refs)
}

// A knownPage is what an earlier crawl got from a URL.
type knownPage struct {
	validators source.Validators
	doc        *page.Doc
}

func knownPages(previous *snapshot.Snapshot, rules *page.Rules) map[string]knownPage {
	if previous == nil {
		return nil
	}
	known := make(map[string]knownPage, len(previous.Pages))
	for i := range previous.Pages {
		p := &previous.Pages[i]
		line, refs, _ := strings.Cut(p.Revisit, "\n")
		var r revisit
		if json.Unmarshal([]byte(line), &r) != nil || r.Rules != rules.ID() {
			continue
		}
		doc := &page.Doc{
			Content: p.Content, Refs: page.Refs(refs), Base: r.Base, Refresh: r.Refresh, Frame: r.Frame,
			SavedFrom: r.SavedFrom, Archiver: r.Archiver, Unselected: r.Unselected, Canonical: r.Canonical, NoIndex: r.NoIndex, Gate: r.Gate,
		}
		for address, validators := range r.URLs {
			known[address] = knownPage{validators, doc}
		}
	}
	return known
}
