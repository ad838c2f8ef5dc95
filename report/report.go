// Package report renders a comparison as text, JSON, CSV or HTML, or as the redirects
// from one site to the other. Whatever came from a crawled site stays text in each of them.
package report

import (
	"fmt"
	"io"
	"time"

	"github.com/mirrorscope/mirrorscope/internal/present"
	"github.com/mirrorscope/mirrorscope/matcher"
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
	Record *Record
	// A and B are the snapshots compared. Without them there are no titles and diffs.
	A, B *snapshot.Snapshot
	// Stored says that the id can be looked up.
	Stored bool
}

// New returns the report of a result that came from comparing a with b, which may both be nil.
func New(result *matcher.Result, a, b *snapshot.Snapshot) Comparison {
	return Comparison{Record: &Record{Schema: present.Schema, Created: time.Now().UTC(), Result: *result}, A: a, B: b}
}

// Write renders the comparison.
func (c Comparison) Write(w io.Writer, f Format, opts Options) error {
	switch f {
	case Text:
		return present.Print(w, opts.Color, opts.Width, func(t *present.Terminal) { c.text(t, opts) })
	case JSON:
		if opts.Diff {
			return present.WriteJSON(w, c.withDiffs())
		}
		return present.WriteJSON(w, c.Record)
	case CSV:
		return c.csv(w)
	case HTML:
		return c.html(w, opts)
	}
	return unknownFormat(f)
}
