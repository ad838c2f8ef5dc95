package graph

import (
	"io"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// ReadSimilarity reads a similarity matrix for two graphs. Each line has the name
// of a node of a, the name of a node of b and a score from 0 to 1, set apart as in
// an edge list. The first line may name the columns. A fault in the file gives a
// *ParseError.
func ReadSimilarity(r io.Reader, a, b *Graph) (Similarity, error) {
	text, err := readText(r)
	if err != nil {
		return nil, err
	}
	line, first := firstLine(text)
	if err := checkPlainText(text, line, first); err != nil {
		return nil, err
	}
	l, mat := findLayout(text), make(Similarity, a.Len())
	inA, inB, seen := nodesByName(a), nodesByName(b), make(map[Arc]int)
	for number, row := range lines(text) {
		fields, _ := splitFields(row, l.separator)
		if number <= l.header || strings.Join(fields, "") == "" {
			continue
		}
		if len(fields) < 3 {
			return nil, errorAt(number, "expected two names and a score, not %s", quote(row))
		}
		v, knownA := inA[fields[0]]
		u, knownB := inB[fields[1]]
		score, err := parseNumber(fields[2])
		switch {
		case err != nil && number == line && (!knownA || !knownB): // the column names
			continue
		case !knownA:
			return nil, errorAt(number, "the first graph has no node named %s", quote(fields[0]))
		case !knownB:
			return nil, errorAt(number, "the second graph has no node named %s", quote(fields[1]))
		case err != nil || !(score >= 0 && score <= 1) || len(fields) > 3 && l.separator == ',' && isDigits(fields[3]):
			return nil, errorAt(number, "the score in %s is not a number from 0 to 1, such as 0.5", quote(row))
		case seen[Arc{v, u}] > 0:
			return nil, errorAt(number, "line %d has this pair too", seen[Arc{v, u}])
		}
		seen[Arc{v, u}], mat[v] = number, append(mat[v], Match{u, score})
	}
	return mat, nil
}

func nodesByName(g *Graph) map[string]int32 {
	index := make(map[string]int32, g.Len())
	for v := range int32(g.Len()) {
		index[norm.NFC.String(g.Name(v))] = v
	}
	return index
}

// parseNumber accepts a decimal comma too.
func parseNumber(field string) (float64, error) {
	return strconv.ParseFloat(strings.Replace(field, ",", ".", 1), 64)
}

func isDigits(field string) bool { return field != "" && strings.Trim(field, "0123456789") == "" }
