// Package pipeline runs the stages in order: read, match, store. It is the one
// path that the commands, the daemon and the workers share. Run does a whole
// comparison; Snapshot, Compare and Save are its steps, for callers that reuse
// a snapshot or spread the steps over processes.
package pipeline

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A Pipeline holds what its runs share. The zero value reads and compares, and
// stores nothing. It is safe for concurrent use, and may be copied, for example
// to give one run an observer of its own.
type Pipeline struct {
	// Store, if set, keeps the results and supplies stored snapshots.
	Store *store.Store
	// NoStore leaves the store alone, except to read a snapshot named by its id.
	NoStore bool
	// Hosts, if set, keeps all crawls polite together.
	Hosts *crawler.Hosts
	// Fleet, if set, crawls the URLs and makes the comparisons. Folders, archives
	// and stored snapshots are on this machine, and so are still read here.
	Fleet    Runner
	Observer Observer
}

// An Outcome is a comparison with the snapshots that it rests on.
type Outcome struct {
	Comparison *record.Comparison
	A, B       *snapshot.Snapshot
	// Stored tells whether all three are in the store.
	Stored bool
}

func (p *Pipeline) stores() bool { return p.Store != nil && !p.NoStore }

// Ready finds an unusable store before any work is spent. It creates none.
func (p *Pipeline) Ready(ctx context.Context) error {
	if !p.stores() {
		return nil
	}
	return p.Store.Ready(ctx)
}

// Run reads two sites, compares them and stores the result. If only the storing
// fails, it returns the outcome as well as the error.
func (p *Pipeline) Run(ctx context.Context, a, b Site, opts matcher.Options) (*Outcome, error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	if err := p.Ready(ctx); err != nil {
		return nil, err
	}
	snapA, snapB, err := p.SnapshotPair(ctx, a, b)
	if err != nil {
		return nil, err
	}
	var (
		preparing sync.WaitGroup
		batch     *store.Batch
		storeErr  error
	)
	if p.stores() {
		// Matching has stretches that leave a core idle.
		preparing.Go(func() { batch, storeErr = p.Store.Prepare(ctx, snapA, snapB) })
		defer preparing.Wait()
	}
	c, err := p.Compare(ctx, snapA, snapB, opts)
	if err != nil {
		return nil, err
	}
	outcome := &Outcome{Comparison: c, A: snapA, B: snapB}
	if !p.stores() {
		return outcome, nil
	}
	done := p.Observer.begin(Save, "")
	if preparing.Wait(); storeErr == nil {
		storeErr = p.commit(ctx, batch, c, nil)
	}
	done(storeErr)
	if storeErr != nil {
		return outcome, fmt.Errorf("the comparison was not stored: %w", storeErr)
	}
	outcome.Stored = true
	return outcome, nil
}

// Compare matches two snapshots and gives the result an id. It stores nothing.
func (p *Pipeline) Compare(ctx context.Context, a, b *snapshot.Snapshot, opts matcher.Options) (*record.Comparison, error) {
	done := p.Observer.begin(Match, "")
	c, err := p.match(ctx, a, b, opts)
	done(err)
	return c, err
}

func (p *Pipeline) match(ctx context.Context, a, b *snapshot.Snapshot, opts matcher.Options) (*record.Comparison, error) {
	if p.Fleet != nil {
		return p.Fleet.Compare(ctx, a, b, opts)
	}
	result, err := matcher.Compare(ctx, a, b, opts)
	if err != nil {
		return nil, err
	}
	now := time.Now().UTC()
	c := &record.Comparison{
		Schema: record.Schema, ID: record.NewID(now), Created: now.Truncate(time.Millisecond),
		SnapshotA: a.ID, SnapshotB: b.ID, Result: *result,
	}
	if c.Tree != nil && c.Tree.BehindSeconds > 0 && c.Verdict.Related() {
		c.Lag = &record.Lag{Seconds: c.Tree.BehindSeconds, Stale: []string{}, Foreign: []string{}, StaleHosts: []string{}}
	}
	return c, nil
}

// Save stores the snapshots, the comparison c and whatever also writes, all or
// nothing. Either of c and also may be nil. Ids that are stored already are
// passed over, and if c's is, also is not called, so saving twice records once.
func (p *Pipeline) Save(ctx context.Context, c *record.Comparison, snapshots []*snapshot.Snapshot, also func(*store.Tx) error) error {
	if !p.stores() {
		return nil
	}
	done := p.Observer.begin(Save, "")
	batch, err := p.Store.Prepare(ctx, snapshots...)
	if err == nil {
		err = p.commit(ctx, batch, c, also)
	}
	done(err)
	return err
}

func (p *Pipeline) commit(ctx context.Context, batch *store.Batch, c *record.Comparison, also func(*store.Tx) error) error {
	return p.Store.Update(ctx, func(tx *store.Tx) error {
		if err := tx.PutSnapshots(batch); err != nil {
			return err
		}
		if c != nil {
			if added, err := tx.PutComparison(c); !added {
				return err
			}
		}
		if also == nil {
			return nil
		}
		return also(tx)
	})
}

// Load returns a stored comparison by its id or the start of it, or with an
// empty id the latest. It loads the snapshots only if asked, since they are
// large, and not if damage to the store has taken one.
func Load(ctx context.Context, s *store.Store, id string, snapshots bool) (*Outcome, error) {
	return store.Read(ctx, s, func(tx *store.Tx) (*Outcome, error) {
		c, err := comparisonOrLatest(tx, id)
		if err != nil {
			return nil, err
		}
		outcome := &Outcome{Comparison: c, Stored: true}
		if snapshots && !tx.IsLost(c.SnapshotA) && !tx.IsLost(c.SnapshotB) {
			if outcome.A, err = tx.Snapshot(c.SnapshotA); err == nil {
				outcome.B, err = tx.Snapshot(c.SnapshotB)
			}
		}
		return outcome, err
	})
}

func comparisonOrLatest(tx *store.Tx, id string) (*record.Comparison, error) {
	if id == "" {
		return tx.LatestComparison()
	}
	return tx.Comparison(id)
}
