package matcher

import (
	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// The small operations on mappings and matrices that all stages use.

// unmapped returns the nodes that m leaves out.
func unmapped(m graph.Mapping) []int32 {
	var nodes []int32
	for v, u := range m {
		if u == graph.None {
			nodes = append(nodes, int32(v))
		}
	}
	return nodes
}

// joined returns the pairs of all the mappings, which lead into n nodes. Of two
// that clash, the earlier stays.
func joined(n int, mappings ...graph.Mapping) graph.Mapping {
	all, taken := graph.NewMapping(len(mappings[0])), make([]bool, n)
	for _, m := range mappings {
		for v, u := range m {
			if u != graph.None && all[v] == graph.None && !taken[u] {
				all[v], taken[u] = u, true
			}
		}
	}
	return all
}

// passing returns the pairs of m that pass the test.
func passing(m graph.Mapping, test func(v, u int32) bool) graph.Mapping {
	passed := graph.NewMapping(len(m))
	parallel.For(len(m), func(v int) {
		if m[v] != graph.None && test(int32(v), m[v]) {
			passed[v] = m[v]
		}
	})
	return passed
}

// merged returns the pairs of all the matrices, each with its highest score.
func merged(mats ...graph.Similarity) graph.Similarity {
	all := make(graph.Similarity, len(mats[0]))
	for _, mat := range mats {
		for v, row := range mat {
		next:
			for _, m := range row {
				for i, known := range all[v] {
					if known.Node == m.Node {
						all[v][i].Score = max(known.Score, m.Score)
						continue next
					}
				}
				all[v] = append(all[v], m)
			}
		}
	}
	return all
}

// scored returns the pairs of a mapping as a matrix.
func scored(m graph.Mapping, score float64) graph.Similarity {
	mat := make(graph.Similarity, len(m))
	for v, u := range m {
		if u != graph.None {
			mat[v] = []graph.Match{{Node: u, Score: score}}
		}
	}
	return mat
}

// pathIndex returns the number of each page by its path.
func pathIndex(s *snapshot.Snapshot) map[string]int32 {
	index := make(map[string]int32, len(s.Pages))
	for v := range s.Pages {
		index[s.Pages[v].Path] = int32(v)
	}
	return index
}

// samePaths pairs the pages of equal paths.
func samePaths(a, b *snapshot.Snapshot) graph.Mapping {
	inB, pairs := pathIndex(b), graph.NewMapping(len(a.Pages))
	for v := range a.Pages {
		if u, found := inB[a.Pages[v].Path]; found {
			pairs[v] = u
		}
	}
	return pairs
}

// share is part over whole, and 0 if there is no whole.
func share[N int | float64](part, whole N) float64 {
	if whole == 0 {
		return 0
	}
	return float64(part) / float64(whole)
}

// ratio is the smaller of two sizes over the larger, and 1 if they are equal.
func ratio[N int | float64](x, y N) float64 {
	if x == y {
		return 1
	}
	return share(min(x, y), max(x, y))
}

// combine hashes two hashes, in order.
func combine(x, y uint64) uint64 {
	x = (x ^ x>>29) * 0x9e3779b97f4a7c15
	return (x ^ x>>32) + y
}
