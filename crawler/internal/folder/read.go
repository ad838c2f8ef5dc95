package folder

import (
	"errors"
	"io"
	"os"
)

// read reads at most limit bytes of a file into buffer.
func (e *entry) read(buffer *[]byte, limit int) ([]byte, error) {
	f, err := e.open()
	if err != nil {
		return nil, err
	}
	defer f.Close()
	b := (*buffer)[:0]
	for len(b) < limit {
		if len(b) == cap(b) {
			// Only a file that outgrows the buffer is asked for its size.
			size, _ := e.size()
			// Room that is never used costs nothing, unlike growing in many steps.
			b = append(make([]byte, 0, min(limit, max(int(min(size, int64(limit)))+1, 8*len(b), 256<<10))), b...)
			*buffer = b
		}
		n, err := f.Read(b[len(b):min(cap(b), limit)])
		if b = b[:len(b)+n]; errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
	}
	return b, nil
}

func (e *entry) size() (int64, error) {
	if e.packed != nil {
		return e.packed.Size, nil
	}
	info, err := os.Stat(e.location())
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}
