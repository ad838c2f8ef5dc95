package watch

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/mirrorscope/mirrorscope/internal/config"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/report"
	"github.com/mirrorscope/mirrorscope/internal/server/webhook"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/matcher"
)

// mostListed bounds each list in an alert. The report has them whole.
const mostListed = 100

// An Alert is the body of a webhook.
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
}

func (r *run) newAlert(health Health, events []config.Event, text string, page ...string) Alert {
	now := time.Now().UTC()
	// A chat service reads <...> as a link or a mention, and part of the text comes from crawled sites.
	text = strings.NewReplacer("<", "‹", ">", "›").Replace(report.Plain(r.watch.Name + ": " + text))
	a := Alert{
		Schema: record.Schema, ID: record.NewID(now), Time: now, Text: text, Events: events,
		Watch: r.watch.Name, Original: r.watch.Original.Name, Health: health,
	}
	if base := r.config.Server.ExternalURL; base != nil {
		a.URL = base.JoinPath(page...).String()
	}
	return a
}

// failureAlert says that runs fail for a site, or with nil that they no longer do.
func (r *run) failureAlert(site string, f *Failure) Alert {
	health, text := OK, cmp.Or(site, "the scan")+" can be checked again"
	if f != nil {
		health, text = Failed, cmp.Or(site, "the scan")+" cannot be checked: "+f.Message
	}
	a := r.newAlert(health, []config.Event{config.FailureEvent}, text, "watches", url.PathEscape(r.watch.Name))
	a.Failure = f
	return a
}

func (r *run) comparisonAlert(c config.Copy, result *record.Comparison, events []config.Event, before told) Alert {
	summary := result.Summary()
	f := &Finding{
		Comparison: result.ID, Verdict: result.Verdict, Previous: matcher.Verdict(before[config.VerdictEvent].Value),
		Expected: c.Expects(result.Verdict), Reason: result.Reason, NewHosts: first(summary.ForeignHosts()), Foreign: []string{}, Lag: summary.Lag,
	}
	if result.Lag != nil {
		f.Foreign = first(foreignPaths(result))
	}
	a := r.newAlert(healthOf(summary, c.Expect), events, f.describe(c.Name, events), "comparisons", result.ID)
	a.Copy, a.Finding = c.Name, f
	return a
}

func first[T any](list []T) []T { return append([]T{}, list[:min(len(list), mostListed)]...) }

func (f *Finding) describe(copyName string, events []config.Event) string {
	parts := []string{fmt.Sprintf("the verdict on %s is %s", copyName, f.Verdict)}
	if f.Previous != "" && f.Previous != f.Verdict {
		parts[0] += fmt.Sprintf(" (it was %s)", f.Previous)
	}
	if !f.Expected {
		parts[0] += ", which is not expected"
	}
	if slices.Contains(events, config.FailureEvent) {
		parts = append(parts, "it can be checked again")
	}
	if len(f.NewHosts) > 0 {
		parts = append(parts, "new hosts: "+some(f.NewHosts))
	} else if slices.Contains(events, config.NewHostsEvent) {
		parts = append(parts, "it has no new hosts now")
	}
	if len(f.Foreign) > 0 {
		parts = append(parts, "foreign pages: "+some(f.Foreign))
	} else if slices.Contains(events, config.ForeignEvent) {
		parts = append(parts, "it has no foreign pages now")
	}
	if f.Lag != nil && f.Lag.Seconds > 0 {
		parts = append(parts, report.Span(time.Duration(f.Lag.Seconds*float64(time.Second)))+" behind")
	}
	return strings.Join(parts, "; ")
}

func some(items []string) string {
	const most = 3
	if len(items) > most {
		return strings.Join(items[:most], ", ") + " and more"
	}
	return strings.Join(items, ", ")
}

// post queues an alert for each of the watch's webhooks that wants one of its events.
func (r *run) post(tx *store.Tx, a Alert) error {
	body, err := json.Marshal(a)
	for _, hook := range r.config.Webhooks {
		wanted := slices.ContainsFunc(a.Events, func(e config.Event) bool { return slices.Contains(hook.Events, e) })
		if err == nil && wanted && slices.Contains(r.watch.Notify, hook.Name) {
			err = webhook.Put(tx, hook.Name, webhook.Message{ID: a.ID, Created: a.Time, Body: body})
		}
	}
	return err
}
