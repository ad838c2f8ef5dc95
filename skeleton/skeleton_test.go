package skeleton_test

import (
	"math"
	"slices"
	"testing"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/testkit/graphtest"
	"github.com/mirrorscope/mirrorscope/skeleton"
)

func TestSelect(t *testing.T) {
	// Degrees: a 5, b 3, c 2, d 2, e 1, f 1. The mean is 7/3.
	g := graphtest.Parse("a>b a>c a>d a>e a>f b>c b>d")
	for _, c := range []struct {
		rule skeleton.Rule
		want []int32
	}{
		{skeleton.Rule{}, []int32{0, 1}},
		{skeleton.Rule{Alpha: 0.2}, []int32{0}},
		{skeleton.Rule{Alpha: 1}, nil},
		{skeleton.Rule{Alpha: 0.2, Floor: 3}, []int32{0, 1, 2}},
		{skeleton.Rule{Floor: 50}, []int32{0, 1, 2, 3, 4, 5}},
		{skeleton.Rule{Floor: 50, TopK: 1}, []int32{0}},
	} {
		if got := skeleton.Select(g, c.rule); !slices.Equal(got, c.want) {
			t.Errorf("%+v keeps %v, want %v", c.rule, got, c.want)
		}
	}
	if got := skeleton.Select(graph.New(0, nil), skeleton.Rule{Floor: 5}); len(got) != 0 {
		t.Errorf("an empty graph has the skeleton %v", got)
	}
}

func TestNavigation(t *testing.T) {
	targets, indexes := skeleton.Navigation(graphtest.Parse("toc>a toc>b toc>c toc>home a>home b>home a>b"))
	if !slices.Equal(targets, []bool{false, false, false, false, true}) || !slices.Equal(indexes, []bool{true, false, false, false, false}) {
		t.Errorf("targets %v, indexes %v", targets, indexes)
	}
}

func TestWeights(t *testing.T) {
	// AAᵀ for the hubs a and b is [[2 1] [1 1]], whose first eigenvector is (1, 1/φ).
	g := graphtest.Parse("a>x a>y b>x")
	golden := (math.Sqrt(5) - 1) / 2
	hubs, authorities := skeleton.HubsAndAuthorities(g)
	for name, c := range map[string][2][]float64{
		"hubs":        {hubs, {1, 0, 0, golden}},
		"authorities": {authorities, {0, 1, golden, 0}},
		"degrees":     {skeleton.Degrees(g), {1, 1, 0.5, 0.5}},
		"no arcs":     {skeleton.Degrees(graph.New(2, nil)), {1, 1}},
	} {
		if !slices.EqualFunc(c[0], c[1], func(x, y float64) bool { return math.Abs(x-y) < 1e-6 }) {
			t.Errorf("%s: got %v, want %v", name, c[0], c[1])
		}
	}
}
