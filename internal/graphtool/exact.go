package graphtool

import (
	"context"
	"fmt"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/matcher/align"
	"github.com/mirrorscope/mirrorscope/matcher/iso"
	"github.com/mirrorscope/mirrorscope/matcher/mcs"
)

type mcsAnswer struct {
	document
	Size    int  `json:"size"`
	Optimal bool `json:"optimal"`
	namedMapping
}

// MCS finds a maximum common induced subgraph.
type MCS struct {
	// Algorithm is "rrsplit" or "mcsplit".
	Algorithm string
	Workers   int
}

// Solve implements Solver.
func (s *MCS) Solve(ctx context.Context, p Pair) (Answer, error) {
	opts := mcs.Options{Workers: min(s.Workers, 1024), Hint: p.byName()}
	if s.Algorithm == "mcsplit" {
		opts.Algorithm = mcs.McSplit
	}
	r := mcs.Find(ctx, p.A, p.B, opts)
	size := fmt.Sprintf("%s, of %s in A and %s in B.", phrase.Count(r.Mapping.Count(), "node"), phrase.Number(p.A.Len()), phrase.Number(p.B.Len()))
	summary := "The largest common induced subgraph has " + size
	if !r.Optimal {
		summary = "The largest common induced subgraph has at least " + size + " " + notProven
	}
	return mcsAnswer{says(summary), r.Mapping.Count(), r.Optimal, p.named(r.Mapping)}, nil
}

// Subgraph finds all of A inside B.
type Subgraph struct{ iso.SubgraphOptions }

// Solve implements Solver.
func (s *Subgraph) Solve(ctx context.Context, p Pair) (Answer, error) {
	r, err := iso.Subgraph(ctx, p.A, p.B, s.SubgraphOptions)
	what := "a subgraph of B."
	if s.Induced {
		what = "an induced subgraph of B."
	}
	return decide(r.Found, r.Proven, "A is "+what, "A is not "+what, p.named(r.Mapping)), err
}

// Iso finds an isomorphism.
type Iso struct{}

// Solve implements Solver.
func (*Iso) Solve(ctx context.Context, p Pair) (Answer, error) {
	r := iso.Isomorphism(ctx, p.A, p.B, p.byName())
	return decide(r.Found, r.Proven, "A and B are isomorphic.", "A and B are not isomorphic.", p.named(r.Mapping)), nil
}

type distanceAnswer struct {
	document
	Distance   int     `json:"distance"`
	Normalized float64 `json:"normalized"`
	Forward    int     `json:"forward"`
	Backward   int     `json:"backward"`
	AtLeast    int     `json:"at_least"`
	Optimal    bool    `json:"optimal"`
	namedMapping
}

// firstGuess is the pairing by name, unless an alignment keeps more arcs.
func (p Pair) firstGuess(ctx context.Context) graph.Mapping {
	named := p.byName()
	kept := align.Kept(p.A, p.B, named)
	if kept < min(p.A.Size(), p.B.Size()) {
		// The only error is the end of ctx, and a partial alignment serves too.
		if aligned, _ := align.Align(ctx, align.Problem{A: p.A, B: p.B}); aligned.Kept > kept {
			return aligned.Mapping
		}
	}
	return named
}

// Distance finds the relational distance.
type Distance struct{ OneWay bool }

// Solve implements Solver.
func (s *Distance) Solve(ctx context.Context, p Pair) (Answer, error) {
	d := iso.RelationalDistance(ctx, p.A, p.B, iso.DistanceOptions{OneWay: s.OneWay, Undirected: p.Undirected, Hint: p.firstGuess(ctx)})
	detail := p.arcs(d.Forward) + " only in A"
	if !s.OneWay {
		detail += ", " + phrase.Number(d.Backward) + " only in B"
	}
	detail = fmt.Sprintf("%s (normalized %s): %s.", phrase.Number(d.Errors), threePlaces(d.Normalized), detail)
	summary := "The relational distance is " + detail
	if !d.Optimal {
		why := notProven
		if ctx.Err() == nil {
			why = "Not proven: the graphs are too large for an exact search."
		}
		summary = "The relational distance is at least " + phrase.Number(d.AtLeast) + " and at most " + detail + " " + why
	}
	return distanceAnswer{says(summary), d.Errors, d.Normalized, d.Forward, d.Backward, d.AtLeast, d.Optimal, p.named(d.Mapping)}, nil
}
