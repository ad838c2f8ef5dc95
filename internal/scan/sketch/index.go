package sketch

import (
	"iter"
	"slices"
)

const (
	siteBits = 64 - hashBits
	// MaxSites is the most sketches that candidates can be chosen among.
	MaxSites = 1 << siteBits
	// crowd is the number of sites above which a hash is common: it belongs to a
	// theme, or to a site with too many copies to compare each with each.
	crowd = 32
	// leaders is how many of the sites that have a common hash it is counted for.
	leaders = 8
)

// An index tells for one kind of evidence which sites have each hash. Sites
// are known in it by their rank.
type index struct {
	// lists holds, one after another, the ranks of the sites that share a hash:
	// for a common hash only the first few.
	lists []int32
	// shares gives for each site the lists that it is, or would be, on.
	shares [][]span
	// common counts for each site its common hashes.
	common []int
}

// A span locates a list.
type span struct {
	start  uint32
	length uint8
	common bool
}

// newIndex takes the hashes of n sites by rank.
func newIndex(n int, hashesOf func(site int) []uint64) *index {
	total := 0
	for site := range n {
		total += len(hashesOf(site))
	}
	postings := make([]uint64, 0, total)
	for site := range n {
		for _, h := range hashesOf(site) {
			postings = append(postings, h<<siteBits|uint64(site))
		}
	}
	slices.Sort(postings)
	x := &index{shares: make([][]span, n), common: make([]int, n)}
	for len(postings) > 0 {
		end := 1
		for end < len(postings) && postings[end]>>siteBits == postings[0]>>siteBits {
			end++
		}
		if end > 1 {
			x.add(postings[:end])
		}
		postings = postings[end:]
	}
	return x
}

func (x *index) add(postings []uint64) {
	at := span{start: uint32(len(x.lists)), length: leaders, common: len(postings) > crowd}
	if !at.common {
		at.length = uint8(len(postings))
	}
	for i, posting := range postings {
		site := int32(posting % MaxSites)
		if i < int(at.length) {
			x.lists = append(x.lists, site)
		}
		if at.common {
			x.common[site]++
		}
		x.shares[site] = append(x.shares[site], at)
	}
}

// An overlap counts the hashes that a site shares with one of lower rank.
type overlap struct {
	other        int
	rare, common int
}

// overlaps yields each site with those before it that it shares hashes with.
// The work is at most crowd steps for a hash, however many sites there are.
func (x *index) overlaps() iter.Seq2[int, []overlap] {
	return func(yield func(int, []overlap) bool) {
		var found []overlap
		position := make([]int, len(x.shares)) // in found, counted from 1
		for site, spans := range x.shares {
			for _, at := range spans {
				for _, other := range x.lists[at.start:][:at.length] {
					if int(other) >= site {
						break
					}
					if position[other] == 0 {
						found = append(found, overlap{other: int(other)})
						position[other] = len(found)
					}
					if o := &found[position[other]-1]; at.common {
						o.common++
					} else {
						o.rare++
					}
				}
			}
			if !yield(site, found) {
				return
			}
			for _, o := range found {
				position[o.other] = 0
			}
			found = found[:0]
		}
	}
}
