//go:build unix

package folder

import (
	"errors"
	"io"
	"syscall"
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
