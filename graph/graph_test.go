package graph_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mirrorscope/mirrorscope/graph"
)

func TestGraphAgreesWithItsAdjacencyMatrix(t *testing.T) {
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 0))
		n := 1 + r.Int32N(9)
		has := make(map[graph.Arc]bool)
		var arcs []graph.Arc
		for range r.IntN(40) { // with repeats and loops
			arc := graph.Arc{From: r.Int32N(n), To: r.Int32N(n)}
			arcs, has[arc] = append(arcs, arc), true
		}
		g := graph.New(int(n), arcs)
		if g.Len() != int(n) || g.Size() != len(has) {
			t.Fatalf("seed %d: %d nodes and %d arcs, want %d and %d", seed, g.Len(), g.Size(), n, len(has))
		}
		both := g.Undirected()
		for v := range n {
			var out, in []int32
			for u := range n {
				forth, back := has[graph.Arc{From: v, To: u}], has[graph.Arc{From: u, To: v}]
				if forth {
					out = append(out, u)
				}
				if back {
					in = append(in, u)
				}
				if g.HasArc(v, u) != forth || both.HasArc(v, u) != (forth || back) {
					t.Fatalf("seed %d: wrong about the arc from %d to %d", seed, v, u)
				}
			}
			if !slices.Equal(g.Out(v), out) || !slices.Equal(g.In(v), in) || g.Degree(v) != len(out)+len(in) {
				t.Fatalf("seed %d: node %d has %v and %v, want %v and %v", seed, v, g.Out(v), g.In(v), out, in)
			}
		}
	}
}

func TestInducedKeepsOrderNamesAndLabels(t *testing.T) {
	g := graph.New(3, []graph.Arc{{From: 0, To: 1}, {From: 1, To: 2}, {From: 2, To: 0}}).WithLabels([]string{"x", "y", "z"})
	sub := g.Induced([]int32{2, 0})
	if sub.Size() != 1 || !sub.HasArc(0, 1) || sub.Name(0) != "2" || sub.Label(0) != "z" {
		t.Errorf("got %d arcs, first node %q labelled %q", sub.Size(), sub.Name(0), sub.Label(0))
	}
}

func TestMappingAndSimilarityTurnRound(t *testing.T) {
	m := graph.Mapping{2, graph.None, 0}
	if got := m.Inverse(4); m.Count() != 2 || !slices.Equal(got, graph.Mapping{2, graph.None, 0, graph.None}) {
		t.Errorf("count %d, inverse %v", m.Count(), got)
	}
	turned := graph.Similarity{{{Node: 1, Score: 0.5}}, nil}.Transpose(2)
	if turned.At(1, 0) != 0.5 || turned.At(0, 1) != 0 {
		t.Errorf("transposed to %v", turned)
	}
}
