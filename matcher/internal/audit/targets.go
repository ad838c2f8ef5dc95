package audit

import (
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/codetext"
	"github.com/mirrorscope/mirrorscope/matcher/internal/address"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// sameItem tells whether an item of A and one of B are plainly the same, or lead to one thing.
func (x *audit) sameItem(a, b item) bool { return a.key == b.key || x.sameTarget(a, b) }

// sameTarget tells whether an item of A and one of B lead to one thing under two
// names. If it is a file that both have, its content is compared later.
func (x *audit) sameTarget(a, b item) bool {
	switch {
	case a.Form == snapshot.Inline || b.Form == snapshot.Inline:
		// What a style loads is an item of its own.
		return a.Form == b.Form && a.Kind == snapshot.KindStyle && withoutStyleAddresses(a.key) == withoutStyleAddresses(b.key)
	case a.path == "" || b.path == "":
		return x.pointsBack(a, b) || x.pointsBack(b, a) || a.writtenOutAs(b) || b.writtenOutAs(a)
	case x.steadyForm(codetext.WithoutBuster(asServed(a.path))) == x.steadyForm(codetext.WithoutBuster(asServed(b.path))):
		return true
	case (a.unread || b.unread) && (a.unread || a.toPage) && (b.unread || b.toPage) && (!x.KeepsPaths || address.Stem(a.path) == address.Stem(b.path)):
		return true // nothing shows that they do not
	case a.toPage && b.toPage:
		return x.twins(a.path, b.path)
	case a.toPage || b.toPage:
		return false
	}
	return x.sameFile(a, b)
}

// sameFile is sameTarget for two paths at which there are no pages.
func (x *audit) sameFile(a, b item) bool {
	switch {
	case x.aboveRoots(a, b), a.savedErrorIn(b), b.savedErrorIn(a):
		return true
	case a.Kind == snapshot.KindScript && parametersOf(a.path) != parametersOf(b.path) && sameName(a.path, b.path): // a script can read its own address
		return false
	}
	return a.file != nil && b.file != nil && x.renamed(a.file, b.file)
}

// writtenOutAs tells whether the other item is this one with the scheme that a browser gives it, as a saving tool writes it.
func (it *item) writtenOutAs(other item) bool {
	return it.OverHTTP && strings.Replace(it.key, "https:", "http:", 1) == other.key
}

// savedErrorIn tells whether both lead nowhere, and the other has the name under which HTTrack saves the error page.
func (it *item) savedErrorIn(other item) bool {
	file, _, _ := strings.Cut(it.path, "?")
	saved, _, _ := strings.Cut(other.path, "?")
	return it.broken && other.broken && strings.HasSuffix(saved, ".html") && strings.HasPrefix(saved, strings.TrimSuffix(file, path.Ext(file)))
}

// aboveRoots tells whether two paths are one address on the sites' hosts, which
// only seems to differ since their roots differ in depth.
func (x *audit) aboveRoots(a, b item) bool {
	lacking := func(it item) bool {
		return it.file == nil || it.file.Presence == snapshot.Missing || x.Probe != nil && !exists(it.file)
	}
	return address.Plain(a.path) == address.Plain(b.path) && (a.above() && b.above() || a.above() && lacking(b) || b.above() && lacking(a))
}

// renamed tells whether a file of B is one of A under another path.
func (x *audit) renamed(a, b *snapshot.Resource) bool {
	switch other := x.a.Resource(b.Path); {
	case a.Hash() != "" && a.Hash() == b.Hash():
		return true
	case exists(other) && other.Used, !sameName(a.Path, b.Path):
		return false
	}
	// Unread, it may as well be another program in another folder.
	return !x.KeepsPaths || a.Hash() != "" && b.Hash() != "" || x.moved[path.Dir(a.Path)] == path.Dir(b.Path)
}

func exists(f *snapshot.Resource) bool { return f != nil && f.Presence == snapshot.Present }

// pointsBack tells whether a saved copy's link to its origin stands for a local one.
func (x *audit) pointsBack(absolute, local item) bool {
	u := x.onOwnHost(absolute.Text)
	if u == nil && absolute.passive && local.broken { // no link that a visitor follows has shown the origin
		u, _ = url.Parse(absolute.Text)
	}
	if u == nil || absolute.path != "" || local.path == "" {
		return false
	}
	// The host is only a guess, which is not enough for what a page loads.
	if absolute.Kind != snapshot.KindLink && exists(local.file) {
		return false
	}
	file, _, _ := strings.Cut(local.path, "?")
	return slices.Contains(slices.Collect(address.Tails(u.Path)), address.Plain(file))
}

// twins tells two pages that read alike on a site with other paths, where either may have been paired with the other's counterpart.
func (x *audit) twins(pathA, pathB string) bool {
	v, inA := x.a.record.PageAt(pathA)
	u, inB := x.b.record.PageAt(pathB)
	return !x.KeepsPaths && inA && inB && x.back[u] != graph.None && x.a.pages()[v].Text == x.a.pages()[x.back[u]].Text
}

// movedFolders returns the folders whose used files, two at least, B has all in another one.
func movedFolders(a, b *side) map[string]string {
	inB := map[string][]string{}
	for _, f := range b.Resources {
		if f.Used && a.Resource(f.Path) == nil {
			inB[path.Base(f.Path)] = append(inB[path.Base(f.Path)], path.Dir(f.Path))
		}
	}
	moved, files, votes := map[string]string{}, map[string]int{}, map[[2]string]int{}
	for i := 0; i < len(a.Resources) && len(inB) > 0; i++ {
		if f := &a.Resources[i]; f.Used {
			files[path.Dir(f.Path)]++
			for _, to := range inB[path.Base(f.Path)] {
				votes[[2]string{path.Dir(f.Path), to}]++
			}
		}
	}
	for move, n := range votes {
		if n >= 2 && n == files[move[0]] && (moved[move[0]] == "" || move[1] < moved[move[0]]) {
			moved[move[0]] = move[1]
		}
	}
	return moved
}
