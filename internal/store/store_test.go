package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

func TestMissingFileReadsAsEmpty(t *testing.T) {
	s := newStore(t)
	check(t, s.Ready(t.Context()))
	if _, err := Read(t.Context(), s, (*Tx).LatestComparison); !errors.Is(err, ErrNotFound) {
		t.Errorf("got %v, want ErrNotFound", err)
	}
	if _, err := s.Check(t.Context()); !errors.Is(err, ErrNotFound) {
		t.Errorf("Check: got %v, want ErrNotFound", err)
	}
	if _, err := os.Stat(s.path); err == nil {
		t.Error("reading created the file")
	}
}

func TestUnchangedPagesAreKeptOnce(t *testing.T) {
	s := newStore(t)
	first := site("a", day(0), 300, span(1, 201)...)
	put(t, s, nil, first)
	_, before := measure(t, s, packTable)

	// A new front page shifts the index of every link.
	same, shifted := site("a", day(1), 300, span(1, 201)...), site("a", day(2), 300, span(0, 201)...)
	put(t, s, nil, same, shifted)
	wantSnapshots(t, s, first, same, shifted)
	if _, after := measure(t, s, packTable); after-before > before/100 {
		t.Errorf("one new page of 200 grew the packs from %d to %d bytes", before, after)
	}
	if layouts, _ := measure(t, s, layoutTable); layouts != 2 {
		t.Errorf("%d layouts for two distinct sites", layouts)
	}
	history := must(Read(t.Context(), s, func(tx *Tx) ([]record.SnapshotSummary, error) { return tx.Snapshots(SnapshotQuery{Source: "a"}) }))
	if history[1].Digest != history[2].Digest || history[0].Digest == history[1].Digest || history[0].Pages != 201 || history[0].Links != 201 {
		t.Errorf("history: %+v", history)
	}
}

func TestStoreChangesBetweenPrepareAndPut(t *testing.T) {
	s := newStore(t)
	put(t, s, nil, site("old", day(0), 50, span(0, 20)...))
	mine := site("mine", day(2), 50, span(10, 40)...)
	batch := must(s.Prepare(t.Context(), mine))
	// Pages that the batch counted on go, and pages that it packed arrive.
	prune(t, s, Retention{Before: day(1)})
	rival := site("rival", day(2), 50, span(30, 50)...)
	put(t, s, nil, rival)
	check(t, s.Update(t.Context(), func(tx *Tx) error { return tx.PutSnapshots(batch) }))
	wantSnapshots(t, s, mine, rival)
	if chunks, _ := measure(t, s, chunkTable); chunks != 2*40 {
		t.Errorf("%d chunks for 40 distinct pages", chunks)
	}
}

func TestUpdateIsAtomicAndRecordsOnce(t *testing.T) {
	s := newStore(t)
	a, b := site("a", day(0), 9, 1), site("b", day(0), 9, 2)
	c := comparisonOf(a, b)
	if err := tryPut(t, s, c, a); !errors.Is(err, ErrNotFound) {
		t.Errorf("a comparison without its second snapshot: %v", err)
	}
	if stats := must(s.Check(t.Context())); stats.Snapshots != 0 {
		t.Errorf("a failed update left %+v", stats)
	}
	put(t, s, c, a, b)
	before := must(os.ReadFile(s.path))
	put(t, s, c, a, b)
	if !slices.Equal(before, must(os.ReadFile(s.path))) {
		t.Error("saving the same ids again changed the file")
	}
}

func TestIDPrefixes(t *testing.T) {
	s := newStore(t)
	a, b := site("a", day(0), 9, 1), site("b", day(0), 9, 2)
	a.ID, b.ID = "1abc00000000000x", "1abd00000000000x"
	put(t, s, nil, a, b)
	for id, want := range map[string]error{a.ID: nil, "1abc": nil, "1ABC": nil, "1ab": ErrAmbiguous, "1abe": ErrNotFound, "": ErrNotFound, a.ID + "0": ErrNotFound} {
		got, err := Read(t.Context(), s, func(tx *Tx) (*snapshot.Snapshot, error) { return tx.Snapshot(id) })
		if !errors.Is(err, want) || err == nil && got.ID != a.ID {
			t.Errorf("%q: got %v, want %v", id, err, want)
		}
	}
}

func TestQueriesAgreeWithFiltering(t *testing.T) {
	s := newStore(t)
	var all []record.Summary
	for i := range 24 {
		a, b := site("a", day(i), 3, 1), site(fmt.Sprint("b", i%2), day(i), 3, 2)
		c := comparisonOf(a, b)
		c.Watch, c.Copy, c.Verdict = []string{"", "w", "w2"}[i%3], b.Source, matcher.Verdicts()[i%5]
		put(t, s, c, a, b)
		all = slices.Insert(all, 0, c.Summary())
	}
	for _, q := range []Query{{}, {Watch: "w"}, {Watch: "w", Copy: "b1"}, {Copy: "b0"}, {Source: "b1"}, {Verdict: matcher.Mirror}, {Watch: "none"}} {
		want := slices.DeleteFunc(slices.Clone(all), func(c record.Summary) bool {
			return q.Watch != "" && c.Watch != q.Watch || q.Copy != "" && c.Copy != q.Copy ||
				q.Source != "" && c.B.Source != q.Source || q.Verdict != "" && c.Verdict != q.Verdict
		})
		got := []record.Summary{}
		for q.Limit = 4; ; {
			check(t, s.View(t.Context(), func(tx *Tx) error {
				page, next, err := tx.Comparisons(q)
				got, q.Before = append(got, page...), next
				return err
			}))
			if q.Before == "" {
				break
			}
		}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%+v: got %d comparisons, want %d", q, len(got), len(want))
		}
	}
	latest := must(Read(t.Context(), s, func(tx *Tx) (*snapshot.Snapshot, error) { return tx.LatestSnapshot("b0") }))
	if latest.ID != all[1].SnapshotB {
		t.Errorf("the latest snapshot of b0 is of %v", latest.Taken)
	}
}

func TestTablesSurviveChangesDuringScans(t *testing.T) {
	s := newStore(t)
	var keys []string
	check(t, s.Update(t.Context(), func(tx *Tx) (err error) {
		for i := range 900 {
			keys = append(keys, fmt.Sprintf("%03d", i))
			err = errors.Join(err, PutJSON(tx.Table("t"), keys[i], strings.Repeat("x", 90)))
		}
		return errors.Join(err, tx.Table("s").Put("\xff", nil), tx.Table("tt").Put("", []byte("other")))
	}))
	check(t, s.Update(t.Context(), func(tx *Tx) error {
		table := tx.Table("t")
		var forward, back []string
		check(t, ScanJSON(table, "", func(key, _ string) error {
			if forward = append(forward, key); key >= "100" && key < "800" {
				return table.Delete(key)
			}
			return nil
		}))
		check(t, table.ScanBack("", "", func(key string, _ []byte) error {
			back = slices.Insert(back, 0, key)
			return table.Delete(key)
		}))
		if !slices.Equal(forward, keys) || !slices.Equal(back, slices.Concat(keys[:100], keys[800:])) {
			t.Errorf("visited %d keys forward and %d back", len(forward), len(back))
		}
		return nil
	}))
	check(t, s.Compact(t.Context()))
	for table, want := range map[string]int{"s": 1, "t": 0, "tt": 1} {
		if got, _ := measure(t, s, extraTables+table); got != want {
			t.Errorf("table %s has %d records, want %d", table, got, want)
		}
	}
}

// Each Store stands for a process: they share nothing but the file.
func TestWritersBesideCompaction(t *testing.T) {
	path := newStore(t).path
	var work sync.WaitGroup
	snapshots := make([]*snapshot.Snapshot, 24)
	for i := range snapshots {
		snapshots[i] = site("a", day(i), 50, span(uint64(i), uint64(i+9))...)
		work.Go(func() {
			if err := errors.Join(tryPut(t, New(path), nil, snapshots[i]), New(path).Compact(t.Context())); err != nil {
				t.Error(err)
			}
		})
	}
	work.Wait()
	wantSnapshots(t, New(path), snapshots...)
	if left := filesBeside(New(path)); len(left) > 0 {
		t.Errorf("left behind: %q", left)
	}
}

func TestWaitingForTheLockEnds(t *testing.T) {
	holder := newStore(t)
	check(t, holder.Update(t.Context(), func(*Tx) error {
		waiter := New(holder.path)
		waiter.patience = 30 * time.Millisecond
		if err := waiter.Ready(t.Context()); !errors.Is(err, ErrBusy) {
			t.Errorf("got %v, want ErrBusy", err)
		}
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
		defer cancel()
		if err := New(holder.path).Ready(ctx); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("got %v, want the context's error", err)
		}
		return nil
	}))
}

func BenchmarkSave(b *testing.B) {
	x, y := site("a", day(0), 700, span(0, 1000)...), site("b", day(0), 700, span(300, 1300)...)
	for b.Loop() {
		put(b, newStore(b), comparisonOf(x, y), x, y)
	}
}
