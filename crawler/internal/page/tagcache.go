package page

import (
	"hash/maphash"

	"github.com/mirrorscope/mirrorscope/crawler/internal/tokenizer"
	"github.com/mirrorscope/mirrorscope/internal/base/markup"
)

// A tagCache spares the recorder the tags without addresses that a page repeats to the letter,
// as highlighted code and tables do. It holds the last tag for each ending of a hash.
type tagCache struct {
	tags [1 << 8]cachedTag
	// page counts the pages from 1.
	page uint64
}

type cachedTag struct {
	source, page uint64
	definition   markup.Definition
}

// tag records the current start tag.
func (m *recorder) tag(s *tokenizer.Scanner, e *element, kind markup.Kind) {
	source := uint64(e.code)
	if s.HasAttrs() || s.SelfClosing || e.code <= otherCode {
		source = maphash.Bytes(refSeed, s.Bytes())
	}
	cached := &m.cache.tags[source%uint64(len(m.cache.tags))]
	if cached.source == source && cached.page == m.cache.page {
		m.out.Repeat(cached.definition, nil)
		return
	}
	token := m.canonicalTag(s, e, kind)
	if definition := m.out.Write(token, m.slots); len(m.slots) == 0 {
		*cached = cachedTag{source: source, page: m.cache.page, definition: definition}
	}
}
