package skeleton

import (
	"math"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
)

// Degrees weighs each node of g by its degree, the largest weighing 1.
func Degrees(g *graph.Graph) []float64 {
	weights := make([]float64, g.Len())
	for v := range weights {
		weights[v] = float64(g.Degree(int32(v)))
	}
	scale(weights)
	return weights
}

// HubsAndAuthorities returns Kleinberg's scores for each node of g, the largest
// of each kind being 1: a good hub links to good authorities, and the reverse.
func HubsAndAuthorities(g *graph.Graph) (hubs, authorities []float64) {
	const rounds, tolerance = 200, 1e-9
	hubs, authorities = slices.Repeat([]float64{1}, g.Len()), make([]float64, g.Len())
	for range rounds {
		gather(authorities, hubs, g.In)
		if gather(hubs, authorities, g.Out) < tolerance {
			break
		}
	}
	return hubs, authorities
}

// gather sets each score to the scaled sum over the node's neighbours, and
// returns the largest change.
func gather(scores, from []float64, neighbours func(int32) []int32) float64 {
	sums := make([]float64, len(scores))
	for v := range sums {
		for _, u := range neighbours(int32(v)) {
			sums[v] += from[u]
		}
	}
	scale(sums)
	change := 0.0
	for v, sum := range sums {
		change, scores[v] = max(change, math.Abs(sum-scores[v])), sum
	}
	return change
}

// scale makes the largest weight 1. If all are 0, all become 1.
func scale(weights []float64) {
	largest := 0.0
	for _, w := range weights {
		largest = max(largest, w)
	}
	for v := range weights {
		if largest == 0 {
			weights[v] = 1
		} else {
			weights[v] /= largest
		}
	}
}
