//go:build !unix

package folder

import "os"

func openFile(path string) (*os.File, error) { return os.Open(path) }
