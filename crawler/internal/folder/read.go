package folder

import (
	"errors"
	"io"
	"slices"
)

// readFile reads at most limit bytes of a file into buffer.
func readFile(path string, buffer *[]byte, limit int) ([]byte, error) {
	f, err := openFile(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	b := (*buffer)[:0]
	for len(b) < limit {
		if len(b) == cap(b) {
			// Only a file that outgrows the buffer is asked for its size.
			b = slices.Grow(b, min(limit, max(fileSize(f)+1, 2*len(b), 64<<10))-len(b))
			*buffer = b
		}
		n, err := f.Read(b[len(b):min(cap(b), limit)])
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		b = b[:len(b)+n]
	}
	return b, nil
}
