package matcher

import (
	"fmt"
	"slices"

	"github.com/mirrorscope/mirrorscope/matcher/internal/audit"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A conclusion is a verdict with its reason and the figures behind it.
type conclusion struct {
	verdict Verdict
	reason  string
	scores  Scores
}

// conclude reaches the verdict from all the evidence: that of the pages, of the published
// method if that was asked for, of the listed files, and of a probe's sample.
func conclude(e *evidence, published *publishedMatch, trees *treeEvidence, found *audit.Findings) conclusion {
	e.linksAltered = slices.ContainsFunc(found.InPages, func(a Alteration) bool { return a.Kind == snapshot.KindLink.String() })
	c := byPages(e, published)
	if trees.a.Files+trees.b.Files > 0 && c.verdict != Alias && (published == nil || trees.bare()) {
		c = withTrees(c, e.counts, trees)
	}
	if found.Probe != nil {
		c.reason = probeReason(c, e, trees.b, found.Probe)
	}
	return c
}

// byPages is the conclusion for sites that have nothing but pages.
func byPages(e *evidence, published *publishedMatch) conclusion {
	verdict, reason := judge(e)
	if published != nil {
		return published.conclusion(verdict == Mirror, e.scores())
	}
	return conclusion{verdict: verdict, reason: reason, scores: e.scores()}
}

// withTrees lets the files give the verdict where they outweigh the pages, and otherwise weighs the two.
func withTrees(ofPages conclusion, n Counts, e *treeEvidence) conclusion {
	verdict, reason := e.judge()
	t, c := e.tally, ofPages
	differingPages := n.Changed + n.Removed + n.Added
	switch {
	case e.bare(), e.outweighPages() && (verdict.Related() || !ofPages.verdict.Related()):
		c.verdict, c.reason = verdict, reason
		c.scores.AInB, c.scores.BInA = e.held(verdict.Related())
		if verdict == Mirror && share(differing(t)+differingPages, agreeing(t)+n.Same) > tolerated && differingPages > fewFiles {
			c.verdict, c.reason = Version, fmt.Sprintf("The trees agree in %s, but %s differ.", agreedFiles(t), pages(differingPages))
		}
	case ofPages.verdict == Mirror && min(e.a.Files, e.b.Files) > 0 && share(differing(t), differing(t)+agreeing(t)+n.Same) > tolerated:
		c.verdict, c.reason = Version, fmt.Sprintf("The pages are those of a mirror, but of the files %s.", fileDifferences(t))
	case ofPages.verdict == Unrelated && verdict.Related() && e.Equal >= manyNames && e.Served:
		c.verdict, c.reason = Partial, fmt.Sprintf("The sites have their own pages, but agree in %s.", agreedFiles(t))
	}
	return c
}
