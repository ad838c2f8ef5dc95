package store

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"reflect"
	"strconv"
	"strings"
	"testing"

	bolt "go.etcd.io/bbolt"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A specimen is a store with branches, overflow and free pages, and the right
// answer to everything that can be asked of it.
type specimen struct {
	data      []byte
	questions []func(*Tx) (bool, error)
}

func newSpecimen(t testing.TB) specimen {
	s := newStore(t)
	var sp specimen
	var summaries []record.Summary
	for i := range 4 {
		a, b := site("a", day(i), 40, span(0, 14)...), site("b", day(i), 40, span(uint64(10*i), uint64(10*i+14))...)
		c := comparisonOf(a, b)
		c.Watch = "w"
		put(t, s, c, a, b)
		summaries = append([]record.Summary{c.Summary()}, summaries...)
		sp.questions = append(sp.questions,
			question(c, func(tx *Tx) (*record.Comparison, error) { return tx.Comparison(c.ID) }),
			question(b, func(tx *Tx) (*snapshot.Snapshot, error) { return tx.Snapshot(b.ID) }))
		if i == 3 {
			sp.questions = append(sp.questions, question(c, (*Tx).LatestComparison),
				question(a, func(tx *Tx) (*snapshot.Snapshot, error) { return tx.LatestSnapshot("a") }))
		}
	}
	for _, q := range []Query{{}, {Watch: "w"}} {
		sp.questions = append(sp.questions, question(summaries, func(tx *Tx) ([]record.Summary, error) {
			list, _, err := tx.Comparisons(q)
			return list, err
		}))
	}
	sp.data = must(os.ReadFile(s.path))
	return sp
}

func question[T any](want T, ask func(*Tx) (T, error)) func(*Tx) (bool, error) {
	return func(tx *Tx) (bool, error) {
		got, err := ask(tx)
		return reflect.DeepEqual(got, want), err
	}
}

// examine requires each answer from the file to be right or a report of damage,
// and Check to notice whatever any question does. It returns whether Check passed.
func (sp specimen) examine(t testing.TB, path, what string) bool {
	t.Helper()
	s := New(path)
	noticed := false
	isDamage := func(err error) bool { return errors.Is(err, ErrDamaged) || errors.Is(err, ErrNotAStore) }
	err := s.View(t.Context(), func(tx *Tx) error {
		for i, ask := range sp.questions {
			right, err := ask(tx)
			if noticed = noticed || err != nil; err == nil && !right || err != nil && !isDamage(err) {
				t.Fatalf("%s: question %d got a wrong answer (error: %v)", what, i, err)
			}
		}
		return nil
	})
	_, checkErr := s.Check(t.Context())
	if (noticed || err != nil) && checkErr == nil || checkErr != nil && !isDamage(checkErr) {
		t.Fatalf("%s: reading gave %v (damage noticed: %v), but Check gave %v", what, err, noticed, checkErr)
	}
	return checkErr == nil
}

func TestFlippedBytes(t *testing.T) {
	sp, path := newSpecimen(t), newStore(t).path
	check(t, os.WriteFile(path, sp.data, 0o600))
	file := must(os.OpenFile(path, os.O_RDWR, 0))
	defer file.Close()
	random := rand.New(rand.NewPCG(1, 2))
	caught := 0
	for at, b := range sp.data {
		// Every byte that can be a header, and a sample of the others.
		unused := at%pageSize >= pageHeaderSize && b == 0 && at > 2*pageSize
		if at%pageSize >= 48 && random.IntN(40) > 0 && (at >= 2*pageSize || at%pageSize >= 80) || unused && random.IntN(4) > 0 {
			continue
		}
		must(file.WriteAt([]byte{b ^ 1<<random.IntN(8)}, int64(at)))
		if !sp.examine(t, path, fmt.Sprint("byte ", at)) {
			caught++
		}
		must(file.WriteAt([]byte{b}, int64(at)))
	}
	if caught < 500 || !sp.examine(t, path, "mended") {
		t.Errorf("only %d flips were noticed, or the mended file fails", caught)
	}
}

func TestTruncation(t *testing.T) {
	sp, path := newSpecimen(t), newStore(t).path
	used := int(u64(must(latestMeta(bytes.NewReader(sp.data), int64(len(sp.data))))[metaPages:])) * pageSize
	for size := 0; size < len(sp.data); size += pageSize/2 - 1 {
		check(t, os.WriteFile(path, sp.data[:size], 0o600))
		if sp.examine(t, path, fmt.Sprint("size ", size)) != (size >= used) {
			t.Errorf("Check misjudged %d of %d used bytes", size, used)
		}
	}
}

func FuzzFile(f *testing.F) {
	sp := newSpecimen(f)
	f.Add(uint32(2*pageSize+10), []byte{0, 0})
	f.Add(uint32(5*pageSize+24), []byte{5})
	f.Fuzz(func(t *testing.T, at uint32, patch []byte) {
		data, path := bytes.Clone(sp.data), newStore(t).path
		copy(data[int(at)%len(data):], patch)
		check(t, os.WriteFile(path, data, 0o600))
		if sp.examine(t, path, "patched") {
			put(t, New(path), nil, site("new", day(9), 40, span(5, 99)...))
			if !sp.examine(t, path, "written to") {
				t.Fatal("writing damaged a store that passed Check")
			}
		}
	})
}

func TestDamageDoesNotSpread(t *testing.T) {
	s := newStore(t)
	snap := site("a", day(0), 40, 1, 2)
	put(t, s, nil, snap)
	data := must(os.ReadFile(s.path))
	data[bytes.Index(data, []byte(snap.Pages[0].Text[:9]))] ^= 1
	check(t, os.WriteFile(s.path, data, 0o600))
	for name, err := range map[string]error{
		"compact":                 s.Compact(t.Context()),
		"saving the same content": tryPut(t, s, nil, site("a", day(1), 40, 1, 2)),
	} {
		if !errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), "restore a backup") {
			t.Errorf("%s: got %v, want a report of damage", name, err)
		}
	}
}

func TestOtherFilesAreRefusedUntouched(t *testing.T) {
	write := func(data string) func(*Store) {
		return func(s *Store) { check(t, os.WriteFile(s.path, []byte(data), 0o600)) }
	}
	for name, test := range map[string]struct {
		make func(*Store)
		want error
	}{
		"empty":     {write(""), ErrNotAStore},
		"text":      {write("dear diary"), ErrNotAStore},
		"long text": {write(prose(1, 9000)), ErrNotAStore},
		"another program's bbolt file": {func(s *Store) {
			db := must(bolt.Open(s.path, 0o600, &bolt.Options{PageSize: pageSize}))
			check(t, db.Update(func(tx *bolt.Tx) error { return must(tx.CreateBucket([]byte("theirs"))).Put([]byte("k"), nil) }))
			check(t, db.Close())
		}, ErrNotAStore},
		"newer format": {func(s *Store) {
			check(t, s.Update(t.Context(), func(tx *Tx) error { return tx.table(headerTable).Put(formatKey, []byte(strconv.Itoa(Format+1))) }))
		}, ErrNewerFormat},
	} {
		s := newStore(t)
		test.make(s)
		before := must(os.ReadFile(s.path))
		_, checkErr := s.Check(t.Context())
		_, backupErr := s.Backup(t.Context(), s.path+".bak")
		for _, err := range []error{
			s.Ready(t.Context()), checkErr, s.Compact(t.Context()), backupErr,
			tryPut(t, s, nil, site("a", day(0), 1, 1)), s.Update(t.Context(), func(tx *Tx) error { return tx.Table("t").Put("k", nil) }),
		} {
			if !errors.Is(err, test.want) || !strings.Contains(err.Error(), s.path) {
				t.Errorf("%s: got %v, want %v with the file's name", name, err, test.want)
			}
		}
		if !bytes.Equal(before, must(os.ReadFile(s.path))) || len(filesBeside(s)) > 0 {
			t.Errorf("%s: the file was changed, or others were left: %q", name, filesBeside(s))
		}
	}
}
