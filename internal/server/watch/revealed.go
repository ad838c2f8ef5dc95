package watch

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/internal/observe"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A revelation is what the first run after an upgrade finds only because it sees more than
// the run before it. That may have been there for years, so it is accepted and not announced.
type revelation struct {
	accepted []Acceptance
	// silent holds the events whose new value is no news.
	silent []config.Event
}

// told returns t as if the silent events had been announced.
func (v revelation) told(t told, signs map[config.Event]string) told {
	for _, event := range v.silent {
		if signs[event] != "" {
			t = t.with(event, sign{Value: signs[event]})
		}
	}
	return t
}

// findRevealed sets q.revealed if an earlier release made the copy's last run.
func (r *run) findRevealed(ctx context.Context, q *inquiry) error {
	if q.before.Revision >= revision || q.before.Last == nil {
		return nil
	}
	last, err := r.lastSnapshot(ctx, q.before)
	if errors.Is(err, store.ErrNotFound) {
		last = &snapshot.Snapshot{}
	} else if err != nil {
		return err
	}
	unseen := q.unseenBefore(last)
	news := false
	for _, d := range (ledger{q.found, q.before.Accepted}).open() {
		switch earlier, known := q.earlierFinding(d); {
		case known && !slices.ContainsFunc(q.before.Accepted, func(a Acceptance) bool { return a.ID == earlier.ID }):
		case known, q.needsMarkup[d.ID], unseen(d.Path):
			q.revealed.accepted = append(q.revealed.accepted, Acceptance{d, time.Now().UTC(), q.result.ID})
		default:
			news = true
		}
	}
	if !news {
		q.revealed.silent = append(q.revealed.silent, config.ForeignEvent)
	}
	if unread := q.result.Unread; !unread.Limited && !slices.ContainsFunc(unread.Paths, func(path string) bool { return !unseen(path) }) {
		q.revealed.silent = append(q.revealed.silent, config.UnverifiedEvent)
	}
	if n := len(q.revealed.accepted); n > 0 {
		r.log.Warn("accepted differences that the earlier release could not see; review them", "copy", q.copy.Name, "differences", n, "id", q.result.ID)
	}
	return nil
}

// earlierFinding returns the last run's finding of the same difference, whose id may have been another.
func (q *inquiry) earlierFinding(d Difference) (finding, bool) {
	i := slices.IndexFunc(q.before.Found, func(f finding) bool {
		return f.ID == d.ID || f.Kind == d.Kind && f.Status == d.Status && f.Path == d.Path && f.Detail == d.Detail && d.Detail != "" && f.ID != ""
	})
	if i < 0 {
		return finding{}, false
	}
	return q.before.Found[i], true
}

// unseenBefore returns a test for the paths that the last run did not ask the copy for, and
// that this one asked for only since the original has them.
func (q *inquiry) unseenBefore(last *snapshot.Snapshot) func(path string) bool {
	then, original, now, linked := observe.Of(last), observe.Of(q.a), observe.Of(q.b), observe.Linked(q.b)
	return func(path string) bool {
		if page, isPage := now.PageAt(path); isPage && linked[page] {
			return false
		}
		return last.Probe == nil && then.At(path).State == snapshot.StateUnasked && original.At(path).Exists()
	}
}

// tookListingsForPages tells whether an earlier release has read a tree of files as a site of
// pages. Held against that snapshot, the tree would seem to have lost them all.
func tookListingsForPages(last, now *snapshot.Snapshot) bool {
	if last.HasMarkup() || now.Inventory == nil {
		return false
	}
	pages := observe.Of(last)
	return slices.ContainsFunc(now.Inventory.Folders, func(f snapshot.Folder) bool {
		_, wasPage := pages.PageAt(f.Path + "index.html")
		return f.Listed && wasPage && !slices.ContainsFunc(now.Pages, func(p snapshot.Page) bool { return p.Path == f.Path+"index.html" })
	})
}
