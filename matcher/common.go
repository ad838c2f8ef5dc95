package matcher

import (
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/shingle"
)

// commonText is the content that two sites share and that is somebody's own.
type commonText struct {
	// pages counts those pairs, and articles the long ones that are kept whole.
	pages, articles int
	// discounted are the shared pages of A that are stock or a theme's.
	discounted []int32
	// amount is the shared part of the text of the site that has less.
	amount float64
	// fronts is set if the front pages share their text.
	fronts bool
	// bare is set if a site has no content but stock.
	bare bool
}

// A writing is a content page, without what its author did not write.
type writing struct {
	provenance
	words shingle.Set
	size  int
}

func writingOf(s *site, v int32, template *shingle.Template) writing {
	text, filler := writtenText(&s.Pages[v], template)
	return writing{provenanceOf(&s.Pages[v], v == 0, text, filler), shingle.Words(text), len(text)}
}

// A pile is shared pages of one provenance.
type pile struct {
	pages []int32
	// size is the text that they share.
	size float64
	// inPlace counts those that have one path in both sites.
	articles, inPlace int
	fronts            bool
}

func (p pile) with(other pile) pile {
	return pile{slices.Concat(p.pages, other.pages), p.size + other.size, p.articles + other.articles, p.inPlace + other.inPlace, p.fronts || other.fronts}
}

// sortShared puts each shared page on the pile of its provenance.
func sortShared(m *measures, shared graph.Mapping, kin kinship) (piles [stock + 1]pile) {
	for i, u := range shared {
		if u == graph.None {
			continue
		}
		v := int32(i)
		x, y := writingOf(m.a, v, m.template), writingOf(m.b, u, m.template)
		kept := share(shingle.Shared(x.words, y.words), min(len(x.words), len(y.words)))
		size, from := min(x.size, y.size), max(x.provenance, y.provenance)
		switch {
		case from == stock, kept < m.settings.Xi && !m.a.own[v].Little() && !m.b.own[u].Little():
			from = stock
		case kin == sameSite:
			from = authored
		case from == authored && kin == otherSite && v > 0 && m.samePath(v, u) && size < longArticle:
			from = placed
		}
		p := &piles[from]
		p.pages, p.size, p.fronts = append(p.pages, v), p.size+kept*float64(size), p.fronts || v == 0 && u == 0
		if m.samePath(v, u) {
			p.inPlace++
		}
		if size >= articleSize && kept >= articleKept && 4*size >= max(x.size, y.size) {
			p.articles++
		}
	}
	return piles
}

// weighCommonText discounts what strangers have in common too. shared are the pairs
// whose text shows them to be one page, and leastHeld the smaller share of a site that they are.
func weighCommonText(m *measures, shared graph.Mapping, kin kinship, leastHeld float64) commonText {
	if n := shared.Count(); n > manyShared {
		return commonText{pages: n, articles: passing(shared, func(v, _ int32) bool { return m.a.own[v].Size >= articleSize }).Count(), amount: 1, fronts: shared[0] == 0}
	}
	piles := sortShared(m, shared, kin)
	doubtful := piles[placed].with(piles[demo])
	own, demos, stocks := len(piles[authored].pages), len(doubtful.pages), len(piles[stock].pages)
	counted, discounted := piles[authored], doubtful.with(piles[stock])
	clone := leastHeld >= cloneShare && stocks+len(piles[demo].pages) < own+len(piles[placed].pages) && (own > 0 || kin != otherSite || m.text(0, 0) >= certainText)
	switch {
	case stocks > 0 && counted.size+doubtful.size < leastWritten:
		counted, discounted = pile{}, counted.with(discounted)
	case clone || own > demos+stocks:
		counted, discounted = counted.with(doubtful), piles[stock]
	case kin != sameSite && counted.inPlace == own && (!counted.fronts || counted.size < articleSize) && demos+stocks >= 2*own:
		counted, discounted = pile{}, counted.with(discounted) // among so much of the theme's, these are its too
	}
	smaller := min(writtenSize(m.a, m.template), writtenSize(m.b, m.template))
	return commonText{
		pages: len(counted.pages), articles: counted.articles, discounted: discounted.pages, fronts: counted.fronts,
		amount: min(1, share(counted.size, float64(smaller))), bare: smaller < leastWritten && stocks > 0,
	}
}

// writtenSize is how much content a site has that is no stock. Only of a small
// site is that worth finding out.
func writtenSize(s *site, template *shingle.Template) (size int) {
	for v := range int32(len(s.Pages)) {
		if !s.isContent(v) {
			continue
		}
		if size > manyShared*longArticle {
			size += s.own[v].Size
		} else if text, filler := writtenText(&s.Pages[v], template); provenanceOf(&s.Pages[v], v == 0, text, filler) != stock {
			size += len(text)
		}
	}
	return size
}
