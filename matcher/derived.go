package matcher

import (
	"slices"
	"strings"
	"sync"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/codetext"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/shingle"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// One new post moves the entries of thirty lists, and gives its neighbour a new
// "next" link. Such a difference is derived: every word of it stands on a page that
// it links to. A sentence or a host that stands only on the listing never is.

// A side is one site's view of the differences.
type side struct {
	*site
	// pages are as they were compared.
	pages []snapshot.Page
	pairs graph.Mapping
	row   func(v int32) *PageMatch
	// labels gives the keys of the blocks on its listings.
	labels func() map[uint64]bool
	// idioms are always A's, or a copy could make one of any slogan by repeating it.
	idioms func() map[uint64]bool
}

func newSide(s *site, compared *snapshot.Snapshot, pairs graph.Mapping, row func(int32) *PageMatch, idioms func() map[uint64]bool) *side {
	return &side{s, compared.Pages, pairs, row, sync.OnceValue(func() map[uint64]bool {
		keys := map[uint64]bool{}
		for v := range s.Pages {
			if s.mayList(int32(v)) {
				for b := range shingle.Blocks(s.Pages[v].Text) {
					keys[b.Key] = true
				}
			}
		}
		return keys
	}), idioms}
}

// mayList tells a listing, or a page with too little of its own to be told from one.
func (s *site) mayList(v int32) bool {
	return s.listing[v] || len(s.Pages[v].Links) > 0 && (s.own[v].Little() || v == 0) && hasListingPath(s.Pages[v].Path)
}

func markDerived(p *profiles, pairs graph.Mapping, text *textCheck, hosts *hostCheck, d *differences) {
	idioms := sync.OnceValue(func() map[uint64]bool { return idiomsOf(p.a) })
	a := newSide(p.a, text.a, pairs, func(v int32) *PageMatch { return &d.rows[v] }, idioms)
	b := newSide(p.b, text.b, pairs.Inverse(len(p.b.Pages)), func(u int32) *PageMatch { return &d.rows[d.rowOfB[u]] }, idioms)
	derived := make([]bool, len(d.rows))
	parallel.For(len(pairs), func(i int) {
		switch v, u := int32(i), pairs[i]; d.rows[v].Status {
		case Removed:
			derived[v] = a.onlyLists(v, b, p, hosts)
		case Changed:
			derived[v] = followsFromOthers(a, b, v, u, text, hosts)
		}
	})
	added := unmapped(b.pairs)
	parallel.For(len(added), func(i int) {
		u := added[i]
		derived[d.rowOfB[u]] = b.row(u).Status == Added && b.onlyLists(u, a, p, hosts)
	})
	for i := range d.rows {
		if d.rows[i].Derived = derived[i]; derived[i] {
			d.rows[i].NewHosts = nil // the pages that they come from have them
		}
	}
}

// onlyLists tells whether a page without a counterpart has nothing that is not on others.
func (s *side) onlyLists(v int32, other *side, p *profiles, hosts *hostCheck) bool {
	// The hosts of the template are on the front page too.
	if !s.mayList(v) || len(s.unlisted(hosts.lacking(hostsOf(s.pages[v].Outside), hostsOf(s.pages[0].Outside)), s.sources(v))) > 0 {
		return false
	}
	var blocks []shingle.Block
	for b := range shingle.Blocks(s.pages[v].Text) {
		if !p.frame.Has(b) && (!p.template.Has(b) || len(b.Text) > labelSize && !other.labels()[b.Key]) {
			blocks = append(blocks, b)
		}
	}
	known := s.knownFrom(v, s.sources(v))
	known.labels.add(s.pages[v].Path)
	if title := s.pages[v].Title; len(title) <= 2*labelSize {
		known.labels.add(title)
	}
	return known.explains(blocks, strayInBlock, strayInListing)
}

// sources returns the pages that a page links to and may have text from.
func (s *side) sources(v int32) []int32 {
	return slices.DeleteFunc(slices.Clone(s.pages[v].Links), func(to int32) bool { return s.listing[to] })
}

// moved returns those of a page's links that its counterpart lacks, or whose pages differ.
func (s *side) moved(v int32, other *side) []int32 {
	return slices.DeleteFunc(slices.Clone(s.pages[v].Links), func(to int32) bool {
		return s.pairs[to] != graph.None && other.graph.HasArc(s.pairs[v], s.pairs[to]) && (s.row(to).Status == Same || !s.listing[to] && !s.mayList(v) && s.pages[to].Title == other.pages[s.pairs[to]].Title)
	})
}

func followsFromOthers(a, b *side, v, u int32, text *textCheck, hosts *hostCheck) bool {
	listing := a.mayList(v) || b.mayList(u) || v == 0
	movedA, movedB := a.moved(v, b), b.moved(u, a)
	if len(movedA)+len(movedB) == 0 && (!listing || slices.Equal(mapped(a.pages[v].Links, a.pairs), b.pages[u].Links) && !hasListingPath(a.pages[v].Path)) {
		return false
	}
	if !text.retitled && codetext.WithoutDigits(a.pages[v].Title) != codetext.WithoutDigits(b.pages[u].Title) {
		return false
	}
	onlyA, onlyB := text.apart(v, u)
	lost, gained := hosts.differences(v, u)
	return b.explained(u, a, onlyB, onlyA, gained, movedB, listing) && a.explained(v, b, onlyA, onlyB, lost, movedA, listing)
}

func mapped(pages []int32, pairs graph.Mapping) []int32 {
	counterparts := make([]int32, len(pages))
	for i, v := range pages {
		counterparts[i] = pairs[v]
	}
	return counterparts
}

// explained tells whether the blocks and hosts that only this page of a pair has
// come from other pages. A listing may take from any that it links to, and has
// labels and counts. Another page only names those that have moved.
func (s *side) explained(v int32, other *side, blocks, others []shingle.Block, hosts []string, moved []int32, listing bool) bool {
	if len(blocks)+len(hosts) == 0 {
		return true
	}
	if !listing {
		moved = append(moved, s.named(v, blocks)...)
		if len(hosts) > 0 || len(blocks) > 4*len(moved) {
			return false
		}
		known := s.knownFrom(v, moved)
		for _, b := range others {
			known.labels.add(b.Text[:min(len(b.Text), labelSize)])
		}
		if slices.ContainsFunc(blocks, func(b shingle.Block) bool { return !known.names(b.Text, len(blocks) > 1) }) {
			return false
		}
		for _, label := range s.pointers(v) {
			known.labels.add(label)
		}
		return known.explains(blocks, 0, 0)
	}
	sources := s.sources(v)
	blocks = slices.DeleteFunc(slices.Clone(blocks), func(b shingle.Block) bool {
		return len(b.Text) <= labelSize && other.labels()[b.Key] && (b.Key == b.Hash || isCount(b.Text))
	})
	known := s.knownFrom(v, sources)
	known.addText(other.pages[s.pairs[v]].Text)
	return len(s.unlisted(hosts, sources)) == 0 && known.explains(blocks, strayInBlock, strayInListing)
}

// named returns the pages that a page links to and whose heading is in one of a few blocks.
func (s *side) named(v int32, blocks []shingle.Block) []int32 {
	const few, shortest = 8, 8
	if len(blocks) > few {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(s.pages[v].Links), func(to int32) bool {
		title := s.pages[to].Title
		return len(title) < shortest || !slices.ContainsFunc(blocks, func(b shingle.Block) bool {
			if len(b.Text) > len(title)+labelSize || !strings.Contains(b.Text, title[:shortest]) {
				return false
			}
			heading := headingOf(&s.pages[to])
			return len(b.Text) <= len(heading)+labelSize && strings.Contains(b.Text, heading)
		})
	})
}

// pointers returns what its neighbours put beside a page's heading, such as "Next:".
func (s *side) pointers(v int32) (labels []string) {
	const asked = 8
	heading, from := headingOf(&s.pages[v]), s.graph.In(v)
	for _, w := range shingle.Sample(from, asked) {
		for line := range strings.Lines(s.pages[w].Text) {
			if !s.listing[w] && len(line) <= len(heading)+labelSize && strings.Contains(line, heading) {
				labels = append(labels, strings.Replace(line, heading, " ", 1))
			}
		}
	}
	return labels
}

// unlisted returns the hosts that none of the pages uses.
func (s *side) unlisted(hosts []string, pages []int32) []string {
	return slices.DeleteFunc(slices.Clone(hosts), func(host string) bool {
		return slices.ContainsFunc(pages, func(v int32) bool {
			return slices.ContainsFunc(s.pages[v].Outside, func(ref snapshot.Ref) bool { return ref.Host == host })
		})
	})
}
