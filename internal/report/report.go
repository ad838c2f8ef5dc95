// Package report renders comparisons, snapshots and listings as text, JSON, CSV
// and HTML. Whatever came from a crawled site stays text in each of them.
package report

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"unicode"
	"unicode/utf8"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A Format is a way to write a result.
type Format string

// The formats.
const (
	Text Format = "text"
	JSON Format = "json"
	CSV  Format = "csv"
	HTML Format = "html"
)

// Formats returns every format.
func Formats() []Format { return []Format{Text, JSON, CSV, HTML} }

// ContentType returns the media type for serving the format.
func (f Format) ContentType() string {
	if f == JSON {
		return "application/json"
	}
	if f == Text {
		f = "plain"
	}
	return "text/" + string(f) + "; charset=utf-8"
}

func unknownFormat(f Format) error { return fmt.Errorf("report: unknown format %q", f) }

// Options adjust a report. The zero value suits a file.
type Options struct {
	// Color and Width describe the terminal that text goes to. With no width,
	// prose is wrapped at 80 columns and paths are never shortened.
	Color bool
	Width int
	// All lists every differing page in text, and not only a screenful.
	All bool
	// Diff adds the word diffs of changed pages to text and JSON.
	Diff bool
	// Links are shown at the top of an HTML report, for the server that sends it.
	Links []Link
}

// A Link leads from an HTML report to another page or an export.
type Link struct{ Text, URL string }

// A Comparison is what a report of two sites is made from.
type Comparison struct {
	Record *record.Comparison
	// A and B are the snapshots compared. Without them there are no titles and diffs.
	A, B *snapshot.Snapshot
	// Stored says that the id can be looked up.
	Stored bool
}

// NeedsSnapshots reports whether a comparison's report shows page content.
func NeedsSnapshots(f Format, opts Options) bool { return f == HTML || opts.Diff }

// Write renders the comparison.
func (c Comparison) Write(w io.Writer, f Format, opts Options) error {
	switch f {
	case Text:
		return Print(w, opts, func(t *Terminal) { c.text(t, opts) })
	case JSON:
		if opts.Diff {
			return WriteJSON(w, c.withDiffs())
		}
		return WriteJSON(w, c.Record)
	case CSV:
		return c.csv(w)
	case HTML:
		return c.html(w, opts)
	}
	return unknownFormat(f)
}

// WriteJSON writes a document as every command does: indented, and with markup
// and control characters escaped, so that it is harmless in a browser or terminal.
func WriteJSON[T any](w io.Writer, document T) error {
	data, err := json.MarshalIndent(document, "", "  ")
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	// The encoder leaves the controls beyond ASCII as they are.
	beyondASCII := func(r rune) bool { return r >= unicode.MaxASCII && isActive(r) }
	for at := bytes.IndexFunc(data, beyondASCII); at >= 0; at = bytes.IndexFunc(data, beyondASCII) {
		r, size := utf8.DecodeRune(data[at:])
		fmt.Fprintf(out, `%s\u%04x`, data[:at], r)
		data = data[at+size:]
	}
	_, _ = out.Write(append(data, '\n')) // Flush reports the first error
	return out.Flush()
}
