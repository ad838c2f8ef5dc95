package main

import (
	"context"
	"strconv"
	"time"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/matcher/baseline"
	"github.com/mirrorscope/mirrorscope/matcher/mcs"
	"github.com/mirrorscope/mirrorscope/matcher/phom"
)

const (
	// matchQuality is the quality from which Fan et al. call two graphs a match.
	matchQuality = 0.75
	// mcsLimit ends a search for a common subgraph, which then counts as it stands.
	mcsLimit = 100 * time.Millisecond
)

// A method rates from 0 to 1 how well a pattern matches a data graph.
type method struct {
	name string
	rate func(context.Context, phom.Problem) (float64, error)
	slow bool // so it gets fewer synthetic graphs
}

func phomMethods() []method {
	form := func(name string, bySimilarity, oneToOne bool) method {
		return method{name: name, rate: func(ctx context.Context, p phom.Problem) (float64, error) {
			p.OneToOne = oneToOne
			if bySimilarity {
				r, err := phom.MaxSim(ctx, p)
				return r.QualSim, err
			}
			r, err := phom.MaxCard(ctx, p)
			return r.QualCard, err
		}}
	}
	return []method{
		form("compMaxCard", false, false), form("compMaxCard 1-1", false, true),
		form("compMaxSim", true, false), form("compMaxSim 1-1", true, true),
	}
}

func allMethods() []method {
	return append(phomMethods(), method{"simulation", simulation, false}, method{"flooding", flooding, true}, method{"RRSplit", commonSubgraph, true})
}

// simulation is all or nothing: every node of the pattern must be simulated.
func simulation(ctx context.Context, p phom.Problem) (float64, error) {
	relation, err := baseline.Simulation(ctx, p.Pattern, p.Data, p.Mat, p.Xi)
	for _, row := range relation {
		if len(row) == 0 {
			return 0, nil
		}
	}
	return 1, err
}

// flooding is the share of nodes whose partner by flooded score is similar enough.
func flooding(ctx context.Context, p phom.Problem) (float64, error) {
	scores, err := baseline.Flooding(ctx, p.Pattern, p.Data, p.Mat)
	if err != nil {
		return 0, err
	}
	similar := 0
	for v, u := range scores.Mapping() {
		if p.Mat.At(int32(v), u) >= p.Xi {
			similar++
		}
	}
	return float64(similar) / float64(p.Pattern.Len()), nil
}

// commonSubgraph is the share of the pattern in a maximum common subgraph.
func commonSubgraph(ctx context.Context, p phom.Problem) (float64, error) {
	ctx, cancel := context.WithTimeout(ctx, mcsLimit)
	defer cancel()
	r := mcs.Find(ctx, p.Pattern, p.Data, mcs.Options{})
	return float64(r.Mapping.Count()) / float64(p.Pattern.Len()), nil
}

// labelled gives similar nodes the same label, for the method that needs labels.
func labelled(p phom.Problem) phom.Problem {
	n := p.Pattern.Len()
	var arcs []graph.Arc
	for v, row := range p.Mat {
		for _, m := range row {
			if m.Score >= p.Xi {
				arcs = append(arcs, graph.Arc{From: int32(v), To: int32(n) + m.Node})
			}
		}
	}
	component, _ := graph.New(n+p.Data.Len(), arcs).Undirected().Components()
	labels := make([]string, len(component))
	for v, c := range component {
		labels[v] = strconv.Itoa(int(c))
	}
	p.Pattern, p.Data = p.Pattern.WithLabels(labels[:n]), p.Data.WithLabels(labels[n:])
	return p
}

// A tally sums up the trials of one method.
type tally struct {
	trials, matches int
	quality         float64
	took            time.Duration
}

func (m method) try(ctx context.Context, problems []phom.Problem) (tally, error) {
	t, start := tally{trials: len(problems)}, time.Now()
	for _, p := range problems {
		if p.Pattern.Len() == 0 {
			continue
		}
		quality, err := m.rate(ctx, p)
		if err != nil {
			return t, err
		}
		if t.quality += quality; quality >= matchQuality {
			t.matches++
		}
	}
	t.took = time.Since(start)
	return t, nil
}

func (t tally) matched() float64        { return float64(t.matches) / float64(t.trials) }
func (t tally) meanQuality() float64    { return t.quality / float64(t.trials) }
func (t tally) meanTime() time.Duration { return t.took / time.Duration(t.trials) }

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }
