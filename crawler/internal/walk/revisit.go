package walk

import (
	"encoding/json"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A revisit is the first line of snapshot.Page.Revisit, in JSON. The page's
// effects, values and references follow it as written, since what they lead to may have
// changed even if the page has not. With the page's Content, markup and inline code that
// is the whole page.Doc, so a server's "304 Not Modified" is as good as the body.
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
	SetAside   bool                         `json:"aside,omitempty"`
	// Effects and Values are their lengths.
	Effects int `json:"effects,omitempty"`
	Values  int `json:"values,omitempty"`
}

func (w *walker) revisit(p *found) string {
	if p.validators == (source.Validators{}) {
		return ""
	}
	d := &p.doc
	r := revisit{
		w.Rules.ID(), map[string]source.Validators{p.url: p.validators},
		d.Base, d.Refresh, d.Frame, d.SavedFrom, d.Archiver, d.Unselected, d.Canonical, d.NoIndex, d.Gate, d.SetAside, len(d.Effects), len(d.Values),
	}
	for _, twin := range p.twins {
		if twin.validators != (source.Validators{}) && twin.doc.Refresh == d.Refresh {
			r.URLs[twin.url] = twin.validators
		}
	}
	line, _ := json.Marshal(r) // strings cannot fail
	return string(line) + "\n" + string(d.Effects) + string(d.Values) + string(d.Refs)
}

// LastModified returns that header of the answer that gave a page, or "".
func LastModified(p *snapshot.Page) (latest string) {
	line, _, _ := strings.Cut(p.Revisit, "\n")
	var r revisit
	_ = json.Unmarshal([]byte(line), &r) // a page without validators has no record
	for _, v := range r.URLs {
		latest = max(latest, v.LastModified) // its addresses are one file
	}
	return latest
}

// withoutCode empties the inline effects, which the snapshot has anyway.
func withoutCode(effects page.Effects) page.Effects {
	return effects.Map(func(e snapshot.Effect) (string, bool) {
		if e.Form == snapshot.Inline {
			return "", true
		}
		return e.Text, true
	})
}

// withCode undoes withoutCode for a page of a snapshot.
func withCode(effects page.Effects, numbers []int32, all []snapshot.Effect) page.Effects {
	return effects.Map(func(e snapshot.Effect) (string, bool) {
		for e.Form == snapshot.Inline && len(numbers) > 0 {
			next := all[numbers[0]]
			if numbers = numbers[1:]; next.Form == snapshot.Inline {
				return next.Text, true
			}
		}
		return e.Text, true
	})
}

// valuesWithCode undoes withoutCode for the values of a page of a snapshot.
func valuesWithCode(values page.Effects, resolved []snapshot.Value, all []snapshot.Effect) page.Effects {
	i := -1
	return values.Map(func(e snapshot.Effect) (string, bool) {
		if i++; e.Form == snapshot.Inline && i < len(resolved) && resolved[i] >= 0 {
			return all[resolved[i]].Text, true
		}
		return e.Text, true
	})
}

// A knownPage is what an earlier crawl got from a URL.
type knownPage struct {
	validators source.Validators
	headers    snapshot.Headers
	doc        func() *page.Doc
}

// known lets a further reading of a page tell that it is unchanged.
func (p *located) known() knownPage {
	return knownPage{p.validators, p.headers, func() *page.Doc { return &p.doc }}
}

func knownPages(previous *snapshot.Snapshot, rules *page.Rules) map[string]knownPage {
	if previous == nil || previous.Inventory == nil || len(previous.Inventory.Pages) != len(previous.Pages) {
		return nil
	}
	known := make(map[string]knownPage, len(previous.Pages))
	for i := range previous.Pages {
		p, acts := &previous.Pages[i], previous.Inventory.Pages[i]
		line, refs, _ := strings.Cut(p.Revisit, "\n")
		var r revisit
		if json.Unmarshal([]byte(line), &r) != nil || r.Rules != rules.ID() || min(r.Effects, r.Values) < 0 || r.Effects > len(refs) || r.Values > len(refs)-r.Effects {
			continue
		}
		doc := &page.Doc{
			Content: p.Content, Refs: page.Refs(refs[r.Effects+r.Values:]), Base: r.Base, Refresh: r.Refresh, Frame: r.Frame,
			SavedFrom: r.SavedFrom, Archiver: r.Archiver, Unselected: r.Unselected, Canonical: r.Canonical, NoIndex: r.NoIndex, Gate: r.Gate,
			Effects: page.Effects(refs[:r.Effects]), SetAside: r.SetAside, Weave: acts.Weave,
			Markup: p.Markup, Values: page.Effects(refs[r.Effects:][:r.Values]), Digest: acts.Digest, Garbled: acts.Garbled,
		}
		for address, validators := range r.URLs {
			known[address] = knownPage{validators, acts.Headers, func() *page.Doc {
				whole := *doc
				whole.Effects = withCode(doc.Effects, acts.Effects, previous.Inventory.Effects)
				whole.Values = valuesWithCode(doc.Values, acts.Values, previous.Inventory.Effects)
				return &whole
			}}
		}
	}
	return known
}
