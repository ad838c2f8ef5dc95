package mcs

import (
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"
)

// syncEvery is the number of branches between a worker's looks at its team.
const syncEvery = 256

// A task is a stretch of the search tree: follow the choices but the last, and
// there take every choice from the last on. The empty task is the whole tree.
// Tasks compare as their stretches lie, from left to right.
type task []int32

// choices returns the first choice to take at a depth, and whether to stop there.
func (t task) choices(depth int) (from int32, only bool) {
	if depth >= len(t) {
		return 0, false
	}
	return t[depth], depth < len(t)-1
}

// A team shares out the tree. A busy worker gives the rest of its topmost level
// to an idle one. Of equally large mappings the leftmost wins, so the result is
// the one that a single worker would find.
type team struct {
	ctx      context.Context
	tasks    chan task
	open     sync.WaitGroup // tasks not yet finished
	idle     atomic.Int32
	cutShort atomic.Bool

	mu      sync.Mutex
	size    int32
	best    []pair // nil while the hint is unbeaten
	foundIn task
}

func newTeam(ctx context.Context, hinted int) *team { return &team{ctx: ctx, size: int32(hinted)} }

func (t *team) run(p *problem, workers int) {
	t.tasks = make(chan task, workers)
	t.idle.Store(int32(workers - 1))
	t.open.Add(1)
	t.tasks <- nil
	var running sync.WaitGroup
	for range workers {
		running.Go(func() {
			var w *worker
			for next := range t.tasks {
				if w == nil {
					w = newWorker(p, t)
				}
				w.solve(next)
				t.idle.Add(1)
				t.open.Done()
			}
		})
	}
	t.open.Wait()
	close(t.tasks)
	running.Wait()
}

// toBeat returns the size that a mapping in the given task must exceed. The
// caller holds t.mu.
func (t *team) toBeat(in task) int32 {
	if slices.Compare(in, t.foundIn) < 0 {
		return t.size - 1
	}
	return t.size
}

// save reports the worker's mapping if it is a new best. It is called on the
// way back up, so that a long descent copies its mapping only once.
func (w *worker) save() {
	if !w.unsaved {
		return
	}
	w.unsaved = false
	t := w.team
	t.mu.Lock()
	defer t.mu.Unlock()
	if size := int32(len(w.mapped)); size > t.toBeat(w.task) {
		t.size, t.best, t.foundIn = size, slices.Clone(w.mapped), w.task
	}
}

// catchUp takes in what the other workers have found.
func (w *worker) catchUp() {
	w.team.mu.Lock()
	defer w.team.mu.Unlock()
	w.toBeat = max(w.toBeat, w.team.toBeat(w.task))
}

// sync catches up and gives work to an idle worker. If time is up, it sets a
// size that nothing can beat.
func (w *worker) sync() {
	w.catchUp()
	t := w.team
	if t.ctx.Err() != nil {
		t.cutShort.Store(true)
		w.toBeat = math.MaxInt32
	} else if idle := t.idle.Load(); idle > 0 {
		w.share(idle)
	}
}

func (w *worker) share(idle int32) {
	depth := slices.IndexFunc(w.path, func(s step) bool { return !s.last })
	if depth < 0 || !w.team.idle.CompareAndSwap(idle, idle-1) {
		return
	}
	rest := make(task, depth+1)
	for i := range rest {
		rest[i] = w.path[i].choice
	}
	rest[depth]++
	w.path[depth].last = true
	w.team.open.Add(1)
	w.team.tasks <- rest
}
