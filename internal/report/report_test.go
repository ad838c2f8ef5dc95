package report

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/sitetest"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// hostile tries to be a formula, markup, a script, an escape and reversed text.
const hostile = `=cmd|' /C calc'!A0;@SUM(1)"></script><img src=x onerror=alert(1)><!--<script>{{.}}` + "\x1b]0;owned\a\u009b2J\u202e\r\n"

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
	return Comparison{Record: &record.Comparison{Schema: record.Schema, ID: "1abc", Result: *result}, A: a, B: b, Stored: true}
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
	c.Record.Lag = &record.Lag{Seconds: 3 * 24 * 3600, Stale: []string{"page120.html"}, Foreign: []string{"page5.html"}, StaleHosts: []string{}}
	c.Record.Files = []matcher.FileChange{{A: "a.iso", B: hostile, SizeA: 1000, SizeB: 1001}}
	c.Record.Findings = []matcher.Finding{{Check: matcher.CheckMCS, Summary: "9 of 10 hub pages are linked alike."}}
	return c
}

type writable interface {
	Write(io.Writer, Format, Options) error
}

func write(t testing.TB, result writable, f Format, opts Options) string {
	t.Helper()
	var out strings.Builder
	if err := result.Write(&out, f, opts); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestCrawledTextStaysText(t *testing.T) {
	c := tampered(t)
	list := List{Comparisons: []record.Summary{c.Record.Summary()}, Snapshots: []record.SnapshotSummary{{Source: hostile}}}
	for name, result := range map[string]writable{"comparison": c, "snapshot": Snapshot{Snapshot: c.B}, "list": list} {
		for _, opts := range []Options{{}, {All: true}, {Diff: true, Width: 200}} {
			if text := write(t, result, Text, opts); strings.ContainsAny(text, "\x1b\a\u009b\u202e\r") || !strings.Contains(text, "=cmd") {
				t.Errorf("%s as text:\n%q", name, text)
			}
		}
		if page := write(t, result, HTML, Options{}); strings.Contains(page, "<img") || strings.Contains(page, "<!--") || !strings.Contains(page, "&lt;img") {
			t.Errorf("%s as HTML has the site's markup, or lacks its text", name)
		}
		if document := write(t, result, JSON, Options{Diff: true}); !json.Valid([]byte(document)) || strings.Contains(document, "null") || strings.ContainsAny(document, "<\x1b\u009b\u202e") {
			t.Errorf("%s as JSON is invalid, or has a null or markup", name)
		}
		table, hasMark := strings.CutPrefix(write(t, result, CSV, Options{}), "\uFEFF")
		rows, err := csv.NewReader(strings.NewReader(table)).ReadAll()
		if err != nil || !hasMark || strings.Count(table, "\r\n") != len(rows) || !strings.Contains(table, "'=cmd") {
			t.Errorf("%s as CSV: %v, byte order mark %v, %d rows", name, err, hasMark, len(rows))
		}
		// A spreadsheet splits at commas or, in many countries, at semicolons.
		for _, cell := range strings.FieldsFunc(table, func(r rune) bool { return r == ',' || r == ';' || r == '\n' }) {
			if strings.IndexAny(strings.TrimLeft(cell, `" `), "=+-@") == 0 {
				t.Errorf("%s as CSV has the formula %q", name, cell)
			}
		}
	}
}

func TestTextShowsWhatMatters(t *testing.T) {
	c := tampered(t)
	text := write(t, c, Text, Options{Width: 80})
	at := 0
	for _, want := range []string{
		string(c.Record.Verdict) + ", and 1 script", "118 same, 2 changed, 2 added", "1 lost, 1 gained", "B is 3 days behind A; 1 stale page; 1 foreign page",
		"evil.example", "9 of 10 hub pages", "page5.html", "foreign", "page6.html", "uses evil.example", "Stored as 1abc",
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

func TestTableFitsTheTerminal(t *testing.T) {
	var out strings.Builder
	err := Print(&out, Options{Width: 30}, func(term *Terminal) {
		term.Table([][]Cell{Heading("path", "", ">n"), {{Text: "日本語"}, {}, Figure(1234)}, {{Text: "docs/" + strings.Repeat("x", 40) + "/intro.html"}, {}, Figure(5)}, {{Text: "runs on into the empty cells"}, {}, {}}})
	})
	want := "path                         n\n" +
		"日本語                   1,234\n" +
		"docs/xx…xxxx/intro.html      5\n" +
		"runs on into the empty cells\n"
	if err != nil || out.String() != want {
		t.Errorf("got %v and\n%swant\n%s", err, &out, want)
	}
}

func TestWords(t *testing.T) {
	for _, test := range [][2]string{
		{Number(1002003), "1,002,003"}, {Number(-1000), "-1,000"}, {Count(1, "page"), "1 page"},
		{Percent(0.9999), "99%"}, {Percent(0.0001), "1%"}, {Percent(1), "100%"}, {Percent(0), "0%"},
		{renamed("a/b/x", "a/bb/y"), "a/{b/x → bb/y}"}, {renamed("x", "d/x"), "x → d/x"},
		{Bytes(1023), "1023 B"}, {Bytes(3 << 19), "1.5 MiB"},
		{Span(time.Millisecond), "1 second"}, {Span(90 * time.Minute), "90 minutes"}, {Span(60 * time.Hour), "3 days"},
		{Plain("a\x1b\u202e\xff"), `a\x1b\u202e` + "\uFFFD"},
	} {
		if test[0] != test[1] {
			t.Errorf("got %q, want %q", test[0], test[1])
		}
	}
}

func TestListStacksLongSources(t *testing.T) {
	const a, b = "https://docs.example.org/", "https://mirror.example.net/"
	list := List{Comparisons: []record.Summary{{ID: "1k2xth7z8x2p70kg", Verdict: matcher.Mirror, A: matcher.Site{Source: a}, B: matcher.Site{Source: b}, Watch: "docs"}}}
	for width, lines := range map[int]int{0: 2, 120: 2, 80: 3} {
		if text := write(t, list, Text, Options{Width: width}); strings.Count(text, "\n") != lines || !strings.Contains(text, a) || !strings.Contains(text, b) {
			t.Errorf("at width %d:\n%s", width, text)
		}
	}
}

func TestWhatLeadsTheList(t *testing.T) {
	c := new(record.Comparison)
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
		if (f == Text || f == HTML) && (!strings.Contains(out, "but 1 script and 1 download differ") || !strings.Contains(out, "about 2.0 KiB")) {
			t.Errorf("%s does not tell of the alterations:\n%.900s", f, out)
		}
	}
}
