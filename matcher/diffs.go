package matcher

import (
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/matcher/internal/steady"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Diffs returns a function that tells how the pages of r.Pages[row] differ.
// The result r must come from comparing a with b. The function may be called
// from several goroutines.
func Diffs(a, b *snapshot.Snapshot, r *Result) func(row int) PageDiff { return newReview(a, b, r).diff }

// A review sets two sites side by side again, as the comparison that gave a result had them.
type review struct {
	a, b        *snapshot.Snapshot
	rows        []PageMatch
	inA, inB    map[string]int32
	pairs, back graph.Mapping
	check       *textCheck
}

func newReview(a, b *snapshot.Snapshot, r *Result) *review {
	v := &review{rows: r.Pages, inA: pathIndex(a), inB: pathIndex(b), pairs: graph.NewMapping(len(a.Pages))}
	for row := range r.Pages {
		if pageA, pageB, paired := v.pages(row); paired {
			v.pairs[pageA] = pageB
		}
	}
	varying := steady.Learn(a, b)
	a, b = varying.Pages(a), varying.Pages(b)
	template := profileSites(a, b, Settings{}).template
	v.a, b = varying.Links(a, b, v.pairs)
	v.b, _ = inSpellingOf(v.a, b, v.pairs, func(int32) bool { return r.Verdict != Rewritten })
	v.check, v.back = newTextCheck(v.a, v.b, v.pairs, template), v.pairs.Inverse(len(b.Pages))
	return v
}

func (v *review) pages(row int) (pageA, pageB int32, paired bool) {
	pageA, foundA := v.inA[v.rows[row].A]
	pageB, foundB := v.inB[v.rows[row].B]
	return pageA, pageB, foundA && foundB
}

func (v *review) diff(row int) PageDiff {
	i, j, paired := v.pages(row)
	if !paired {
		return PageDiff{}
	}
	pageA, pageB := &v.a.Pages[i], &v.b.Pages[j]
	linksA := pageA.Links
	if v.b.Probe != nil { // it does not know where its other links lead
		linksA = slices.DeleteFunc(slices.Clone(linksA), func(to int32) bool { return v.pairs[to] == graph.None })
	}
	return PageDiff{
		TitleA: pageA.Title, TitleB: pageB.Title,
		TextA: v.check.shown(i, pageA.Text, pageB.Text), TextB: v.check.shown(i, pageB.Text, pageA.Text),
		LinksLost: linksOnlyOf(v.a, linksA, pageB.Links, v.pairs), LinksGained: linksOnlyOf(v.b, pageB.Links, pageA.Links, v.back),
	}
}

// shown returns the blocks of a text that a diff shows: its own, and those of
// the template that the other text does not have alike, or in the same place.
func (c *textCheck) shown(v int32, text, other string) []string {
	var differing map[uint64]bool
	if text != other {
		differing = make(map[uint64]bool)
		for _, d := range differingBlocks(text, other, c.template) {
			differing[d.key] = true
		}
	}
	var blocks []string
	for block := range c.compared(v, text) {
		if !c.template.Has(block) || differing[block.Key] || c.moved[v] && !c.rearranged {
			blocks = append(blocks, block.Text)
		}
	}
	return blocks
}

// linksOnlyOf returns the paths of the links whose counterparts are not among others.
func linksOnlyOf(s *snapshot.Snapshot, links, others []int32, pairs graph.Mapping) []string {
	others = slices.Sorted(slices.Values(others))
	var paths []string
	for _, to := range links {
		if _, kept := slices.BinarySearch(others, pairs[to]); !kept {
			paths = append(paths, s.Pages[to].Path)
		}
	}
	return paths
}
