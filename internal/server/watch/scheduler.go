// Package watch runs the configured watches on their schedules, remembers how
// each stands, and raises the alerts. All that it knows is in the store, so a
// restart changes nothing but for the runs that it cut off, which are repeated.
package watch

import (
	"context"
	"log/slog"
	"math"
	"net/url"
	"reflect"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
)

// longestSleep bounds the error after the machine slept or its clock was set.
const longestSleep = 30 * time.Second

// A Scheduler runs watches. It is safe for concurrent use.
type Scheduler struct {
	pipeline *pipeline.Pipeline
	log      *slog.Logger
	// alerted is called when alerts have been put into the outbox.
	alerted func()
	// address is where the daemon listens, for links if there is no external_url.
	address atomic.Pointer[url.URL]
	gate    *gate
	// matching keeps comparisons, which each use every core, from piling up in memory.
	matching *semaphore.Weighted
	// changed wakes the loop, and stored the pruner.
	changed, stored chan struct{}

	mu     sync.Mutex
	config *config.Config
	// entries also holds a removed watch for as long as it runs.
	entries map[string]*entry
}

// An entry is a watch and all that is known of it. Scheduler.mu guards it.
type entry struct {
	// watch is nil once a reload has removed it.
	watch *config.Watch
	memory
	// requested asks for a run outside the schedule.
	requested bool
	// run is the one run that may be under way.
	run *run
	// writing is held from reading a state until its change is stored. It goes before Scheduler.mu.
	writing sync.Mutex
}

// New returns a scheduler without watches, which works through p and its store.
func New(p *pipeline.Pipeline, alerted func(), log *slog.Logger) *Scheduler {
	matching := runtime.GOMAXPROCS(0)
	if p.Fleet != nil {
		matching = math.MaxInt32
	}
	return &Scheduler{
		pipeline: p, log: log, alerted: alerted, gate: newGate(1), matching: semaphore.NewWeighted(int64(matching)),
		changed: make(chan struct{}, 1), stored: make(chan struct{}, 1),
		config: &config.Config{}, entries: map[string]*entry{},
	}
}

// ListensAt tells where the daemon's pages are.
func (s *Scheduler) ListensAt(address *url.URL) { s.address.Store(address) }

// Apply puts a configuration in force, whole or not at all. A run under way goes
// on, unless its watch is gone or now has other sites. A watch whose settings have changed runs again.
func (s *Scheduler) Apply(ctx context.Context, c *config.Config) error {
	stored, err := recall(ctx, s.pipeline.Store, c.Watches)
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.config = c
	s.gate.resize(c.Parallel)
	was := map[string]*config.Watch{}
	for name, e := range s.entries {
		was[name], e.watch = e.watch, nil
	}
	for i, w := range c.Watches {
		e := s.entries[w.Name]
		if e == nil {
			e = &entry{memory: stored[i]}
			s.entries[w.Name] = e
		}
		e.watch = w
		e.fit(w)
		// Stored settings know nothing of secrets, and a corrected password is a change too.
		if old := was[w.Name]; old != nil && !e.state.Anchor.IsZero() && !reflect.DeepEqual(old.Sites(), w.Sites()) {
			e.requested = true
		}
	}
	for name, e := range s.entries {
		if e.run != nil && (e.watch == nil || e.state.Sites != sitesOf(e.run.watch)) {
			e.run.cancel()
		} else if e.watch == nil {
			delete(s.entries, name)
		}
	}
	signal(s.changed)
	signal(s.stored)
	return nil
}

// Trigger asks for a run of the named watch, now or when its present one ends.
// It reports whether there is such a watch.
func (s *Scheduler) Trigger(name string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	e := s.entries[name]
	if e == nil || e.watch == nil {
		return false
	}
	e.requested = e.run == nil || !e.run.started.IsZero()
	signal(s.changed)
	return true
}

// Run keeps the schedules until ctx ends, and then waits for the runs to stop.
func (s *Scheduler) Run(ctx context.Context) {
	var running sync.WaitGroup
	defer running.Wait()
	running.Go(func() { s.prune(ctx) })
	for ctx.Err() == nil {
		select {
		case <-time.After(s.dispatch(ctx, &running)):
		case <-s.changed:
		case <-ctx.Done():
		}
	}
}

// dispatch starts the runs that are due, and returns the time until the next is.
func (s *Scheduler) dispatch(ctx context.Context, running *sync.WaitGroup) time.Duration {
	s.mu.Lock()
	defer s.mu.Unlock()
	now, sleep := time.Now().UTC(), longestSleep
	for _, w := range s.config.Watches {
		e := s.entries[w.Name]
		if e.run != nil {
			continue
		}
		if e.state.Anchor.After(now) { // the clock was set back
			e.state.Anchor = now
		}
		wait := e.next(now).Sub(now)
		if wait > 0 && !e.requested {
			sleep = min(sleep, wait)
			continue
		}
		ctx, cancel := context.WithCancel(ctx)
		r := &run{desk: s.newDesk(e), cancel: cancel, scheduled: wait <= 0, tasks: map[string]Task{}}
		e.run, e.requested = r, false
		running.Go(func() {
			defer s.release(r)
			r.execute(ctx)
		})
	}
	return sleep
}

// next returns when the watch is due. However many runs were missed, that is
// one time, and the run that makes them up starts the count anew.
func (e *entry) next(now time.Time) time.Time {
	if e.state.Anchor.IsZero() {
		return now
	}
	if next := e.watch.Schedule.Next(e.state.Anchor); !next.IsZero() {
		return next.UTC()
	}
	return now.AddDate(1, 0, 0) // cron looks only five years ahead
}

func (s *Scheduler) release(r *run) {
	r.cancel()
	s.mu.Lock()
	defer s.mu.Unlock()
	if r.entry.run = nil; r.entry.watch == nil {
		delete(s.entries, r.watch.Name)
	} else {
		r.entry.fit(r.entry.watch) // a reload may have overtaken the run's last write
	}
	signal(s.changed)
	signal(s.stored)
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
