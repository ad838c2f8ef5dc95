package matcher

import (
	"iter"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/matcher/internal/result"
	"github.com/mirrorscope/mirrorscope/shingle"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A textCheck tells which paired pages differ in their own text.
//
// It does not simply leave out all that recurs: "yes" turned into "no" is a
// change even if both words stand on many pages. It leaves out the blocks that
// differ throughout, such as a mirror's banner or a time stamp.
type textCheck struct {
	a, b     *snapshot.Snapshot
	template *shingle.Template
	// excused is keyed by Block.Key. Overdrawn holds, by A's page, the keys of
	// which more blocks differ there than the excuse covers.
	excused   map[uint64]*spread
	overdrawn [][]uint64
	// differs is set for the pages of A whose text differs, and moved for those
	// where only the places of recurring blocks do.
	differs, moved []bool
	// retitled and rearranged are set if titles, or those places, differ throughout.
	retitled, rearranged bool
}

func newTextCheck(a, b *snapshot.Snapshot, pairs graph.Mapping, template *shingle.Template) *textCheck {
	n, paired := len(pairs), pairs.Count()
	forUnequal := func(do func(v int32, textA, textB string)) {
		parallel.For(n, func(v int) {
			if u := pairs[v]; u != graph.None && a.Pages[v].Text != b.Pages[u].Text {
				do(int32(v), a.Pages[v].Text, b.Pages[u].Text)
			}
		})
	}
	differences := make([][]difference, n)
	forUnequal(func(v int32, textA, textB string) { differences[v] = differingBlocks(textA, textB, template) })
	textsOf := func(v int) [2]string { return [2]string{a.Pages[v].Text, b.Pages[pairs[v]].Text} }
	c := &textCheck{
		a: a, b: b, template: template, excused: excuses(differences, textsOf, paired, template),
		overdrawn: make([][]uint64, n), differs: make([]bool, n), moved: make([]bool, n),
	}
	forUnequal(func(v int32, textA, textB string) {
		for _, d := range differences[v] {
			if s := c.excused[d.key]; s != nil && d.blocks() > s.allowed {
				c.overdrawn[v] = append(c.overdrawn[v], d.key)
			}
		}
		x, y := c.digests(v, textA), c.digests(v, textB)
		c.differs[v] = x.own != y.own || x.recurring != y.recurring
		c.moved[v] = !c.differs[v] && x.all != y.all
	})
	titles, moved, edited := 0, 0, 0
	for v, u := range pairs {
		if u != graph.None && a.Pages[v].Title != b.Pages[u].Title {
			titles++
		}
		if c.moved[v] {
			moved++
		} else if c.differs[v] {
			edited++
		}
	}
	c.retitled, c.rearranged = titles >= result.SiteWide(paired), moved >= result.SiteWide(paired-edited)
	return c
}

// compared yields the blocks that count in a text of the pair of A's page v.
func (c *textCheck) compared(v int32, text string) iter.Seq[shingle.Block] {
	return func(yield func(shingle.Block) bool) {
		for block := range shingle.Blocks(text) {
			if (c.excused[block.Key] == nil || slices.Contains(c.overdrawn[v], block.Key)) && !yield(block) {
				return
			}
		}
	}
}

// textDigests hash all blocks and the own ones in order, and the others in any order.
type textDigests struct{ all, own, recurring uint64 }

func (c *textCheck) digests(v int32, text string) (d textDigests) {
	for block := range c.compared(v, text) {
		if d.all = combine(d.all, block.Hash); c.template.Has(block) {
			d.recurring += block.Hash
		} else {
			d.own = combine(d.own, block.Hash)
		}
	}
	return d
}

func (c *textCheck) same(v, u int32) bool {
	return !c.differs[v] && (c.rearranged || !c.moved[v]) && (c.retitled || c.a.Pages[v].Title == c.b.Pages[u].Title)
}

// apart returns the blocks that count and that only one page of a pair has.
func (c *textCheck) apart(v, u int32) (onlyA, onlyB []shingle.Block) {
	x, y := withoutEqualEnds(c.a.Pages[v].Text, c.b.Pages[u].Text)
	onlyA, onlyB = slices.Collect(c.compared(v, x)), slices.Collect(c.compared(v, y))
	excess := make(map[uint64]int, len(onlyA))
	for _, b := range onlyA {
		excess[b.Hash]++
	}
	for _, b := range onlyB {
		excess[b.Hash]--
	}
	return slices.DeleteFunc(onlyA, func(b shingle.Block) bool { return excess[b.Hash] <= 0 }),
		slices.DeleteFunc(onlyB, func(b shingle.Block) bool { return excess[b.Hash] >= 0 })
}
