package report

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/matcher"
)

// mostRungs is as many pairs as the eye can follow arcs between.
const mostRungs = 24

// A picture sets the two skeletons side by side like a ladder. Each rung is a
// hub page and its counterpart, and each side's links are arcs on its outside,
// so that a faithful copy is a mirror image.
type picture struct {
	Rungs []rung
	Arcs  [2][]arc
	// Hidden counts the rungs left out.
	Hidden int
}

type rung struct {
	// Row is the position in the page table.
	Row     int
	Status  matcher.Status
	Caption string
	Paired  bool
	Ends    [2]rungEnd
}

// A rungEnd is a page, or has no path if that site has none on the rung.
type rungEnd struct {
	Path, Title string
	// Label is the title without what all titles of the site have in common.
	Label string
	// Degree is 0 unless the page is in its own site's skeleton.
	Degree int
	Hub    bool
}

// An arc stands for the links, either way, between the pages of two rungs.
type arc struct {
	From, To int
	// Own is set if the other site has both pages and lacks a link that this one has.
	Own bool
}

// Path draws the arc in a box that is 100 wide and one high for each rung,
// from its left edge. Wider spans reach further out.
func (a arc) Path(rungs int) string {
	span := float64(a.To - a.From)
	return fmt.Sprintf("M0 %d.5A%.1f %g 0 0 1 0 %d.5", a.From, 97*math.Pow(span/float64(max(rungs-1, 8)), 0.8), span/2, a.To)
}

func drawSkeletons(r *Record, rows []row, sites [2]siteIndex) picture {
	hubs := [2][]matcher.Hub{r.Hubs.A, r.Hubs.B}
	rungs := hubRungs(rows, hubs, sites)
	p := picture{Rungs: rungs[:min(len(rungs), mostRungs)], Hidden: max(len(rungs)-mostRungs, 0)}
	links := [2]map[[2]int]bool{p.links(0, hubs[0], sites[0]), p.links(1, hubs[1], sites[1])}
	for side := range links {
		p.label(side)
		// Without a snapshot, only the links among hubs are known.
		known := func(i int) bool {
			return p.Rungs[i].Paired && (sites[1-side].pages != nil || p.Rungs[i].Ends[1-side].Hub)
		}
		for from := range p.Rungs {
			for to := from + 1; to < len(p.Rungs); to++ {
				down, up := [2]int{from, to}, [2]int{to, from}
				if here, there := links[side], links[1-side]; here[down] || here[up] {
					own := known(from) && known(to) && (here[down] && !there[down] || here[up] && !there[up])
					p.Arcs[side] = append(p.Arcs[side], arc{from, to, own})
				}
			}
		}
	}
	return p
}

// hubRungs returns the rows that hold a hub of either site, the most linked first.
func hubRungs(rows []row, hubs [2][]matcher.Hub, sites [2]siteIndex) []rung {
	// Rank, and not degree, so that a small site is not crowded out by a large one.
	ranks, byPath := [2]map[string]int{{}, {}}, [2]map[string]matcher.Hub{{}, {}}
	for side := range hubs {
		for i, hub := range slices.SortedStableFunc(slices.Values(hubs[side]), func(x, y matcher.Hub) int { return y.Degree - x.Degree }) {
			ranks[side][hub.Path], byPath[side][hub.Path] = i, hub
		}
	}
	var rungs []rung
	for i, p := range rows {
		g := rung{Row: i, Status: p.Status, Caption: caption(p), Paired: p.paired()}
		for side, path := range []string{p.A, p.B} {
			hub, isHub := byPath[side][path]
			g.Ends[side] = rungEnd{Path: path, Title: cmp.Or(hub.Title, sites[side].title(path)), Degree: hub.Degree, Hub: isHub}
		}
		if g.Ends[0].Hub || g.Ends[1].Hub {
			rungs = append(rungs, g)
		}
	}
	rank := func(g rung) int {
		best := math.MaxInt
		for side, end := range g.Ends {
			if end.Hub {
				best = min(best, 2*ranks[side][end.Path]+side)
			}
		}
		return best
	}
	slices.SortFunc(rungs, func(x, y rung) int { return rank(x) - rank(y) })
	return rungs
}

func caption(p row) string {
	switch {
	case p.Status != matcher.Changed:
		return string(p.Status)
	case p.Similarity == 1 && len(p.NewHosts) > 0:
		return "new host"
	}
	return phrase.Percent(p.Similarity)
}

// links returns the pairs of rungs whose pages on one side are linked.
func (p picture) links(side int, hubs []matcher.Hub, site siteIndex) map[[2]int]bool {
	rungOf := map[string]int{}
	for i, g := range p.Rungs {
		if path := g.Ends[side].Path; path != "" {
			rungOf[path] = i
		}
	}
	links := map[[2]int]bool{}
	add := func(from, to string) {
		i, okFrom := rungOf[from]
		if j, okTo := rungOf[to]; okFrom && okTo {
			links[[2]int{i, j}] = true
		}
	}
	for _, hub := range hubs {
		for _, target := range hub.Links {
			add(hub.Path, hubs[target].Path)
		}
	}
	for path := range rungOf {
		if i, ok := site.byPath[path]; ok {
			for _, target := range site.pages[i].Links {
				add(path, site.pages[target].Path)
			}
		}
	}
	return links
}

// label names each page by its title, less the longest start or end, such as
// " — Example Docs", that most titles share. Where titles do not tell pages
// apart, it takes the path.
func (p picture) label(side int) {
	affixes, titles, pages := map[string]int{}, map[string]int{}, 0
	for _, g := range p.Rungs {
		if end := g.Ends[side]; end.Path != "" {
			for affix := range cuts(end.Title) {
				affixes[affix]++
			}
			titles[end.Title]++
			pages++
		}
	}
	for i := range p.Rungs {
		end := &p.Rungs[i].Ends[side]
		end.Label = end.Title
		for affix, rest := range cuts(end.Title) {
			if affixes[affix] > max(pages/2, 1) && len(rest) < len(end.Label) {
				end.Label = rest
			}
		}
		if titles[end.Title] > 1 {
			end.Label = end.Path
		}
	}
}

// cuts yields the parts of a title that could be the site's name, each with what is left.
func cuts(title string) iter.Seq2[string, string] {
	return func(yield func(affix, rest string) bool) {
		for _, separator := range []string{" — ", " – ", " - ", " | ", " · ", ": ", " ("} {
			if at := strings.LastIndex(title, separator); at > 0 && !yield(title[at:], title[:at]) {
				return
			}
			if before, after, found := strings.Cut(title, separator); found && !yield(before+separator, after) {
				return
			}
		}
	}
}
