// Package shingle fingerprints pages and finds the similar ones.
//
// A site's Template is the text that recurs across its pages. What is left of
// a page, its own text, becomes a Set of word shingles; Markup and Verbatim
// make sets from what survives a translation. Join turns two lists of sets into
// the sparse similarity matrix that Fan et al. call mat().
package shingle

import (
	"math/bits"
	"slices"
	"sync"
)

// A Set holds distinct, evenly spread hashes in ascending order.
type Set []uint64

// NewSet returns the set of the given values, which need not be well spread.
func NewSet(values []uint64) Set {
	s := getScratch()
	defer s.release()
	for _, v := range values {
		s.hashes = append(s.hashes, mix(v))
	}
	return s.set()
}

// Shared returns the number of hashes in both sets.
func Shared(a, b Set) int {
	i, j, shared := 0, 0, 0
	for i < len(a) && j < len(b) {
		// Which side advances is a coin toss, so arithmetic beats branches.
		_, aLess := bits.Sub64(a[i], b[j], 0)
		_, bLess := bits.Sub64(b[j], a[i], 0)
		shared += int(1 - aLess - bLess)
		i += int(1 - bLess)
		j += int(1 - aLess)
	}
	return shared
}

// Jaccard returns the share of the sets' union that is in both. An empty set
// resembles nothing, not even another empty one.
func Jaccard(a, b Set) float64 {
	shared := Shared(a, b)
	if shared == 0 {
		return 0
	}
	return float64(shared) / float64(len(a)+len(b)-shared)
}

// mix spreads the bits of x. It is a bijection (the finaliser of SplitMix64).
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// scratch is the working memory for building one set.
type scratch struct {
	hashes, sorted []uint64
	starts         []uint32
}

var scratchPool = sync.Pool{New: func() any { return new(scratch) }}

func getScratch() *scratch { return scratchPool.Get().(*scratch) }

func (s *scratch) release() {
	s.hashes = s.hashes[:0]
	scratchPool.Put(s)
}

// set returns the collected hashes as a new Set.
func (s *scratch) set() Set {
	s.sort()
	return slices.Clone(slices.Compact(s.hashes))
}

// sort orders the collected hashes. They are evenly spread, so one counting
// pass on the top bits leaves little for an insertion sort to do: four times as
// fast as a comparison sort at the sizes of pages.
func (s *scratch) sort() {
	n := len(s.hashes)
	if n < 32 {
		slices.Sort(s.hashes)
		return
	}
	width := min(bits.Len(uint(n))+1, 22)
	shift := uint(64-width) & 63
	starts := slices.Grow(s.starts[:0], 1<<width)[:1<<width]
	clear(starts)
	for _, h := range s.hashes {
		starts[h>>shift]++
	}
	var sum, fullest uint32
	for i, count := range starts {
		starts[i], sum, fullest = sum, sum+count, max(fullest, count)
	}
	sorted := slices.Grow(s.sorted[:0], n)[:n]
	for _, h := range s.hashes {
		sorted[starts[h>>shift]] = h
		starts[h>>shift]++
	}
	if fullest > 64 {
		sortFullBuckets(sorted, starts)
	}
	for i := 1; i < n; i++ {
		h, j := sorted[i], i
		for ; j > 0 && sorted[j-1] > h; j-- {
			sorted[j] = sorted[j-1]
		}
		sorted[j] = h
	}
	s.hashes, s.sorted, s.starts = sorted, s.hashes, starts
}

// sortFullBuckets keeps the insertion sort linear when repeats fill a bucket.
func sortFullBuckets(hashes []uint64, ends []uint32) {
	var start uint32
	for _, end := range ends {
		if end-start > 64 {
			slices.Sort(hashes[start:end])
		}
		start = end
	}
}
