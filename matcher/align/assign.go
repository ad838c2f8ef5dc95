package align

import (
	"cmp"

	"github.com/mirrorscope/mirrorscope/graph"
)

// A bid is what a row would gain from a column.
type bid struct {
	column int32
	gain   int64
}

// assign gives each row at most one column that it bids for, and each column at
// most one row, so that the sum of gains is largest. It is the Hungarian method
// by shortest augmenting paths, and looks only at the bids.
func assign(bids [][]bid, columns int) graph.Mapping {
	// Column columns+r stands for leaving row r out.
	all := columns + len(bids)
	a := assignment{
		bids: bids, columns: int32(columns),
		columnOf: graph.NewMapping(len(bids)), rowOf: graph.NewMapping(all),
		price: make([]int64, all), profit: make([]int64, len(bids)), paths: make([]path, all),
		queue: heap[reach]{compare: reach.compare},
	}
	for row := range bids {
		if len(bids[row]) > 0 {
			a.augment(int32(row))
		}
	}
	for row, column := range a.columnOf {
		if column >= a.columns {
			a.columnOf[row] = graph.None
		}
	}
	return a.columnOf
}

// An assignment keeps profit[row] + price[column] ≥ gain for every bid, with
// equality where the row has the column.
type assignment struct {
	bids            [][]bid
	columns         int32
	columnOf, rowOf graph.Mapping
	price, profit   []int64
	paths           []path
	queue           heap[reach]
	settled         []int32
}

// A path is the cheapest known way to a column in the search from one row.
type path struct {
	search  int32 // that row, plus one
	from    int32
	cost    int64
	settled bool
}

type reach struct {
	cost   int64
	taken  bool
	column int32
}

// compare puts a free column first among equals, since it ends the search.
func (x reach) compare(y reach) int {
	switch {
	case x.cost != y.cost:
		return cmp.Compare(x.cost, y.cost)
	case x.taken == y.taken:
		return cmp.Compare(x.column, y.column)
	case x.taken:
		return 1
	}
	return -1
}

// augment finds a column for the row, moving other rows at the least loss.
func (a *assignment) augment(start int32) {
	a.queue.items, a.settled = a.queue.items[:0], a.settled[:0]
	a.scan(start, start, 0)
	for {
		next := a.queue.pop()
		p := &a.paths[next.column]
		if p.settled {
			continue
		}
		p.settled = true
		if !next.taken {
			a.flip(start, next.column, next.cost)
			return
		}
		a.settled = append(a.settled, next.column)
		a.scan(start, a.rowOf[next.column], next.cost)
	}
}

func (a *assignment) scan(start, row int32, cost int64) {
	relax := func(b bid) {
		through := cost + a.profit[row] + a.price[b.column] - b.gain
		if p := &a.paths[b.column]; p.search != start+1 || !p.settled && through < p.cost {
			*p = path{search: start + 1, from: row, cost: through}
			a.queue.push(reach{through, a.rowOf[b.column] != graph.None, b.column})
		}
	}
	for _, b := range a.bids[row] {
		relax(b)
	}
	relax(bid{column: a.columns + row})
}

// flip updates the prices and moves every row on the path that ends at column.
func (a *assignment) flip(start, column int32, cost int64) {
	a.profit[start] -= cost
	for _, c := range a.settled {
		rise := cost - a.paths[c].cost
		a.price[c] += rise
		a.profit[a.rowOf[c]] -= rise
	}
	for column != graph.None {
		row := a.paths[column].from
		a.rowOf[column], a.columnOf[row], column = row, column, a.columnOf[row]
	}
}
