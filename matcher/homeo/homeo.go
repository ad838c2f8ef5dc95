package homeo

import (
	"context"
	"fmt"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/matcher/internal/structure"
)

// maxPairs keeps the compatibility matrix within 32 MiB.
const maxPairs = 1 << 28

// An Algorithm is an order in which to make the choices.
type Algorithm int

// The algorithms.
const (
	// NDSHD2 routes each arc as soon as both its ends are mapped.
	NDSHD2 Algorithm = iota
	// NDSHD1 maps all nodes before it routes any arc.
	NDSHD1
)

// Options adjust a search. The zero value allows paths of any length.
type Options struct {
	Algorithm Algorithm
	// MinLength and MaxLength, the paper's l and h, bound the number of arcs in
	// each path. Zero means no bound.
	MinLength, MaxLength int
	// Undirected ignores directions, so that an edge needs one path and not two.
	Undirected bool
	// Candidates, if not nil, has a row for each pattern node with the only data
	// nodes that it may map to. Labels must be equal in any case.
	Candidates graph.Similarity
	// Hint gives the data node to try first for each pattern node.
	Hint graph.Mapping
}

// A Path is the route of one arc of the pattern.
type Path struct {
	Arc graph.Arc
	// Nodes lead through the data graph from the image of Arc.From to that of Arc.To.
	Nodes []int32
}

// An Embedding is a mapping with its paths, in the order of the pattern's arcs.
type Embedding struct {
	Mapping graph.Mapping
	Paths   []Path
}

// A Result answers whether an embedding exists.
type Result struct {
	Found bool
	// Proven is false if the context ended first. Found is then false too.
	Proven bool
	Embedding
}

// Find looks for one embedding of pattern in data, with short paths first.
func Find(ctx context.Context, pattern, data *graph.Graph, opts Options) (Result, error) {
	s, err := newSearch(ctx, pattern, data, opts)
	if err != nil {
		return Result{}, err
	}
	var r Result
	s.oneIsEnough = true
	s.run(func(e Embedding) bool {
		r.Found, r.Embedding = true, e
		return false
	})
	r.Proven = r.Found || !s.stopped
	return r, nil
}

// Enumerate calls yield for every embedding, until it returns false or ctx ends.
// It reports whether it went through them all.
func Enumerate(ctx context.Context, pattern, data *graph.Graph, opts Options, yield func(Embedding) bool) (complete bool, err error) {
	s, err := newSearch(ctx, pattern, data, opts)
	if err != nil {
		return false, err
	}
	s.run(yield)
	return !s.stopped, nil
}

// Route keeps the nodes where a given mapping has them, and gives each arc in
// turn the shortest path that is still free. It leaves out the arcs for which
// none is, so it shows how near a mapping is to an embedding. It never goes back
// on a path: another choice might have routed more.
func Route(ctx context.Context, pattern, data *graph.Graph, m graph.Mapping, opts Options) (Embedding, error) {
	s, err := newSearch(ctx, pattern, data, opts)
	if err != nil {
		return Embedding{}, err
	}
	s.routeGreedily(structure.Sanitize(pattern, data, m))
	return s.embedding(), nil
}

func (o Options) validate(pattern, data *graph.Graph) error {
	switch {
	case o.MinLength < 0 || o.MaxLength < 0:
		return fmt.Errorf("path lengths must not be negative, as %d is", min(o.MinLength, o.MaxLength))
	case o.MaxLength > 0 && o.MinLength > o.MaxLength:
		return fmt.Errorf("the least path length, %d, is above the greatest, %d", o.MinLength, o.MaxLength)
	case o.Candidates != nil && len(o.Candidates) != pattern.Len():
		return fmt.Errorf("%d rows of candidates for %d pattern nodes", len(o.Candidates), pattern.Len())
	case int64(pattern.Len())*int64(data.Len()) > maxPairs:
		return fmt.Errorf("%d by %d nodes is above the limit of %d pairs for a homeomorphism search; use a smaller pattern",
			pattern.Len(), data.Len(), maxPairs)
	}
	return structure.CheckSimilarity(o.Candidates, data.Len())
}
