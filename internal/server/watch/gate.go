package watch

import (
	"context"
	"slices"
	"sync"
	"time"
)

// defaultPatience is how long work may go without progress and keep its place.
const defaultPatience = 3 * time.Second

// A gate bounds the work in flight, first come first served. Work that makes no
// progress loses its place and goes on without one: waiting for a silent site
// costs nothing, and must not hold up the sites that answer.
type gate struct {
	patience time.Duration

	mu           sync.Mutex
	places, busy int
	queue        []chan struct{}
}

func newGate(places int) *gate { return &gate{patience: defaultPatience, places: places} }

func (g *gate) resize(places int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.places = places
	g.admit()
}

func (g *gate) admit() {
	for ; g.busy < g.places && len(g.queue) > 0; g.busy++ {
		close(g.queue[0])
		g.queue = g.queue[1:]
	}
}

func (g *gate) vacate() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.busy--
	g.admit()
}

// enter waits for a place. It returns nil if ctx ends first.
func (g *gate) enter(ctx context.Context) *place {
	turn := make(chan struct{})
	g.mu.Lock()
	g.queue = append(g.queue, turn)
	g.admit()
	g.mu.Unlock()
	select {
	case <-turn:
		return &place{patience: g.patience, leave: sync.OnceFunc(g.vacate)}
	case <-ctx.Done():
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	if i := slices.Index(g.queue, turn); i >= 0 {
		g.queue = slices.Delete(g.queue, i, i+1)
	} else {
		g.busy--
		g.admit()
	}
	return nil
}

// A place is a turn at a gate.
type place struct {
	patience time.Duration
	// leave may be called more than once.
	leave func()
}

// await begins a wait for a site, during which silence forfeits the place.
// Time spent on our own work never does, or load would open the gate.
func (p *place) await() (progress, done func()) {
	timer := time.AfterFunc(p.patience, p.leave)
	return func() { timer.Reset(p.patience) }, func() { timer.Stop() }
}
