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
// foreign; so are a new host and an alteration. The copy is as far behind as the
// oldest change that it lacks, counted from the last snapshot without that change.
//
// A current copy without new hosts costs nothing. For others, one walk through
// the history finds the closest earlier form of each differing page. Only where
// that is not identical, as under a mirror's own banner, is the matcher asked.
func (p *Pipeline) Lag(ctx context.Context, c *record.Comparison, a, b *snapshot.Snapshot, opts matcher.Options) (witnesses []string, err error) {
	done := p.Observer.begin(Trace, "")
	defer func() { done(err) }()
	sharesText := slices.Contains([]matcher.Verdict{matcher.Mirror, matcher.Version, matcher.Partial, matcher.Scraped}, c.Verdict)
	s := newSearch(a, b, &c.Result)
	if !sharesText {
		s.depth = strangerDepth
	}
	if p.Store != nil && !s.finished() {
		err := p.Store.View(ctx, func(tx *store.Tx) error { return tx.History(a.Source, a.ID, s.wants, s.visit) })
		if err != nil {
			return nil, err
		}
	}
	if err := p.confirm(ctx, s, b, opts); err != nil {
		return nil, err
	}
	lag, witnesses := s.conclude(a)
	if !sharesText && 2*len(lag.Stale) <= len(b.Pages) {
		return nil, nil
	}
	var last *record.Comparison
	if s.altered.blind && len(s.altered.open) > 0 {
		if last, err = p.lastComparison(ctx, c); err != nil {
			return nil, err
		}
	}
	s.altered.conclude(last, witnesses)
	if c.Lag != nil { // from the times of files
		lag.Seconds = max(lag.Seconds, c.Lag.Seconds)
	}
	c.Lag = lag
	return witnesses, nil
}

// confirm lets the matcher say whether a close form is the same page in another
// template. The oldest state goes first: if the copy stopped then, it settles
// all, even pages so like others that the search found no form for them.
func (p *Pipeline) confirm(ctx context.Context, s *search, b *snapshot.Snapshot, opts matcher.Options) error {
	opts.Checks = nil
	tried := map[string]bool{}
	for len(tried) < mostConfirmations {
		open := slices.DeleteFunc(slices.Clone(s.suspects), func(s *suspect) bool { return s.stale })
		states := []witness{s.oldest()}
		for _, suspect := range open {
			states = append(states, suspect.closest)
		}
		states = slices.DeleteFunc(states, func(w witness) bool { return w.id == "" || tried[w.id] })
		if len(open) == 0 || len(states) == 0 {
			break
		}
		state := slices.MinFunc(states, func(x, y witness) int { return cmp.Compare(x.id, y.id) })
		tried[state.id] = true
		same, err := p.sameAs(ctx, state.id, b, opts)
		if err != nil {
			return err
		}
		for _, suspect := range open {
			// A closest form that is newer and has not been refuted dates the page better.
			if suspect.stale = same[suspect.page.Path]; suspect.stale && suspect.closest.id < state.id {
				suspect.closest = state
			}
		}
	}
	return nil
}

// sameAs returns the paths of b's pages that a stored snapshot has unchanged.
func (p *Pipeline) sameAs(ctx context.Context, id string, b *snapshot.Snapshot, opts matcher.Options) (map[string]bool, error) {
	earlier, err := store.Read(ctx, p.Store, func(tx *store.Tx) (*snapshot.Snapshot, error) { return tx.Snapshot(id) })
	if err != nil {
		return nil, err
	}
	then, err := p.match(ctx, earlier, b, opts)
	if err != nil {
		return nil, err
	}
	same := map[string]bool{}
	for _, row := range then.Pages {
		same[row.B] = row.Status == matcher.Same
	}
	return same, nil
}

func (s *search) conclude(a *snapshot.Snapshot) (*record.Lag, []string) {
	lag := &record.Lag{Snapshot: a.ID, Stale: []string{}, Foreign: []string{}}
	lag.StaleHosts = append([]string{}, slices.Sorted(maps.Keys(s.hosts.stale()))...)
	for _, suspect := range s.suspects {
		if suspect.stale {
			lag.Stale = append(lag.Stale, suspect.page.Path)
		} else {
			lag.Foreign = append(lag.Foreign, suspect.page.Path)
		}
	}
	ids := map[string]bool{}
	for _, w := range s.witnesses() {
		ids[w.id] = true
		if behind := a.Taken.Sub(w.taken).Seconds(); behind > lag.Seconds {
			lag.Seconds, lag.Snapshot = behind, w.id
		}
	}
	return lag, slices.Sorted(maps.Keys(ids))
}
