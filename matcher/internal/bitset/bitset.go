// Package bitset provides sets of nodes as plain words, so that a search can
// save and restore single words of them.
package bitset

import (
	"iter"
	"math/bits"
)

// A Set holds node v as bit v%64 of word v/64. Sets that are combined must have
// the same length.
type Set []uint64

// Words returns the length of a set for n nodes.
func Words(n int) int { return (n + 63) / 64 }

// New returns an empty set for n nodes.
func New(n int) Set { return make(Set, Words(n)) }

// Table returns the given number of empty sets for n nodes each.
func Table(rows, n int) []Set {
	words := Words(n)
	table, all := make([]Set, rows), make(Set, rows*words)
	for i := range table {
		table[i] = all[i*words : (i+1)*words : (i+1)*words]
	}
	return table
}

// Has reports whether v is in s.
func (s Set) Has(v int32) bool { return s[v>>6]>>(v&63)&1 != 0 }

// Add puts v into s.
func (s Set) Add(v int32) { s[v>>6] |= 1 << (v & 63) }

// Remove takes v out of s.
func (s Set) Remove(v int32) { s[v>>6] &^= 1 << (v & 63) }

// Intersect keeps in s only what t has too.
func (s Set) Intersect(t Set) {
	for i, word := range t {
		s[i] &= word
	}
}

// Unite puts all of t into s.
func (s Set) Unite(t Set) {
	for i, word := range t {
		s[i] |= word
	}
}

// Count returns the number of nodes in s.
func (s Set) Count() int {
	count := 0
	for _, word := range s {
		count += bits.OnesCount64(word)
	}
	return count
}

// All yields the nodes of s in ascending order.
func (s Set) All() iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(int32(i<<6 + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}
