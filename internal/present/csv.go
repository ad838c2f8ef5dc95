package present

import (
	"encoding/csv"
	"io"
	"iter"
	"strconv"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
)

// WriteCSV writes a table so that a spreadsheet opens it properly: with a byte
// order mark, without which Excel assumes a legacy code page, and with CRLF.
// No cell can become a formula.
func WriteCSV(w io.Writer, header []string, rows iter.Seq[[]string]) error {
	if _, err := io.WriteString(w, "\uFEFF"); err != nil {
		return err
	}
	out := csv.NewWriter(w)
	out.UseCRLF = true
	_ = out.Write(header) // Error reports the first failure
	for row := range rows {
		for i, cell := range row {
			row[i] = inert(cell)
		}
		_ = out.Write(row)
	}
	out.Flush()
	return out.Error()
}

// inert puts an apostrophe before what a spreadsheet would evaluate: at the
// start of the cell, and after a semicolon, at which many locales split lines.
func inert(cell string) string {
	parts := strings.Split(phrase.Plain(cell), ";")
	for i, part := range parts {
		if strings.IndexAny(strings.TrimLeft(part, " \"\u00a0\u3000"), "=+-@＝＋－＠") == 0 {
			parts[i] = "'" + part
		}
	}
	return strings.Join(parts, ";")
}

// Each yields the cells of each item, for WriteCSV.
func Each[T any](items []T, cells func(T) []string) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		for _, item := range items {
			if !yield(cells(item)) {
				return
			}
		}
	}
}

// Decimal writes a number for a table.
func Decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
