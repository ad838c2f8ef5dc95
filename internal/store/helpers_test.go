package store

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// day returns a fixed time, n days on.
func day(n int) time.Time { return time.Date(2026, 1, 1+n, 12, 0, 0, 0, time.UTC) }

func newStore(t testing.TB) *Store { return New(filepath.Join(t.TempDir(), "test.db")) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// prose returns text that compresses about as poorly as real text.
func prose(seed uint64, words int) string {
	random := rand.New(rand.NewPCG(seed, 1))
	var text strings.Builder
	for range words {
		fmt.Fprintf(&text, "%x ", random.Uint32())
	}
	return text.String() + "end\n"
}

// site returns a snapshot with a page for each seed. Equal seeds give equal pages.
func site(source string, taken time.Time, words int, seeds ...uint64) *snapshot.Snapshot {
	s := &snapshot.Snapshot{ID: record.NewID(taken), Source: source, Root: source + "/", Taken: taken, Complete: true}
	for i, seed := range seeds {
		s.Pages = append(s.Pages, snapshot.Page{
			Path:    fmt.Sprintf("p%d.html", seed),
			Content: snapshot.Content{Title: fmt.Sprint("Page ", seed), Text: prose(seed, words), Outline: "abc", Marks: []uint32{uint32(seed)}},
			Links:   []int32{int32((i + 1) % len(seeds))},
			Assets:  []string{fmt.Sprintf("file%d.zip", seed)},
		})
	}
	return s
}

func span(from, to uint64) (seeds []uint64) {
	for ; from < to; from++ {
		seeds = append(seeds, from)
	}
	return seeds
}

func comparisonOf(a, b *snapshot.Snapshot) *record.Comparison {
	return &record.Comparison{
		Schema: record.Schema, ID: record.NewID(b.Taken), Created: b.Taken, SnapshotA: a.ID, SnapshotB: b.ID,
		Result: matcher.Result{
			Verdict: matcher.Version, Reason: "Made for a test.", A: matcher.Site{Source: a.Source}, B: matcher.Site{Source: b.Source},
			Integrity: matcher.Differs, Warnings: []snapshot.Warning{}, NewHosts: []string{}, TemplateChanges: []matcher.TemplateChange{},
			Pages: []matcher.PageMatch{{A: a.Pages[0].Path, B: b.Pages[0].Path, Status: matcher.Changed, Similarity: 0.5}},
		},
	}
}

func put(t testing.TB, s *Store, c *record.Comparison, snapshots ...*snapshot.Snapshot) {
	t.Helper()
	check(t, tryPut(t, s, c, snapshots...))
}

func tryPut(t testing.TB, s *Store, c *record.Comparison, snapshots ...*snapshot.Snapshot) error {
	batch, err := s.Prepare(t.Context(), snapshots...)
	if err != nil {
		return err
	}
	return s.Update(t.Context(), func(tx *Tx) error {
		if err := tx.PutSnapshots(batch); err != nil || c == nil {
			return err
		}
		_, err := tx.PutComparison(c)
		return err
	})
}

func prune(t testing.TB, s *Store, r Retention) (pruned Pruned) {
	t.Helper()
	check(t, s.Update(t.Context(), func(tx *Tx) (err error) { pruned, err = tx.Prune(r); return err }))
	return pruned
}

// wantSnapshots reads the snapshots back and checks the whole store.
func wantSnapshots(t testing.TB, s *Store, snapshots ...*snapshot.Snapshot) {
	t.Helper()
	for _, want := range snapshots {
		got, err := Read(t.Context(), s, func(tx *Tx) (*snapshot.Snapshot, error) { return tx.Snapshot(want.ID) })
		if check(t, err); !reflect.DeepEqual(got, want) {
			t.Fatalf("snapshot %s of %s came back changed", want.ID, want.Source)
		}
	}
	_, err := s.Check(t.Context())
	check(t, err)
}

// measure returns the number of records in a table and the bytes of their values.
func measure(t testing.TB, s *Store, table string) (records, size int) {
	t.Helper()
	check(t, s.View(t.Context(), func(tx *Tx) error {
		return tx.table(table).Scan("", func(_ string, value []byte) error { records, size = records+1, size+len(value); return nil })
	}))
	return records, size
}

func filesBeside(s *Store) (names []string) {
	for _, entry := range must(os.ReadDir(filepath.Dir(s.path))) {
		names = append(names, entry.Name())
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == filepath.Base(s.path) })
}
