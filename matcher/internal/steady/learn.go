package steady

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/mirrorscope/mirrorscope/shingle"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A gap is a place at which the readings of one page differ.
type gap struct {
	path string
	// before and after are the steady blocks around it, or edge.
	before, after shingle.Block
	// forms has its blocks in each reading.
	forms [][]string
}

// edge stands for the start or the end of a page.
var edge = shingle.Block{Key: 1}

// readings returns for each page that was read again all its texts, as blocks.
func readings(s *snapshot.Snapshot) (paths []string, byPath map[string][][]shingle.Block) {
	byPath = map[string][][]shingle.Block{}
	for _, r := range s.Rereads {
		if byPath[r.Path] == nil {
			i := slices.IndexFunc(s.Pages, func(p snapshot.Page) bool { return p.Path == r.Path })
			if i < 0 {
				continue
			}
			paths, byPath[r.Path] = append(paths, r.Path), [][]shingle.Block{slices.Collect(shingle.Blocks(s.Pages[i].Text))}
		}
		byPath[r.Path] = append(byPath[r.Path], slices.Collect(shingle.Blocks(r.Text)))
	}
	return paths, byPath
}

// findGaps looks twice: an item that chance drew in every reading of one page is
// not steady if it comes and goes on another.
func findGaps(s *snapshot.Snapshot) (gaps []gap) {
	paths, byPath := readings(s)
	moving := map[string]bool{}
	for range 2 {
		gaps = nil
		for _, path := range paths {
			gaps = append(gaps, gapsOf(path, byPath[path], moving)...)
		}
		for _, g := range gaps {
			for _, text := range slices.Concat(g.forms...) {
				moving[text] = true
			}
		}
	}
	return gaps
}

// gapsOf aligns the readings of a page at the blocks that each has once and in
// the same order. A page that varies in most of its text teaches nothing.
func gapsOf(path string, texts [][]shingle.Block, moving map[string]bool) (gaps []gap) {
	places := make([]map[uint64]int, len(texts))
	for i, text := range texts {
		places[i] = uniquePlaces(text)
	}
	from, before, size, varying := make([]int, len(texts)), edge, 0, 0
	closeGap := func(at func(i int) int, after shingle.Block) {
		between := make([][]shingle.Block, len(texts))
		for i, text := range texts {
			between[i], from[i] = text[from[i]:at(i)], at(i)+1
		}
		if g, differs := newGap(path, before, after, between, moving); differs {
			gaps, varying = append(gaps, g), varying+len(strings.Join(g.forms[0], ""))
		}
		before = after
	}
	for _, b := range texts[0] {
		size += len(b.Text)
		ordered := !moving[b.Text]
		for i := range texts {
			place, found := places[i][b.Key]
			ordered = ordered && found && place >= from[i]
		}
		if ordered {
			closeGap(func(i int) int { return places[i][b.Key] }, b)
		}
	}
	closeGap(func(i int) int { return len(texts[i]) }, edge)
	if 4*varying > 3*size {
		return nil
	}
	return gaps
}

// uniquePlaces gives the place of each block that stands once, and -1 for the others.
func uniquePlaces(text []shingle.Block) map[uint64]int {
	places := make(map[uint64]int, len(text))
	for i, b := range text {
		if _, repeated := places[b.Key]; repeated {
			i = -1
		}
		places[b.Key] = i
	}
	return places
}

// newGap narrows what lies between two steady blocks to the part that differs.
func newGap(path string, before, after shingle.Block, between [][]shingle.Block, moving map[string]bool) (g gap, differs bool) {
	trim := func(end func([]shingle.Block) shingle.Block, rest func([]shingle.Block) []shingle.Block, landmark *shingle.Block) {
		for !slices.ContainsFunc(between, func(blocks []shingle.Block) bool {
			return len(blocks) == 0 || end(blocks).Key != end(between[0]).Key || moving[end(blocks).Text]
		}) {
			*landmark = end(between[0])
			for i := range between {
				between[i] = rest(between[i])
			}
		}
	}
	trim(func(b []shingle.Block) shingle.Block { return b[0] }, func(b []shingle.Block) []shingle.Block { return b[1:] }, &before)
	trim(func(b []shingle.Block) shingle.Block { return b[len(b)-1] }, func(b []shingle.Block) []shingle.Block { return b[:len(b)-1] }, &after)
	g = gap{path: path, before: before, after: after, forms: make([][]string, len(between))}
	for i, blocks := range between {
		differs = differs || !slices.EqualFunc(blocks, between[0], func(x, y shingle.Block) bool { return x.Key == y.Key })
		for _, b := range blocks {
			g.forms[i] = append(g.forms[i], b.Text)
		}
	}
	return g, differs
}

// restless tells whether the gap was different each time. A single change may be an edit.
func (g gap) restless() bool {
	return len(g.forms) > 2 && !slices.Equal(g.forms[1], g.forms[2])
}

// A box is a place that varies, on whichever pages have it.
type box struct {
	// A box of whole blocks lies between two others. Either is zero if it is
	// another on each page. It has from least to most blocks.
	before, after shingle.Block
	least, most   int
	// A box within a block lies between its prefix and its suffix.
	prefix, suffix string
	// seen is what it was seen to hold.
	seen []string
	// closed is set if all that is the site's own text, such as the titles of its pages.
	closed bool
}

func (b *box) inline() bool { return b.prefix+b.suffix != "" }

// findBoxes joins the gaps that have a landmark in common.
func findBoxes(gaps []gap) (boxes []*box) {
	join := func(key func(gap) string, build func([]gap) *box) {
		groups := map[string][]gap{}
		for _, g := range gaps {
			groups[key(g)] = append(groups[key(g)], g)
		}
		built := map[string]bool{}
		gaps = slices.DeleteFunc(gaps, func(g gap) bool {
			k := key(g)
			if _, tried := built[k]; !tried && k != "" {
				b := build(groups[k])
				if built[k] = b != nil; b != nil {
					boxes = append(boxes, b)
				}
			}
			return built[k]
		})
	}
	landmark := func(b shingle.Block) string { return cmp.Or(b.Text, "\n") }
	several := func(group []gap) *box {
		if group[0].path == group[len(group)-1].path {
			return nil
		}
		return blockBox(group)
	}
	join(func(g gap) string { return g.sharedWord(0) }, inlineBox)
	join(func(g gap) string { return g.sharedWord(-1) }, inlineBox)
	join(func(g gap) string { return g.before.Text }, several)
	join(func(g gap) string { return landmark(g.after) }, several)
	join(func(g gap) string { return landmark(g.before) }, several)
	for _, g := range gaps {
		if g.restless() {
			boxes = append(boxes, blockBox([]gap{g}))
		}
	}
	return boxes
}

// sharedWord returns the first word, or for -1 the last, if the gap is one block
// that always has it.
func (g gap) sharedWord(at int) (shared string) {
	blocks := slices.Concat(g.forms...)
	for _, form := range g.forms {
		if len(form) > 1 || len(blocks) < 2 {
			return ""
		}
	}
	for _, block := range blocks {
		words := strings.Fields(block)
		word := words[(len(words)+at)%len(words)]
		if shared != "" && word != shared || !strings.ContainsFunc(word, unicode.IsLetter) {
			return ""
		}
		shared = word
	}
	return shared
}

func inlineBox(group []gap) *box {
	var blocks [][]string
	for _, g := range group {
		for _, text := range slices.Concat(g.forms...) {
			blocks = append(blocks, strings.Fields(text))
		}
	}
	shortest := len(slices.MinFunc(blocks, func(x, y []string) int { return len(x) - len(y) }))
	agree := func(at func(words []string) string) bool {
		return !slices.ContainsFunc(blocks, func(words []string) bool { return at(words) != at(blocks[0]) })
	}
	head, tail := 0, 0
	for head < shortest && agree(func(words []string) string { return words[head] }) {
		head++
	}
	for head+tail < shortest && agree(func(words []string) string { return words[len(words)-1-tail] }) {
		tail++
	}
	// Chance may have given every reading the same first item, so a label ends the prefix.
	if label := slices.IndexFunc(blocks[0][:head], func(word string) bool { return strings.HasSuffix(word, ":") }); label >= 0 && label < 4 {
		head = label + 1
	}
	b := &box{prefix: strings.Join(blocks[0][:head], " "), suffix: strings.Join(blocks[0][len(blocks[0])-tail:], " ")}
	const telling = 16
	if group[0].path == group[len(group)-1].path && (len(b.prefix)+len(b.suffix) < telling || !group[0].restless()) {
		return nil
	}
	for _, words := range blocks {
		b.seen = append(b.seen, strings.Join(words[head:len(words)-tail], " "))
	}
	return b
}

func blockBox(group []gap) *box {
	b := &box{before: group[0].before, after: group[0].after, least: len(group[0].forms[0])}
	for _, g := range group {
		if g.before.Key != b.before.Key {
			b.before = shingle.Block{}
		}
		if g.after.Key != b.after.Key {
			b.after = shingle.Block{}
		}
		for _, form := range g.forms {
			b.least, b.most, b.seen = min(b.least, len(form)), max(b.most, len(form)), append(b.seen, form...)
		}
	}
	return b
}
