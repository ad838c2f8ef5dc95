package graphtool

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/matcher/align"
	"github.com/mirrorscope/mirrorscope/matcher/phom"
	"github.com/mirrorscope/mirrorscope/skeleton"
)

// stoppedEarly turns the end of a context from an error into a note on the answer.
func stoppedEarly(err error) (note string, _ error) {
	if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled) {
		return " " + notProven, nil
	}
	return "", err
}

// mapped says how many of A's nodes a mapping has.
func (p Pair) mapped(m graph.Mapping) string {
	return phrase.Number(m.Count()) + " of " + phrase.Count(p.A.Len(), "node")
}

type phomAnswer struct {
	document
	Size     int     `json:"size"`
	QualCard float64 `json:"qual_card"`
	QualSim  float64 `json:"qual_sim"`
	Finished bool    `json:"finished"`
	namedMapping
}

// Phom maps A into B, each node to a similar one and each arc to a path.
type Phom struct {
	// Problem has the settings, without the graphs.
	phom.Problem
	Algorithm matcher.Algorithm
	Weighting matcher.Weights
}

// Solve implements Solver.
func (s *Phom) Solve(ctx context.Context, p Pair) (Answer, error) {
	problem, find := s.Problem, phom.MaxCard
	if s.Algorithm == matcher.MaxSim || s.Algorithm == matcher.MaxSimOneToOne {
		find = phom.MaxSim
	}
	problem.Pattern, problem.Data, problem.OneToOne = p.A, p.B, strings.HasSuffix(string(s.Algorithm), "1-1")
	switch s.Weighting {
	case matcher.DegreeWeights:
		problem.Weights = skeleton.Degrees(p.A)
	case matcher.HubWeights:
		problem.Weights, _ = skeleton.HubsAndAuthorities(p.A)
	case matcher.AuthorityWeights:
		_, problem.Weights = skeleton.HubsAndAuthorities(p.A)
	}
	var err error
	if problem.Mat, err = p.matrix(ctx, problem.Xi); err != nil {
		return nil, err
	}
	r, err := find(ctx, problem)
	note, err := stoppedEarly(err)
	summary := fmt.Sprintf("Mapped %s into B: qualCard %s, qualSim %s.%s", p.mapped(r.Mapping), threePlaces(r.QualCard), threePlaces(r.QualSim), note)
	return phomAnswer{says(summary), r.Mapping.Count(), r.QualCard, r.QualSim, note == "", p.named(r.Mapping)}, err
}

type alignAnswer struct {
	document
	Size     int  `json:"size"`
	Kept     int  `json:"kept"`
	Expanded int  `json:"kept_before_refinement"`
	Finished bool `json:"finished"`
	namedMapping
}

// Align pairs the nodes so that many arcs are kept.
type Align struct{ Seed int }

// Solve implements Solver.
func (s *Align) Solve(ctx context.Context, p Pair) (Answer, error) {
	problem := align.Problem{A: p.A, B: p.B, Seed: uint64(s.Seed)}
	// Labels need no matrix, since align keeps them in any case.
	if p.similarity != ByLabels {
		mat, err := p.matrix(ctx, 0)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(mat, func(row []graph.Match) bool { return len(row) > 0 }) {
			problem.Candidates, problem.Similarity = mat, mat.At
		}
	}
	r, err := align.Align(ctx, problem)
	note, err := stoppedEarly(err)
	summary := fmt.Sprintf("Paired %s, which keeps %s of A's %s (%s before refinement).%s", p.mapped(r.Mapping),
		phrase.Number(r.Kept), phrase.Count(p.A.Size(), "arc"), phrase.Number(r.Expanded), note)
	return alignAnswer{says(summary), r.Mapping.Count(), r.Kept, r.Expanded, note == "", p.named(r.Mapping)}, err
}
