// Package audit says what two sites differ in besides text, and what was not seen of them.
//
// It is given the pairs of pages and knows no verdict. Each page and file is first judged by
// observe.Judge. Where two digests differ, the extractors say why: they compare scripts, links,
// forms and the like. Whatever they leave unexplained is reported as markup.
//
// Unlike the stages before it, the audit tolerates nothing. The crawler has taken out the spellings
// that show in one page alone. These depend on both sites, and docs/integrity.md lists them too:
//
//   - Either site's own address, and a cache-busting query of its own files.
//   - An address that leads to the counterpart of the other's page or file.
//   - Tokens that the original itself shows to vary, and the time of the crawl.
//   - The indentation of inline code.
//   - An optimiser's lazy loading, and what an archive or a saving tool adds or respells.
package audit

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/codetext"
	"github.com/mirrorscope/mirrorscope/matcher/internal/result"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Input is two sites with their pages paired.
type Input struct {
	A, B  *snapshot.Snapshot
	Pairs graph.Mapping
	// KeepsPaths is set if paired pages mostly have the same path.
	KeepsPaths bool
	// Rows has A's pages in their order, and then the rest of B's.
	Rows []result.PageMatch
	// OwnHosts holds the hosts of the two sites, and those that a saved copy points back to.
	OwnHosts map[string]bool
	Text     TextFindings
	Depth    Depth
	// Probe is set if B is a probe that A has steered, and Sample if it was drawn from this state of A.
	Probe  *snapshot.Probe
	Sample []snapshot.Unit
}

// TextFindings are the differences in text that change no page.
type TextFindings struct {
	// Reported is set if there are some that the comparison reports: in the template, in titles or in typography.
	Reported bool
	// Stamps counts the blocks that differ only as clocks and counters do.
	Stamps int
	// Varies is set if the original's text differs from one read to the next.
	Varies bool
}

// Depth says how much of two paired pages is compared.
type Depth int

// The depths. Pages that are not one page have nothing that could be called altered.
const (
	Everything Depth = iota
	EffectsOnly
	FilesOnly
)

// Findings are what an audit has found.
type Findings struct {
	// InPages and InFiles are the alterations, each the gravest first.
	InPages, InFiles []result.Alteration
	Gaps             []result.Gap
	Unread           result.Unread
	// Tree counts the listed files, and Trees has what else they say about the verdict.
	Tree  result.Tree
	Trees TreeEvidence
	// HasContent is set if a page of A has text, and stands in for nothing.
	HasContent bool
	// Probe is nil unless B is one.
	Probe *result.Probe
}

// Run audits two sites.
func Run(in Input) *Findings {
	x := newAudit(in)
	var pages pageAudit
	if in.Depth != FilesOnly && !x.a.noInventory && !x.b.noInventory {
		pages = x.auditPages()
	}
	files := x.auditFiles(pages.files)
	f := &Findings{InPages: pages.altered, InFiles: files.altered, Tree: files.tree, Trees: x.treeEvidence(files)}
	f.Tree.BehindSeconds, f.Trees.Outgrown = files.behind(in.A.Taken)
	slices.SortStableFunc(f.InPages, ByGravity)
	slices.SortStableFunc(f.InFiles, ByGravity)
	f.HasContent = slices.ContainsFunc(in.A.Pages, func(p snapshot.Page) bool { return p.Placeholder == "" && p.Text != "" })
	missed := x.missedRows()
	f.Unread = x.unreadOf(missed, files.unread)
	f.Gaps = x.gaps(len(missed), f.Unread, files, &pages)
	if in.Probe != nil {
		f.Probe = x.probeSummary(pages.pages, files.sampled)
	}
	return f
}

type audit struct {
	Input
	a, b *side
	back graph.Mapping
	own  *codetext.Own
	*variation
	// These are set by prepare. moved gives the folder of B that has the files of
	// one of A, and inA holds the keys of all of A's items.
	moved map[string]string
	inA   map[string]bool
	// unchecked counts the rows of that status.
	unchecked int
}

func newAudit(in Input) *audit {
	in.KeepsPaths = in.KeepsPaths || in.Pairs.Count() == 0
	x := &audit{
		Input: in, a: newSide(in.A), b: newSide(in.B), back: in.Pairs.Inverse(len(in.B.Pages)),
		own: codetext.NewOwn([]string{in.A.Root, in.B.Root}, slices.Concat(in.A.Hosts, in.B.Hosts)),
	}
	x.variation = learnVariation(x.a.Retakes, x.own, in.Text.Varies, in.A.Taken, in.B.Taken)
	for i := range in.Rows {
		x.unchecked += oneIf(in.Rows[i].Status == result.Unchecked)
	}
	return x
}

// steadyForm is what is compared of a text.
func (x *audit) steadyForm(text string) string { return x.tokens.Mask(x.own.Neutral(text)) }

var gravity = func() map[string]int {
	order := map[string]int{}
	for i, kind := range snapshot.Kinds() {
		order[kind.String()] = i
	}
	// What is missing is named before the checksums and signatures that went with it.
	order[snapshot.KindDownload.String()] = order[snapshot.KindRedirect.String()]
	return order
}()

// ByGravity orders alterations by what they can do to a visitor, and then by how many pages have them.
func ByGravity(x, y result.Alteration) int {
	return cmp.Or(gravity[x.Kind]-gravity[y.Kind], y.Pages-x.Pages)
}

// Fingerprint names the content that is made of the parts. Acceptances are stored under it.
func Fingerprint(parts ...string) string {
	sum := sha256.Sum256([]byte(strings.Join(parts, "\x00")))
	return hex.EncodeToString(sum[:12])
}
