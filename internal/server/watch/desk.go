package watch

import (
	"cmp"
	"context"
	"log/slog"
	"maps"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A desk changes the state of one watch, under the configuration that was in force
// when it was made. A run has one, and so has a user who accepts during that run.
type desk struct {
	*Scheduler
	entry  *entry
	watch  *config.Watch
	config *config.Config
	log    *slog.Logger
	// before is the state at that time.
	before memory
}

// newDesk is called with the lock held.
func (s *Scheduler) newDesk(e *entry) *desk {
	return &desk{s, e, e.watch, s.config, s.log.With("watch", e.watch.Name), memory{e.state, maps.Clone(e.pairs)}}
}

func (d *desk) locked(change func()) {
	d.mu.Lock()
	defer d.mu.Unlock()
	change()
}

// pair returns a copy's present state, unless a reload has given its name to other sites.
func (d *desk) pair(name string) (p pairState) {
	if d.locked(func() { p = d.entry.pairs[name] }); p.Sites != d.before.pairs[name].Sites {
		return d.before.pairs[name]
	}
	return p
}

// state is pair for the watch itself.
func (d *desk) state() (s watchState) {
	if d.locked(func() { s = d.entry.state }); s.Origin != d.before.state.Origin {
		return d.before.state
	}
	return s
}

// updatePair changes a copy's state, and stores it with its causes and its alerts.
func (d *desk) updatePair(ctx context.Context, name string, c *record.Comparison, snapshots []*snapshot.Snapshot, change func(*pairState) ([]Alert, error)) error {
	d.entry.writing.Lock()
	defer d.entry.writing.Unlock()
	p := d.pair(name)
	alerts, err := change(&p)
	if err != nil {
		return err
	}
	return d.save(ctx, c, snapshots, alerts, func(tx *store.Tx) error {
		return store.PutJSON(tx.Table(pairTable), pairKey(d.watch.Name, name), p)
	}, func() { d.entry.pairs[name] = p })
}

// A passing is what else is stored with the state of a watch.
type passing struct {
	snapshots []*snapshot.Snapshot
	// pairs changes the state of every copy, unless it is nil.
	pairs func(*pairState)
}

// updateState is updatePair for the watch itself.
func (d *desk) updateState(ctx context.Context, also *passing, change func(*watchState) ([]Alert, error)) error {
	d.entry.writing.Lock()
	defer d.entry.writing.Unlock()
	also = cmp.Or(also, &passing{})
	state, pairs := d.state(), map[string]pairState{}
	alerts, err := change(&state)
	if err != nil {
		return err
	}
	for i := 0; also.pairs != nil && i < len(d.watch.Copies); i++ {
		p := d.pair(d.watch.Copies[i].Name)
		also.pairs(&p)
		pairs[d.watch.Copies[i].Name] = p
	}
	return d.save(ctx, nil, also.snapshots, alerts, func(tx *store.Tx) error {
		for name, p := range pairs {
			if err := store.PutJSON(tx.Table(pairTable), pairKey(d.watch.Name, name), p); err != nil {
				return err
			}
		}
		return store.PutJSON(tx.Table(watchTable), d.watch.Name, state)
	}, func() {
		d.entry.state = state
		maps.Copy(d.entry.pairs, pairs)
	})
}

// save stores a result, the state that it leads to and its alerts, all or nothing.
// Memory learns of it before any courier does, which may ask what is amiss.
func (d *desk) save(ctx context.Context, c *record.Comparison, snapshots []*snapshot.Snapshot, alerts []Alert, write func(*store.Tx) error, remember func()) error {
	err := d.pipeline.Save(ctx, c, snapshots, func(tx *store.Tx) error {
		for _, alert := range alerts {
			if err := d.post(tx, alert); err != nil {
				return err
			}
		}
		return write(tx)
	})
	if err != nil {
		return err
	}
	d.locked(func() {
		// A reload may have overtaken this write. The end of a run sees to that too.
		if remember(); d.entry.watch != nil && d.entry.watch != d.watch && d.entry.run == nil {
			d.entry.fit(d.entry.watch)
		}
	})
	for _, alert := range alerts {
		d.log.Info("alert", "id", alert.ID, "text", alert.Text)
	}
	if len(alerts) > 0 {
		d.alerted()
	}
	return nil
}
