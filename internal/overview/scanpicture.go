package overview

import (
	"fmt"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/record"
)

// The measures of a cluster's picture, in pixels.
const (
	letterWidth = 7.6
	memberStep  = 22
	boxPadding  = 8
	boxGap      = 10
	// tieWidth is the room between a box and its children, for a curve and its label.
	tieWidth, tagWidth = 136, 76
)

// A picture shows at most so much; the table of pairs has the rest.
const (
	longestLabel = 40
	boxMembers   = 8
	boxChildren  = 12
	treeDepth    = 4
)

// A clusterPicture is a tree of boxes that grows to the right.
type clusterPicture struct {
	Number, Sites int
	Width, Height int
	Boxes         []siteBox
	Ties          []boxTie
}

// A siteBox holds sites that mirror each other, or counts some that are not drawn.
type siteBox struct {
	X, Y, Width, Height int
	Class               string
	Lines               []boxLine
}

// A boxLine is placed within its box. End is where its figure ends.
type boxLine struct {
	Y, End               int
	Label, Source, Pages string
}

// A boxTie is the curve to a box, with the verdict on it at X and Y.
type boxTie struct {
	Path string
	X, Y int
	Pair *record.ScanPair
}

type clusterPainter struct {
	clusterPicture
	sites map[string]record.ScanSite
	label func(source string) string
	// widths gives the boxes of each depth one width, so that they stand in columns.
	widths [treeDepth + 1]int
}

func drawCluster(tree *branch, sites map[string]record.ScanSite, label func(string) string) clusterPicture {
	p := clusterPainter{sites: sites, label: func(source string) string { return phrase.Shorten(label(source), longestLabel) }}
	p.Sites = len(tree.appendMembers(nil))
	p.measure(tree, 0)
	_, bottom := p.place(tree, 0, 1)
	p.Height = bottom + 1
	return p.clusterPicture
}

func (p *clusterPainter) measure(b *branch, depth int) {
	letters := len("and 100 more")
	for _, m := range b.members[:min(len(b.members), boxMembers)] {
		letters = max(letters, phrase.Width(p.label(m.source))+1+len(pagesOf(p.sites[m.source])))
	}
	p.widths[depth] = max(p.widths[depth], int(float64(letters)*letterWidth)+3*boxPadding)
	for _, child := range b.children[:min(len(b.children), boxChildren)] {
		if depth < treeDepth {
			p.measure(child, depth+1)
		}
	}
}

// place draws a tree from top down, and returns the middle of its first box and its lower edge.
func (p *clusterPainter) place(b *branch, depth, top int) (middle, bottom int) {
	box := p.box(b, depth)
	drawn := min(len(b.children), boxChildren)
	if depth+1 == treeDepth {
		drawn = 0
	}
	// Children that need less height than their parent are centred beside it.
	spare := box.Height + boxGap
	for _, child := range b.children[:drawn] {
		spare -= p.box(child, depth+1).Height + boxGap
	}
	next := top + max(spare, 0)/2
	var ends []int
	for _, child := range b.children[:drawn] {
		end, below := p.place(child, depth+1, next)
		ends, next = append(ends, end), below+boxGap
	}
	if rest := (&branch{children: b.children[drawn:]}).appendMembers(nil); len(rest) > 0 {
		more := p.emptyBox(depth+1, "rest")
		more.add(boxLine{Label: "and " + phrase.Number(len(rest)) + " more"})
		more.Y = next
		p.Boxes, p.Width = append(p.Boxes, more), max(p.Width, more.X+more.Width+1)
		ends, next = append(ends, next+more.Height/2), next+more.Height+boxGap
	}
	if box.Y = top; len(ends) > 0 {
		box.Y = max(top, (ends[0]+ends[len(ends)-1]-box.Height)/2)
	}
	middle = box.Y + box.Height/2
	for i, end := range ends {
		x := box.X + box.Width
		const bend = tieWidth - tagWidth - 12
		tie := boxTie{Path: fmt.Sprintf("M%d %dc%d 0 %[3]d %d %d %[4]dH%[6]d", x, middle, bend/2, end-middle, bend, x+tieWidth), X: x + bend + 2 + tagWidth/2, Y: end}
		if i < drawn {
			tie.Pair = b.children[i].members[0].pair
		}
		p.Ties = append(p.Ties, tie)
	}
	p.Boxes, p.Width = append(p.Boxes, box), max(p.Width, box.X+box.Width+1)
	return middle, max(next-boxGap, box.Y+box.Height)
}

func (p *clusterPainter) emptyBox(depth int, class string) siteBox {
	box := siteBox{X: 1, Width: p.widths[depth], Height: boxPadding + 2, Class: class}
	for _, width := range p.widths[:depth] {
		box.X += width + tieWidth
	}
	return box
}

func (p *clusterPainter) box(b *branch, depth int) siteBox {
	box := p.emptyBox(depth, "lone")
	if len(b.members) > 1 {
		box.Class = "mirror"
		box.add(boxLine{Label: phrase.Count(len(b.members), "mirror")})
	}
	for _, m := range b.members[:min(len(b.members), boxMembers)] {
		box.add(boxLine{Label: p.label(m.source), Source: m.source, Pages: pagesOf(p.sites[m.source])})
	}
	if rest := len(b.members) - boxMembers; rest > 0 {
		box.add(boxLine{Label: "and " + phrase.Number(rest) + " more"})
	}
	return box
}

func (b *siteBox) add(line boxLine) {
	line.Y, line.End = b.Height+memberStep/2, b.Width-boxPadding-2
	b.Lines, b.Height = append(b.Lines, line), b.Height+memberStep
}

// commonFolder returns the start, up to a slash, that all sources have and that
// would only crowd out what tells them apart.
func commonFolder(sites []record.ScanSite) string {
	if len(sites) < 2 {
		return ""
	}
	common := sites[0].Source
	for _, site := range sites {
		name := strings.TrimRight(site.Source, `/\`)
		for !strings.HasPrefix(name, common) || len(common) == len(name) && common != "" {
			common = common[:len(common)-1]
		}
	}
	if common = common[:strings.LastIndexAny(common, `/\`)+1]; strings.HasSuffix(common, "://") {
		return ""
	}
	return common
}
