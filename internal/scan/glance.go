package scan

import (
	"context"
	"runtime"
	"slices"

	"golang.org/x/sync/semaphore"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// readOriginal reads Against ahead of the others, since it steers their probes.
func (r *run) readOriginal(ctx context.Context) error {
	own := r.sites[0]
	if own.sketch == nil {
		if err := r.writing(ctx, func(ctx context.Context, emit func(result)) error { return r.readSite(ctx, own, emit) }); err != nil {
			return err
		}
	}
	original, err := load(ctx, r.work, own.id)
	if err != nil {
		return err
	}
	plan := r.Probe
	plan.Glance, r.matching = true, semaphore.NewWeighted(int64(r.parallel(runtime.GOMAXPROCS(0))))
	r.steering, err = r.pipeline.Steer(ctx, original, plan)
	return err
}

// glance probes a site, and returns the snapshot if that shows a stranger. It returns
// nil for a site that is to be read in full: a suspect, or one that is not probed.
func (r *run) glance(ctx context.Context, site pipeline.Site) (*snapshot.Snapshot, error) {
	if site.Probe = r.steering; !site.Probed() {
		return nil, nil
	}
	snap, err := r.pipeline.Snapshot(ctx, site)
	if err != nil {
		return nil, err
	}
	// Each comparison goes through all of the original.
	if err := r.matching.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer r.matching.Release(1)
	c, err := r.pipeline.Compare(ctx, r.steering.Original.Snapshot, snap, r.Match)
	if err != nil {
		return nil, err
	}
	// One page of somebody's own may be the first of many.
	shares := slices.ContainsFunc(c.Pages, func(row matcher.PageMatch) bool { return row.A != "" && row.B != "" && !row.Stock })
	if c.Verdict != matcher.Unrelated || shares {
		return nil, nil
	}
	return snap, nil
}

// probed reports whether a glance has found the site a stranger. A stored probe that is named as a source is none.
func (s *site) probed() bool {
	isProbe := func(w snapshot.Warning) bool { return w.Code == "probe" }
	return s.sketch != nil && crawler.Host(s.source) != "" && slices.ContainsFunc(s.sketch.Warnings, isProbe)
}
