package mcs

import (
	"context"
	"slices"
	"testing"
	"time"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/testkit/graphtest"
)

// solve returns a mapping that is proven and that the independent checker accepts.
func solve(t *testing.T, a, b *graph.Graph, opts Options) graph.Mapping {
	t.Helper()
	r := Find(t.Context(), a, b, opts)
	if err := graphtest.CheckSubgraph(a, b, r.Mapping, true); err != nil || !r.Optimal {
		t.Fatalf("%+v with %+v: %v\na: %s\nb: %s", r, opts, err, graphtest.Describe(a), graphtest.Describe(b))
	}
	return r.Mapping
}

func TestAgreesWithBruteForce(t *testing.T) {
	for seed := range 4000 {
		r := graphtest.Rand(seed)
		kind := graphtest.AnyKind(r)
		a, b := kind.Graph(r, r.IntN(7)), kind.Graph(r, r.IntN(8))
		hint := make(graph.Mapping, r.IntN(8))
		for v := range hint {
			hint[v] = r.Int32N(10) - 2
		}
		want := graphtest.LargestSubgraph(a, b, true)
		for _, opts := range []Options{{}, {Algorithm: McSplit}, {Hint: hint}} {
			if got := solve(t, a, b, opts).Count(); got != want {
				t.Fatalf("seed %d with %+v: got %d, want %d", seed, opts, got, want)
			}
		}
	}
}

// Beyond the reach of brute force the reductions meet in more ways, and the
// searches are long enough to be shared among workers.
func TestReductionsAndWorkersChangeNothing(t *testing.T) {
	for seed := range 500 {
		r := graphtest.Rand(seed)
		kind := graphtest.AnyKind(r)
		kind.Twins = seed%4 > 0
		a, b := kind.Graph(r, 8+r.IntN(4)), kind.Graph(r, 9+r.IntN(5))
		var sizes []int
		for _, algorithm := range []Algorithm{RRSplit, McSplit} {
			alone := solve(t, a, b, Options{Algorithm: algorithm, Workers: 1})
			if shared := solve(t, a, b, Options{Algorithm: algorithm, Workers: 5}); !slices.Equal(alone, shared) {
				t.Fatalf("seed %d: one worker finds %v, five find %v", seed, alone, shared)
			}
			sizes = append(sizes, alone.Count())
		}
		if sizes[0] != sizes[1] {
			t.Fatalf("seed %d: RRSplit finds %d, McSplit %d", seed, sizes[0], sizes[1])
		}
	}
}

func TestKnownSizes(t *testing.T) {
	tests := []struct {
		name, a, b string
		want       int
	}{
		{"isolated nodes, which Algorithm 2 as printed gets wrong", "a b", "a b", 2},
		{"a path, which it gets wrong too", "a-b-c", "a-b-c", 3},
		{"loops must match", "a>a a-b", "a-b", 1},
		{"directions must match", "a>b a>c", "b>a c>a", 2},
		{"missing arcs must match", "a-b-c", "a-b-c-a", 2},
	}
	for _, tt := range tests {
		if got := solve(t, graphtest.Parse(tt.a), graphtest.Parse(tt.b), Options{}).Count(); got != tt.want {
			t.Errorf("%s: got %d, want %d", tt.name, got, tt.want)
		}
	}
}

// A clique and a star are all twins. Without the reductions this would not end.
func TestTwinsAreSearchedOnce(t *testing.T) {
	var spokes []graph.Arc
	for v := range int32(200) {
		spokes = append(spokes, graph.Arc{To: v + 1})
	}
	clique := graphtest.Kind{Density: 1}.Graph(graphtest.Rand(1), 100)
	twoStars := graph.New(201, append(spokes[:100:100], graph.Arc{From: 150, To: 151}, graph.Arc{From: 150, To: 152})).Undirected()
	star := graph.New(201, spokes).Undirected()
	if got := solve(t, clique, star, Options{}).Count(); got != 2 {
		t.Errorf("a clique and a star share %d nodes, want 2", got)
	}
	if got := solve(t, star, twoStars, Options{}).Count(); got != 199 {
		t.Errorf("the stars share %d nodes, want all but the two centres", got)
	}
}

func TestTimeoutKeepsTheBestSoFar(t *testing.T) {
	r, kind := graphtest.Rand(1), graphtest.Kind{Density: 0.5, Undirected: true}
	a, b := kind.Graph(r, 150), kind.Graph(r, 150)
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	got := Find(ctx, a, b, Options{})
	if err := graphtest.CheckSubgraph(a, b, got.Mapping, true); err != nil || got.Optimal || got.Mapping.Count() < 5 {
		t.Errorf("got %d nodes, optimal %v, %v", got.Mapping.Count(), got.Optimal, err)
	}
}

func TestHintIsRepaired(t *testing.T) {
	r := graphtest.Rand(1)
	a := graphtest.Kind{Density: 0.3}.Graph(r, 60)
	b, hint := graphtest.Shuffle(r, graphtest.Toggle(a, graph.Arc{From: 0, To: 1}, graph.Arc{From: 2, To: 0}))
	if m := repair(a, b, hint); m.Count() != 59 || m[0] != graph.None {
		t.Errorf("got %v, want only the node at both changed arcs left out", m)
	}
}

func BenchmarkRandomPair(b *testing.B) {
	r, kind := graphtest.Rand(1), graphtest.Kind{Density: 0.15, Undirected: true, Twins: true}
	q, g := kind.Graph(r, 18), kind.Graph(r, 30)
	for name, algorithm := range map[string]Algorithm{"RRSplit": RRSplit, "McSplit": McSplit} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				Find(b.Context(), q, g, Options{Algorithm: algorithm})
			}
		})
	}
}
