package sourcelist

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler"
)

const (
	// sampleRows are enough to tell a table's separator and columns.
	sampleRows = 200
	maxColumns = 200
)

// A row is a record of a table and the line that it starts on.
type row struct {
	line  int
	cells []string
}

func (r row) cell(column int) string {
	if column < len(r.cells) {
		return r.cells[column]
	}
	return ""
}

// tableRows returns the rows of text, or nil if it is not a table.
func (r *reader) tableRows(text string) ([]row, error) {
	separator, best := ',', 0
	for _, candidate := range ",;\t|" {
		sample := split(text, candidate, sampleRows)
		// A heading or title may be all that has the separator, or all that lacks it.
		wide := 0
		for _, row := range sample {
			if len(row.cells) > 1 && !r.isOneSource(row, candidate) {
				wide++
			}
		}
		isTable := 2*wide > len(sample) && len(sample) > 1 || wide > 0 && len(sample[0].cells) > 1 && r.isHeader(sample[0])
		if isTable && wide > best {
			separator, best = candidate, wide
		}
	}
	if best == 0 && r.column == "" {
		return nil, nil
	}
	rows := split(text, separator, -1)
	return rows, r.checkQuotes(rows, separator)
}

// isOneSource reports whether a row is a path or URL that has the separator in it.
func (r *reader) isOneSource(row row, separator rune) bool {
	line := strings.Join(row.cells, string(separator))
	return r.onDisk(line) != "" || strings.Contains(row.cells[0], "?") && strings.Contains(line[len(row.cells[0]):], "=") && continuesURL(line)
}

func (r *reader) isHeader(row row) bool {
	return slices.ContainsFunc(row.cells, func(cell string) bool { return headingRank(cell) > 0 }) &&
		!slices.ContainsFunc(row.cells, func(cell string) bool { return r.isSource(r.clean(cell)) })
}

// split returns the first rows that are neither empty nor comments, or with a
// negative limit all of them.
func split(text string, separator rune, limit int) (rows []row) {
	in := csv.NewReader(strings.NewReader(text))
	in.Comma, in.FieldsPerRecord, in.LazyQuotes, in.TrimLeadingSpace = separator, -1, true, separator != '\t'
	for len(rows) != limit {
		cells, err := in.Read()
		if errors.Is(err, io.EOF) || len(cells) == 0 {
			break
		}
		line, _ := in.FieldPos(0)
		joined := strings.TrimSpace(strings.Join(cells, ""))
		numbering := strings.TrimSpace(cells[0]) == "#" && len(cells) > 1
		if strings.Trim(joined, "-: ") != "" && !strings.EqualFold(strings.TrimRight(joined, ",;|"), "sep=") && (!isComment(cells[0]) || numbering) {
			rows = append(rows, row{line, cells[:min(len(cells), maxColumns)]})
		}
	}
	return rows
}

// checkQuotes finds a quote that was never closed, and so has swallowed the rows after it.
func (r *reader) checkQuotes(rows []row, separator rune) error {
	if len(rows) == 0 {
		return nil
	}
	last := rows[len(rows)-1]
	cell := last.cells[len(last.cells)-1]
	for _, line := range strings.Split(cell, "\n")[1:] {
		parts := strings.Split(line, string(separator))
		if len(parts) > 1 && slices.ContainsFunc(parts, func(part string) bool { return r.isSource(r.clean(part)) }) {
			return fmt.Errorf("a quote on line %d is never closed; close or remove it", last.line)
		}
	}
	return nil
}

// table reads the column of sources.
func (r *reader) table(rows []row) error {
	sample := rows[:min(len(rows), sampleRows)]
	header, data := r.splitHeader(sample)
	column, err := r.chooseColumn(header, data)
	if err != nil {
		return err
	}
	heading := r.clean(header.cell(column))
	for _, row := range rows[len(sample)-len(data):] {
		switch entry := r.clean(row.cell(column)); {
		case entry != "" && entry == heading: // two files were joined
		case r.isSource(entry) || strings.ContainsAny(entry, `/\`) && !strings.EqualFold(entry, "n/a"):
			if err := r.add(entry, row.line); err != nil {
				return err
			}
		default:
			r.passed = append(r.passed, row.line)
		}
	}
	return nil
}

// splitHeader returns the row of headings, if there is one, and the rows below.
// Above it may be titles, which can name a site themselves.
func (r *reader) splitHeader(rows []row) (header row, data []row) {
	const mostTitles = 10
	filled := func(row row) int {
		return len(slices.DeleteFunc(slices.Clone(row.cells), func(cell string) bool { return strings.TrimSpace(cell) == "" }))
	}
	start := 0
	for i, row := range rows[:min(len(rows), mostTitles)] {
		if !slices.ContainsFunc(row.cells, func(cell string) bool { return r.isSource(r.clean(cell)) }) {
			if header.cells == nil || r.isHeader(row) && (filled(row) > 1 || filled(header) < 2) || filled(row) > filled(header) {
				header = row
			}
			start = i + 1
		} else if filled(header) > 1 && r.isHeader(header) || !slices.ContainsFunc(rows[i:min(len(rows), mostTitles)], r.isWideHeader) {
			break
		}
	}
	return header, rows[start:]
}

func (r *reader) isWideHeader(row row) bool { return len(row.cells) > 1 && r.isHeader(row) }

func (r *reader) chooseColumn(header row, data []row) (int, error) {
	if r.column != "" {
		return namedColumn(header, data, r.column)
	}
	columns := r.siteColumns(data)
	if len(columns) == 0 {
		return 0, errors.New("no column holds URLs or domains; if one does, name it with --column")
	}
	rank := func(column int) int { return headingRank(header.cell(column)) }
	slices.SortStableFunc(columns, func(a, b int) int { return cmp.Compare(rank(b), rank(a)) })
	if len(columns) > 1 {
		first, second := describe(header, columns[0]), describe(header, columns[1])
		if rank(columns[0]) == rank(columns[1]) {
			return 0, fmt.Errorf("columns %s and %s both hold sites; choose one with --column", first, second)
		}
		if rank(columns[1]) > 0 {
			r.note("took column %s, not %s; --column chooses another", first, second)
		}
	}
	return columns[0], nil
}

// siteColumns returns the columns that are mostly sites. Those of IP addresses
// count only if there are no others.
func (r *reader) siteColumns(data []row) []int {
	var named, numeric []int
	for column := range maxColumns {
		filled, sites, addresses := 0, 0, 0
		for _, row := range data {
			if entry := r.clean(row.cell(column)); entry != "" {
				if filled++; isAddress(entry) {
					addresses++
				} else if r.isSource(entry) {
					sites++
				}
			}
		}
		if sites > 0 && 2*(sites+addresses) >= filled {
			named = append(named, column)
		} else if 2*addresses > filled {
			numeric = append(numeric, column)
		}
	}
	if len(named) == 0 {
		return numeric
	}
	return named
}

func namedColumn(header row, data []row, name string) (int, error) {
	column := slices.IndexFunc(header.cells, func(cell string) bool { return strings.EqualFold(strings.TrimSpace(cell), strings.TrimSpace(name)) })
	if column >= 0 {
		return column, nil
	}
	number, err := strconv.Atoi(name)
	if err == nil && number > 0 && slices.ContainsFunc(data, func(row row) bool { return len(row.cells) >= number }) {
		return number - 1, nil
	}
	if len(header.cells) == 0 {
		return 0, fmt.Errorf("it has no column %q, and no headings; give --column a number, counted from 1", name)
	}
	return 0, fmt.Errorf("it has no column %q; its headings are %.200s", name, strings.Join(header.cells, ", "))
}

func describe(header row, column int) string {
	if heading := strings.TrimSpace(header.cell(column)); heading != "" {
		return strconv.Quote(crawler.Redact(heading))
	}
	return strconv.Itoa(column + 1)
}
