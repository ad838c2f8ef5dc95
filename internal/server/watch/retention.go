package watch

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/store"
)

const (
	// restFactor keeps pruning, which locks the store, to a twentieth of the time.
	restFactor   = 20
	shortestRest = time.Second
	// idlePrune is for what grows old while nothing runs.
	idlePrune = time.Hour
)

// prune applies the retention after runs, until ctx ends.
func (s *Scheduler) prune(ctx context.Context) {
	for ctx.Err() == nil {
		select {
		case <-s.stored:
		case <-time.After(idlePrune):
		case <-ctx.Done():
			return
		}
		took, err := s.pruneOnce(ctx)
		if err != nil && ctx.Err() == nil {
			s.log.Error("cannot apply the retention", "error", err)
		}
		select {
		case <-time.After(max(restFactor*took, shortestRest)):
		case <-ctx.Done():
		}
	}
}

// pruneOnce returns how long it worked, without the wait for the store.
func (s *Scheduler) pruneOnce(ctx context.Context) (took time.Duration, err error) {
	s.mu.Lock()
	c := s.config
	s.mu.Unlock()
	if c.Retention == (config.Retention{}) {
		return 0, nil
	}
	rule := store.Retention{Count: c.Retention.Count, KeepLatest: true}
	if c.Retention.Age > 0 {
		rule.Before = time.Now().Add(-c.Retention.Age)
	}
	var pruned store.Pruned
	err = s.pipeline.Store.Update(ctx, func(tx *store.Tx) (err error) {
		defer func(start time.Time) { took = time.Since(start) }(time.Now())
		if rule.Spare, err = needed(tx, c); err == nil {
			pruned, err = tx.Prune(rule)
		}
		return err
	})
	if err == nil && len(pruned.Comparisons)+len(pruned.Snapshots) > 0 {
		s.log.Debug("pruned", "comparisons", len(pruned.Comparisons), "snapshots", len(pruned.Snapshots))
	}
	return took, err
}

// Witnesses returns the ids of the snapshots that the next runs of any watch
// rest on: those that prove stale pages, and the last one of each site. It asks
// the store, since a daemon's memory learns of a result only after the commit.
func Witnesses(tx *store.Tx) (map[string]bool, error) {
	ids := map[string]bool{}
	return ids, addWitnesses(tx, "", ids)
}

// addWitnesses looks at the pairs whose keys start with prefix.
func addWitnesses(tx *store.Tx, prefix string, ids map[string]bool) error {
	return store.ScanJSON(tx.Table(pairTable), prefix, func(_ string, pair pairState) error {
		for _, id := range append(pair.Witnesses, pair.Reading.Snapshot) {
			ids[id] = true
		}
		if pair.Last != nil { // the original's next change makes this one a witness
			ids[pair.Last.SnapshotA] = true
		}
		return nil
	})
}

// needed tells the witnesses of the configured watches, and the snapshots that are named as sources.
func needed(tx *store.Tx, c *config.Config) (func(id string) bool, error) {
	ids := map[string]bool{}
	for _, w := range c.Watches {
		if err := addWitnesses(tx, pairKey(w.Name, ""), ids); err != nil {
			return nil, err
		}
	}
	var pinned []string
	for _, site := range c.Sites {
		if record.IsIDPrefix(site.Source) {
			pinned = append(pinned, strings.ToLower(site.Source))
		}
	}
	return func(id string) bool {
		return ids[id] || slices.ContainsFunc(pinned, func(start string) bool { return strings.HasPrefix(id, start) })
	}, nil
}
