package page

import (
	"regexp"
	"sort"
	"strings"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A striking takes the text that the user ignores out of one document.
type striking struct {
	patterns []*regexp.Regexp
	blocks   []struckBlock
}

// A struckBlock is a block of the text: where it ended, where it ends now, and whether it lost anything.
type struckBlock struct {
	oldEnd, end int
	changed     bool
}

// strike removes what the patterns match from a document that was read from src.
func (r *reader) strike(doc *Doc, src []byte, patterns []*regexp.Regexp) {
	s := &striking{patterns: patterns}
	doc.Title = r.aside.plainLine(s.without(doc.Title))
	doc.Effects = doc.Effects.Map(func(e snapshot.Effect) (string, bool) {
		if e.Form == snapshot.Inline {
			e.Text = s.without(e.Text)
		}
		return e.Text, true
	})
	var text strings.Builder
	oldEnd := 0
	for line := range strings.Lines(doc.Text) {
		oldEnd += len(line)
		block := strings.TrimSuffix(line, "\n")
		kept := r.aside.plainLine(s.without(block))
		if kept != "" {
			text.WriteString(kept + "\n")
		}
		s.blocks = append(s.blocks, struckBlock{oldEnd: oldEnd, end: text.Len(), changed: kept != block})
	}
	// The markup counts the text off, so it is recorded anew for what is left.
	r.markup.striking = s
	again := r.read(src)
	r.markup.striking = nil
	doc.Text, doc.Markup, doc.Values = text.String(), again.Markup, again.Values
}

func (s *striking) without(text string) string {
	for _, re := range s.patterns {
		text = re.ReplaceAllLiteralString(text, "")
	}
	return text
}

// strip is without for bytes. s may be nil.
func (s *striking) strip(text []byte) []byte {
	if s == nil {
		return text
	}
	return []byte(s.without(string(text)))
}

// place returns where a position of the whole text lies in what is left of it, and
// whether its block has changed. All positions in such a block lie at its end. s may be nil.
func (s *striking) place(position int) (moved int, changed bool) {
	if s == nil || position == 0 || len(s.blocks) == 0 {
		return position, false
	}
	b := s.blocks[min(sort.Search(len(s.blocks), func(i int) bool { return s.blocks[i].oldEnd > position }), len(s.blocks)-1)]
	if b.changed {
		return max(b.end-1, 0), true
	}
	return b.end - (b.oldEnd - position), false
}
