package source

import (
	"bufio"
	"bytes"
	"compress/flate"
	"compress/zlib"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
)

// A Body is the body of a response, decompressed.
type Body struct {
	*bufio.Reader
	closers []func()
}

const (
	gzipMagic = "\x1f\x8b"
	zstdMagic = "\x28\xb5\x2f\xfd"
)

// Decode undoes the encodings that a Content-Encoding header names. Labels are
// checked against the bytes: proxies and archives decompress bodies and keep the
// header, and servers send a gzipped page without one.
func Decode(r io.Reader, contentEncoding string) (*Body, error) {
	b := &Body{Reader: buffer(r)}
	const mostLayers = 3
	encodings := strings.Fields(strings.ToLower(strings.ReplaceAll(contentEncoding, ",", " ")))
	if len(encodings) > mostLayers {
		return nil, fmt.Errorf("the body is encoded %d times over", len(encodings))
	}
	if len(encodings) == 0 && gzippedPage(b.Start()) {
		encodings = []string{"gzip"}
	}
	for _, encoding := range slices.Backward(encodings) {
		decoded, err := b.decoder(encoding)
		if err != nil {
			b.Close()
			return nil, fmt.Errorf("cannot decode the body as %s: %w", encoding, err)
		}
		b.Reader = buffer(decoded)
	}
	return b, nil
}

func (b *Body) decoder(encoding string) (io.Reader, error) {
	start := b.Start()
	switch {
	case len(start) == 0 || page.IsHTML("", b.Start):
	case (encoding == "gzip" || encoding == "x-gzip") && bytes.HasPrefix(start, []byte(gzipMagic)):
		return &lenientGzip{in: b.Reader}, nil
	case encoding == "zstd" && bytes.HasPrefix(start, []byte(zstdMagic)):
		r, err := zstd.NewReader(b.Reader, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(page.MaxSize))
		if err == nil {
			b.closers = append(b.closers, r.Close)
		}
		return r, err
	case encoding == "br":
		return brotli.NewReader(b.Reader), nil
	case encoding == "deflate" && len(start) > 1 && start[0]&15 == 8 && (int(start[0])<<8|int(start[1]))%31 == 0:
		return zlib.NewReader(b.Reader)
	case encoding == "deflate":
		return flate.NewReader(b.Reader), nil
	}
	return b.Reader, nil
}

func buffer(r io.Reader) *bufio.Reader { return bufio.NewReaderSize(&sticky{r: r}, page.SniffLength) }

// sticky repeats its reader's first error. Peek uses an error up, and an HTTP
// body that was cut off says so only once.
type sticky struct {
	r   io.Reader
	err error
}

func (s *sticky) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.r.Read(p)
	}
	return n, s.err
}

func gzippedPage(start []byte) bool {
	if !bytes.HasPrefix(start, []byte(gzipMagic)) {
		return false
	}
	r, err := gzip.NewReader(bytes.NewReader(start))
	if err != nil {
		return false
	}
	plain, _ := io.ReadAll(io.LimitReader(r, page.SniffLength)) // start is cut off, so this fails
	return page.IsHTML("", func() []byte { return plain })
}

// Start returns the first bytes that have not been read, and leaves them unread.
func (b *Body) Start() []byte {
	start, _ := b.Peek(page.SniffLength) // a failure shows again on reading
	return start
}

// Close frees the decoders. It does not close the underlying reader.
func (b *Body) Close() {
	for _, free := range b.closers {
		free()
	}
}
