package warc

import (
	"bytes"
	"fmt"
	"os"

	"github.com/klauspost/compress/snappy"
)

// A spool is a temporary file of compressed bodies. It is written by one
// goroutine, and then read by many.
type spool struct {
	file *os.File
	size int64
	err  error
	// plain and packed are reused for each body that is written.
	plain  bytes.Buffer
	packed []byte
}

type extent struct {
	offset int64
	length int
}

func (s *spool) write(body []byte) extent {
	var err error
	if s.file == nil && s.err == nil {
		if s.file, err = os.CreateTemp("", "mirrorscope-warc-"); err == nil {
			// Where an open file can be removed, not even a crash leaves it behind.
			_ = os.Remove(s.file.Name())
		}
	}
	s.packed = snappy.Encode(s.packed[:cap(s.packed)], body)
	if err == nil && s.err == nil {
		_, err = s.file.Write(s.packed)
	}
	if err != nil {
		s.err = fmt.Errorf("cannot set its pages aside: %w; make room in %s, or name another folder in TMPDIR", err, os.TempDir())
	}
	s.size += int64(len(s.packed))
	return extent{s.size - int64(len(s.packed)), len(s.packed)}
}

// read returns a body, in buffer if that is not nil.
func (s *spool) read(e extent, buffer *[]byte) ([]byte, error) {
	packed := make([]byte, e.length)
	if _, err := s.file.ReadAt(packed, e.offset); err != nil {
		return nil, err
	}
	if buffer == nil {
		buffer = new([]byte)
	}
	body, err := snappy.Decode((*buffer)[:cap(*buffer)], packed)
	*buffer = body
	return body, err
}

func (s *spool) close() {
	if s.file != nil {
		s.file.Close()
		_ = os.Remove(s.file.Name()) // gone already, except on Windows
	}
}
