package pipeline

import (
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A use is one way of using an outside host. A host that the original only
// linked to is foreign as the source of a script.
type use struct {
	host string
	kind snapshot.RefKind
}

// A hostSearch looks in an original's states for the hosts that only its copy uses now.
type hostSearch struct {
	// open holds the uses that no state has shown yet, and found the newest state
	// that has shown each of the others.
	open  map[use]bool
	found map[use]witness
	// paths holds for each use one page of the original to look at. A host that
	// came with the template changed no page, so no other search covers it.
	paths map[string]bool
}

// newHostSearch takes the copy's pages by path.
func newHostSearch(result *matcher.Result, pages map[string]*snapshot.Page) hostSearch {
	s := hostSearch{map[use]bool{}, map[use]witness{}, map[string]bool{}}
	if len(result.NewHosts) == 0 {
		return s
	}
	isNew := map[string]bool{}
	for _, host := range result.NewHosts {
		isNew[host] = true
	}
	for _, row := range result.Pages {
		if row.B == "" {
			continue
		}
		for _, ref := range pages[row.B].Outside {
			if u := (use{ref.Host, ref.Kind}); isNew[u.host] && !s.open[u] {
				s.open[u], s.paths[row.A] = true, true
			}
		}
	}
	return s
}

func (s hostSearch) wants(path string) bool { return len(s.open) > 0 && s.paths[path] }

func (s hostSearch) visit(form *snapshot.Page, seen witness) {
	for _, ref := range form.Outside {
		if u := (use{ref.Host, ref.Kind}); s.open[u] {
			delete(s.open, u)
			s.found[u] = seen
		}
	}
}

// stale returns the hosts whose every use was found, and the states that show it.
func (s hostSearch) stale() map[string][]witness {
	hosts := map[string][]witness{}
	for u, seen := range s.found {
		hosts[u.host] = append(hosts[u.host], seen)
	}
	for u := range s.open {
		delete(hosts, u.host)
	}
	return hosts
}
