package matcher

import (
	"iter"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/parallel"
	"github.com/mirrorscope/mirrorscope/shingle"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// siteWide is in how many of n pairs a difference must show to be one between
// the templates. The bar is high, so that a sentence or a script slipped into
// a few pages is never excused.
func siteWide(n int) int { return max(2, min(n, 3), min((n+1)/2, max(10, n/5))) }

// A textCheck tells which paired pages differ in their own text.
//
// It does not simply leave out all that recurs: "yes" turned into "no" is a
// change even if both words stand on many pages. It leaves out the blocks that
// differ throughout, such as a mirror's banner or a time stamp.
type textCheck struct {
	a, b *snapshot.Snapshot
	// excused holds Block.Key values.
	excused map[uint64]bool
	// retitled is set if titles differ throughout.
	retitled bool
}

func newTextCheck(a, b *snapshot.Snapshot, pairs graph.Mapping, template *shingle.Template) *textCheck {
	differences := make([][]difference, len(pairs))
	parallel.For(len(pairs), func(v int) {
		if u := pairs[v]; u != graph.None && a.Pages[v].Text != b.Pages[u].Text {
			differences[v] = differingBlocks(a.Pages[v].Text, b.Pages[u].Text, template)
		}
	})
	c := &textCheck{a: a, b: b, excused: make(map[uint64]bool)}
	bar, titles, differing, restamped := siteWide(pairs.Count()), 0, make(map[uint64]int), make(map[uint64]int)
	for v, u := range pairs {
		if u != graph.None && a.Pages[v].Title != b.Pages[u].Title {
			titles++
		}
		for _, d := range differences[v] {
			differing[d.key]++
			if d.restamped {
				restamped[d.key]++
			}
		}
	}
	for key, count := range differing {
		// A stamp may stand in one section only, and is known by differing
		// nearly wherever it stands.
		if count >= bar || restamped[key] >= 3 && float64(restamped[key]) >= 0.8*template.Share(key)*float64(pairs.Count()) {
			c.excused[key] = true
		}
	}
	c.retitled = titles >= bar
	return c
}

// A difference is a recurring block that two pages do not have alike.
type difference struct {
	key uint64
	// restamped is set if both have it, with other numbers.
	restamped bool
}

func differingBlocks(a, b string, template *shingle.Template) []difference {
	type tally struct {
		count int
		sum   uint64
	}
	tallies := make(map[uint64]tally)
	for i, text := range [2]string{a, b} {
		sign := 1 - 2*i
		for block := range shingle.Blocks(text) {
			if template.Share(block.Key) > 0 {
				t := tallies[block.Key]
				tallies[block.Key] = tally{t.count + sign, t.sum + uint64(sign)*block.Hash}
			}
		}
	}
	var differences []difference
	for key, t := range tallies {
		if t.sum != 0 {
			differences = append(differences, difference{key, t.count == 0})
		}
	}
	return differences
}

// compared yields the blocks of a text that count.
func (c *textCheck) compared(text string) iter.Seq[shingle.Block] {
	return func(yield func(shingle.Block) bool) {
		for block := range shingle.Blocks(text) {
			if !c.excused[block.Key] && !yield(block) {
				return
			}
		}
	}
}

func (c *textCheck) same(v, u int32) bool {
	a, b := &c.a.Pages[v], &c.b.Pages[u]
	if a.Title != b.Title && !c.retitled {
		return false
	}
	digest := func(text string) (digest uint64) {
		for block := range c.compared(text) {
			digest = combine(digest, block.Hash)
		}
		return digest
	}
	return a.Text == b.Text || digest(a.Text) == digest(b.Text)
}

// Diffs returns a function that tells how the pages of r.Pages[row] differ.
// The result r must come from comparing a with b. The function may be called
// from several goroutines.
func Diffs(a, b *snapshot.Snapshot, r *Result) func(row int) PageDiff {
	inA, inB, pairs := pathIndex(a), pathIndex(b), graph.NewMapping(len(a.Pages))
	pages := func(row int) (v, u int32, paired bool) {
		v, foundA := inA[r.Pages[row].A]
		u, foundB := inB[r.Pages[row].B]
		return v, u, foundA && foundB
	}
	for row := range r.Pages {
		if v, u, paired := pages(row); paired {
			pairs[v] = u
		}
	}
	template, back := jointTemplate(a, b), pairs.Inverse(len(b.Pages))
	check := newTextCheck(a, b, pairs, template)
	return func(row int) PageDiff {
		v, u, paired := pages(row)
		if !paired {
			return PageDiff{}
		}
		pageA, pageB := &a.Pages[v], &b.Pages[u]
		return PageDiff{
			TitleA: pageA.Title, TitleB: pageB.Title,
			TextA: check.shown(pageA.Text, pageB.Text, template), TextB: check.shown(pageB.Text, pageA.Text, template),
			LinksLost: linksOnlyOf(a, pageA.Links, pageB.Links, pairs), LinksGained: linksOnlyOf(b, pageB.Links, pageA.Links, back),
		}
	}
}

// shown returns the blocks of a text that a diff shows: its own, and those of
// the template that the other text does not have alike.
func (c *textCheck) shown(text, other string, template *shingle.Template) []string {
	var differing map[uint64]bool
	if text != other {
		differing = make(map[uint64]bool)
		for _, d := range differingBlocks(text, other, template) {
			differing[d.key] = true
		}
	}
	var blocks []string
	for block := range c.compared(text) {
		if !template.Has(block) || differing[block.Key] {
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
