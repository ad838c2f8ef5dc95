// Package worddiff shows how two texts differ: first which blocks, and then
// which words in the blocks that resemble each other.
package worddiff

import (
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/lcs"
)

const (
	// contextSize is about how many bytes of unchanged text stand beside an edit.
	contextSize = 120
	// lookahead is how many added blocks are tried as the new form of a removed one.
	lookahead = 16
	// alike is the least likeness at which a block counts as edited, not replaced.
	alike = 0.45
	// overhead is charged to the budget for each part, for the markup around it.
	overhead = 8
)

// A Kind tells which of the two texts has a part.
type Kind string

// The kinds.
const (
	Kept    Kind = "="
	Removed Kind = "-"
	Added   Kind = "+"
)

// A Part is a stretch of one block.
type Part struct {
	Kind Kind   `json:"op"`
	Text string `json:"text"`
}

// A Line is a block, or a block together with its edited form.
type Line []Part

// A Hunk is a run of differing blocks, after the unchanged block before them.
type Hunk []Line

// A Diff is what differs between two texts.
type Diff struct {
	Hunks []Hunk
	// Omitted counts the differing blocks that the budget had no room for.
	Omitted int
}

// Options adjust a diff.
type Options struct {
	// Budget, if positive, is about how many bytes of text the diff may hold.
	Budget int
	// Parallel sets blocks side by side by their position and compares no
	// words, which suits a translation.
	Parallel bool
}

// Compare returns the differences between two lists of blocks.
func Compare(a, b []string, opts Options) Diff {
	w := writer{Options: opts}
	var done lcs.Match
	for _, m := range append(lcs.Align(a, b), lcs.Match{A: len(a), B: len(b)}) {
		if m != done {
			var before string
			if done.A > 0 {
				before = a[done.A-1]
			}
			w.hunk(before, a[done.A:m.A], b[done.B:m.B])
		}
		done = lcs.Match{A: m.A + 1, B: m.B + 1}
	}
	return w.diff
}

type writer struct {
	Options
	diff  Diff
	spent int
}

func (w *writer) full() bool { return w.Budget > 0 && w.spent >= w.Budget }

func (w *writer) hunk(before string, removed, added []string) {
	if w.full() {
		w.diff.Omitted += max(len(removed), len(added))
		return
	}
	w.diff.Hunks = append(w.diff.Hunks, nil)
	if before != "" {
		w.write(Line{{Kept, end(before, contextSize)}})
	}
	if w.Parallel {
		w.sideBySide(removed, added)
	} else {
		w.edits(removed, added)
	}
}

func (w *writer) sideBySide(removed, added []string) {
	for i := range max(len(removed), len(added)) {
		var line Line
		if i < len(removed) {
			line = append(line, Part{Removed, removed[i]})
		}
		if i < len(added) {
			line = append(line, Part{Added, added[i]})
		}
		w.write(line)
	}
}

// edits pairs each removed block with the next added one that resembles it.
func (w *writer) edits(removed, added []string) {
	bags := make([]map[string]int, len(added))
	next := 0
	for i, block := range removed {
		if w.full() {
			w.diff.Omitted += max(len(removed)-i, len(added)-next)
			return
		}
		words, best, bestLikeness := bag(block), -1, alike
		for j := next; j < min(next+lookahead, len(added)); j++ {
			if bags[j] == nil {
				bags[j] = bag(added[j])
			}
			if l := likeness(words, bags[j]); l > bestLikeness {
				best, bestLikeness = j, l
			}
		}
		if best < 0 {
			w.write(Line{{Removed, block}})
			continue
		}
		w.whole(added[next:best])
		w.write(elide(Words(block, added[best])))
		next = best + 1
	}
	w.whole(added[next:])
}

func (w *writer) whole(added []string) {
	for _, block := range added {
		w.write(Line{{Added, block}})
	}
}

// write adds a line to the last hunk, cut short if it is far over the budget.
func (w *writer) write(line Line) {
	if w.full() {
		w.diff.Omitted++
		return
	}
	for i := range line {
		if w.Budget > 0 {
			if w.spent > 2*w.Budget && i > 1 {
				line = append(line[:i], Part{Kept, " …"})
				break
			}
			line[i].Text = start(line[i].Text, max(w.Budget/2, contextSize*3))
		}
		w.spent += len(line[i].Text) + overhead
	}
	last := &w.diff.Hunks[len(w.diff.Hunks)-1]
	*last = append(*last, line)
}

// elide leaves out the unchanged words that are far from any edit.
func elide(line Line) Line {
	for i, p := range line {
		switch {
		case p.Kind != Kept || len(p.Text) <= 5*contextSize/2:
		case i == 0:
			line[i].Text = end(p.Text, contextSize)
		case i == len(line)-1:
			line[i].Text = start(p.Text, contextSize)
		default:
			line[i].Text = start(p.Text, contextSize) + strings.TrimPrefix(end(p.Text, contextSize), "…")
		}
	}
	return line
}
