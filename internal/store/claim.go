package store

import (
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/mirrorscope/mirrorscope/internal/base/atomicfile"
)

// Claim makes this process the store's one daemon, until release or its death.
// The lock is on a file beside the store, which commands go on using.
func (s *Store) Claim() (release func(), err error) {
	path := atomicfile.Resolve(s.path) + ".daemon"
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, fileMode)
	if err != nil {
		return nil, fmt.Errorf("cannot mark the store as in use: %w; let the daemon write to the store's folder", err)
	}
	locked, err := tryLock(file, true)
	if locked {
		// The number only helps whoever is refused.
		_ = file.Truncate(0)
		_, _ = file.WriteString(strconv.Itoa(os.Getpid()))
		return func() { file.Close() }, nil
	}
	defer file.Close()
	if err != nil {
		return nil, cannot("lock", s.path, err)
	}
	holder := "another daemon"
	text, _ := io.ReadAll(io.LimitReader(file, 16))
	if pid, err := strconv.Atoi(string(text)); err == nil {
		holder += fmt.Sprintf(" (process %d)", pid)
	}
	return nil, fail(ErrBusy, "%s already uses the store %s, and two would crawl and alert twice; stop it, or give this one its own store", holder, s.path)
}
