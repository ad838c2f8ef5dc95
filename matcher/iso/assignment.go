package iso

import (
	"context"
	"math"
	"slices"
)

// forbidden is a profit that no sum of real ones makes up for.
const forbidden = -1 << 24

// An assignment gives each row of a table a column of its own, for the highest
// total profit, by the Hungarian method. It keeps its memory between tables.
type assignment struct {
	columns     int
	profits     []int
	rowPrice    []int
	columnPrice []int
	rowOf       []int // by column, or -1

	slack, via []int
	reached    []bool
}

func zeroed[T int | bool](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

// solve returns the highest total, or false if ctx ends. There must be at least
// as many columns as rows.
func (t *assignment) solve(ctx context.Context, rows, columns int, profit func(i, j int) int) (int, bool) {
	t.columns = columns
	t.profits, t.rowPrice = zeroed(t.profits, rows*columns), zeroed(t.rowPrice, rows)
	t.columnPrice, t.rowOf = zeroed(t.columnPrice, columns), zeroed(t.rowOf, columns)
	t.slack, t.via = zeroed(t.slack, columns), zeroed(t.via, columns)
	for j := range t.rowOf {
		t.rowOf[j] = -1
	}
	for i := range rows {
		for j := range columns {
			t.profits[i*columns+j] = profit(i, j)
		}
		if ctx.Err() != nil {
			return 0, false
		}
		t.augment(i)
	}
	total := 0
	for j, i := range t.rowOf {
		if i >= 0 {
			total += t.profits[i*columns+j]
		}
	}
	return total, true
}

// loss is the least by which the total falls if row i must take column j.
func (t *assignment) loss(i, j int) int {
	return t.rowPrice[i] + t.columnPrice[j] - t.profits[i*t.columns+j]
}

// augment assigns a new row along the path of least loss to a free column.
func (t *assignment) augment(row int) {
	t.reached = zeroed(t.reached, t.columns)
	for j := range t.slack {
		t.slack[j] = math.MaxInt
	}
	column := -1
	for i := row; i >= 0; i = t.rowOf[column] {
		column = t.nearest(i, column)
		step := t.slack[column]
		t.rowPrice[row] -= step
		for j, reached := range t.reached {
			if reached {
				t.rowPrice[t.rowOf[j]] -= step
				t.columnPrice[j] += step
			} else {
				t.slack[j] -= step
			}
		}
		t.reached[column] = true
	}
	for ; t.via[column] >= 0; column = t.via[column] {
		t.rowOf[column] = t.rowOf[t.via[column]]
	}
	t.rowOf[column] = row
}

// nearest offers row i, reached through the given column, to the columns not yet
// reached, and returns the one of least slack, a free one if it can.
func (t *assignment) nearest(i, through int) int {
	best := -1
	for j, reached := range t.reached {
		if reached {
			continue
		}
		if loss := t.loss(i, j); loss < t.slack[j] {
			t.slack[j], t.via[j] = loss, through
		}
		if best < 0 || t.slack[j] < t.slack[best] || t.slack[j] == t.slack[best] && t.rowOf[j] < 0 {
			best = j
		}
	}
	return best
}
