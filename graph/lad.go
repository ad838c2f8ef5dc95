package graph

import (
	"errors"
	"strconv"
	"strings"
)

// readLAD insists on one line for each node. That is how LAD is always written,
// and it lets a wrong count be reported on its own line and not at the end.
func readLAD(text string, labelled bool) (*Graph, error) {
	var (
		n, last = -1, 0
		rows    = adjacency{start: []int32{0}}
		labels  []string
		err     error
	)
	for number, line := range lines(text) {
		last = number
		line, _, _ = strings.Cut(line, "#")
		fields := strings.Fields(line)
		switch {
		case n < 0:
			n, err = nodeCount(number, strings.TrimSpace(line))
		case len(rows.start) > n:
			err = errorAt(number, "one line too many: the header gives %d nodes", n)
		case labelled && len(fields) < 2:
			err = errorAt(number, "expected a label and then the number of neighbours, not %s", quote(line))
		default:
			if labelled {
				labels, fields = append(labels, fields[0]), fields[1:]
			}
			err = rows.addLADRow(number, fields, n)
		}
		if err != nil {
			return nil, err
		}
	}
	if read := len(rows.start) - 1; read < n {
		return nil, errorAt(last, "the file ends after %d of the %d nodes that its header gives", read, n)
	}
	return FromLists(n, rows.row).WithLabels(labels), nil
}

// nodeCount reads the number of nodes that a header claims.
func nodeCount(line int, header string) (int, error) {
	n, err := strconv.ParseUint(header, 10, 64)
	switch {
	case errors.Is(err, strconv.ErrRange) || n > maxNodes:
		return 0, errorAt(line, "the header claims %.30s nodes, more than the limit of %d", header, maxNodes)
	case err != nil:
		return 0, errorAt(line, "expected the number of nodes, not %s", quote(header))
	}
	return int(n), nil
}

func (a *adjacency) addLADRow(line int, fields []string, n int) error {
	v := len(a.start) - 1
	degree, err := strconv.Atoi(fields[0])
	if err != nil || degree < 0 {
		return errorAt(line, "expected the number of neighbours of node %d, not %s", v, quote(fields[0]))
	}
	if degree != len(fields)-1 {
		return errorAt(line, "node %d should have %d neighbours, but the line lists %d", v, degree, len(fields)-1)
	}
	for _, field := range fields[1:] {
		u, err := strconv.Atoi(field)
		if err != nil || u < 0 || u >= n {
			return errorAt(line, "neighbour %s of node %d is not a number from 0 to %d", quote(field), v, n-1)
		}
		a.nodes = append(a.nodes, int32(u))
	}
	a.start = append(a.start, int32(len(a.nodes)))
	return nil
}
