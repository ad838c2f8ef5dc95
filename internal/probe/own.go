package probe

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// ownLinks counts the requests for links that the original has no place for, and
// those of them that gave a page or a folder that it lacks.
type ownLinks struct {
	tried, fruitful int
	// settled is how much had been read when there was last none.
	settled int
}

// promising allows for a few that are only other addresses of known pages.
func (o ownLinks) promising() bool { return o.tried < 3+2*o.fruitful }

// unexplained returns the unread paths of the copy that answer to nothing in the original.
func (g *guide) unexplained() []string {
	explained := map[string]bool{}
	for _, gaps := range g.gaps {
		for _, open := range gaps {
			for i := 0; !g.rule.holds() && len(open.paths) <= len(open.pages) && i < len(open.paths); i++ {
				explained[open.paths[i]] = true
			}
		}
	}
	// A site that has views has them without end, under any name.
	hasViews := slices.ContainsFunc(g.LeftOut, func(path string) bool { return strings.Contains(path, "?") })
	known := func(path string) bool {
		_, isPage := g.byPath[path]
		return isPage || g.others[path]
	}
	return slices.DeleteFunc(g.unread(), func(path string) bool {
		if home, inside := g.tree.back().apply(path); strings.HasSuffix(path, "/") {
			return inside && (g.folders[home] != nil || g.hasFolder(home))
		}
		_, taken := g.claimed[path]
		return taken || explained[path] || known(path) || slices.ContainsFunc(g.rule.origins(path), known) || hasViews && strings.Contains(path, "?")
	})
}

// hasFolder tells the original's folders that hold no files.
func (o *Original) hasFolder(path string) bool {
	if o.Inventory == nil {
		return false
	}
	_, found := slices.BinarySearchFunc(o.Inventory.Folders, path, func(f snapshot.Folder, path string) int { return strings.Compare(f.Path, path) })
	return found
}

// visitOwn reads one of those at random, and reports whether there was any.
func (g *guide) visitOwn() bool {
	// Nothing new can have been linked since there was none.
	if g.own.settled == len(g.read)+len(g.tree.listings) {
		return false
	}
	paths := g.unexplained()
	if len(paths) == 0 {
		g.own.settled = len(g.read) + len(g.tree.listings)
		return false
	}
	lots := make(map[string]uint64, len(paths))
	for _, path := range paths {
		lots[path] = lot(g.plan.Seed, path)
	}
	path := slices.MinFunc(paths, func(x, y string) int { return cmp.Compare(lots[x], lots[y]) })
	g.own.tried++
	if p := g.visit(aim{path: path, sought: graph.None}); p != nil && p.counterpart == graph.None || g.tree.listings[path] != nil {
		g.own.fruitful++
	}
	return true
}

// beyond estimates how many unread pages and folders are the copy's own. Where its own
// pages seldom link to the same one twice, many more lie behind them (Chao's estimator).
func (g *guide) beyond() int {
	const mostBehind = 3
	if g.own.fruitful == 0 {
		return 0
	}
	paths, linkers, times := g.unexplained(), map[string]int{}, map[int]int{}
	for _, p := range g.read {
		for i := 0; p.counterpart == graph.None && i < len(p.Links); i++ {
			linkers[p.Links[i]]++
		}
	}
	for _, path := range paths {
		times[linkers[path]]++
	}
	behind := min(times[1]*(times[1]-1)/(2*times[2]+2), mostBehind*times[1])
	return (len(paths) + behind) * g.own.fruitful / g.own.tried
}

// moves returns where the pages that are not in their places may be: at unread links of their names.
func (g *guide) moves() (aims []aim) {
	missing := map[string]int32{}
	for _, path := range slices.Sorted(maps.Keys(g.absent)) {
		if v := g.byPath[path]; g.found[v] == nil {
			missing[slugOf(path)] = v
		}
	}
	if len(missing) == 0 {
		return nil
	}
	isPage := func(path string) bool { _, is := g.byPath[path]; return is }
	for _, path := range g.unread() {
		v, named := missing[slugOf(path)]
		if owner, taken := g.claimed[path]; named && g.tries[v] < mostTries && (!taken || owner == v) && !slices.ContainsFunc(g.rule.origins(path), isPage) {
			aims = append(aims, aim{path, v, false})
		}
	}
	return aims
}

// followMove asks for one of those, and reports whether there was any.
func (g *guide) followMove() bool {
	aims := g.moves()
	if len(aims) > 0 {
		g.visit(aims[0])
	}
	return len(aims) > 0
}
