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

// An Aligner keeps its memory from one pair of lists to the next. The zero value is ready.
type Aligner struct {
	a, b  []uint64
	hunks []Hunk
	// reach has a row for each number of edits. It holds how far into a that many lead, on each diagonal.
	reach []int32
	// tallies counts the items, by the numbers that index gives them.
	index   hashindex.Index
	tallies []tally
}

// Hunks returns what lies outside a common subsequence: the longest if the lists differ little,
// and else the one that patience diff finds from the items that occur once in each. The work is
// bounded by the input and not by a clock, so the same lists always give the same hunks.
// The items are seeded hashes. The hunks are valid until the next call.
func (al *Aligner) Hunks(a, b []uint64) []Hunk {
	al.a, al.b, al.hunks = a, b, al.hunks[:0]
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
	var al Aligner
	var at Match
	for _, h := range append(al.Hunks(hashes[:len(a)], hashes[len(a):]), Hunk{From: Match{len(a), len(b)}}) {
		for ; at != h.From; at = (Match{at.A + 1, at.B + 1}) {
			matches = append(matches, at)
		}
		at = h.To
	}
	return matches
}

// between aligns the items from start up to end.
func (al *Aligner) between(start, end Match, depth int) {
	for start.A < end.A && start.B < end.B && al.a[start.A] == al.b[start.B] {
		start = Match{start.A + 1, start.B + 1}
	}
	for start.A < end.A && start.B < end.B && al.a[end.A-1] == al.b[end.B-1] {
		end = Match{end.A - 1, end.B - 1}
	}
	var anchors []Match
	switch long := end.A-start.A+end.B-start.B > mostEdits; {
	case start == end:
		return
	case start.A == end.A, start.B == end.B:
	case long && al.shortest(start, end, fewEdits):
		return
	default:
		if long && depth < maxDepth {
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
func (al *Aligner) shortest(start, end Match, most int) bool {
	a, b := al.a[start.A:end.A], al.b[start.B:end.B]
	if max(len(a)-len(b), len(b)-len(a)) > most {
		return false
	}
	al.reach = append(al.reach[:0], unreached, 0) // the row before the first leads to the start
	for edits := 0; edits <= most; edits++ {
		al.reach = slices.Grow(al.reach, edits+3)[:len(al.reach)+edits+3]
		last, row := al.row(edits-1), al.row(edits)
		// No path deletes more than a has or inserts more than b has, nor strays too far to return.
		first, final := max(0, edits-len(b), edits-(most+len(b)-len(a))/2), min(edits, len(a), (most+len(a)-len(b))/2)
		row[first], row[final+2] = unreached, unreached
		for deleted := first; deleted <= final; deleted++ {
			i := int(max(last[deleted]+1, last[deleted+1]))
			j := i + edits - 2*deleted
			for i < len(a) && j < len(b) && a[i] == b[j] {
				i, j = i+1, j+1
			}
			if row[deleted+1] = int32(i); i == len(a) && j == len(b) {
				al.trace(start, edits, deleted)
				return true
			}
		}
	}
	return false
}

// unreached stands at both ends of a row.
const unreached = -2

// row returns the row for a number of edits, from -1 on. The diagonal with n deletions is at n+1.
func (al *Aligner) row(edits int) []int32 {
	from := (edits + 1) * (edits + 4) / 2
	return al.reach[from : from+edits+3]
}

// trace adds the hunks of the path that ends with so many edits.
func (al *Aligner) trace(start Match, edits, deleted int) {
	first := len(al.hunks)
	for ; edits > 0; edits-- {
		last := al.row(edits - 1)
		i, deletes := int(max(last[deleted]+1, last[deleted+1])), last[deleted] >= last[deleted+1]
		to := Match{start.A + i, start.B + i + edits - 2*deleted}
		from := Match{to.A, to.B - 1}
		if deletes {
			from, deleted = Match{to.A - 1, to.B}, deleted-1
		}
		if next := len(al.hunks) - 1; next >= first && al.hunks[next].From == to {
			al.hunks[next].From = from
		} else {
			al.hunks = append(al.hunks, Hunk{from, to})
		}
	}
	slices.Reverse(al.hunks[first:])
}

// A tally says where an item stands in each list: 0 if nowhere, its position plus 1, or repeated.
type tally struct{ inA, inB int32 }

const repeated = -1

// anchors returns the longest ascending chain of items that occur once on each side.
func (al *Aligner) anchors(start, end Match) []Match {
	al.index.Reset()
	al.tallies = al.tallies[:0]
	for i := start.A; i < end.A; i++ {
		if number, known := al.index.Number(al.a[i]); known {
			al.tallies[number].inA = repeated
		} else {
			al.tallies = append(al.tallies, tally{inA: int32(i + 1)})
		}
	}
	for j := start.B; j < end.B; j++ {
		if number, known := al.index.Number(al.b[j]); !known {
			al.tallies = append(al.tallies, tally{})
		} else if t := &al.tallies[number]; t.inB == 0 {
			t.inB = int32(j + 1)
		} else {
			t.inB = repeated
		}
	}
	return longestAscending(slices.DeleteFunc(al.tallies, func(t tally) bool { return t.inA <= 0 || t.inB <= 0 }))
}

// longestAscending is patience sorting on the positions in b.
func longestAscending(items []tally) []Match {
	tops, previous := append(make([]int32, 0, len(items)+1), -1), make([]int32, len(items))
	for i, item := range items {
		pile := len(tops)
		if pile > 1 && items[tops[pile-1]].inB > item.inB {
			pile = 1 + sort.Search(len(tops)-1, func(p int) bool { return items[tops[p+1]].inB > item.inB })
		} else {
			tops = append(tops, 0)
		}
		previous[i], tops[pile] = tops[pile-1], int32(i)
	}
	chain := make([]Match, len(tops)-1, len(tops))
	for n, i := len(chain)-1, tops[len(chain)]; n >= 0; n, i = n-1, previous[i] {
		chain[n] = Match{int(items[i].inA - 1), int(items[i].inB - 1)}
	}
	return chain
}
