package config

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/mirrorscope/mirrorscope/matcher"
)

const example = `listen: 127.0.0.1:9477
store: mirrorscope.db
sites:
  docs:    {source: "https://docs.example.org/"}
  docs-de: {source: "https://mirror.example.de/docs/"}
watches:
  - name: docs
    original: docs
    copies: [docs-de]     # with none, the site is compared with its last snapshot
    every: 6h             # or cron: "0 */6 * * *"
    expect: [mirror]
`

func parse(t *testing.T, folder, text string) *Config {
	t.Helper()
	c, err := Parse(filepath.Join(folder, "m.yaml"), []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func expect[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: %#v, want %#v", what, got, want)
	}
}

func write(t *testing.T, folder, name, content string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestExample(t *testing.T) {
	folder := t.TempDir()
	c := parse(t, folder, example)
	w, now := c.Watches[0], time.Now()
	expect(t, "store", c.Store, filepath.Join(folder, "mirrorscope.db"))
	expect(t, "sources", []string{w.Original.Source, w.Copies[0].Source}, []string{"https://docs.example.org/", "https://mirror.example.de/docs/"})
	expect(t, "expect", w.Copies[0].Expect, []matcher.Verdict{matcher.Mirror})
	expect(t, "interval", w.Schedule.Next(now).Sub(now), 6*time.Hour)
	expect(t, "warnings", len(c.Warnings), 0)
}

func TestSavedOnWindows(t *testing.T) {
	folder, text := t.TempDir(), "# für alle\n"+strings.Replace(example, "name: docs", "name: größe", 1)
	want := parse(t, folder, text)
	for _, e := range []encoding.Encoding{
		utf.UTF8, utf.UTF8BOM, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
		utf.UTF16(utf.LittleEndian, utf.UseBOM), utf.UTF16(utf.BigEndian, utf.UseBOM),
		utf.UTF16(utf.LittleEndian, utf.IgnoreBOM), utf.UTF16(utf.BigEndian, utf.IgnoreBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			saved, _ := e.NewEncoder().String(strings.ReplaceAll(text, "\n", end))
			expect(t, fmt.Sprintf("%v with %q", e, end), parse(t, folder, saved), want)
		}
	}
	expect(t, "decomposed accents", parse(t, folder, strings.ReplaceAll(text, "ö", "o\u0308")), want)
	comment, _ := charmap.Windows1252.NewEncoder().String(example + "# für alle\n")
	expect(t, "a code page in a comment", parse(t, folder, comment), parse(t, folder, example))
}

// Each case replaces a part of the example.
func TestProblems(t *testing.T) {
	const site = `{source: "https://docs.example.org/"`
	for _, c := range []struct {
		from, to string
		line     int
		want     string
	}{
		{"every:", "evrey:", 10, `did you mean "every"?`},
		{"every:", "interval:", 10, `did you mean "every"?`},
		{"store:", "Store:", 2, `did you mean "store"?`},
		{site, site + ", max-pages: 5", 4, `did you mean "max_pages"?`},
		{"[mirror]", "[miror]", 11, `did you mean "mirror"?`},
		{"[mirror]", "[]", 11, "at least one verdict"},
		{"[docs-de]", "[docs-ed]", 9, `did you mean "docs-de"?`},
		{"[docs-de]", "[docs-de, docs-de]", 9, "listed twice"},
		{"[docs-de]", "[docs]", 9, "is the original"},
		{"[docs-de]", "[\"https://a:hunter2@x.example/\"]", 9, "give it a name under sites"},
		{"6h ", "6 ", 10, "with its unit"},
		{"6h ", "1M ", 10, "with its unit"},
		{"6h ", "0s ", 10, "above zero"},
		{"6h ", "99999999w ", 10, "with its unit"},
		{"every: 6h", "", 7, "no schedule"},
		{"expect: [mirror]", `cron: "0 * * * *"`, 11, "not both"},
		{"every: 6h", `cron: "61 * * * *"`, 10, "above maximum"},
		{"every: 6h", `cron: "0 0 31 2 *"`, 10, "never comes"},
		{"every: 6h", `cron: TZ=UTC`, 10, "give minute"},
		{"every: 6h", `cron: TZ=UTC TZ=UTC`, 10, "misplaced"},
		{"every: 6h", `cron: */5 * * * *`, 10, "quotes"},
		{"expect: [mirror]", "timezone: Europe/Berln", 11, "no time zone"},
		{"expect: [mirror]", "xi: 1.5", 11, "at most 1"},
		{"expect: [mirror]", "alpha: 0,5", 11, "such as 0.5"},
		{"expect: [mirror]", "max_pages: 1.9", 11, "whole number"},
		{"expect: [mirror]", "concurrency: 1000", 11, "from 1 to"},
		{"expect: [mirror]", "render: maybe", 11, "true or false"},
		{"expect: [mirror]", `content: "div["`, 11, "div["},
		{"expect: [mirror]", `ignore_paths: ["("]`, 11, "ignore_paths"},
		{"expect: [mirror]", `ignore: #footer`, 11, "quotes"},
		{"expect: [mirror]", `content: “main”`, 11, "curly quotes"},
		{"expect: [mirror]", "content: gr\xf6\xdfe", 11, "UTF-8"},
		{"expect: [mirror]", "notify: ops", 11, "no webhook"},
		{"expect: [mirror]", "every: 1h", 11, "twice, first on line 10"},
		{"expect: [mirror]", "scan: {stored: true}", 7, "both copies and a scan"},
		{"copies: [docs-de]", "scan: {}", 9, "nothing to look at"},
		{"    expect: [mirror]", "  - {name: docs, original: docs, every: 1h}", 11, "on line 7"},
		{"    expect", "\texpect", 11, "not tabs"},
		{"    expect", "\u00a0   expect", 11, "non-breaking"},
		{"every: ", "every:\u00a0", 10, "non-breaking"},
		{"listen", "```yaml\nlisten", 1, "Markdown"},
		{"name: docs", "name: a/b", 7, "without slashes"},
		{"- name: docs", "docs:", 6, "is a list"},
		{"127.0.0.1:9477", "0.0.0.0:9477", 1, "set a token"},
		{"127.0.0.1:9477", ":9477", 1, "set a token"},
		{"127.0.0.1:9477", "9477", 1, "a host and a port"},
		{"127.0.0.1:9477", "127.0.0.1:99999", 1, "a host and a port"},
		{"store: mirrorscope.db", "token: ''", 2, "missing"},
		{"store: mirrorscope.db", "token: ${UNSET_IN_TEST}", 2, "UNSET_IN_TEST"},
		{"store: mirrorscope.db", "token: {file: none}", 2, "cannot read"},
		{"store: mirrorscope.db", "nats: http://hunter2@x", 2, "nats://"},
		{"store: mirrorscope.db", "webhooks: {ops: {url: hunter2}}", 2, "https://"},
		{"store: mirrorscope.db", "retention: &r {<<: *r}", 2, "into itself"},
		{"sites:", "---\nsites:", 4, "second document"},
		{site + "}", "{delay: 1s}", 4, "no source"},
		{"https://docs", "ftp://a:hunter2@docs", 4, "not a usable URL"},
		{"https://docs", "https://a:${P}@docs", 4, "no variables"},
		{site, site + ", password: hunter2", 4, "no username"},
		{site, site + ", password:hunter2", 4, "space after the colon"},
		{site, site + ", password: *hunter2", 4, "quotes"},
		{site, site + ", password: !hunter2 ", 4, "quotes"},
		{site, site + ", cookies: hunter2", 4, "name=value"},
		{site, site + `, headers: {"Key: hunter2": x}`, 4, "no header's name"},
		{site, site + `, proxy: "ftp://a:hunter2@x"`, 4, "proxy"},
		{example, "# nothing\n", 1, "empty"},
		{example, "\x7fELF\x02\x01", 1, "text file"},
	} {
		_, err := Parse("m.yaml", []byte(strings.Replace(example, c.from, c.to, 1)))
		e, ok := errors.AsType[*Error](err)
		if !ok || len(e.Problems) != 1 || e.Problems[0].Line != c.line || !strings.Contains(e.Error(), c.want) || strings.Contains(e.Error(), "hunter2") {
			t.Errorf("%q: %v\n\twant one problem on line %d with %q, and no secret", c.to, err, c.line, c.want)
		}
	}
}

func TestOverrides(t *testing.T) {
	c := parse(t, t.TempDir(), `
x-slow: &slow {delay: 2s, concurrency: 1}
defaults: {every: 1d12h, delay: 1s, max_pages: 100, render: yes, xi: 0.4, headers: {A: "1", B: "1"}, ignore: [nav]}
sites:
  a: {source: a.example, top_k: 7}
  b: {<<: *slow, source: b.example, concurrency: 2, render: false, xi: 0.5, headers: {b: "2"}, ignore: [], expect: rewritten}
watches:
  - {name: one, original: a, copies: b, max_pages: 5}
  - {name: two, original: a, cron: "@daily", timezone: Asia/Tokyo}`)
	one, two := c.Watches[0], c.Watches[1]
	a, b := one.Original.Options, one.Copies[0].Options
	expect(t, "a", fmt.Sprint(a.Delay, a.MaxPages, a.Render, a.Header, a.Ignore), "1s 5 true map[A:[1] B:[1]] [nav]")
	expect(t, "b", fmt.Sprint(b.Delay, b.MaxPages, b.Render, b.Header, b.Ignore, b.Concurrency), "2s 5 false map[A:[1] B:[2]] [] 2")
	expect(t, "the pair", fmt.Sprint(*one.Copies[0].Match.Xi, one.Copies[0].Match.TopK, one.Copies[0].Expect), "0.5 7 [rewritten]")
	expect(t, "outside that watch", []int{two.Original.Options.MaxPages, c.Sites["b"].Options.MaxPages}, []int{100, 100})
	expect(t, "schedules", fmt.Sprint(one.Schedule.every, two.Schedule), "36h0m0s cron @daily in Asia/Tokyo")
	expect(t, "a watch without copies", fmt.Sprint(two.WatchesItself(), two.Copies[0].Expect), "true [mirror version]")
}

// TestEveryOptionHasAKey fails when the crawler or the matcher gains an option.
func TestEveryOptionHasAKey(t *testing.T) {
	folder := t.TempDir()
	write(t, folder, "ca.pem", "")
	const all = `concurrency: 2, delay: 1s, max_pages: 9, max_depth: 9, timeout: 1h, request_timeout: 1m, ignore_robots: on,
    no_sitemap: on, fresh: on, check_files: on, render: on, render_hosts: cdn.example, browser: chrome, site_url: a.example,
    content: main, ignore: nav, ignore_paths: x, ignore_text: y, user_agent: me, username: u, password: p, cookies: [a=b],
    headers: {A: b}, proxy: "proxy.example:1", ca_file: ca.pem, preset: paper, algorithm: compMaxSim, weights: hub, alpha: 0,
    xi: 1, top_k: 3, max_hops: 0, symmetric: on, checks: all, check_budget: 1s, expect: alias,
    read_views: on, read_actions: on, read_unlinked: on, ignore_links: aside, insecure: on, verify_files: on, max_bytes: 1GB`
	const file = "defaults: {every: 1h, %s}\nsites: {a: a.example, b: {source: b.example, %s}}\nwatches: [{name: w, original: a, copies: b, %s}]"
	for place := range 3 {
		places := []any{"", "", ""}
		places[place] = all
		c := parse(t, folder, fmt.Sprintf(file, places...)).Watches[0].Copies[0]
		for _, options := range []reflect.Value{reflect.ValueOf(c.Options), reflect.ValueOf(c.Match)} {
			for field, value := range options.Fields() {
				if field.IsExported() && value.IsZero() && !slices.Contains([]string{"WARC", "Previous", "Hosts", "Memo", "Progress", "Without", "Original", "Counterpart", "IsOriginal", "Confirm"}, field.Name) {
					t.Errorf("no key sets %s in place %d", field.Name, place)
				}
			}
		}
	}
	manual, err := os.ReadFile("../docs/configuration.md")
	for key := range maps.Keys(new(layer).fields()) {
		if !strings.Contains(string(manual), "`"+key+"`") {
			t.Errorf("the manual lacks %s (%v)", key, err)
		}
	}
}

func TestSecrets(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("KEY", "hunter2")
	write(t, folder, "secret", "\xff\xfeh\x00u\x00n\x00t\x00e\x00r\x002\x00\r\x00\n\x00")
	c := parse(t, folder, `
listen: ":1"
token: {file: secret}
webhooks: {ops: {url: "https://chat.example/${KEY}", secret: {env: KEY}}}
sites: {a: {source: a.example, username: $me, password: {env: KEY}, headers: {Authorization: "Bearer ${KEY}"}}}`)
	o := c.Sites["a"].Options
	expect(t, "secrets", []string{string(c.Server.Token), string(c.Webhooks[0].URL), o.Username, o.Password, o.Header.Get("Authorization")},
		[]string{"hunter2", "https://chat.example/hunter2", "$me", "hunter2", "Bearer hunter2"})
	encoded, _ := json.Marshal(c.Webhooks)
	if shown := fmt.Sprintf("%v %#v %s", c.Server, c.Webhooks, encoded); strings.Contains(shown, "hunter2") {
		t.Errorf("a secret shows: %s", shown)
	}
}

func TestSources(t *testing.T) {
	folder := t.TempDir()
	write(t, folder, "saved.example", "")
	c := parse(t, folder, "sites: {a: saved.example, b: served.example, c: later/site, d: 1k2xth7z}")
	expect(t, "sources", []string{c.Sites["a"].Source, c.Sites["b"].Source, c.Sites["c"].Source, c.Sites["d"].Source},
		[]string{filepath.Join(folder, "saved.example"), "served.example", filepath.Join(folder, "later/site"), "1k2xth7z"})
	if !strings.Contains(fmt.Sprint(c.Warnings), "no file or folder") {
		t.Errorf("no warning about the missing folder: %v", c.Warnings)
	}
}

func TestCron(t *testing.T) {
	for _, c := range []struct{ cron, after, want string }{
		{"TZ=UTC 0 */6 * * *", "2026-01-01T06:00:00Z", "01-01 12:00, 01-01 18:00, 01-02 00:00"},
		{"CRON_TZ=Asia/Kolkata 0 9 * * 6-7", "2026-01-01T00:00:00Z", "01-03 03:30, 01-04 03:30, 01-10 03:30"},
		{"TZ=UTC 0 0 * * 7", "2026-01-01T00:00:00Z", "01-04 00:00, 01-11 00:00, 01-18 00:00"},
		{"TZ=UTC 0 0 * * sat-sun", "2026-01-01T00:00:00Z", "01-03 00:00, 01-04 00:00, 01-10 00:00"},
		{"TZ=UTC 0 0 * * FRI-7/2", "2026-01-01T00:00:00Z", "01-02 00:00, 01-04 00:00, 01-09 00:00"},
		{"TZ=UTC 0 0 * * 7-7,wed", "2026-01-01T00:00:00Z", "01-04 00:00, 01-07 00:00, 01-11 00:00"},
		{"TZ=UTC 0 0 * * 7-1", "2026-01-01T00:00:00Z", "01-04 00:00, 01-05 00:00, 01-11 00:00"},
		// The clocks skip 02:30, or show it twice.
		{"TZ=Europe/Berlin 30 2 * * *", "2026-03-28T00:00:00Z", "03-28 01:30, 03-29 01:30, 03-30 00:30"},
		{"TZ=America/New_York 30 2 * * *", "2026-03-07T00:00:00Z", "03-07 07:30, 03-08 07:30, 03-09 06:30"},
		{"TZ=America/New_York 30 1 * * *", "2026-10-31T00:00:00Z", "10-31 05:30, 11-01 05:30, 11-02 06:30"},
		{"TZ=America/New_York 0 * * * *", "2026-11-01T04:30:00Z", "11-01 05:00, 11-01 06:00, 11-01 07:00"},
	} {
		s, err := parseCron(c.cron)
		if err != nil {
			t.Fatal(err)
		}
		at, _ := time.Parse(time.RFC3339, c.after)
		var times []string
		for range 3 {
			at = s.Next(at)
			times = append(times, at.UTC().Format("01-02 15:04"))
		}
		expect(t, c.cron, strings.Join(times, ", "), c.want)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(example)
	f.Add("x-a: &a {delay: 1w2d3h}\ndefaults: {<<: [*a], cron: 'TZ=UTC 1-5/2 * * JAN 5-7', headers: {A: b}}\nsites: {a: a.example}\nwatches: [{name: w, original: a}]")
	f.Add("nats: {url: 'nats://x'}\nwebhooks: {a: {url: 'http://x', events: 'verdict, failure'}}\nwatches: [{name: w, every: 1s, scan: {sources: [a.example]}}]")
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Contains(decodeText([]byte(text)), "file") {
			t.Skip("it could name any file of this machine")
		}
		c, err := Parse(filepath.Join(folder, "m.yaml"), []byte(text))
		if e, ok := errors.AsType[*Error](err); ok {
			if e.Problems[0].Line < 1 {
				t.Errorf("no line: %v", err)
			}
			return
		}
		for _, w := range c.Watches {
			if now := time.Now(); !w.Schedule.Next(now).After(now) || w.Name == "" || (w.Scan == nil) == (len(w.Copies) == 0) {
				t.Errorf("accepted %+v", w)
			}
		}
	})
}
