package worddiff

import (
	"slices"
	"sort"
)

const (
	// exactCells is the largest table that is filled to find the best alignment.
	exactCells = 1 << 16
	// maxDepth keeps the work near linear whatever the input.
	maxDepth = 8
)

// A match says that item a of one list equals item b of the other.
type match struct{ a, b int }

// align returns a common subsequence: the longest for short lists, and for long
// ones the one that patience diff finds from the items that occur once in each.
// The work is bounded by the input and not by a clock, so the same pages
// always give the same report.
func align(a, b []string) []match {
	al := aligner{a: a, b: b}
	al.between(match{}, match{len(a), len(b)}, 0)
	return al.matches
}

type aligner struct {
	a, b    []string
	matches []match
}

// between aligns the items from start up to end.
func (al *aligner) between(start, end match, depth int) {
	for start.a < end.a && start.b < end.b && al.a[start.a] == al.b[start.b] {
		al.matches = append(al.matches, start)
		start = match{start.a + 1, start.b + 1}
	}
	suffix := 0
	for ; start.a < end.a && start.b < end.b && al.a[end.a-1] == al.b[end.b-1]; suffix++ {
		end = match{end.a - 1, end.b - 1}
	}
	switch cells := int64(end.a-start.a) * int64(end.b-start.b); {
	case cells == 0:
	case cells <= exactCells:
		al.exact(start, end)
	case depth < maxDepth:
		anchors := al.anchors(start, end)
		for _, anchor := range anchors {
			al.between(start, anchor, depth+1)
			al.matches = append(al.matches, anchor)
			start = match{anchor.a + 1, anchor.b + 1}
		}
		if len(anchors) > 0 {
			al.between(start, end, depth+1)
		}
	}
	for i := range suffix {
		al.matches = append(al.matches, match{end.a + i, end.b + i})
	}
}

// exact is the textbook table of the longest common subsequence.
func (al *aligner) exact(start, end match) {
	a, b := al.a[start.a:end.a], al.b[start.b:end.b]
	width := len(b) + 1
	longest := make([]uint16, (len(a)+1)*width)
	for i := len(a) - 1; i >= 0; i-- {
		row, below := longest[i*width:], longest[(i+1)*width:]
		for j := len(b) - 1; j >= 0; j-- {
			if a[i] == b[j] {
				row[j] = below[j+1] + 1
			} else {
				row[j] = max(below[j], row[j+1])
			}
		}
	}
	for i, j := 0, 0; i < len(a) && j < len(b); {
		switch {
		case a[i] == b[j]:
			al.matches = append(al.matches, match{start.a + i, start.b + j})
			i, j = i+1, j+1
		case longest[(i+1)*width+j] >= longest[i*width+j+1]:
			i++
		default:
			j++
		}
	}
}

// anchors returns the longest ascending chain of items that occur once on each side.
func (al *aligner) anchors(start, end match) []match {
	type tally struct{ inA, inB, at int }
	tallies := make(map[string]tally, end.a-start.a)
	for _, item := range al.a[start.a:end.a] {
		tallies[item] = tally{inA: tallies[item].inA + 1}
	}
	for j := start.b; j < end.b; j++ {
		if t, ok := tallies[al.b[j]]; ok {
			tallies[al.b[j]] = tally{t.inA, t.inB + 1, j}
		}
	}
	var unique []match
	for i := start.a; i < end.a; i++ {
		if t := tallies[al.a[i]]; t.inA == 1 && t.inB == 1 {
			unique = append(unique, match{i, t.at})
		}
	}
	return longestAscending(unique)
}

// longestAscending is patience sorting on b.
func longestAscending(items []match) []match {
	tops, previous := []int{-1}, make([]int, len(items))
	for i, item := range items {
		pile := 1 + sort.Search(len(tops)-1, func(p int) bool { return items[tops[p+1]].b > item.b })
		if previous[i] = tops[pile-1]; pile == len(tops) {
			tops = append(tops, i)
		}
		tops[pile] = i
	}
	var chain []match
	for i := tops[len(tops)-1]; i >= 0; i = previous[i] {
		chain = append(chain, items[i])
	}
	slices.Reverse(chain)
	return chain
}
