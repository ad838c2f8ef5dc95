package scan

import (
	"cmp"
	"context"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/scan/sketch"
)

const (
	// DefaultParallel is how many sites one process crawls at once.
	DefaultParallel = 16
	// FleetParallel is how many jobs of a scan a fleet has at once.
	FleetParallel = 256
)

func (r *run) parallel(local int) int {
	if r.pipeline.Fleet != nil {
		return cmp.Or(r.Parallel, FleetParallel)
	}
	return local
}

// readSites takes a snapshot of each site that has none yet.
func (r *run) readSites(ctx context.Context) error {
	left := slices.DeleteFunc(slices.Clone(r.sites), func(s *site) bool { return s.sketch != nil })
	r.begin(Reading, len(r.sites), len(left))
	if r.Probe.Requests > 0 && r.Against != nil {
		if err := r.readOriginal(ctx); err != nil {
			return err
		}
		left = slices.DeleteFunc(left, func(s *site) bool { return s == r.sites[0] })
	}
	served, local := byPlace(left)
	return r.writing(ctx, func(ctx context.Context, emit func(result)) error {
		group, ctx := errgroup.WithContext(ctx)
		read := func(ctx context.Context, s *site) error { return r.readSite(ctx, s, emit) }
		group.Go(func() error { return each(ctx, served, r.parallel(cmp.Or(r.Parallel, DefaultParallel)), read) })
		// Nothing on disk waits for a network, so more at once would only take memory.
		group.Go(func() error { return each(ctx, local, runtime.GOMAXPROCS(0), read) })
		return group.Wait()
	})
}

// byPlace tells served sites from those on disk. It deals the served ones out by
// host, so that many sites on one host do not all wait for it together.
func byPlace(sites []*site) (served, local []*site) {
	var rounds [][]*site
	seen := map[string]int{}
	for _, s := range sites {
		host := crawler.Host(s.given.Source)
		if host == "" {
			local = append(local, s)
			continue
		}
		round := seen[host]
		if seen[host]++; round == len(rounds) {
			rounds = append(rounds, nil)
		}
		rounds[round] = append(rounds[round], s)
	}
	return slices.Concat(rounds...), local
}

func (r *run) readSite(ctx context.Context, s *site, emit func(result)) error {
	given := *s.given
	given.Occasion = r.draft.Run
	snap, err := r.glance(ctx, given)
	if snap == nil && err == nil {
		snap, err = r.pipeline.Snapshot(ctx, given)
	}
	if err != nil && (ctx.Err() != nil || s.given == r.Against) {
		return err
	}
	if s.failure = err; err == nil {
		s.id, s.sketch = snap.ID, sketch.New(snap)
		emit(result{site: s, snap: snap})
	}
	r.count(err)
	return nil
}

// each calls do for the items, at most limit at once, until one fails or ctx ends.
func each[T any](ctx context.Context, items []T, limit int, do func(context.Context, T) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(limit)
	for _, item := range items {
		if ctx.Err() != nil {
			break
		}
		group.Go(func() error { return do(ctx, item) })
	}
	return group.Wait()
}
