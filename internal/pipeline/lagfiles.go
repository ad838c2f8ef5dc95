package pipeline

import (
	"context"
	"slices"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// An alterationSearch looks in an original's states for the files, scripts and
// targets that only its copy has now.
type alterationSearch struct {
	a, b   *snapshot.Snapshot
	result *matcher.Result
	// open holds the alterations that no state has explained yet.
	open  []*matcher.Alteration
	found []witness
	// blind is set once a state was met that has no inventory.
	blind bool
	// withoutMarkup holds the ids of the states that have no markup.
	withoutMarkup map[string]bool
}

func newAlterationSearch(a, b *snapshot.Snapshot, result *matcher.Result) alterationSearch {
	s := alterationSearch{a: a, b: b, result: result, withoutMarkup: map[string]bool{}}
	for i := range result.Alterations {
		s.open = append(s.open, &result.Alterations[i])
	}
	return s
}

func (s *alterationSearch) visit(state *store.State, seen witness) error {
	if s.withoutMarkup[state.ID] = !state.HasMarkup; len(s.open) == 0 {
		return nil
	}
	edited := map[string]bool{}
	for _, a := range s.open {
		if a.Pages > 0 && matcher.NeedsMarkup(*a) {
			edited[a.A], edited[a.B] = true, true
		}
	}
	earlier, err := state.Outline(func(path string) bool { return edited[path] })
	if err != nil {
		return err
	}
	s.blind = s.blind || earlier.Inventory == nil
	explains, before := matcher.Precedents(s.a, earlier, s.b, s.result), len(s.open)
	s.open = slices.DeleteFunc(s.open, func(a *matcher.Alteration) bool {
		if explains(*a) {
			a.History = matcher.Stale
		}
		return a.History == matcher.Stale
	})
	if len(s.open) < before {
		s.found = append(s.found, seen)
	}
	return nil
}

// conclude gives the unexplained alterations their history. last is the pair's
// previous comparison, if the history reaches back before there were inventories:
// what the copy has had ever since may well stem from that time. So may its markup, if
// one of the states that explain the copy has none.
func (s *alterationSearch) conclude(last *record.Comparison, witnesses []string) {
	oldMarkup := slices.ContainsFunc(witnesses, func(id string) bool { return s.withoutMarkup[id] })
	undated := map[string]bool{}
	if last != nil {
		for _, a := range last.Alterations {
			undated[a.Print] = a.History == matcher.Undated
		}
	}
	for _, a := range s.open {
		switch {
		case a.Pages == 0 && a.Status == matcher.Removed: // like a page that is missing
		case a.Kind == snapshot.KindStamp.String(): // it is rewritten more often than it is read
			a.History = matcher.Stale
		case last != nil && (last.Predates() || undated[a.Print]), oldMarkup && matcher.NeedsMarkup(*a):
			a.History = matcher.Undated
		default:
			a.History = matcher.Foreign
		}
	}
}

// lastComparison returns the previous one of a watch's copy, or nil.
func (p *Pipeline) lastComparison(ctx context.Context, c *record.Comparison) (*record.Comparison, error) {
	return store.Read(ctx, p.Store, func(tx *store.Tx) (*record.Comparison, error) {
		last, _, err := tx.Comparisons(store.Query{Watch: c.Watch, Copy: c.Copy, Source: c.B.Source, Limit: 1})
		if err != nil || len(last) == 0 {
			return nil, err
		}
		return tx.Comparison(last[0].ID)
	})
}
