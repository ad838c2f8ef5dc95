package report

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

const hostile = sitetest.Hostile

func read(t testing.TB, site sitetest.Site) *snapshot.Snapshot {
	t.Helper()
	folder := t.TempDir()
	if err := site.Write(folder); err != nil {
		t.Fatal(err)
	}
	s, err := crawler.Crawl(t.Context(), folder, crawler.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func compare(t testing.TB, a, b *snapshot.Snapshot) Comparison {
	t.Helper()
	result, err := matcher.Compare(t.Context(), a, b, matcher.Options{})
	if err != nil {
		t.Fatal(err)
	}
	c := New(result, a, b)
	c.Record.ID, c.Stored = "1abc", true
	return c
}

// tampered compares a site of 120 pages with a copy that has an edited page 5,
// a script on page 6, a moved link on page 7, two more pages and hostile text
// in every place that a site controls.
func tampered(t testing.TB) Comparison {
	a := read(t, sitetest.New(1, 120).Edit(7, "<p>", `<a href="page100.html"></a><p>`))
	b := read(t, sitetest.New(1, 122).Edit(5, "begins here", "ends there").
		Edit(6, "<p>", `<script src="https://evil.example/x.js"></script><p>`).Edit(7, "<p>", `<a href="page101.html"></a><p>`))
	a.Source, b.Source = "original", hostile
	for i := range b.Pages {
		switch p := &b.Pages[i]; p.Path {
		case "page5.html":
			p.Text += strings.TrimSpace(hostile) + "\n"
		case "page121.html":
			p.Path = hostile
		}
		b.Pages[i].Title = fmt.Sprint(hostile, i)
	}
	b.Skipped = []snapshot.Skip{{URL: hostile, Reason: "robots", Detail: hostile}}
	c := compare(t, a, b)
	c.Record.Lag = &Lag{Seconds: 3 * 24 * 3600, Stale: []string{"page120.html"}, Foreign: []string{"page5.html"}, StaleHosts: []string{}}
	c.Record.Files = []matcher.FileChange{{A: "a.iso", B: hostile, SizeA: 1000, SizeB: 1001}}
	c.Record.Findings = []matcher.Finding{{Check: matcher.CheckMCS, Summary: "9 of 10 hub pages are linked alike."}}
	return c
}

func write(t testing.TB, result Comparison, f Format, opts Options) string {
	t.Helper()
	var out strings.Builder
	if err := result.Write(&out, f, opts); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestTextShowsWhatMatters(t *testing.T) {
	c := tampered(t)
	text := write(t, c, Text, Options{Width: 80})
	at := 0
	for _, want := range []string{
		string(c.Record.Verdict) + ", in which 1 script", "page5.html", "foreign", "page6.html", "uses evil.example",
		"3 days behind original", "evil.example", "118 same, 2 changed, 2 added", "1 lost, 1 gained", "9 of 10 hub pages", "Stored as 1abc",
	} {
		next := strings.Index(text[at:], want)
		if next < 0 {
			t.Fatalf("no %q in its place:\n%s", want, text)
		}
		at += next
	}
	if colored := write(t, c, Text, Options{Width: 80, Color: true}); !strings.Contains(colored, "\x1b[31mevil.example\x1b[0m") {
		t.Errorf("the new host is not red:\n%q", colored)
	}
}

func TestWarningsTakeNoRoomFromTheFindings(t *testing.T) {
	c := compare(t, read(t, sitetest.New(1, 60)), read(t, sitetest.New(1, 52)))
	for i := range 6 {
		c.Record.Warnings = append(c.Record.Warnings, snapshot.Warning{Side: "a", Code: "views", Message: fmt.Sprintf("Left out %d URLs.", i)})
	}
	screen := strings.SplitAfterN(write(t, c, Text, Options{}), "\n", screenLines+1)[:screenLines]
	if text := strings.Join(screen, ""); strings.Count(text, "\nremoved ") != 8 {
		t.Errorf("the first screen lacks some of the 8 lost pages:\n%s", text)
	}
}

func TestSampleShowsEveryStatus(t *testing.T) {
	var rows []row
	for i, status := range []matcher.Status{matcher.Changed, matcher.Removed, matcher.Added} {
		for j := range 100 {
			rows = append(rows, row{PageMatch: matcher.PageMatch{Status: status}, index: 100*i + j})
		}
	}
	rows[0].history, rows[1].history = foreign, foreign
	var got []int
	for _, p := range sample(rows, 8) {
		got = append(got, p.index)
	}
	if want := []int{0, 1, 2, 3, 100, 101, 102, 200}; !slices.Equal(got, want) {
		t.Errorf("got rows %v, want %v", got, want)
	}
}

func TestWhatLeadsTheList(t *testing.T) {
	c := new(Record)
	c.Pages = []matcher.PageMatch{
		{A: "policy", B: "policy", Status: matcher.Same, Similarity: 1, Stock: true},
		{A: "tag", B: "tag", Status: matcher.Changed, Similarity: 0.2, Derived: true},
		{A: "post", B: "post", Status: matcher.Changed, Similarity: 0.9},
		{B: "new", Status: matcher.Added},
		{A: "lost", Status: matcher.Removed},
	}
	for verdict, want := range map[matcher.Verdict]string{matcher.Version: "lost new post tag policy", matcher.Scraped: "post tag policy lost new"} {
		c.Verdict = verdict
		var got []string
		for _, p := range byInterest(c, rowsOf(c)) {
			got = append(got, max(p.A, p.B))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: %v, want %s", verdict, got, want)
		}
	}
}

func TestAlterationsStayTextAndLeadTheReport(t *testing.T) {
	c := tampered(t)
	c.Record.Verdict, c.Record.Alterations = matcher.Mirror, []matcher.Alteration{
		{Kind: "script", Status: matcher.Changed, A: hostile, B: "b.html", Pages: 3, Old: "pay(1)", New: "pay(2)\n" + hostile, History: matcher.Foreign},
		{Kind: "download", Status: matcher.Removed, A: "=a.iso", FileA: &matcher.FileFacts{Size: new(int64(2048)), Rounded: true}},
	}
	for _, f := range Formats() {
		out := write(t, c, f, Options{Diff: true})
		if strings.Contains(out, "\x1b") || f == HTML && strings.Contains(out, hostile) || f == CSV && strings.Contains(out, "\n=a.iso") {
			t.Errorf("%s has active content", f)
		}
		if (f == Text || f == HTML) && (!strings.Contains(out, "1 download is missing") || !strings.Contains(out, "about 2.0 KiB")) {
			t.Errorf("%s does not tell of the alterations:\n%.900s", f, out)
		}
	}
}

func TestSitesAreNamedByWhatTellsThemApart(t *testing.T) {
	for _, c := range [][4]string{
		{"https://www.example.org/docs/", "http://mirror.example.net/docs/", "example.org", "mirror.example.net"},
		{"https://example.org/docs/v1/", "https://example.org/docs/v2/", "example.org/docs/v1", "example.org/docs/v2"},
		{"/srv/sites/old/public", "/srv/sites/new/public/", "old/public", "new/public"},
		{"./public", "example.org", "./public", "example.org"},
		{"example.org", "example.org", "example.org (earlier)", "example.org (later)"},
	} {
		r := &Record{SnapshotA: "1a", SnapshotB: "1b", Result: matcher.Result{A: matcher.Site{Source: c[0]}, B: matcher.Site{Source: c[1]}}}
		if got := namesOf(r); got != (names{c[2], c[3]}) {
			t.Errorf("%q: got %q", c, got)
		}
	}
	for sentence, want := range map[string]string{
		"A only redirects to, or frames, B.":               "old only redirects to, or frames, new.",
		"A part of A differs (such as A/B.html) from B's.": "A part of old differs (such as A/B.html) from new's.",
	} {
		if got := (names{"old", "new"}).in(sentence); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if got := renamed("a/b/x", "a/bb/y"); got != "a/{b/x → bb/y}" {
		t.Error(got)
	}
}

func TestARecordReadsBackFromJSON(t *testing.T) {
	c, again := tampered(t), Comparison{Record: new(Record)}
	if err := json.Unmarshal([]byte(write(t, c, JSON, Options{})), again.Record); err != nil || again.Headline() != c.Headline() {
		t.Errorf("%v: %q, want %q", err, again.Headline(), c.Headline())
	}
}
