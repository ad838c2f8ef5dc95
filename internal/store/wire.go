package store

import (
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/s2"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

const (
	wireMagic = "mirrorscope snapshot 2\n"
	// maxDecoded bounds what a small compressed input can make us allocate.
	maxDecoded = 1<<31 - 1
)

// EncodeSnapshot writes a snapshot in a form that stands alone, for sending to
// another process: a checksummed S2 stream of a version line, the head, every
// page in full, the tail and the inventory.
func EncodeSnapshot(w io.Writer, s *snapshot.Snapshot) error {
	out := s2.NewWriter(w, s2.WriterConcurrency(1), s2.WriterBlockSize(packSize))
	e := encoder{data: []byte(wireMagic)}
	flush := func() {
		_, _ = out.Write(e.data) // Close reports the first error
		e.data = e.data[:0]
	}
	e.head(s)
	e.count(len(s.Pages))
	for i := range s.Pages {
		p := &s.Pages[i]
		e.place(p)
		e.content(p)
		e.references(p)
		e.string(p.Markup)
		flush()
	}
	e.tail(s)
	flush()
	for _, part := range partsOf(s) {
		part(&e)
		flush()
	}
	return out.Close()
}

// DecodeSnapshot reads what EncodeSnapshot wrote.
func DecodeSnapshot(r io.Reader) (*snapshot.Snapshot, error) {
	var data strings.Builder
	if _, err := io.Copy(&data, io.LimitReader(s2.NewReader(r, s2.ReaderAllocBlock(packSize)), maxDecoded)); err != nil {
		return nil, fmt.Errorf("reading a snapshot: %w", err)
	}
	s, err := decodeWire(data.String())
	if err != nil {
		return nil, fmt.Errorf("reading a snapshot: %w: it is cut short, or from another release", err)
	}
	return s, nil
}

func decodeWire(data string) (*snapshot.Snapshot, error) {
	rest, ok := strings.CutPrefix(data, wireMagic)
	if !ok {
		return nil, errMalformed
	}
	d, s := decoder{rest: rest}, new(snapshot.Snapshot)
	d.head(s)
	for pages := d.count(); len(s.Pages) < pages && !d.failed; {
		var p snapshot.Page
		d.place(&p, pages)
		d.content(&p)
		d.references(&p)
		p.Markup = d.string()
		s.Pages = append(s.Pages, p)
	}
	for d.tail(s); d.rest != ""; {
		d.part(s)
	}
	return s, d.finish()
}

func compress(data []byte) []byte { return compressInto(nil, data) }

// compressInto uses the memory of buffer if that is large enough.
func compressInto(buffer, data []byte) []byte {
	return s2.Encode(buffer[:cap(buffer)], data) //nolint:staticcheck // deprecated for a new format, but S2 is part of ours
}

func decompress(data []byte) ([]byte, error) {
	if size, err := s2.DecodedLen(data); err != nil || size > maxDecoded {
		return nil, errMalformed
	}
	return s2.Decode(nil, data)
}
