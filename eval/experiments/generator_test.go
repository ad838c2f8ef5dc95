package main

import (
	"testing"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/testkit/graphtest"
)

// The paper gives the sizes of its data graphs, which ours should come near.
func TestGeneratorGivesThePapersSizes(t *testing.T) {
	for s, want := range map[setting]int{{m: 100, noise: 0.1}: 260, {m: 800, noise: 0.1}: 2225, {m: 500, noise: 0.02}: 650, {m: 500, noise: 0.2}: 2100} {
		problems, total := s.problems(), 0
		for _, p := range problems {
			total += p.Data.Len()
		}
		if mean := total / len(problems); mean < want*85/100 || mean > want*115/100 || problems[0].Pattern.Size() != 4*s.m {
			t.Errorf("%+v: data graphs have %d nodes, want about %d", s, mean, want)
		}
	}
}

func TestNoiseKeepsThePatternWithinSixArcs(t *testing.T) {
	g := generator{r: graphtest.Rand(1), m: 60, noise: 0.5}
	pattern := g.pattern()
	data, truth := g.noisy(pattern), make(graph.Mapping, g.m)
	for v := range truth {
		truth[v] = int32(v)
	}
	for hops, valid := range map[int]bool{1: false, 6: true} {
		p := graphtest.PHom{Pattern: pattern.graph(), Data: data.graph(), Mat: g.mat(pattern, data), Xi: 1, OneToOne: true, MaxHops: hops}
		if err := p.Checker()(truth); (err == nil) != valid {
			t.Errorf("with paths of up to %d arcs: %v", hops, err)
		}
	}
}
