package phom

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/testkit/graphtest"
)

type algorithm func(context.Context, Problem) (Result, error)

// run returns a result that the independent checker has accepted.
func run(t *testing.T, find algorithm, p Problem) Result {
	t.Helper()
	r, err := find(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	definition := graphtest.PHom(p)
	if err := definition.Checker()(r.Mapping); err != nil {
		t.Fatalf("%v in %v\npattern %s\ndata %s", err, r.Mapping, graphtest.Describe(p.Pattern), graphtest.Describe(p.Data))
	}
	if card, sim := definition.Quality(r.Mapping); !near(card, r.QualCard) || !near(sim, r.QualSim) {
		t.Fatalf("quality is %v and %v, want %v and %v", r.QualCard, r.QualSim, card, sim)
	}
	return r
}

func near(a, b float64) bool { return math.Abs(a-b) < 1e-9 }

func randomProblem(seed, n, size int) Problem {
	r := graphtest.Rand(seed)
	kind := graphtest.AnyKind(r)
	p := Problem{Pattern: kind.Graph(r, n), Mat: graphtest.Similarity(r, n, size, 0.6), Xi: 0.3}
	kind.Density = (0.5 + 2*r.Float64()) / float64(size)
	p.Data, p.OneToOne, p.Symmetric, p.MaxHops = kind.Graph(r, size), r.IntN(2) == 0, r.IntN(4) == 0, r.IntN(4)
	if r.IntN(2) == 0 {
		for range n {
			p.Weights = append(p.Weights, float64(1+r.IntN(20)))
		}
	}
	if r.IntN(2) == 0 {
		for range size {
			p.Barred = append(p.Barred, r.IntN(4) == 0)
		}
	}
	return p
}

func TestCloseToBruteForce(t *testing.T) {
	const seeds = 1500
	var cardShare, simShare float64
	for seed := range seeds {
		p := randomProblem(seed, 2+seed%5, 4+seed%4)
		card, sim := graphtest.PHom(p).Optimum()
		gotCard, gotSim := run(t, MaxCard, p).QualCard, run(t, MaxSim, p).QualSim
		if gotCard > card+1e-9 || gotSim > sim+1e-9 || gotCard < card/2 || gotSim < sim/2 {
			t.Fatalf("seed %d: got %v and %v for optima of %v and %v", seed, gotCard, gotSim, card, sim)
		}
		cardShare += (gotCard + 1e-9) / (card + 1e-9) / seeds
		simShare += (gotSim + 1e-9) / (sim + 1e-9) / seeds
	}
	if cardShare < 0.99 || simShare < 0.99 {
		t.Errorf("mean shares of the optimum are %.4f and %.4f, want 0.99", cardShare, simShare)
	}
}

func TestLargerMappingsAreValidAndRepeatable(t *testing.T) {
	for seed := range 12 {
		p := randomProblem(seed, 12, 70)
		for _, find := range []algorithm{MaxCard, MaxSim} {
			if first, again := run(t, find, p), run(t, find, p); !slices.Equal(first.Mapping, again.Mapping) {
				t.Fatalf("seed %d gave %v and then %v", seed, first.Mapping, again.Mapping)
			}
		}
	}
}

// The two sets of greedyMatch are a clique and an independent set of the product
// graph, on which the approximation bound rests.
func TestGreedyMatchReturnsAMappingAndAConflictSet(t *testing.T) {
	for seed := range 300 {
		p := randomProblem(seed, 6, 9)
		s, all := solverFor(t, p)
		check := graphtest.PHom(p).Checker()
		valid := func(ids ...int32) bool {
			m := graph.NewMapping(p.Pattern.Len())
			for _, id := range ids {
				m[s.pairs[id].v] = s.pairs[id].u
			}
			return m.Count() == len(ids) && check(m) == nil
		}
		mapped, conflicts := s.greedyMatch(s.matchingList(all))
		if !valid(mapped.list(s.nextMapped)...) || len(all) > 0 && conflicts.size == 0 {
			t.Fatalf("seed %d: σ is no mapping, or I is empty", seed)
		}
		set := conflicts.list(s.nextConflict)
		for i, id := range set {
			if slices.ContainsFunc(set[:i], func(other int32) bool { return valid(id, other) }) {
				t.Fatalf("seed %d: I holds pairs that agree", seed)
			}
		}
	}
}

func solverFor(t *testing.T, p Problem) (s *solver, all []int32) {
	t.Helper()
	product, err := newProduct(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	return newSolver(t.Context(), product, cardinality), slices.Concat(product.rows...)
}

func TestRules(t *testing.T) {
	tests := []struct {
		name, pattern, data string
		mat                 []entry
		adjust              func(*Problem)
		want                string
	}{
		{"a loop needs a cycle", "a>a", "x y>z>y", []entry{{"a", "x", 1}, {"a", "y", 0.5}}, nil, "a:y"},
		{"the earlier entry wins a tie", "a", "x y", []entry{{"a", "y", 1}, {"a", "x", 1}}, nil, "a:y"},
		{"components share targets", "a b", "x y", []entry{{"a", "x", 1}, {"a", "y", 0.5}, {"b", "x", 0.9}}, nil, "a:x b:x"},
		{"components compete in 1-1 mappings", "a b", "x y", []entry{{"a", "x", 1}, {"a", "y", 0.5}, {"b", "x", 0.9}},
			func(p *Problem) { p.OneToOne = true }, "a:y b:x"},
		{"a compressed component has room for each node", "a-b", "x-y", []entry{{"a", "x", 1}, {"a", "y", 0.5}, {"b", "x", 0.9}},
			func(p *Problem) { p.OneToOne = true }, "a:y b:x"},
		{"a path may be too long", "a>b", "x>m>n>y", []entry{{"a", "x", 1}, {"b", "y", 0.9}},
			func(p *Problem) { p.MaxHops = 2 }, "a:x"},
		{"a barred node is inside no path", "a>b", "x>m>y", []entry{{"a", "x", 1}, {"b", "y", 0.9}},
			func(p *Problem) { p.Barred = []bool{false, true, false} }, "a:x"},
		{"a barred node starts and ends paths", "a>b", "x>m>y", []entry{{"a", "x", 1}, {"b", "y", 0.9}},
			func(p *Problem) { p.Barred = []bool{true, false, true} }, "a:x b:y"},
		{"an unmapped node hides a path", "a>b>c", "x y", []entry{{"a", "x", 1}, {"c", "y", 0.9}}, nil, "a:x c:y"},
		{"the symmetric form sees that path", "a>b>c", "x y", []entry{{"a", "x", 1}, {"c", "y", 0.9}},
			func(p *Problem) { p.Symmetric = true }, "a:x"},
		{"a copy is symmetric to itself despite bars", "a>b>c", "x>y>z", []entry{{"a", "x", 1}, {"b", "y", 1}, {"c", "z", 1}},
			func(p *Problem) { p.Symmetric, p.Barred = true, []bool{false, true, false} }, "a:x b:y c:z"},
	}
	for _, tt := range tests {
		t.Run(tt.name, func(t *testing.T) {
			p := named(tt.pattern, tt.data, 0.5, tt.mat)
			if tt.adjust != nil {
				tt.adjust(&p)
			}
			for _, find := range []algorithm{MaxCard, MaxSim} {
				if got := spell(p, run(t, find, p).Mapping); got != tt.want {
					t.Errorf("got %q, want %q", got, tt.want)
				}
			}
		})
	}
}

func identity(g *graph.Graph) Problem {
	p := Problem{Pattern: g, Data: g, Xi: 1, Mat: make(graph.Similarity, g.Len())}
	for v := range p.Mat {
		p.Mat[v] = []graph.Match{{Node: int32(v), Score: 1}}
	}
	return p
}

func TestMaxSimKeepsAllWeightGroups(t *testing.T) {
	p := identity(graphtest.Parse("a>b>c>d>e>f>g>h>i>j"))
	p.Weights = []float64{512, 256, 128, 64, 32, 16, 8, 4, 2, 0}
	s, all := solverFor(t, p)
	if got := s.weightGroups(all); !slices.EqualFunc(got, [][]int32{{0}, {1}, {2}, {3}}, slices.Equal) {
		t.Errorf("the groups are %v, want one for each gain down to a tenth of the largest", got)
	}
	if r := run(t, MaxSim, p); r.QualCard != 1 || r.QualSim != 1 {
		t.Errorf("got %+v, want every node mapped", r)
	}
}

func TestManyLookAlikes(t *testing.T) {
	const n, size = 6, 3 * maxClasses / 2
	row := make([]graph.Match, size)
	for u := range row {
		row[u] = graph.Match{Node: int32(u), Score: 1}
	}
	p := Problem{
		Pattern: graphtest.Kind{Density: 1}.Graph(graphtest.Rand(1), n), Data: graph.New(size, nil),
		Mat: slices.Repeat(graph.Similarity{row}, n), Xi: 1, MaxHops: 2, OneToOne: true,
	}
	if r, err := MaxCard(t.Context(), p); err != nil || r.Mapping.Count() != 1 {
		t.Errorf("got %v, %v; want one node of the clique mapped", r.Mapping, err)
	}
}

func TestEmptyPattern(t *testing.T) {
	if r, err := MaxSim(t.Context(), identity(graph.New(0, nil))); err != nil || r.QualCard != 0 || r.QualSim != 0 {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if r, err := MaxCard(ctx, randomProblem(1, 20, 50)); !errors.Is(err, context.Canceled) || len(r.Mapping) != 20 {
		t.Errorf("got %v, %v", r.Mapping, err)
	}
}

func TestBadProblems(t *testing.T) {
	for want, spoil := range map[string]func(*Problem){
		"both graphs": func(p *Problem) { p.Data = nil },
		"1 rows":      func(p *Problem) { p.Mat = p.Mat[:1] },
		"node 7":      func(p *Problem) { p.Mat[0][0].Node = 7 },
		"Xi":          func(p *Problem) { p.Xi = math.NaN() },
		"MaxHops":     func(p *Problem) { p.MaxHops = -1 },
		"1 weights":   func(p *Problem) { p.Weights = []float64{1} },
		"weight -1":   func(p *Problem) { p.Weights = []float64{1, -1} },
		"Barred":      func(p *Problem) { p.Barred = []bool{true} },
	} {
		p := identity(graphtest.Parse("a>b"))
		spoil(&p)
		if _, err := MaxCard(t.Context(), p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error about %q", err, want)
		}
	}
}

// BenchmarkSkeletonInSite maps 50 hubs, each with 20 candidates, into a site of
// 100,000 pages and two million links.
func BenchmarkSkeletonInSite(b *testing.B) {
	const hubs, pages = 50, 100_000
	r := graphtest.Rand(1)
	arcs := make([]graph.Arc, 20*pages)
	for i := range arcs {
		arcs[i] = graph.Arc{From: r.Int32N(pages), To: r.Int32N(1 + r.Int32N(pages))}
	}
	p := Problem{Pattern: graphtest.Kind{Density: 0.3}.Graph(r, hubs), Data: graph.New(pages, arcs), OneToOne: true}
	p.Mat = graphtest.Similarity(r, hubs, pages, 20.0/pages)
	for name, hops := range map[string]int{"two hops": 2, "any length": 0} {
		b.Run(name, func(b *testing.B) {
			for p.MaxHops = hops; b.Loop(); {
				if _, err := MaxSim(b.Context(), p); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
