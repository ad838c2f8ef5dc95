package watch

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/present"
	"github.com/mirrorscope/mirrorscope/internal/server/webhook"
	"github.com/mirrorscope/mirrorscope/matcher"
)

// mostTold is how many differences an alert's words name.
const mostTold = 4

// A tale is how a copy or a whole watch stands, in words.
type tale struct {
	watch  *config.Watch
	copy   string
	health Health
	told   told
	url    string
	// topics come by gravity.
	topics []topic
	// rest is the title when nothing is amiss, and context the last detail.
	rest, context string
}

// A topic is how things stand as to one event.
type topic struct {
	event config.Event
	tone  webhook.Tone
	// title is empty unless something is amiss, which details then describe.
	// Otherwise they are for the alert that says that it is over.
	title   string
	details []string
}

var plainName = regexp.MustCompile(`^[\pL\pN]+([- ][\pL\pN]+)*$`)

// named quotes a name that a chat could take for an address or for markup.
func named(name string) string {
	if plainName.MatchString(name) {
		return name
	}
	return webhook.Quote(name, 100)
}

// notice leads with the gravest of what has just gone amiss, or else with what is over.
func (t tale) notice(events []config.Event) webhook.Notice {
	n := webhook.Notice{URL: t.url, Tone: webhook.Good, Conditions: t.conditions()}
	var over, still []string
	for _, topic := range t.topics {
		switch isNew := slices.Contains(events, topic.event); {
		case isNew && topic.title != "":
			if n.Details = append(n.Details, topic.details...); n.Title == "" {
				n.Title, n.Tone = topic.title, topic.tone
			}
		case isNew:
			over = append(over, topic.details...)
		case topic.title != "" && t.health != Failed:
			still = append(still, topic.details...)
		}
	}
	if n.Title == "" && len(still) > 0 {
		n.Tone = webhook.Warning
	}
	n.Title, n.Details = cmp.Or(n.Title, t.rest), append(slices.Concat(n.Details, over, still), t.context)
	return n
}

// conditions leaves out what has not been announced, as under alert_after.
func (t tale) conditions() (all []webhook.Condition) {
	for _, topic := range t.topics {
		if value := t.told[topic.event].Value; topic.title != "" && value != "" {
			c := webhook.Condition{
				Watch: t.watch.Name, Original: t.watch.Original.Name, Copy: t.copy, Event: topic.event,
				Tone: topic.tone, Summary: topic.title, Description: strings.Join(topic.details, "; "), URL: t.url,
			}
			if topic.tone == webhook.Critical || topic.event == config.RelatedEvent {
				c.Print = value
			}
			all = append(all, c)
		}
	}
	return all
}

func failureTopic(subject string, f *Failure) topic {
	if f == nil {
		return topic{event: config.FailureEvent, details: []string{"it can be checked again"}}
	}
	return topic{config.FailureEvent, webhook.Warning, subject + " cannot be checked", []string{webhook.Quote(f.Message, 300)}}
}

func (d *desk) watchTale(s watchState) tale {
	subject := "The watch " + named(d.watch.Name)
	t := tale{watch: d.watch, health: OK, told: s.Told, url: d.link("watches", d.watch.Name), rest: subject + " works again", context: "the original is " + named(d.watch.Original.Name)}
	if t.topics = []topic{failureTopic(subject, s.Failure)}; s.Failure != nil {
		t.health = Failed
	}
	if d.watch.Scan == nil {
		return t
	}
	if t.health, t.context = s.scanHealth(), "it is a scan"; s.Scan == nil {
		return t
	}
	related := topic{event: config.RelatedEvent, tone: webhook.Warning, details: []string{"it finds no related site that is not accepted"}}
	if open := s.open(); len(open) > 0 {
		related.title, related.details = "The scan "+named(d.watch.Name)+" has found "+phrase.Count(len(open), "related site"), describe(open)
	}
	t.topics, t.context = append(t.topics, related), phrase.Count(s.Scan.Last.Sites, "site")+" in the last scan"
	if t.rest = "The scan " + named(d.watch.Name) + " has news"; s.Failure == nil {
		t.url = d.link("scans", s.Scan.Last.ID)
	}
	return t
}

func (d *desk) copyTale(c config.Copy, p pairState, previous matcher.Verdict) tale {
	name, open := named(c.Name), p.differences(c)
	t := tale{
		watch: d.watch, copy: c.Name, health: p.health(open), told: p.Told, url: d.link("watches", d.watch.Name, c.Name),
		topics: []topic{failureTopic(name, p.Failure)}, context: "watch " + named(d.watch.Name),
	}
	t.rest = name + map[Health]string{
		OK: " is in order", Behind: " is behind, and otherwise in order", Unverified: " is still not read in full", Alarm: " still differs",
	}[t.health]
	if p.Last == nil {
		return t
	}
	if p.Failure == nil {
		t.url = d.link("comparisons", p.Last.ID)
	}
	verdict := "the verdict is " + string(p.Last.Verdict)
	if previous != "" && previous != p.Last.Verdict {
		verdict += " (it was " + string(previous) + ")"
	}
	// add takes the details for when it is amiss, and the one for when it is not.
	add := func(event config.Event, tone webhook.Tone, title string, amiss bool, details []string, over string) {
		if amiss {
			t.topics = append(t.topics, topic{event, tone, name + title, details})
		} else {
			t.topics = append(t.topics, topic{event: event, details: []string{over}})
		}
	}
	orAccepted := ""
	if len(p.Accepted) > 0 {
		orAccepted = " but what is accepted"
	}
	altered, hosts := foreign(open), hostsIn(open)
	add(config.ForeignEvent, webhook.Critical, " was altered", len(altered) > 0, describe(altered), "it has nothing foreign now"+orAccepted)
	add(config.NewHostsEvent, webhook.Critical, " uses new hosts", len(hosts) > 0, []string{"new hosts: " + some(hosts)}, "it has no new hosts now"+orAccepted)
	add(config.VerdictEvent, webhook.Warning, " has an unexpected verdict", len(ofKinds(open, VerdictKind)) > 0, []string{verdict + ", which is not expected"}, verdict)
	add(config.UnverifiedEvent, webhook.Warning, " could not be read in full", p.Last.Unread.Any(), []string{describeUnread(p.Last.Unread)}, "it is read in full again")
	add(config.BehindEvent, webhook.Warning, " is "+phrase.Span(p.lag())+" behind", p.overdue(c), []string{"max_lag is " + phrase.Span(c.MaxLag)}, "it is within max_lag again")
	return t
}

func describe(differences []Difference) (details []string) {
	for _, d := range differences[:min(len(differences), mostTold)] {
		text := strings.TrimSpace(string(d.Status) + " " + d.Kind.Noun())
		switch {
		case d.Kind == MoreKind:
			text, d.Detail = d.Detail, ""
		case d.Kind == RelatedKind:
			text = webhook.Quote(d.Path, 100)
		case d.Pages > 0:
			text += " on " + phrase.Count(d.Pages, "page")
		case d.InPage:
			text += " in " + webhook.Quote(d.Path, 100)
		case d.Path != "":
			text += " " + webhook.Quote(d.Path, 100)
		}
		if d.Detail != "" {
			text += ", " + webhook.Quote(d.Detail, 100)
		}
		details = append(details, text)
	}
	if more := len(differences) - mostTold; more > 0 {
		details = append(details, fmt.Sprintf("and %s more", phrase.Number(more)))
	}
	return details
}

func describeUnread(u matcher.Unread) string {
	text := present.Unread(u)
	if len(u.Paths) > 0 {
		text += ": " + some(u.Paths)
	}
	return text
}

func some(items []string) string {
	const most = 3
	var quoted []string
	for _, item := range items[:min(len(items), most)] {
		quoted = append(quoted, webhook.Quote(item, 100))
	}
	if len(items) > most {
		return strings.Join(quoted, ", ") + " and more"
	}
	return strings.Join(quoted, ", ")
}
