// Package warc reads and writes web archives (ISO 28500).
package warc

import (
	"bufio"
	"bytes"
	"io"
	"os"
	"strings"

	"github.com/klauspost/compress/gzip"
)

// Is tells whether the file at path is a WARC file, or is named as one.
func Is(path string) (bool, error) {
	f, err := os.Open(path)
	if err != nil {
		return false, err
	}
	defer f.Close()
	start, _ := io.ReadAll(io.LimitReader(decompress(f), 16))
	name := strings.TrimSuffix(strings.ToLower(path), ".gz")
	return bytes.HasPrefix(bytes.TrimSpace(start), []byte("WARC/")) || strings.HasSuffix(name, ".warc"), nil
}

// decompress undoes gzip, whether applied to each record or to the whole file.
func decompress(r io.Reader) io.Reader {
	buffered := bufio.NewReaderSize(r, 64<<10)
	if magic, _ := buffered.Peek(2); string(magic) == "\x1f\x8b" {
		if unzipped, err := gzip.NewReader(buffered); err == nil {
			return unzipped
		}
	}
	return buffered
}
