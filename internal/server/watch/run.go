package watch

import (
	"context"
	"maps"
	"strings"
	"sync"
	"time"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A run is one execution of a watch, under the configuration that it began with.
type run struct {
	*desk
	cancel context.CancelFunc
	// scheduled is false for a run on request, which leaves the schedule alone.
	scheduled bool
	place     *place

	// The rest is guarded by Scheduler.mu.
	started     time.Time
	done, total int
	tasks       map[string]Task
	errors      []pipeline.Stage
}

// An ending is what a run has still to record when its work is done.
type ending struct {
	passing
	reading Reading
	failure *Failure
	// scanned enters a scan's result.
	scanned func(*watchState) []Alert
}

// execute records nothing of a run that was cut off, which is thus still due.
func (r *run) execute(ctx context.Context) {
	if r.place = r.gate.enter(ctx); r.place == nil {
		return
	}
	defer r.place.leave()
	r.locked(func() { r.started = time.Now().UTC() })
	r.log.Debug("run started")
	end := &ending{reading: r.before.state.Reading}
	if err := r.relist(); err != nil {
		r.failAll(ctx, end, err)
	} else {
		r.work(ctx, end)
	}
	if ctx.Err() == nil {
		r.finish(ctx, end)
	}
}

func (r *run) work(ctx context.Context, end *ending) {
	var watching sync.WaitGroup
	defer watching.Wait()
	working, done := context.WithCancel(ctx)
	defer done()
	if fleet, ok := r.pipeline.Fleet.(pipeline.Staffed); ok {
		watching.Go(func() { r.watchFleet(working, fleet) })
	}
	if r.watch.Scan != nil {
		r.scan(ctx, end)
	} else {
		r.compareCopies(ctx, end)
	}
}

// relist gives the watch, and this run, the copies that its list names now.
func (r *run) relist() error {
	if r.watch.List == nil {
		return nil
	}
	listed, notes, err := r.watch.Relisted()
	if err != nil {
		return err
	}
	for _, note := range notes {
		r.log.Info(note)
	}
	r.locked(func() {
		if e := r.entry; e.watch == r.watch {
			e.watch = listed
			e.fit(listed)
			r.desk, r.scheduled = r.newDesk(e), r.scheduled || e.state.Anchor.IsZero()
		}
	})
	return nil
}

// watchFleet fails the watch while no worker can do its run. The run goes on waiting,
// so that work under way is not lost.
func (r *run) watchFleet(ctx context.Context, fleet pipeline.Staffed) {
	const interval = 500 * time.Millisecond
	for failing := false; ; {
		select {
		case <-time.After(interval):
		case <-ctx.Done():
			return
		}
		_, absence := fleet.Workers()
		var stalled *Failure
		switch earlier := r.before.state.Failure; {
		case (absence != nil) == failing:
			continue
		case absence != nil:
			stalled = &Failure{Stage: fleetStage, Message: absence.Error(), Since: time.Now().UTC(), Runs: 1}
			r.log.Error("the run cannot go on", "error", absence)
		case earlier != nil: // only the end of the run can tell that this is over too
			continue
		}
		if r.updateState(ctx, nil, func(state *watchState) ([]Alert, error) { return r.noteFailure(state, stalled, 1), nil }) == nil {
			failing = stalled != nil
		}
	}
}

// failure notes an error of this run, unless the end of ctx caused it.
func (r *run) failure(ctx context.Context, stage pipeline.Stage, site string, err error) *Failure {
	f := &Failure{Stage: stage, Message: phrase.WithKeys(err.Error()), Since: time.Now().UTC(), Runs: 1}
	if ctx.Err() == nil {
		r.locked(func() { r.errors = append(r.errors, stage) })
		r.log.Error("run failed", "site", site, "stage", stage, "error", f.Message)
	}
	return f
}

// failAll ends a run that cannot get as far as the copies.
func (r *run) failAll(ctx context.Context, end *ending, err error) {
	end.failure = r.failure(ctx, pipeline.Crawl, r.watch.Original.Name, err)
	end.pairs = func(p *pairState) { *p = p.failed(*end.failure) }
}

// finish stores the watch's state. If that fails the run has failed, and memory
// alone keeps the schedule, so that a full disk does not start a loop of crawls.
func (r *run) finish(ctx context.Context, end *ending) {
	err := r.updateState(ctx, &end.passing, func(state *watchState) ([]Alert, error) { return r.conclude(state, end), nil })
	if err != nil && ctx.Err() == nil {
		state, told := r.state(), r.state().Told
		r.conclude(&state, &ending{reading: state.Reading, failure: r.failure(ctx, pipeline.Save, r.watch.Original.Name, err)})
		state.Told = told
		r.locked(func() {
			r.entry.state = state
			for i := 0; end.failure != nil && i < len(r.watch.Copies); i++ {
				name := r.watch.Copies[i].Name
				r.entry.pairs[name] = r.entry.pairs[name].failed(*end.failure)
			}
		})
	}
	r.log.Debug("run finished", "took", time.Since(r.started).Round(time.Millisecond))
}

// conclude brings the watch's state to the end of this run, and returns the alerts that are due.
func (r *run) conclude(state *watchState, end *ending) (alerts []Alert) {
	now := time.Now().UTC()
	// With the settings that it ran under, so that a change since then makes it due again.
	state.Sites, state.Settings, state.Reading = r.before.state.Sites, r.before.state.Settings, end.reading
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
	if end.scanned != nil {
		state.Failure = nil
		alerts = end.scanned(state)
	}
	return append(alerts, r.noteFailure(state, end.failure, r.watch.AlertAfter)...)
}

// noteFailure enters why the watch fails, or with nil that it does not.
func (r *run) noteFailure(state *watchState, f *Failure, runs int) []Alert {
	if state.Failure = nil; f != nil {
		state.Failure = f.after(r.before.state.Failure)
	}
	var changes []config.Event
	if state.Told, changes = state.Told.observe(failureSign(state.Failure), runs); len(changes) == 0 {
		return nil
	}
	return []Alert{r.watchAlert(*state, changes)}
}

// read takes a snapshot, and brings the site's reading up to date. While the
// site is silent, the given places are forfeit.
func (r *run) read(ctx context.Context, site pipeline.Site, reading *Reading, places ...*place) (*snapshot.Snapshot, error) {
	var heard []func()
	for _, p := range places {
		progress, done := p.await()
		defer done()
		heard = append(heard, progress)
	}
	var last crawler.Progress
	site.Options.Progress = func(p crawler.Progress) {
		if p.Pages+p.Listed+p.Files > last.Pages+last.Listed+last.Files || p.FilesLeft > 0 && p.Bytes > last.Bytes {
			for _, progress := range heard {
				progress()
			}
		}
		last = p
		r.show(Task{Site: site.Name, Stage: pipeline.Crawl, Pages: p.Pages, Queued: p.Queued + p.FilesLeft, Bytes: p.Bytes})
	}
	r.showStage(site.Name, pipeline.Crawl)
	snap, err := r.pipeline.Snapshot(ctx, site)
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
