package pipeline

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Trace is the stage that holds a copy against its original's history.
const Trace Stage = "lag"

const (
	// mostConfirmations bounds the further comparisons for one lag. A copy that
	// stopped at one time needs one; each page stuck at another time needs one more.
	mostConfirmations = 8
	// strangerDepth is how many states are searched for a copy that shares too
	// little text with the original as it is. It is far more often a translation
	// than left behind by a relaunch, and all its pages differ.
	strangerDepth = 16
)

// Lag sets c.Lag by holding the copy b against the stored history of the
// original a, of which c is the comparison under opts. It leaves it nil if b is
// no copy of any state of a. It returns the ids of the snapshots that the finding
// rests on: were they pruned, stale pages would next be taken for foreign.
//
// A differing page is stale if the original once had it in that form, and else
// foreign. The copy is as far behind as the oldest change that it lacks, counted
// from the last snapshot without that change.
//
// A current copy costs nothing. For others, one walk through the history finds
// the closest earlier form of each differing page. Only where that is not
// identical, as under a mirror's own banner, is the matcher asked.
func (p *Pipeline) Lag(ctx context.Context, c *record.Comparison, a, b *snapshot.Snapshot, opts matcher.Options) (witnesses []string, err error) {
	done := p.Observer.begin(Trace, "")
	defer func() { done(err) }()
	sharesText := slices.Contains([]matcher.Verdict{matcher.Mirror, matcher.Version, matcher.Partial, matcher.Scraped}, c.Verdict)
	s := newSearch(a, b, c.Pages)
	if !sharesText {
		s.depth = strangerDepth
	}
	if p.Store != nil && !s.finished() {
		err := p.Store.View(ctx, func(tx *store.Tx) error { return tx.History(a.Source, a.ID, s.wants, s.visit) })
		if err != nil {
			return nil, err
		}
	}
	if err := p.confirm(ctx, s.suspects, b, opts); err != nil {
		return nil, err
	}
	lag, witnesses := s.conclude(a)
	if !sharesText && 2*len(lag.Stale) <= len(b.Pages) {
		return nil, nil
	}
	c.Lag = lag
	return witnesses, nil
}

// confirm lets the matcher say whether a close form is the same page in another
// template. The oldest state goes first: if the copy stopped then, it settles all.
func (p *Pipeline) confirm(ctx context.Context, suspects []*suspect, b *snapshot.Snapshot, opts matcher.Options) error {
	opts.Checks = nil
	open := slices.DeleteFunc(slices.Clone(suspects), func(s *suspect) bool { return s.stale || s.closest.id == "" })
	slices.SortFunc(open, func(x, y *suspect) int { return cmp.Compare(x.closest.id, y.closest.id) })
	for tries := 0; len(open) > 0 && tries < mostConfirmations; tries++ {
		id := open[0].closest.id
		earlier, err := store.Read(ctx, p.Store, func(tx *store.Tx) (*snapshot.Snapshot, error) { return tx.Snapshot(id) })
		if err != nil {
			return err
		}
		then, err := p.match(ctx, earlier, b, opts)
		if err != nil {
			return err
		}
		same := map[string]bool{}
		for _, row := range then.Pages {
			same[row.B] = row.Status == matcher.Same
		}
		open = slices.DeleteFunc(open, func(s *suspect) bool {
			s.stale = same[s.page.Path]
			return s.stale || s.closest.id == id
		})
	}
	return nil
}

func (s *search) conclude(a *snapshot.Snapshot) (*record.Lag, []string) {
	lag := &record.Lag{Snapshot: a.ID, Stale: []string{}, Foreign: []string{}}
	witnesses := s.absences
	for _, suspect := range s.suspects {
		if suspect.stale {
			lag.Stale, witnesses = append(lag.Stale, suspect.page.Path), append(witnesses, suspect.closest)
		} else {
			lag.Foreign = append(lag.Foreign, suspect.page.Path)
		}
	}
	ids := map[string]bool{}
	for _, w := range witnesses {
		ids[w.id] = true
		if behind := a.Taken.Sub(w.taken).Seconds(); behind > lag.Seconds {
			lag.Seconds, lag.Snapshot = behind, w.id
		}
	}
	return lag, slices.Sorted(maps.Keys(ids))
}
