package graphtool

import (
	"context"
	"fmt"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/matcher/baseline"
)

// A simulationAnswer has a relation for its mapping: a node may be in many pairs.
type simulationAnswer struct {
	decision
	Size int `json:"size"`
}

// Simulation finds the largest graph simulation.
type Simulation struct{ Xi float64 }

// Solve implements Solver.
func (s *Simulation) Solve(ctx context.Context, p Pair) (Answer, error) {
	mat, err := p.matrix(ctx, s.Xi)
	if err != nil {
		return nil, err
	}
	relation, err := baseline.Simulation(ctx, p.A, p.B, mat, s.Xi)
	note, err := stoppedEarly(err)
	pairs, size := [][]string{}, 0
	for v, row := range relation {
		size += min(1, len(row))
		for _, u := range row {
			pairs = append(pairs, []string{p.A.Name(int32(v)), p.B.Name(u)})
		}
	}
	no := fmt.Sprintf("B simulates %s of A's %s.", phrase.Number(size), phrase.Count(p.A.Len(), "node"))
	return simulationAnswer{decide(size == p.A.Len(), note == "", "B simulates every node of A.", no, namedMapping{pairs}), size}, err
}

type floodingAnswer struct {
	document
	Size      int  `json:"size"`
	Rounds    int  `json:"rounds"`
	Converged bool `json:"converged"`
	namedMapping
	// Scores has an entry for each pair of the mapping.
	Scores []float64 `json:"scores"`
}

func (a floodingAnswer) table() (header []string, rows [][]string) {
	for i, pair := range a.Mapping {
		rows = append(rows, []string{pair[0], pair[1], threePlaces(a.Scores[i])})
	}
	return []string{"A", "B", "Score"}, rows
}

func (p Pair) rated(scores *baseline.Scores) floodingAnswer {
	m, rates := scores.Mapping(), []float64{}
	for v, u := range m {
		if u != graph.None {
			rates = append(rates, scores.At(int32(v), u))
		}
	}
	summary := fmt.Sprintf("Paired %s after %s.", p.mapped(m), phrase.Count(scores.Rounds, "round"))
	if !scores.Converged {
		summary += " Not proven: the scores had not settled."
	}
	return floodingAnswer{says(summary), m.Count(), scores.Rounds, scores.Converged, p.named(m), rates}
}

// Flooding rates every pair of nodes by their neighbours.
type Flooding struct {
	// Algorithm is "flooding" or ByHubAuthority.
	Algorithm string
}

// Solve implements Solver.
func (s *Flooding) Solve(ctx context.Context, p Pair) (Answer, error) {
	scores, err := s.score(ctx, p)
	if err != nil {
		return nil, err
	}
	return p.rated(scores), nil
}

func (s *Flooding) score(ctx context.Context, p Pair) (*baseline.Scores, error) {
	if s.Algorithm == ByHubAuthority {
		return baseline.HubAuthority(ctx, p.A, p.B)
	}
	mat, err := p.matrix(ctx, 0)
	if err != nil {
		return nil, err
	}
	return baseline.Flooding(ctx, p.A, p.B, mat)
}
