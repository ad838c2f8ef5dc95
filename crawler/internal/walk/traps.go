package walk

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
)

// Limits on a path's shape, which stop relative links that lead ever deeper.
const (
	MaxSegments = 32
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
	return all > MaxSegments || all-len(slices.Compact(segments)) > maxRepeats
}

// A series is the pages of one shape that lead to each other, as the months of
// a calendar do, or the pages of a long book. Length does not tell those two
// apart, but the server does: only the calendar has pages far past any end.
type series struct {
	length  int
	endless bool
}

// SeriesLength is the length at which a series is tested.
const SeriesLength = 500

// endless tells whether the link from the page at key continues a series without
// end. It runs in a commit, so the answer does not depend on timing.
func (w *walker) endless(ctx context.Context, key string, l link) bool {
	shape := shapeOf(l.node.key)
	if shape != shapeOf(key) {
		return false
	}
	s := w.series[shape]
	if s == nil {
		s = new(series)
		w.series[shape] = s
	}
	if s.length++; s.length == SeriesLength {
		s.endless = slices.ContainsFunc(farKeys(l.node.key), func(far string) bool { return w.leadsOn(ctx, far, shape) })
	}
	return s.endless
}

// leadsOn tells whether there is a page at key, and from it a way up through
// further pages of its shape that the walk has not met.
func (w *walker) leadsOn(ctx context.Context, key, shape string) bool {
	const steps = 3
	file, query, _ := strings.Cut(key, "?")
	address := strings.TrimSuffix(w.Site.Root()+urlkey.Escape(file)+"?"+urlkey.Escape(query), "?")
	met := []string{key}
	for range steps {
		a := w.ask(ctx, address, nil)
		if a.reason != "" || a.doc == nil {
			return false
		}
		base := w.Site.Base(address, a.doc.Base)
		address = ""
		for ref := range followed(a.doc) {
			t := base.Resolve(ref)
			if t.Where == urlkey.Inside && shapeOf(t.Key) == shape && rises(key, t.Key) &&
				!slices.Contains(met, t.Key) && !w.linkTo(t).node.queued {
				address, key, met = t.URL, t.Key, append(met, t.Key)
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

// farKeys returns keys like this one with one number far away: a date's year
// moved on by millennia, or else any number by a billion.
func farKeys(key string) (far []string) {
	spans := numbers(key)
	dated := len(spans) > 1 || strings.Count(shapeOf(key), "#") > 1 || strings.Contains(key, "year") || strings.Contains(key, "cal")
	for _, s := range spans[max(0, len(spans)-4):] {
		number := key[s[0]:s[1]]
		if n := len(number); (n == 4 && dated || n == 6 || n == 8) && number[:4] >= "1400" && number[:4] <= "2600" {
			far = append(far, key[:s[0]]+"9"+key[s[0]+1:])
		} else if n, err := strconv.ParseInt(number, 10, 62); err == nil {
			far = append(far, key[:s[0]]+strconv.FormatInt(n+1e9, 10)+key[s[1]:])
		}
	}
	return far
}

// rises tells whether b is not simply the page before a: whether some number in
// it is greater, or they differ in more than their numbers.
func rises(a, b string) bool {
	from, to := numbers(a), numbers(b)
	if len(from) != len(to) || withoutDigits(a) != withoutDigits(b) {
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
