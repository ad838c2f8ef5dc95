package matcher

import (
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/shingle"
)

// Whether a block only repeats what stands on other pages is told word by word.

// knowledge is the text that a page may have from others.
type knowledge struct {
	// texts are searched only if a block needs it.
	texts []string
	// titles are the words that name those pages, and labels those of dates, tags and bylines.
	titles, labels vocabulary
	phrases        map[uint64]bool
	idioms         func() map[uint64]bool
}

func (s *side) knownFrom(v int32, sources []int32) *knowledge {
	k := &knowledge{titles: vocabulary{}, labels: vocabulary{}, idioms: s.idioms}
	for _, to := range s.pages[v].Links {
		if s.listing[to] || s.own[to].Little() || slices.Contains(sources[:min(len(sources), 4*labelSize)], to) || len(sources) > 4*labelSize {
			k.titles.add(s.pages[to].Title)
		}
	}
	for _, to := range sources {
		if !s.listing[to] {
			k.addText(s.pages[to].Text)
		}
	}
	return k
}

func (k *knowledge) addText(text string) { k.texts = append(k.texts, text) }

// names tells whether a block is mostly the title of a page or, beside one that is, quotes it.
func (k *knowledge) names(block string, quoting bool) bool {
	named, all := 0, 0
	for w := range wordsOf(block) {
		if all++; k.titles[w.hash] {
			named++
		}
	}
	return 2*named >= all && all > 0 || quoting && slices.ContainsFunc(k.texts, func(text string) bool {
		return strings.Contains(text, block[:min(len(block), excerptOpening)])
	})
}

// phraseWords is how many words in a row must stand elsewhere to be a quotation.
const phraseWords = 3

func phraseOf(words []word) (hash uint64) {
	for _, w := range words {
		hash = combine(hash, w.hash)
	}
	return hash
}

// read indexes the texts. Of a long list's pages only the openings are quoted.
func (k *knowledge) read() {
	const budget = 1 << 19
	k.phrases = map[uint64]bool{}
	var words []word
	for _, text := range k.texts {
		text = text[:min(len(text), max(budget/len(k.texts), 4<<10))]
		words = slices.AppendSeq(words[:0], wordsOf(text))
		for i := phraseWords; i <= len(words); i++ {
			k.phrases[phraseOf(words[i-phraseWords:i])] = true
		}
		for line := range strings.Lines(text) {
			if len(line) <= 2*labelSize {
				k.labels.add(line)
			}
		}
	}
}

// explains tells whether the blocks have at most so many stray letters, in each and in all.
func (k *knowledge) explains(blocks []shingle.Block, inBlock, inAll int) bool {
	for _, b := range blocks {
		stray := k.stray(b.Text)
		if stray > 0 && k.phrases == nil {
			k.read()
			stray = k.stray(b.Text)
		}
		if inAll -= stray; stray > inBlock || inAll < 0 {
			return false
		}
	}
	return true
}

// stray counts the letters of a block that are neither quoted nor of a title. The
// words of labels do only for a short block, or any sentence could be made of them.
func (k *knowledge) stray(block string) (letters int) {
	words := slices.Collect(wordsOf(block))
	quoted := make([]bool, len(words))
	for i := phraseWords; i <= len(words); i++ {
		if k.phrases[phraseOf(words[i-phraseWords:i])] {
			for j := i - phraseWords; j < i; j++ {
				quoted[j] = true
			}
		}
	}
	labels := 0
	// Only an entry has idioms, and it is mostly quotation or title.
	entry := k.phrases != nil && (slices.Contains(quoted, true) || k.names(block, false))
	idiom := func(i int) bool {
		return entry && (i > 0 && k.idioms()[phraseOf(words[i-1:i+1])] || i+1 < len(words) && k.idioms()[phraseOf(words[i:i+2])])
	}
	for i, w := range words {
		switch {
		case quoted[i], k.titles[w.hash], w.numeric && len(w.text) <= 4 && isCount(block):
		case labels < labelSize && (k.labels[w.hash] || idiom(i)):
			labels += len(w.text)
		case w.numeric:
			letters += strayInBlock/2 + 1
		case i < len(words)-1 || !strings.HasSuffix(strings.TrimRight(block, "]) "), "…") && !strings.HasSuffix(block, "..."): // an excerpt may end in half a word
			letters += len(w.text)
		}
	}
	return letters
}

// isCount tells whether the numbers in a block may be counts, page numbers or dates,
// and are no price or telephone number.
func isCount(block string) bool {
	const longestDate = 8
	digits, run := 0, 0
	for _, r := range block {
		switch {
		case r >= '0' && r <= '9':
			digits, run = digits+1, run+1
		case strings.ContainsRune("$€£¥₹+", r):
			return false
		case !strings.ContainsRune("-/.", r):
			run = 0
		}
		if run > longestDate {
			return false
		}
	}
	return true
}

// idiomsOf returns the pairs of words, such as "continue reading", that a site's
// listings have in several entries.
func idiomsOf(s *site) map[uint64]bool {
	const several, enough = 3, 40
	var listings []int32
	for v := range int32(len(s.Pages)) {
		if s.listing[v] {
			listings = append(listings, v)
		}
	}
	seen, counts := map[uint64]bool{}, map[uint64]int{}
	for _, v := range shingle.Sample(listings, enough) {
		for b := range shingle.Blocks(s.Pages[v].Text) {
			if seen[b.Hash] {
				continue
			}
			seen[b.Hash] = true
			words := slices.Collect(wordsOf(b.Text))
			for i := 2; i <= len(words); i++ {
				counts[phraseOf(words[i-2:i])]++
			}
		}
	}
	idioms := map[uint64]bool{}
	for pair, count := range counts {
		if count >= several {
			idioms[pair] = true
		}
	}
	return idioms
}
