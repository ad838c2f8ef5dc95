package shingle

import "iter"

// A counter tells on how many pages each hash occurs. It is an open hash table,
// which needs a third of the time of a map for this. The zero value is empty.
type counter struct {
	slots []countSlot
	used  int
}

type countSlot struct {
	hash            uint64
	pages, lastPage int32
}

// add counts a hash for a page. All of a page's hashes must come together.
func (c *counter) add(hash uint64, page int) {
	if 2*c.used >= len(c.slots) {
		c.grow()
	}
	slot := c.find(hash)
	if slot.pages == 0 {
		c.used++
	} else if slot.lastPage == int32(page) {
		return
	}
	*slot = countSlot{hash, slot.pages + 1, int32(page)}
}

func (c *counter) find(hash uint64) *countSlot {
	mask := uint64(len(c.slots) - 1)
	for i := hash & mask; ; i = (i + 1) & mask {
		if slot := &c.slots[i]; slot.pages == 0 || slot.hash == hash {
			return slot
		}
	}
}

func (c *counter) grow() {
	old := c.slots
	c.slots = make([]countSlot, max(1024, 4*len(old)))
	for _, slot := range old {
		if slot.pages > 0 {
			*c.find(slot.hash) = slot
		}
	}
}

// atLeast yields the hashes that occur on that many pages or more, with their counts.
func (c *counter) atLeast(pages int) iter.Seq2[uint64, int] {
	return func(yield func(uint64, int) bool) {
		for _, slot := range c.slots {
			if int(slot.pages) >= pages && !yield(slot.hash, int(slot.pages)) {
				return
			}
		}
	}
}
