// Package hashindex numbers 64-bit hashes. Reading a page asks for a number at every tag and
// address. Go's map would hash each key again, and is slow to clear for every page.
package hashindex

// An Index maps hashes to numbers. The hashes must be seeded, or a page could make them collide.
// The zero value is empty.
type Index struct {
	slots []slot
	count int
	// A slot is in use if its round is 1 more than this.
	round uint32
}

type slot struct {
	hash   uint64
	number int32
	round  uint32
}

// Len returns the number of hashes.
func (x *Index) Len() int { return x.count }

// Reset empties the index in constant time.
func (x *Index) Reset() {
	// A table that one large page has grown would make all later ones miss the processor's cache.
	const small = 1 << 11
	if len(x.slots) > max(small, 16*x.count) || x.round+2 == 0 {
		*x = Index{}
	}
	x.count, x.round = 0, x.round+1
}

// Number returns the number of a hash. They count from 0, in the order in which the hashes first come.
func (x *Index) Number(hash uint64) (number int32, known bool) {
	if 2*x.count >= len(x.slots) {
		x.grow()
	}
	s := x.place(hash)
	if s.round == x.round+1 {
		return s.number, true
	}
	*s = slot{hash: hash, number: int32(x.count), round: x.round + 1}
	x.count++
	return s.number, false
}

func (x *Index) place(hash uint64) *slot {
	mask := uint64(len(x.slots) - 1)
	for i := hash; ; i++ {
		if s := &x.slots[i&mask]; s.round != x.round+1 || s.hash == hash {
			return s
		}
	}
}

func (x *Index) grow() {
	old := x.slots
	x.slots = make([]slot, max(4*len(old), 1<<9))
	for _, s := range old {
		if s.round == x.round+1 {
			*x.place(s.hash) = s
		}
	}
}
