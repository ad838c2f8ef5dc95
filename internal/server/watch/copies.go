package watch

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/probe"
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
	site, probes := pipelineSite(w.Original), 0
	site.Options.IsOriginal, site.Options.Memo = !w.WatchesItself(), memo
	for _, c := range w.Copies {
		if crawler.Host(c.Source) == crawler.Host(site.Source) { // only these can lie inside it
			site.Options.Without = append(site.Options.Without, c.Source)
		}
		probes = max(probes, c.Probe)
	}
	if probes > 0 {
		site = site.Steering()
	}
	last := sync.OnceValues(func() (*snapshot.Snapshot, error) { return r.lastSnapshot(ctx, r.before.pairs[w.Copies[0].Name]) })
	if w.WatchesItself() {
		site.Options.Counterpart = func() *snapshot.Snapshot { s, _ := last(); return s }
	}
	original, err := r.read(ctx, site, &end.reading, r.place)
	r.showDone(w.Original.Name)
	var steering *pipeline.Probe
	if err == nil && probes > 0 {
		steering, err = r.pipeline.Steer(ctx, original, probe.Plan{Requests: probes})
	}
	if err != nil {
		r.failAll(ctx, end, err)
		return
	}
	if w.WatchesItself() {
		r.compareWithLast(ctx, original, last, end)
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
			if r.compareCopy(ctx, c, basis{original, memo, steering}, lane) {
				stored.Store(true)
			}
		})
	}
	if copies.Wait(); !stored.Load() { // the original's history must have no gap
		end.snapshots = []*snapshot.Snapshot{original}
	}
}

// A basis is the original as one run holds all copies against it.
type basis struct {
	*snapshot.Snapshot
	memo *crawler.Memo
	// steering is nil unless a copy is probed, and has no plan but for the latest changes.
	steering *pipeline.Probe
}

// compareCopy reports whether it stored a comparison.
func (r *run) compareCopy(ctx context.Context, c config.Copy, original basis, lane *place) (stored bool) {
	defer r.showDone(c.Name)
	job := pipelineSite(c.Site)
	job.Options.Without, job.Options.Original, job.Options.Memo = []string{r.watch.Original.Source}, func() *snapshot.Snapshot { return original.Snapshot }, original.memo
	q := &inquiry{copy: c, before: r.before.pairs[c.Name], a: original.Snapshot}
	if c.Probe > 0 {
		job.Probe = &pipeline.Probe{Plan: q.before.Coverage.plan(c.Probe), Original: original.steering.Original}
		job.Probe.Recent, q.round = original.steering.Recent, *job.Probe.Round
	}
	if stored = r.readAndJudge(ctx, job, q, lane); stored && q.escalates {
		r.log.Info("a probe has found something, so the copy is read in full", "copy", c.Name)
		q, job.Probe = &inquiry{copy: c, a: original.Snapshot}, nil
		r.locked(func() { q.before = r.entry.pairs[c.Name] })
		r.readAndJudge(ctx, job, q, lane)
	}
	return stored
}

func (r *run) readAndJudge(ctx context.Context, job pipeline.Site, q *inquiry, lane *place) bool {
	reading := q.before.Reading
	var err error
	if q.b, err = r.read(ctx, job, &reading, r.place, lane); err != nil {
		r.recordFailure(ctx, q.copy, reading, r.failure(ctx, pipeline.Crawl, q.copy.Name, err))
		return false
	}
	return r.judge(ctx, q, reading)
}

// lastSnapshot returns the copy as this watch's last run read it, and not the
// source's latest, which another watch or a command may have taken.
func (r *run) lastSnapshot(ctx context.Context, pair pairState) (*snapshot.Snapshot, error) {
	return store.Read(ctx, r.pipeline.Store, func(tx *store.Tx) (*snapshot.Snapshot, error) { return tx.Snapshot(pair.Reading.Snapshot) })
}

// compareWithLast holds a site against itself as it was.
func (r *run) compareWithLast(ctx context.Context, now *snapshot.Snapshot, load func() (*snapshot.Snapshot, error), end *ending) {
	c := r.watch.Copies[0]
	defer r.showDone(c.Name)
	pair := r.before.pairs[c.Name]
	last, err := load()
	switch {
	case errors.Is(err, store.ErrNotFound), err == nil && tookListingsForPages(last, now):
		end.snapshots, end.pairs = []*snapshot.Snapshot{now}, func(p *pairState) { p.Reading, p.Failure = end.reading, nil }
		r.log.Info("took the first snapshot", "site", c.Name, "pages", len(now.Pages))
	case err != nil:
		r.recordFailure(ctx, c, pair.Reading, r.failure(ctx, pipeline.Save, c.Name, err))
	default:
		r.judge(ctx, &inquiry{copy: c, before: pair, a: last, b: now}, end.reading)
	}
}
