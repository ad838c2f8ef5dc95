package watch

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/mirrorscope/mirrorscope/config"
)

// The reasons for which nothing is accepted or withdrawn.
var (
	ErrUnknown  = errors.New("unknown")
	ErrConflict = errors.New("conflict")
)

type refusal struct {
	kind    error
	message string
}

func (r refusal) Error() string { return r.message }
func (r refusal) Unwrap() error { return r.kind }

func refuse(kind error, format string, args ...any) error {
	return refusal{kind, fmt.Sprintf(format, args...)}
}

// A Choice names differences or acceptances of a copy, or without Copy of a scan.
type Choice struct {
	Watch, Copy string
	// IDs may be cut short. None stands for all.
	IDs []string
	// Report, if set, is the id of the comparison or scan that the user has looked at.
	Report string
}

// A Review is all that is open and all that is accepted of a copy or a scan.
type Review struct {
	Watch  string `json:"watch"`
	Copy   string `json:"copy,omitempty"`
	Health Health `json:"health"`
	// Report is the id of the last comparison or scan.
	Report      string       `json:"report,omitempty"`
	Differences []Difference `json:"differences"`
	Accepted    []Acceptance `json:"accepted"`
}

// Reviews returns those of all copies and scans, in the order of the configuration.
func (s *Scheduler) Reviews() []Review {
	s.mu.Lock()
	defer s.mu.Unlock()
	all := []Review{}
	for _, w := range s.config.Watches {
		e := s.entries[w.Name]
		if e.watch.Scan != nil {
			all = append(all, e.state.review(e.watch))
		}
		for _, c := range e.watch.Copies {
			all = append(all, e.pairs[c.Name].review(e.watch, c))
		}
	}
	return all
}

// Review returns that of one copy or scan.
func (s *Scheduler) Review(watch, copyName string) (Review, error) {
	d, c, err := s.deskFor(watch, copyName)
	if err != nil {
		return Review{}, err
	}
	if d.watch.Scan != nil {
		return d.state().review(d.watch), nil
	}
	return d.pair(c.Name).review(d.watch, c), nil
}

func (p pairState) review(w *config.Watch, c config.Copy) Review {
	r := Review{Watch: w.Name, Copy: c.Name, Differences: p.differences(c), Accepted: append([]Acceptance{}, p.Accepted...)}
	if r.Health = p.health(r.Differences); p.Last != nil {
		r.Report = p.Last.ID
	}
	return r
}

func (s watchState) review(w *config.Watch) Review {
	r := Review{Watch: w.Name, Health: s.scanHealth(), Differences: s.open(), Accepted: append([]Acceptance{}, s.Accepted...)}
	if s.Scan != nil {
		r.Report = s.Scan.Last.ID
	}
	return r
}

func (s *Scheduler) deskFor(watch, copyName string) (*desk, config.Copy, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	e := s.entries[watch]
	if e == nil || e.watch == nil {
		return nil, config.Copy{}, refuse(ErrUnknown, "the configuration has no watch %.100q", watch)
	}
	switch i := slices.IndexFunc(e.watch.Copies, func(c config.Copy) bool { return c.Name == copyName }); {
	case i >= 0:
		return s.newDesk(e), e.watch.Copies[i], nil
	case copyName != "":
		return nil, config.Copy{}, refuse(ErrUnknown, "the watch %q has no copy %.100q", watch, copyName)
	case e.watch.Scan == nil:
		return nil, config.Copy{}, refuse(ErrUnknown, "the watch %q is no scan; name one of its copies", watch)
	}
	return s.newDesk(e), config.Copy{}, nil
}

// Accept makes differences that the last run found raise no alarm, now or when they come again.
func (s *Scheduler) Accept(ctx context.Context, c Choice) (Review, error) {
	return s.amend(ctx, c, func(r Review) ([]Acceptance, error) {
		chosen, err := choose(r.Differences, c.IDs, "open difference")
		acceptable := slices.DeleteFunc(slices.Clone(chosen), func(d Difference) bool { return !d.Acceptable() })
		switch {
		case err != nil:
			return nil, err
		case r.Report == "":
			return nil, refuse(ErrConflict, "there is no result yet, and so nothing to accept")
		case !strings.HasPrefix(r.Report, strings.ToLower(c.Report)):
			return nil, refuse(ErrConflict, "there has been another run since %.40s; look at %s, and accept that", c.Report, r.Report)
		case len(chosen) > 0 && chosen[0].ID == earlierID:
			return nil, refuse(ErrConflict, "an earlier release made the last run, and did not list what it found; run the watch first")
		case len(acceptable) < len(chosen):
			return nil, refuse(ErrConflict, "the verdict %s cannot be accepted, since any content would pass with it; if it is right, add it to expect", chosen[len(chosen)-1].Detail)
		}
		for _, d := range chosen {
			r.Accepted = append(r.Accepted, Acceptance{d, time.Now().UTC(), r.Report})
		}
		return r.Accepted, nil
	})
}

// Withdraw ends acceptances. A difference that is still there raises its alarm at once.
func (s *Scheduler) Withdraw(ctx context.Context, c Choice) (Review, error) {
	return s.amend(ctx, c, func(r Review) ([]Acceptance, error) {
		all := make([]Difference, len(r.Accepted))
		for i, a := range r.Accepted {
			all[i] = a.Difference
		}
		chosen, err := choose(all, c.IDs, "acceptance")
		return slices.DeleteFunc(r.Accepted, func(a Acceptance) bool { return slices.Contains(chosen, a.Difference) }), err
	})
}

func choose(all []Difference, ids []string, noun string) ([]Difference, error) {
	if len(ids) == 0 {
		return all, nil
	}
	chosen := map[string]bool{}
	for _, id := range ids {
		matches := slices.DeleteFunc(idsOf(all), func(whole string) bool { return id == "" || !strings.HasPrefix(whole, strings.ToLower(id)) })
		if len(matches) == 0 {
			return nil, refuse(ErrUnknown, "no %s has the id %.40q; it may have changed since you looked", noun, id)
		} else if len(matches) > 1 {
			return nil, refuse(ErrConflict, "several ids start with %.40q; give more of it", id)
		}
		chosen[matches[0]] = true
	}
	return slices.DeleteFunc(slices.Clone(all), func(d Difference) bool { return !chosen[d.ID] }), nil
}

// amend stores other acceptances, and announces what they change without waiting for runs.
func (s *Scheduler) amend(ctx context.Context, choice Choice, change func(Review) ([]Acceptance, error)) (Review, error) {
	d, c, err := s.deskFor(choice.Watch, choice.Copy)
	if err != nil {
		return Review{}, err
	}
	if d.watch.Scan != nil {
		err = d.updateState(ctx, nil, func(state *watchState) (alerts []Alert, err error) {
			state.Accepted, err = change(state.review(d.watch))
			return nil, err
		})
	} else {
		err = d.updatePair(ctx, c.Name, nil, nil, func(p *pairState) (alerts []Alert, err error) {
			was, before := p.signs(c), p.Told
			if p.Accepted, err = change(p.review(d.watch, c)); err != nil {
				return nil, err
			}
			signs := p.signs(c)
			maps.DeleteFunc(signs, func(e config.Event, value string) bool { return value == was[e] })
			var changes []config.Event
			p.Told, changes = before.observe(signs, 1)
			return d.copyAlerts(c, *p, changes, before), nil
		})
	}
	if err != nil {
		return Review{}, err
	}
	s.alerted()
	d.log.Info("acceptances changed", "copy", c.Name)
	return s.Review(choice.Watch, choice.Copy)
}
