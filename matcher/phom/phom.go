package phom

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/matcher/internal/structure"
)

// A Problem asks for a mapping from part of Pattern into Data.
type Problem struct {
	Pattern, Data *graph.Graph
	// Mat has a row for each node of Pattern. A node maps only to one that its
	// row lists with a similarity of at least Xi. Among equal choices the higher
	// similarity wins, and then the earlier entry.
	Mat graph.Similarity
	Xi  float64
	// Weights gives the importance of each node of Pattern. Nil weighs all alike.
	Weights []float64
	// OneToOne maps no two nodes to the same one.
	OneToOne bool
	// Symmetric maps the paths of Pattern, and not only its arcs, to paths.
	// MaxHops then bounds both, and a node of Pattern that may map to a barred
	// node is barred as well.
	Symmetric bool
	// MaxHops is the most arcs that a path may have. Zero means any number.
	MaxHops int
	// Barred, if not nil, marks the nodes of Data that may start or end a path
	// but never lie inside one.
	Barred []bool
}

// A Result is a mapping and its quality.
type Result struct {
	Mapping graph.Mapping
	// QualCard is the share of the pattern's nodes that are mapped.
	QualCard float64
	// QualSim is their weighted mean similarity, an unmapped node counting 0.
	QualSim float64
}

// MaxCard maps as many nodes as it can: compMaxCard, or its 1-1 form.
// If ctx ends, it returns the best mapping so far with ctx's error.
func MaxCard(ctx context.Context, p Problem) (Result, error) { return solve(ctx, p, cardinality) }

// MaxSim maps for the highest QualSim: compMaxSim, or its 1-1 form.
// If ctx ends, it returns the best mapping so far with ctx's error.
func MaxSim(ctx context.Context, p Problem) (Result, error) { return solve(ctx, p, similarity) }

func solve(ctx context.Context, p Problem, goal objective) (Result, error) {
	if err := p.validate(); err != nil {
		return Result{}, err
	}
	mapping := graph.NewMapping(p.Pattern.Len())
	product, err := newProduct(ctx, p)
	if err != nil {
		return Result{Mapping: mapping}, err
	}
	s := newSolver(ctx, product, goal)
	for _, part := range product.parts() {
		for _, id := range s.solve(part) {
			mapping[product.pairs[id].v] = product.pairs[id].u
		}
	}
	return p.rate(mapping), ctx.Err()
}

func (p Problem) validate() error {
	switch {
	case p.Pattern == nil || p.Data == nil:
		return errors.New("phom: both graphs are needed")
	case len(p.Mat) != p.Pattern.Len():
		return fmt.Errorf("phom: Mat has %d rows for %d pattern nodes", len(p.Mat), p.Pattern.Len())
	case p.Weights != nil && len(p.Weights) != p.Pattern.Len():
		return fmt.Errorf("phom: %d weights for %d pattern nodes", len(p.Weights), p.Pattern.Len())
	case p.Barred != nil && len(p.Barred) != p.Data.Len():
		return fmt.Errorf("phom: Barred has %d entries for %d data nodes", len(p.Barred), p.Data.Len())
	case !(p.Xi >= 0 && p.Xi <= 1):
		return fmt.Errorf("phom: Xi must be from 0 to 1, not %v", p.Xi)
	case p.MaxHops < 0:
		return fmt.Errorf("phom: MaxHops must not be negative, as %d is", p.MaxHops)
	}
	for v, w := range p.Weights {
		if !(w >= 0) || math.IsInf(w, 1) {
			return fmt.Errorf("phom: node %d has weight %v; weights must be finite and not negative", v, w)
		}
	}
	return structure.CheckSimilarity(p.Mat, p.Data.Len())
}

func (p Problem) weight(v int32) float64 {
	if p.Weights == nil {
		return 1
	}
	return p.Weights[v]
}

func (p Problem) rate(mapping graph.Mapping) Result {
	r := Result{Mapping: mapping}
	var gained, total float64
	for v, u := range mapping {
		total += p.weight(int32(v))
		if u != graph.None {
			gained += p.weight(int32(v)) * p.Mat.At(int32(v), u)
		}
	}
	if len(mapping) > 0 {
		r.QualCard = float64(mapping.Count()) / float64(len(mapping))
	}
	if total > 0 {
		r.QualSim = gained / total
	}
	return r
}
