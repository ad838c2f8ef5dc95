package shingle

import (
	"maps"
	"slices"

	"github.com/zeebo/xxh3"
)

const (
	// A block is template if one page in templateOneIn has it. The bar is low,
	// so that the menus of sections and a generator's stock phrases go too.
	templateOneIn = 40
	// templateSample pages are enough to tell what is that frequent.
	templateSample = 480
	// littleText is the size in bytes below which a text identifies nothing.
	littleText = 32
)

// A Template is the blocks of text that recur across a site.
type Template struct {
	// shares gives for each recurring Block.Key the share of pages that have it.
	shares map[uint64]float64
	// blocks holds the Block.Key of each template block, or its Block.Hash if
	// the site's numbers are its content, which sets exact.
	blocks map[uint64]float64
	exact  bool
}

// NewTemplate finds the template of a site from the texts of its pages. Pages
// with the same text count once, so a page does not lose its text to its copies.
func NewTemplate(texts []string) *Template {
	texts = distinct(Sample(texts, templateSample))
	shares := recurring(texts, func(b Block) uint64 { return b.Key })
	t := &Template{shares: shares, blocks: shares}
	// In a catalogue or a table of results, pages differ in numbers alone.
	if 2*t.bare(texts) > len(texts) {
		t.blocks, t.exact = recurring(texts, func(b Block) uint64 { return b.Hash }), true
	}
	return t
}

// Sample returns at most n evenly spaced items.
func Sample[T any](items []T, n int) []T {
	if len(items) <= n {
		return items
	}
	sample := make([]T, n)
	for i := range sample {
		sample[i] = items[i*len(items)/n]
	}
	return sample
}

func distinct(texts []string) []string {
	seen := make(map[uint64]bool, len(texts))
	return slices.DeleteFunc(slices.Clone(texts), func(text string) bool {
		digest := xxh3.HashString(text)
		known := seen[digest]
		seen[digest] = true
		return known
	})
}

// recurring returns the share of the texts that has each frequent block.
func recurring(texts []string, identity func(Block) uint64) map[uint64]float64 {
	var counts counter
	for page, text := range texts {
		for b := range Blocks(text) {
			counts.add(identity(b), page)
		}
	}
	shares := make(map[uint64]float64)
	for hash, pages := range counts.atLeast(recurrence(len(texts), templateOneIn)) {
		shares[hash] = float64(pages) / float64(len(texts))
	}
	return shares
}

// recurrence is on how many of n pages a thing must be to count as recurring.
func recurrence(n, oneIn int) int { return max(2, min(n, 3), n/oneIn) }

// bare counts the texts that have little of their own.
func (t *Template) bare(texts []string) int {
	count := 0
	for _, text := range texts {
		size := 0
		for b := range Blocks(text) {
			if !t.Has(b) {
				size += len(b.Text)
			}
			if size >= littleText {
				break
			}
		}
		if size < littleText {
			count++
		}
	}
	return count
}

// Union returns the template that has the blocks of both. Taking it out of two
// sites leaves equal pages equal, even if a block is frequent in one site only.
func (t *Template) Union(other *Template) *Template {
	return &Template{larger(t.shares, other.shares), larger(t.blocks, other.blocks), t.exact || other.exact}
}

func larger(x, y map[uint64]float64) map[uint64]float64 {
	both := maps.Clone(x)
	for hash, share := range y {
		both[hash] = max(both[hash], share)
	}
	return both
}

// Above returns the part of the template that more than the given share of pages have.
func (t *Template) Above(share float64) *Template {
	blocks := maps.Clone(t.blocks)
	maps.DeleteFunc(blocks, func(_ uint64, of float64) bool { return of <= share })
	return &Template{t.shares, blocks, t.exact}
}

// Without returns the template less some blocks that recur for another reason, as
// the excerpts of a blog's posts do.
func (t *Template) Without(blocks []string) *Template {
	rest := &Template{maps.Clone(t.shares), maps.Clone(t.blocks), t.exact}
	for _, text := range blocks {
		for b := range Blocks(text) {
			delete(rest.shares, b.Key)
			delete(rest.blocks, b.Key)
			delete(rest.blocks, b.Hash)
		}
	}
	return rest
}

// Has reports whether the block is part of the template.
func (t *Template) Has(b Block) bool {
	return t.blocks[b.Key] > 0 || t.exact && b.Hash != b.Key && t.blocks[b.Hash] > 0
}

// Share returns the share of pages that have a block with the given Key, or 0
// if such blocks do not recur.
func (t *Template) Share(key uint64) float64 { return t.shares[key] }

// Own sums up a page's own text: the text without the template.
type Own struct {
	// Digest is equal for equal own texts.
	Digest uint64
	// Size is in bytes.
	Size int
}

// Little reports whether there is too little own text to know the page by.
func (o Own) Little() bool { return o.Size < littleText }

// Own sums up the own text of a page.
func (t *Template) Own(text string) Own {
	var own Own
	for b := range Blocks(text) {
		if !t.Has(b) {
			own = Own{mix(own.Digest + b.Hash), own.Size + len(b.Text)}
		}
	}
	return own
}

// Words returns the shingles of a page's own text. A page with little of it
// has none, so that such pages do not all resemble each other.
func (t *Template) Words(text string) Set {
	s := getScratch()
	defer s.release()
	size := 0
	for b := range Blocks(text) {
		if !t.Has(b) {
			s.hashes = appendWords(s.hashes, b.Text)
			size += len(b.Text)
		}
	}
	if size < littleText {
		return nil
	}
	return s.shingles()
}
