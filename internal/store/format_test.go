package store

import (
	"encoding/hex"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Each fixture was written by the first release of its format, with fillLikeFixture.
// Every later release must open it, so it is never written anew.
func fixture(format int) string { return fmt.Sprintf("testdata/format%d.db", format) }

func fixtureContent(format int) (a, b *snapshot.Snapshot, c *record.Comparison) {
	front := snapshot.Page{
		Path:    "index.html",
		Content: snapshot.Content{Title: "Café", Text: "Welcome\nOpen daily.\n", Outline: "\x01\x02", Marks: []uint32{7, 1 << 31}},
		Links:   []int32{1}, Outside: []snapshot.Ref{{Kind: snapshot.Script, Host: "cdn.example", Path: "/a.js"}},
		Assets: []string{"menu.pdf"}, Dangling: []string{"../up.html"}, Revisit: "etag",
	}
	a = &snapshot.Snapshot{
		ID: "1jf0000000aaaaaa", Source: "https://a.example/", Root: "https://a.example/", Hosts: []string{"a.example"}, Taken: day(0), Complete: true,
		Pages: []snapshot.Page{front, {Path: "menu.html", Content: snapshot.Content{Title: "Menu", Text: "Tea costs 2.\n"}, Links: []int32{0}}},
		Files: []snapshot.File{{Path: "menu.pdf", Size: 1234}},
	}
	b = &snapshot.Snapshot{
		ID: "1jf0000000bbbbbb", Source: "copy", Root: "/srv/copy", Forward: "https://c.example/", Taken: day(1),
		Pages:  []snapshot.Page{front, {Path: "m.html", Content: snapshot.Content{Title: "Menu", Text: "Tea costs 3.\n", Placeholder: snapshot.Challenge}}},
		Unread: []string{"late.html"}, Skipped: []snapshot.Skip{{URL: "late.html", Reason: "timeout", Detail: "after 30s"}},
	}
	c = &record.Comparison{
		Schema: 1, ID: "1jf0000000cccccc", Created: day(1), SnapshotA: a.ID, SnapshotB: b.ID, Watch: "cafe", Original: "a", Copy: "b",
		Lag: &record.Lag{Seconds: 60, Snapshot: a.ID, Stale: []string{}, Foreign: []string{"m.html"}, StaleHosts: []string{}},
		Result: matcher.Result{
			Verdict: matcher.Version, Reason: "One page differs.", Warnings: []snapshot.Warning{}, NewHosts: []string{"new.example"}, TemplateChanges: []matcher.TemplateChange{},
			A: matcher.Site{Source: a.Source, Pages: 2, Links: 2, Skeleton: 1, Complete: true}, B: matcher.Site{Source: b.Source, Pages: 2, Links: 1, Skeleton: 1},
			Scores: matcher.Scores{QualCard: 1, QualSim: 0.75, AInB: 1, BInA: 1, Links: 0.5}, Counts: matcher.Counts{Same: 1, Changed: 1, LinksKept: 1, LinksLost: 1},
			Settings: matcher.Settings{Preset: matcher.DefaultPreset, Alpha: 0.2, Xi: 0.3}, Hubs: matcher.Hubs{A: []matcher.Hub{{Path: "index.html", Degree: 2}}},
			Pages: []matcher.PageMatch{{A: "index.html", B: "index.html", Status: matcher.Same, Similarity: 1}, {A: "menu.html", B: "m.html", Status: matcher.Changed, Similarity: 0.5}},
		},
	}
	if format >= 2 {
		b.LeftOut, b.Notes = []string{"m.html?print"}, []snapshot.Warning{{Code: "insecure", Message: "Unverified."}}
		b.Rereads = []snapshot.Reread{{Path: "m.html", Text: "Tea is off.\n", Links: 1, Hosts: []string{"ad.example"}}}
	}
	if format < 3 {
		c.FillLists()
		return a, b, c
	}
	a.Inventory = &snapshot.Inventory{
		Effects: []snapshot.Effect{{Kind: snapshot.KindScript, Text: "start()"}, {Kind: snapshot.KindLink, Form: snapshot.Local, Text: "menu.pdf"}},
		Pages:   []snapshot.PageEffects{{Effects: []int32{0, 1}, Weave: snapshot.Weave{Set: 3, Order: 4}}, {}},
		Resources: []snapshot.Resource{
			{Path: "app.js", Size: 2, Presence: snapshot.Present, Used: true, Content: &snapshot.FileContent{SHA256: "ab", Text: "go", Uses: []string{"b.js"}, ETag: "e"}},
			{Path: "menu.pdf", Size: 1229, Margin: 103, Modified: 1e9, Kind: snapshot.KindDownload, Presence: snapshot.Present, Listed: true},
		},
		Folders: []snapshot.Folder{{Listed: true}}, Retakes: []snapshot.Retake{{Kind: snapshot.KindField, First: "t=1", Second: "t=2"}}, SetAside: 1,
	}
	c.Integrity, c.Unverified = matcher.Differs, []matcher.Gap{{Code: "old-snapshot", Count: 1, Message: "Old."}}
	c.Alterations = []matcher.Alteration{{Kind: "script", Status: matcher.Changed, A: "app.js", B: "app.js", History: matcher.Foreign, Print: "p"}}
	if format < 4 {
		return a, b, c
	}
	v := a.Inventory
	v.KeepsMarkup, v.HasSitemap, a.Pages[0].Markup = true, true, "\x1e<a\x00href\x00\r\x00\x1c\x03"
	v.Pages[0].Values, v.Pages[0].Digest = []snapshot.Value{snapshot.PageValue(1), 0, snapshot.NoValue}, [16]byte{1, 15: 2}
	v.Pages[0].Headers = snapshot.Headers{MediaType: "text/html", Others: "X-Robots-Tag: noindex\n"}
	v.Resources[0].State, v.Resources[0].Content.Headers.MediaType, v.Resources[1].State = snapshot.StateRead, "text/javascript", snapshot.StateListed
	v.Pages[1].Garbled, v.Folders[0].Frame = true, 1<<63
	v.Resources[0].Content.Frame, v.Resources[0].Content.Addresses = "cd", []snapshot.Effect{{Kind: snapshot.KindImage, Form: snapshot.Remote, Text: "https://cdn.example/a.png", OverHTTP: true}}
	a.Visits = []snapshot.Visit{
		{Path: "gone.html", State: snapshot.StateAbsent, Reason: "not-found", Guessed: true},
		{Path: "menu", State: snapshot.StateForwarded, Target: "menu.html", Digest: [16]byte{3}, HTML: "<title>Moved</title>"},
	}
	return a, b, c
}

func fillLikeFixture(t *testing.T, s *Store) {
	a, b, c := fixtureContent(Format)
	put(t, s, c, a, b)
	check(t, s.Update(t.Context(), func(tx *Tx) error { return tx.Table("notes").Put("key", []byte("value")) }))
}

func openFixture(t *testing.T, format int) *Store {
	s := newStore(t)
	check(t, os.WriteFile(s.path, must(os.ReadFile(fixture(format))), 0o600))
	return s
}

func TestEveryFormatStaysReadable(t *testing.T) {
	for format := 1; format <= Format; format++ {
		t.Run(fmt.Sprint(format), func(t *testing.T) { readFixture(t, format) })
	}
}

func readFixture(t *testing.T, format int) {
	s := openFixture(t, format)
	a, b, c := fixtureContent(format)
	wantFormat := func(want int) {
		if stats := must(s.Check(t.Context())); stats.Format != want {
			t.Errorf("the format is %d, want %d", stats.Format, want)
		}
	}
	wantFormat(format)
	wantSnapshots(t, s, a, b)
	check(t, s.View(t.Context(), func(tx *Tx) error {
		listed, _, err := tx.Comparisons(Query{Watch: "cafe", Copy: "b"})
		note, _, _ := tx.Table("notes").Get("key")
		if got := must(tx.LatestComparison()); !reflect.DeepEqual(got, c) || !reflect.DeepEqual(listed, []record.Summary{c.Summary()}) || string(note) != "value" {
			t.Errorf("got %+v, %+v and %q", got, listed, note)
		}
		return err
	}))
	later := site("later", day(2), 9, 1)
	later.LeftOut = []string{"old.html"}
	put(t, s, nil, later)
	wantFormat(Format)
	wantSnapshots(t, s, a, b, later)
	prune(t, s, Retention{Before: day(2)})
	wantSnapshots(t, s, later)
}

// dump leaves out what may change within a format: the compressor's output, and
// the JSON records, which can gain fields.
func dump(t *testing.T, s *Store) map[string]string {
	records := map[string]string{}
	check(t, s.View(t.Context(), func(tx *Tx) error {
		return tx.eachRecord(func(key, value []byte) error {
			switch table, _, _ := strings.Cut(string(key), "\x00"); table {
			case packTable, layoutTable:
				value = must(decompress(value[checksumSize:]))
			case comparisonTable, summaryTable:
				value = nil
			}
			records[string(key)] = string(value)
			return nil
		})
	}))
	return records
}

func TestTheFormatIsStillWritten(t *testing.T) {
	s := newStore(t)
	fillLikeFixture(t, s)
	if got, want := dump(t, s), dump(t, openFixture(t, Format)); !reflect.DeepEqual(got, want) {
		t.Errorf("the stored bytes changed, which takes a new format number:\n got %q\nwant %q", got, want)
	}
}

// The bytes here are worked out from the description in format.go.
func TestFormat1IsAsDescribed(t *testing.T) {
	records := dump(t, openFixture(t, 1))
	menu := "\x04Menu" + "\x0dTea costs 2.\n" + "\x00" + "\x00" + "\x00"
	// printf '\x04Menu\x0dTea costs 2.\n\0\0\0' | sha256sum
	key := "chunk\x00" + string(must(hex.DecodeString("7af027ff9a884fdb05a99e49aa3aca87")))
	if got := records[key][checksumSize:]; got != "\x82\x80\x04" { // pack 1, position 2
		t.Errorf("the address is %q", got)
	}
	if pack := records["pack\x00\x00\x00\x00\x00\x00\x00\x00\x01"]; pack[0] != 5 || !strings.Contains(pack, "\x16"+menu+"\x04\x00\x00\x00\x00") {
		t.Errorf("the pack is %q", pack)
	}
	if !strings.HasSuffix(records["\x00format"], "1") {
		t.Errorf("the format is %q", records["\x00format"])
	}
}
