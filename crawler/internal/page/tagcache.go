package page

import (
	"hash/maphash"

	"github.com/mirrorscope/mirrorscope/crawler/internal/tokenizer"
	"github.com/mirrorscope/mirrorscope/internal/base/hashindex"
	"github.com/mirrorscope/mirrorscope/internal/base/markup"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A tagCache spares the recorder the tags that a page or a site repeats to the letter.
type tagCache struct {
	// sources numbers the tags by the hashes of their source.
	sources   hashindex.Index
	tags      []cachedTag
	addresses []cachedAddress
	// kept holds the tags' tokens and addresses.
	kept []byte
	// page counts the pages from 1, and struck is set if the user's patterns were applied to the tags.
	page   int32
	struck bool
	// bare holds the page's tags without attributes, by their codes and plus 1.
	bare [128]markup.Definition
	// slots has a value for each of the addresses, on the last page that had its tag.
	slots []int32
}

// A span is a part of a slice.
type span struct{ from, to int32 }

type cachedTag struct {
	token, addresses span
	// definition is its number on the last page that had it.
	page       int32
	definition markup.Definition
}

type cachedAddress struct {
	text span
	kind snapshot.Kind
}

// turnPage starts on a new page. A small cache holds a template, and fits into the processor's own.
func (c *tagCache) turnPage(struck bool) {
	const mostTags = 4000
	if len(c.tags) > mostTags || len(c.kept) > 64*mostTags || struck || c.struck {
		c.sources.Reset()
		c.tags, c.addresses, c.slots, c.kept, c.page = c.tags[:0], c.addresses[:0], c.slots[:0], c.kept[:0], 0
	}
	c.page, c.struck, c.bare = c.page+1, struck, [128]markup.Definition{}
}

func (c *tagCache) keep(text []byte) span {
	c.kept = append(c.kept, text...)
	return span{int32(len(c.kept) - len(text)), int32(len(c.kept))}
}

// tag records the current start tag.
func (m *recorder) tag(s *tokenizer.Scanner, e *element, kind markup.Kind) {
	if !s.HasAttrs() && e.code > otherCode && !s.SelfClosing {
		if known := m.bare[e.code]; known > 0 {
			m.out.Repeat(known-1, nil)
		} else {
			m.bare[e.code] = 1 + m.out.Write(m.canonicalTag(s, e, kind), nil)
		}
		return
	}
	number, known := m.sources.Number(maphash.Bytes(refSeed, s.Bytes()))
	if !known {
		from := int32(len(m.addresses))
		token := m.keep(m.canonicalTag(s, e, kind))
		m.tags = append(m.tags, cachedTag{token: token, addresses: span{from, int32(len(m.addresses))}})
		m.slots = append(m.slots, make([]int32, len(m.addresses)-len(m.slots))...)
	}
	t := &m.tags[number]
	slots := m.slots[t.addresses.from:t.addresses.to]
	if t.page == m.page {
		m.out.Repeat(t.definition, slots)
		return
	}
	for i, a := range m.addresses[t.addresses.from:t.addresses.to] {
		slots[i] = m.value(a.kind, snapshot.Remote, m.kept[a.text.from:a.text.to])
	}
	t.page, t.definition = m.page, m.out.Write(m.kept[t.token.from:t.token.to], slots)
}
