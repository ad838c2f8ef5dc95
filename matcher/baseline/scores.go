package baseline

import (
	"fmt"
	"math"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
)

const (
	// maxPairs keeps each table of scores within 64 MiB.
	maxPairs = 1 << 24
	// An iteration has converged when no score moves by more than tolerance.
	tolerance = 1e-4
	maxRounds = 500
)

// Scores rate every pair of a node of one graph and a node of another, from 0 to
// 1. They are scaled so that the best pair has 1.
type Scores struct {
	// Rounds is the number of iterations made.
	Rounds int
	// Converged is false if the context ended, or the scores had not settled
	// after 500 rounds.
	Converged bool

	table
}

// A table has a row for each node of the first graph.
type table struct {
	rows, columns int
	cells         []float32
}

func newTable(rows, columns int) table { return table{rows, columns, make([]float32, rows*columns)} }

func checkSize(a, b *graph.Graph) error {
	if int64(a.Len())*int64(b.Len()) > maxPairs {
		return fmt.Errorf("%d by %d nodes is above the limit of %d pairs for rating every pair; use smaller graphs",
			a.Len(), b.Len(), maxPairs)
	}
	return nil
}

func (t table) row(v int32) []float32 { return t.cells[int(v)*t.columns:][:t.columns] }

func (t table) fill(value float32) {
	for i := range t.cells {
		t.cells[i] = value
	}
}

// rescale makes the largest cell 1, and returns the largest difference from before.
func (t table) rescale(before table) (moved float32) {
	var top float32
	for _, score := range t.cells {
		if score > top {
			top = score
		}
	}
	if top == 0 {
		top = 1
	}
	for i, old := range before.cells {
		score := t.cells[i] / top
		if score < 1e-20 {
			score = 0 // arithmetic on numbers near underflow is very slow
		}
		if change := float32(math.Abs(float64(score - old))); change > moved {
			moved = change
		}
		t.cells[i] = score
	}
	return moved
}

// At returns the score of node v of the first graph and node u of the second.
func (s *Scores) At(v, u int32) float64 { return float64(s.row(v)[u]) }

// Similarity returns the positive scores of at least xi as a sparse matrix.
func (s *Scores) Similarity(xi float64) graph.Similarity {
	mat := make(graph.Similarity, s.rows)
	for v := range mat {
		for u, score := range s.row(int32(v)) {
			if score > 0 && float64(score) >= xi {
				mat[v] = append(mat[v], graph.Match{Node: int32(u), Score: float64(score)})
			}
		}
	}
	return mat
}

// Mapping pairs nodes one to one, the highest positive score first. No two nodes
// would both rather have each other than their partners.
func (s *Scores) Mapping() graph.Mapping {
	// The bits of positive floats sort as their values do.
	keys := make([]uint64, 0, len(s.cells))
	for i, score := range s.cells {
		if score > 0 {
			keys = append(keys, uint64(^math.Float32bits(score))<<32|uint64(i))
		}
	}
	slices.Sort(keys)
	m, taken := graph.NewMapping(s.rows), make([]bool, s.columns)
	for _, key := range keys {
		if v, u := int(uint32(key))/s.columns, int(uint32(key))%s.columns; m[v] == graph.None && !taken[u] {
			m[v], taken[u] = int32(u), true
		}
	}
	return m
}
