package iso

import (
	"context"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/testkit/graphtest"
)

// expect fails unless r is proven, is the wanted answer, and passes the checker.
func expect(t *testing.T, r Result, a, b *graph.Graph, induced, want bool) {
	t.Helper()
	var err error
	if r.Found {
		err = graphtest.CheckSubgraph(a, b, r.Mapping, induced)
	}
	if err != nil || !r.Proven || r.Found != want || r.Found && r.Mapping.Count() != a.Len() {
		t.Fatalf("got %+v (%v), want found = %v\na: %.500s\nb: %.500s", r, err, want, graphtest.Describe(a), graphtest.Describe(b))
	}
}

func subgraph(t *testing.T, a, b *graph.Graph, induced bool) Result {
	t.Helper()
	r, err := Subgraph(t.Context(), a, b, SubgraphOptions{Induced: induced})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestIsomorphismAgreesWithBruteForce(t *testing.T) {
	found := 0
	for seed := range 4000 {
		r := graphtest.Rand(seed)
		n := 1 + r.Int32N(6)
		a := graphtest.AnyKind(r).Graph(r, int(n))
		// Two toggles often move an arc, which keeps the counts equal.
		b, _ := graphtest.Shuffle(r, graphtest.Toggle(graphtest.Toggle(a,
			graph.Arc{From: r.Int32N(n), To: r.Int32N(n)}), graph.Arc{From: r.Int32N(n), To: r.Int32N(n)}))
		want := graphtest.LargestSubgraph(a, b, true) == int(n)
		expect(t, Isomorphism(t.Context(), a, b, graph.Mapping{0, 1, 2, 3, 4, 5}), a, b, true, want)
		if want {
			found++
		}
	}
	if found < 400 || found > 3600 {
		t.Errorf("%d of the pairs are isomorphic; the test needs both answers", found)
	}
}

func TestShuffledCopiesAreIsomorphic(t *testing.T) {
	for seed := range 300 {
		r := graphtest.Rand(seed)
		a := graphtest.AnyKind(r).Graph(r, r.IntN(60))
		b, _ := graphtest.Shuffle(r, a)
		expect(t, Isomorphism(t.Context(), a, b, nil), a, b, true, true)
	}
}

// torus joins each node of a 4 by 4 torus to those at the given offsets.
func torus(offsets ...[2]int32) *graph.Graph {
	return graph.FromLists(16, func(v int32) (row []int32) {
		for _, o := range offsets {
			row = append(row, (v/4+o[0])%4*4+(v+o[1])%4)
		}
		return row
	}).Undirected()
}

func union(a, b *graph.Graph) *graph.Graph {
	n := int32(a.Len())
	return graph.FromLists(a.Len()+b.Len(), func(v int32) (row []int32) {
		if v < n {
			return a.Out(v)
		}
		for _, u := range b.Out(v - n) {
			row = append(row, u+n)
		}
		return row
	})
}

// The rook's graph and Shrikhande's are strongly regular with equal parameters,
// so only backtracking tells them apart.
func TestGraphsThatRefinementCannotTellApart(t *testing.T) {
	rook := torus([2]int32{0, 1}, [2]int32{0, 2}, [2]int32{1, 0}, [2]int32{2, 0})
	shrikhande := torus([2]int32{0, 1}, [2]int32{1, 0}, [2]int32{1, 1})
	expect(t, Isomorphism(t.Context(), rook, shrikhande, nil), rook, shrikhande, true, false)
	for seed := range 20 {
		a := union(rook, shrikhande)
		b, _ := graphtest.Shuffle(graphtest.Rand(seed), a)
		expect(t, Isomorphism(t.Context(), a, b, nil), a, b, true, true)
	}
}

func chain(n int) *graph.Graph {
	return graph.FromLists(n, func(v int32) []int32 { return []int32{min(v+1, int32(n-1))} })
}

func TestLongChain(t *testing.T) {
	a := chain(50_000)
	b, want := graphtest.Shuffle(graphtest.Rand(1), a)
	if r := Isomorphism(t.Context(), a, b, nil); !r.Found || r.Mapping[0] != want[0] || r.Mapping[25_000] != want[25_000] {
		t.Error("the one isomorphism was not found")
	}
}

func TestSubgraphAgreesWithBruteForce(t *testing.T) {
	for seed := range 3000 {
		r := graphtest.Rand(seed)
		kind := graphtest.AnyKind(r)
		a, b := kind.Graph(r, r.IntN(6)), kind.Graph(r, 3+r.IntN(5))
		for _, induced := range []bool{false, true} {
			expect(t, subgraph(t, a, b, induced), a, b, induced, graphtest.LargestSubgraph(a, b, induced) == a.Len())
		}
	}
}

func TestPlantedSubgraphsAreFound(t *testing.T) {
	for seed := range 40 {
		r := graphtest.Rand(seed)
		b := graphtest.AnyKind(r).Graph(r, 80)
		nodes := make([]int32, 10+r.IntN(50))
		for i := range nodes {
			nodes[i] = int32(i)
		}
		a, _ := graphtest.Shuffle(r, b.Induced(nodes))
		expect(t, subgraph(t, a, b, true), a, b, true, true)
	}
}

// An odd cycle is in no bipartite graph, and to prove it takes many turns.
func TestProbesDoNotSpoilAProof(t *testing.T) {
	cube := graph.FromLists(32, func(v int32) []int32 { return []int32{v ^ 1, v ^ 2, v ^ 4, v ^ 8, v ^ 16} })
	odd, even := graphtest.Parse("a-b-c-d-e-f-g-h-i-a"), graphtest.Parse("a-b-c-d-e-f-g-h-i-j-a")
	expect(t, subgraph(t, odd, cube, false), odd, cube, false, false)
	expect(t, subgraph(t, even, cube, false), even, cube, false, true)
}

func cancelled(t *testing.T) context.Context {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	return ctx
}

func TestCancelledSearchesProveNothing(t *testing.T) {
	a := graphtest.Parse("a-b-c-d-e-a")
	if r := Isomorphism(cancelled(t), a, a, nil); r.Found || r.Proven {
		t.Errorf("Isomorphism gave %+v", r)
	}
	if r, err := Subgraph(cancelled(t), graphtest.Parse("a-b"), a, SubgraphOptions{}); err != nil || r.Found || r.Proven {
		t.Errorf("Subgraph gave %+v, %v", r, err)
	}
}

func TestSubgraphRefusesHugePairs(t *testing.T) {
	if _, err := Subgraph(t.Context(), chain(40_000), chain(40_001), SubgraphOptions{}); err == nil || !strings.Contains(err.Error(), "limit") {
		t.Errorf("got %v", err)
	}
}
