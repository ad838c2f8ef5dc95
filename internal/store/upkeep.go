package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	bolt "go.etcd.io/bbolt"

	"github.com/mirrorscope/mirrorscope/internal/base/atomicfile"
)

// Require returns ErrNotFound if the file does not exist, for operations that
// would make a mistyped path look like a healthy store.
func (s *Store) Require() error {
	if _, err := os.Stat(s.path); errors.Is(err, fs.ErrNotExist) {
		return fail(ErrNotFound, "there is no store at %s; `mirrorscope compare` creates one, and --store names another", s.path)
	}
	return nil
}

// Backed is what Backup wrote. Salvage is nil unless the store is damaged.
type Backed struct {
	Path    string
	Salvage *Salvage
}

// Backup copies the store to a file, which appears whole or not at all, and replaces
// no file that is not a store. Of a damaged store it saves what is readable. If that
// is not all, it leaves an earlier backup alone and writes beside it.
func (s *Store) Backup(ctx context.Context, path string) (Backed, error) {
	done := Backed{Path: path}
	if err := cmp.Or(s.Require(), s.mayReplace(path)); err != nil {
		return done, err
	}
	temp := atomicfile.TempName(atomicfile.Resolve(path))
	defer os.Remove(temp)
	s.remember(nil)
	err := s.View(ctx, func(tx *Tx) error { return tx.copyTo(temp, path, nil) })
	if errors.Is(err, ErrDamaged) {
		os.Remove(temp)
		done.Salvage, err = s.salvage(ctx, temp, path, err)
	}
	if err == nil && done.Salvage.Lossy() && New(path).Size() > 0 {
		done.Path += ".salvaged"
		err = s.mayReplace(done.Path)
	}
	if err != nil {
		return done, err
	}
	target := atomicfile.Resolve(done.Path)
	defer atomicfile.SyncFolder(target)
	return done, cannot("write", done.Path, os.Rename(temp, target))
}

func (s *Store) mayReplace(path string) error {
	info, err := os.Stat(path)
	if err != nil {
		if _, err := os.Stat(filepath.Dir(path)); err != nil {
			return fmt.Errorf("cannot write %s: the folder %s does not exist; create it first", path, filepath.Dir(path))
		}
		return nil
	}
	if !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a regular file; name a file for the backup", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return cannot("write", path, err)
	}
	defer file.Close()
	if isAt(file, s.path) {
		return fmt.Errorf("%s is the store itself; name another file for the backup", path)
	}
	if _, err := latestMeta(file, info.Size()); info.Size() > 0 && errors.Is(err, ErrNotAStore) {
		return fmt.Errorf("%s exists and is not an earlier backup; name another file, or remove it first", path)
	}
	return nil
}

// Compact rewrites the store without its free space. The old file stays in
// place until the new one is complete.
func (s *Store) Compact(ctx context.Context) error {
	if err := s.Require(); err != nil {
		return err
	}
	target := atomicfile.Resolve(s.path)
	return s.use(ctx, true, func(db *bolt.DB) error {
		old, err := os.Stat(target)
		if err != nil {
			return cannot("read", s.path, err)
		}
		// Under the lock a fixed name is safe, and what a killed run left gets removed.
		temp := target + ".compacting"
		os.Remove(temp)
		if err := view(ctx, db, func(tx *Tx) error { return tx.copyTo(temp, s.path, old) }); err != nil {
			os.Remove(temp)
			return err
		}
		if runtime.GOOS == "windows" {
			// Windows replaces no open file: not ours, nor one that a rival opens from here on.
			db.Close()
		}
		if err := os.Rename(temp, target); err != nil {
			os.Remove(temp)
			return cannot("replace", s.path, err)
		}
		atomicfile.SyncFolder(target)
		return nil
	})
}

// copyTo builds a new file, temp, that users know by the given name.
func (tx *Tx) copyTo(temp, name string, old fs.FileInfo) error {
	if tx.bucket == nil {
		return errNoFile
	}
	err := build(temp, old, func(w *builder) error { return tx.eachRecord(w.put) })
	if errors.Is(err, ErrDamaged) || tx.ctx.Err() != nil {
		return cmp.Or(tx.ctx.Err(), err)
	}
	return cannot("write", name, err)
}

// eachRecord visits the records of all tables, verified and still sealed.
func (tx *Tx) eachRecord(visit func(key, value []byte) error) error {
	return tx.bucket.ForEach(func(key, value []byte) error {
		if _, err := unseal(key, value); err != nil || tx.ctx.Err() != nil {
			return cmp.Or(err, tx.ctx.Err())
		}
		return visit(key, value)
	})
}
