package sketch

import (
	"path"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/zeebo/xxh3"

	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/shingle"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A kind is one sort of evidence. Markup, marks and links survive a translation.
type kind int

const (
	text kind = iota
	markup
	marks
	links
	paragraphs
	kinds
)

const (
	// A page gives from leastDepth to mostDepth hashes of a kind: as many as it
	// takes for the site to give about siteBudget.
	leastDepth, mostDepth, siteBudget = 3, 24, 96
	// stockSample pages are enough to tell what comes with a site's theme.
	stockSample = 500
	// hashBits leaves room for a site's number beside a hash in one word.
	hashBits = 40
)

// A Sketch stands in for a snapshot while candidates are chosen.
type Sketch struct {
	// Root, Forward and Complete are those of the snapshot.
	Root, Forward string
	Complete      bool
	Pages         int
	// Bytes is about the memory that the snapshot takes.
	Bytes int
	// Placeholder is set if every page is one, or a wall stands before all.
	Placeholder snapshot.Placeholder
	Warnings    []snapshot.Warning

	// depth is how many hashes of a kind a page gave at most.
	depth int
	// hashes are ascending and distinct.
	hashes [kinds][]uint64
}

// New sketches a site.
func New(snap *snapshot.Snapshot) *Sketch {
	s := &Sketch{Root: snap.Root, Forward: snap.Forward, Complete: snap.Complete, Pages: len(snap.Pages)}
	var pages []*snapshot.Page
	for i := range snap.Pages {
		p := &snap.Pages[i]
		s.Bytes += 256 + len(p.Text) + len(p.Outline) + len(p.Revisit) + 4*(len(p.Links)+len(p.Marks))
		if p.Placeholder == "" {
			pages = append(pages, p)
		}
	}
	if s.Pages > 0 && (len(pages) == 0 || snap.Front() == snapshot.Wall) {
		s.Placeholder, pages = snap.Pages[0].Placeholder, nil
	}
	s.Warnings = append(s.Warnings, snap.Warnings()...)
	s.depth = min(max(siteBudget/max(len(pages), 1), leastDepth), mostDepth)
	s.hashes[text] = textHashes(pages, s.depth)
	s.hashes[markup] = shapeHashes(pages, s.depth, func(p *snapshot.Page) shingle.Set { return shingle.Markup(p.Outline) })
	s.hashes[marks] = shapeHashes(pages, s.depth, markSet)
	s.hashes[links] = scarce(collect(pages, func(p *snapshot.Page) []uint64 { return neighbourhood(snap, p) }))
	s.hashes[paragraphs] = paragraphHashes(pages)
	if v := snap.Inventory; v != nil {
		s.Bytes += 128 * (len(v.Resources) + len(v.Effects))
		if names := fileHashes(v.Resources); len(names) > 0 {
			s.hashes[text] = shingle.NewSet(append(s.hashes[text], names...))
		}
	}
	return s
}

// fileHashes takes the names of a tree's files for its text: all of a small tree,
// and of a large one those that any part of it would give too.
func fileHashes(files []snapshot.Resource) (hashes []uint64) {
	for i := range files {
		if f := &files[i]; f.Listed && !f.Used && (f.Kind == snapshot.KindDownload || f.Kind == snapshot.KindImage) {
			hashes = append(hashes, xxh3.HashString(path.Base(f.Path))>>(64-hashBits))
		}
	}
	const few, oneIn = 256, 16
	hashes = shingle.NewSet(hashes)
	return hashes[:max(min(len(hashes), few), len(hashes)/oneIn)]
}

// collect returns the hashes of all pages in ascending order. They are hashed
// again, because minima crowd near zero.
func collect(pages []*snapshot.Page, of func(*snapshot.Page) []uint64) []uint64 {
	each := make([][]uint64, len(pages))
	parallel.For(len(pages), func(i int) { each[i] = slices.Clone(of(pages[i])) })
	all := slices.Concat(each...)
	for i, h := range all {
		all[i] = join(h, 0) >> (64 - hashBits)
	}
	slices.Sort(all)
	return all
}

// textHashes takes the smallest shingles of each page's own text. Two pages
// share about as many of them as they share of their text.
func textHashes(pages []*snapshot.Page, depth int) []uint64 {
	texts := make([]string, len(pages))
	for i, p := range pages {
		texts[i] = p.Text
	}
	smallest := func(words func(string) shingle.Set) []uint64 {
		return slices.Compact(collect(pages, func(p *snapshot.Page) []uint64 {
			set := words(p.Text)
			return set[:min(len(set), depth)]
		}))
	}
	if own := smallest(shingle.NewTemplate(texts).Words); len(own) > 0 {
		return own
	}
	// A site that is all template still has copies.
	return smallest(shingle.Words)
}

// paragraphHashes takes a few long paragraphs from each page, known by their first
// letters. Unlike the text's hashes it counts those that the site's listings repeat.
func paragraphHashes(pages []*snapshot.Page) []uint64 {
	const long, letters = 160, 48
	each := make([]shingle.Set, len(pages))
	parallel.For(len(pages), func(i int) {
		var hashes []uint64
		for line := range strings.Lines(pages[i].Text) {
			if len(line) < long {
				continue
			}
			opening := make([]byte, 0, 2*letters)
			for _, r := range line {
				if unicode.IsLetter(r) && len(opening) < letters {
					opening = utf8.AppendRune(opening, r)
				} else if len(opening) >= letters {
					hashes = append(hashes, xxh3.Hash(opening))
					break
				}
			}
		}
		each[i] = shingle.NewSet(hashes)
	})
	standsOn := map[uint64]int{}
	for _, set := range each {
		for _, h := range set {
			standsOn[h]++
		}
	}
	var all []uint64
	for _, set := range each {
		set = slices.DeleteFunc(set, func(h uint64) bool { return 2*standsOn[h] > len(pages) })
		for _, h := range set[:min(len(set), leastDepth)] {
			all = append(all, join(h, 0)>>(64-hashBits))
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// shapeHashes hashes what is left of each page's set without the site's stock.
// Sites from one generator have many single members in common, so each hash
// joins two minima, which pages of similarity J share with probability J².
func shapeHashes(pages []*snapshot.Page, depth int, setOf func(*snapshot.Page) shingle.Set) []uint64 {
	sample := shingle.Sample(pages, stockSample)
	sets := make([]shingle.Set, len(sample))
	parallel.For(len(sample), func(i int) { sets[i] = setOf(sample[i]) })
	stock := shingle.NewFilter(shingle.Stock(sets))
	return scarce(collect(pages, func(p *snapshot.Page) []uint64 {
		set := stock.Drop(setOf(p))
		var hashes []uint64
		for ; len(set) >= 2 && len(hashes) < depth; set = set[1:] {
			hashes = append(hashes, join(set[0], set[1]))
		}
		return hashes
	}))
}

func markSet(p *snapshot.Page) shingle.Set {
	values := make([]uint64, len(p.Marks))
	for i, mark := range p.Marks {
		values[i] = uint64(mark)
	}
	return shingle.NewSet(values)
}

// neighbourhood hashes how many links each page has that p links to, which is
// all that is left to go by if pages have the same markup and other words.
func neighbourhood(snap *snapshot.Snapshot, p *snapshot.Page) []uint64 {
	const tellingLinks = 3
	if len(p.Links) < tellingLinks {
		return nil
	}
	var h uint64
	for _, target := range p.Links {
		h = join(h, uint64(len(snap.Pages[target].Links)))
	}
	return []uint64{h}
}

// scarce keeps the sorted hashes that one or two pages gave. The shape that more
// pages of a site have is likely to be its generator's.
func scarce(hashes []uint64) []uint64 {
	var kept []uint64
	for i, h := range hashes {
		if (i == 0 || hashes[i-1] != h) && (i+2 >= len(hashes) || hashes[i+2] != h) {
			kept = append(kept, h)
		}
	}
	return slices.Clone(kept)
}

func join(a, b uint64) uint64 {
	var bytes [16]byte
	for i := range 8 {
		bytes[i], bytes[8+i] = byte(a>>(8*i)), byte(b>>(8*i))
	}
	return xxh3.Hash(bytes[:])
}
