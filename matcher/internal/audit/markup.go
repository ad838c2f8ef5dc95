package audit

import (
	"bytes"
	"slices"
	"strings"
	"unicode"

	"github.com/mirrorscope/mirrorscope/internal/base/lcs"
	"github.com/mirrorscope/mirrorscope/internal/base/markup"
	"github.com/mirrorscope/mirrorscope/matcher/internal/result"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// The tokens of two pages are aligned, and cut into stretches at the text that both have.
// A stretch whose text differs belongs to that change of text, which is reported as such.
// In any other stretch, each difference that no extractor has explained is an edit.

// A differ compares the markup of one pair of pages after another.
type differ struct {
	*audit
	ofA, ofB document
	found    *pairAudit
	// These keep their memory from one pair to the next.
	aligner        lcs.Aligner
	wordsA, wordsB []byte
	// changed is set if the pair is reported for its text, and sameText if that is equal to the byte.
	changed, sameText bool
}

// compareMarkup adds the edits of a pair to what the extractors have found in it.
func (d *differ) compareMarkup(found *pairAudit, v, u int32, row result.PageMatch) {
	x := d.audit
	a, b := &x.a.pages()[v], &x.b.pages()[u]
	changed, sameText := row.Status != result.Same, a.Text == b.Text && a.Title == b.Title
	sameTarget := func(p, q snapshot.Value) bool {
		return x.plainlySame(p, q) || x.sameTarget(x.itemOfValue(x.a, p), x.itemOfValue(x.b, q))
	}
	if a.Markup == b.Markup && (sameText || changed || x.textExplained()) &&
		slices.EqualFunc(x.a.Inventory.Pages[v].Values, x.b.Inventory.Pages[u].Values, sameTarget) {
		return
	}
	d.found, d.changed, d.sameText = found, changed && !sameText, sameText
	d.ofA.open(x.a, v)
	d.ofB.open(x.b, u)
	d.undoRewriting()
	d.compare()
}

// textExplained tells whether the comparison accounts for text that differs on a page that is the same.
func (x *audit) textExplained() bool { return x.Text.Reported || x.Text.Stamps > 0 || x.Text.Varies }

func (d *differ) compare() {
	for hunks := d.aligner.Hunks(d.ofA.hashes(), d.ofB.hashes()); len(hunks) > 0; {
		n := 1
		for n < len(hunks) && !d.ofA.hasText(hunks[n-1].To.A, hunks[n].From.A) {
			n++
		}
		d.compareStretch(hunks[:n])
		hunks = hunks[n:]
	}
}

func isText(t markup.Token) bool { return t.Kind == markup.Text || t.Kind == markup.Title }

func (d *differ) compareStretch(hunks []lcs.Hunk) {
	from, to := hunks[0].From, hunks[len(hunks)-1].To
	switch {
	case d.sameText || d.readAlike(d.ofA.text(from.A, to.A), d.ofB.text(from.B, to.B)):
	case d.changed || d.Text.Varies:
		return
	case d.textExplained() && !d.retypesCode(hunks):
		d.compareAroundText(d.ofA.part(from.A, to.A), d.ofB.part(from.B, to.B))
		return
	}
	for _, h := range hunks {
		d.compareHunk(d.ofA.part(h.From.A, h.To.A), d.ofB.part(h.From.B, h.To.B))
	}
}

// retypesCode tells whether a stretch changes only the signs in a piece of code. Other
// quotes or dashes leave a page the same, but they break a command.
func (d *differ) retypesCode(hunks []lcs.Hunk) bool {
	letters := func(runs []string) string {
		return strings.Map(func(r rune) rune {
			if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
				return -1
			}
			return r
		}, strings.Join(runs, ""))
	}
	from, to := hunks[0].From, hunks[len(hunks)-1].To
	return letters(d.ofA.text(from.A, to.A)) == letters(d.ofB.text(from.B, to.B)) && slices.ContainsFunc(hunks, func(h lcs.Hunk) bool {
		return d.ofA.hasText(h.From.A, h.To.A) && d.ofA.inCode(h.From.A)
	})
}

// readAlike compares two lists of runs of text, without their spaces and the sites' addresses.
func (d *differ) readAlike(a, b []string) bool {
	words := func(out []byte, runs []string) []byte {
		for _, run := range runs {
			out = append(out, d.own.Neutral(run)...)
		}
		return slices.DeleteFunc(out, func(c byte) bool { return c == ' ' })
	}
	d.wordsA, d.wordsB = words(d.wordsA[:0], a), words(d.wordsB[:0], b)
	return bytes.Equal(d.wordsA, d.wordsB)
}

func textOf(tokens []markup.Token) (runs []string) {
	for _, t := range tokens {
		if isText(t) {
			runs = append(runs, t.Body)
		}
	}
	return runs
}

// compareAroundText takes a stretch of an unchanged page whose text differs with the
// template. The tags of a banner are part of the banner, but what stands in a head is not.
func (d *differ) compareAroundText(a, b []markup.Token) {
	tagsOf := func(tokens []markup.Token, wanted func(*markup.Token) bool) []markup.Token {
		return slices.DeleteFunc(slices.Clone(tokens), func(t markup.Token) bool { return !t.IsTag() || !wanted(&t) })
	}
	all := func(*markup.Token) bool { return true }
	if x, y := tagsOf(a, all), tagsOf(b, all); slices.EqualFunc(x, y, func(p, q markup.Token) bool { return p.Name() == q.Name() }) {
		for i := range x {
			d.compareTags(&x[i], &y[i])
		}
		return
	}
	inHead := func(t *markup.Token) bool { return slices.Contains([]string{"meta", "link", "base"}, t.Name()) }
	d.compareHunk(tagsOf(a, inHead), tagsOf(b, inHead))
}

// compareHunk sets the tags that are the same under another spelling side by side, then
// those of one element. What is left has been added or removed.
func (d *differ) compareHunk(a, b []markup.Token) {
	if len(a) == 1 && len(b) == 1 && a[0].IsTag() && elementKey(nil, &a[0]) == elementKey(nil, &b[0]) {
		d.compareTags(&a[0], &b[0])
		return
	}
	d.align(a, b, d.looseKey, func(a, b []markup.Token) { d.align(a, b, elementKey, d.noteReplaced) })
}

// align compares the tokens that have equal keys, and calls rest with what lies between them.
func (d *differ) align(a, b []markup.Token, key func(*document, *markup.Token) string, rest func(a, b []markup.Token)) {
	var matches []lcs.Match
	if len(a) > 0 && len(b) > 0 {
		keys := func(doc *document, tokens []markup.Token) []string {
			all := make([]string, len(tokens))
			for i := range tokens {
				all[i] = key(doc, &tokens[i])
			}
			return all
		}
		matches = lcs.Align(keys(&d.ofA, a), keys(&d.ofB, b))
	}
	var from lcs.Match
	for _, m := range append(matches, lcs.Match{A: len(a), B: len(b)}) {
		if m != from {
			rest(a[from.A:m.A], b[from.B:m.B])
		}
		if m.A < len(a) && (a[m.A].IsTag() || a[m.A].Kind == markup.Code) {
			d.compareTags(&a[m.A], &b[m.B])
		}
		from = lcs.Match{A: m.A + 1, B: m.B + 1}
	}
}

// looseKey knows an address by the name of its file, since a copy may have moved that.
func (d *differ) looseKey(doc *document, t *markup.Token) string {
	return string(t.Kind) + d.own.Neutral(markup.Fill(t.Body, t.Values, func(value int32) string {
		it := d.itemOfValue(doc.side, doc.values[value])
		if it.path == "" || it.toPage {
			return it.key
		}
		return unstamped(it.path)
	}))
}

func elementKey(_ *document, t *markup.Token) string { return string(t.Kind) + t.Name() }
