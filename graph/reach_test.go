package graph_test

import (
	"testing"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/testkit/graphtest"
)

func TestReachAgreesWithPlainSearch(t *testing.T) {
	for seed := range 150 {
		r := graphtest.Rand(seed)
		n := 1 + r.IntN(150)
		g := graphtest.Kind{Density: 1.5 / float64(n), Loops: true}.Graph(r, n)
		paths := graph.Paths{MaxHops: r.IntN(4)}
		for range n * r.IntN(2) {
			paths.Barred = append(paths.Barred, r.IntN(6) == 0)
		}
		var nodes []int32
		for _, v := range r.Perm(n)[:r.IntN(n+1)] {
			nodes = append(nodes, int32(v))
		}
		reach, err := g.Reach(t.Context(), nodes, paths)
		if err != nil {
			t.Fatal(err)
		}
		want, stand := graphtest.Reachable(g, paths.MaxHops, paths.Barred), g.Representatives(paths)
		for i, v := range nodes {
			for j, u := range nodes {
				if reach.Has(int32(i), int32(j)) != want[v][u] || want[stand[v]][stand[u]] != want[v][u] {
					t.Fatalf("seed %d: from %d to %d should be %v, for their representatives too", seed, v, u, want[v][u])
				}
			}
		}
	}
}

func TestComponentsAreMutualReach(t *testing.T) {
	for seed := range 300 {
		g := graphtest.Kind{Density: 0.07, Loops: true}.Graph(graphtest.Rand(seed), 20)
		component, count := g.Components()
		reach, seen := graphtest.Reachable(g, 0, nil), make(map[int32]bool)
		for v, c := range component {
			seen[c] = true
			for u, d := range component {
				if (c == d) != (v == u || reach[v][u] && reach[u][v]) || reach[v][u] && d > c {
					t.Fatalf("seed %d: nodes %d and %d are in components %d and %d", seed, v, u, c, d)
				}
			}
		}
		if len(seen) != count {
			t.Fatalf("seed %d: %d components, but the count is %d", seed, len(seen), count)
		}
	}
}
