package watch

import (
	"context"
	"time"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/store"
)

// revision says which release wrote a state, so that nothing old is announced as new.
// A state of release 999d5f4 has none, and no ledger. Release 36f9850 wrote 1, and compared no markup.
const revision = 2

// earlierID marks the differences that such a state only counts.
const earlierID = "earlier"

// upgraded keeps a copy's alarm standing until its next run has listed the causes.
func (p pairState) upgraded() pairState {
	if p.Revision > 0 || p.Last == nil {
		return p
	}
	p.Found = nil
	for _, host := range p.Last.ForeignHosts() {
		p.Found = append(p.Found, finding{Difference: Difference{ID: earlierID, Kind: HostKind, Detail: host}})
	}
	if lag := p.Last.Lag; lag != nil && lag.Foreign > 0 {
		p.Found = append(p.Found, finding{Difference: Difference{ID: earlierID, Kind: MoreKind, Detail: phrase.Count(lag.Foreign, "foreign page")}})
	}
	return p
}

// alreadyTold returns what the webhooks know, in the terms of the first signs after
// the upgrade: the foreign pages were told by their paths, and a limit is no news.
func (p pairState) alreadyTold(result *record.Comparison, signs map[config.Event]string) told {
	t := p.Told
	if p.Revision > 0 || p.Last == nil {
		return t
	}
	if lag := result.Lag; lag != nil && len(lag.Foreign) > 0 && t[config.ForeignEvent].Value == digest(lag.Foreign) {
		t = t.with(config.ForeignEvent, sign{Value: signs[config.ForeignEvent]})
	}
	if t[config.VerdictEvent].Value == string(result.Verdict) {
		t = t.with(config.VerdictEvent, sign{Value: signs[config.VerdictEvent]})
	}
	if result.Unread.Limited && (!p.Last.A.Complete || !p.Last.B.Complete) {
		t = t.with(config.UnverifiedEvent, sign{Value: signs[config.UnverifiedEvent]})
	}
	return t
}

// knownRelatives accepts what a scan had found and announced before there was any accepting.
func (r *run) knownRelatives(ctx context.Context) (accepted []Acceptance) {
	s := r.before.state
	if s.Revision > 0 || s.Scan == nil {
		return nil
	}
	last, err := store.Read(ctx, r.pipeline.Store, func(tx *store.Tx) (*record.Scan, error) { return tx.Scan(s.Scan.Last.ID) })
	if err != nil {
		r.log.Warn("cannot read the last scan, so its related sites count as new", "error", err)
		return nil
	}
	if found, announced := relativesIn(last); s.Told[config.RelatedEvent].Value == announced {
		for _, f := range bounded(found) {
			accepted = append(accepted, Acceptance{f.Difference, time.Now().UTC(), last.ID})
		}
	}
	return accepted
}
