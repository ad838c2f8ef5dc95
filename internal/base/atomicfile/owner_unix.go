//go:build unix

package atomicfile

import (
	"io/fs"
	"os"
	"syscall"
)

// inheritOwner keeps a service's file its own when root rewrites it.
func inheritOwner(f *os.File, old fs.FileInfo) {
	if stat, ok := old.Sys().(*syscall.Stat_t); ok {
		_ = f.Chown(int(stat.Uid), int(stat.Gid))
	}
}
