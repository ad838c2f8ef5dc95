package shingle

import (
	"math/bits"
	"unicode"
	"unicode/utf8"
)

// wordsPerShingle is long enough that unrelated texts share few shingles, and
// short enough that an edit spoils few.
const wordsPerShingle = 4

const wordMultiplier = 0x9e3779b97f4a7c15

// asciiWord maps the ASCII letters and digits to lower case, and the rest to 0.
var asciiWord = func() (table [256]byte) {
	for c := byte('a'); c <= 'z'; c++ {
		table[c], table[c-'a'+'A'] = c, c
	}
	for c := byte('0'); c <= '9'; c++ {
		table[c] = c
	}
	return table
}()

// Words returns the shingles of a text: every run of four words, whatever
// their case and the punctuation between them. A shorter text is one shingle.
// In scripts that are written without spaces, each character is a word.
func Words(text string) Set {
	s := getScratch()
	defer s.release()
	s.hashes = appendWords(s.hashes, text)
	return s.shingles()
}

// shingles turns the collected word hashes into the set of their runs.
func (s *scratch) shingles() Set {
	words := s.hashes
	if len(words) == 0 {
		return nil
	}
	for len(words) < wordsPerShingle {
		words = append(words, 0)
	}
	runs := len(words) - wordsPerShingle + 1
	for i := range runs {
		w := words[i : i+wordsPerShingle]
		words[i] = mix(w[0] + bits.RotateLeft64(w[1], 17) + bits.RotateLeft64(w[2], 31) + bits.RotateLeft64(w[3], 47))
	}
	s.hashes = words[:runs]
	return s.set()
}

// appendWords appends a hash for each word of text.
func appendWords(hashes []uint64, text string) []uint64 {
	var word uint64
	for i := 0; i < len(text); {
		c := text[i]
		if lower := asciiWord[c]; lower != 0 {
			word = (word + uint64(lower)) * wordMultiplier
			i++
			continue
		}
		r, size := rune(c), 1
		if c >= utf8.RuneSelf {
			r, size = utf8.DecodeRuneInString(text[i:])
		}
		i += size
		inWord := size > 1 && (unicode.IsLetter(r) || unicode.IsNumber(r) || unicode.IsMark(r))
		if inWord && !unspaced(r) {
			word = (word + uint64(unicode.ToLower(r))) * wordMultiplier
			continue
		}
		if word != 0 {
			hashes, word = append(hashes, word), 0
		}
		if inWord {
			hashes = append(hashes, uint64(r)*wordMultiplier)
		}
	}
	if word != 0 {
		hashes = append(hashes, word)
	}
	return hashes
}

// unspaced reports whether r is of a script that puts no spaces between words.
func unspaced(r rune) bool {
	switch {
	case r < 0x0e00:
		return false
	case r >= 0x3005 && r <= 0x30ff, r >= 0x4e00 && r <= 0x9fff: // kana with their marks; common Han
		return true
	}
	return unicode.In(r, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar, unicode.Tibetan, unicode.Han, unicode.Katakana)
}
