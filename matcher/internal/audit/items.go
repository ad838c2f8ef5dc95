package audit

import (
	"cmp"
	"net/url"
	"strings"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/codetext"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/matcher/internal/address"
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
	// unread is set if its own crawl has not seen where it leads, and borrowed if the other's record says so.
	unread, borrowed bool
	// passive is set for a link that only the markup has, as in a head, and broken if it is known to lead nowhere.
	passive, broken bool
	// file is the resource that it names, on its own side.
	file *snapshot.Resource
}

// prepare makes the items of both sides, once.
func (x *audit) prepare() {
	if x.inA != nil {
		return
	}
	for _, s := range []*side{x.a, x.b} {
		s.pageKeys = make([]string, len(s.pages()))
		for page := range s.pageKeys {
			s.pageKeys[page] = "/" + x.nameOf(s, int32(page))
		}
		s.items = make([]item, len(s.Effects))
		parallel.For(len(s.items), func(i int) { s.items[i] = x.itemOf(s, s.Effects[i]) })
		for _, p := range s.Inventory.Pages {
			for _, e := range p.Effects {
				s.items[e].passive = false
			}
		}
	}
	x.moved, x.inA = movedFolders(x.a, x.b), map[string]bool{}
	for _, it := range x.a.items {
		x.inA[it.key] = true
	}
}

func (x *audit) itemOf(s *side, e snapshot.Effect) item {
	it, home := item{Effect: e, passive: e.Kind == snapshot.KindLink}, s
	switch e.Form {
	case snapshot.Inline:
		it.key = "=" + withoutIndent(x.steadyForm(e.Text))
		return it
	case snapshot.Local:
		it.path, it.file = e.Text, cmp.Or(s.Resource(e.Text), s.Resource(codetext.WithoutBuster(e.Text)))
	default:
		if home, it.path = x.place(e.Text); home == nil {
			// Its query counts, since nothing shows that the file behind it is the same.
			it.key = "@" + x.tokens.Mask(x.ownInQuery(e.Text))
			return it
		}
	}
	if page, isPage := home.record.PageAt(it.path); isPage {
		it.key, it.toPage = "/"+x.nameOf(home, page), true
	} else {
		x.borrow(&it, home)
	}
	it.unplaced = e.Kind == snapshot.KindLink && (it.toPage || e.Form == snapshot.Remote)
	return it
}

// borrow completes an item that leads to no page of its site. The other crawl may have read what this one did not.
func (x *audit) borrow(it *item, home *side) {
	seen := home.record.At(it.path)
	it.broken = seen.Lacking()
	it.key, it.unread = "/"+it.path, it.file == nil && seen.Reason != "" && !seen.Lacking() && seen.State != snapshot.StateForwarded
	if page, known := home.record.PageAt(seen.Target); known { // an absolute address of the site, which the crawl did not resolve
		it.key, it.toPage = "/"+x.nameOf(home, page), true
		return
	}
	if !x.KeepsPaths {
		return
	}
	for _, s := range []*side{x.a, x.b} {
		_, isPage := s.record.PageAt(it.path)
		if v := s.record.Visit(it.path); !isPage && v != nil && !seen.Lacking() && it.file == nil {
			if page, forwarded := s.record.PageAt(v.Target); forwarded {
				it.key, it.borrowed, isPage = "/"+x.nameOf(s, page), true, true
			}
		}
		it.toPage = it.toPage || isPage
	}
}

func (it *item) above() bool { return strings.HasPrefix(it.path, "../") }

// works tells whether the item is known to lead to something inside its site.
func (it *item) works() bool { return !it.above() && (it.toPage || exists(it.file)) }

func linkTo(path string) item {
	return item{Effect: snapshot.Effect{Kind: snapshot.KindLink, Form: snapshot.Local, Text: path}, key: "/" + path, path: path, toPage: true}
}

// itemOfValue returns the item for a value of a page's markup.
func (x *audit) itemOfValue(s *side, value snapshot.Value) item {
	if page, isPage := value.Page(); isPage {
		it := item{Effect: snapshot.Effect{Kind: snapshot.KindLink, Form: snapshot.Local, Text: s.pages()[page].Path}, toPage: true}
		it.path, it.key = it.Text, s.pageKeys[page]
		return it
	}
	if value == snapshot.NoValue {
		return item{}
	}
	return s.items[value]
}

// keyOfValue returns the key of that item.
func (s *side) keyOfValue(value snapshot.Value) string {
	if page, isPage := value.Page(); isPage {
		return s.pageKeys[page]
	}
	if value == snapshot.NoValue {
		return ""
	}
	return s.items[value].key
}

// plainlySame compares a value of A with one of B.
func (x *audit) plainlySame(a, b snapshot.Value) bool {
	if page, isPage := a.Page(); isPage && b == snapshot.PageValue(x.Pairs[page]) && x.Pairs[page] != graph.None {
		return true
	}
	return x.a.keyOfValue(a) == x.b.keyOfValue(b)
}

func (it *item) equals(other *item) bool { return it.Kind == other.Kind && it.key == other.key }

// ownInQuery neutralises the sites' addresses in an outside one, as in a button that shares the page.
func (x *audit) ownInQuery(absolute string) string {
	if before, query, ok := strings.Cut(absolute, "?"); ok && strings.Contains(before, "://") {
		return before + "?" + x.own.Neutral(query)
	}
	if strings.HasPrefix(absolute, "javascript:") {
		return x.own.Neutral(absolute)
	}
	return absolute
}

func withoutStyleAddresses(style string) string {
	frame, _ := codetext.SplitStyle(style)
	return frame
}

// withoutIndent drops what only depends on how a page is laid out or saved.
func withoutIndent(code string) string {
	if !strings.ContainsAny(code, "\r\n") {
		return code
	}
	if strings.Contains(code, "`") { // a template literal keeps its indentation
		return strings.ReplaceAll(code, "\r\n", "\n")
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
func (x *audit) nameOf(s *side, page int32) string {
	if s == x.b && x.back[page] != graph.None {
		return x.a.pages()[x.back[page]].Path
	}
	return s.pages()[page].Path
}

// onOwnHost returns a web address parsed if it is on a host of either site, and else nil.
func (x *audit) onOwnHost(absolute string) *url.URL {
	u, err := url.Parse(absolute)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || !x.OwnHosts[address.Site(u.Host)] && !x.OwnHosts[address.Site(u.Hostname())] {
		return nil
	}
	return u
}

// place returns the site that an absolute address lies in, and its path there.
func (x *audit) place(absolute string) (home *side, inside string) {
	u := x.onOwnHost(absolute)
	if u == nil {
		return nil, ""
	}
	depth := 0
	for _, s := range []*side{x.a, x.b} {
		root, err := url.Parse(s.Root)
		if err != nil || address.Site(root.Host) != address.Site(u.Host) || len(root.Path) < depth {
			continue
		}
		if rest, ok := strings.CutPrefix(u.Path, root.Path); ok || u.Path+"/" == root.Path {
			home, inside, depth = s, rest[:min(len(rest), max(len(u.Path)-len(root.Path), 0))], len(root.Path)
		} else if home == nil {
			home, inside = s, ".."+u.Path
		}
	}
	if home == nil {
		return nil, ""
	}
	if inside == "" || strings.HasSuffix(inside, "/") {
		inside += "index.html"
	}
	if u.RawQuery != "" {
		inside += "?" + u.RawQuery
	}
	return home, inside
}
