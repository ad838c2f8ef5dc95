package config

import (
	"net/http"
	"net/mail"
	"net/url"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
)

// A Webhook is a receiver of alerts. Its URL is a secret, as chat services make it.
type Webhook struct {
	Name        string
	Format      Format
	URL, Secret Secret
	Header      http.Header
	Events      []Event
	// From and To are the addresses of an e-mail, and Username and Password the login at its server.
	From               string
	To                 []string
	Username, Password Secret
}

// Wants reports whether the webhook is to hear of one of the events.
func (w Webhook) Wants(events ...Event) bool {
	return slices.ContainsFunc(events, func(e Event) bool { return slices.Contains(w.Events, e) })
}

// A Format is the form in which a receiver takes alerts.
type Format string

// The formats.
const (
	JSON         Format = "json"
	Slack        Format = "slack"
	Mattermost   Format = "mattermost"
	Discord      Format = "discord"
	Teams        Format = "teams"
	Ntfy         Format = "ntfy"
	Email        Format = "email"
	Alertmanager Format = "alertmanager"
)

// An Event is a kind of change that a webhook can hear of.
type Event string

// The events.
const (
	VerdictEvent    Event = "verdict"
	NewHostsEvent   Event = "new_hosts"
	ForeignEvent    Event = "foreign_pages"
	RelatedEvent    Event = "related"
	FailureEvent    Event = "failure"
	UnverifiedEvent Event = "unverified"
	BehindEvent     Event = "behind"
)

// Events returns every event.
func Events() []Event {
	return []Event{VerdictEvent, NewHostsEvent, ForeignEvent, RelatedEvent, FailureEvent, UnverifiedEvent, BehindEvent}
}

func (v value) webhook() Webhook {
	v.checkName(v.keyNode, v.key)
	hook := Webhook{Name: v.key, Events: Events()}
	v.key = "the webhook " + quoteKey(v.key)
	var address *value
	before := len(v.problems)
	known := v.read(fields{
		"url": func(v value) { hook.URL, address = Secret(strings.TrimSpace(v.secret())), &v },
		"format": func(v value) {
			hook.Format = choice(v, JSON, Slack, Mattermost, Discord, Teams, Ntfy, Email, Alertmanager)
		},
		"secret":   func(v value) { hook.Secret = Secret(v.secret()) },
		"headers":  func(v value) { hook.Header = v.header() },
		"events":   func(v value) { hook.Events = choices(v, Events()...) },
		"from":     func(v value) { hook.From = v.mailbox() },
		"to":       func(v value) { hook.To = v.mailboxes() },
		"username": func(v value) { hook.Username = Secret(v.secret()) },
		"password": func(v value) { hook.Password = Secret(v.secret()) },
	})
	if address == nil {
		if known {
			v.fail(v.keyNode, "%s has no url; give the receiver's", v.key)
		}
		return hook
	}
	u, err := url.Parse(string(hook.URL))
	if err != nil {
		u = new(url.URL)
	}
	if hook.Format == "" {
		hook.Format = formatAt(u)
	}
	if hook.Format != Email {
		address.webURL(string(hook.URL))
	}
	if len(v.problems) == before {
		v.checkMail(hook, u)
	}
	return hook
}

func isMailServer(u *url.URL) bool { return u.Scheme == "smtp" || u.Scheme == "smtps" }

func (v value) checkMail(hook Webhook, u *url.URL) {
	switch {
	case hook.Format != Email && hook.From+string(hook.Username+hook.Password)+strings.Join(hook.To, "") != "":
		v.fail(v.keyNode, "%s has keys that only e-mail takes; give it a url such as smtp://mail.example.org:587, or put a login under headers", v.key)
	case hook.Format != Email:
	case !isMailServer(u) || u.Hostname() == "":
		v.fail(v.keyNode, "%s sends e-mail; give it a url such as smtp://mail.example.org:587, or smtps:// for port 465", v.key)
	case hook.From == "" || len(hook.To) == 0:
		v.fail(v.keyNode, "%s sends e-mail; give the addresses under from and to", v.key)
	case (hook.Username == "") != (hook.Password == ""):
		v.fail(v.keyNode, "%s has only one of username and password; give both", v.key)
	}
}

// formatAt knows the services whose addresses give them away.
func formatAt(u *url.URL) Format {
	under := func(domains ...string) bool {
		return slices.ContainsFunc(domains, func(domain string) bool { return strings.HasSuffix("."+strings.ToLower(u.Hostname()), "."+domain) })
	}
	switch {
	case isMailServer(u):
		return Email
	case under("hooks.slack.com") && strings.HasPrefix(u.Path, "/services/"): // a workflow takes any JSON
		return Slack
	case under("discord.com", "discordapp.com") && !strings.HasSuffix(u.Path, "/slack"):
		return Discord
	case under("webhook.office.com"):
		return Teams
	case under("ntfy.sh") && u.RawQuery == "": // a query may hold a template for our JSON
		return Ntfy
	case strings.HasSuffix(u.Path, "/api/v2/alerts"):
		return Alertmanager
	}
	return JSON
}

func (v value) mailbox() string {
	word := v.word()
	if _, err := mail.ParseAddress(word); err != nil && word != "" {
		v.bad("give an address such as ops@example.org, not %.60q", word)
	}
	return word
}

// mailboxes reads a list, or addresses with commas between, of which a name may have its own.
func (v value) mailboxes() []string {
	if v.node.Kind == yaml.ScalarNode {
		if _, err := mail.ParseAddress(v.node.Value); err == nil {
			return []string{v.word()}
		}
	}
	return each(v.words(), value.mailbox)
}
