package mcs

import (
	"context"
	"runtime"

	"github.com/mirrorscope/mirrorscope/graph"
)

// An Algorithm is a way to search.
type Algorithm int

// The algorithms.
const (
	RRSplit Algorithm = iota
	McSplit
)

// Options adjust a search. The zero value runs RRSplit on all cores.
type Options struct {
	Algorithm Algorithm
	// Workers is the number of goroutines, by default one for each core. The
	// result of a finished search does not depend on it.
	Workers int
	// Hint is a mapping that may be nearly right. What can be kept of it is the
	// result to beat.
	Hint graph.Mapping
}

// A Result is a common induced subgraph.
type Result struct {
	Mapping graph.Mapping
	// Optimal is false if the context ended before a larger one was ruled out.
	Optimal bool
}

// Find returns the largest common induced subgraph of a and b, or the largest
// that it has found when ctx ends.
func Find(ctx context.Context, a, b *graph.Graph, opts Options) Result {
	start := repair(a, b, opts.Hint)
	if a.Len() > b.Len() {
		result := search(ctx, b, a, start.Inverse(b.Len()), opts)
		result.Mapping = result.Mapping.Inverse(a.Len())
		return result
	}
	return search(ctx, a, b, start, opts)
}

// search branches on the nodes of q, the smaller graph.
func search(ctx context.Context, q, g *graph.Graph, start graph.Mapping, opts Options) Result {
	if start.Count() == q.Len() {
		return Result{start, true}
	}
	if opts.Workers <= 0 {
		opts.Workers = runtime.GOMAXPROCS(0)
	}
	p := newProblem(q, g, opts.Algorithm == RRSplit)
	t := newTeam(ctx, start.Count())
	t.run(p, opts.Workers)
	if t.best != nil {
		start = graph.NewMapping(q.Len())
		for _, pair := range t.best {
			start[p.q.original[pair.u]] = p.g.original[pair.v]
		}
	}
	return Result{start, !t.cutShort.Load()}
}
