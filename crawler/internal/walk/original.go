package walk

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/crawler/internal/view"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// mostOwnViews bounds the requests for the views that only a copy has.
const mostOwnViews = 200

// An original is what the site that is being copied has, and leaves out.
type original struct {
	pages, leftOut, shapes map[string]bool
	// families holds the details of its views.
	families map[string]bool
}

func newOriginal(s *snapshot.Snapshot) *original {
	o := &original{map[string]bool{}, map[string]bool{}, map[string]bool{}, map[string]bool{}}
	for i := range s.Pages {
		o.pages[s.Pages[i].Path] = true
	}
	for _, path := range s.LeftOut {
		o.leftOut[path], o.shapes[shapeOf(path)] = true, true
	}
	for _, skip := range s.Skipped {
		if skip.Reason == string(source.View) {
			o.families[skip.Detail] = true
		}
	}
	return o
}

// holdAgainstOriginal keeps a copy from hiding a page among its views. A sample
// cannot find one planted URL in a family of hundreds, but the original shows
// which URLs a copy should have. The others are read, the rarest kinds first.
func (w *walker) holdAgainstOriginal(ctx context.Context) {
	if !w.IsCopy || w.stopped != "" || len(w.suspects.all)+len(w.withheld) == 0 {
		return
	}
	own := slices.DeleteFunc(slices.Clone(w.suspects.all), func(s *suspect) bool { return !s.pending() })
	if len(own)+len(w.suspects.doubted)+len(w.withheld) == 0 {
		return
	}
	snap := w.Expected()
	if snap == nil {
		return
	}
	o := newOriginal(snap)
	// What only views link to is as endless in the original.
	own = slices.DeleteFunc(own, func(s *suspect) bool {
		return o.leftOut[pathOf(s.node.key)] || s.from.isView() && !o.pages[pathOf(s.node.key)]
	})
	size := map[*family]int{}
	for _, s := range own {
		if !o.pages[pathOf(s.node.key)] {
			size[s.family]++
		}
	}
	slices.SortStableFunc(own, func(x, y *suspect) int { return cmp.Compare(size[x.family], size[y.family]) })
	budget, unread := mostOwnViews, []string(nil)
	for _, s := range own {
		switch {
		case o.pages[pathOf(s.node.key)]:
			w.send(s)
		case budget > 0 && s.family.acts == 0:
			budget--
			w.send(s)
		default:
			unread = append(unread, s.node.key)
		}
	}
	unread = append(unread, w.ownActions(o)...)
	w.settle(ctx)
	w.keepOwnText(o)
	w.settle(ctx)
	if len(unread) > 0 {
		w.notes = append(w.notes, snapshot.Warning{Code: "only-in-copy", Message: fmt.Sprintf(
			"The original has nothing like %d of the URLs that were left out (such as %.160s), so a page may hide there; --read-views and --read-actions read them.",
			len(unread), pathOf(unread[0]))})
	}
}

// ownActions returns the links that act and that the original lacks. Where
// asking for them does no harm, it queues them instead.
func (w *walker) ownActions(o *original) (keys []string) {
	for _, h := range w.withheld {
		switch path := pathOf(h.node.key); {
		case h.reason != source.Action || h.node.withheld != h || h.node.queued || h.node.settled() || o.shapes[shapeOf(path)]:
		case !w.Live || o.pages[path] && !w.SignedIn && !strings.Contains(path, "?"):
			w.enqueue(h.link, 1)
		default:
			keys = append(keys, h.node.key)
		}
	}
	return keys
}

// keepOwnText makes pages of the views that the original has as pages, and of
// those that say something in a family that it lacks. Of a paragraph that runs
// through such a family, one page is witness enough.
func (w *walker) keepOwnText(o *original) {
	witnessed := map[*family]bool{}
	for _, s := range w.suspects.doubted {
		path := pathOf(s.node.key)
		// Lines of its own among mere copies are as foreign as a new family.
		foreign := !o.leftOut[path] && (!o.families[s.family.describe()] || s.Class == view.Loose && s.family.loose == 1)
		if o.pages[path] || foreign && (s.Sentence || s.Boilerplate && !witnessed[s.family]) {
			s.kept, witnessed[s.family] = true, true
		}
	}
}

// pathOf returns the path that a key has in a snapshot.
func pathOf(key string) string { return urlkey.WithRoute(urlkey.Name(key)) }
