package inventory

import (
	"maps"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/codetext"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A List gathers resources. It is not safe for concurrent use.
type List struct {
	// shown are those of listings and the disk, in order, and named the others.
	shown []snapshot.Resource
	named map[string]*snapshot.Resource
	// urls holds the addresses of the used ones, as they were linked.
	urls map[string]string
	// variants holds the paths of a script that differ in their cache-busting query.
	variants map[string][]string
}

// NewList starts with the files that listings or the disk have shown.
func NewList(shown []snapshot.Resource) *List {
	slices.SortFunc(shown, byPath)
	shown = slices.CompactFunc(shown, func(x, y snapshot.Resource) bool { return x.Path == y.Path })
	return &List{shown: shown, named: map[string]*snapshot.Resource{}, urls: map[string]string{}, variants: map[string][]string{}}
}

func byPath(x, y snapshot.Resource) int { return strings.Compare(x.Path, y.Path) }

func (l *List) find(path string) *snapshot.Resource {
	if r := l.named[path]; r != nil {
		return r
	}
	return (&snapshot.Inventory{Resources: l.shown}).Resource(path)
}

// mostVariants bounds the requests for a script whose query is new on every page.
const mostVariants = 8

// Use notes that something names the file at a path, which it reaches at address.
// A cache-busting query makes no other image, but may well choose other code.
func (l *List) Use(path, address string, kind snapshot.Kind) *snapshot.Resource {
	bare := codetext.WithoutBuster(path)
	switch known := l.variants[bare]; {
	case bare == path:
	case !isCode(kind) || l.find(bare) != nil && !l.find(bare).Used && l.find(bare).Presence == snapshot.Present:
		path = bare
	case slices.Contains(known, path):
	case len(known) == mostVariants:
		path = known[0]
	default:
		l.variants[bare] = append(known, path)
	}
	r := l.find(path)
	if r == nil {
		r = &snapshot.Resource{Path: path, Size: -1, Kind: kind}
		l.named[path] = r
	}
	if !r.Used {
		l.urls[path] = address
	}
	if !r.Used || isCode(kind) && (!isCode(r.Kind) || kind < r.Kind) {
		r.Kind = kind
	}
	r.Used = true
	return r
}

// isCode tells the kinds that are read as text, also unasked.
func isCode(kind snapshot.Kind) bool {
	return kind != snapshot.KindDownload && kind != snapshot.KindImage
}

// where returns the resources that pass a test: first the named, each group in order.
func (l *List) where(test func(*snapshot.Resource) bool) (found []*snapshot.Resource) {
	for _, path := range slices.Sorted(maps.Keys(l.named)) {
		if r := l.named[path]; test(r) {
			found = append(found, r)
		}
	}
	for i := range l.shown {
		if r := &l.shown[i]; test(r) {
			found = append(found, r)
		}
	}
	return found
}

// all returns every resource, in order.
func (l *List) all() []snapshot.Resource {
	if len(l.named) == 0 {
		return l.shown
	}
	all := slices.Grow(l.shown, len(l.named))
	for _, r := range l.named {
		all = append(all, *r)
	}
	slices.SortFunc(all, byPath)
	return all
}
