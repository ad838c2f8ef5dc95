package matcher

import (
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/internal/observe"
	"github.com/mirrorscope/mirrorscope/matcher/internal/audit"
	"github.com/mirrorscope/mirrorscope/matcher/internal/steady"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// differences say what became of each page.
type differences struct {
	// rows has A's pages in their order, and then the rest of B's.
	rows []PageMatch
	// rowOfB gives the row of each page of B.
	rowOfB          []int
	counts          Counts
	links           linkEvidence
	newHosts        []string
	templateChanges []TemplateChange
	typography      int
	// retitled is set if titles or the order of blocks differ throughout.
	retitled bool
	// stamps and reworded count the blocks that differ throughout: in their numbers alone, or in words.
	stamps, reworded int
	// varies is set if the original's text differs from one read to the next.
	varies bool
	// ownHosts holds the hosts of the two sites, and those that a saved copy points back to.
	ownHosts map[string]bool
}

func findDifferences(m *measures, pages mapping, varying *steady.Variation) *differences {
	pairs, back := pages.pairs, pages.pairs.Inverse(len(m.b.Pages))
	a, b := varying.Links(m.a.Snapshot, m.b.Snapshot, pairs)
	hosts := newHostCheck(a, b, pairs)
	b, spellings := inSpellingOf(a, b, pairs, func(v int32) bool { return m.text(v, pairs[v]) >= leastShape || m.a.own[v].Little() })
	text := newTextCheck(a, b, pairs, m.template)
	d := &differences{
		rows: make([]PageMatch, len(pairs), len(pairs)+len(back)-pairs.Count()), rowOfB: make([]int, len(back)),
		newHosts: hosts.newInB(), templateChanges: templateChanges(text.excused), retitled: text.retitled || text.rearranged, ownHosts: hosts.inside, varies: varying.Any(),
	}
	for _, s := range text.excused {
		if s.restamped == len(s.blocks) {
			d.stamps++
		} else {
			d.reworded++
		}
	}
	inB, inA := observeUnpaired(m, pages, back)
	parallel.For(len(pairs), func(i int) {
		v, u, row := int32(i), pairs[i], &d.rows[i]
		if row.A = a.Pages[v].Path; u == graph.None {
			row.Status = unpairedStatus(observe.Judge(read, inB[v]))
			return
		}
		d.rowOfB[u], row.B, row.Status, row.Similarity = i, b.Pages[u].Path, Same, 1
		if !text.same(v, u) {
			row.Status, row.Similarity = Changed, round(m.text(v, u))
		}
		if lost, gained := hosts.differences(v, u); len(lost)+len(gained) > 0 {
			row.Status, row.NewHosts = Changed, hosts.news(u, gained)
		}
	})
	for _, u := range unmapped(back) {
		d.rowOfB[u], d.rows = len(d.rows), append(d.rows, PageMatch{B: b.Pages[u].Path, Status: unpairedStatus(observe.Judge(inA[u], read))})
	}
	if pages.related && pages.rewording != reworded {
		markDerived(m.profiles, pairs, text, hosts, d)
	}
	d.links = weighLinks(m.a.withLinksOf(a), m.b.withLinksOf(b), pairs)
	d.counts = tally(d.rows, d.links)
	for v, s := range spellings {
		if s.typography && d.rows[v].Status == Same {
			d.typography++
		}
		if s.relativeTime {
			d.stamps++
		}
	}
	return d
}

func (d *differences) textFindings() audit.TextFindings {
	return audit.TextFindings{Reported: d.typography+d.reworded > 0 || d.retitled, Stamps: d.stamps, Varies: d.varies}
}

// observeUnpaired returns what B shows of each of A's pages that has no counterpart, and the reverse.
func observeUnpaired(m *measures, pages mapping, back graph.Mapping) (inB, inA []observe.Observation) {
	a, b := m.a.Snapshot, m.b.Snapshot
	inA = audit.Unpaired(b, a, m.b.graph, back, pages.keepsPaths)
	switch {
	case m.probe == nil:
		return audit.Unpaired(a, b, m.a.graph, pages.pairs, pages.keepsPaths), inA
	case pages.rewording == reworded: // a page that it read may be any page of A
		clear(inA)
	}
	return m.probe.observeUnpaired(m.profiles, pages.pairs), inA
}

// read is what a site has observed of its own pages.
var read = observe.Observation{State: snapshot.StateRead}

func unpairedStatus(outcome observe.Outcome) Status {
	switch outcome {
	case observe.OnlyA:
		return Removed
	case observe.OnlyB:
		return Added
	}
	return Unchecked
}

// withLinksOf returns the site with the links of another reading of it.
func (s *site) withLinksOf(other *snapshot.Snapshot) *site {
	if slices.EqualFunc(s.Pages, other.Pages, func(x, y snapshot.Page) bool { return len(x.Links) == len(y.Links) }) {
		return s
	}
	relinked := *s
	relinked.graph = other.Graph()
	return &relinked
}

func tally(rows []PageMatch, links linkEvidence) Counts {
	byStatus, derived := make(map[Status]int), 0
	for i := range rows {
		if byStatus[rows[i].Status]++; rows[i].Derived {
			derived++
		}
	}
	return Counts{
		Same: byStatus[Same], Changed: byStatus[Changed], Removed: byStatus[Removed], Added: byStatus[Added], Unchecked: byStatus[Unchecked],
		Derived: derived, LinksKept: links.ofA.kept, LinksLost: links.ofA.links - links.ofA.kept, LinksGained: links.ofB.links - links.ofB.kept,
	}
}
