package walk

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/internal/base/codetext"
)

// Limits on a path's shape, which stop relative links that lead ever deeper.
const (
	maxSegments = 32
	maxRepeats  = 4
)

func tooDeep(key string) bool {
	key, _, _ = strings.Cut(key, "?")
	if strings.Count(key, "/") <= maxRepeats {
		return false
	}
	segments := strings.Split(key, "/")
	all := len(segments)
	slices.Sort(segments)
	return all > maxSegments || all-len(slices.Compact(segments)) > maxRepeats
}

// A series is the pages of one shape that lead to each other, as the months of
// a calendar do, or the pages of a long book. Length does not tell those two
// apart, but the server does: only the calendar has pages far past any end.
type series struct {
	length  int
	endless bool
}

const (
	// seriesLength is the length at which a series is tested.
	seriesLength = 500
	// From mixedDepth on, a series may pass through other numbered pages, as from
	// a month to a day to the next month. Nearer the front page, such a link is
	// more likely from a list to an item.
	mixedDepth = 100
	// farSteps is how many links are followed past the end of a series.
	farSteps = 5
)

// endless tells whether a link continues a series without end. It runs in a
// commit, so the answer does not depend on timing.
func (w *walker) endless(ctx context.Context, from, to string, depth int) bool {
	shape, fromShape := shapeOf(to), shapeOf(from)
	if !strings.Contains(shape, "#") || shape != fromShape && (depth < mixedDepth || !strings.Contains(fromShape, "#")) {
		return false
	}
	s := w.series[shape]
	if s == nil {
		s = new(series)
		w.series[shape] = s
	}
	if s.length++; s.length == seriesLength {
		s.endless = slices.ContainsFunc(farKeys(to), func(far farKey) bool { return w.leadsOn(ctx, far) })
	}
	return s.endless
}

// leadsOn tells whether there is a page at a far key, and from it a way onward
// through more pages that are as far out.
func (w *walker) leadsOn(ctx context.Context, far farKey) bool {
	address := w.Site.Root() + urlkey.Escape(far.key)
	met := []string{far.key}
	for range farSteps {
		key := met[len(met)-1]
		a := w.ask(ctx, address)
		if a.reason != "" || a.doc == nil || w.notFound().matches(a.doc, key) {
			return false
		}
		base := w.Site.Base(address, a.doc.Base)
		address = ""
		for ref := range followed(a.doc) {
			t := base.Resolve(ref)
			if t.Where == urlkey.Inside && far.near(t.Key) && rises(key, t.Key) &&
				!slices.Contains(met, t.Key) && !w.linkTo(t).node.queued {
				address, met = t.URL, append(met, t.Key)
				break
			}
		}
		if address == "" {
			return false
		}
	}
	return true
}

// shapeOf replaces each word of a key that has a digit or names a month.
func shapeOf(key string) string {
	var shape []byte
	for len(key) > 0 {
		n := 0
		for n < len(key) && (isDigit(key[n]) || (key[n]|0x20)-'a' < 26) {
			n++
		}
		word := key[:max(n, 1)]
		if key = key[len(word):]; strings.ContainsAny(word, "0123456789") || isMonth(word) {
			word = "#"
		}
		shape = append(shape, word...)
	}
	return strings.ReplaceAll(string(shape), "=-#", "=#")
}

func isDigit(c byte) bool { return c-'0' < 10 }

func isMonth(word string) bool {
	const months = " january february march april may june july august september october november december"
	return len(word) >= 3 && len(word) <= len("september") && strings.Contains(months, " "+strings.ToLower(word))
}

// numbers returns the start and end of each run of digits.
func numbers(key string) (spans [][2]int) {
	for i := 0; i < len(key); i++ {
		start := i
		for i < len(key) && isDigit(key[i]) {
			i++
		}
		if i > start {
			spans = append(spans, [2]int{start, i})
		}
	}
	return spans
}

// A farKey is a key of a series with one number far out.
type farKey struct{ key, number string }

// farKeys moves each of a key's last numbers in turn: a date's year on by
// millennia, and any other by a billion.
func farKeys(key string) (far []farKey) {
	spans := numbers(key)
	dated := strings.Count(shapeOf(key), "#") > 1 || strings.Contains(key, "year") || strings.Contains(key, "cal")
	for _, s := range spans[max(0, len(spans)-4):] {
		number := key[s[0]:s[1]]
		if n := len(number); (n == 4 && dated || n == 6 || n == 8) && number[:4] >= "1400" && number[:4] <= "2600" {
			number = "9" + number[1:]
		} else if n, err := strconv.ParseInt(number, 10, 62); err == nil {
			number = strconv.FormatInt(n+1e9, 10)
		} else {
			continue
		}
		far = append(far, farKey{key[:s[0]] + number + key[s[1]:], number})
	}
	return far
}

// near tells whether key is as far out, and not a link back to the site's real
// pages. Of an opaque token, such as a cursor, only the shape can be compared.
func (f farKey) near(key string) bool {
	const token = 16
	for _, s := range numbers(key) {
		if number := key[s[0]:s[1]]; len(number) == len(f.number) && number[0] == f.number[0] {
			return true
		}
	}
	shape := shapeOf(key)
	return shape == shapeOf(f.key) && len(key)-len(shape) >= token-1 && codetext.WithoutDigits(key) != codetext.WithoutDigits(f.key)
}

// rises tells whether b is not simply the page before a: whether some number in
// it is greater, or they differ in more than their numbers.
func rises(a, b string) bool {
	from, to := numbers(a), numbers(b)
	if len(from) != len(to) || codetext.WithoutDigits(a) != codetext.WithoutDigits(b) {
		return true
	}
	for i := range from {
		x, y := a[from[i][0]:from[i][1]], b[to[i][0]:to[i][1]]
		if len(y) > len(x) || len(y) == len(x) && y > x {
			return true
		}
	}
	return false
}
