package matcher

import (
	"net/url"
	"path"
	"strings"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/codetext"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// An item is an effect, or a link to a page, in the terms of both sites.
type item struct {
	snapshot.Effect
	// key is equal for two items that are plainly the same.
	key string
	// path is set if it leads to either site, and toPage if to a page.
	path   string
	toPage bool
	// unplaced is set for a link that the other site may have among its links to
	// pages, so that its place in a list says nothing.
	unplaced bool
	// file is the resource that it names, on its own side.
	file *snapshot.Resource
}

// prepare makes the items of both sides, once.
func (x *audit) prepare() {
	if x.inA != nil {
		return
	}
	for _, side := range []*audited{x.a, x.b} {
		side.items = make([]item, len(side.Effects))
		parallel.For(len(side.items), func(i int) { side.items[i] = x.itemOf(side, side.Effects[i]) })
	}
	x.moved, x.inA = movedFolders(x.a, x.b), map[string]bool{}
	for _, it := range x.a.items {
		x.inA[it.key] = true
	}
}

func (x *audit) itemOf(side *audited, e snapshot.Effect) item {
	it, home := item{Effect: e}, side
	switch e.Form {
	case snapshot.Inline:
		it.key = "=" + withoutIndent(x.steadyForm(e.Text))
		return it
	case snapshot.Local:
		it.path, it.file = e.Text, side.Resource(e.Text)
	default:
		if home, it.path = x.place(e.Text); home == nil {
			if it.key = e.Text; e.Kind != snapshot.KindLink {
				it.key = codetext.WithoutBuster(e.Text)
			}
			it.key = "@" + x.tokens.Mask(x.ownInQuery(it.key))
			return it
		}
	}
	if page, isPage := home.byPath[it.path]; isPage {
		it.key, it.toPage = "/"+x.nameOf(home, page), true
	} else {
		// The other crawl may have read what this one did not.
		_, inA := x.a.byPath[it.path]
		_, inB := x.b.byPath[it.path]
		it.key, it.toPage = "/"+it.path, x.keepsPaths && (inA || inB)
	}
	it.unplaced = e.Kind == snapshot.KindLink && (it.toPage || e.Form == snapshot.Remote)
	return it
}

func (it *item) equals(other *item) bool { return it.Kind == other.Kind && it.key == other.key }

// ownInQuery neutralises the sites' addresses in an outside one, as in a button that shares the page.
func (x *audit) ownInQuery(address string) string {
	if before, query, ok := strings.Cut(address, "?"); ok && strings.Contains(before, "://") {
		return before + "?" + x.own.Neutral(query)
	}
	if strings.HasPrefix(address, "javascript:") {
		return x.own.Neutral(address)
	}
	return address
}

// withoutIndent drops what only depends on how a page is laid out or saved.
func withoutIndent(code string) string {
	if !strings.ContainsAny(code, "\r\n") {
		return code
	}
	var out strings.Builder
	for line := range strings.FieldsFuncSeq(code, func(r rune) bool { return r == '\r' || r == '\n' }) {
		if line = strings.Trim(line, " \t"); line != "" {
			out.WriteString(line)
			out.WriteByte('\n')
		}
	}
	return strings.TrimSuffix(out.String(), "\n")
}

// nameOf returns the path that a page has in A, or else its own.
func (x *audit) nameOf(side *audited, page int32) string {
	if side == x.b && x.back[page] != graph.None {
		return x.a.pages()[x.back[page]].Path
	}
	return side.pages()[page].Path
}

// onOwnHost returns an address parsed if it is on a host of either site, and else nil.
func (x *audit) onOwnHost(address string) *url.URL {
	if u, err := url.Parse(address); err == nil && (x.ownHosts[siteName(u.Host)] || x.ownHosts[siteName(u.Hostname())]) {
		return u
	}
	return nil
}

// place returns the site that an absolute address lies in, and its path there.
func (x *audit) place(address string) (home *audited, inside string) {
	u := x.onOwnHost(address)
	if u == nil || u.Scheme != "http" && u.Scheme != "https" {
		return nil, ""
	}
	depth := 0
	for _, side := range []*audited{x.a, x.b} {
		root, err := url.Parse(side.Root)
		if err != nil || siteName(root.Host) != siteName(u.Host) || len(root.Path) < depth {
			continue
		}
		if rest, ok := strings.CutPrefix(u.Path, root.Path); ok || u.Path+"/" == root.Path {
			home, inside, depth = side, rest[:min(len(rest), max(len(u.Path)-len(root.Path), 0))], len(root.Path)
		} else if home == nil {
			home, inside = side, ".."+u.Path
		}
	}
	if inside == "" || strings.HasSuffix(inside, "/") {
		inside += "index.html"
	}
	if u.RawQuery != "" {
		inside += "?" + u.RawQuery
	}
	return home, inside
}

// sameTarget tells whether an item of A and one of B lead to one thing under two
// names. If it is a file that both have, its content is compared later.
func (x *audit) sameTarget(a, b item) bool {
	switch {
	case a.Form == snapshot.Inline || b.Form == snapshot.Inline:
		return false
	case a.path == "" || b.path == "":
		return x.pointsBack(a, b) || x.pointsBack(b, a)
	case x.steadyForm(codetext.WithoutBuster(asServed(a.path))) == x.steadyForm(codetext.WithoutBuster(asServed(b.path))):
		return true
	case a.toPage && b.toPage:
		return x.twins(a.path, b.path)
	case a.toPage || b.toPage:
		return false
	case x.aboveRoots(a, b):
		return true
	}
	return a.file != nil && b.file != nil && x.renamed(a.file, b.file)
}

// aboveRoots tells whether two paths are one address on the sites' hosts, which
// only seems to differ since their roots differ in depth.
func (x *audit) aboveRoots(a, b item) bool {
	lacking := func(it item) bool {
		return it.file == nil || it.file.Presence == snapshot.Missing || x.probe != nil && !exists(it.file)
	}
	above := func(it item) bool { return strings.HasPrefix(it.path, "../") }
	return plainPath(a.path) == plainPath(b.path) && (above(a) && above(b) || above(a) && lacking(b) || above(b) && lacking(a))
}

// renamed tells whether a file of B is one of A under another path.
func (x *audit) renamed(a, b *snapshot.Resource) bool {
	switch other := x.a.Resource(b.Path); {
	case a.Hash() != "" && a.Hash() == b.Hash():
		return true
	case exists(other) && other.Used, unstamped(a.Path) != unstamped(b.Path):
		return false
	}
	// Unread, it may as well be another program in another folder.
	return !x.keepsPaths || a.Hash() != "" && b.Hash() != "" || x.moved[path.Dir(a.Path)] == path.Dir(b.Path)
}

// asServed undoes what wget does to name a file that has a query.
func asServed(file string) string { return strings.Replace(file, "%3F", "?", 1) }

func exists(f *snapshot.Resource) bool { return f != nil && f.Presence == snapshot.Present }

// pointsBack tells whether a saved copy's link to its origin stands for a local one.
func (x *audit) pointsBack(absolute, local item) bool {
	u := x.onOwnHost(absolute.Text)
	if u == nil || absolute.path != "" || local.path == "" {
		return false
	}
	// The host is only a guess, which is not enough for what a page loads.
	if absolute.Kind != snapshot.KindLink && exists(local.file) {
		return false
	}
	file, _, _ := strings.Cut(local.path, "?")
	return lookUpTail(map[string]target{plainPath(file): something}, u.Path) == something
}

// twins tells two pages that read alike on a site with other paths, where either may have been paired with the other's counterpart.
func (x *audit) twins(pathA, pathB string) bool {
	v, inA := x.a.byPath[pathA]
	u, inB := x.b.byPath[pathB]
	return !x.keepsPaths && inA && inB && x.back[u] != graph.None && x.a.pages()[v].Text == x.a.pages()[x.back[u]].Text
}

// unstamped returns a file's name without its query and a build's hash, as in "app.3f9a1c2b.js".
func unstamped(file string) string {
	file, _, _ = strings.Cut(asServed(file), "?")
	const hashLength = 8
	var name []string
	for part := range strings.FieldsFuncSeq(path.Base(file), func(r rune) bool { return r == '.' || r == '-' }) {
		if len(part) < hashLength || !strings.ContainsAny(part, "0123456789") || strings.Trim(part, "0123456789") == "" {
			name = append(name, part)
		}
	}
	return strings.Join(name, ".")
}

// movedFolders returns the folders whose used files, two at least, B has all in another one.
func movedFolders(a, b *audited) map[string]string {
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
