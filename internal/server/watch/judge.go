package watch

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// judge compares an inquiry's snapshots, records the outcome, and reports whether it is a comparison.
func (r *run) judge(ctx context.Context, q *inquiry, reading Reading) bool {
	c := q.copy
	witnesses, failure := r.compare(ctx, q)
	if failure == nil {
		q.escalates = c.FullOnFinding && q.b.Probe != nil && q.news()
		r.showStage(c.Name, pipeline.Save)
		var health Health
		err := r.updatePair(ctx, c.Name, q.result, []*snapshot.Snapshot{q.a, q.b}, func(p *pairState) ([]Alert, error) {
			if p.Reading = reading; q.result.Lag != nil { // one challenge page in place of the copy must not cost the evidence
				p.Witnesses = witnesses
			}
			alerts := r.advance(p, q)
			health = p.Recent[len(p.Recent)-1].Health
			return alerts, nil
		})
		if err == nil {
			r.log.Info("compared", "copy", c.Name, "verdict", q.result.Verdict, "health", health, "id", q.result.ID)
			return true
		}
		failure = r.failure(ctx, pipeline.Save, c.Name, err)
	}
	reading.Snapshot = q.before.Reading.Snapshot // the new one is not stored
	r.recordFailure(ctx, c, reading, failure)
	return false
}

// compare gives the inquiry its result and findings, and returns the snapshots of the original that they rest on.
func (r *run) compare(ctx context.Context, q *inquiry) (witnesses []string, _ *Failure) {
	c := q.copy
	r.showStage(c.Name, pipeline.Match)
	err := r.matching.Acquire(ctx, 1)
	if err == nil {
		defer r.matching.Release(1)
		q.result, err = r.pipeline.Compare(ctx, q.a, q.b, c.Match)
	}
	if err != nil {
		return nil, r.failure(ctx, pipeline.Match, c.Name, err)
	}
	q.result.Watch, q.result.Original, q.result.Copy = r.watch.Name, r.watch.Original.Name, c.Name
	if r.watch.WatchesItself() {
		q.result.Unread = ownUnread(q.before.Last, q.result.Unread, q.b)
	} else {
		r.showStage(c.Name, pipeline.Trace)
		witnesses, err = r.pipeline.Lag(ctx, q.result, q.a, q.b, c.Match)
	}
	if err == nil {
		err = r.inquire(ctx, q)
	}
	if err == nil {
		err = r.findRevealed(ctx, q)
	}
	if err != nil {
		return nil, r.failure(ctx, pipeline.Trace, c.Name, fmt.Errorf("cannot search the original's history: %w", err))
	}
	return witnesses, nil
}

// advance brings a pair's state past a comparison, and returns the alert that is due, if one is.
func (r *run) advance(p *pairState, q *inquiry) []Alert {
	c, before := q.copy, *p
	p.Last, p.Failure, p.Revision = new(q.result.Summary()), nil, revision
	p.Found, p.Usual, p.Explained = q.found, q.usual, q.explained
	p.Accepted = slices.Concat(p.Accepted, q.revealed.accepted)
	if p.Coverage = (coverage{}); c.Probe > 0 {
		p.Coverage = before.Coverage.after(q)
	}
	if !p.lacks() {
		p.Lacking = time.Time{}
	} else if p.Lacking.IsZero() {
		p.Lacking = p.Last.Created
	}
	open := p.differences(c)
	*p = p.marked(Mark{Time: time.Now().UTC(), Health: p.health(open), Verdict: p.Last.Verdict, ID: p.Last.ID})
	signs := p.signs(c)
	maps.Copy(signs, failureSign(nil))
	told := q.revealed.told(before.alreadyTold(q.result, signs), signs)
	if told[config.VerdictEvent].Value == "" && p.expected(c, open) { // all is as hoped: no news
		told = told.with(config.VerdictEvent, sign{Value: signs[config.VerdictEvent]})
	}
	var changes []config.Event
	p.Told, changes = told.observe(signs, r.watch.AlertAfter)
	return r.copyAlerts(c, *p, changes, before.Told)
}

// recordFailure shows the failure even if the store cannot take it.
func (r *run) recordFailure(ctx context.Context, c config.Copy, reading Reading, f *Failure) {
	if ctx.Err() != nil {
		return
	}
	var untold pairState
	err := r.updatePair(ctx, c.Name, nil, nil, func(p *pairState) ([]Alert, error) {
		p.Reading = reading
		untold = p.failed(*f)
		var changes []config.Event
		*p = untold
		p.Told, changes = p.Told.observe(failureSign(f), r.watch.AlertAfter)
		return r.copyAlerts(c, *p, changes, untold.Told), nil
	})
	if err != nil {
		r.locked(func() { r.entry.pairs[c.Name] = untold })
	}
}
