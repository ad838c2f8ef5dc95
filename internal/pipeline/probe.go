package pipeline

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/probe"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A Probe has a site read in a few requests. Steer gives it its Original.
type Probe struct {
	probe.Plan
	Original *probe.Original
}

// Probed reports whether the site gets a probe. What is on disk costs no request, and is read whole.
func (s Site) Probed() bool { return s.Probe != nil && crawler.Host(s.Source) != "" }

// Steering returns the site as it is read to steer probes. The sizes of the files in a
// folder cost nothing, and let a probe check downloads.
func (s Site) Steering() Site {
	s.Options.CheckFiles = s.Options.CheckFiles || s.Options.ReadCode && crawler.Host(s.Source) == ""
	return s
}

// probeWith reads the original a, and then lets it steer the probe of b.
func (p *Pipeline) probeWith(ctx context.Context, a, b Site) (snapA, snapB *snapshot.Snapshot, err error) {
	if snapA, err = p.Snapshot(ctx, a.Steering()); err != nil {
		return nil, nil, err
	}
	if b.Probe, err = p.Steer(ctx, snapA, b.Probe.Plan); err != nil {
		return nil, nil, err
	}
	snapB, err = p.Snapshot(ctx, b)
	return snapA, snapB, err
}

// Steer gives a plan its original, and the changes that a stale copy would lack.
func (p *Pipeline) Steer(ctx context.Context, original *snapshot.Snapshot, plan probe.Plan) (_ *Probe, err error) {
	if original.Probe != nil {
		return nil, errors.New("the original is itself a probe, and a probe needs all of it; read the original without --probe first")
	}
	if !plan.Glance {
		plan.Recent, err = p.recent(ctx, original, plan.Requests)
	}
	return &Probe{plan, probe.NewOriginal(original)}, err
}

// recent returns the paths of up to so many pages that an original has changed or added
// lately, the latest first: by its stored history, and then by the times of its pages.
func (p *Pipeline) recent(ctx context.Context, a *snapshot.Snapshot, most int) ([]string, error) {
	const depth = 8
	var recent []string
	unchanged := pagesByPath(a)
	note := func(paths []string) {
		for _, path := range paths {
			if unchanged[path] != nil && len(recent) < most {
				recent = append(recent, path)
				delete(unchanged, path)
			}
		}
	}
	if states := 0; p.Store != nil && len(a.Pages) > 0 {
		err := p.Store.View(ctx, func(tx *store.Tx) error {
			return tx.History(a.Source, a.ID, func(path string) bool { return unchanged[path] != nil }, func(state *store.State) error {
				if note(changedSince(state, unchanged)); states == depth || len(recent) == most {
					return store.Stop
				}
				states++
				return nil
			})
		})
		if err != nil {
			return nil, err
		}
	}
	note(newest(a))
	return recent, nil
}

// changedSince returns the paths of the pages that a state had otherwise, or not at all.
func changedSince(state *store.State, pages map[string]*snapshot.Page) (paths []string) {
	if state.Complete {
		added := maps.Clone(pages)
		for _, path := range state.Paths {
			delete(added, path)
		}
		paths = slices.Sorted(maps.Keys(added))
	}
	for i := range state.Forms {
		if then, now := &state.Forms[i], pages[state.Forms[i].Path]; now != nil && (then.Text != now.Text || then.Title != now.Title) {
			paths = append(paths, then.Path)
		}
	}
	return paths
}

// newest returns the pages that are newer than most. One build gives all its pages about one time.
func newest(s *snapshot.Snapshot) (paths []string) {
	times := crawler.Modified(s)
	order := make([]int, len(times))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return times[j].Compare(times[i]) })
	for _, i := range order {
		if usual := times[order[len(order)/2]]; times[i].Sub(usual) > time.Minute {
			paths = append(paths, s.Pages[i].Path)
		}
	}
	return paths
}
