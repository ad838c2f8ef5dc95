package shingle

import (
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/zeebo/xxh3"
)

// A Block is one line of a page's text: a paragraph, heading, item or cell.
type Block struct {
	Text string
	// Hash identifies the text.
	Hash uint64
	// Key is the same for blocks that differ only in a date or a counter. Prices
	// and checksums are neither.
	Key uint64
}

// longestStamp is the size in bytes above which a block is taken for prose,
// whose numbers matter.
const longestStamp = 512

// Blocks yields the lines of text.
func Blocks(text string) iter.Seq[Block] {
	return func(yield func(Block) bool) {
		var masked [longestStamp]byte
		for text != "" {
			var b Block
			b.Text, text, _ = strings.Cut(text, "\n")
			b.Hash = xxh3.HashString(b.Text)
			b.Key = b.Hash
			if len(b.Text) <= longestStamp && hasDigit(b.Text) {
				if form, stamp := appendMasked(masked[:0], b.Text); stamp {
					b.Key = xxh3.Hash(form)
				}
			}
			if !yield(b) {
				return
			}
		}
	}
}

// hasDigit looks at eight bytes at a time, because every block passes here.
func hasDigit(s string) bool {
	const ones = 0x0101010101010101
	for ; len(s) >= 8; s = s[8:] {
		x := uint64(s[0]) | uint64(s[1])<<8 | uint64(s[2])<<16 | uint64(s[3])<<24 |
			uint64(s[4])<<32 | uint64(s[5])<<40 | uint64(s[6])<<48 | uint64(s[7])<<56
		x ^= '0' * ones // digits are now the bytes below 10
		if (x-10*ones)&^x&(0x80*ones) != 0 {
			return true
		}
	}
	for i := range len(s) {
		if isDigit(s[i]) {
			return true
		}
	}
	return false
}

func isDigit(c byte) bool { return c-'0' < 10 }

// appendMasked appends text with "#" for each word that varies in a stamp. It
// reports false if the text has a price or a checksum.
func appendMasked(masked []byte, text string) ([]byte, bool) {
	const checksumDigits = 40 // a request id has up to 32
	copied := 0
	for i := nextCandidate(text, 0); i < len(text); {
		end := i
		for end < len(text) && asciiWord[text[end]] != 0 {
			end++
		}
		switch word := text[i:end]; {
		case word == "":
			if (text[i] == '$' || text[i] >= 0xc2) && startsPrice(text[i:]) {
				return nil, false
			}
			end++
		case len(word) >= checksumDigits && isHexID(word), isCurrencyCode(word):
			return nil, false
		case isDigit(word[0]) || isHexID(word) || isCalendarWord(word):
			masked, copied = append(append(masked, text[copied:i]...), '#'), end
		}
		i = nextCandidate(text, end)
	}
	return append(masked, text[copied:]...), true
}

// nextCandidate returns the first place from i on where a price or a varying word may start, or
// the end. Most words of prose start in neither way, and cost no branch here.
func nextCandidate(text string, i int) int {
	before := byte(' ')
	if i > 0 {
		before = text[i-1]
	}
	for ; i+1 < len(text); i++ {
		if candidates[before].before&candidates[text[i]].first&candidates[text[i+1]].second != 0 {
			return i
		}
		before = text[i]
	}
	if i < len(text) && isDigit(text[i]) && asciiWord[before] == 0 {
		return i
	}
	return len(text)
}

// candidates has a bit for each way to start, at the bytes that may stand before it, first and second in it.
var candidates = func() (t [256]struct{ before, first, second, _ uint8 }) {
	const price, numberOrName, hexadecimal, timeOfDay = 1, 2, 4, 8
	for i := range t {
		c, bit := byte(i), func(bit uint8, set bool) uint8 {
			if set {
				return bit
			}
			return 0
		}
		isHex := asciiWord[c] != 0 && asciiWord[c] <= 'f'
		t[c].before = price | bit(numberOrName|hexadecimal|timeOfDay, asciiWord[c] == 0)
		t[c].first = bit(price, c == '$' || c >= 0xc2) | bit(numberOrName, isDigit(c) || c-'A' < 26) | bit(hexadecimal, isHex) | bit(timeOfDay, c == 'a' || c == 'p')
		t[c].second = price | numberOrName | bit(hexadecimal, isHex) | bit(timeOfDay, c == 'm')
	}
	return t
}()

// startsPrice wants a digit after "$", which also encloses version control's stamps.
func startsPrice(text string) bool {
	if text[0] == '$' {
		return len(text) > 1 && isDigit(text[1])
	}
	r, _ := utf8.DecodeRuneInString(text)
	return unicode.Is(unicode.Sc, r)
}

func isCurrencyCode(word string) bool {
	switch word {
	case "USD", "EUR", "GBP", "JPY", "CNY", "CHF", "CAD", "AUD", "INR":
		return true
	}
	return false
}

// isHexID recognises request ids and the groups of a UUID.
func isHexID(word string) bool {
	if len(word) < 4 {
		return false
	}
	for i := range len(word) {
		if asciiWord[word[i]] > 'f' {
			return false
		}
	}
	return true
}

// isCalendarWord knows the English names, which servers print whatever the
// site's language. Other names merely split a stamp into a few frequent forms.
func isCalendarWord(word string) bool {
	switch word {
	case "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec",
		"January", "February", "March", "April", "June", "July", "August", "September", "October", "November", "December",
		"Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun",
		"Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday",
		"AM", "PM", "am", "pm":
		return true
	}
	return false
}
