package matcher

import (
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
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
	// ownHosts holds the hosts of the two sites, and those that a saved copy points back to.
	ownHosts map[string]bool
}

func findDifferences(m *measures, pages mapping, varying *steady.Variation) *differences {
	pairs, back := pages.pairs, pages.pairs.Inverse(len(m.b.Pages))
	a, b := varying.Links(m.a.Snapshot, m.b.Snapshot, pairs)
	hosts := newHostCheck(a, b, pairs)
	b, typographic := inSpellingOf(a, b, pairs, func(v int32) bool { return m.text(v, pairs[v]) >= leastShape || m.a.own[v].Little() })
	text := newTextCheck(a, b, pairs, m.template)
	d := &differences{
		rows: make([]PageMatch, len(pairs), len(pairs)+len(back)-pairs.Count()), rowOfB: make([]int, len(back)),
		newHosts: hosts.newInB(), templateChanges: templateChanges(text.excused), retitled: text.retitled || text.rearranged, ownHosts: hosts.inside,
	}
	for _, s := range text.excused {
		if s.restamped == len(s.blocks) {
			d.stamps++
		} else {
			d.reworded++
		}
	}
	var uncheckedA []bool
	uncheckedB := unchecked(b, a, m.b.graph, back, pages.keepsPaths)
	if m.probe == nil {
		uncheckedA = unchecked(a, b, m.a.graph, pairs, pages.keepsPaths)
	} else if uncheckedA = m.probe.unchecked(m.profiles, pairs); pages.rewording == reworded { // it may be any page of A
		uncheckedB = slices.Repeat([]bool{true}, len(back))
	}
	parallel.For(len(pairs), func(i int) {
		v, u, row := int32(i), pairs[i], &d.rows[i]
		if row.A = a.Pages[v].Path; u == graph.None {
			row.Status = missing(Removed, uncheckedA[v])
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
		d.rowOfB[u], d.rows = len(d.rows), append(d.rows, PageMatch{B: b.Pages[u].Path, Status: missing(Added, uncheckedB[u])})
	}
	if pages.related && pages.rewording != reworded {
		markDerived(m.profiles, pairs, text, hosts, d)
	}
	d.links = weighLinks(m.a.withLinksOf(a), m.b.withLinksOf(b), pairs)
	d.counts = tally(d.rows, d.links)
	for v, differs := range typographic {
		if differs && d.rows[v].Status == Same {
			d.typography++
		}
	}
	return d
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

func missing(status Status, unchecked bool) Status {
	if unchecked {
		return Unchecked
	}
	return status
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
