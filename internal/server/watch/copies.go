package watch

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/config"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// copiesAtOnce is the number of copies that one run reads side by side.
const copiesAtOnce = 4

// compareCopies reads the original once and holds every copy against it. Each
// copy's result is stored as it comes, whatever becomes of the others.
func (r *run) compareCopies(ctx context.Context, end *ending) {
	w := r.watch
	r.locked(func() { r.total = 1 + len(w.Copies) })
	var memo *crawler.Memo
	if len(w.Copies) <= copiesAtOnce && !w.WatchesItself() { // it keeps every page until the run ends
		memo = crawler.NewMemo()
	}
	site := w.Original
	site.Options.IsOriginal = !w.WatchesItself()
	for _, c := range w.Copies {
		if crawler.Host(c.Source) == crawler.Host(site.Source) { // only these can lie inside it
			site.Options.Without = append(site.Options.Without, c.Source)
		}
	}
	original, err := r.read(ctx, site, memo, &end.reading, r.place)
	r.showDone(w.Original.Name)
	if err != nil {
		r.failAll(ctx, end, err)
		return
	}
	if w.WatchesItself() {
		r.compareWithLast(ctx, original, end)
		return
	}
	var copies sync.WaitGroup
	var stored atomic.Bool
	lanes := newGate(copiesAtOnce)
	lanes.patience = r.gate.patience
	for _, c := range w.Copies {
		lane := lanes.enter(ctx)
		if lane == nil {
			break
		}
		copies.Go(func() {
			defer lane.leave()
			if r.compareCopy(ctx, c, original, memo, lane) {
				stored.Store(true)
			}
		})
	}
	if copies.Wait(); !stored.Load() { // the original's history must have no gap
		end.snapshots = []*snapshot.Snapshot{original}
	}
}

// compareCopy reports whether it stored a comparison.
func (r *run) compareCopy(ctx context.Context, c config.Copy, original *snapshot.Snapshot, memo *crawler.Memo, lane *place) bool {
	defer r.showDone(c.Name)
	reading := r.before.pairs[c.Name].Reading
	c.Options.Without, c.Options.Original = []string{r.watch.Original.Source}, func() *snapshot.Snapshot { return original }
	snap, err := r.read(ctx, c.Site, memo, &reading, r.place, lane)
	if err != nil {
		r.recordFailure(ctx, c, reading, r.failure(ctx, pipeline.Crawl, c.Name, err))
		return false
	}
	return r.judge(ctx, c, reading, original, snap)
}

// compareWithLast holds a site against the snapshot of this watch's last run,
// and not the source's latest, which another watch or a command may have taken.
func (r *run) compareWithLast(ctx context.Context, now *snapshot.Snapshot, end *ending) {
	c := r.watch.Copies[0]
	defer r.showDone(c.Name)
	pair := r.before.pairs[c.Name]
	last, err := store.Read(ctx, r.pipeline.Store, func(tx *store.Tx) (*snapshot.Snapshot, error) { return tx.Snapshot(pair.Reading.Snapshot) })
	switch {
	case errors.Is(err, store.ErrNotFound):
		end.snapshots, end.pairs = []*snapshot.Snapshot{now}, func(p *pairState) { p.Reading, p.Failure = end.reading, nil }
		r.log.Info("took the first snapshot", "site", c.Name, "pages", len(now.Pages))
	case err != nil:
		r.recordFailure(ctx, c, pair.Reading, r.failure(ctx, pipeline.Save, c.Name, err))
	default:
		r.judge(ctx, c, end.reading, last, now)
	}
}
