package watch

import (
	"maps"
	"slices"

	"github.com/mirrorscope/mirrorscope/internal/config"
	"github.com/mirrorscope/mirrorscope/internal/record"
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

func comparisonSigns(c *record.Comparison) map[config.Event]string {
	signs := failureSign(nil)
	signs[config.VerdictEvent], signs[config.NewHostsEvent] = string(c.Verdict), digest(c.Summary().ForeignHosts())
	if c.Lag != nil {
		signs[config.ForeignEvent] = digest(foreignPaths(c))
	}
	return signs
}

func failureSign(f *Failure) map[config.Event]string {
	if f == nil {
		return map[config.Event]string{config.FailureEvent: ""}
	}
	return map[config.Event]string{config.FailureEvent: "failing"}
}

// foreignPaths returns the pages and files that the original never had in that form.
func foreignPaths(c *record.Comparison) []string {
	paths, listed := slices.Clone(c.Lag.Foreign), map[string]bool{}
	for _, path := range paths {
		listed[path] = true
	}
	for _, a := range c.Alterations {
		if a.History == matcher.Foreign && !listed[a.B] {
			paths, listed[a.B] = append(paths, a.B), true
		}
	}
	return paths
}
