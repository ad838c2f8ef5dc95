package scan

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/scan/sketch"
	"github.com/mirrorscope/mirrorscope/internal/store"
)

// seriesKey is equal for two requests that would give the same result. It leaves
// out speed and secrets, which are what one changes before trying again.
func (r *run) seriesKey() string {
	digest := sha256.New()
	_ = json.NewEncoder(digest).Encode(r.Match) // plain data, and a hash never fails to write
	fmt.Fprintf(digest, "%q %t %t\n", r.Watch, r.Against != nil, r.Stored)
	if r.Probe.Requests > 0 {
		fmt.Fprintln(digest, "probe", r.Probe.Requests)
	}
	for _, s := range r.sites {
		place, o := s.source, &s.given.Options
		if crawler.Host(place) == "" {
			place, _ = filepath.Abs(place) // another working folder is another scan
		}
		fmt.Fprintf(digest, "%q %q %v %q\n", s.source, place,
			[...]bool{o.IgnoreRobots, o.NoSitemap, o.Render, o.CheckFiles, o.ReadViews, o.ReadActions, o.ReadUnlinked, o.Insecure, o.ReadCode, o.VerifyFiles},
			[...][]string{{o.Content, crawler.Redact(o.Site), fmt.Sprint(o.MaxPages, o.MaxDepth)}, o.Ignore, o.IgnoreLinks, o.IgnorePaths, o.IgnoreText, o.RenderHosts})
	}
	return hex.EncodeToString(digest.Sum(nil)[:16])
}

// resume takes over the work of an interrupted scan of the same series. Sites
// that failed are not noted there, and so get another try.
func (r *run) resume(ctx context.Context) (err error) {
	r.series = r.seriesKey()
	if r.draft, err = store.Read(ctx, r.work, func(tx *store.Tx) (*store.Draft, error) { return tx.Draft(r.series) }); err != nil {
		return err
	}
	if r.draft != nil && !r.Restart {
		for _, s := range r.sites {
			s.id = r.draft.Snapshots[s.source]
		}
		return r.loadSketches(ctx, r.work, r.sites)
	}
	r.draft = store.NewDraft(record.NewID(time.Now()))
	if r.work.Require() != nil && r.pipeline.Fleet == nil {
		return nil // there is no store yet, and a scan of nothing but typing errors must not make one
	}
	return r.work.Update(ctx, func(tx *store.Tx) error {
		if err := tx.DeleteDraft(r.series); err != nil || r.pipeline.Fleet == nil {
			return err
		}
		// After a restart, the run's name leads to the jobs that the fleet has.
		return tx.ExtendDraft(r.series, *r.draft)
	})
}

// addStored adds the latest snapshot of each stored source that was not given.
func (r *run) addStored(ctx context.Context) error {
	if !r.Stored || r.pipeline.Store == nil {
		return nil
	}
	all, err := store.Read(ctx, r.pipeline.Store, func(tx *store.Tx) ([]record.SnapshotSummary, error) {
		return tx.Snapshots(store.SnapshotQuery{Whole: true})
	})
	if err != nil {
		return err
	}
	sources, roots := map[string]bool{}, map[string]bool{}
	for _, s := range r.sites {
		if sources[s.source] = true; s.sketch != nil {
			roots[s.sketch.Root] = true
		}
	}
	var found []*site
	for _, summary := range all {
		if !sources[summary.Source] {
			sources[summary.Source], found = true, append(found, &site{source: summary.Source, id: summary.ID})
		}
	}
	slices.Reverse(found)
	if err := r.loadSketches(ctx, r.pipeline.Store, found); err != nil {
		return err
	}
	// A given site under another spelling is not a copy of itself.
	found = slices.DeleteFunc(found, func(s *site) bool { return s.sketch == nil || roots[s.sketch.Root] })
	r.sites = append(r.sites, found...)
	return nil
}

// loadSketches gives a sketch to each site whose snapshot is in the store. It
// holds the store for a few sites at a time, so that other commands get their turn.
func (r *run) loadSketches(ctx context.Context, from *store.Store, sites []*site) error {
	for some := range slices.Chunk(sites, batchItems) {
		err := from.View(ctx, func(tx *store.Tx) error {
			for _, s := range some {
				data, err := tx.Sketch(s.id)
				if err != nil {
					return err
				}
				s.sketch = sketch.Decode(data)
			}
			return nil
		})
		if err == nil {
			err = r.renewSketches(ctx, from, some)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// renewSketches sketches the snapshots that have no sketch of this version.
func (r *run) renewSketches(ctx context.Context, from *store.Store, sites []*site) error {
	var renewed []*site
	for _, s := range sites {
		if s.id == "" || s.sketch != nil {
			continue
		}
		switch snap, err := load(ctx, from, s.id); {
		case err == nil:
			s.sketch, renewed = sketch.New(snap), append(renewed, s)
		case !errors.Is(err, store.ErrNotFound):
			return err
		}
	}
	if len(renewed) == 0 || !r.stores() {
		return nil
	}
	return from.Update(ctx, func(tx *store.Tx) error { return putSketches(tx, renewed) })
}

func putSketches(tx *store.Tx, sites []*site) error {
	for _, s := range sites {
		if err := tx.PutSketch(s.id, s.sketch.Encode()); err != nil {
			return err
		}
	}
	return nil
}
