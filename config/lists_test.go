package config

import (
	"fmt"
	"strings"
	"testing"
)

func TestListedCopiesGetLastingNames(t *testing.T) {
	folder := t.TempDir()
	write(t, folder, "list.txt", `https://mirror.example.de/docs/
http://a.example/pub/
https://ci:secret@a.example/pub
b.example
https://b.example/
https://docs.example.org
`)
	c := parse(t, folder, strings.Replace(example, "copies: [docs-de]", "copies_from: list.txt", 1))
	var names []string
	for _, listed := range c.Watches[0].Copies {
		names = append(names, listed.Name)
	}
	if len(names) != 4 || names[0] != "docs-de" || names[3] != "b.example" || names[1] == names[2] || !strings.HasPrefix(names[2], "a.example-pub-") || len(c.Warnings) > 0 {
		t.Errorf("the copies are %q, with the warnings %v", names, c.Warnings)
	}
}

func TestAllowHosts(t *testing.T) {
	c := parse(t, t.TempDir(), example+`    allow_hosts: [CDN.example, "https://bücher.example/", "*.stats.example", "127.0.0.1:81"]`).Watches[0].Copies[0]
	for host, want := range map[string]bool{
		"cdn.example": true, "xn--bcher-kva.example": true, "eu.stats.example": true, "127.0.0.1:81": true,
		"x.cdn.example": false, "stats.example": false, "evilstats.example": false, "127.0.0.1:82": false,
	} {
		expect(t, host, c.Allows(host), want)
	}
	for _, bad := range []string{`"*"`, `"*.com"`, "cdn.example/js"} {
		if _, err := Parse("m.yaml", []byte(example+"    allow_hosts: "+bad)); err == nil || !strings.Contains(err.Error(), "give a host") {
			t.Errorf("%s: %v", bad, err)
		}
	}
}

func TestWebhookFormats(t *testing.T) {
	for hook, want := range map[string]string{
		`url: "https://hooks.slack.com/services/T/B/x"`:                             "slack",
		`url: "https://discord.com/api/webhooks/1/x"`:                               "discord",
		`url: "https://notdiscord.com/api/webhooks/1/x"`:                            "json",
		`url: "https://ntfy.sh/topic", format: JSON`:                                "json",
		`url: "http://am:9093/api/v2/alerts"`:                                       "alertmanager",
		`url: "smtp://mx", from: a@example.org, to: "b@example.org, c@example.org"`: "email",
		`url: "smtp://mx", from: a@example.org`:                                     "under from and to",
		`url: "smtp://mx", from: nobody, to: b@example.org`:                         "give an address",
		`url: "https://a.example/", to: b@example.org`:                              "only e-mail takes",
		`url: "https://a.example/", format: email`:                                  "such as smtp://",
		`url: "https://a.example/", format: slak`:                                   `"slack"`,
	} {
		c, err := Parse("m.yaml", []byte(example+"webhooks: {ops: {"+hook+"}}"))
		if err == nil && string(c.Webhooks[0].Format) != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %s, want %s", hook, fmt.Sprint(c, err), want)
		}
	}
}
