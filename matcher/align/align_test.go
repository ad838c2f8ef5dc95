package align

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/testkit/graphtest"
)

func mustAlign(t *testing.T, p Problem) Result {
	t.Helper()
	r, err := Align(t.Context(), p)
	if err == nil {
		err = graphtest.CheckInjection(p.A, p.B, r.Mapping)
	}
	if err != nil {
		t.Fatalf("%v\n%s\n%s", err, graphtest.Describe(p.A), graphtest.Describe(p.B))
	}
	if kept := p.A.Size() - graphtest.LostArcs(p.A, p.B, r.Mapping, false); r.Kept != kept {
		t.Fatalf("claims %d arcs and keeps %d", r.Kept, kept)
	}
	return r
}

func TestNearTheOptimumOnSmallGraphs(t *testing.T) {
	sum, count, refined := 0.0, 0, 0
	for seed := range 2000 {
		r := graphtest.Rand(seed)
		kind := graphtest.AnyKind(r)
		a, b := kind.Graph(r, 2+r.IntN(4)), kind.Graph(r, 2+r.IntN(4))
		best := 0
		graphtest.EachMapping(a.Len(), b.Len(),
			func(m graph.Mapping) error { return graphtest.CheckInjection(a, b, m) },
			func(m graph.Mapping) { best = max(best, a.Size()-graphtest.LostArcs(a, b, m, false)) })
		got := mustAlign(t, Problem{A: a, B: b, Seed: uint64(seed)})
		if got.Kept < got.Expanded || got.Kept > best {
			t.Fatalf("seed %d: %d arcs after expansion, %d after refinement, %d at best", seed, got.Expanded, got.Kept, best)
		}
		if got.Kept > got.Expanded {
			refined++
		}
		if best > 0 {
			sum, count = sum+float64(got.Kept)/float64(best), count+1
		}
	}
	t.Logf("%.1f%% of the optimum on %d pairs; refinement improved %d", 100*sum/float64(count), count, refined)
	if sum/float64(count) < 0.95 || refined == 0 {
		t.Error("want at least 95%, and some refinement")
	}
}

func sparse(r *rand.Rand, n, arcs int) *graph.Graph {
	list := make([]graph.Arc, arcs)
	for i := range list {
		list[i] = graph.Arc{From: r.Int32N(int32(n)), To: r.Int32N(int32(n))}
	}
	return graph.New(n, list)
}

func TestRefinementRepairsWrongAnchorsAndNeverLoses(t *testing.T) {
	for seed := range 50 {
		r := graphtest.Rand(seed)
		a := sparse(r, 200, 1000)
		b, anchors := graphtest.Shuffle(r, a)
		for range 15 {
			v, w := r.IntN(200), r.IntN(200)
			anchors[v], anchors[w] = anchors[w], anchors[v]
		}
		got := mustAlign(t, Problem{A: a, B: b, Anchors: anchors, Seed: uint64(seed)})
		if got.Expanded != Kept(a, b, anchors) || got.Kept <= got.Expanded || got.Kept < a.Size()*95/100 {
			t.Errorf("seed %d: from %d to %d of %d arcs", seed, got.Expanded, got.Kept, a.Size())
		}
	}
}

func TestFindsAShuffledCopyByPositionAlone(t *testing.T) {
	r := graphtest.Rand(1)
	a := sparse(r, 2000, 8000)
	var noise []graph.Arc
	for range 40 {
		noise = append(noise, graph.Arc{From: r.Int32N(2000), To: r.Int32N(2000)})
	}
	b, truth := graphtest.Shuffle(r, graphtest.Toggle(a, noise...))
	if got := mustAlign(t, Problem{A: a, B: b}); got.Kept < Kept(a, b, truth)*99/100 {
		t.Errorf("keeps %d arcs, the true mapping %d", got.Kept, Kept(a, b, truth))
	}
}

func TestGrowsAlongAChainAndAroundAStar(t *testing.T) {
	const n = 5000
	var chain, star []graph.Arc
	for v := range int32(n - 1) {
		chain, star = append(chain, graph.Arc{From: v, To: v + 1}), append(star, graph.Arc{From: 0, To: v + 1})
	}
	for _, arcs := range [][]graph.Arc{chain, star} {
		g, first := graph.New(n, arcs), graph.NewMapping(n)
		first[0] = 0
		if got := mustAlign(t, Problem{A: g, B: g, Fixed: first}); got.Kept != n-1 || !slices.IsSorted(got.Mapping) {
			t.Errorf("keeps %d arcs, in order: %v", got.Kept, slices.IsSorted(got.Mapping))
		}
	}
}

func TestFixedAndForbiddenPairs(t *testing.T) {
	g := graphtest.Parse("a>b b>c c>d")
	got := mustAlign(t, Problem{
		A: g, B: g, Fixed: graph.Mapping{3, 1, graph.None, graph.None},
		Similarity: func(v, _ int32) float64 { return 2.5 - float64(v) - 0.5*float64(v/3) },
	})
	if want := (graph.Mapping{3, 1, 2, graph.None}); !slices.Equal(got.Mapping, want) {
		t.Errorf("got %v, want %v", got.Mapping, want)
	}
}

func TestMutualBestNeedsALeadOnBothSides(t *testing.T) {
	mat := graph.Similarity{
		{{Node: 0, Score: 0.9}, {Node: 1, Score: 0.5}},
		{{Node: 1, Score: 0.8}, {Node: 2, Score: 0.75}},  // no lead in its row
		{{Node: 3, Score: 0.8}}, {{Node: 3, Score: 0.8}}, // none in their column
		{{Node: 4, Score: 0.4}}, // too low
	}
	if got := MutualBest(mat, 5, 0.5, 0.1); got[0] != 0 || got.Count() != 1 {
		t.Errorf("got %v", got)
	}
}

func bestGain(bids [][]bid, taken uint) int64 {
	if len(bids) == 0 {
		return 0
	}
	best := bestGain(bids[1:], taken)
	for _, b := range bids[0] {
		if taken&(1<<b.column) == 0 {
			best = max(best, b.gain+bestGain(bids[1:], taken|1<<b.column))
		}
	}
	return best
}

func TestAssignAgreesWithBruteForce(t *testing.T) {
	for seed := range 3000 {
		r := graphtest.Rand(seed)
		bids, columns := make([][]bid, 1+r.IntN(6)), 1+r.IntN(6)
		for row := range bids {
			for _, column := range r.Perm(columns)[:r.IntN(columns+1)] {
				bids[row] = append(bids[row], bid{int32(column), r.Int64N(8)})
			}
		}
		got := assign(bids, columns)
		var gain int64
		for row, column := range got {
			if column != graph.None {
				gain += bids[row][slices.IndexFunc(bids[row], func(b bid) bool { return b.column == column })].gain
			}
		}
		if want := bestGain(bids, 0); gain != want || got.Inverse(columns).Count() != got.Count() {
			t.Fatalf("seed %d: %v gains %d, want %d", seed, got, gain, want)
		}
	}
}

func TestCancelledAlignmentSaysSo(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	g := sparse(graphtest.Rand(1), 100, 300)
	if r, err := Align(ctx, Problem{A: g, B: g}); !errors.Is(err, context.Canceled) || len(r.Mapping) != 100 {
		t.Errorf("got %d nodes and %v", len(r.Mapping), err)
	}
}
