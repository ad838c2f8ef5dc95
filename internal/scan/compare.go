package scan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"

	"golang.org/x/sync/semaphore"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/scan/sketch"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

const (
	// loadedBytes bounds the snapshots that are in memory for comparing. A pair
	// that is larger is compared alone.
	loadedBytes = 256 << 20
	// mostForAllPairs sites make half a million pairs.
	mostForAllPairs = 1000
)

// A candidate is a pair to compare, and then its outcome.
type candidate struct {
	a, b    *site
	outcome record.ScanPair
	failure error
}

// key names the snapshots too, since a site may be read again on resuming.
func (c *candidate) key() string {
	return fmt.Sprintf("%s %s %q %q", c.a.id, c.b.id, c.a.source, c.b.source)
}

func (r *run) choosePairs(sites []*site) (pairs []sketch.Pair, err error) {
	sketches := make([]*sketch.Sketch, len(sites))
	for i, s := range sites {
		sketches[i] = s.sketch
	}
	switch {
	case len(sites) > sketch.MaxSites:
		return nil, fmt.Errorf("a scan takes at most %d sites; split the list", sketch.MaxSites)
	case r.AllPairs && r.Against == nil && len(sites) > mostForAllPairs:
		return nil, fmt.Errorf("all pairs of %d sites are too many; leave out --all-pairs, or give at most %d", len(sites), mostForAllPairs)
	case r.AllPairs:
		for a := 0; a < len(sites) && (a == 0 || r.Against == nil); a++ {
			for b := a + 1; b < len(sites); b++ {
				pairs = append(pairs, sketch.Pair{A: a, B: b})
			}
		}
		return pairs, nil
	case r.Against != nil:
		return sketch.Against(sketches), nil
	}
	return sketch.Candidates(sketches), nil
}

// compareSites compares the candidates among sites and adds them to the scan.
func (r *run) compareSites(ctx context.Context, sites []*site, scan *record.Scan) error {
	pairs, err := r.choosePairs(sites)
	if err != nil {
		return err
	}
	candidates := make([]candidate, len(pairs))
	var left []*candidate
	for i, pair := range pairs {
		c, done := &candidates[i], false
		c.a, c.b = sites[pair.A], sites[pair.B]
		if c.outcome, done = r.draft.Pairs[c.key()]; !done {
			left = append(left, c)
		}
	}
	r.begin(Comparing, len(candidates), len(left))
	if err := r.compareAll(ctx, left); err != nil {
		return err
	}
	for _, c := range candidates {
		if c.failure != nil {
			scan.Failed = append(scan.Failed, record.ScanFailure{
				Source: c.a.source, Other: c.b.source, Error: fmt.Sprintf("cannot compare %s with %s: %v", c.a.source, c.b.source, c.failure),
			})
		} else if scan.Compared++; c.outcome.Verdict != matcher.Unrelated {
			scan.Pairs = append(scan.Pairs, c.outcome)
		}
	}
	return nil
}

func (r *run) compareAll(ctx context.Context, candidates []*candidate) error {
	memory := semaphore.NewWeighted(loadedBytes)
	return r.writing(ctx, func(ctx context.Context, emit func(result)) error {
		return each(ctx, candidates, r.parallel(runtime.GOMAXPROCS(0)), func(ctx context.Context, c *candidate) error {
			size := int64(min(c.a.sketch.Bytes+c.b.sketch.Bytes, loadedBytes))
			if err := memory.Acquire(ctx, size); err != nil {
				return err
			}
			defer memory.Release(size)
			return r.compare(ctx, c, emit)
		})
	})
}

// compare returns only the errors that would befall every other pair too.
func (r *run) compare(ctx context.Context, c *candidate, emit func(result)) error {
	a, errA := load(ctx, r.storeOf(c.a), c.a.id)
	b, errB := load(ctx, r.storeOf(c.b), c.b.id)
	// A snapshot that was found in the store may have been pruned since.
	if c.failure = cmp.Or(errA, errB); c.failure != nil && !errors.Is(c.failure, store.ErrNotFound) {
		return c.failure
	}
	if c.failure == nil {
		comparison, err := r.pipeline.Compare(ctx, a, b, r.Match)
		if c.failure = err; err == nil {
			emit(r.settle(c, comparison))
		}
	}
	r.count(c.failure)
	return ctx.Err()
}

// settle notes a candidate's outcome. The comparisons of strangers are not kept:
// they would bury the findings in every listing.
func (r *run) settle(c *candidate, comparison *record.Comparison) result {
	c.outcome = record.ScanPair{Verdict: comparison.Verdict}
	if comparison.Verdict == matcher.Unrelated {
		return result{key: c.key(), pair: c.outcome}
	}
	comparison.Watch = r.Watch
	c.outcome = record.ScanPair{
		A: c.a.source, B: c.b.source, Verdict: comparison.Verdict, ID: comparison.ID,
		Reason: comparison.Reason, AInB: comparison.Scores.AInB, BInA: comparison.Scores.BInA,
	}
	return result{key: c.key(), pair: c.outcome, comparison: comparison}
}

func (r *run) storeOf(s *site) *store.Store {
	if s.given == nil {
		return r.pipeline.Store
	}
	return r.work
}

func load(ctx context.Context, from *store.Store, id string) (*snapshot.Snapshot, error) {
	return store.Read(ctx, from, func(tx *store.Tx) (*snapshot.Snapshot, error) { return tx.Snapshot(id) })
}
