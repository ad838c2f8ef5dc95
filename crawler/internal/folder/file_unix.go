//go:build unix

package folder

import (
	"errors"
	"io"
	"syscall"

	"golang.org/x/sys/unix"
)

// A file is a bare descriptor. An os.File would be offered to the poller, which
// doubles the system calls for each page.
type file int

func openFile(path string) (file, error) {
	for {
		fd, err := syscall.Open(path, syscall.O_RDONLY|syscall.O_CLOEXEC|syscall.O_NOFOLLOW, 0)
		if !errors.Is(err, syscall.EINTR) {
			return file(fd), err
		}
	}
}

func (f file) Read(b []byte) (int, error) {
	for {
		n, err := syscall.Read(int(f), b)
		if err == nil && n == 0 {
			return 0, io.EOF
		}
		if !errors.Is(err, syscall.EINTR) {
			return max(n, 0), err
		}
	}
}

func (f file) Close() error { return syscall.Close(int(f)) }

// statIn returns a function for the size and time of a folder's files, and one
// that frees it. Looking up the whole path anew for each takes twice as long.
func statIn(dir string) (stat func(name string) (size, modified int64, err error), done func()) {
	folder, openErr := openFile(dir)
	return func(name string) (int64, int64, error) {
			var info unix.Stat_t
			err := openErr
			for again := err == nil; again; again = errors.Is(err, syscall.EINTR) {
				err = unix.Fstatat(int(folder), name, &info, 0)
			}
			seconds, _ := info.Mtim.Unix()
			return info.Size, seconds, err
		}, func() {
			if openErr == nil {
				folder.Close()
			}
		}
}
