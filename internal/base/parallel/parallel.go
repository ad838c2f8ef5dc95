// Package parallel spreads a loop over all cores.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// For calls body for every i from 0 to n-1 and returns when all are done.
func For(n int, body func(i int)) {
	Workers(n, func() func(int) { return body })
}

// Workers is For with state: each goroutine calls start once, and the function
// that start returns for each of its indexes.
func Workers(n int, start func() func(i int)) {
	workers := min(runtime.GOMAXPROCS(0), n)
	if workers == 0 {
		return
	}
	// Runs of indexes keep the counter uncontended, and are short enough that
	// one costly index does not leave the other workers idle.
	run := max(1, min(32, n/(32*workers)))
	var next atomic.Int64
	work := func() {
		body := start()
		for {
			end := int(next.Add(int64(run)))
			if end-run >= n {
				return
			}
			for i := end - run; i < min(end, n); i++ {
				body(i)
			}
		}
	}
	var wg sync.WaitGroup
	for range workers - 1 {
		wg.Go(work)
	}
	work()
	wg.Wait()
}

// Do runs the functions at once and returns when all are done.
func Do(jobs ...func()) {
	For(len(jobs), func(i int) { jobs[i]() })
}
