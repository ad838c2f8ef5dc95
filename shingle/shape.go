package shingle

import (
	"slices"

	"github.com/zeebo/xxh3"
)

const (
	// tagsPerRun is long enough to span several blocks of a page.
	tagsPerRun = 12
	// A run or token is stock if one page in stockOneIn has it.
	stockOneIn = 5
)

// Markup returns the runs of twelve tags in an outline that has one byte for
// each tag. The second occurrence of a run is not the same member as the first,
// so that a table of ten rows differs from one of a hundred.
func Markup(outline string) Set {
	if outline == "" {
		return nil
	}
	s := getScratch()
	defer s.release()
	var older, newer uint64 // the last twelve tags: four and eight
	for i := range len(outline) {
		older, newer = (older<<8|newer>>56)&0xffffffff, newer<<8|uint64(outline[i])
		if i >= min(tagsPerRun, len(outline))-1 {
			s.hashes = append(s.hashes, mix(newer+older*wordMultiplier))
		}
	}
	s.sort()
	var run, repeats uint64
	for i, h := range s.hashes {
		if i > 0 && h == run {
			repeats++
			s.hashes[i] = mix(h + repeats)
		} else {
			run, repeats = h, 0
		}
	}
	return s.set()
}

// Verbatim returns hashes of the words that a translator copies as they are:
// numbers, and names from code, known by a digit, an underscore, or a dot, a
// slash or a capital inside them.
func Verbatim(text string) []uint64 {
	var hashes []uint64
	for i := 0; i < len(text); i++ {
		start, verbatim := i, false
		for ; i < len(text); i++ {
			c := text[i]
			if c-'a' < 26 {
				continue
			}
			joins := (c == '.' || c == '/') && i > start && i+1 < len(text) && asciiWord[text[i+1]] != 0
			if asciiWord[c] == 0 && c != '_' && !joins {
				break
			}
			verbatim = verbatim || i > start || c-'A' >= 26
		}
		if verbatim {
			hashes = append(hashes, xxh3.HashString(text[start:i]))
		}
	}
	return hashes
}

// Stock returns the hashes that many of a site's sets share: the markup and
// names that come with its theme.
func Stock(sets []Set) Set {
	var counts counter
	for page, set := range sets {
		for _, h := range set {
			counts.add(h, page)
		}
	}
	var stock Set
	for h := range counts.atLeast(recurrence(len(sets), stockOneIn)) {
		stock = append(stock, h)
	}
	slices.Sort(stock)
	return stock
}

// A Filter answers quickly whether a set has a hash.
type Filter struct{ members counter }

// NewFilter returns a filter for the hashes that are in any of the sets.
func NewFilter(sets ...Set) *Filter {
	f := new(Filter)
	f.members.grow()
	for _, set := range sets {
		for _, h := range set {
			f.members.add(h, 0)
		}
	}
	return f
}

func (f *Filter) has(h uint64) bool { return f.members.find(h).pages > 0 }

// Drop removes from s, in place, the hashes that the filter has.
func (f *Filter) Drop(s Set) Set { return slices.DeleteFunc(s, f.has) }

// Keep removes from s, in place, the hashes that the filter lacks.
func (f *Filter) Keep(s Set) Set {
	return slices.DeleteFunc(s, func(h uint64) bool { return !f.has(h) })
}
