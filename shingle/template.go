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
	templateSample = 1000
	// littleText is the size in bytes below which a text identifies nothing.
	littleText = 32
)

// A Template is the blocks of text that recur across a site.
type Template struct {
	// recurring holds Block.Key values, and Block.Hash values of sites whose
	// numbers are their content.
	recurring map[uint64]struct{}
	exact     bool
}

// NewTemplate finds the template of a site from the texts of its pages. Pages
// with the same text count once, so a page does not lose its text to its copies.
func NewTemplate(texts []string) *Template {
	texts = distinct(Sample(texts, templateSample))
	t := findTemplate(texts, false)
	// In a catalogue or a table of results, pages differ in numbers alone.
	if 2*t.bare(texts) > len(texts) {
		return findTemplate(texts, true)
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

func findTemplate(texts []string, exact bool) *Template {
	var counts counter
	for page, text := range texts {
		for b := range Blocks(text) {
			if exact {
				b.Key = b.Hash
			}
			counts.add(b.Key, page)
		}
	}
	return &Template{counts.atLeast(recurrence(len(texts), templateOneIn)), exact}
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
	union := &Template{maps.Clone(t.recurring), t.exact || other.exact}
	maps.Copy(union.recurring, other.recurring)
	return union
}

// Has reports whether the block is part of the template.
func (t *Template) Has(b Block) bool {
	_, found := t.recurring[b.Key]
	if !found && t.exact && b.Hash != b.Key {
		_, found = t.recurring[b.Hash]
	}
	return found
}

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
