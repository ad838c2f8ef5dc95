package crawler

import (
	"cmp"
	"context"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/folder"
	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
	"github.com/mirrorscope/mirrorscope/crawler/internal/sitemap"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A generator writes its links for the address that the site will have. Read as a
// folder, they seem to lead to another host or to nowhere. The address is the start
// that, taken off, leaves the paths of the folder's own pages.

// A place is a candidate for the address. Its host is empty if links start with "/".
type place struct{ host, folder string }

// votes are the links that would lead to pages if the folder were at some place.
type votes struct {
	links int
	// targets tells for each such page whether no other link leads to it.
	targets map[string]bool
}

// inferAddress returns where the folder is served, if its snapshot s shows that
// it was read at the wrong place. The folder's own word for it is not enough,
// since a copy could name any host and so have that pass as its own.
func inferAddress(ctx context.Context, s *snapshot.Snapshot, files *folder.Folder) *url.URL {
	tally := countVotes(s)
	if len(tally) == 0 {
		return nil
	}
	declared := declaredAddresses(ctx, files)
	if u, err := urlkey.Parse(s.Forward); err == nil && urlkey.Web(u) {
		declared = append(declared, u)
	}
	names := func(p place) func(*url.URL) bool {
		return func(u *url.URL) bool {
			return (p.host == "" || p.host == strings.TrimPrefix(urlkey.RefHost(u), "www.")) && strings.HasPrefix(u.Path+"/", p.folder)
		}
	}
	links := s.Graph().Size()
	places := slices.DeleteFunc(slices.Collect(maps.Keys(tally)), func(p place) bool {
		v := tally[p]
		needed := len(v.targets) >= 2 && (v.links >= links || count(v.targets) >= 2)
		return !needed && (!slices.ContainsFunc(declared, names(p)) || loadsScriptsFrom(ctx, s, p, files))
	})
	if len(places) == 0 {
		return nil
	}
	best := slices.MaxFunc(places, func(x, y place) int {
		return cmp.Or(len(tally[x].targets)-len(tally[y].targets), tally[x].links-tally[y].links, cmp.Compare(y.folder, x.folder), cmp.Compare(x.host, y.host))
	})
	// Links with and without a host may stand side by side.
	for _, p := range slices.SortedFunc(maps.Keys(tally), func(x, y place) int { return cmp.Compare(x.host, y.host) }) {
		if best.host == "" && p.folder == best.folder && len(tally[p].targets) >= 2 {
			best = p
		}
	}
	if i := slices.IndexFunc(declared, names(best)); i >= 0 {
		return &url.URL{Scheme: declared[i].Scheme, Host: declared[i].Host, Path: best.folder}
	}
	return &url.URL{Scheme: "https", Host: cmp.Or(best.host, urlkey.LocalHost), Path: best.folder}
}

func count(set map[string]bool) (n int) {
	for _, is := range set {
		if is {
			n++
		}
	}
	return n
}

func countVotes(s *snapshot.Snapshot) map[place]*votes {
	unlinked := make(map[string]bool, len(s.Pages)+len(s.LeftOut))
	for _, path := range s.LeftOut {
		unlinked[urlkey.Family(path)] = true
	}
	families, linked := make([]string, len(s.Pages)), make([]bool, len(s.Pages))
	for i := range s.Pages {
		for _, to := range s.Pages[i].Links {
			linked[to] = true
		}
	}
	for i := range s.Pages {
		families[i] = urlkey.Family(s.Pages[i].Path)
		unlinked[families[i]] = !linked[i]
	}
	tally := map[place]*votes{}
	vote := func(host, path, from string) {
		path, _, _ = strings.Cut(path, "?")
		for i := range len(path) {
			if path[i] != '/' || host == "" && i == 0 {
				continue
			}
			// A page that links to its own path elsewhere names its source or its translation.
			target := urlkey.Family(path[i+1:])
			if alone, isPage := unlinked[target]; isPage && target != from {
				p := place{strings.TrimPrefix(host, "www."), path[:i+1]}
				if tally[p] == nil {
					tally[p] = &votes{targets: map[string]bool{}}
				}
				tally[p].links++
				tally[p].targets[target] = alone && target != ""
			}
		}
	}
	if u, err := urlkey.Parse(s.Forward); err == nil && urlkey.Web(u) {
		vote(urlkey.RefHost(u), u.Path, "")
	}
	// Past so many pages, more votes change nothing.
	const asked = 2000
	for i := 0; i < len(s.Pages); i += 1 + len(s.Pages)/asked {
		p, from := &s.Pages[i], families[i]
		for _, ref := range p.Outside {
			if ref.Kind == snapshot.Link {
				vote(ref.Host, ref.Path, from)
			}
		}
		for _, path := range p.Dangling {
			if !strings.HasPrefix(path, "../") {
				vote("", "/"+path, from)
			}
		}
	}
	// The front page of any host would pass for the folder's.
	maps.DeleteFunc(tally, func(_ place, v *votes) bool {
		_, toFront := v.targets[""]
		return toFront && len(v.targets) == 1
	})
	return tally
}

// declaredAddresses returns what the folder says of its address: in a canonical
// tag, a CNAME file or its sitemap.
func declaredAddresses(ctx context.Context, files *folder.Folder) (urls []*url.URL) {
	get := func(name string) []byte {
		return files.Get(ctx, source.Request{URL: urlkey.LocalRoot + name, Want: source.Data}).Body
	}
	rules, _ := page.NewRules(page.Choice{}) // only selectors can fail
	front, _ := rules.Read(get("index.html"), "")
	addresses := []string{front.Canonical}
	for _, host := range strings.Fields(string(page.ToUTF8(get("CNAME"), ""))) {
		addresses = append(addresses, "https://"+host)
	}
	pages, more := sitemap.Parse(get("sitemap.xml"))
	for _, address := range slices.Concat(addresses, pages[:min(len(pages), 10)], more[:min(len(more), 10)]) {
		if u, err := urlkey.Parse(address); err == nil && urlkey.Web(u) {
			urls = append(urls, u)
		}
	}
	return urls
}

// loadsScriptsFrom tells whether the pages use a script at a place that the folder lacks.
func loadsScriptsFrom(ctx context.Context, s *snapshot.Snapshot, p place, files *folder.Folder) bool {
	for i := range s.Pages {
		for _, ref := range s.Pages[i].Outside {
			if ref.Kind == snapshot.Script && strings.TrimPrefix(ref.Host, "www.") == p.host {
				file, _, _ := strings.Cut(strings.TrimPrefix(ref.Path, p.folder), "?")
				if files.Get(ctx, source.Request{URL: urlkey.LocalRoot + urlkey.Escape(file), Want: source.Size}).Skip != "" {
					return true
				}
			}
		}
	}
	return false
}

func addressNote(u *url.URL) snapshot.Warning {
	address := u.String()
	if u.Host == urlkey.LocalHost {
		address = u.Path
	}
	return snapshot.Warning{Code: "inferred-address", Message: "Going by its links, the folder was read as served at " + address + "; --site gives another address."}
}
