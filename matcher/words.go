package matcher

import (
	"iter"
	"unicode"
	"unicode/utf8"
)

// A word is a run of letters and digits, or one character of a script that has no spaces.
type word struct {
	text string
	// hash does not depend on case.
	hash    uint64
	numeric bool
}

func wordsOf(text string) iter.Seq[word] {
	return func(yield func(word) bool) {
		var w word
		start := -1
		end := func(at int) bool {
			if start < 0 {
				return true
			}
			done := word{text[start:at], w.hash, w.numeric}
			w, start = word{}, -1
			return yield(done)
		}
		for i, r := range text {
			letter := r|0x20 >= 'a' && r|0x20 <= 'z' || r >= utf8.RuneSelf && (unicode.IsLetter(r) || unicode.IsMark(r))
			alone := letter && r >= 0x0e00 && unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Thai)
			inWord := letter || unicode.IsDigit(r)
			if (!inWord || alone) && !end(i) {
				return
			}
			if !inWord {
				continue
			}
			if start < 0 {
				start = i
			}
			w.hash, w.numeric = (w.hash+uint64(unicode.ToLower(r)))*0x9e3779b97f4a7c15, w.numeric || !letter
			if alone && !end(i+utf8.RuneLen(r)) {
				return
			}
		}
		end(len(text))
	}
}

// A vocabulary is a set of words, by their hashes.
type vocabulary map[uint64]bool

func newVocabulary(text string) vocabulary {
	v := vocabulary{}
	v.add(text)
	return v
}

func (v vocabulary) add(text string) {
	for w := range wordsOf(text) {
		v[w.hash] = true
	}
}

// count returns how many distinct words of a text are in the vocabulary.
func (v vocabulary) count(text string) int {
	found := vocabulary{}
	for w := range wordsOf(text) {
		if v[w.hash] {
			found[w.hash] = true
		}
	}
	return len(found)
}
