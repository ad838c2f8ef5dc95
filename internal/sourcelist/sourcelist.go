// Package sourcelist reads lists of sites as people and tools save them: one to
// a line, as a table with a column of URLs or domains, or as JSON.
package sourcelist

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// maxSize has room for ten million sites.
const maxSize = 1 << 30

// A List is what a file names.
type List struct {
	// Sources are in the order of the file, repeats included.
	Sources []string
	// Notes tell the user what was chosen or passed over.
	Notes []string
}

// ReadFile reads a list. For a table, column is the heading or number of the
// sources, or empty to have it found. A relative path that does not exist is
// looked for beside the file.
func ReadFile(path, column string) (List, error) {
	file, err := os.Open(path)
	if err != nil {
		return List{}, fmt.Errorf("cannot read the list %s: %w; check its path", path, cause(err))
	}
	defer file.Close()
	return reader{name: path, folder: filepath.Dir(path), column: column}.read(file)
}

// Read is ReadFile for a stream, which messages call name.
func Read(r io.Reader, name, column string) (List, error) {
	return reader{name: name, column: column}.read(r)
}

func cause(err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		return inner.Err
	}
	return err
}

type reader struct {
	name, folder, column string
	list                 List
	// passed holds the numbers of the lines that gave no source.
	passed []int
}

func (r reader) read(in io.Reader) (List, error) {
	data, err := io.ReadAll(io.LimitReader(in, maxSize+1))
	switch {
	case err != nil:
		err = fmt.Errorf("%w; give a file with one site to a line", cause(err))
	case len(data) > maxSize:
		err = errors.New("it is larger than 1 GiB; split it")
	default:
		err = r.parse(data)
	}
	if err == nil && len(r.list.Sources) == 0 {
		err = errors.New("it names no site; put one URL, domain or folder on each line")
	}
	if err != nil {
		return List{}, fmt.Errorf("cannot read the list %s: %w", r.name, err)
	}
	if len(r.passed) == 1 {
		r.note("passed over line %d, which names no site", r.passed[0])
	} else if len(r.passed) > 1 {
		r.note("passed over %d lines that name no site; the first is line %d", len(r.passed), r.passed[0])
	}
	return r.list, nil
}

func (r *reader) parse(data []byte) error {
	text, err := decode(data)
	if err != nil {
		return err
	}
	if isJSON(text) {
		rows, err := jsonRows(text)
		if err != nil {
			return err
		}
		return r.table(rows)
	}
	rows, err := r.tableRows(text)
	if err != nil {
		return err
	}
	if rows != nil {
		return r.table(rows)
	}
	return r.lines(text)
}

func (r *reader) note(format string, args ...any) {
	r.list.Notes = append(r.list.Notes, r.name+": "+fmt.Sprintf(format, args...))
}

// lines reads a list that is no table. A word that is no site still becomes a
// source, and so is listed as failed: it may be a folder that has gone missing.
func (r *reader) lines(text string) error {
	for i, line := range strings.Split(text, "\n") {
		if isComment(line) {
			continue
		}
		entry := r.clean(line)
		sources := []string{entry}
		switch {
		case entry == "":
			continue
		case r.onDisk(entry) != "":
		case strings.ContainsAny(entry, " \t,;") && !isPath(entry):
			sources = r.sourcesInProse(entry)
		case !r.isSource(entry) && (headingRank(entry) > 0 || strings.HasSuffix(entry, ":")):
			continue
		}
		if len(sources) == 0 {
			r.passed = append(r.passed, i+1)
		}
		for _, source := range sources {
			if err := r.add(source, i+1); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *reader) add(source string, line int) error {
	if err := checkSpelling(source); err != nil {
		return fmt.Errorf("line %d %w", line, err)
	}
	if path := r.onDisk(source); path != "" {
		source = path
	}
	r.list.Sources = append(r.list.Sources, source)
	return nil
}
