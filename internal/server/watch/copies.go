package watch

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/config"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/record"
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
	original, err := r.read(ctx, site, memo, &end.state.Reading, r.place)
	r.showDone(w.Original.Name)
	if err != nil {
		end.failure = r.failure(ctx, pipeline.Crawl, w.Original.Name, err)
		for name, pair := range r.before.pairs {
			end.pairs[name] = pair.failed(*end.failure)
		}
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
	pair := r.before.pairs[c.Name]
	c.Options.Without, c.Options.Original = []string{r.watch.Original.Source}, func() *snapshot.Snapshot { return original }
	snap, err := r.read(ctx, c.Site, memo, &pair.Reading, r.place, lane)
	if err != nil {
		r.recordFailure(ctx, c, pair, r.failure(ctx, pipeline.Crawl, c.Name, err))
		return false
	}
	return r.judge(ctx, c, pair, original, snap)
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
		pair.Reading, pair.Failure = end.state.Reading, nil
		end.snapshots, end.pairs[c.Name] = []*snapshot.Snapshot{now}, pair
		r.log.Info("took the first snapshot", "site", c.Name, "pages", len(now.Pages))
	case err != nil:
		r.recordFailure(ctx, c, pair, r.failure(ctx, pipeline.Save, c.Name, err))
	default:
		pair.Reading = end.state.Reading
		r.judge(ctx, c, pair, last, now)
	}
}

// judge compares two snapshots, records the outcome, and reports whether it is a comparison.
func (r *run) judge(ctx context.Context, c config.Copy, pair pairState, a, b *snapshot.Snapshot) bool {
	result, confirmed, witnesses, failure := r.compare(ctx, c, a, b)
	if failure == nil {
		r.showStage(c.Name, pipeline.Save)
		next, alerts := r.advance(c, pair, result)
		if result.Lag != nil { // one challenge page in place of the copy must not cost the evidence
			next.Witnesses = witnesses
		}
		err := r.recordPair(ctx, c, next, result, slices.Compact([]*snapshot.Snapshot{a, confirmed, b}), alerts)
		if err == nil {
			r.log.Info("compared", "copy", c.Name, "verdict", result.Verdict, "health", next.Recent[len(next.Recent)-1].Health, "id", result.ID)
			return true
		}
		failure = r.failure(ctx, pipeline.Save, c.Name, err)
	}
	pair.Reading.Snapshot = r.before.pairs[c.Name].Reading.Snapshot // the new one is not stored
	r.recordFailure(ctx, c, pair, failure)
	return false
}

// compare also returns the snapshot of the original that the result rests on.
func (r *run) compare(ctx context.Context, c config.Copy, a, b *snapshot.Snapshot) (result *record.Comparison, _ *snapshot.Snapshot, witnesses []string, _ *Failure) {
	r.showStage(c.Name, pipeline.Match)
	err := r.matching.Acquire(ctx, 1)
	if err == nil {
		defer r.matching.Release(1)
		result, err = r.pipeline.Compare(ctx, a, b, c.Match)
	}
	if err == nil {
		a, result, err = r.pipeline.Confirm(ctx, pipelineSite(r.watch.Original), a, b, result, c.Match)
	}
	if err != nil {
		return nil, nil, nil, r.failure(ctx, pipeline.Match, c.Name, err)
	}
	result.Watch, result.Original, result.Copy = r.watch.Name, r.watch.Original.Name, c.Name
	if r.watch.WatchesItself() {
		return result, a, nil, nil
	}
	r.showStage(c.Name, pipeline.Trace)
	if witnesses, err = r.pipeline.Lag(ctx, result, a, b, c.Match); err != nil {
		return nil, nil, nil, r.failure(ctx, pipeline.Trace, c.Name, fmt.Errorf("cannot search the original's history: %w", err))
	}
	return result, a, witnesses, nil
}

// advance returns a pair's state after a comparison, and the alert that is due, if one is.
func (r *run) advance(c config.Copy, pair pairState, result *record.Comparison) (pairState, []Alert) {
	summary, before := result.Summary(), pair.Told
	pair.Last, pair.Failure = &summary, nil
	pair = pair.marked(Mark{Time: time.Now().UTC(), Health: healthOf(summary, c.Expect), Verdict: result.Verdict, ID: result.ID})
	if before[config.VerdictEvent].Value == "" && c.Expects(result.Verdict) { // all is as hoped: no news
		pair.Told = before.with(config.VerdictEvent, sign{Value: string(result.Verdict)})
	}
	var changes []config.Event
	if pair.Told, changes = pair.Told.observe(comparisonSigns(result), r.watch.AlertAfter); len(changes) == 0 {
		return pair, nil
	}
	return pair, []Alert{r.comparisonAlert(c, result, changes, before)}
}

func (r *run) recordPair(ctx context.Context, c config.Copy, pair pairState, result *record.Comparison, snapshots []*snapshot.Snapshot, alerts []Alert) error {
	err := r.save(ctx, result, snapshots, alerts, func(tx *store.Tx) error {
		return store.PutJSON(tx.Table(pairTable), pairKey(r.watch.Name, c.Name), pair)
	})
	if err == nil {
		r.locked(func() { r.entry.pairs[c.Name] = pair })
	}
	return err
}

// recordFailure shows the failure even if the store cannot take it.
func (r *run) recordFailure(ctx context.Context, c config.Copy, pair pairState, f *Failure) {
	if ctx.Err() != nil {
		return
	}
	pair = pair.failed(*f)
	next := pair
	var changes []config.Event
	var alerts []Alert
	if next.Told, changes = pair.Told.observe(failureSign(f), r.watch.AlertAfter); len(changes) > 0 {
		alerts = append(alerts, r.failureAlert(c.Name, pair.Failure))
		alerts[0].Copy = c.Name
	}
	if r.recordPair(ctx, c, next, nil, nil, alerts) != nil {
		r.locked(func() { r.entry.pairs[c.Name] = pair })
	}
}
