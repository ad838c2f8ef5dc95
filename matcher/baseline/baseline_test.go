package baseline

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/testkit/graphtest"
)

// unionOfSimulations tries every relation, as a set of bits.
func unionOfSimulations(a, b *graph.Graph, mat graph.Similarity, xi float64) [][]int32 {
	bit := func(v, u int32) int { return 1 << (int(v)*b.Len() + int(u)) }
	holds := func(relation int, v, u int32) bool {
		return mat.At(v, u) >= xi && !slices.ContainsFunc(a.Out(v), func(w int32) bool {
			return !slices.ContainsFunc(b.Out(u), func(x int32) bool { return relation&bit(w, x) != 0 })
		})
	}
	union := 0
	for relation := range 1 << (a.Len() * b.Len()) {
		valid := true
		for i := 0; valid && i < a.Len()*b.Len(); i++ {
			valid = relation>>i&1 == 0 || holds(relation, int32(i/b.Len()), int32(i%b.Len()))
		}
		if valid {
			union |= relation
		}
	}
	rows := make([][]int32, a.Len())
	for v := range int32(a.Len()) {
		for u := range int32(b.Len()) {
			if union&bit(v, u) != 0 {
				rows[v] = append(rows[v], u)
			}
		}
	}
	return rows
}

func TestSimulationAgreesWithBruteForce(t *testing.T) {
	for seed := range 2000 {
		r := graphtest.Rand(seed)
		kind := graphtest.AnyKind(r)
		a, b := kind.Graph(r, 1+r.IntN(3)), kind.Graph(r, 1+r.IntN(4))
		mat := graphtest.Similarity(r, a.Len(), b.Len(), 0.9)
		got, err := Simulation(t.Context(), a, b, mat, 0.2)
		if want := unionOfSimulations(a, b, mat, 0.2); err != nil || !slices.EqualFunc(got, want, slices.Equal) {
			t.Fatalf("seed %d: got %v, %v; want %v", seed, got, err, want)
		}
	}
}

// onProduct repeats a step that goes through every arc of the product graph, and
// fails unless that gives the scores s.
func onProduct(t *testing.T, s *Scores, first []float64, step func(now []float64) []float64) {
	t.Helper()
	scale := func(x []float64) []float64 {
		x = slices.Clone(x)
		if top := slices.Max(x); top > 0 {
			for i := range x {
				x[i] /= top
			}
		}
		return x
	}
	want := scale(first)
	for range s.Rounds {
		want = scale(step(want))
	}
	for i, score := range want {
		if got := s.At(int32(i/s.columns), int32(i%s.columns)); math.Abs(got-score) > 1e-3 {
			t.Fatalf("pair %d has %v, want %v", i, got, score)
		}
	}
}

func pass(a, b *graph.Graph, from []float64, divided bool) []float64 {
	to := make([]float64, len(from))
	for v, w := range a.Arcs() {
		for u, x := range b.Arcs() {
			tail, head := int(v)*b.Len()+int(u), int(w)*b.Len()+int(x)
			ahead, behind := 1, 1
			if divided {
				ahead, behind = len(a.Out(v))*len(b.Out(u)), len(a.In(w))*len(b.In(x))
			}
			to[head] += from[tail] / float64(ahead)
			to[tail] += from[head] / float64(behind)
		}
	}
	return to
}

func plus(x, y []float64) []float64 {
	sum := slices.Clone(x)
	for i := range sum {
		sum[i] += y[i]
	}
	return sum
}

func TestScoresAgreeWithTheProductGraph(t *testing.T) {
	for seed := range 200 {
		r := graphtest.Rand(seed)
		kind := graphtest.AnyKind(r)
		a, b := kind.Graph(r, 1+r.IntN(6)), kind.Graph(r, 1+r.IntN(6))
		mat := graphtest.Similarity(r, a.Len(), b.Len(), 0.5)
		first := make([]float64, a.Len()*b.Len())
		for i := range first {
			first[i] = mat.At(int32(i/b.Len()), int32(i%b.Len()))
		}
		flooded, err := Flooding(t.Context(), a, b, mat)
		hubs, hubErr := HubAuthority(t.Context(), a, b)
		if err != nil || hubErr != nil || !flooded.Converged || !hubs.Converged {
			t.Fatalf("seed %d: %v, %v, or no convergence", seed, err, hubErr)
		}
		onProduct(t, flooded, first, func(now []float64) []float64 {
			return plus(plus(first, now), pass(a, b, plus(first, now), true))
		})
		onProduct(t, hubs, slices.Repeat([]float64{1}, len(first)), func(now []float64) []float64 {
			return pass(a, b, pass(a, b, now, false), false)
		})
	}
}

// Against one arc, the scores are Kleinberg's. Here the authorities have the
// matrix [[2 1] [1 1]], whose leading eigenvector is in the golden ratio.
func TestOneArcGivesHubsAndAuthorities(t *testing.T) {
	s, err := HubAuthority(t.Context(), graphtest.Parse("hub>authority"), graphtest.Parse("p>x p>y q>x"))
	if err != nil {
		t.Fatal(err)
	}
	const p, x, y, q = 0, 1, 2, 3
	if math.Abs(s.At(1, x)/s.At(1, y)-math.Phi) > 1e-3 || math.Abs(s.At(0, p)/s.At(0, q)-math.Phi) > 1e-3 || s.At(0, x) != 0 {
		t.Errorf("got %v", s.Similarity(0))
	}
	if got := s.Similarity(0.9); len(got[0]) != 1 || got[0][0].Node != p || len(got[1]) != 1 || got[1][0].Node != x {
		t.Errorf("the best are %v, want p as hub and x as authority", got)
	}
}

func TestFloodingSpreadsOneClueAlongTheArcs(t *testing.T) {
	a := graphtest.Parse("a>b>c>d>e>a")
	b, want := graphtest.Shuffle(graphtest.Rand(1), a)
	s, err := Flooding(t.Context(), a, b, graph.Similarity{{{Node: want[0], Score: 1}}, nil, nil, nil, nil})
	if err != nil || !slices.Equal(s.Mapping(), want) {
		t.Errorf("got %v, %v; want %v", s.Mapping(), err, want)
	}
}

func TestLimitsAndCancellation(t *testing.T) {
	g, huge := graphtest.Parse("a>b"), graph.New(5000, nil)
	if _, err := HubAuthority(t.Context(), huge, huge); err == nil {
		t.Error("25 million pairs were accepted")
	}
	if _, err := Flooding(t.Context(), g, g, graph.Similarity{nil}); err == nil {
		t.Error("a matrix with a row missing was accepted")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if s, err := Flooding(ctx, g, g, nil); err != nil || s.Converged {
		t.Errorf("a cancelled flooding gave %+v, %v", s, err)
	}
	if _, err := Simulation(ctx, g, g, make(graph.Similarity, 2), 1); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled simulation gave %v", err)
	}
}
