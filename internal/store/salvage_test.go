package store

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
)

// salvaged backs a file up, and requires the copy to be sound, every answer from it
// to be right or missing, and any missing one to be owned up to.
func (sp specimen) salvaged(t *testing.T, data []byte, what string) (saved Backed, wrong int) {
	t.Helper()
	s := newStore(t)
	check(t, os.WriteFile(s.path, data, 0o600))
	saved, err := s.Backup(t.Context(), s.path+".bak")
	if err != nil {
		t.Fatalf("%s: %v", what, err)
	}
	backup := New(saved.Path)
	if _, err := backup.Check(t.Context()); err != nil || !bytes.Equal(data, must(os.ReadFile(s.path))) {
		t.Fatalf("%s: the store was changed, or the backup is not sound: %v", what, err)
	}
	check(t, backup.View(t.Context(), func(tx *Tx) error {
		for i, ask := range sp.questions {
			right, err := ask(tx)
			// The first eight ask for one record by its id.
			if err == nil && !right && i < 8 || err != nil && !errors.Is(err, ErrNotFound) {
				t.Fatalf("%s: question %d got a wrong answer (error: %v)", what, i, err)
			}
			if !right {
				wrong++
			}
		}
		return nil
	}))
	if wrong > 0 && !saved.Salvage.Lossy() {
		t.Fatalf("%s: %d answers are gone, and the backup says %+v", what, wrong, saved.Salvage)
	}
	return saved, wrong
}

func TestAFlippedBitInAHeaderLosesNothing(t *testing.T) {
	t.Parallel()
	sp := newSpecimen(t)
	for _, at := range []int{0, 8, metaMagic, metaRoot, metaFreelist, metaCommit, metaChecksum} {
		for page := range 2 {
			data := bytes.Clone(sp.data)
			data[page*pageSize+at] ^= 2
			if saved, wrong := sp.salvaged(t, data, fmt.Sprint("byte ", at)); wrong > 0 || saved.Salvage == nil || saved.Salvage.Lossy() {
				t.Errorf("byte %d of header %d: %d wrong answers, %+v", at, page, wrong, saved.Salvage)
			}
		}
	}
}

func TestBackupSavesWhatIsReadable(t *testing.T) {
	t.Parallel()
	sp, random := newSpecimen(t), rand.New(rand.NewPCG(3, 4))
	kept, lossy := 0, 0
	try := func(data []byte, what string) {
		saved, wrong := sp.salvaged(t, data, what)
		if saved.Salvage.Lossy() {
			kept, lossy = kept+len(sp.questions)-wrong, lossy+1
		}
	}
	for block := range len(sp.data) / pageSize {
		for _, span := range []int{pageHeaderSize, 64, pageSize} {
			data, at := bytes.Clone(sp.data), block*pageSize+random.IntN(span)
			data[at] ^= 1 << random.IntN(8)
			try(data, fmt.Sprint("byte ", at))
		}
		data := bytes.Clone(sp.data)
		clear(data[block*pageSize:][:pageSize])
		try(data, fmt.Sprint("block ", block, " zeroed"))
	}
	try(sp.data[:len(sp.data)/3], "cut short")
	if lossy < 5 || 2*kept < lossy*len(sp.questions) {
		t.Errorf("%d lossy backups kept only %d answers", lossy, kept)
	}
}

func TestALossyBackupNamesTheLossAndSparesAGoodOne(t *testing.T) {
	s, backup := newStore(t), newStore(t)
	a, b, other := site("a", day(0), 40, 1, 2), site("b", day(0), 40, 1, 2), site("c", day(0), 40, 7, 8)
	c := comparisonOf(a, b)
	put(t, s, c, a, b)
	put(t, s, nil, other)
	must(s.Backup(t.Context(), backup.path))
	check(t, s.Compact(t.Context()))
	data := must(os.ReadFile(s.path))
	data[bytes.Index(data, []byte(a.Pages[0].Text[:9]))] ^= 1
	check(t, os.WriteFile(s.path, data, 0o600))

	saved := must(s.Backup(t.Context(), backup.path))
	if want := []string{min(a.ID, b.ID), max(a.ID, b.ID)}; saved.Path != backup.path+".salvaged" || !slices.Equal(saved.Salvage.Snapshots, want) || len(saved.Salvage.Comparisons) > 0 {
		t.Errorf("wrote %s with %+v, want the loss of %v", saved.Path, saved.Salvage, want)
	}
	wantSnapshots(t, backup, a, b, other)
	mended := New(saved.Path)
	put(t, mended, nil, site("a", day(1), 40, 1, 2))
	if stats, err := mended.Check(t.Context()); err != nil || stats.Comparisons != 1 || stats.Snapshots != 2 {
		t.Errorf("the salvaged store has %+v, %v", stats, err)
	}
}
