//go:build !unix

package folder

import "os"

func openFile(path string) (*os.File, error) { return os.Open(path) }

func fileSize(f *os.File) int {
	info, err := f.Stat()
	if err != nil {
		return 0
	}
	return int(min(info.Size(), 1<<30))
}
