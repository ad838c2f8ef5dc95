//go:build !unix

package atomicfile

import (
	"io/fs"
	"os"
)

// inheritOwner has nothing to do where a new file takes its folder's rights.
func inheritOwner(*os.File, fs.FileInfo) {}
