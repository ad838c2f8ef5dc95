package matcher

import (
	"slices"

	"github.com/mirrorscope/mirrorscope/matcher/internal/audit"
	"github.com/mirrorscope/mirrorscope/matcher/internal/result"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Integrity says whether a copy can be trusted, whatever kind of copy it is.
type Integrity string

// The answers.
const (
	Identical  Integrity = "identical"  // everything on both sides was read, and nothing differs
	Differs    Integrity = "differs"    // something that was read differs
	Unverified Integrity = "unverified" // nothing that was read differs, but something was not read or not hashed
)

// MaxPageAlterations bounds the alterations inside pages that a result lists.
const MaxPageAlterations = 1000

// The findings of the audit. docs/reports.md describes their fields.
type (
	// An Alteration is a difference in a file, or in a page's markup or headers.
	Alteration = result.Alteration
	// FileFacts describe one side of an altered file.
	FileFacts = result.FileFacts
	// A History says whether the original ever had what a copy has.
	History = result.History
	// A Gap is something that was not read, or not compared.
	Gap = result.Gap
	// Unread is the part of the gaps that nobody chose.
	Unread = result.Unread
	// A Tree sums up the files that listings show.
	Tree = result.Tree
	// A FileChange is a download whose size differs between the sites.
	FileChange = result.FileChange
	// A Probe says what a few requests have shown of B.
	Probe = result.Probe
	// A Sample was drawn uniformly from A, and looked for in B.
	Sample = result.Sample
)

// The histories.
const (
	Stale   History = result.Stale   // it once did
	Foreign History = result.Foreign // it never did
	// Undated is for what may stem from a time of which the store has no files.
	Undated History = result.Undated
)

// auditInput returns what the audit needs of the stages before it. byPages is what the pages alone say.
func auditInput(a, b *snapshot.Snapshot, m *measures, pages mapping, d *differences, byPages Verdict) audit.Input {
	in := audit.Input{A: a, B: b, Pairs: pages.pairs, KeepsPaths: pages.keepsPaths, Rows: d.rows, OwnHosts: d.ownHosts, Text: d.textFindings()}
	switch trees := a.Inventory.TreeSize()+b.Inventory.TreeSize() > 0; {
	case byPages.apart() && !trees:
		in.Depth = audit.FilesOnly
	case byPages == Rewritten:
		in.Depth = audit.EffectsOnly
	}
	if m.probe != nil {
		in.Probe, in.Sample = m.probe.Probe, m.probe.sample
	}
	return in
}

// apart tells the verdicts on sites that are not one, so that nothing in them is altered.
func (v Verdict) apart() bool { return v == Unrelated || v == Scraped }

// addFindings gives a result that has its verdict the findings of the audit, and the integrity that follows.
func (r *Result) addFindings(f *audit.Findings, d *differences) {
	r.Alterations, r.Unverified, r.Probe = []Alteration{}, f.Gaps, f.Probe
	if r.A.Files+r.B.Files > 0 {
		r.Tree = &f.Tree
	}
	if !r.Verdict.apart() {
		listed := min(len(f.InPages), MaxPageAlterations)
		r.Alterations = append(append(r.Alterations, f.InPages[:listed]...), f.InFiles...)
		slices.SortStableFunc(r.Alterations, audit.ByGravity)
		r.AlterationsOmitted, r.Unread = len(f.InPages)-listed, f.Unread
	}
	// Sites of which every page is the same need no verdict to be identical, if some of those pages have content.
	allSame := f.HasContent && r.Counts.Same == r.A.Pages && r.Counts.Same == r.B.Pages
	if r.Verdict == Alias || r.Verdict == Inconclusive && len(f.Gaps) == 0 && !allSame {
		r.Unverified = append(r.Unverified, Gap{Code: "no-content", Count: 1, Message: "Too little of the sites was seen to compare them."})
	}
	r.Integrity = r.integrity(d.textFindings().Reported)
}

// integrity is Identical only if no stage has found a difference, and none has left a gap.
func (r *Result) integrity(templateDiffers bool) Integrity {
	switch n := r.Counts; {
	case r.Verdict == Alias, r.Verdict == Inconclusive && len(r.Alterations) == 0 && n.Changed == 0 && len(r.Unverified) > 0:
		return Unverified
	case r.Verdict != Mirror && r.Verdict != Inconclusive, len(r.Alterations)+len(r.NewHosts)+n.Changed+n.Removed+n.Added > 0, templateDiffers:
		return Differs
	case len(r.Unverified) > 0:
		return Unverified
	}
	return Identical
}

// Precedents returns a test for the alterations of r: whether an earlier snapshot of a was as b
// is in that respect. The result r must come from comparing a with b. Of the earlier snapshot's
// pages only the paths and links are looked at, and the text and markup of those that r names.
func Precedents(a, earlier, b *snapshot.Snapshot, r *Result) func(Alteration) bool {
	if a.Inventory == nil || earlier.Inventory == nil || b.Inventory == nil || checkLinks(earlier) != nil {
		return func(Alteration) bool { return false }
	}
	var tree Tree
	if r.Tree != nil {
		tree = *r.Tree
	}
	return audit.Precedents(a, earlier, b, r.Pages, r.Alterations, tree)
}

// NeedsMarkup tells the alterations that only a page's markup or headers show. A snapshot
// whose inventory has no markup can neither show nor explain them.
func NeedsMarkup(a Alteration) bool { return audit.NeedsMarkup(a) }
