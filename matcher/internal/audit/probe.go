package audit

import (
	"strings"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/matcher/internal/address"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// unasked tells the effects that a probe cannot compare: links and frames that may
// lead to pages, of which it has not read both.
func (x *audit) unasked(s *side, it *item) bool {
	if it.path == "" {
		return it.Kind == snapshot.KindLink && x.pointsBackUnasked(it.Text)
	}
	if it.Kind != snapshot.KindLink && it.Kind != snapshot.KindFrame && it.Kind != snapshot.KindForm && it.Kind != snapshot.KindRedirect {
		return false
	}
	v, inA := x.a.record.PageAt(it.path)
	u, inB := x.b.record.PageAt(it.path)
	switch {
	case it.Kind != snapshot.KindLink && x.KeepsPaths:
		return false
	case s == x.b && inB:
		return x.back[u] == graph.None
	case inA:
		return x.Pairs[v] == graph.None
	}
	return it.file == nil && x.a.Resource(it.path) == nil && x.b.Resource(address.Plain(it.path)) == nil
}

// pointsBackUnasked tells a saved copy's link to its origin, unless that stands for a paired page or a file.
func (x *audit) pointsBackUnasked(absolute string) bool {
	u := x.onOwnHost(absolute)
	if u == nil {
		return false
	}
	for path := range address.Tails(u.Path) {
		for _, name := range []string{path, strings.TrimPrefix(path+"/index.html", "/")} {
			if v, isPage := x.a.record.PageAt(name); isPage || x.a.Resource(name) != nil {
				return isPage && x.Pairs[v] == graph.None
			}
		}
	}
	return true
}
