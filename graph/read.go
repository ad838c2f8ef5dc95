package graph

import (
	"bytes"
	"fmt"
	"io"
	"iter"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// A Format is a kind of graph file.
type Format string

// The formats that Read knows.
const (
	// LAD is the number of nodes, and then a line for each node with the number
	// of its successors and the successors themselves, counted from 0.
	LAD Format = "lad"
	// LabelledLAD is LAD with a label at the start of each node's line.
	LabelledLAD Format = "labelled-lad"
	// EdgeList is a line for each arc, with the names of its two ends.
	EdgeList Format = "edgelist"
	// GraphML is the XML format of that name.
	GraphML Format = "graphml"
)

const (
	// maxNodes is the most nodes that a header may claim. Nothing is allocated
	// on a header's word in any case.
	maxNodes = 10_000_000
	// maxFileSize also keeps the numbers of nodes and arcs within an int32.
	maxFileSize = 1 << 30
)

// A ParseError is a fault in a graph file.
type ParseError struct {
	Line    int // counted from 1
	Problem string
}

func (e *ParseError) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Problem) }

func errorAt(line int, format string, args ...any) error {
	return &ParseError{line, fmt.Sprintf(format, args...)}
}

// Read reads a graph file of up to 1 GiB, in UTF-8, UTF-16 or UTF-32 and with
// any line ends. If format is empty, the first line decides it. A fault in the
// file gives a *ParseError.
func Read(r io.Reader, format Format) (*Graph, error) {
	text, err := readText(r)
	if err != nil {
		return nil, err
	}
	line, first := firstLine(text)
	if first == "" {
		return nil, errorAt(1, "the file holds no graph")
	}
	if format == "" {
		format = detect(first)
	}
	if format != GraphML {
		if err := checkPlainText(text, line, first); err != nil {
			return nil, err
		}
	}
	switch format {
	case LAD, LabelledLAD:
		return readLAD(text, format == LabelledLAD)
	case EdgeList:
		return readEdgeList(text)
	case GraphML:
		return readGraphML(text)
	}
	return nil, fmt.Errorf("unknown graph format %q: choose from %s, %s, %s, %s", format, LAD, LabelledLAD, EdgeList, GraphML)
}

// readText returns the file in UTF-8, unless it is in a legacy code page, with
// no byte-order mark and with \n for line ends.
func readText(r io.Reader) (string, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxFileSize+1))
	if err != nil {
		return "", err
	}
	if len(data) > maxFileSize {
		return "", fmt.Errorf("the file is larger than the limit of %d GiB", maxFileSize>>30)
	}
	if wide := wideEncoding(data); wide != nil {
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return "", err
		}
	}
	text := strings.TrimRight(strings.TrimLeft(string(data), "\ufeff"), "\x1a") // DOS ends a file with ^Z
	return strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n"), nil
}

// wideEncoding recognises UTF-16 and UTF-32 by their mark, and UTF-16 without
// one by the zero half of a first character from ASCII.
func wideEncoding(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case len(data) < 2:
		return nil
	case starts("\xff\xfe\x00\x00") || starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe") || data[0] != 0 && data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case starts("\xfe\xff") || data[0] == 0 && data[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// lines yields, with their numbers, the lines that are not blank, comments, or
// the fence of a block copied from Markdown.
func lines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.Lines(text) {
			number++
			if trimmed := strings.TrimSpace(line); trimmed == "" || trimmed[0] == '#' || trimmed[0] == '%' || strings.HasPrefix(trimmed, "```") {
				continue
			}
			if !yield(number, strings.TrimSuffix(line, "\n")) {
				return
			}
		}
	}
}

func firstLine(text string) (number int, line string) {
	for number, line := range lines(text) {
		return number, strings.TrimSpace(line)
	}
	return 1, ""
}

func detect(first string) Format {
	switch {
	case first[0] == '<':
		return GraphML
	case strings.Trim(first, "-0123456789") == "":
		return LAD
	}
	return EdgeList
}

// checkPlainText refuses what would otherwise pass for a list of oddly named
// nodes: binary data, an unknown code page, or another graph format.
func checkPlainText(text string, line int, first string) error {
	for number, line := range lines(text) {
		if strings.Contains(line, "\x00") {
			return errorAt(number, "the file is not text; if it is compressed, unpack it first")
		}
		if !utf8.ValidString(line) {
			return errorAt(number, "%s is not valid UTF-8; save the file as UTF-8", quote(line))
		}
	}
	if strings.HasPrefix(text, "%%MatrixMarket") {
		return errorAt(1, "this is a Matrix Market file; convert it to LAD, an edge list or GraphML")
	}
	for _, other := range []struct{ name, start string }{
		{"DOT", `(?i)^(strict\s+)?(digraph\b|graph\b.*\{)`},
		{"GML", `^(graph\s*\[|Creator\s+")`},
		{"DIMACS", `^p\s+(edge|col|sp)\s+\d`},
		{"Pajek", `(?i)^\*(vertices|network)\b`},
		{"JSON", `^[\[{]\s*($|["\[{])`},
	} {
		if regexp.MustCompile(other.start).MatchString(first) {
			return errorAt(line, "this is a %s file; convert it to LAD, an edge list or GraphML", other.name)
		}
	}
	if strings.HasPrefix(first, "<?xml") || strings.HasPrefix(first, "<graphml") {
		return errorAt(line, "this is XML; read it as %s", GraphML)
	}
	return nil
}

// quote makes text from a file short and safe enough for a message.
func quote(s string) string {
	const most = 60
	if s = strings.TrimSpace(s); utf8.RuneCountInString(s) > most {
		return fmt.Sprintf("%.*q...", most, s)
	}
	return fmt.Sprintf("%q", s)
}
