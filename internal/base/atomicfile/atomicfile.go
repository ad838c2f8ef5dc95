// Package atomicfile writes files that appear whole or not at all.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// A File is written under a temporary name until Commit.
type File struct {
	*os.File
	// target is empty for a device or pipe, which is written directly.
	target string
}

// Create starts a file that will replace path, or what path links to. An
// existing file passes on its permissions and owner; a new one gets perm.
func Create(path string, perm fs.FileMode) (*File, error) {
	old, err := os.Stat(path)
	switch {
	case err != nil:
	case old.IsDir():
		return nil, fmt.Errorf("cannot write %s: it is a folder", path)
	case !old.Mode().IsRegular():
		f, err := os.OpenFile(path, os.O_WRONLY, 0)
		return &File{File: f}, explain(path, err)
	}
	target := Resolve(path)
	f, err := os.OpenFile(TempName(target), os.O_RDWR|os.O_CREATE|os.O_EXCL, perm)
	if err != nil {
		return nil, explain(path, err)
	}
	if old != nil {
		Inherit(f, old)
	}
	return &File{File: f, target: target}, nil
}

// Check tells whether Create would succeed, so that work is not spent on a
// result that cannot be saved. It leaves nothing behind.
func Check(path string) error {
	if info, err := os.Stat(path); err == nil && !info.IsDir() && !info.Mode().IsRegular() {
		return nil // opening a pipe twice would end it for its reader
	}
	f, err := Create(path, 0o600)
	if err == nil {
		f.Discard()
	}
	return err
}

// Write replaces path with what write produces, unless that fails.
func Write(path string, write func(io.Writer) error) error {
	f, err := Create(path, 0o666)
	if err != nil {
		return err
	}
	defer f.Discard()
	if err := write(f); err != nil {
		return explain(path, err)
	}
	return f.Commit()
}

// Commit makes the file durable and gives it its name.
func (f *File) Commit() error {
	if f.target == "" {
		return f.Close()
	}
	err := errors.Join(f.Sync(), f.Close())
	if err == nil {
		err = os.Rename(f.Name(), f.target)
	}
	if err != nil {
		return explain(f.target, err)
	}
	SyncFolder(f.target)
	return nil
}

// Discard removes the file unless it was committed. It is meant for defer.
func (f *File) Discard() {
	f.Close()
	if f.target != "" {
		os.Remove(f.Name())
	}
}

// Resolve follows the symbolic links in path, also one to a file that does not
// exist yet, so that renaming replaces the file and not the link.
func Resolve(path string) string {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	target, err := os.Readlink(path)
	if err != nil {
		return path
	}
	if filepath.IsAbs(target) {
		return target
	}
	return filepath.Join(filepath.Dir(path), target)
}

// TempName returns an unused name beside path.
func TempName(path string) string {
	return filepath.Join(filepath.Dir(path), ".mirrorscope-"+rand.Text()[:10]+".tmp")
}

// Inherit gives f the permissions and owner of old, as far as the system lets it.
func Inherit(f *os.File, old fs.FileInfo) {
	_ = f.Chmod(old.Mode().Perm())
	inheritOwner(f, old)
}

// SyncFolder makes the name of path durable, where folders can be synced.
func SyncFolder(path string) {
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = folder.Sync()
		folder.Close()
	}
}

// explain words err in terms of the path that the user gave.
func explain(path string, err error) error {
	if err == nil {
		return nil
	}
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot write %s: the folder %s does not exist; create it first", path, filepath.Dir(path))
	}
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
