package scan

import (
	"context"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A batch is written when it reaches one of these limits. A transaction for each
// site would cost more than reading it; batchDelay is what a crash can lose.
const (
	batchItems = 1000
	batchBytes = 32 << 20
	batchDelay = 500 * time.Millisecond
)

// A result is a site that was read, or else a pair that was compared.
type result struct {
	site *site
	snap *snapshot.Snapshot

	key        string
	pair       record.ScanPair
	comparison *record.Comparison // nil if it is not kept
}

func (r result) size() int {
	const rowSize = 200
	switch {
	case r.snap != nil:
		return r.site.sketch.Bytes
	case r.comparison != nil:
		return rowSize * len(r.comparison.Pages)
	}
	return 0
}

// writing runs produce and stores, in batches, the results that it emits. Emit
// waits while the writer is behind. What was emitted is stored even if ctx ends.
func (r *run) writing(ctx context.Context, produce func(ctx context.Context, emit func(result)) error) error {
	results := make(chan result)
	group, producing := errgroup.WithContext(ctx)
	group.Go(func() error {
		defer close(results)
		return produce(producing, func(res result) {
			select {
			case results <- res:
			case <-producing.Done():
			}
		})
	})
	batches := make(chan []result)
	group.Go(func() error {
		defer close(batches)
		for first := range results {
			batches <- gather(first, results)
		}
		return nil
	})
	group.Go(func() error {
		for batch := range batches {
			if err := r.write(context.WithoutCancel(ctx), batch); err != nil {
				group.Go(func() error { drain(batches); return nil })
				return err
			}
		}
		return nil
	})
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}

func drain(batches <-chan []result) {
	for open := true; open; {
		_, open = <-batches
	}
}

func gather(first result, results <-chan result) []result {
	batch, size, due := []result{first}, first.size(), time.After(batchDelay)
	for len(batch) < batchItems && size < batchBytes {
		select {
		case next, open := <-results:
			if !open {
				return batch
			}
			batch, size = append(batch, next), size+next.size()
		case <-due:
			return batch
		}
	}
	return batch
}

// write stores results together with the note that they are done, so that a
// resumed scan neither loses nor repeats one.
func (r *run) write(ctx context.Context, batch []result) error {
	step := store.NewDraft(r.draft.Run)
	var snapshots []*snapshot.Snapshot
	var sites []*site
	for _, res := range batch {
		if res.snap != nil {
			step.Snapshots[res.site.source] = res.snap.ID
			snapshots, sites = append(snapshots, res.snap), append(sites, res.site)
		} else {
			step.Pairs[res.key] = res.pair
		}
	}
	p := r.pipeline
	p.Store, p.NoStore = r.work, false
	return p.Save(ctx, nil, snapshots, func(tx *store.Tx) error {
		if !r.stores() {
			return nil
		}
		for _, res := range batch {
			if res.comparison == nil {
				continue
			}
			if _, err := tx.PutComparison(res.comparison); err != nil {
				return err
			}
		}
		if err := putSketches(tx, sites); err != nil {
			return err
		}
		return tx.ExtendDraft(r.series, *step)
	})
}
