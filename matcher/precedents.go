package matcher

import (
	"cmp"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Precedents returns a test for the alterations of r: whether an earlier snapshot of
// a was as b is in that respect. The result r must come from comparing a with b.
// Of the earlier snapshot's pages only the paths and links are looked at.
func Precedents(a, earlier, b *snapshot.Snapshot, r *Result) func(Alteration) bool {
	if a.Inventory == nil || earlier.Inventory == nil || b.Inventory == nil || checkLinks(earlier) != nil {
		return func(Alteration) bool { return false }
	}
	// A page that only b has now may be one that the original had then.
	then, inB, pairs := pathIndex(earlier), pathIndex(b), graph.NewMapping(len(earlier.Pages))
	rows, kept := map[string]PageMatch{}, 0
	for _, row := range r.Pages {
		if v, had := then[cmp.Or(row.A, row.B)]; had && row.B != "" && pairs[v] == graph.None {
			if pairs[v], rows[row.B] = inB[row.B], row; earlier.Pages[v].Path == row.B {
				kept++
			}
		}
	}
	hosts := map[string]bool{}
	for _, host := range slices.Concat(a.Hosts, b.Hosts) {
		hosts[siteName(host)] = true
	}
	x := newAudit(earlier, b, pairs, 2*kept > pairs.Count(), hosts)
	p := &precedents{audit: x, rows: rows, found: map[string]pageAudit{}, present: map[string]bool{}}
	for _, altered := range r.Alterations {
		if altered.Pages > 0 {
			p.present[altered.Print] = true
		}
	}
	if r.Tree != nil {
		p.folderA, p.folderB = r.Tree.FolderA, r.Tree.FolderB
	}
	return p.holds
}

type precedents struct {
	*audit
	// rows and found are by the paths of B's pages.
	rows             map[string]PageMatch
	found            map[string]pageAudit
	folderA, folderB string
	// present holds the prints of the alterations that B's pages have now.
	present map[string]bool
}

func (p *precedents) holds(a Alteration) bool {
	if a.Pages > 0 {
		return p.inPage(a)
	}
	if a.Status == Removed {
		old := p.a.variants(a.A)
		return len(old) == 0 && (p.a.Complete && p.a.Resource(a.A) == nil || p.a.Covers(a.A)) || len(old) > 0 && old[0].Presence == snapshot.Missing
	}
	path := a.A
	if a.Status == Added {
		path = p.folderA + a.B[min(len(p.folderB), len(a.B)):]
	}
	for _, now := range p.b.variants(a.B) {
		matched := false
		for _, old := range p.a.variants(path) {
			// What the copy's hash shows, the size of an earlier file cannot explain.
			status, gap := p.compareFiles(old, now)
			matched = matched || status == Same && exists(old) && (gap == "" || gap == gapUnhashed && p.sizeExplains(a, old))
		}
		if !matched {
			return false
		}
	}
	return len(p.b.variants(a.B)) > 0
}

// sizeExplains tells whether an earlier file of the copy's size is evidence enough:
// it is if that size is all that sets the copy's file apart from the present one.
func (p *precedents) sizeExplains(a Alteration, old *snapshot.Resource) bool {
	return a.Status == Added || a.FileA.Size != nil && old.Size >= 0 && max(old.Size-*a.FileA.Size, *a.FileA.Size-old.Size) > old.Margin
}

// inPage compares the page with its earlier form. A form that only differs in
// another way explains nothing.
func (p *precedents) inPage(a Alteration) bool {
	u, isPage := p.b.byPath[a.B]
	if !isPage || p.back[u] == graph.None {
		return false
	}
	found, known := p.found[a.B]
	if !known {
		p.prepare()
		found = p.auditPair(p.back[u], u, p.rows[a.B])
		p.found[a.B] = found
	}
	for _, then := range found.altered {
		if then.Print == a.Print || then.Kind == a.Kind && !p.present[then.Print] && (then.Status != Removed || a.Status == Removed) {
			return false
		}
	}
	return true
}
