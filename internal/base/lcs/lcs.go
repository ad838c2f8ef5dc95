// Package lcs aligns two lists by a common subsequence.
package lcs

import (
	"hash/maphash"
	"slices"
	"sort"

	"github.com/mirrorscope/mirrorscope/internal/base/hashindex"
)

const (
	// The best alignment is sought up to fewEdits insertions and deletions, and up to
	// mostEdits for lists that are short or have no anchors.
	fewEdits, mostEdits = 48, 400
	// maxDepth keeps the work near linear whatever the input.
	maxDepth = 8
)

// A Match says that item A of one list equals item B of the other.
type Match struct{ A, B int }

// A Hunk is the items from one place up to another, which the two lists do not share.
type Hunk struct{ From, To Match }

// Hunks returns what lies outside a common subsequence: the longest if the lists differ little,
// and else the one that patience diff finds from the items that occur once in each. The work is
// bounded by the input and not by a clock, so the same lists always give the same hunks.
// The items are seeded hashes.
func Hunks(a, b []uint64) []Hunk {
	al := aligner{a: a, b: b}
	al.between(Match{}, Match{len(a), len(b)}, 0)
	return al.hunks
}

var seed = maphash.MakeSeed()

// Align returns that common subsequence, for any items.
func Align[T comparable](a, b []T) (matches []Match) {
	hashes := make([]uint64, 0, len(a)+len(b))
	for _, item := range slices.Concat(a, b) {
		hashes = append(hashes, maphash.Comparable(seed, item))
	}
	var at Match
	for _, h := range append(Hunks(hashes[:len(a)], hashes[len(a):]), Hunk{From: Match{len(a), len(b)}}) {
		for ; at != h.From; at = (Match{at.A + 1, at.B + 1}) {
			matches = append(matches, at)
		}
		at = h.To
	}
	return matches
}

type aligner struct {
	a, b  []uint64
	hunks []Hunk
	// reach has a row for each number of edits. It holds how far into a that many lead, on each diagonal.
	reach []int32
	index hashindex.Index
}

// between aligns the items from start up to end.
func (al *aligner) between(start, end Match, depth int) {
	for start.A < end.A && start.B < end.B && al.a[start.A] == al.b[start.B] {
		start = Match{start.A + 1, start.B + 1}
	}
	for start.A < end.A && start.B < end.B && al.a[end.A-1] == al.b[end.B-1] {
		end = Match{end.A - 1, end.B - 1}
	}
	var anchors []Match
	switch {
	case start == end:
		return
	case start.A == end.A, start.B == end.B:
	case al.shortest(start, end, fewEdits):
		return
	default:
		if depth < maxDepth && end.A-start.A+end.B-start.B > mostEdits {
			anchors = al.anchors(start, end)
		}
		if len(anchors) == 0 && al.shortest(start, end, mostEdits) {
			return
		}
	}
	if len(anchors) == 0 {
		al.hunks = append(al.hunks, Hunk{start, end})
		return
	}
	for _, anchor := range append(anchors, end) {
		al.between(start, anchor, depth+1)
		start = Match{anchor.A + 1, anchor.B + 1}
	}
}

// shortest is the algorithm of Myers (1986). It reports whether the lists are close enough for it.
func (al *aligner) shortest(start, end Match, most int) bool {
	a, b := al.a[start.A:end.A], al.b[start.B:end.B]
	if max(len(a)-len(b), len(b)-len(a)) > most {
		return false
	}
	al.reach = al.reach[:0]
	for edits := 0; edits <= most; edits++ {
		al.reach = slices.Grow(al.reach, edits+1)
		last := al.row(edits - 1)
		for deleted := 0; deleted <= edits; deleted++ {
			i, _ := step(last, deleted)
			j := i + edits - 2*deleted
			for i < len(a) && j < len(b) && a[i] == b[j] {
				i, j = i+1, j+1
			}
			al.reach = append(al.reach, int32(i))
			if i == len(a) && j == len(b) {
				al.trace(start, edits, deleted)
				return true
			}
		}
	}
	return false
}

func (al *aligner) row(edits int) []int32 {
	from := edits * (edits + 1) / 2
	return al.reach[from : from+edits+1]
}

// step returns where in a one more edit leads after those of a row, and whether it is a deletion.
func step(row []int32, deleted int) (i int, deletes bool) {
	switch {
	case len(row) == 0:
		return 0, false
	case deleted == 0, deleted < len(row) && row[deleted-1] < row[deleted]:
		return int(row[deleted]), false
	}
	return int(row[deleted-1]) + 1, true
}

// trace adds the hunks of the path that ends with so many edits.
func (al *aligner) trace(start Match, edits, deleted int) {
	first := len(al.hunks)
	for ; edits > 0; edits-- {
		i, deletes := step(al.row(edits-1), deleted)
		to := Match{start.A + i, start.B + i + edits - 2*deleted}
		from := Match{to.A, to.B - 1}
		if deletes {
			from, deleted = Match{to.A - 1, to.B}, deleted-1
		}
		if last := len(al.hunks) - 1; last >= first && al.hunks[last].From == to {
			al.hunks[last].From = from
		} else {
			al.hunks = append(al.hunks, Hunk{from, to})
		}
	}
	slices.Reverse(al.hunks[first:])
}

// anchors returns the longest ascending chain of items that occur once on each side.
func (al *aligner) anchors(start, end Match) []Match {
	type tally struct{ inA, inB, atA, atB int32 }
	var tallies []tally
	al.index.Reset()
	count := func(item uint64) *tally {
		number, known := al.index.Number(item)
		if !known {
			tallies = append(tallies, tally{})
		}
		return &tallies[number]
	}
	for i := start.A; i < end.A; i++ {
		t := count(al.a[i])
		t.inA, t.atA = t.inA+1, int32(i)
	}
	for j := start.B; j < end.B; j++ {
		t := count(al.b[j])
		t.inB, t.atB = t.inB+1, int32(j)
	}
	var unique []Match
	for _, t := range tallies {
		if t.inA == 1 && t.inB == 1 {
			unique = append(unique, Match{int(t.atA), int(t.atB)})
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
