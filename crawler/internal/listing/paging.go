package listing

import (
	"bytes"
	"regexp"

	"github.com/mirrorscope/mirrorscope/crawler/internal/tokenizer"
)

// paging is what a listing's links say about its further pages.
type paging struct {
	next string
	// paged is set by a link to another page of the listing, and hasEarlier if one is named as the way back.
	paged, hasEarlier bool
}

var (
	pageQuery = regexp.MustCompile(`(?i)[?&;](p|page|pg|offset|start|from|skip|after|marker|cursor|token)=`)
	onward    = regexp.MustCompile(`(?i)^\W*(next|more|weiter|suivant|siguiente)\b|^[»›→>]$`)
	backward  = regexp.MustCompile(`(?i)^\W*(prev|previous|first|back)\b|^[«‹←<]$`)
)

func (p *paging) noteRelation(rel, href []byte) {
	if bytes.EqualFold(rel, []byte("next")) && len(href) > 0 {
		p.next = string(tokenizer.Unescape(href))
	}
}

// noteQuery takes a link to the same directory with a query.
func (p *paging) noteQuery(label, href []byte) {
	p.paged = p.paged || pageQuery.Match(href)
	p.hasEarlier = p.hasEarlier || backward.Match(label)
	if p.next == "" && onward.Match(label) {
		p.next = string(tokenizer.Unescape(href))
	}
}
