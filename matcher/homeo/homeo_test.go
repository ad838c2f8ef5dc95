package homeo

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/testkit/graphtest"
)

func define(pattern, data *graph.Graph, opts Options) graphtest.Homeo {
	h := graphtest.Homeo{Pattern: pattern, Data: data, Min: max(1, opts.MinLength), Max: opts.MaxLength, Undirected: opts.Undirected}
	if h.Max == 0 {
		h.Max = data.Len()
	}
	if h.Undirected {
		h.Pattern, h.Data = pattern.Undirected(), data.Undirected()
	}
	return h
}

// check passes e to the independent checker, and reports whether it is whole.
func check(t *testing.T, h graphtest.Homeo, e Embedding) bool {
	t.Helper()
	var arcs []graph.Arc
	var paths [][]int32
	for _, p := range e.Paths {
		arcs, paths = append(arcs, p.Arc), append(paths, p.Nodes)
	}
	if err := h.Check(e.Mapping, arcs, paths); err != nil {
		t.Fatalf("%+v: %v\npattern %s\ndata %s", e, err, graphtest.Describe(h.Pattern), graphtest.Describe(h.Data))
	}
	return e.Mapping.Count() == h.Pattern.Len() && slices.Equal(arcs, h.Arcs())
}

func find(t *testing.T, pattern, data *graph.Graph, opts Options) Result {
	t.Helper()
	r, err := Find(t.Context(), pattern, data, opts)
	if err != nil || !r.Proven || r.Found && !check(t, define(pattern, data, opts), r.Embedding) {
		t.Fatalf("got %+v, %v", r, err)
	}
	return r
}

func TestAgreesWithBruteForce(t *testing.T) {
	found := 0
	for seed := range 2000 {
		r := graphtest.Rand(seed)
		kind := graphtest.AnyKind(r)
		kind.Density = 0.2 + 0.4*r.Float64()
		pattern, data := kind.Graph(r, r.IntN(5)), kind.Graph(r, 4+r.IntN(3))
		opts := Options{MinLength: r.IntN(3), Undirected: r.IntN(3) == 0}
		for _, u := range r.Perm(data.Len())[:r.IntN(5)] {
			opts.Hint = append(opts.Hint, int32(u))
		}
		if r.IntN(4) > 0 {
			opts.MaxLength = max(1, opts.MinLength) + r.IntN(3)
		}
		h := define(pattern, data, opts)
		want := h.Count()
		found += min(want, 1)
		for _, opts.Algorithm = range []Algorithm{NDSHD1, NDSHD2} {
			calls, distinct := 0, make(map[string]bool)
			complete, err := Enumerate(t.Context(), pattern, data, opts, func(e Embedding) bool {
				calls, distinct[fmt.Sprint(e)] = calls+1, true
				return check(t, h, e)
			})
			if err != nil || !complete || calls != want || len(distinct) != want || find(t, pattern, data, opts).Found != (want > 0) {
				t.Fatalf("seed %d with %+v: %d embeddings, %d distinct, want %d (%v)", seed, opts, calls, len(distinct), want, err)
			}
		}
	}
	if found < 400 || found > 1600 {
		t.Errorf("%d of the pairs have an embedding; the test needs both answers", found)
	}
}

// The paper's running example, rebuilt from its prose: a ring around node 9.
func TestRunningExample(t *testing.T) {
	pattern := graphtest.Parse("1-2-3-4-1-3").WithLabels(strings.Split("ABCD", ""))
	data := graphtest.Parse("1-2-3-4-5-6-7-8-1 2-9-6 9-8").WithLabels(strings.Split("BACDACCBE", ""))
	for _, algorithm := range []Algorithm{NDSHD1, NDSHD2} {
		r := find(t, pattern, data, Options{Algorithm: algorithm, MinLength: 2, MaxLength: 2, Undirected: true})
		var got []string
		for _, path := range r.Paths {
			word := pattern.Name(path.Arc.From) + pattern.Name(path.Arc.To) + "-"
			for _, u := range path.Nodes {
				word += data.Name(u)
			}
			got = append(got, word)
		}
		if want := []string{"12-218", "13-296", "14-234", "23-876", "34-654"}; !slices.Equal(got, want) {
			t.Errorf("the paths are %v, want %v", got, want)
		}
		if find(t, pattern, data, Options{Algorithm: algorithm, MinLength: 3, MaxLength: 3, Undirected: true}).Found {
			t.Error("found an embedding with paths of three edges")
		}
	}
}

// The Petersen graph holds a subdivision of K3,3, but its degrees rule out K5.
func TestPetersenGraph(t *testing.T) {
	petersen := graphtest.Parse("a-b-c-d-e-a f-h-j-g-i-f a-f b-g c-h d-i e-j")
	k33, k5 := graphtest.Parse("a-x-b-y-c-z-a a-y b-z c-x"), graphtest.Parse("a-b-c-d-e-a-c-e-b-d-a")
	if opts := (Options{Undirected: true}); !find(t, k33, petersen, opts).Found || find(t, k5, petersen, opts).Found {
		t.Error("want K3,3 and not K5")
	}
}

func TestCandidatesAndHint(t *testing.T) {
	pattern, data := graphtest.Parse("a>b"), graphtest.Parse("w>x>y>z")
	if got := find(t, pattern, data, Options{Hint: graph.Mapping{1, 3}}).Mapping; !slices.Equal(got, graph.Mapping{1, 3}) {
		t.Errorf("got %v, want the hint", got)
	}
	if find(t, pattern, data, Options{Candidates: graph.Similarity{{{Node: 2}}, {{Node: 0}, {Node: 1}}}}).Found {
		t.Error("found a path against the arcs")
	}
}

func TestRouteLeavesOutWhatDoesNotFit(t *testing.T) {
	pattern, data := graphtest.Parse("a>b>c a>c c>d"), graphtest.Parse("a b>c a>via>b via>c")
	e, err := Route(t.Context(), pattern, data, graph.Mapping{0, 1, 2, graph.None}, Options{})
	check(t, define(pattern, data, Options{}), e)
	if got, want := fmt.Sprint(e.Paths), "[{{0 1} [0 3 1]} {{1 2} [1 2]}]"; err != nil || got != want {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
}

func TestStopping(t *testing.T) {
	pattern, data := graphtest.Parse("a>b"), graphtest.Parse("x>y>z")
	calls := 0
	complete, err := Enumerate(t.Context(), pattern, data, Options{}, func(Embedding) bool { calls++; return false })
	if complete || err != nil || calls != 1 {
		t.Errorf("after a refusal: complete %v, %v, %d calls", complete, err, calls)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if r, err := Find(ctx, pattern, data, Options{}); r.Found || r.Proven || err != nil {
		t.Errorf("when cancelled: %+v, %v", r, err)
	}
}

func TestBadOptions(t *testing.T) {
	g := graphtest.Parse("a")
	for want, opts := range map[string]Options{
		"negative": {MinLength: -1},
		"above":    {MinLength: 3, MaxLength: 2},
		"0 rows":   {Candidates: graph.Similarity{}},
		"node 4":   {Candidates: graph.Similarity{{{Node: 4}}}},
	} {
		if _, err := Find(t.Context(), g, g, opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error about %q", err, want)
		}
	}
}
