package audit

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/codetext"
	"github.com/mirrorscope/mirrorscope/internal/base/lists"
	"github.com/mirrorscope/mirrorscope/internal/observe"
	"github.com/mirrorscope/mirrorscope/matcher/internal/address"
	"github.com/mirrorscope/mirrorscope/matcher/internal/result"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Precedents returns a test for the alterations of b against a: whether an earlier snapshot
// of a was as b is in that respect. All three have inventories. Of the earlier snapshot's
// pages, only those that hold an edit of markup need more than their paths and links.
func Precedents(a, earlier, b *snapshot.Snapshot, rows []result.PageMatch, altered []result.Alteration, tree result.Tree) func(result.Alteration) bool {
	p := &precedents{now: a, inNow: observe.Of(a), tree: tree, rows: map[string]result.PageMatch{}, found: map[string]pairAudit{}, present: map[string]bool{}}
	// A page that only b has now may be one that the original had then.
	then, inB, pairs, kept := observe.Of(earlier), observe.Of(b), graph.NewMapping(len(earlier.Pages)), 0
	for _, row := range rows {
		v, had := then.PageAt(cmp.Or(row.A, row.B))
		if u, has := inB.PageAt(row.B); had && has && pairs[v] == graph.None {
			if pairs[v], p.rows[row.B] = u, row; earlier.Pages[v].Path == row.B {
				kept++
			}
		}
	}
	hosts := map[string]bool{}
	for _, host := range slices.Concat(a.Hosts, b.Hosts) {
		hosts[address.Site(host)] = true
	}
	p.audit = newAudit(Input{A: earlier, B: b, Pairs: pairs, KeepsPaths: 2*kept > pairs.Count(), OwnHosts: hosts, Text: TextFindings{Reported: true}})
	for _, a := range altered {
		if a.Pages > 0 {
			p.present[a.Print] = true
		}
	}
	return p.holds
}

type precedents struct {
	*audit
	// now is the original as it is, and inNow its record.
	now   *snapshot.Snapshot
	inNow *observe.Record
	// rows and found are by the paths of B's pages.
	rows  map[string]result.PageMatch
	found map[string]pairAudit
	tree  result.Tree
	// present holds the fingerprints of the alterations that B's pages have now.
	present map[string]bool
}

// NeedsMarkup tells the alterations that a snapshot of an earlier release can neither show nor explain.
func NeedsMarkup(a result.Alteration) bool {
	return a.Kind == snapshot.KindHeader.String() || strings.HasPrefix(a.Print, editMark)
}

func (p *precedents) holds(a result.Alteration) bool {
	switch {
	case NeedsMarkup(a) && !p.a.HasMarkup():
		return false
	case a.Pages > 0:
		return p.inPage(a)
	case a.Kind == snapshot.KindRedirect.String(): // a stub
		return p.inStub(a)
	case a.Status == result.Removed:
		old := p.a.variants(a.A)
		return len(old) == 0 && (p.a.Complete || p.a.Covers(a.A)) || len(old) > 0 && p.a.record.File(old[0]).Lacking()
	}
	path := a.A
	if a.Status == result.Added {
		path = p.tree.FolderA + a.B[min(len(p.tree.FolderB), len(a.B)):]
	}
	for _, now := range p.b.variants(a.B) {
		if !slices.ContainsFunc(p.a.variants(path), func(old *snapshot.Resource) bool { return p.explainsFile(a, old, now) }) {
			return false
		}
	}
	return len(p.b.variants(a.B)) > 0
}

func (p *precedents) inStub(a result.Alteration) bool {
	if a.Status != result.Changed {
		return p.a.record.At(cmp.Or(a.A, a.B)).Target == a.New
	}
	then := p.a.record.Visit(a.A)
	if then == nil || then.HTML == "" {
		return false
	}
	old, now := p.stubDifference(then, p.b.record.Visit(a.B))
	return old == now
}

func (p *precedents) explainsFile(a result.Alteration, old, now *snapshot.Resource) bool {
	switch j := p.judgeFile(filePair{old, now}, p.tree); {
	case !j.outcome.Agrees():
		return false
	case a.Kind == snapshot.KindHeader.String():
		return j.outcome == observe.Equal && len(p.fileAlterations(&j)) == 0
	case j.gap != gapUnhashed:
		return j.gap == ""
	}
	// An earlier file of the copy's size is evidence enough if that size is all that sets the copy's file apart from the present one.
	return a.Status == result.Added || a.FileA.Size != nil && old.Size >= 0 && !observe.SizesAgree(old.Size, *a.FileA.Size, old.Margin)
}

// inPage compares the page with its earlier form. A form that only differs in
// another way explains nothing.
func (p *precedents) inPage(a result.Alteration) bool {
	u, isPage := p.b.record.PageAt(a.B)
	if !isPage || p.back[u] == graph.None {
		return false
	}
	found, known := p.found[a.B]
	if !known {
		p.prepare()
		if p.Depth = Everything; p.a.pages()[p.back[u]].Markup == "" {
			p.Depth = EffectsOnly
		}
		found = p.auditPair(&differ{audit: p.audit}, p.back[u], u, p.rows[a.B])
		p.found[a.B] = found
	}
	if strings.HasPrefix(a.Print, editMark) {
		return p.nearerInText(u) && !slices.ContainsFunc(countEdits(found.edits), func(e countedEdit) bool {
			own := e.printIn(a.B)
			return e.key == a.Print || own == a.Print || !p.present[e.key] && !p.present[own]
		})
	}
	return !slices.ContainsFunc(found.altered, func(then result.Alteration) bool {
		return then.Print == a.Print || then.Kind == a.Kind && !p.present[then.Print] && (then.Status != result.Removed || a.Status == result.Removed)
	})
}

// nearerInText tells whether B's page differs from its earlier form in no text in which it
// does not differ from the present one. An edit could otherwise hide in that text.
func (p *precedents) nearerInText(u int32) bool {
	then, own := &p.a.pages()[p.back[u]], &p.b.pages()[u]
	v, has := p.inNow.PageAt(p.rows[own.Path].A)
	if !has || then.Markup == "" {
		return false
	}
	lines := func(page *snapshot.Page) map[string]bool {
		return lists.Set(strings.Split(codetext.WithoutDigits(page.Title+"\n"+page.Text), "\n"))
	}
	earlier, present, copied := lines(then), lines(&p.now.Pages[v]), lines(own)
	for line := range copied {
		if !earlier[line] && present[line] {
			return false
		}
	}
	for line := range earlier {
		if !copied[line] && !present[line] {
			return false
		}
	}
	return true
}
