package walk

import (
	"context"
	"slices"

	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/internal/observe"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// maxLeftOut bounds the visits of what was left out on purpose.
const maxLeftOut = 200_000

// A visitLog records what became of the paths that gave no page, in the order of the walk.
type visitLog struct {
	visits  []snapshot.Visit
	leftOut int
	// files holds the downloads of known size.
	files []snapshot.File
	// views holds the digests of the views that were read, by their keys.
	views map[string][16]byte
}

// note records a node that was settled for a reason.
func (l *visitLog) note(n *node, guessed bool) {
	switch reason := n.reason; {
	case reason == source.NotHTML && !guessed: // the inventory has it
		return
	case reason == source.NotArchived && guessed: // so the archive's crawler never asked
		return
	case reason.State() == snapshot.StateWithheld && !reason.Unread():
		if l.leftOut++; l.leftOut > maxLeftOut {
			return
		}
	}
	l.add(pathOf(n.key), n.reason, guessed)
	l.visits[len(l.visits)-1].Digest = l.views[n.key]
}

// digestViews notes the digests of the views that are about to be left out, if files are
// hashed. Only a server's views are endless, and those stay unread.
func (w *walker) digestViews(ctx context.Context) {
	const mostHops = 3
	if !w.Files.Digests || w.Live {
		return
	}
	all := w.suspects.all
	digests := make([][16]byte, len(all))
	parallel.Workers(len(all), func() func(int) {
		me := &worker{walker: w}
		return func(i int) {
			if s := all[i]; s.page != nil && s.page.isView() {
				digests[i] = s.page.doc.Digest
			} else if s.pending() {
				r := me.load(ctx, s.link)
				for hops := 0; r.page == nil && r.next.node != nil && hops < mostHops; hops++ {
					r = me.load(ctx, r.next)
				}
				if r.page != nil {
					digests[i] = r.page.doc.Digest
				}
			}
		}
	})
	w.log.views = map[string][16]byte{}
	for i, s := range all {
		w.log.views[s.node.key] = digests[i]
	}
}

func (l *visitLog) add(path string, reason source.Reason, guessed bool) {
	l.visits = append(l.visits, snapshot.Visit{Path: shorten(path), State: reason.State(), Reason: string(reason), Guessed: guessed})
}

// recordVisits gives a snapshot its visits, one for each path that is no page's, and the lists that follow from them.
func (w *walker) recordVisits(s *snapshot.Snapshot) {
	visits := slices.Concat(w.log.visits, w.forwarded(), w.frontVisits())
	if len(visits) > 0 {
		seen := make(map[string]bool, len(w.pages)+len(visits))
		for _, p := range w.pages {
			seen[w.path(p)] = true
		}
		visits = slices.DeleteFunc(visits, func(v snapshot.Visit) bool {
			repeated := seen[v.Path]
			seen[v.Path] = true
			return repeated
		})
	}
	for _, v := range visits {
		switch reason := source.Reason(v.Reason); {
		case v.Guessed:
		case reason.Unread():
			s.Unread = append(s.Unread, v.Path)
		case reason.LeftOut():
			s.LeftOut = append(s.LeftOut, v.Path)
		}
	}
	if len(visits) > 0 {
		w.addStubs(visits)
		observe.SortVisits(visits)
		s.Visits = visits
	}
	s.Files = w.log.files
}

// forwarded returns the visits of the paths that lead to a page of another name.
func (w *walker) forwarded() (visits []snapshot.Visit) {
	nodes := w.nodes.where(func(n *node) bool { return n.page.shown() != nil && n.key != n.page.name })
	for _, n := range nodes {
		p := n.page.shown()
		v := snapshot.Visit{Path: shorten(pathOf(n.key)), State: snapshot.StateForwarded, Target: w.path(p)}
		if r := n.plain.reading; r != nil && r.page != nil && r.page != p.located && r.page.doc.Digest != p.doc.Digest {
			v.Digest = r.page.doc.Digest
		}
		if v.Path != v.Target {
			visits = append(visits, v)
		}
	}
	return visits
}
