package audit

import (
	"hash/maphash"
	"slices"

	"github.com/mirrorscope/mirrorscope/internal/base/markup"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A document is the markup of one page of a pair.
type document struct {
	*side
	markup.Reader
	page   int32
	values []snapshot.Value
	// These keep their memory from one page to the next.
	ofValues, ofTokens []uint64
	runs               []string
	tokens             []markup.Token
	codeDepths         []int
}

func (d *document) open(s *side, page int32) {
	p := &s.pages()[page]
	d.side, d.page, d.values = s, page, s.Inventory.Pages[page].Values
	d.codeDepths = d.codeDepths[:0]
	d.Read(p.Markup, p.Text, len(d.values))
}

// valueSeed keeps a page from aiming one address at the hash of another.
var valueSeed = maphash.MakeSeed()

// hashes returns one for each token, which is equal for two that are plainly the same.
func (d *document) hashes() []uint64 {
	d.ofValues = d.ofValues[:0]
	for _, value := range d.values {
		d.ofValues = append(d.ofValues, maphash.String(valueSeed, d.keyOfValue(value)))
	}
	d.ofTokens = d.AppendHashes(d.ofTokens[:0], d.ofValues)
	return d.ofTokens
}

// part returns some of the tokens, which are valid until the next call.
func (d *document) part(from, to int) []markup.Token {
	d.tokens = d.AppendTokens(d.tokens[:0], from, to)
	return d.tokens
}

// text does the same for the text among them.
func (d *document) text(from, to int) []string {
	d.runs = d.AppendText(d.runs[:0], from, to)
	return d.runs
}

// hasText tells whether there is text among some tokens.
func (d *document) hasText(from, to int) bool {
	for i := from; i < to; i++ {
		if isText(markup.Token{Kind: d.Kind(i)}) {
			return true
		}
	}
	return false
}

// inCode tells whether a token lies in an element that shows code.
func (d *document) inCode(token int) bool {
	if len(d.codeDepths) == 0 {
		depth := 0
		for _, t := range d.Tokens() {
			if showsCode := slices.Contains([]string{"pre", "code", "kbd", "samp", "tt"}, t.Name()); showsCode && t.Kind == markup.Start {
				depth++
			} else if showsCode && t.Kind == markup.End {
				depth = max(depth-1, 0)
			}
			d.codeDepths = append(d.codeDepths, depth)
		}
	}
	return token < len(d.codeDepths) && d.codeDepths[token] > 0
}
