package audit

import (
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/lists"
	"github.com/mirrorscope/mirrorscope/internal/observe"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Unpaired returns for each page of s without a counterpart what is known about it in the
// other site. keepsPaths tells whether a path names the same page in both.
//
// That is the other's record of its path, if it was asked for. Otherwise the other's links
// serve as its listing: a page that s links to is omitted there, unless it may be one of
// those that the other crawl has not read, or lie behind one. Of a page that no link leads to,
// nothing is known.
func Unpaired(s, other *snapshot.Snapshot, links *graph.Graph, pairs graph.Mapping, keepsPaths bool) []observe.Observation {
	if pairs.Count() == len(pairs) {
		return nil
	}
	seen, record := make([]observe.Observation, len(s.Pages)), observe.Of(other)
	mayBeUnread, linked := unreadTest(s, other, links, pairs, keepsPaths), observe.Linked(s)
	// A disk shows all that it has, and a sitemap all that only a sitemap names.
	showsUnlinked := other.Complete && (record.OnDisk() || hasSitemap(s) && hasSitemap(other) && !observe.Of(s).OnDisk())
	settled, closed := make([]bool, len(s.Pages)), lists.Set(other.Unread)
	var unread []int32
	for i := range s.Pages {
		v := int32(i)
		if pairs[v] != graph.None {
			continue
		}
		switch o := record.At(s.Pages[v].Path); {
		case o.State == snapshot.StateWithheld && !closed[s.Pages[v].Path], listsFolder(&s.Pages[v], other):
			seen[v], settled[v] = observe.Observation{State: snapshot.StateWithheld}, true
		case o.State == snapshot.StateWithheld, o.State == snapshot.StateFailed, o.Reason != "" && o.State == snapshot.StateUnasked:
			seen[v], unread = o, append(unread, v)
		case keepsPaths && o.State != snapshot.StateUnasked && (o.State != snapshot.StateOmitted || other.Complete):
			// Whatever stands at its path is another page.
			seen[v], settled[v] = observe.Observation{State: snapshot.StateAbsent}, true
		case mayBeUnread(v), !linked[v] && !showsUnlinked && !o.Lacking():
			unread = append(unread, v)
		default:
			seen[v].State = snapshot.StateOmitted
		}
	}
	forgetBehind(unread, seen, links, func(from, to int32) bool {
		// Had a page that was read linked to it, the other crawl would have come across it.
		read := slices.ContainsFunc(links.In(to), func(v int32) bool { return pairs[v] != graph.None })
		return !settled[to] && !read && (linked[from] || !linked[to])
	})
	return seen
}

// forgetBehind takes back that pages are lacking, if they may hide behind one that was not read.
func forgetBehind(unread []int32, seen []observe.Observation, links *graph.Graph, hides func(from, to int32) bool) {
	for i := 0; i < len(unread); i++ {
		for _, to := range links.Out(unread[i]) {
			if seen[to].Lacking() && hides(unread[i], to) {
				seen[to], unread = observe.Observation{}, append(unread, to)
			}
		}
	}
}

func hasSitemap(s *snapshot.Snapshot) bool { return s.Inventory != nil && s.Inventory.HasSitemap }

// listsFolder tells whether a page is a listing in a form that the crawler does not know:
// it stands for a folder that the other site lists, and names most of its entries or leaves that to a script.
func listsFolder(p *snapshot.Page, other *snapshot.Snapshot) bool {
	folder, isIndex := strings.CutSuffix(p.Path, "index.html")
	if !isIndex || other.Inventory == nil {
		return false
	}
	files := other.Inventory.Resources
	i, _ := slices.BinarySearchFunc(files, folder, func(f snapshot.Resource, path string) int { return strings.Compare(f.Path, path) })
	const enough = 20
	entries, named := 0, 0
	for entries < enough && i < len(files) && strings.HasPrefix(files[i].Path, folder) && files[i].Listed {
		name, _, below := strings.Cut(files[i].Path[len(folder):], "/")
		if entries++; strings.Contains(p.Text, name) || slices.Contains(p.Assets, files[i].Path) {
			named++
		}
		if i++; below { // "0" follows "/"
			i, _ = slices.BinarySearchFunc(files, folder+name+"0", func(f snapshot.Resource, path string) int { return strings.Compare(f.Path, path) })
		}
	}
	return entries > 0 && (2*named > entries || p.Placeholder == snapshot.ScriptShell)
}

// unreadTest returns a test for the pages that may be among those that the other crawl has not read.
func unreadTest(s, other *snapshot.Snapshot, links *graph.Graph, pairs graph.Mapping, keepsPaths bool) func(v int32) bool {
	switch {
	case !other.Complete && (len(other.Unread) == 0 || pairs.Count() == 0): // it was cut, and cannot say what it missed
		return func(int32) bool { return true }
	case keepsPaths || len(other.Unread) == 0:
		return func(int32) bool { return false }
	}
	return linkedLikeUnread(s, other, links, pairs)
}

// linkedLikeUnread returns a test for the pages that could be one of the other
// site's unread URLs under another path: most pages that link to them have
// counterparts that link to an unread URL, and not to one that far more pages do.
// A URL that is closed in both sites stands for no page.
func linkedLikeUnread(s, other *snapshot.Snapshot, links *graph.Graph, pairs graph.Mapping) func(v int32) bool {
	unread := lists.Set(other.Unread)
	for _, path := range s.Unread {
		delete(unread, path)
	}
	linkers := map[string]int{}
	for _, u := range pairs {
		for i := 0; u != graph.None && i < len(other.Pages[u].Assets); i++ {
			if path := other.Pages[u].Assets[i]; unread[path] {
				linkers[path]++
			}
		}
	}
	// fewest has for each page the linkers of the rarest unread URL on its counterpart.
	fewest := make([]int, len(pairs))
	for v, u := range pairs {
		for i := 0; u != graph.None && i < len(other.Pages[u].Assets); i++ {
			if n := linkers[other.Pages[u].Assets[i]]; n > 0 && (fewest[v] == 0 || n < fewest[v]) {
				fewest[v] = n
			}
		}
	}
	return func(v int32) bool {
		from := slices.DeleteFunc(slices.Clone(links.In(v)), func(w int32) bool { return pairs[w] == graph.None })
		alike := 0
		for _, w := range from {
			if fewest[w] > 0 && fewest[w] <= 2*len(from) {
				alike++
			}
		}
		return 2*alike > len(from)
	}
}
