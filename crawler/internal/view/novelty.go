package view

import (
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/zeebo/xxh3"
)

// phraseWords is how many words in a row must be known for them to be no news.
const phraseWords = 3

// A word is a hash, with the size in bytes that it stands for.
type word struct {
	hash    uint64
	size    int
	numeric bool
}

// appendWords splits a block. In scripts without spaces, each character is a word.
func appendWords(words []word, block string) []word {
	var open word
	end := func() {
		if open.size > 0 {
			words, open = append(words, open), word{}
		}
	}
	for _, r := range block {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) && !unicode.IsMark(r) {
			end()
			continue
		}
		alone := r >= 0x0e00 && unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Thai)
		if alone {
			end()
		}
		open = word{(open.hash + uint64(unicode.ToLower(r))) * 0x9e3779b97f4a7c15, open.size + utf8.RuneLen(r), open.numeric || unicode.IsDigit(r)}
		if alone {
			end()
		}
	}
	end()
	return words
}

// phrases yields each run of words with its start. A shorter block is one run.
func phrases(words []word) iter.Seq2[int, uint64] {
	return func(yield func(int, uint64) bool) {
		for i := 0; i < len(words) && (i == 0 || i+phraseWords <= len(words)); i++ {
			var hash uint64
			for _, w := range words[i:min(i+phraseWords, len(words))] {
				hash = (hash<<21 | hash>>43) + w.hash
			}
			if !yield(i, hash) {
				return
			}
		}
	}
}

// known holds the text that a page is held against.
type known struct {
	phrases map[uint64]bool
	// names are the words in the titles and paths of the pages that it links to.
	// Menus, trails and lists put them in any order.
	names     map[uint64]bool
	furniture Furniture
	words     []word
}

// Furniture holds the phrases of a site's known views: the labels and notices that
// its other views have too.
type Furniture map[uint64]bool

// Add takes in the title and text of a view, while there is room.
func (f Furniture) Add(p Page) {
	const room = 1 << 18
	if len(f) < room {
		f[xxh3.HashString(p.Title)] = true
		(&known{phrases: f}).addText(p.Text)
	}
}

func newKnown() *known { return &known{phrases: map[uint64]bool{}, names: map[uint64]bool{}} }

func (k *known) addText(text string) {
	for block := range strings.Lines(text) {
		k.words = appendWords(k.words[:0], block)
		for _, hash := range phrases(k.words) {
			k.phrases[hash] = true
		}
	}
}

func (k *known) addName(name string) {
	k.words = appendWords(k.words[:0], name)
	for _, w := range k.words {
		k.names[w.hash] = true
	}
}

// A novelty sorts the bytes of a text, the site's template aside.
type novelty struct {
	novel, borrowed int
	// run is the longest stretch of novel words, and prose the same without numbers.
	run, prose int
}

func (k *known) measure(text string, template Template) (n novelty) {
	var covered []bool
	for block := range strings.Lines(text) {
		if template[xxh3.HashString(block)] {
			continue
		}
		k.words = appendWords(k.words[:0], block)
		covered = append(covered[:0], make([]bool, len(k.words)+phraseWords)...)
		for i, hash := range phrases(k.words) {
			for j := 0; j < phraseWords && (k.phrases[hash] || k.furniture[hash]); j++ {
				covered[i+j] = true
			}
		}
		run, prose := 0, 0
		for i, w := range k.words {
			switch {
			case covered[i]:
				n.borrowed, run, prose = n.borrowed+w.size, 0, 0
			case k.names[w.hash]:
			default:
				if n.novel, run = n.novel+w.size, run+w.size; !w.numeric {
					prose += w.size
				}
				n.run, n.prose = max(n.run, run), max(n.prose, prose)
			}
		}
	}
	return n
}

// A Template is the blocks that most pages of a site have.
type Template map[uint64]bool

// NewTemplate finds the template in the texts of some pages.
func NewTemplate(texts []string) Template {
	counts := map[uint64]int{}
	for _, text := range texts {
		seen := map[uint64]bool{}
		for block := range strings.Lines(text) {
			if hash := xxh3.HashString(block); !seen[hash] {
				seen[hash] = true
				counts[hash]++
			}
		}
	}
	template := Template{}
	for hash, count := range counts {
		if count >= 2 && 2*count > len(texts) {
			template[hash] = true
		}
	}
	return template
}
