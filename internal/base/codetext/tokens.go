package codetext

import (
	"iter"
	"slices"
	"strconv"
	"strings"
	"time"
)

const digits = "0123456789"

// A word is a run of the characters that a token can have. It has no quote,
// bracket or space, so no code fits in the place of one.
type word struct {
	text  string
	start int
	// context is the last word that is a name, and what stands right before this one.
	context context
}

type context struct{ name, separator string }

func wordEnd(text string, i int) int {
	for ; i < len(text); i++ {
		switch c := text[i]; {
		case isAlphanumeric(c), c == '_', c == '-', c == '+', c == '/', c == '.', c == '%':
		case c == '\\' && strings.HasPrefix(text[i:], `\/`):
		default:
			return i
		}
	}
	return i
}

func words(text string) iter.Seq[word] {
	return func(yield func(word) bool) {
		name, last := "", 0
		for i := 0; i < len(text); i++ {
			end := wordEnd(text, i)
			if end == i {
				continue
			}
			w := word{text[i:end], i, context{name, strings.TrimSpace(text[last:i])}}
			if !yield(w) {
				return
			}
			if !strings.ContainsAny(w.text, digits) && !looksRandom(w.text) {
				name = w.text
			}
			i, last = end, end
		}
	}
}

// Frame returns text without its words. Two texts that differ only in tokens have one frame.
func Frame(text string) string {
	return replaceWords(text, func(word) string { return "_" })
}

// Blur returns text without the words that look random.
func Blur(text string) string {
	return replaceWords(text, func(w word) string {
		if looksRandom(w.text) {
			return masked
		}
		return w.text
	})
}

func replaceWords(text string, with func(word) string) string {
	var out []byte
	done := 0
	for w := range words(text) {
		if put := with(w); put != w.text {
			out, done = append(append(out, text[done:w.start]...), put...), w.start+len(w.text)
		}
	}
	if done == 0 {
		return text
	}
	return string(append(out, text[done:]...))
}

// Places yields a name for each place in text where something stands that looks random.
func Places(text string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for w := range words(text) {
			if looksRandom(w.text) && !yield(w.context.name+w.context.separator) {
				return
			}
		}
	}
}

// looksRandom tells a long number or code, and a word that keeps changing between digits and the two cases.
func looksRandom(text string) bool {
	const shortest, long = 8, 16
	switch {
	case len(text) < shortest:
		return false
	case len(text) >= long && !strings.ContainsAny(text, "./_-") && (strings.ContainsAny(text, digits) || text == strings.ToUpper(text)):
		return true
	}
	changes, last := 0, 0
	for i := range len(text) {
		class := 0
		switch c := text[i]; {
		case isDigit(c):
			class = 1
		case c-'A' < 26:
			class = 2
		case c-'a' < 26:
			class = 3
		}
		if class != 0 && last != 0 && class != last {
			changes++
		}
		last = class
	}
	if strings.ContainsAny(text, digits) {
		changes *= 2 // names in camel case have few digits
	}
	return 5*changes >= 2*len(text) || strings.Trim(text, digits+"abcdef-") == ""
}

// A token is a part of a word that was seen to vary.
type token struct {
	// prefix and suffix are the steady parts of the word, as of a path.
	prefix, suffix string
	numeric        bool
	// The rest has from least to most bytes, and besides letters and digits only these.
	least, most int
	signs       string
}

// Tokens are the places at which a site's code varies by itself.
type Tokens struct {
	at map[context][]token
	// steady holds the long words that stayed while others varied.
	steady map[string]bool
	// reads are the times at which the sites were read.
	reads []time.Time
	// joiners are the signs at which the steady part of a word may end.
	joiners string
}

// NewTokens returns tokens that know only the clock: a time stamp of one of the reads.
func NewTokens(reads ...time.Time) *Tokens {
	return &Tokens{at: map[context][]token{}, steady: map[string]bool{}, reads: reads, joiners: "/."}
}

// NewNameTokens returns tokens for ids and classes, such as "menu-5f3a91c7", whose steady parts end at a dash too.
func NewNameTokens() *Tokens {
	t := NewTokens()
	t.joiners += "-_"
	return t
}

// Learn takes two readings of one text, and reports whether they differ only in tokens.
func (t *Tokens) Learn(first, second string) bool {
	if Frame(first) != Frame(second) {
		return false
	}
	const long = 8
	others := slices.Collect(words(second))
	for i, w := range slices.Collect(words(first)) {
		if w.text == others[i].text {
			t.steady[w.text] = len(w.text) >= long && !isNumber(w.text)
		} else if learned := tokenOf(w.text, others[i].text, t.joiners); !slices.Contains(t.at[w.context], learned) {
			t.at[w.context] = append(t.at[w.context], learned)
		}
	}
	return true
}

func isNumber(text string) bool { return strings.Trim(text, digits+".-") == "" }

func tokenOf(x, y, joiners string) token {
	if isNumber(x) && isNumber(y) {
		return token{numeric: true, least: 1, most: 24}
	}
	var t token
	for i := 0; i < min(len(x), len(y)) && x[i] == y[i]; i++ {
		if strings.IndexByte(joiners, x[i]) >= 0 {
			t.prefix = x[:i+1]
		}
	}
	x, y = x[len(t.prefix):], y[len(t.prefix):]
	for i := 1; i <= min(len(x), len(y)) && x[len(x)-i] == y[len(y)-i]; i++ {
		if strings.IndexByte(joiners, x[len(x)-i]) >= 0 {
			t.suffix = x[len(x)-i:]
		}
	}
	x, y = x[:len(x)-len(t.suffix)], y[:len(y)-len(t.suffix)]
	t.least, t.most = 3*min(len(x), len(y))/4, 5*max(len(x), len(y))/4+2
	// Two samples need not show every character of base64.
	if t.signs = "_-"; x+y != strings.ToLower(x+y) || strings.ContainsAny(x+y, "+/%") {
		t.signs += `+/\%`
	}
	if strings.Contains(x+y, ".") {
		t.signs += "."
	}
	return t
}

func (t token) fits(text string) bool {
	rest, starts := strings.CutPrefix(text, t.prefix)
	middle, ends := strings.CutSuffix(rest, t.suffix)
	if !starts || !ends || len(middle) < t.least || len(middle) > t.most {
		return false
	}
	if t.numeric {
		return isNumber(middle)
	}
	return !strings.HasPrefix(middle, "//") &&
		!strings.ContainsFunc(middle, func(r rune) bool { return !isAlphanumeric(byte(r)) && !strings.ContainsRune(t.signs, r) })
}

// masked stands for a token.
const masked = "‹token›"

// Mask replaces the tokens in a text.
func (t *Tokens) Mask(text string) string {
	return replaceWords(text, func(w word) string {
		for _, known := range t.at[w.context] {
			if !t.steady[w.text] && known.fits(w.text) {
				return known.prefix + masked + known.suffix
			}
		}
		if t.isClock(w.text) {
			return masked
		}
		return w.text
	})
}

// isClock tells whether a number is the time during one of the reads. Reading
// twice does not show that, if both readings fall into one second.
func (t *Tokens) isClock(text string) bool {
	const early, longestCrawl = time.Hour, 12 * time.Hour
	const compact = "20060102150405"
	whole, _, _ := strings.Cut(text, ".")
	if len(whole) < len("1000000000") || !isNumber(text) {
		return false
	}
	n, err := strconv.ParseInt(whole, 10, 64)
	shown := time.Unix(n, 0)
	switch len(whole) {
	case len("1000000000000"):
		shown = time.UnixMilli(n)
	case len(compact):
		shown, err = time.Parse(compact, whole)
	}
	return err == nil && slices.ContainsFunc(t.reads, func(read time.Time) bool {
		return shown.After(read.Add(-early)) && shown.Before(read.Add(longestCrawl))
	})
}

// WithoutDigits returns a text without its numbers, as a clock or a counter writes them.
func WithoutDigits(text string) string {
	return strings.Map(func(r rune) rune {
		if r >= '0' && r <= '9' {
			return -1
		}
		return r
	}, text)
}
