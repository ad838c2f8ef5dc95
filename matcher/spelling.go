package matcher

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/zeebo/xxh3"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A spelling says in what else than their words the two pages of a pair differ.
type spelling struct{ typography, relativeTime bool }

// inSpellingOf returns b with those blocks as a has them that differ from a's only in quotes and
// dashes, in the site's own host, or in times such as "2 hours ago". It says which of that holds
// for each page of a. Only the pairs that are alike are worth the look.
func inSpellingOf(a, b *snapshot.Snapshot, pairs graph.Mapping, alike func(v int32) bool) (respelled *snapshot.Snapshot, found []spelling) {
	respelled, found = new(*b), make([]spelling, len(pairs))
	respelled.Pages = slices.Clone(b.Pages)
	ownA, ownB := ownHostsOut(a), ownHostsOut(b)
	parallel.For(len(pairs), func(v int) {
		if pairs[v] == graph.None {
			return
		}
		x, y := &a.Pages[v], &respelled.Pages[pairs[v]]
		if x.Title != y.Title && plainType(x.Title) == plainType(y.Title) {
			y.Title, found[v].typography = x.Title, true
		}
		if x.Text == y.Text || !alike(int32(v)) {
			return
		}
		onlyA, onlyB := linesApart(x.Text, y.Text)
		spellings := make(map[string]string, len(onlyA))
		for _, line := range onlyA {
			spellings[withoutRelativeTimes(plainType(ownA(line)))] = line
		}
		replaced := map[string]string{}
		for _, line := range onlyB {
			if inA, known := spellings[withoutRelativeTimes(plainType(ownB(line)))]; known {
				replaced[line] = inA
				found[v].typography = found[v].typography || withoutRelativeTimes(ownA(inA)) != withoutRelativeTimes(ownB(line))
				found[v].relativeTime = found[v].relativeTime || plainType(ownA(inA)) != plainType(ownB(line))
			}
		}
		if len(replaced) > 0 {
			var text strings.Builder
			for line := range strings.Lines(y.Text) {
				text.WriteString(cmp.Or(replaced[line], line))
			}
			y.Text = text.String()
		}
	})
	return respelled, found
}

// withoutEqualEnds cuts off the lines that two texts both start or end with.
func withoutEqualEnds(a, b string) (string, string) {
	for line := range strings.Lines(a) {
		if !strings.HasSuffix(line, "\n") || !strings.HasPrefix(b, line) {
			break
		}
		a, b = a[len(line):], b[len(line):]
	}
	for a != "" {
		// The line is taken with the end of the one before it.
		start := strings.LastIndexByte(a[:len(a)-1], '\n')
		if start < 0 || !strings.HasSuffix(b, a[start:]) {
			break
		}
		a, b = a[:start+1], b[:len(b)-len(a)+start+1]
	}
	return a, b
}

// linesApart returns the lines that only one of two texts has.
func linesApart(a, b string) (onlyA, onlyB []string) {
	a, b = withoutEqualEnds(a, b)
	x, y := slices.Collect(strings.Lines(a)), slices.Collect(strings.Lines(b))
	sides := make(map[uint64]uint8, len(x)+len(y))
	for side, lines := range [2][]string{x, y} {
		for _, line := range lines {
			sides[xxh3.HashString(line)] |= 1 << side
		}
	}
	inBoth := func(line string) bool { return sides[xxh3.HashString(line)] == 3 }
	return slices.DeleteFunc(x, inBoth), slices.DeleteFunc(y, inBoth)
}

// ownHostsOut returns a function that takes the site's address out of a text.
func ownHostsOut(s *snapshot.Snapshot) func(string) string {
	var pairs []string
	for _, host := range slices.SortedFunc(slices.Values(s.Hosts), func(x, y string) int { return len(y) - len(x) }) {
		pairs = append(pairs, "https://"+host, "\x00", "http://"+host, "\x00")
	}
	replacer := strings.NewReplacer(pairs...)
	return func(text string) string {
		if len(pairs) == 0 || !strings.Contains(text, "://") {
			return text
		}
		return replacer.Replace(text)
	}
}

// plainType spells text as a typewriter does, with one dash for any run of them.
func plainType(text string) string {
	if !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf || r == '`' || r == '\'' }) && !strings.Contains(text, "--") {
		return text
	}
	out := make([]byte, 0, len(text))
	for _, r := range text {
		last := byte(0)
		if len(out) > 0 {
			last = out[len(out)-1]
		}
		switch r {
		case '‘', '’', '‚', '‛', '′', '`', '\'':
			if last == '\'' {
				out[len(out)-1] = '"'
			} else {
				out = append(out, '\'')
			}
		case '“', '”', '„', '‟', '″', '«', '»':
			out = append(out, '"')
		case '-', '‐', '‑', '‒', '–', '—', '―', '−':
			if last != '-' {
				out = append(out, '-')
			}
		case '…':
			out = append(out, "..."...)
		default:
			out = utf8.AppendRune(out, r)
		}
	}
	return string(out)
}
