package packed

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"encoding/binary"
	"io"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

// A Format is a kind of file, by the name that people know it by.
type Format string

// The formats. The last four are only recognised.
const (
	Unknown    Format = ""
	Zip        Format = "zip"
	Tar        Format = "tar"
	WARC       Format = "WARC"
	ARC        Format = "ARC"
	MHTML      Format = "MHTML"
	HAR        Format = "HAR"
	ZIM        Format = "ZIM"
	SevenZip   Format = "7z"
	RAR        Format = "RAR"
	WebArchive Format = "Safari webarchive"
)

// SniffLength is how much of a file, decompressed, tells its format.
const SniffLength = 4 << 10

// Sniff tells a format by the start of a file, decompressed.
func Sniff(start []byte) Format {
	text := bytes.TrimLeft(start, "\xef\xbb\xbf \t\r\n")
	for format, magic := range map[Format]string{
		Zip: "PK\x03\x04", WARC: "WARC/", ARC: "filedesc://", ZIM: "ZIM\x04", SevenZip: "7z\xbc\xaf", RAR: "Rar!\x1a", WebArchive: "bplist0",
	} {
		if bytes.HasPrefix(text, []byte(magic)) {
			return format
		}
	}
	lower := "\n" + strings.ToLower(string(text))
	switch {
	case len(start) > 262 && string(start[257:262]) == "ustar":
		return Tar
	case strings.HasPrefix(lower, "\n{") && strings.Contains(lower, `"log"`):
		return HAR
	case !strings.HasPrefix(lower, "\n<") && strings.Contains(lower, "\nmime-version:") && strings.Contains(lower, "\ncontent-type:"):
		return MHTML
	}
	return Unknown
}

// Named tells a format by a file's name.
func Named(name string) Format {
	name = strings.ToLower(name)
	for _, suffix := range []string{".open", ".gz", ".zst", ".zstd", ".bz2", ".xz"} {
		name = strings.TrimSuffix(name, suffix)
	}
	return byExtension[name[strings.LastIndexByte(name, '.')+1:]]
}

var byExtension = map[string]Format{"warc": WARC, "arc": ARC, "mhtml": MHTML, "mht": MHTML, "har": HAR, "zip": Zip, "wacz": Zip, "tar": Tar, "tgz": Tar}

const (
	zstdMagic = "\x28\xb5\x2f\xfd"
	// A WARC file may start with its dictionary, in a frame that zstd passes over.
	dictionaryMagic = "\x5d\x2a\x4d\x18"
	// maxWindow bounds the memory that a file's header can ask for.
	maxWindow = 128 << 20
)

// Decompress undoes gzip, zstd, bzip2 or xz, whether applied to the whole file or
// to its records. What it cannot undo, it leaves as it is. Call done after use.
func Decompress(r io.Reader) (plain *bufio.Reader, done func()) {
	const size = 64 << 10
	in, done := bufio.NewReaderSize(r, size), func() {}
	var out io.Reader
	var err error
	switch magic, _ := in.Peek(6); {
	case bytes.HasPrefix(magic, []byte("\x1f\x8b")):
		out, err = gzip.NewReader(in)
	case bytes.HasPrefix(magic, []byte(zstdMagic)), bytes.HasPrefix(magic, []byte(dictionaryMagic)):
		var decoder *zstd.Decoder
		if decoder, err = newZstd(in); err == nil {
			out, done = decoder, decoder.Close
		}
	case bytes.HasPrefix(magic, []byte("BZh")):
		out = bzip2.NewReader(in)
	case string(magic) == "\xfd7zXZ\x00":
		out, err = xz.NewReader(in)
	}
	if out == nil || err != nil {
		return in, done
	}
	return bufio.NewReaderSize(out, size), done
}

func newZstd(in *bufio.Reader) (*zstd.Decoder, error) {
	options := []zstd.DOption{zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow)}
	if head, _ := in.Peek(8); len(head) == 8 && string(head[:4]) == dictionaryMagic {
		frame := io.LimitReader(in, int64(binary.LittleEndian.Uint32(head[4:])))
		_, _ = in.Discard(len(head))
		content := bufio.NewReader(frame)
		if magic, _ := content.Peek(len(zstdMagic)); string(magic) == zstdMagic {
			inner, err := zstd.NewReader(content, options...)
			if err != nil {
				return nil, err
			}
			defer inner.Close()
			content = bufio.NewReader(inner)
		}
		dictionary, err := io.ReadAll(io.LimitReader(content, maxWindow))
		if err != nil {
			return nil, err
		}
		options = append(options, zstd.WithDecoderDicts(dictionary))
	}
	return zstd.NewReader(in, options...)
}
