package matcher

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/matcher/internal/audit"
	"github.com/mirrorscope/mirrorscope/shingle"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A TextDeparture is text that B shows on many pages and A does not.
type TextDeparture struct {
	Text  string
	Pages int
	// PathA is the counterpart of the first page that shows it.
	PathA string
	// Print stays the same while only dates, times and counters change in the text.
	Print string

	title   bool
	wording wording
}

// ShownBy reports whether a page has the text.
func (d TextDeparture) ShownBy(page *snapshot.Page) bool {
	if d.title {
		return insertion(page.Title, d.Text) == ""
	}
	for block := range shingle.Blocks(page.Text) {
		if w := wordingOf(block.Text); w.words == d.wording.words && (d.wording.numbers == "" || w.numbers == d.wording.numbers) {
			return true
		}
	}
	return false
}

// A wording is what lasts of a block: its words, and the numbers that are long
// enough to be those of a telephone or an account.
type wording struct {
	words   uint64
	numbers string
}

var (
	timeAgo     = regexp.MustCompile(`(?i)\b((\d+|an?|one|a few) (second|sec|minute|min|hour|day|week|month)s?,? ?)+( ?ago)?\b|\b(just now|today|yesterday)\b`)
	longNumber  = regexp.MustCompile(`\b\d(?:[ ().-]{0,2}\d){6,}\b`)
	compactTime = regexp.MustCompile(`^(20\d\d[01]\d[0-3]\d|1[6-9]\d{8})`)
)

func wordingOf(text string) (w wording) {
	for block := range shingle.Blocks(timeAgo.ReplaceAllString(text, "0")) {
		w.words = block.Key
	}
	for _, number := range longNumber.FindAllString(text, -1) {
		if !dateOrTime.MatchString(number) && !compactTime.MatchString(number) {
			w.numbers += number + ","
		}
	}
	return w
}

// A showing is where one site has the blocks with the same words.
type showing struct {
	blocks int
	// numbers counts the blocks by their long numbers, and first has a departure for each.
	numbers map[string]int
	first   map[string]TextDeparture
}

// showings sorts the excused blocks of the paired pages by their words.
func (v *review) showings(textOf func(pageA, pageB int32) string) map[uint64]*showing {
	all, known := map[uint64]*showing{}, map[uint64]wording{}
	for i, u := range v.pairs {
		if u == graph.None {
			continue
		}
		for block := range shingle.Blocks(textOf(int32(i), u)) {
			if v.check.excused[block.Key] == nil {
				continue
			}
			w, seen := known[block.Hash]
			if !seen {
				w = wordingOf(block.Text)
				known[block.Hash] = w
			}
			s := all[w.words]
			if s == nil {
				s = &showing{numbers: map[string]int{}, first: map[string]TextDeparture{}}
				all[w.words] = s
			}
			if s.blocks++; s.numbers[w.numbers] == 0 {
				s.first[w.numbers] = TextDeparture{Text: block.Text, PathA: v.a.Pages[i].Path, wording: w}
			}
			s.numbers[w.numbers]++
		}
	}
	return all
}

// textDepartures returns the excused blocks that B has more of, or with other long numbers.
func (v *review) textDepartures() (found []TextDeparture) {
	if len(v.check.excused) == 0 {
		return nil
	}
	inA := v.showings(func(page, _ int32) string { return v.a.Pages[page].Text })
	for words, b := range v.showings(func(_, page int32) string { return v.b.Pages[page].Text }) {
		a, numbers := cmp.Or(inA[words], &showing{}), commonest(b.numbers)
		d := b.first[numbers]
		if b.numbers[numbers] < max(2, b.blocks/2) { // each page has its own, such as the id of a request
			d.wording.numbers = ""
		}
		if d.Pages = b.blocks - a.blocks; d.wording.numbers != "" {
			d.Pages = max(d.Pages, b.numbers[numbers]-a.numbers[numbers])
		}
		if d.Pages >= 2 {
			d.Text, d.Pages, d.Print = clip(d.Text), min(d.Pages, v.pairs.Count()), audit.Fingerprint(strconv.FormatUint(words, 36), d.wording.numbers)
			found = append(found, d)
		}
	}
	slices.SortFunc(found, func(x, y TextDeparture) int {
		return cmp.Or(len(y.Text)-len(x.Text), strings.Compare(x.Print, y.Print))
	})
	return found
}

// titleDepartures returns the words that B has in many titles, which change no page.
func (v *review) titleDepartures() []TextDeparture {
	if !v.check.retitled {
		return nil
	}
	counts, first := map[string]int{}, map[string]string{}
	for i, u := range v.pairs {
		if u == graph.None {
			continue
		}
		if words := insertion(v.a.Pages[i].Title, v.b.Pages[u].Title); words != "" {
			counts[words], first[words] = counts[words]+1, cmp.Or(first[words], v.a.Pages[i].Path)
		}
	}
	words := commonest(counts)
	if counts[words] < 2 {
		return nil
	}
	w := wordingOf(words)
	return []TextDeparture{{Text: clip(words), Pages: counts[words], PathA: first[words], Print: audit.Fingerprint("title", strconv.FormatUint(w.words, 36), w.numbers), title: true}}
}
