package cluster

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"sync"
	"time"

	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A Coordinator is a pipeline.Runner whose steps are done by workers. A step
// outlasts the loss of workers and of the server, and waits for them until its
// context ends. It is safe for concurrent use.
type Coordinator struct {
	*fleet
	turns turns
	roll  roll
	// tidying runs beside the steps, which need not wait for it.
	tidying sync.WaitGroup
	// lonely is done when the lack of workers has been reported.
	lonely sync.Once
}

var (
	_ pipeline.Runner  = (*Coordinator)(nil)
	_ pipeline.Staffed = (*Coordinator)(nil)
)

// NewCoordinator connects to a fleet.
func NewCoordinator(ctx context.Context, opts Options) (*Coordinator, error) {
	f, err := join(ctx, opts, "coordinator")
	if err != nil {
		return nil, err
	}
	c := &Coordinator{fleet: f, roll: roll{lease: f.lease, heard: map[string]time.Time{}}}
	c.roll.missed = c.roll.afterFarewell()
	if _, err := f.conn.Subscribe(rollSubject, c.roll.hear); err != nil {
		f.conn.Close()
		return nil, err
	}
	return c, nil
}

// Close ends the connection. Every step must have returned.
func (c *Coordinator) Close() {
	c.tidying.Wait()
	c.conn.Close()
}

// Snapshot has a worker crawl a URL. The site's secrets are not sent.
func (c *Coordinator) Snapshot(ctx context.Context, site pipeline.Site) (*snapshot.Snapshot, error) {
	t := &ticket{
		kind: Crawl, progress: site.Options.Progress,
		job: job{Occasion: cmp.Or(site.Occasion, record.NewID(time.Now())), Site: orderFor(site)},
	}
	if site.Probed() {
		t.job.Probe = &site.Probe.Plan
		t.add(asOriginal, site.Probe.Original.Snapshot)
	} else {
		t.add(asPrevious, site.Options.Previous)
		// The other site may be on the same host, so it is waited for before the turn is taken.
		if wait := site.Options.Original; wait != nil {
			t.add(asOriginal, wait())
		} else if wait := site.Options.Counterpart; wait != nil {
			t.add(asCounterpart, wait())
		}
	}
	// The workers see to this too, but a job that waits here keeps none of them idle.
	release, err := c.turns.take(ctx, hostOf(site.Source))
	if err != nil {
		return nil, err
	}
	defer release()
	data, err := c.do(ctx, t)
	if err != nil {
		return nil, err
	}
	snap, err := store.DecodeSnapshot(bytes.NewReader(data))
	if err != nil {
		return nil, fmt.Errorf("a worker's answer for %s is not usable: %w", t.job.Site.Source, err)
	}
	// Ids order the store, so they come from one clock.
	snap.ID = record.NewID(time.Now())
	return snap, nil
}

// Compare has a worker compare two snapshots.
func (c *Coordinator) Compare(ctx context.Context, a, b *snapshot.Snapshot, opts matcher.Options) (*record.Comparison, error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	occasion := a.ID + " " + b.ID
	if a.ID == "" || b.ID == "" {
		occasion = record.NewID(time.Now())
	}
	data, err := c.do(ctx, &ticket{kind: Compare, job: job{Occasion: occasion, Match: &opts, Inputs: []role{asOriginal, asCopy}}, inputs: []*snapshot.Snapshot{a, b}})
	if err != nil {
		return nil, err
	}
	comparison := new(record.Comparison)
	if err := json.Unmarshal(data, comparison); err != nil {
		return nil, fmt.Errorf("a worker's comparison is not usable: %w; run one release on the whole fleet", err)
	}
	now := time.Now().UTC()
	comparison.ID, comparison.Created = record.NewID(now), now.Truncate(time.Millisecond)
	return comparison, nil
}

// turns lets one goroutine at a time hold each name. The zero value is ready.
type turns struct {
	mu   sync.Mutex
	held map[string]chan struct{}
}

func (t *turns) take(ctx context.Context, name string) (release func(), err error) {
	for {
		t.mu.Lock()
		freed, taken := t.held[name]
		if !taken {
			if t.held == nil {
				t.held = map[string]chan struct{}{}
			}
			t.held[name] = make(chan struct{})
		}
		t.mu.Unlock()
		if !taken {
			return func() { t.free(name) }, nil
		}
		select {
		case <-freed:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

func (t *turns) free(name string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	close(t.held[name])
	delete(t.held, name)
}
