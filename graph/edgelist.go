package graph

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// A namer numbers nodes in the order in which their names first appear.
type namer struct {
	index map[string]int32
	names []string
}

func (n *namer) node(name string) int32 {
	v, known := n.index[name]
	if !known {
		if n.index == nil {
			n.index = make(map[string]int32)
		}
		v = int32(len(n.names))
		n.index[name], n.names = v, append(n.names, name)
	}
	return v
}

// blanks stands for the separator of a list whose columns are set apart by any
// run of white space.
const blanks = ' '

// A layout tells where in each line of an edge list the two names are.
type layout struct {
	separator rune
	from, to  int
	header    int // the line of the column names, or 0
}

func readEdgeList(text string) (*Graph, error) {
	var (
		nodes namer
		arcs  []Arc
		l     = findLayout(text)
	)
	for number, line := range lines(text) {
		if number <= l.header {
			continue
		}
		from, to, err := l.ends(number, line)
		switch {
		case err != nil:
			return nil, err
		case to != "":
			arcs = append(arcs, Arc{nodes.node(from), nodes.node(to)})
		case from != "":
			nodes.node(from)
		}
	}
	return New(len(nodes.names), arcs).WithNames(nodes.names), nil
}

// findLayout looks at the first lines. If one names a source and a target
// column, it is the header, and what stands above it is a title. Otherwise the
// first line with two columns gives the separator.
func findLayout(text string) layout {
	const sample = 10
	found, seen := layout{to: 1}, 0
	for number, line := range lines(text) {
		if seen++; seen > sample && found.separator != 0 {
			break
		}
		for _, separator := range "\t;,| " {
			fields, _ := splitFields(line, separator)
			from, to := column(fields, "source", "from", "src"), column(fields, "target", "to", "dst", "destination")
			if from >= 0 && to >= 0 && seen <= sample {
				return layout{separator, from, to, number}
			}
			if found.separator == 0 && len(fields) > 1 && !hasDataDictionary(line, separator) && !strings.HasPrefix(line, "sep=") {
				// A table need not start in a spreadsheet's first column.
				from = max(0, slices.IndexFunc(fields[:len(fields)-1], func(field string) bool { return field != "" }))
				found = layout{separator, from, from + 1, 0}
			}
		}
	}
	if number, first := firstLine(text); len(first) == len("sep=;") && strings.HasPrefix(first, "sep=") {
		return layout{rune(first[4]), 0, 1, number} // Excel's way of naming the separator
	}
	if found.separator == 0 {
		found.separator = blanks
	}
	return found
}

// hasDataDictionary reports whether the first separator lies in the braces that
// NetworkX writes after each edge, as in: a b {'weight': 2, 'colour': 'red'}.
func hasDataDictionary(line string, separator rune) bool {
	brace := strings.Index(line, " {")
	return brace >= 0 && brace < strings.IndexRune(line, separator)
}

func column(fields []string, names ...string) int {
	return slices.IndexFunc(fields, func(field string) bool { return slices.Contains(names, strings.ToLower(field)) })
}

// ends returns the two names on a line. The second is empty for a line that
// only declares a node, and both are for a spreadsheet's empty row.
func (l layout) ends(number int, line string) (from, to string, err error) {
	fields, closed := splitFields(line, l.separator)
	if !closed {
		return "", "", errorAt(number, "a quote is not closed in %s", quote(line))
	}
	if l.separator == blanks && l.header == 0 {
		if len(fields) > 2 && fields[1] == "->" {
			fields = slices.Delete(fields, 1, 2)
		}
		if len(fields) > 2 && !isEdgeData(fields[2]) {
			return "", "", errorAt(number, "expected two names, not %s; put a name with spaces in double quotes", quote(line))
		}
	}
	if len(fields) == 1 {
		if other, _ := splitFields(strings.NewReplacer(",", " ", ";", " ").Replace(line), blanks); len(other) > 1 {
			return "", "", errorAt(number, "%s is not separated by %q as the other lines are", quote(line), l.separator)
		}
		return fields[0], "", nil
	}
	fields = append(fields, make([]string, max(l.from, l.to))...)
	if from, to = fields[l.from], fields[l.to]; from == "" && to != "" {
		return "", "", errorAt(number, "the arc to %s has no source", quote(to))
	}
	return from, to, nil
}

// isEdgeData recognises what may follow the two names: a weight, a dictionary
// or a comment.
func isEdgeData(field string) bool {
	_, err := parseNumber(field)
	return err == nil || strings.HasPrefix(field, "{") || strings.HasPrefix(field, "#")
}

// splitFields splits a line as CSV does, and trims and normalises the fields. It
// is not encoding/csv because the separator may be a run of blanks.
func splitFields(line string, separator rune) (fields []string, closed bool) {
	separates := func(r rune) bool { return r == separator || separator == blanks && unicode.IsSpace(r) }
	padding := func(r rune) bool { return unicode.IsSpace(r) && (separator == blanks || r != separator) }
	for more := true; more; {
		line = strings.TrimLeftFunc(line, padding)
		if line == "" && separator == blanks {
			break
		}
		var quoted string
		if strings.HasPrefix(line, `"`) {
			if quoted, line, closed = cutQuoted(line[1:]); !closed {
				return fields, false
			}
		}
		end := strings.IndexFunc(line, separates)
		if more = end >= 0; !more {
			end = len(line)
		}
		fields = append(fields, norm.NFC.String(quoted+strings.TrimSpace(line[:end])))
		line = strings.TrimPrefix(line[end:], string(separator))
	}
	return fields, true
}

// cutQuoted cuts s at its closing quote. Two quotes in a row stand for one.
func cutQuoted(s string) (inside, rest string, closed bool) {
	for i := 0; i < len(s); i++ {
		if strings.HasPrefix(s[i:], `""`) {
			i++
		} else if s[i] == '"' {
			return strings.ReplaceAll(s[:i], `""`, `"`), s[i+1:], true
		}
	}
	return "", "", false
}
