package structure

import (
	"slices"
	"testing"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/testkit/graphtest"
)

func TestTwinsAreTheNodesThatCanSwap(t *testing.T) {
	for seed := range 500 {
		r := graphtest.Rand(seed)
		g := graphtest.AnyKind(r).Graph(r, 8)
		twins := Twins(g)
		for v := range int32(g.Len()) {
			for w := range v {
				swap := Nodes(g)
				swap[v], swap[w] = w, v
				if can := graphtest.CheckSubgraph(g, g, swap, true) == nil; can != (twins[v] == twins[w]) {
					t.Fatalf("seed %d: %d and %d can swap: %v, but the twins are %v", seed, v, w, can, twins)
				}
			}
		}
	}
}

func TestSanitize(t *testing.T) {
	a := graph.New(6, nil).WithLabels([]string{"", "", "", "", "x", ""})
	if got, want := Sanitize(a, graph.New(3, nil), graph.Mapping{1, 1, 3, -5, 0}), (graph.Mapping{1, -1, -1, -1, -1, -1}); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
