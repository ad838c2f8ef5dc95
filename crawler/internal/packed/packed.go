package packed

import (
	"archive/tar"
	"archive/zip"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"time"
	"unicode/utf8"

	"github.com/klauspost/compress/s2"
	"golang.org/x/text/encoding/charmap"
)

// Limits on a tar file, which has to be set aside before it can be walked.
const (
	maxFiles = 5_000_000
	maxBytes = 16 << 30
)

// A File is an entry of a zip or tar file.
type File struct {
	// Name is as the archive has it, and may lead anywhere.
	Name     string
	Size     int64
	Modified time.Time
	// SHA256 is set if the content was hashed in place of being kept.
	SHA256 string
	// Link is set for a symbolic link. Open is nil if the content was not kept.
	Link string
	Open func() (io.ReadCloser, error)
}

// An Archive is the list of a zip or tar file.
type Archive struct {
	Files []File
	// Cut is set if the file is damaged, cut short or past the limits.
	Cut  bool
	file *os.File
	temp bool
}

// Close frees the archive. Its files cannot be opened afterwards.
func (a *Archive) Close() {
	a.file.Close()
	if a.temp {
		_ = os.Remove(a.file.Name()) // gone already, except on Windows
	}
}

// OpenZip lists a zip file. Its entries are decompressed only as they are read.
func OpenZip(path string) (*Archive, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	a := &Archive{file: f}
	size, _ := f.Seek(0, io.SeekEnd)
	r, err := zip.NewReader(f, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		a.Close()
		return nil, errors.New("it is not a whole zip file; get a whole copy of it")
	}
	for _, entry := range r.File {
		const encrypted = 1
		file := File{Name: entry.Name, Size: int64(min(entry.UncompressedSize64, 1<<62)), Modified: entry.Modified, Open: entry.Open}
		if !utf8.ValidString(file.Name) {
			file.Name, _ = charmap.CodePage437.NewDecoder().String(file.Name) // it has every byte
		}
		switch mode := entry.Mode(); {
		case entry.Flags&encrypted != 0:
			a.Close()
			return nil, errors.New("it is encrypted; unpack it and give the folder")
		case mode&fs.ModeSymlink != 0:
			file.Link = linkTarget(entry)
		case !mode.IsRegular():
			continue
		}
		a.Files = append(a.Files, file)
	}
	return a, nil
}

func linkTarget(entry *zip.File) string {
	const longestPath = 4 << 10
	r, err := entry.Open()
	if err != nil {
		return "/"
	}
	defer r.Close()
	target, _ := io.ReadAll(io.LimitReader(r, longestPath)) // a damaged link leads nowhere
	return string(target)
}

// OpenTar streams a tar file, and sets the entries that keep wants aside in one
// temporary file, compressed. If hash is set, it hashes the others.
func OpenTar(ctx context.Context, path string, keep func(name string, size int64) bool, hash bool) (*Archive, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	a := &Archive{temp: true}
	if a.file, err = os.CreateTemp("", "mirrorscope-tar-"); err != nil {
		return nil, noRoom(err)
	}
	// Where an open file can be removed, not even a crash leaves it behind.
	_ = os.Remove(a.file.Name())
	plain, done := Decompress(f)
	defer done()
	if err := errors.Join(a.readTar(tar.NewReader(UntilDone(ctx, plain)), keep, hash), ctx.Err()); err != nil {
		a.Close()
		return nil, err
	}
	return a, nil
}

func noRoom(err error) error {
	return fmt.Errorf("cannot set its pages aside: %w; make room in %s, or name another folder in TMPDIR", err, os.TempDir())
}

const blockSize = 64 << 10

func (a *Archive) readTar(in *tar.Reader, keep func(string, int64) bool, hash bool) error {
	out := &counting{w: a.file}
	packer := s2.NewWriter(out, s2.WriterConcurrency(1), s2.WriterBlockSize(blockSize))
	byName, kept := map[string]int{}, int64(0)
	for {
		header, err := in.Next()
		if a.Cut = err != nil && !errors.Is(err, io.EOF) || len(a.Files) == maxFiles; err != nil || a.Cut {
			return nil //nolint:nilerr // the whole entries of a damaged file are read
		}
		file := File{Name: header.Name, Size: header.Size, Modified: header.ModTime}
		switch earlier, linked := byName[header.Linkname]; {
		case header.Typeflag == tar.TypeSymlink:
			file.Link = header.Linkname
		case header.Typeflag == tar.TypeLink && linked:
			file.Size, file.SHA256, file.Open = a.Files[earlier].Size, a.Files[earlier].SHA256, a.Files[earlier].Open
		case !header.FileInfo().Mode().IsRegular() || header.Typeflag != tar.TypeReg && header.Typeflag != tar.TypeGNUSparse:
			continue
		case keep(header.Name, header.Size):
			if kept += header.Size; kept > maxBytes || kept < 0 {
				a.Cut = true
				return nil
			}
			start := out.n
			packer.Reset(out)
			_, err := io.Copy(struct{ io.Writer }{packer}, in)
			if _ = packer.Close(); out.err != nil {
				return noRoom(out.err)
			} else if a.Cut = err != nil; a.Cut {
				return nil
			}
			file.Open = a.opener(start, out.n-start)
		case hash:
			sum := sha256.New()
			if _, err := io.Copy(sum, in); err == nil {
				file.SHA256 = hex.EncodeToString(sum.Sum(nil))
			}
		}
		byName[file.Name], a.Files = len(a.Files), append(a.Files, file)
	}
}

func (a *Archive) opener(start, length int64) func() (io.ReadCloser, error) {
	return func() (io.ReadCloser, error) {
		return io.NopCloser(s2.NewReader(io.NewSectionReader(a.file, start, length), s2.ReaderMaxBlockSize(blockSize))), nil
	}
}

type counting struct {
	w   io.Writer
	n   int64
	err error
}

func (c *counting) Write(p []byte) (n int, err error) {
	n, c.err = c.w.Write(p)
	c.n += int64(n)
	return n, c.err
}

// untilDone ends with its context, also in the middle of a huge entry. It repeats
// its first error, which a Peek would otherwise use up.
type untilDone struct {
	ctx context.Context
	r   io.Reader
	err error
}

func (u *untilDone) Read(p []byte) (n int, err error) {
	if u.err = cmp.Or(u.err, u.ctx.Err()); u.err == nil {
		n, u.err = u.r.Read(p)
	}
	return n, u.err
}

// UntilDone returns a reader that fails once ctx has ended.
func UntilDone(ctx context.Context, r io.Reader) io.Reader { return &untilDone{ctx: ctx, r: r} }
