package probe

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/graph"
)

// A tree is what the copy's listings have shown.
type tree struct {
	shift
	// listings holds the entries of each folder that was listed.
	listings map[string]map[string]bool
	// onward holds the folders and pages that they name, in the order found.
	onward []string
	// matched counts the listings that are those of the original.
	matched int
}

// clearFolders listings show that the copy has the original's tree.
const clearFolders = 3

// list enters a listing. Until the tree is clear, it may show where that lies.
func (g *guide) list(s crawler.Sight) {
	t := &g.tree
	if g.asked[s.Folder] = true; t.listings[s.Folder] != nil {
		return
	}
	entries := map[string]bool{}
	for _, path := range s.Links {
		entries[strings.TrimPrefix(path, s.Folder)] = true
	}
	for _, f := range s.Files {
		// A bucket names all that lies below.
		name, _, below := strings.Cut(strings.TrimPrefix(f.Text, s.Folder), "/")
		if below {
			name += "/"
		}
		entries[name] = true
	}
	t.listings[s.Folder], t.onward = entries, append(t.onward, s.Links...)
	if home, inside := t.back().apply(s.Folder); inside && g.folders[home].resembles(entries) {
		t.matched++
	} else if t.matched < clearFolders {
		if home, known := g.homeOf(entries); known {
			t.shift, t.matched = shiftBetween(home, s.Folder), 1
		}
	}
}

// resembles tells whether a third of the shorter of two listings is in the other. f may be nil.
func (f *folder) resembles(entries map[string]bool) bool {
	shared := 0
	for i := 0; f != nil && i < len(f.entries); i++ {
		if entries[f.entries[i]] {
			shared++
		}
	}
	return shared > 0 && 3*shared >= min(len(entries), len(f.entries))
}

// homeOf returns the original's folder that has the most of the entries.
func (g *guide) homeOf(entries map[string]bool) (string, bool) {
	votes := map[string]int{}
	for name := range entries {
		for _, home := range g.homes()[name] {
			votes[home]++
		}
	}
	if len(votes) == 0 {
		return "", false
	}
	home := slices.MinFunc(slices.Collect(maps.Keys(votes)), func(x, y string) int { return cmp.Or(votes[y]-votes[x], len(x)-len(y), strings.Compare(x, y)) })
	return home, g.folders[home].resembles(entries)
}

// walkTree asks for the original's largest folders and, where that does not pay, for the
// copy's own. It reports whether the copy may have the tree.
func (g *guide) walkTree() bool {
	if len(g.folders) == 0 {
		return false
	}
	t, hubs := &g.tree, g.largestFolders()
	patience := max(glanceMisses, g.plan.Requests/3)
	if g.plan.Glance {
		patience = 2 * glanceMisses
	}
	for credit, misses := 2, 0; t.matched < clearFolders && misses < patience && g.left() > 0; {
		path, known := "", false
		for i := 0; credit > 0 && !known && i < len(hubs); i++ {
			path, known = t.apply(hubs[i])
			known = known && !g.asked[path] && !t.lacks(path)
		}
		if !known {
			if path, known = g.nextFolder(); !known {
				break
			}
		}
		before, was := t.matched, t.shift
		if g.visit(aim{path: path, sought: graph.None}); t.matched > before || t.shift != was {
			credit = 2
		} else {
			credit, misses = credit-1, misses+1
		}
	}
	// Without listings, only its files can tell.
	return t.matched > 0 || len(t.listings) == 0 && len(g.Pages) == 0
}

// nextFolder returns an unread one of the copy's, if it can one that is named as in the original.
func (g *guide) nextFolder() (string, bool) {
	folders := slices.DeleteFunc(g.unread(), func(path string) bool { return !strings.HasSuffix(path, "/") })
	if len(folders) == 0 {
		return "", false
	}
	return folders[max(0, slices.IndexFunc(folders, func(path string) bool { return len(g.homes()[path[len(parentOf(path)):]]) > 0 }))], true
}

// lacks tells whether a listing has shown that the copy has nothing at a path.
func (t *tree) lacks(path string) bool {
	for ; path != ""; path = parentOf(path) {
		if entries := t.listings[parentOf(path)]; entries != nil {
			return !entries[path[len(parentOf(path)):]]
		}
	}
	return false
}

// reachFolder has one of the original's folders listed. If the copy lacks it, the
// listing above it shows how much is missing.
func (g *guide) reachFolder(original string) arrival {
	path, inside := g.tree.apply(original)
	if !inside {
		return unlinked
	}
	for at := path; g.tree.listings[path] == nil && !g.tree.lacks(path); at = parentOf(at) {
		if g.left() <= 0 && !g.asked[at] {
			return cutShort
		}
		sight := g.session.Visit(at)
		if sight.Unasked {
			return cutShort
		}
		if g.asked[at] = true; sight.Listed {
			g.list(sight)
		} else if !sight.Missing && sight.Page == nil {
			g.failed[original] = true
		}
		if !sight.Missing || at == "" {
			break
		}
	}
	return answered
}
