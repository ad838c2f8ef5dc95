// Package hashindex numbers 64-bit hashes. Reading a page asks for a number at every tag and
// address. Go's map would hash each key again, and is slow to clear for every page:
// BenchmarkIndex sets the two side by side.
package hashindex

import "slices"

// An Index maps hashes to numbers. The hashes must be seeded, or a page could make them collide.
// The zero value is empty.
type Index struct {
	// hashes are in the order of their numbers.
	hashes []uint64
	// table is an open-addressed hash table that holds each number plus 1.
	table []int32
}

// smallTable is the size that every round starts with, so that small pages stay in the processor's cache.
const smallTable = 1 << 10

// Len returns the number of hashes.
func (x *Index) Len() int { return len(x.hashes) }

// Reset empties the index, and keeps its memory.
func (x *Index) Reset() { x.hashes, x.table = x.hashes[:0], x.table[:0] }

// Number returns the number of a hash. They count from 0, in the order in which the hashes first come.
func (x *Index) Number(hash uint64) (number int32, known bool) {
	if 4*len(x.hashes) >= len(x.table) {
		x.grow()
	}
	mask := uint64(len(x.table) - 1)
	for i := hash; ; i++ {
		slot := &x.table[i&mask]
		if *slot == 0 {
			x.hashes = append(x.hashes, hash)
			*slot = int32(len(x.hashes))
			return *slot - 1, false
		}
		if x.hashes[*slot-1] == hash {
			return *slot - 1, true
		}
	}
}

func (x *Index) grow() {
	size := max(4*len(x.table), smallTable)
	x.table = slices.Grow(x.table[:0], size)[:size]
	clear(x.table)
	x.hashes = slices.Grow(x.hashes, size/4-len(x.hashes))
	mask := uint64(size - 1)
	for number, i := range x.hashes {
		for x.table[i&mask] != 0 {
			i++
		}
		x.table[i&mask] = int32(number + 1)
	}
}
