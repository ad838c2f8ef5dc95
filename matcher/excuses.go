package matcher

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/mirrorscope/mirrorscope/shingle"
)

// MaxTemplateChanges bounds Result.TemplateChanges.
const MaxTemplateChanges = 50

// siteWide is in how many of n pairs a difference must show to be one between
// the templates. The bar is high, so that a sentence or a script slipped into
// a few pages is never excused.
func siteWide(n int) int { return max(2, min(n, 3), min((3*n+3)/4, max(10, n/5))) }

// A difference is a recurring block that two pages do not have alike.
type difference struct {
	key uint64
	// For each page, count is the number of blocks with that key which the other
	// page lacks, and text is the first of them.
	count [2]int
	text  [2]string
}

// restamped reports whether both pages have the block, with other numbers.
func (d difference) restamped() bool { return d.count[0] == d.count[1] }

func (d difference) blocks() int { return max(d.count[0], d.count[1]) }

func differingBlocks(a, b string, template *shingle.Template) []difference {
	var recurring [2][]shingle.Block
	surplus := make(map[uint64]int)
	for side, text := range [2]string{a, b} {
		for block := range shingle.Blocks(text) {
			if template.Share(block.Key) > 0 {
				recurring[side] = append(recurring[side], block)
				surplus[block.Hash] += 1 - 2*side
			}
		}
	}
	var differences []difference
	position := make(map[uint64]int)
	for side, blocks := range recurring {
		sign := 1 - 2*side
		for _, block := range blocks {
			if surplus[block.Hash]*sign <= 0 {
				continue
			}
			surplus[block.Hash] -= sign
			i, known := position[block.Key]
			if !known {
				i, position[block.Key], differences = len(differences), len(differences), append(differences, difference{key: block.Key})
			}
			d := &differences[i]
			d.count[side], d.text[side] = d.count[side]+1, cmp.Or(d.text[side], block.Text)
		}
	}
	return differences
}

// A spread is how the differences in one block are spread over the pairs.
type spread struct {
	example   difference
	restamped int
	// blocks has for each pair that differs the number of blocks that do.
	blocks []int
}

var dateOrTime = regexp.MustCompile(`\d:\d\d|\d[-/.]\d\d?[-/.]\d|\d年|\d,? +\pL{3,}\.?,? +(19|20)\d\d|\pL{3,}\.? +\d\d?(st|nd|rd|th)?,? +(19|20)\d\d`)

// excused reports whether the difference is one of templates or stamps, among
// so many pairs, of which about standing have the block.
func (s *spread) excused(pairs int, standing float64) bool {
	// A stamp may stand in one section only, and is known by differing nearly
	// wherever it stands.
	if s.restamped >= min(3, siteWide(pairs)) && float64(s.restamped) >= 0.8*standing {
		return true
	}
	// A number that mostly stays is content. A duration in milliseconds often
	// repeats, but not that often.
	differing := len(s.blocks)
	if 2*float64(s.restamped) < standing && !dateOrTime.MatchString(s.example.text[0] + s.example.text[1]) {
		differing -= s.restamped
	}
	return differing >= siteWide(pairs)
}

// allowance is how many such blocks may differ in a pair. Bare numbers all look
// alike, so a counter among them excuses only as many as usually differ.
func (s *spread) allowance() int {
	text := cmp.Or(s.example.text[0], s.example.text[1])
	slices.Sort(s.blocks)
	if strings.ContainsFunc(text, unicode.IsLetter) || !strings.ContainsFunc(text, unicode.IsDigit) || dateOrTime.MatchString(text) {
		return s.blocks[len(s.blocks)-1]
	}
	return s.blocks[len(s.blocks)/2]
}

// excuses returns, by key, the differences that run through the pairs.
func excuses(differences [][]difference, pairs int, template *shingle.Template) map[uint64]*spread {
	spreads := make(map[uint64]*spread)
	for _, ofPair := range differences {
		for _, d := range ofPair {
			s := spreads[d.key]
			if s == nil {
				s = &spread{example: d}
				spreads[d.key] = s
			}
			if s.blocks = append(s.blocks, d.blocks()); d.restamped() {
				s.restamped++
			}
		}
	}
	maps.DeleteFunc(spreads, func(key uint64, s *spread) bool {
		return len(s.blocks) < 2 || !s.excused(pairs, template.Share(key)*float64(pairs))
	})
	return spreads
}

// templateChanges lists excused differences, with the longest text in B first:
// that is where a message to visitors would be.
func templateChanges(excused map[uint64]*spread) []TemplateChange {
	const longest = 500
	clip := func(text string) string {
		if len(text) > longest {
			return strings.ToValidUTF8(text[:longest], "") + "…"
		}
		return strings.Clone(text)
	}
	changes := []TemplateChange{}
	for _, s := range excused {
		changes = append(changes, TemplateChange{A: clip(s.example.text[0]), B: clip(s.example.text[1]), Pages: len(s.blocks)})
	}
	slices.SortFunc(changes, func(x, y TemplateChange) int {
		return cmp.Or(len(y.B)-len(x.B), len(y.A)-len(x.A), cmp.Compare(x.B, y.B), cmp.Compare(x.A, y.A), y.Pages-x.Pages)
	})
	return changes[:min(len(changes), MaxTemplateChanges)]
}
