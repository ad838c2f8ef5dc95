package parallel

import (
	"sync/atomic"
	"testing"
)

func TestEveryIndexRunsOnce(t *testing.T) {
	for _, n := range []int{0, 1, 2, 63, 64, 65, 10_001} {
		calls := make([]atomic.Int32, n)
		For(n, func(i int) { calls[i].Add(1) })
		for i := range calls {
			if got := calls[i].Load(); got != 1 {
				t.Fatalf("index %d of %d ran %d times", i, n, got)
			}
		}
	}
}
