package watch

import (
	"cmp"
	"encoding/json"
	"net/url"
	"slices"
	"time"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/server/webhook"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/matcher"
)

// mostListed bounds each list in an alert. The report has them whole.
const mostListed = 100

// An Alert is the body of a webhook in the format json.
type Alert struct {
	Schema int       `json:"schema"`
	ID     string    `json:"id"`
	Time   time.Time `json:"time"`
	// Text is one line for people, under the key that chat services show.
	Text     string         `json:"text"`
	Events   []config.Event `json:"events"`
	Watch    string         `json:"watch"`
	Original string         `json:"original,omitempty"`
	Copy     string         `json:"copy,omitempty"`
	Health   Health         `json:"health"`
	URL      string         `json:"url,omitempty"`
	Failure  *Failure       `json:"failure,omitempty"`
	*Finding
	Scan *ScanResult `json:"scan,omitempty"`
	// Differences are those that are not accepted.
	Differences []Difference `json:"differences,omitempty"`

	notice webhook.Notice
}

// A Finding is the part of an alert that comes from a comparison.
type Finding struct {
	Comparison string          `json:"comparison"`
	Verdict    matcher.Verdict `json:"verdict"`
	// Previous is the verdict that was last announced.
	Previous matcher.Verdict    `json:"previous_verdict,omitempty"`
	Expected bool               `json:"expected"`
	Reason   string             `json:"reason"`
	NewHosts []string           `json:"new_hosts"`
	Foreign  []string           `json:"foreign_pages"`
	Lag      *record.LagSummary `json:"lag,omitempty"`
	Unread   matcher.Unread     `json:"unread,omitzero"`
}

func first[T any](list []T) []T { return append([]T{}, list[:min(len(list), mostListed)]...) }

// link returns the address of one of the daemon's pages.
func (d *desk) link(page ...string) string {
	base := cmp.Or(d.config.Server.ExternalURL, d.address.Load())
	if base == nil {
		return ""
	}
	for i := range page {
		page[i] = url.PathEscape(page[i])
	}
	return base.JoinPath(page...).String()
}

func (d *desk) newAlert(t tale, events []config.Event) Alert {
	now, notice := time.Now().UTC(), t.notice(events)
	return Alert{
		Schema: record.Schema, ID: record.NewID(now), Time: now, Text: notice.Line(), Events: events, URL: notice.URL, notice: notice,
		Watch: d.watch.Name, Original: d.watch.Original.Name, Copy: t.copy, Health: t.health,
	}
}

// watchAlert is about the watch as a whole: its failing or recovering, or its scan.
func (d *desk) watchAlert(state watchState, events []config.Event) Alert {
	a := d.newAlert(d.watchTale(state), events)
	if a.Failure = state.Failure; slices.Contains(events, config.RelatedEvent) {
		a.Scan, a.Differences = state.Scan, first(state.open())
	}
	return a
}

// copyAlerts returns the alert about a copy, if there are events.
func (d *desk) copyAlerts(c config.Copy, p pairState, events []config.Event, before told) []Alert {
	if len(events) == 0 {
		return nil
	}
	previous := matcher.Verdict(before[config.VerdictEvent].Value)
	a := d.newAlert(d.copyTale(c, p, previous), events)
	if a.Failure = p.Failure; p.Failure == nil {
		open := p.differences(c)
		a.Differences, a.Finding = first(open), &Finding{
			Comparison: p.Last.ID, Verdict: p.Last.Verdict, Previous: previous, Expected: p.expected(c, open), Reason: p.Last.Reason,
			NewHosts: first(hostsIn(open)), Foreign: first(distinct(foreign(open), func(d Difference) string { return d.Path })),
			Lag: p.Last.Lag, Unread: p.Last.Unread,
		}
	}
	return []Alert{a}
}

// post queues an alert for each of the watch's webhooks that wants one of its events.
func (d *desk) post(tx *store.Tx, a Alert) error {
	for _, hook := range d.config.Webhooks {
		if hook.Wants(a.Events...) && slices.Contains(d.watch.Notify, hook.Name) {
			if err := webhook.Put(tx, hook.Name, a.messageFor(hook)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (a Alert) messageFor(hook config.Webhook) webhook.Message {
	body, _ := json.Marshal(a) // its numbers are all finite
	a.notice.Conditions = wanted(hook, a.notice.Conditions)
	return webhook.Message{ID: a.ID, Created: a.Time, Body: body, Notice: &a.notice}
}

func wanted(hook config.Webhook, conditions []webhook.Condition) []webhook.Condition {
	return slices.DeleteFunc(slices.Clone(conditions), func(c webhook.Condition) bool { return !hook.Wants(c.Event) })
}

// Standing returns what has been announced to a webhook and is still amiss.
func (s *Scheduler) Standing(name string) (conditions []webhook.Condition) {
	s.mu.Lock()
	defer s.mu.Unlock()
	i := slices.IndexFunc(s.config.Webhooks, func(hook config.Webhook) bool { return hook.Name == name })
	for _, w := range s.config.Watches {
		if i < 0 || !slices.Contains(w.Notify, name) {
			continue
		}
		e := s.entries[w.Name]
		d := &desk{Scheduler: s, watch: e.watch, config: s.config}
		all := d.watchTale(e.state).conditions()
		for _, c := range e.watch.Copies {
			all = append(all, d.copyTale(c, e.pairs[c.Name], "").conditions()...)
		}
		conditions = append(conditions, wanted(s.config.Webhooks[i], all)...)
	}
	return conditions
}

// TestMessage returns an alert that says that it is a test.
func TestMessage(c *config.Config, hook config.Webhook) webhook.Message {
	const event config.Event = "test"
	now := time.Now().UTC()
	n := webhook.Notice{Title: "This is a test", Details: []string{"alerts for the webhook " + named(hook.Name) + " arrive here", "no site needs a look"}, Tone: webhook.Good}
	if c.Server.ExternalURL != nil {
		n.URL = c.Server.ExternalURL.String()
	}
	n.Conditions = []webhook.Condition{{Event: event, Tone: n.Tone, Summary: n.Title, Description: n.Details[0], URL: n.URL}}
	hook.Events = []config.Event{event}
	return Alert{Schema: record.Schema, ID: record.NewID(now), Time: now, Text: n.Line(), Events: hook.Events, Health: OK, URL: n.URL, notice: n}.messageFor(hook)
}
