package iso

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/matcher/internal/structure"
)

const (
	// maxPairs keeps each table of candidates within 128 MiB.
	maxPairs = 1 << 30
	// failuresPerTurn is how long one search runs before the other has its turn.
	failuresPerTurn = 128
)

// SubgraphOptions adjust Subgraph.
type SubgraphOptions struct {
	// Induced also keeps missing arcs, loops among them.
	Induced bool
}

// Subgraph looks for a one-to-one mapping of pattern into target that sends
// every arc to an arc. It fails only if the graphs are too large.
//
// The tree search keeps a set of candidates for each node, narrows the sets
// after each choice, and goes on with the smallest.
func Subgraph(ctx context.Context, pattern, target *graph.Graph, opts SubgraphOptions) (Result, error) {
	switch {
	case pattern.Len() > target.Len() || pattern.Size() > target.Size():
		return Result{Proven: true}, nil
	case pattern.Len() == target.Len() && (opts.Induced || pattern.Size() == target.Size()):
		return Isomorphism(ctx, pattern, target, nil), nil
	case int64(pattern.Len())*int64(target.Len()) > maxPairs:
		return Result{}, fmt.Errorf("%d by %d nodes is above the limit of %d pairs for a subgraph search; use a smaller pattern",
			pattern.Len(), target.Len(), maxPairs)
	}
	original := structure.ByDegree(target)
	image, proven := embed(ctx, pattern, target.Induced(original), opts.Induced)
	for v, u := range image {
		image[v] = original[u]
	}
	return Result{image != nil, proven, image}, nil
}

// embed lets two searches take turns. One is thorough and never starts afresh,
// which is the quickest way to a no. The other makes short probes in random
// orders, so that one bad early choice cannot hide a yes.
func embed(ctx context.Context, pattern, target *graph.Graph, induced bool) (image graph.Mapping, proven bool) {
	p := &embedding{
		pattern: pattern, targetLen: target.Len(), induced: induced, relations: relate(pattern, target),
		patternTwins: structure.Twins(pattern), targetTwins: structure.Twins(target),
	}
	candidates := firstCandidates(ctx, pattern, target, p.relations, induced)
	thorough, probe := newEmbedder(p, candidates), newEmbedder(p, candidates)
	probe.random = rand.New(rand.NewPCG(1, 1))
	turns := 0
	probe.givesUp = func() bool { return probe.failures >= turns*failuresPerTurn || ctx.Err() != nil }
	thorough.givesUp = func() bool {
		if image == nil && thorough.failures >= (turns+1)*failuresPerTurn {
			turns++
			if probe.byBlame = turns%2 == 0; probe.search(0) {
				image = probe.image
			}
		}
		return image != nil || ctx.Err() != nil
	}
	if thorough.search(0) {
		image = thorough.image
	}
	return image, image != nil || ctx.Err() == nil
}
