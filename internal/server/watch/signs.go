package watch

import (
	"maps"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/matcher"
)

// told holds what the webhooks last heard about each kind of event.
type told map[config.Event]sign

// A sign is a value that was announced, and the number of runs in a row that have found another.
type sign struct {
	Value  string `json:"value,omitempty"`
	Streak int    `json:"streak,omitempty"`
}

func (t told) with(event config.Event, s sign) told {
	next := told{}
	maps.Copy(next, t)
	if next[event] = s; s == (sign{}) {
		delete(next, event)
	}
	return next
}

// observe returns the state after a run, and the events whose value has now
// differed from the announced one for that many runs in a row. They need not
// agree with each other, or a script that rotates its host would never be reported.
// A run that has no value for an event neither continues nor breaks its streak.
func (t told) observe(values map[config.Event]string, runs int) (next told, changes []config.Event) {
	next = t
	for _, event := range config.Events() {
		value, observed := values[event]
		switch last := t[event]; {
		case !observed:
		case value == last.Value:
			next = next.with(event, sign{Value: value})
		case last.Streak+1 < runs:
			next = next.with(event, sign{last.Value, last.Streak + 1})
		default:
			next, changes = next.with(event, sign{Value: value}), append(changes, event)
		}
	}
	return next, changes
}

// signs returns the values that a copy's last comparison stands for.
func (p pairState) signs(c config.Copy) map[config.Event]string {
	if p.Last == nil {
		return nil
	}
	open, unread := p.differences(c), p.Last.Unread
	signs := map[config.Event]string{
		config.VerdictEvent:  string(p.announced(c)),
		config.NewHostsEvent: digest(hostsIn(open)),
		// Which pages fail may change with every run, and is no news.
		config.UnverifiedEvent: when(unread.Limited, "limit ") + when(unread.Pages > 0 && !unread.Limited, "pages ") + when(unread.Files > 0 && !unread.Limited, "files "),
	}
	if p.Last.Verdict == matcher.Inconclusive && unread.Limited { // it follows from the limit, which has its own sign
		delete(signs, config.VerdictEvent)
	}
	if p.Last.Lag != nil {
		signs[config.ForeignEvent], signs[config.BehindEvent] = digest(idsOf(foreign(open))), when(p.overdue(c), "overdue")
	}
	return signs
}

// announced is the verdict as far as it is news. To be an earlier version is none
// for a copy that is allowed to lag, or that differs only in hosts.
func (p pairState) announced(c config.Copy) matcher.Verdict {
	if p.Last.Verdict == matcher.Version && c.Expects(matcher.Mirror) && (p.Explained || c.MaxLag > 0 && c.Expects(matcher.Version)) {
		return matcher.Mirror
	}
	return p.Last.Verdict
}

func when(holds bool, value string) string {
	if holds {
		return value
	}
	return ""
}

func failureSign(f *Failure) map[config.Event]string {
	return map[config.Event]string{config.FailureEvent: when(f != nil, "failing")}
}
