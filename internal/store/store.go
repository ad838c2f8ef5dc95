package store

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"runtime/debug"
	"sync"
	"time"

	bolt "go.etcd.io/bbolt"
	"golang.org/x/sync/semaphore"
)

const (
	// defaultPatience is long enough to sit out the compaction of a large store.
	defaultPatience = 2 * time.Minute
	// maxReaders is the weight of the whole gate, which a writer takes.
	maxReaders = 1 << 20
)

// A Store is the file at one path. The file is open only during an operation,
// because an open bbolt file locks out every other process, so there is
// nothing to close. It is safe for concurrent use, but operations must not nest.
type Store struct {
	path     string
	patience time.Duration
	// gate queues this process's operations fairly. File locks keep no order.
	gate *semaphore.Weighted

	mu sync.Mutex
	// sound is the state of the file when its structure was last known good.
	sound fs.FileInfo
}

// New returns the store at path. A missing file reads as an empty store, and is
// created by the first write.
func New(path string) *Store {
	return &Store{path: path, patience: defaultPatience, gate: semaphore.NewWeighted(maxReaders)}
}

// Path returns the name of the file.
func (s *Store) Path() string { return s.path }

// Size returns the length of the file in bytes, or 0 if there is none.
func (s *Store) Size() int64 {
	info, err := os.Stat(s.path)
	if err != nil {
		return 0
	}
	return info.Size()
}

// Ready returns an error if the file exists and is not a usable store.
func (s *Store) Ready(ctx context.Context) error {
	return s.View(ctx, func(*Tx) error { return nil })
}

// View calls read with a consistent view of the store. Writers wait meanwhile.
func (s *Store) View(ctx context.Context, read func(*Tx) error) error {
	err := s.use(ctx, false, func(db *bolt.DB) error { return view(ctx, db, read) })
	if errors.Is(err, errNoFile) {
		return read(&Tx{ctx: ctx})
	}
	return err
}

// Update calls write once and makes all its changes durable, or none if it or
// the disk fails. Everyone else waits meanwhile, so do slow work beforehand.
func (s *Store) Update(ctx context.Context, write func(*Tx) error) error {
	if err := s.create(); err != nil {
		return err
	}
	return s.use(ctx, true, func(db *bolt.DB) error {
		inner, err := db.Begin(true)
		if err != nil {
			return cannot("write", s.path, err)
		}
		defer inner.Rollback() //nolint:errcheck // it fails only after a commit
		tx, err := newTx(ctx, inner)
		if err != nil {
			return err
		}
		if err := write(tx); err != nil || tx.changes == 0 {
			return err
		}
		return cannot("write", s.path, inner.Commit())
	})
}

// Read is View for a function with a result.
func Read[T any](ctx context.Context, s *Store, read func(*Tx) (T, error)) (result T, err error) {
	err = s.View(ctx, func(tx *Tx) error {
		result, err = read(tx)
		return err
	})
	return result, err
}

func view(ctx context.Context, db *bolt.DB, read func(*Tx) error) error {
	return db.View(func(inner *bolt.Tx) error {
		tx, err := newTx(ctx, inner)
		if err != nil {
			return err
		}
		return read(tx)
	})
}

// use locks, verifies and opens the file for the length of one operation.
func (s *Store) use(ctx context.Context, write bool, operation func(*bolt.DB) error) error {
	file, release, err := s.lock(ctx, write)
	if err != nil {
		return s.explain(err)
	}
	defer release()
	if err := s.verify(file); err != nil {
		return s.explain(err)
	}
	return s.explain(s.run(file, write, operation))
}

// run turns the faults that a file damaged since its verification causes inside
// bbolt into errors. A panic over a sound file is a bug, and stays a panic.
func (s *Store) run(file *os.File, write bool, operation func(*bolt.DB) error) (err error) {
	var db *bolt.DB
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if db != nil {
			defer db.Close()
		}
		if cause := recover(); cause != nil {
			s.remember(nil)
			if err = verifyStructure(file); err == nil {
				panic(cause)
			}
		}
	}()
	if db, err = openBolt(file, write); err != nil {
		return cannot("open", s.path, err)
	}
	if err = operation(db); err == nil && write {
		s.remember(file)
	}
	return err
}

// verify checks the file's structure, unless only this Store has touched it since the last time.
func (s *Store) verify(file *os.File) error {
	now, err := file.Stat()
	if err != nil {
		return cannot("read", s.path, err)
	}
	s.mu.Lock()
	known := s.sound
	s.mu.Unlock()
	if known != nil && os.SameFile(known, now) && known.Size() == now.Size() && known.ModTime().Equal(now.ModTime()) {
		return nil
	}
	if err := verifyStructure(file); err != nil {
		return err
	}
	s.remember(file)
	return nil
}

// remember notes that file is sound as it is now. With nil it forgets.
func (s *Store) remember(file *os.File) {
	info, _ := file.Stat()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.sound = info
}
