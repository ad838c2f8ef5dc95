//go:build !unix

package folder

import (
	"os"
	"path/filepath"
)

func openFile(path string) (*os.File, error) { return os.Open(path) }

// statIn returns a function for the size and time of a folder's files, and one that frees it.
func statIn(dir string) (stat func(name string) (size, modified int64, err error), done func()) {
	return func(name string) (int64, int64, error) {
		info, err := os.Stat(filepath.Join(dir, name))
		if err != nil {
			return 0, 0, err
		}
		return info.Size(), info.ModTime().Unix(), nil
	}, func() {}
}
