package baseline

import (
	"context"
	"fmt"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/matcher/internal/structure"
)

// Simulation returns for each node of pattern the nodes of data that simulate
// it, in ascending order. That is the largest relation in which u simulates v
// only if mat lists the pair with at least xi, and each successor of v is
// simulated by some successor of u. Data simulates pattern if no row is empty.
//
// As in Henzinger, Henzinger and Kopke (FOCS 1995), a removed pair is the only
// cause to look again, and only at its predecessors.
func Simulation(ctx context.Context, pattern, data *graph.Graph, mat graph.Similarity, xi float64) ([][]int32, error) {
	if err := check(pattern, data, mat); err != nil {
		return nil, err
	}
	s := simulation{pattern: pattern, data: data, rows: make([]simulators, len(mat))}
	for v, row := range mat {
		s.rows[v] = newSimulators(row, xi)
	}
	for v := int32(0); int(v) < len(mat) && ctx.Err() == nil; v++ {
		for _, u := range s.rows[v].nodes {
			if slices.ContainsFunc(pattern.Out(v), func(w int32) bool { return !s.follows(u, w) }) {
				s.remove(v, u)
			}
		}
	}
	for len(s.removed) > 0 && ctx.Err() == nil {
		s.propagate()
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	relation := make([][]int32, len(mat))
	for v, row := range s.rows {
		for i, u := range row.nodes {
			if !row.gone[i] {
				relation[v] = append(relation[v], u)
			}
		}
	}
	return relation, nil
}

func check(a, b *graph.Graph, mat graph.Similarity) error {
	if len(mat) != a.Len() {
		return fmt.Errorf("the similarity matrix has %d rows for %d nodes", len(mat), a.Len())
	}
	return structure.CheckSimilarity(mat, b.Len())
}

type simulation struct {
	pattern, data *graph.Graph
	rows          []simulators
	removed       []pair // and not yet propagated
}

type pair struct{ v, u int32 }

// simulators are the candidates of one pattern node, in ascending order.
type simulators struct {
	nodes []int32
	gone  []bool
}

func newSimulators(row []graph.Match, xi float64) simulators {
	var nodes []int32
	for _, m := range row {
		if m.Score >= xi {
			nodes = append(nodes, m.Node)
		}
	}
	slices.Sort(nodes)
	return simulators{nodes, make([]bool, len(nodes))}
}

func (s simulators) has(u int32) bool {
	i, found := slices.BinarySearch(s.nodes, u)
	return found && !s.gone[i]
}

// follows reports whether some successor of u may still simulate w.
func (s *simulation) follows(u, w int32) bool {
	return slices.ContainsFunc(s.data.Out(u), s.rows[w].has)
}

func (s *simulation) remove(v, u int32) {
	row := s.rows[v]
	if i, found := slices.BinarySearch(row.nodes, u); found && !row.gone[i] {
		row.gone[i], s.removed = true, append(s.removed, pair{v, u})
	}
}

func (s *simulation) propagate() {
	p := s.removed[len(s.removed)-1]
	s.removed = s.removed[:len(s.removed)-1]
	parents := s.pattern.In(p.v)
	for _, u := range s.data.In(p.u) {
		if slices.ContainsFunc(parents, func(v int32) bool { return s.rows[v].has(u) }) && !s.follows(u, p.v) {
			for _, v := range parents {
				s.remove(v, u)
			}
		}
	}
}
