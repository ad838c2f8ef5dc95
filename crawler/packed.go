package crawler

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/folder"
	"github.com/mirrorscope/mirrorscope/crawler/internal/packed"
	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/crawler/internal/walk"
	"github.com/mirrorscope/mirrorscope/crawler/internal/warc"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// formatOf tells what the file at path is by its content, or else by its name.
func formatOf(path string) (packed.Format, error) {
	f, err := os.Open(path)
	if err != nil {
		return packed.Unknown, err
	}
	defer f.Close()
	plain, done := packed.Decompress(f)
	defer done()
	start, _ := plain.Peek(packed.SniffLength) // a short file is told by what it has
	if format := packed.Sniff(start); format != packed.Unknown {
		return format, nil
	}
	return packed.Named(path), nil
}

// crawlFile reads a file that holds a whole site.
func crawlFile(ctx context.Context, at location, opts Options, c walk.Config) (*snapshot.Snapshot, error) {
	switch at.format {
	case packed.Zip, packed.Tar:
		return crawlPacked(ctx, at, opts, c)
	case packed.ZIM:
		return nil, errors.New(`it is a ZIM file, which is not read; unpack it with "zimdump dump --dir=site FILE" (Debian's zim-tools) and give that folder`)
	case packed.WebArchive:
		return nil, errors.New("it is a Safari webarchive, which is not read; save the page as MHTML or as its source instead")
	case packed.SevenZip, packed.RAR:
		return nil, fmt.Errorf("it is a %s file, which is not read; unpack it and give the folder", at.format)
	}
	return crawlArchive(ctx, []warc.Part{func() (io.ReadCloser, error) { return os.Open(at.path) }}, nil, opts, c)
}

// crawlPacked reads a zip or tar file as the folder that it holds.
func crawlPacked(ctx context.Context, at location, opts Options, c walk.Config) (*snapshot.Snapshot, error) {
	var archive *packed.Archive
	var err error
	if at.format == packed.Zip {
		archive, err = packed.OpenZip(at.path)
	} else {
		archive, err = packed.OpenTar(ctx, at.path, func(name string, size int64) bool {
			wanted := !urlkey.IsDownload(name) || strings.HasSuffix(name, ".txt") || strings.HasSuffix(name, ".xml.gz") || strings.HasSuffix(name, ".css") || urlkey.IsProof(name)
			return wanted && size <= page.MaxSize || folder.IsArchive(name)
		}, opts.VerifyFiles)
	}
	if err != nil {
		return nil, openFailure(err)
	}
	defer archive.Close()
	files, outside := folder.FromArchive(archive.Files)
	files.Cut = archive.Cut
	s, err := crawlFiles(ctx, files, at.path, opts, c)
	if archive.Cut && errors.As(err, new(*walk.NoPageError)) {
		return nil, fmt.Errorf("it is not a %s file, or is cut off before its first page; get a whole copy of it", at.format)
	} else if err != nil {
		return nil, err
	}
	if archive.Cut {
		markCut(s)
	}
	const mostListed = 100
	for _, name := range outside[:min(len(outside), mostListed)] {
		s.Skipped = append(s.Skipped, skip(strings.ToValidUTF8(name, "\uFFFD"), source.Refused, "an entry that lies outside the archive's folder"))
	}
	return s, nil
}

// crawlArchives reads the web archives in a folder as one. A WACZ file is such a folder.
func crawlArchives(ctx context.Context, files *folder.Folder, archives []folder.Archive, opts Options, c walk.Config) (*snapshot.Snapshot, error) {
	var parts []warc.Part
	seed := firstSeed(ctx, files)
	for _, a := range archives {
		if packed.Named(a.Name) != packed.Zip {
			parts = append(parts, a.Open)
			continue
		}
		inner, err := packed.OpenZip(a.Path)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", a.Name, cause(err))
		}
		defer inner.Close()
		within, _ := folder.FromArchive(inner.Files)
		for _, a := range within.Archives(within) {
			parts = append(parts, a.Open)
		}
	}
	return crawlArchive(ctx, parts, seed, opts, c)
}

// firstSeed returns the first page that a WACZ file lists, or nil.
func firstSeed(ctx context.Context, files *folder.Folder) *url.URL {
	reply := files.Get(ctx, source.Request{URL: urlkey.LocalRoot + "pages/pages.jsonl", Want: source.Data})
	for lines := bufio.NewScanner(strings.NewReader(string(reply.Body))); lines.Scan(); {
		var listed struct{ URL string }
		if json.Unmarshal(lines.Bytes(), &listed) != nil {
			continue
		}
		if u, err := urlkey.Parse(listed.URL); err == nil && urlkey.Web(u) {
			return u
		}
	}
	return nil
}
