package matcher

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/mirrorscope/mirrorscope/matcher/internal/result"
	"github.com/mirrorscope/mirrorscope/shingle"
)

// MaxTemplateChanges bounds Result.TemplateChanges.
const MaxTemplateChanges = 50

// A difference is a recurring block that two pages do not have alike.
type difference struct {
	key uint64
	// For each page, count is the number of blocks with that key which the other
	// page lacks, and start is where one of them begins in its text.
	count, start [2]int32
}

// restamped reports whether both pages have the block, with other numbers.
func (d difference) restamped() bool { return d.count[0] == d.count[1] }

func (d difference) blocks() int { return int(max(d.count[0], d.count[1])) }

// example returns the blocks that differ, given the texts of the two pages.
func (d difference) example(texts [2]string) (blocks [2]string) {
	for side, text := range texts {
		if d.count[side] > 0 {
			blocks[side], _, _ = strings.Cut(text[d.start[side]:], "\n")
		}
	}
	return blocks
}

// differingBlocks returns the differences in the order of their keys.
func differingBlocks(a, b string, template *shingle.Template) []difference {
	type occurrence struct {
		key, hash   uint64
		side, start int32
	}
	all := make([]occurrence, 0, 256)
	for side, text := range [2]string{a, b} {
		start := 0
		for block := range shingle.Blocks(text) {
			if template.Share(block.Key) > 0 {
				all = append(all, occurrence{block.Key, block.Hash, int32(side), int32(start)})
			}
			start += len(block.Text) + 1
		}
	}
	slices.SortFunc(all, func(x, y occurrence) int {
		if x.key != y.key {
			return cmp.Compare(x.key, y.key)
		}
		return cmp.Compare(x.hash, y.hash)
	})
	differences := make([]difference, 0, 128)
	for len(all) > 0 {
		equal, hash := difference{key: all[0].key}, all[0].hash
		for ; len(all) > 0 && all[0].hash == hash; all = all[1:] {
			equal.count[all[0].side]++
			equal.start[all[0].side] = all[0].start
		}
		if equal.count[0] == equal.count[1] {
			continue
		}
		if len(differences) == 0 || differences[len(differences)-1].key != equal.key {
			differences = append(differences, difference{key: equal.key})
		}
		d, side := &differences[len(differences)-1], 0
		if equal.count[1] > equal.count[0] {
			side = 1
		}
		d.count[side], d.start[side] = d.count[side]+equal.count[side]-equal.count[1-side], equal.start[side]
	}
	return append([]difference(nil), differences...) // without spare room: there is a list for every pair
}

// A spread is how the differences in one block are spread over the pairs.
type spread struct {
	example   [2]string
	restamped int
	// blocks has for each pair that differs the number of blocks that do.
	blocks []int
	// allowed is the allowance, once the difference is excused.
	allowed int
}

var dateOrTime = regexp.MustCompile(`\d:\d\d|\d[-/.]\d\d?[-/.]\d|\d年|\d,? +\pL{3,}\.?,? +(19|20)\d\d|\pL{3,}\.? +\d\d?(st|nd|rd|th)?,? +(19|20)\d\d`)

// excused reports whether the difference is one of templates or stamps, among
// so many pairs, of which about standing have the block.
func (s *spread) excused(pairs int, standing float64) bool {
	// A stamp may stand in one section only, and is known by differing nearly
	// wherever it stands.
	if s.restamped >= min(3, result.SiteWide(pairs)) && float64(s.restamped) >= 0.8*standing {
		return true
	}
	// A number that mostly stays is content. A duration in milliseconds often
	// repeats, but not that often.
	differing := len(s.blocks)
	if 2*float64(s.restamped) < standing && !dateOrTime.MatchString(s.example[0]+s.example[1]) {
		differing -= s.restamped
	}
	return differing >= result.SiteWide(pairs)
}

// allowance is how many such blocks may differ in a pair. Bare numbers all look
// alike, so a counter among them excuses only as many as usually differ.
func (s *spread) allowance() int {
	text := cmp.Or(s.example[0], s.example[1])
	slices.Sort(s.blocks)
	if strings.ContainsFunc(text, unicode.IsLetter) || !strings.ContainsFunc(text, unicode.IsDigit) || dateOrTime.MatchString(text) {
		return s.blocks[len(s.blocks)-1]
	}
	return s.blocks[len(s.blocks)/2]
}

// excuses returns, by key, the differences that run through the pairs.
func excuses(differences [][]difference, textsOf func(v int) [2]string, pairs int, template *shingle.Template) map[uint64]*spread {
	spreads := make(map[uint64]*spread)
	for v, ofPair := range differences {
		for _, d := range ofPair {
			s := spreads[d.key]
			if s == nil {
				s = &spread{example: d.example(textsOf(v))}
				spreads[d.key] = s
			}
			if s.blocks = append(s.blocks, d.blocks()); d.restamped() {
				s.restamped++
			}
		}
	}
	for key, s := range spreads {
		if len(s.blocks) < 2 || !s.excused(pairs, template.Share(key)*float64(pairs)) {
			delete(spreads, key)
		} else {
			s.allowed = s.allowance()
		}
	}
	return spreads
}

// templateChanges lists excused differences, with the longest text in B first:
// that is where a message to visitors would be.
func templateChanges(excused map[uint64]*spread) []TemplateChange {
	changes := []TemplateChange{}
	for _, s := range excused {
		changes = append(changes, TemplateChange{A: clip(s.example[0]), B: clip(s.example[1]), Pages: len(s.blocks)})
	}
	slices.SortFunc(changes, func(x, y TemplateChange) int {
		return cmp.Or(len(y.B)-len(x.B), len(y.A)-len(x.A), cmp.Compare(x.B, y.B), cmp.Compare(x.A, y.A), y.Pages-x.Pages)
	})
	return changes[:min(len(changes), MaxTemplateChanges)]
}

// clip returns the start of a block, in memory of its own.
func clip(text string) string {
	const longest = 500
	if len(text) > longest {
		return strings.ToValidUTF8(text[:longest], "") + "…"
	}
	return strings.Clone(text)
}
