package store

import (
	"context"
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/mirrorscope/mirrorscope/internal/base/atomicfile"
)

const (
	pageSize = 4096
	// fileMode is private, because crawled pages may have been behind a login.
	fileMode = 0o600
	// mapHeadroom spares a commit from mapping the file anew as it grows,
	// which copies everything that the transaction holds.
	mapHeadroom = 256 << 20
	// growStep keeps the file close to the size of its content.
	growStep = 16 * pageSize
)

var errNoFile = errors.New("the store's file does not exist")

// lock waits for its turn within the process and then for the file's lock.
func (s *Store) lock(ctx context.Context, write bool) (file *os.File, release func(), err error) {
	ctx, cancel := context.WithTimeoutCause(ctx, s.patience, fail(ErrBusy,
		"the store %s stayed locked for %v; wait for the program that holds it, or name another file with --store", s.path, s.patience))
	defer cancel()
	weight := int64(1)
	if write {
		weight = maxReaders
	}
	if s.gate.Acquire(ctx, weight) != nil {
		return nil, nil, context.Cause(ctx)
	}
	for pause := time.Millisecond; ; pause = min(2*pause, 16*time.Millisecond) {
		if file, err = s.tryOpen(write); file != nil {
			return file, func() { file.Close(); s.gate.Release(weight) }, nil
		}
		if err == nil {
			select {
			case <-time.After(pause/2 + rand.N(pause)):
				continue
			case <-ctx.Done():
				err = context.Cause(ctx)
			}
		}
		s.gate.Release(weight)
		return nil, nil, err
	}
}

// tryOpen returns the file locked, or nil if another process is in the way.
func (s *Store) tryOpen(write bool) (*os.File, error) {
	switch info, err := os.Stat(s.path); {
	case errors.Is(err, fs.ErrNotExist):
		return nil, errNoFile
	case err != nil:
		return nil, cannot("open", s.path, err)
	case info.IsDir():
		return nil, fail(ErrNotAStore, "it is a folder")
	case !info.Mode().IsRegular():
		return nil, fail(ErrNotAStore, "it is not a regular file")
	}
	mode := os.O_RDONLY
	if write {
		mode = os.O_RDWR
	}
	file, err := os.OpenFile(s.path, mode, 0)
	if err != nil {
		return nil, cannot("open", s.path, err)
	}
	// Compaction may have put another file at the path since it was opened.
	locked, err := tryLock(file, write)
	if locked && isAt(file, s.path) {
		return file, nil
	}
	file.Close()
	return nil, cannot("lock", s.path, err)
}

func isAt(file *os.File, path string) bool {
	opened, err := file.Stat()
	if err != nil {
		return false
	}
	named, err := os.Stat(path)
	return err == nil && os.SameFile(opened, named)
}

// openBolt hands an open file to bbolt, which closes it with the database.
func openBolt(file *os.File, write bool) (*bolt.DB, error) {
	options := bolt.Options{
		ReadOnly:     !write,
		PageSize:     pageSize,
		NoStatistics: true,
		Timeout:      defaultPatience,
		OpenFile:     func(string, int, os.FileMode) (*os.File, error) { return file, nil },
	}
	// Windows grows a file to the size of its map.
	if info, err := file.Stat(); err == nil && write && runtime.GOOS != "windows" {
		options.InitialMmapSize = int(info.Size()) + mapHeadroom
	}
	db, err := bolt.Open(file.Name(), fileMode, &options)
	if err != nil {
		return nil, err
	}
	db.AllocSize = growStep
	return db, nil
}

// create makes an empty store unless the file exists. The store is built under
// another name, so that no crash and no rival leaves half of one at the path.
func (s *Store) create() error {
	if _, err := os.Stat(s.path); !errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	target := atomicfile.Resolve(s.path)
	if err := os.MkdirAll(filepath.Dir(target), 0o755); err != nil {
		return cannot("create", s.path, err)
	}
	temp := atomicfile.TempName(target)
	defer os.Remove(temp)
	err := build(temp, nil, func(w *builder) error {
		key := Table{name: headerTable}.key(formatKey)
		return w.put(key, seal(key, unsealed([]byte(strconv.Itoa(Format)))))
	})
	if err != nil {
		return cannot("create", s.path, err)
	}
	// Unlike a rename, a link never replaces the store of a faster rival.
	// Some file systems have no links.
	if err := os.Link(temp, target); err != nil {
		if _, err := os.Stat(target); err != nil {
			return cannot("create", s.path, os.Rename(temp, target))
		}
	}
	atomicfile.SyncFolder(target)
	return nil
}

// A builder fills a new file, in transactions of bounded size.
type builder struct {
	db      *bolt.DB
	bucket  *bolt.Bucket
	pending int
}

const builderBatch = 32 << 20

// build writes a new store file and syncs it. It takes after the file old, if given.
func build(path string, old fs.FileInfo, fill func(*builder) error) error {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, fileMode)
	if err != nil {
		return err
	}
	if old != nil {
		atomicfile.Inherit(file, old)
	}
	db, err := openBolt(file, true)
	if err != nil {
		return err
	}
	defer db.Close()
	db.NoSync, db.NoGrowSync = true, true
	w := &builder{db: db}
	defer w.abandon()
	if err := fill(w); err != nil {
		return err
	}
	if err := w.commit(); err != nil {
		return err
	}
	return file.Sync()
}

// put adds a sealed value. Keys come in order, so pages can be filled to the brim.
func (w *builder) put(key, value []byte) error {
	if w.pending > builderBatch {
		if err := w.commit(); err != nil {
			return err
		}
	}
	if w.bucket == nil {
		tx, err := w.db.Begin(true)
		if err != nil {
			return err
		}
		if w.bucket, err = tx.CreateBucketIfNotExists([]byte(bucketName)); err != nil {
			return errors.Join(err, tx.Rollback())
		}
		w.bucket.FillPercent = 1
	}
	w.pending += len(key) + len(value)
	return w.bucket.Put(key, value)
}

func (w *builder) commit() error {
	tx := w.bucket.Tx()
	w.bucket, w.pending = nil, 0
	return tx.Commit()
}

func (w *builder) abandon() {
	if w.bucket != nil {
		_ = w.bucket.Tx().Rollback() // the file is about to be removed
	}
}
