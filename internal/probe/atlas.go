package probe

import (
	"maps"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
)

// An atlas tells where the copy has the pages that were not read yet: by the rule of
// its paths, or by their places among the links of a pair.
type atlas struct {
	rule rule
	// placed holds the pages that a link seems to lead to, and claimed the same by path.
	placed  map[int32]place
	claimed map[string]int32
	// namesakes holds the links that are only named like a page, and falseNames counts those that were not it.
	namesakes  map[int32]string
	falseNames int
	// gaps holds, for each paired page, the stretches of links that could not be matched one to one.
	gaps map[int32][]gap
	// covered marks the pages that a paired one links to, and tries counts the vain requests for each.
	covered map[int32]bool
	tries   map[int32]int
}

type place struct {
	path string
	// by is the page among whose links it was counted off, or graph.None if it has kept its name.
	by int32
}

// A gap is what lies between two links that both pages of a pair have.
type gap struct {
	pages []int32
	paths []string
}

const (
	mostTries = 3
	// mostHops bounds the pages that are read on the way to one.
	mostHops = 6
)

func newAtlas() atlas {
	return atlas{
		rule:   rule{votes: map[shift]int{}, endings: map[string]string{}},
		placed: map[int32]place{}, claimed: map[string]int32{}, namesakes: map[int32]string{}, gaps: map[int32][]gap{}, covered: map[int32]bool{}, tries: map[int32]int{},
	}
}

func (a *atlas) place(v int32, path string, by int32) {
	a.unplace(v)
	if other, taken := a.claimed[path]; taken {
		a.unplace(other)
	}
	a.placed[v], a.claimed[path] = place{path, by}, v
}

func (a *atlas) unplace(v int32) {
	delete(a.claimed, a.placed[v].path)
	delete(a.placed, v)
}

// pair enters a new pair of pages.
func (g *guide) pair(v int32, p *page) {
	g.place(v, p.Page.Path, graph.None)
	for _, to := range g.Pages[v].Links {
		g.covered[to] = true
	}
	g.align(v)
}

// noteNames takes a link for the page that alone has its name, wherever it stands.
func (g *guide) noteNames(paths []string) {
	for i := 0; i < len(paths) && !g.rule.holds() && g.falseNames < mostTries+g.hits; i++ {
		if v, named := g.slugs()[slugOf(paths[i])]; named && v != graph.None {
			g.namesakes[v] = paths[i]
		}
	}
}

// missed notes that a page was not where it was sought. If another was, the links
// that named the place were counted off wrongly, and are matched anew.
func (g *guide) missed(at aim, nothing bool) {
	v, was := at.sought, g.placed[at.sought]
	if g.namesakes[v] == at.path && !nothing {
		if g.falseNames++; g.falseNames >= mostTries+g.hits {
			clear(g.namesakes)
		}
	}
	if g.tries[v]++; was.path != at.path && at.path == g.rule.pathFor(g.Pages[v].Path) && !g.rule.proven() {
		g.rule.misses++
		return
	}
	if nothing && at.sure {
		g.absent[g.Pages[v].Path] = true
	}
	if nothing || was.path == "" {
		return
	}
	if g.unplace(v); was.by != graph.None {
		g.unplaceAll(was.by)
	}
}

// unplaceAll forgets what was counted off among the links of a page.
func (a *atlas) unplaceAll(by int32) {
	for v, p := range a.placed {
		if p.by == by {
			a.unplace(v)
		}
	}
}

// pageLinks returns the links of v's counterpart p, less those that lead to no page in the original.
func (g *guide) pageLinks(v int32, p *page) []string {
	elsewhere := map[string]bool{}
	for _, path := range slices.Concat(g.Pages[v].Assets, g.Pages[v].Dangling) {
		elsewhere[path[len(parentOf(path)):]] = true
	}
	delete(elsewhere, "index.html")
	return slices.DeleteFunc(slices.Clone(p.Links), func(path string) bool {
		_, isPage := g.byPath[path]
		_, taken := g.claimed[path]
		return !isPage && !taken && (g.others[path] || elsewhere[path[len(parentOf(path)):]])
	})
}

// align matches the links of a pair. Those that are known, or have kept their names,
// cut both lists into gaps. A gap of one length on both sides is counted off.
func (g *guide) align(parent int32) {
	pages, paths := g.Pages[parent].Links, g.pageLinks(parent, g.found[parent])
	anchors := g.anchors(pages, paths)
	g.gaps[parent] = nil
	i, j := 0, 0
	for _, next := range append(rising(anchors), [2]int{len(pages), len(paths)}) {
		open := gap{
			slices.DeleteFunc(slices.Clone(pages[i:next[0]]), func(v int32) bool { return g.placed[v].path != "" }),
			slices.DeleteFunc(slices.Clone(paths[j:next[1]]), func(path string) bool { _, taken := g.claimed[path]; return taken }),
		}
		i, j = next[0]+1, next[1]+1
		if len(open.pages) != len(open.paths) || g.rule.holds() {
			g.gaps[parent] = append(g.gaps[parent], open)
			continue
		}
		for k, v := range open.pages {
			g.place(v, open.paths[k], parent)
		}
	}
}

// anchors returns the positions of the links that are known in both lists.
func (g *guide) anchors(pages []int32, paths []string) (anchors [][2]int) {
	position, bySlug, slugs := map[string]int{}, map[string]int{}, map[string]int{}
	for j, path := range paths {
		position[path], bySlug[slugOf(path)] = j, j
		slugs[slugOf(path)]++
	}
	for _, v := range pages {
		slugs[slugOf(g.Pages[v].Path)] += len(paths) + 1
	}
	for i, v := range pages {
		path := g.Pages[v].Path
		if was, placed := g.placed[v]; !placed || was.by != graph.None {
			j, named := position[g.rule.pathFor(path)]
			if !named && slugs[slugOf(path)] == len(paths)+2 {
				j, named = bySlug[slugOf(path)], true
			}
			if named && g.pages[paths[j]] == nil {
				g.place(v, paths[j], graph.None)
			}
		}
		if j, known := position[g.placed[v].path]; known {
			anchors = append(anchors, [2]int{i, j})
		}
	}
	return anchors
}

// rising returns the most anchors that keep their order in the second list too.
func rising(anchors [][2]int) [][2]int {
	var ends []int
	before := make([]int, len(anchors))
	for k, a := range anchors {
		at, _ := slices.BinarySearchFunc(ends, a[1], func(end, j int) int { return anchors[end][1] - j })
		if before[k] = -1; at > 0 {
			before[k] = ends[at-1]
		}
		if at == len(ends) {
			ends = append(ends, k)
		}
		ends[at] = k
	}
	kept := make([][2]int, len(ends))
	for n, k := len(ends)-1, 0; n >= 0; n, k = n-1, before[k] {
		if n == len(ends)-1 {
			k = ends[n]
		}
		kept[n] = anchors[k]
	}
	return kept
}

// gapOf returns the narrowest gap that a page lies in, and that the copy has links in.
func (g *guide) gapOf(v int32) (narrowest gap) {
	for _, parent := range g.graph.In(v) {
		for _, open := range g.gaps[parent] {
			if len(open.paths) > 0 && slices.Contains(open.pages, v) && (narrowest.pages == nil || open.doubt() < narrowest.doubt()) {
				narrowest = open
			}
		}
	}
	return narrowest
}

// doubt is among how many links a page of the gap may be.
func (p gap) doubt() int {
	return min(len(p.paths), 1+max(len(p.pages)-len(p.paths), len(p.paths)-len(p.pages)))
}

// neighbours returns the pages that a link in the place of v may lead to instead.
func (g *guide) neighbours(v int32) []int32 {
	if v == graph.None {
		return nil
	}
	if by := g.placed[v].by; g.placed[v].path != "" && by != graph.None {
		return slices.Clone(g.Pages[by].Links)
	}
	return slices.Clone(g.gapOf(v).pages)
}

// aimAt returns the next path to try for a page, if there is one.
func (g *guide) aimAt(v int32) (aim, bool) {
	fresh := func(path string) bool { return path != "" && !g.asked[path] }
	if g.found[v] != nil || g.tries[v] >= mostTries || g.failed[g.Pages[v].Path] {
		return aim{}, false
	}
	byRule := g.rule.pathFor(g.Pages[v].Path)
	if g.rule.holds() && fresh(byRule) {
		return aim{byRule, v, g.rule.proven()}, true
	}
	for _, parent := range g.graph.In(v) {
		if g.found[parent] != nil && g.placed[v].path == "" {
			g.align(parent)
		}
	}
	if at := g.placed[v]; at.path != "" {
		return aim{at.path, v, at.by == graph.None || !g.rule.holds()}, fresh(at.path)
	}
	if fresh(g.namesakes[v]) {
		return aim{g.namesakes[v], v, false}, true
	}
	open := g.gapOf(v)
	if paths := slices.DeleteFunc(slices.Clone(open.paths), func(path string) bool { return !fresh(path) }); len(paths) > 0 && (!g.rule.holds() || open.doubt() == 1) {
		return aim{paths[(2*slices.Index(open.pages, v)+1)*len(paths)/(2*len(open.pages))], v, false}, true
	}
	return aim{byRule, v, false}, g.rule.worthTrying() && fresh(byRule)
}

// An arrival is how the way to a page ended.
type arrival int

const (
	answered arrival = iota // it was read, or is known to be absent or to fail
	unlinked                // the links that lead to it in the original do not in the copy
	tooFar
	cutShort // the requests ran out
)

// reach reads a page of the original in the copy, and those on the way to it.
func (g *guide) reach(v int32) arrival {
	for range mostHops + mostTries {
		at, known := g.aimAt(v)
		path := g.Pages[v].Path
		if !known && (g.found[v] != nil || g.absent[path] || g.failed[path]) {
			return answered
		}
		if !known {
			var end arrival
			if at, end = g.towards(v); end != answered {
				return end
			}
		}
		if g.left() <= 0 {
			return cutShort
		}
		g.visit(at)
	}
	if g.found[v] != nil {
		return answered
	}
	return tooFar
}

// towards returns the first step on a shortest way to a page: of several, the page that
// shows the most others.
func (g *guide) towards(v int32) (aim, arrival) {
	const widest = 20_000
	if g.tries[v] >= mostTries || g.rule.holds() && g.tries[v] > 0 {
		return aim{}, unlinked
	}
	seen, level := map[int32]bool{v: true}, []int32{v}
	for hops := 1; len(level) > 0; hops++ {
		var above []int32
		for _, w := range level {
			for _, from := range g.graph.In(w) {
				if !seen[from] && g.found[from] == nil && g.tries[from] < mostTries && !g.absent[g.Pages[from].Path] {
					seen[from], above = true, append(above, from)
				}
			}
		}
		if at, known := g.mostTelling(above); known && hops <= mostHops {
			return at, answered
		} else if known || len(seen) > widest && hops > mostHops {
			return aim{}, tooFar
		}
		level = above
	}
	if len(g.graph.In(v)) == 0 {
		return aim{}, tooFar // only a sitemap names it
	}
	return aim{}, unlinked
}

// mostTelling returns the aim at that one of the pages which links to the most that no
// pair does yet, and after that has the highest degree.
func (g *guide) mostTelling(pages []int32) (aim, bool) {
	worth := map[int32]int{}
	for _, v := range pages {
		if g.found[v] == nil && (g.covered[v] || g.namesakes[v] != "" || g.rule.holds() || g.rule.worthTrying()) {
			worth[v] = g.graph.Degree(v)
			for _, to := range g.Pages[v].Links {
				if !g.covered[to] && !g.rule.holds() {
					worth[v] += 4
				}
			}
		}
	}
	pages = slices.Sorted(maps.Keys(worth))
	// A link that was seen is a safer start than a guess.
	rank := func(v int32) int {
		switch {
		case g.placed[v].path != "" || g.rule.holds():
			return 1<<30 + worth[v]
		case g.namesakes[v] != "":
			return 1<<29 + worth[v]
		}
		return worth[v]
	}
	slices.SortStableFunc(pages, func(x, y int32) int { return rank(y) - rank(x) })
	for _, v := range pages[:min(len(pages), skeletonSize)] {
		if at, known := g.aimAt(v); known {
			return at, true
		}
	}
	return aim{}, false
}
