package store

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"syscall"

	"github.com/mirrorscope/mirrorscope/internal/record"
)

// The kinds of failure, for errors.Is.
var (
	ErrNotFound    = errors.New("not found")
	ErrAmbiguous   = errors.New("ambiguous id")
	ErrNotAStore   = errors.New("not a store")
	ErrDamaged     = errors.New("damaged store")
	ErrNewerFormat = errors.New("newer format")
	ErrBusy        = errors.New("busy store")
)

// A failure is an error of one of the kinds above, in words of its own.
type failure struct {
	kind    error
	message string
}

func (f *failure) Error() string { return f.message }
func (f *failure) Unwrap() error { return f.kind }

func fail(kind error, format string, args ...any) error {
	return &failure{kind, fmt.Sprintf(format, args...)}
}

// damaged says what is wrong inside a store. Store.explain adds which store.
func damaged(format string, args ...any) error { return fail(ErrDamaged, format, args...) }

// explain completes an error about the file with its name and the next step.
func (s *Store) explain(err error) error {
	switch {
	case errors.Is(err, ErrDamaged):
		return fmt.Errorf("the store %s is damaged: %w; restore a backup, or save what is readable with `mirrorscope store backup NEW-FILE` and move that into its place", s.path, err)
	case errors.Is(err, ErrNotAStore):
		return fmt.Errorf("%s is not a mirrorscope store: %w; name another file with --store", s.path, err)
	case errors.Is(err, ErrNewerFormat):
		return fmt.Errorf("the store %s was written by a newer release: %w; upgrade mirrorscope, or name another file with --store", s.path, err)
	}
	return err
}

// cannot words a failure of the file system.
func cannot(verb, path string, err error) error {
	if err == nil {
		return nil
	}
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	advice := "check the path and the disk, or name another file"
	switch {
	case errors.Is(err, fs.ErrPermission):
		advice = "check its permissions, or name another file"
	case errors.Is(err, syscall.ENOSPC):
		advice = "nothing stored earlier is lost, so free some space and try again"
	}
	return fmt.Errorf("cannot %s the store %s: %w; %s", verb, path, err, advice)
}

// describeKey names a record for a person. The key itself may be damaged.
func describeKey(key []byte) string {
	table, id, _ := strings.Cut(string(key), "\x00")
	if record.IsIDPrefix(id) && (table == comparisonTable || table == summaryTable || table == snapshotTable) {
		return table + " " + id
	}
	return fmt.Sprintf("a record of the table %.24q", table)
}
