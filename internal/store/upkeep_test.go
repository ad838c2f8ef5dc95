package store

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

func TestRetention(t *testing.T) {
	// On each of days 0 to 3, the one snapshot of a is compared with a new one of b.
	a, lone := site("a", day(-9), 20, 1, 2), site("lone", day(-5), 20, 2, 3)
	var copies []*snapshot.Snapshot
	for i := range 4 {
		copies = append(copies, site("b", day(i), 20, 1, uint64(10+i)))
	}
	for name, test := range map[string]struct {
		retention   Retention
		comparisons int
		kept        []*snapshot.Snapshot
	}{
		"nothing":     {Retention{}, 4, append(copies[:4:4], a, lone)},
		"by age":      {Retention{Before: day(2)}, 2, append(copies[2:4:4], a)},
		"by count":    {Retention{Count: 1}, 1, append(copies[3:4:4], a, lone)},
		"either":      {Retention{Before: day(1), Count: 2}, 2, append(copies[2:4:4], a)},
		"all":         {Retention{Before: day(9)}, 0, nil},
		"keep latest": {Retention{Before: day(9), KeepLatest: true}, 1, append(copies[3:4:4], a, lone)},
		"spared":      {Retention{Before: day(9), Spare: func(id string) bool { return id == lone.ID }}, 0, []*snapshot.Snapshot{lone}},
	} {
		t.Run(name, func(t *testing.T) {
			s := newStore(t)
			put(t, s, nil, lone)
			for _, b := range copies {
				c := comparisonOf(a, b)
				c.Watch, c.Original, c.Copy = "w", "a", "b"
				put(t, s, c, a, b)
			}
			pruned := prune(t, s, test.retention)
			wantSnapshots(t, s, test.kept...)
			stats := must(s.Check(t.Context()))
			if stats.Comparisons != test.comparisons || stats.Snapshots != len(test.kept) ||
				len(pruned.Comparisons) != 4-test.comparisons || len(pruned.Snapshots) != 6-len(test.kept) {
				t.Errorf("removed %+v and left %+v", pruned, stats)
			}
			paths := map[string]bool{}
			for _, snap := range test.kept {
				paths[snap.Pages[0].Path], paths[snap.Pages[1].Path] = true, true
			}
			if chunks, _ := measure(t, s, chunkTable); chunks != 2*len(paths) {
				t.Errorf("%d chunks are left for %d distinct pages", chunks, len(paths))
			}
			if len(test.kept) == 0 && stats.Records != 1 {
				t.Errorf("%d records are left, want only the format", stats.Records)
			}
		})
	}
}

func TestFileStopsGrowingUnderRetention(t *testing.T) {
	s := newStore(t)
	var settled int64
	var latest *snapshot.Snapshot
	for run := range uint64(90) {
		// Some pages never change, and the others in turn, so packs die slowly.
		latest = site("a", day(int(run)), 200, append(span(0, 10), span(100+7*run, 140+7*run)...)...)
		put(t, s, comparisonOf(latest, latest), latest)
		prune(t, s, Retention{Count: 3})
		if run == 30 {
			settled = s.Size()
		}
	}
	wantSnapshots(t, s, latest)
	if s.Size() > settled*5/4 {
		t.Errorf("the file grew from %d bytes after 30 runs to %d after 90", settled, s.Size())
	}
}

func TestCompactShrinksAndKeepsTheFileItself(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("links and permissions differ on Windows")
	}
	s := newStore(t)
	kept := site("kept", day(5), 100, span(0, 10)...)
	put(t, s, nil, site("gone", day(0), 500, span(100, 400)...), kept)
	prune(t, s, Retention{Before: day(1)})
	link := New(filepath.Join(t.TempDir(), "link.db"))
	check(t, errors.Join(os.Symlink(s.path, link.path), os.Chmod(s.path, 0o640), os.WriteFile(s.path+".compacting", []byte("left by a kill"), 0o600)))
	before := s.Size()
	check(t, link.Compact(t.Context()))
	wantSnapshots(t, s, kept)
	if mode := must(os.Stat(s.path)).Mode(); s.Size() > before/10 || mode != 0o640 || len(filesBeside(s)) > 0 {
		t.Errorf("from %d to %d bytes, mode %v, beside it %q", before, s.Size(), mode, filesBeside(s))
	}
}

func TestBackup(t *testing.T) {
	s, backup := newStore(t), newStore(t)
	for i := range 2 { // the second replaces the first
		snap := site("a", day(i), 20, uint64(i))
		put(t, s, nil, snap)
		must(s.Backup(t.Context(), backup.path))
		wantSnapshots(t, backup, snap)
	}
	notes := filepath.Join(t.TempDir(), "notes.txt")
	check(t, os.WriteFile(notes, []byte("mine"), 0o600))
	for target, want := range map[string]string{
		s.path: "the store itself", notes: "not an earlier backup", t.TempDir(): "not a regular file", filepath.Join(t.TempDir(), "no", "b.db"): "does not exist",
	} {
		if _, err := s.Backup(t.Context(), target); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", target, err, want)
		}
	}
}
