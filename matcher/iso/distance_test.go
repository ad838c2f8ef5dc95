package iso

import (
	"testing"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/testkit/graphtest"
)

// recount fails unless the figures of d are those of its mapping.
func recount(t *testing.T, d Distance, a, b *graph.Graph, undirected bool) {
	t.Helper()
	if err := graphtest.CheckInjection(a, b, d.Mapping); err != nil {
		t.Fatal(err)
	}
	forward, backward := graphtest.LostArcs(a, b, d.Mapping, undirected), graphtest.LostArcs(b, a, d.Mapping.Inverse(b.Len()), undirected)
	if d.Forward != forward || d.Backward != backward || d.AtLeast > d.Errors || d.Optimal != (d.AtLeast == d.Errors) {
		t.Fatalf("got %+v, but the mapping has %d and %d errors", d, forward, backward)
	}
}

func TestDistanceAgreesWithBruteForce(t *testing.T) {
	for seed := range 3000 {
		r := graphtest.Rand(seed)
		kind, most := graphtest.AnyKind(r), 6
		if seed%20 == 0 {
			most = 8
		}
		a, b := kind.Graph(r, r.IntN(most)), kind.Graph(r, 1+r.IntN(most-1))
		opts := DistanceOptions{OneWay: r.IntN(2) == 0, Undirected: r.IntN(2) == 0, Hint: graph.Mapping{r.Int32N(9), r.Int32N(9)}}
		d := RelationalDistance(t.Context(), a, b, opts)
		recount(t, d, a, b, opts.Undirected)
		if want := graphtest.LeastErrors(a, b, opts.OneWay, opts.Undirected); d.Errors != want || !d.Optimal {
			t.Fatalf("seed %d: got %+v, want %d errors", seed, d, want)
		}
	}
}

// Local search settles most tiny pairs, so the tree search gets larger ones: its
// answer must not depend on the order of the graphs or of their nodes.
func TestDistanceIsTheSameFromEverySide(t *testing.T) {
	for seed := range 300 {
		r := graphtest.Rand(seed)
		kind := graphtest.AnyKind(r)
		a, b := kind.Graph(r, 9), kind.Graph(r, 9)
		shuffled, _ := graphtest.Shuffle(r, a)
		opts := DistanceOptions{Undirected: kind.Undirected}
		if there, back := RelationalDistance(t.Context(), a, b, opts), RelationalDistance(t.Context(), b, shuffled, opts); there.Errors != back.Errors {
			t.Fatalf("seed %d: %+v one way, %+v the other", seed, there, back)
		}
	}
}

func TestDistanceVariants(t *testing.T) {
	a, b := graphtest.Parse("a>b>c>a"), graphtest.Parse("x>y>z x>z z>w")
	tests := []struct {
		opts       DistanceOptions
		errors     int
		normalised float64
	}{
		{DistanceOptions{}, 3, 3.0 / 7},
		{DistanceOptions{OneWay: true}, 1, 1.0 / 3},
		{DistanceOptions{Undirected: true}, 1, 1.0 / 7},
		{DistanceOptions{Undirected: true, OneWay: true}, 0, 0},
	}
	for _, tt := range tests {
		if d := RelationalDistance(t.Context(), a, b, tt.opts); d.Errors != tt.errors || d.Normalized != tt.normalised {
			t.Errorf("%+v: got %+v, want %d and %v", tt.opts, d, tt.errors, tt.normalised)
		}
	}
}

func TestFewChangesInFiftyNodesAreProven(t *testing.T) {
	r := graphtest.Rand(1)
	a := graphtest.Kind{Density: 0.2}.Graph(r, 50)
	b, hint := graphtest.Shuffle(r, graphtest.Toggle(a, graph.Arc{From: 1, To: 2}, graph.Arc{From: 3, To: 4}, graph.Arc{From: 5, To: 6}))
	for _, opts := range []DistanceOptions{{}, {Hint: hint}} {
		if d := RelationalDistance(t.Context(), a, b, opts); d.Errors != 3 || !d.Optimal {
			t.Errorf("got %+v, want 3 errors", d)
		}
	}
}

func TestCancelledDistanceIsAnUpperBound(t *testing.T) {
	r, kind := graphtest.Rand(1), graphtest.Kind{Density: 0.3}
	a, b := kind.Graph(r, 30), kind.Graph(r, 30)
	d := RelationalDistance(cancelled(t), a, b, DistanceOptions{})
	if recount(t, d, a, b, false); d.Optimal {
		t.Errorf("got %+v", d)
	}
}
