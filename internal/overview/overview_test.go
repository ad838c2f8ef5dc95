package overview

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/report"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

const hostile = sitetest.Hostile

type writable interface {
	Write(io.Writer, report.Format, report.Options) error
}

func write(t testing.TB, result writable, f report.Format, opts report.Options) string {
	t.Helper()
	var out strings.Builder
	if err := result.Write(&out, f, opts); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestCrawledTextStaysText(t *testing.T) {
	site := func(source, text string) *snapshot.Snapshot {
		page := snapshot.Page{Path: hostile, Content: snapshot.Content{Title: hostile, Text: text + strings.Repeat("The same words stand here.\n", 9)}}
		return &snapshot.Snapshot{Source: source, Complete: true, Pages: []snapshot.Page{page}, Skipped: []snapshot.Skip{{URL: hostile, Reason: "robots", Detail: hostile}}}
	}
	a, b := site("original", ""), site(hostile, strings.TrimSpace(hostile)+"\n")
	result, err := matcher.Compare(t.Context(), a, b, matcher.Options{})
	if err != nil {
		t.Fatal(err)
	}
	c := report.New(result, a, b)
	list := List{Comparisons: []record.Summary{(*record.Comparison)(c.Record).Summary()}, Snapshots: []record.SnapshotSummary{{Source: hostile}}}
	for name, result := range map[string]writable{"comparison": c, "snapshot": Snapshot{Snapshot: c.B}, "list": list} {
		for _, opts := range []report.Options{{}, {All: true}, {Diff: true, Width: 200}} {
			if text := write(t, result, report.Text, opts); strings.ContainsAny(text, "\x1b\a\u009b\u202e\r") || !strings.Contains(text, "=cmd") {
				t.Errorf("%s as text:\n%q", name, text)
			}
		}
		if page := write(t, result, report.HTML, report.Options{}); strings.Contains(page, "<img") || strings.Contains(page, "<!--") || !strings.Contains(page, "&lt;img") {
			t.Errorf("%s as report.HTML has the site's markup, or lacks its text", name)
		}
		if document := write(t, result, report.JSON, report.Options{Diff: true}); !json.Valid([]byte(document)) || strings.Contains(document, "null") || strings.ContainsAny(document, "<\x1b\u009b\u202e") {
			t.Errorf("%s as report.JSON is invalid, or has a null or markup", name)
		}
		table, hasMark := strings.CutPrefix(write(t, result, report.CSV, report.Options{}), "\uFEFF")
		rows, err := csv.NewReader(strings.NewReader(table)).ReadAll()
		if err != nil || !hasMark || strings.Count(table, "\r\n") != len(rows) || !strings.Contains(table, "'=cmd") {
			t.Errorf("%s as CSV: %v, byte order mark %v, %d rows", name, err, hasMark, len(rows))
		}
		// A spreadsheet splits at commas or, in many countries, at semicolons.
		for _, cell := range strings.FieldsFunc(table, func(r rune) bool { return r == ',' || r == ';' || r == '\n' }) {
			if strings.IndexAny(strings.TrimLeft(cell, `" `), "=+-@") == 0 {
				t.Errorf("%s as report.CSV has the formula %q", name, cell)
			}
		}
	}
}

func TestListStacksLongSources(t *testing.T) {
	const a, b = "https://docs.example.org/", "https://mirror.example.net/"
	list := List{Comparisons: []record.Summary{{ID: "1k2xth7z8x2p70kg", Verdict: matcher.Mirror, A: matcher.Site{Source: a}, B: matcher.Site{Source: b}, Watch: "docs"}}}
	for width, lines := range map[int]int{0: 2, 120: 2, 80: 3} {
		if text := write(t, list, report.Text, report.Options{Width: width}); strings.Count(text, "\n") != lines || !strings.Contains(text, a) || !strings.Contains(text, b) {
			t.Errorf("at width %d:\n%s", width, text)
		}
	}
}
