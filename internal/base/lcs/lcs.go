// Package lcs aligns two lists by a common subsequence.
package lcs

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

// A Match says that item A of one list equals item B of the other.
type Match struct{ A, B int }

// Align returns a common subsequence: the longest for short lists, and for long
// ones the one that patience diff finds from the items that occur once in each.
// The work is bounded by the input and not by a clock, so the same lists
// always give the same matches.
func Align[T comparable](a, b []T) []Match {
	al := aligner[T]{a: a, b: b}
	al.between(Match{}, Match{len(a), len(b)}, 0)
	return al.matches
}

type aligner[T comparable] struct {
	a, b    []T
	matches []Match
}

// between aligns the items from start up to end.
func (al *aligner[T]) between(start, end Match, depth int) {
	for start.A < end.A && start.B < end.B && al.a[start.A] == al.b[start.B] {
		al.matches = append(al.matches, start)
		start = Match{start.A + 1, start.B + 1}
	}
	suffix := 0
	for ; start.A < end.A && start.B < end.B && al.a[end.A-1] == al.b[end.B-1]; suffix++ {
		end = Match{end.A - 1, end.B - 1}
	}
	switch cells := int64(end.A-start.A) * int64(end.B-start.B); {
	case cells == 0:
	case cells <= exactCells:
		al.exact(start, end)
	case depth < maxDepth:
		anchors := al.anchors(start, end)
		for _, anchor := range anchors {
			al.between(start, anchor, depth+1)
			al.matches = append(al.matches, anchor)
			start = Match{anchor.A + 1, anchor.B + 1}
		}
		if len(anchors) > 0 {
			al.between(start, end, depth+1)
		}
	}
	for i := range suffix {
		al.matches = append(al.matches, Match{end.A + i, end.B + i})
	}
}

// exact is the textbook table of the longest common subsequence.
func (al *aligner[T]) exact(start, end Match) {
	a, b := al.a[start.A:end.A], al.b[start.B:end.B]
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
			al.matches = append(al.matches, Match{start.A + i, start.B + j})
			i, j = i+1, j+1
		case longest[(i+1)*width+j] >= longest[i*width+j+1]:
			i++
		default:
			j++
		}
	}
}

// anchors returns the longest ascending chain of items that occur once on each side.
func (al *aligner[T]) anchors(start, end Match) []Match {
	type tally struct{ inA, inB, at int }
	tallies := make(map[T]tally, end.A-start.A)
	for _, item := range al.a[start.A:end.A] {
		tallies[item] = tally{inA: tallies[item].inA + 1}
	}
	for j := start.B; j < end.B; j++ {
		if t, ok := tallies[al.b[j]]; ok {
			tallies[al.b[j]] = tally{t.inA, t.inB + 1, j}
		}
	}
	var unique []Match
	for i := start.A; i < end.A; i++ {
		if t := tallies[al.a[i]]; t.inA == 1 && t.inB == 1 {
			unique = append(unique, Match{i, t.at})
		}
	}
	return longestAscending(unique)
}

// longestAscending is patience sorting on b.
func longestAscending(items []Match) []Match {
	tops, previous := []int{-1}, make([]int, len(items))
	for i, item := range items {
		pile := 1 + sort.Search(len(tops)-1, func(p int) bool { return items[tops[p+1]].B > item.B })
		if previous[i] = tops[pile-1]; pile == len(tops) {
			tops = append(tops, i)
		}
		tops[pile] = i
	}
	var chain []Match
	for i := tops[len(tops)-1]; i >= 0; i = previous[i] {
		chain = append(chain, items[i])
	}
	slices.Reverse(chain)
	return chain
}
