package source

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/gzip"
)

// A lenientGzip reads gzip as browsers do: the trailer may be missing, and
// whatever follows it is ignored. A gzip.Reader gives the same error for a
// missing trailer as for missing data, so it only reads the headers here.
type lenientGzip struct {
	in     *bufio.Reader
	header gzip.Reader
	data   io.ReadCloser // nil between members
	sum    uint32
	done   bool
}

func (g *lenientGzip) Read(p []byte) (int, error) {
	if g.done {
		return 0, io.EOF
	}
	if g.data == nil {
		if err := g.header.Reset(g.in); err != nil {
			return 0, err
		}
		g.data, g.sum = flate.NewReader(g.in), 0
	}
	n, err := g.data.Read(p)
	if g.sum = crc32.Update(g.sum, crc32.IEEETable, p[:n]); errors.Is(err, io.EOF) {
		err = g.endMember()
	}
	return n, err
}

func (g *lenientGzip) endMember() error {
	const trailerSize = 8
	next, _ := g.in.Peek(trailerSize + len(gzipMagic)) // it may be short
	if len(next) >= trailerSize && binary.LittleEndian.Uint32(next) != g.sum {
		return gzip.ErrChecksum
	}
	g.data, g.done = nil, len(next) < trailerSize || !bytes.HasPrefix(next[trailerSize:], []byte(gzipMagic))
	_, _ = g.in.Discard(trailerSize)
	return nil
}
