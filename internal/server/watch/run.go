package watch

import (
	"context"
	"log/slog"
	"maps"
	"strings"
	"time"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/config"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A run is one execution of a watch, under the configuration that it began with.
type run struct {
	*Scheduler
	entry  *entry
	watch  *config.Watch
	config *config.Config
	log    *slog.Logger
	cancel context.CancelFunc
	// scheduled is false for a run on request, which leaves the schedule alone.
	scheduled bool
	// before is the state at the start. Only this run writes the next.
	before memory
	place  *place

	// The rest is guarded by Scheduler.mu.
	started     time.Time
	done, total int
	tasks       map[string]Task
	errors      []pipeline.Stage
}

// newRun is called with the lock held.
func (s *Scheduler) newRun(e *entry, cancel context.CancelFunc, scheduled bool) *run {
	return &run{
		Scheduler: s, entry: e, watch: e.watch, config: s.config, log: s.log.With("watch", e.watch.Name),
		cancel: cancel, scheduled: scheduled, before: memory{e.state, maps.Clone(e.pairs)}, tasks: map[string]Task{},
	}
}

func (r *run) locked(change func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	change()
}

// An ending is what a run has still to record when its work is done.
type ending struct {
	state   watchState
	failure *Failure
	// snapshots are those that no comparison has stored.
	snapshots []*snapshot.Snapshot
	// pairs are those that have not recorded themselves.
	pairs  map[string]pairState
	alerts []Alert
}

// execute records nothing of a run that was cut off, which is thus still due.
func (r *run) execute(ctx context.Context) {
	if r.place = r.gate.enter(ctx); r.place == nil {
		return
	}
	defer r.place.leave()
	r.locked(func() { r.started = time.Now().UTC() })
	r.log.Debug("run started")
	end := &ending{state: r.before.state, pairs: map[string]pairState{}}
	if r.watch.Scan != nil {
		r.scan(ctx, end)
	} else {
		r.compareCopies(ctx, end)
	}
	if ctx.Err() == nil {
		r.finish(ctx, end)
	}
}

// failure notes an error of this run, unless the end of ctx caused it.
func (r *run) failure(ctx context.Context, stage pipeline.Stage, site string, err error) *Failure {
	f := &Failure{Stage: stage, Message: config.Reword(err.Error()), Since: time.Now().UTC(), Runs: 1}
	if ctx.Err() == nil {
		r.locked(func() { r.errors = append(r.errors, stage) })
		r.log.Error("run failed", "site", site, "stage", stage, "error", f.Message)
	}
	return f
}

// finish stores the watch's state. If that fails the run has failed, and memory
// alone keeps the schedule, so that a full disk does not start a loop of crawls.
func (r *run) finish(ctx context.Context, end *ending) {
	state := r.conclude(end)
	err := r.save(ctx, nil, end.snapshots, end.alerts, func(tx *store.Tx) error {
		for name, pair := range end.pairs {
			if err := store.PutJSON(tx.Table(pairTable), pairKey(r.watch.Name, name), pair); err != nil {
				return err
			}
		}
		return store.PutJSON(tx.Table(watchTable), r.watch.Name, state)
	})
	if err != nil {
		if ctx.Err() != nil {
			return
		}
		state = r.conclude(&ending{state: r.before.state, failure: r.failure(ctx, pipeline.Save, r.watch.Original.Name, err)})
		state.Told = r.before.state.Told
	}
	r.locked(func() {
		r.entry.state = state
		maps.Copy(r.entry.pairs, end.pairs)
	})
	r.log.Debug("run finished", "took", time.Since(r.started).Round(time.Millisecond))
}

// conclude returns the watch's state after this run, and adds the alert about its failing or recovering.
func (r *run) conclude(end *ending) watchState {
	state, now := end.state, time.Now().UTC()
	if r.scheduled {
		state.Anchor = r.started
	}
	runs := &state.Runs
	runs.Last, runs.LastSeconds = now, now.Sub(r.started).Seconds()
	if len(r.errors) == 0 {
		runs.Succeeded, runs.LastSuccess = runs.Succeeded+1, now
	} else {
		runs.Failed, runs.Errors = runs.Failed+1, map[pipeline.Stage]int{}
		maps.Copy(runs.Errors, r.before.state.Runs.Errors)
		for _, stage := range r.errors {
			runs.Errors[stage]++
		}
	}
	if state.Failure = nil; end.failure != nil {
		state.Failure = end.failure.after(r.before.state.Failure)
	}
	var changes []config.Event
	if state.Told, changes = state.Told.observe(failureSign(state.Failure), r.watch.AlertAfter); len(changes) > 0 {
		end.alerts = append(end.alerts, r.failureAlert(r.watch.Original.Name, state.Failure))
	}
	return state
}

// save stores a result, the state that it leads to and its alerts, all or nothing.
func (r *run) save(ctx context.Context, c *record.Comparison, snapshots []*snapshot.Snapshot, alerts []Alert, state func(*store.Tx) error) error {
	err := r.pipeline.Save(ctx, c, snapshots, func(tx *store.Tx) error {
		for _, alert := range alerts {
			if err := r.post(tx, alert); err != nil {
				return err
			}
		}
		return state(tx)
	})
	if err == nil && len(alerts) > 0 {
		for _, alert := range alerts {
			r.log.Info("alert", "text", alert.Text)
		}
		r.alerted()
	}
	return err
}

// read takes a snapshot, and brings the site's reading up to date. While the
// site is silent, the given places are forfeit.
func (r *run) read(ctx context.Context, site config.Site, memo *crawler.Memo, reading *Reading, places ...*place) (*snapshot.Snapshot, error) {
	var heard []func()
	for _, p := range places {
		progress, done := p.await()
		defer done()
		heard = append(heard, progress)
	}
	var last crawler.Progress
	job := pipelineSite(site)
	job.Options.Memo = memo
	job.Options.Progress = func(p crawler.Progress) {
		if p.Pages+p.Listed+p.Files > last.Pages+last.Listed+last.Files || p.FilesLeft > 0 && p.Bytes > last.Bytes {
			for _, progress := range heard {
				progress()
			}
		}
		last = p
		r.show(Task{Site: site.Name, Stage: pipeline.Crawl, Pages: p.Pages, Queued: p.Queued + p.FilesLeft, Bytes: p.Bytes})
	}
	r.showStage(site.Name, pipeline.Crawl)
	snap, err := r.pipeline.Snapshot(ctx, job)
	if reading.Bytes += last.Bytes; err != nil {
		return nil, err
	}
	*reading = Reading{Snapshot: snap.ID, Pages: len(snap.Pages), Complete: snap.Complete, Bytes: reading.Bytes, Skipped: map[string]int{}}
	for _, skip := range snap.Skipped {
		reading.Skipped[strings.Clone(skip.Reason)]++
	}
	return snap, nil
}

func pipelineSite(site config.Site) pipeline.Site {
	return pipeline.Site{Name: site.Name, Source: site.Source, Options: site.Options, Fresh: site.Fresh}
}

func (r *run) show(t Task) { r.locked(func() { r.tasks[t.Site] = t }) }

func (r *run) showStage(site string, stage pipeline.Stage) {
	r.show(Task{Site: site, Stage: stage})
}

func (r *run) showDone(site string) {
	r.locked(func() {
		delete(r.tasks, site)
		r.done++
	})
}
