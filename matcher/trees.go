package matcher

import (
	"fmt"
	"math"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/matcher/internal/audit"
)

// treeEvidence is what the listed files of two sites say about the verdict.
type treeEvidence struct {
	audit.TreeEvidence
	// tally counts all files, or in a probe those of its sample.
	tally Tree
	a, b  Site
	// limited is set if a limit stopped both crawls, and undersampled if a probe has too few files to go by.
	limited, undersampled bool
	requests              int
}

func weighTrees(f *audit.Findings, m *measures) *treeEvidence {
	e := &treeEvidence{
		TreeEvidence: f.Trees, tally: f.Tree, a: m.a.summary(), b: m.b.summary(),
		limited: audit.Limited(m.a.Snapshot) && audit.Limited(m.b.Snapshot),
	}
	if p := m.probe; p != nil { // its sample speaks for the rest
		t := f.Trees.Sampled
		t.Added += int(math.Round(share(p.Beyond, p.Population) * float64(paired(t)+t.Removed)))
		e.tally, e.requests, e.undersampled = t, p.Requests, tooFew(f.Trees.SampledUnits, p.Population-e.a.Pages)
		e.b.Complete = p.Exhausted || p.Requests < p.Budget || p.Requests >= leastSampled
		e.b.Files = max(e.b.Files, paired(t))
	}
	return e
}

// agreeing counts the files that both trees have and that show no difference, and paired all that both have.
func agreeing(t Tree) int  { return t.Same + t.ByName }
func paired(t Tree) int    { return agreeing(t) + t.Changed }
func differing(t Tree) int { return t.Changed + t.Removed + t.Added }

// bare tells whether a site has files and no page.
func (e *treeEvidence) bare() bool {
	return e.a.Pages == 0 && e.a.Files > 0 || e.b.Pages == 0 && e.b.Files > 0
}

// outweighPages tells whether so many files say more than the pages. A probe has not counted B's.
func (e *treeEvidence) outweighPages() bool {
	downloads := min(e.InA, e.InB)
	if e.requests > 0 && e.InB > 0 {
		downloads = e.InA
	}
	return downloads > filesToAPage*max(e.a.Pages, e.b.Pages)
}

// related tells whether two trees are one in some form.
func (e *treeEvidence) related() bool {
	shared, smaller, larger := e.Equal+e.Relocated, min(e.InA, e.InB), max(e.InA, e.InB)
	return shared > 0 && shared >= min(fewFiles, (smaller+1)/2) && float64(shared) >= sharedFiles*float64(smaller) ||
		e.Namesakes >= manyNames && share(e.Namesakes, larger) >= keptNames ||
		e.Namesakes > 0 && e.Namesakes == larger || smaller == 0 && e.tally.Verified > 0 && differing(e.tally) == 0
}

// judge returns the verdict of the files alone.
func (e *treeEvidence) judge() (Verdict, string) {
	if !e.related() {
		return e.unrelated()
	}
	t := e.tally
	heldA, heldB := share(paired(t)+e.Relocated, paired(t)+t.Removed), share(paired(t)+e.Relocated, paired(t)+t.Added)
	unchecked := t.Unchecked - t.ByName
	unseen, tolerable, common := share(unchecked, unchecked+paired(t)), share(differing(t), differing(t)+agreeing(t)) <= tolerated, phrase.Count(agreeing(t), "file")
	switch {
	case unseen > mostUnseen, e.limited && tolerable:
		return Inconclusive, fmt.Sprintf("The trees both name %s, but too much was not listed to tell what kind of copy this is.", common)
	case tolerable && unseen > mirrorUnseen:
		return Inconclusive, fmt.Sprintf("The trees both name %s, but %s more could not be checked.", common, number(unchecked))
	case e.undersampled:
		return Inconclusive, tooFewReason(e.requests)
	case differing(t)+unchecked == 0 && t.Verified == agreeing(t):
		return Mirror, fmt.Sprintf("Both trees have the same %s, byte for byte.", common)
	case differing(t)+unchecked == 0:
		return Mirror, fmt.Sprintf("The trees agree in %s.", agreedFiles(t))
	case tolerable:
		return Mirror, fmt.Sprintf("The trees agree in %s, and %s.", agreedFiles(t), fileDifferences(t))
	case heldB >= heldPart && heldB >= unchangedPartRatio*heldA && !e.Outgrown:
		return Partial, fmt.Sprintf("A holds %s of B's files, but they are only %s of its own.", percent(heldB), percent(heldA))
	case heldA >= heldPart && heldA >= unchangedPartRatio*heldB:
		return Partial, fmt.Sprintf("B holds %s of A's files, but they are only %s of its own.", percent(heldA), percent(heldB))
	}
	return Version, fmt.Sprintf("B holds %s of A's files, and %s.", percent(heldA), fileDifferences(t))
}

func (e *treeEvidence) unrelated() (Verdict, string) {
	switch a, b := e.a, e.b; {
	case !a.Complete || !b.Complete:
		return Inconclusive, "The files that were listed show no relation, but the sites were not read to their ends."
	case a.Files+a.Pages == 0 || b.Files+b.Pages == 0:
		return Inconclusive, "One of the sites is only an empty listing."
	case min(a.Files, b.Files) == 0:
		return Unrelated, "One site is a tree of files, and the other has only pages."
	default:
		return Unrelated, fmt.Sprintf("The trees have %s in common, of %s in A and %s in B.", phrase.Count(e.Equal, "file"), number(a.Files), number(b.Files))
	}
}

// held returns the shares of each tree that the other holds.
func (e *treeEvidence) held(related bool) (aInB, bInA float64) {
	t := e.tally
	if !related {
		return round(share(agreeing(t), e.a.Files)), round(share(agreeing(t), e.b.Files))
	}
	return round(share(paired(t), paired(t)+t.Removed)), round(share(paired(t), paired(t)+t.Added))
}

// agreedFiles says what was seen of the files that show no difference.
func agreedFiles(t Tree) string {
	var parts []string
	for _, seen := range []struct {
		count int
		what  string
	}{{t.Verified, "content"}, {t.Same - t.Verified, "name and size"}, {t.ByName, "name alone"}} {
		if seen.count > 0 {
			parts = append(parts, phrase.Count(seen.count, "file")+" by "+seen.what)
		}
	}
	if len(parts) == 0 {
		return "no file"
	}
	return phrase.And(parts)
}

func fileDifferences(t Tree) string {
	var parts []string
	for _, d := range []struct {
		count int
		what  string
	}{{t.Changed, "changed"}, {t.Removed, "missing"}, {t.Added, "added"}, {t.Unchecked - t.ByName, "unchecked"}} {
		if d.count == 1 {
			parts = append(parts, "1 is "+d.what)
		} else if d.count > 1 {
			parts = append(parts, number(d.count)+" are "+d.what)
		}
	}
	return phrase.And(parts)
}
