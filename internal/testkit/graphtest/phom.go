package graphtest

import (
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
)

// PHom is the definition of a p-homomorphism. Its fields are those of
// phom.Problem, so that one converts to the other.
type PHom struct {
	Pattern, Data *graph.Graph
	Mat           graph.Similarity
	Xi            float64
	Weights       []float64
	OneToOne      bool
	Symmetric     bool
	MaxHops       int
	Barred        []bool
}

// Reachable tells for each two nodes whether a path of one to maxHops arcs (any
// number, if 0) leads from the first to the second with no barred node inside.
func Reachable(g *graph.Graph, maxHops int, barred []bool) [][]bool {
	reach := make([][]bool, g.Len())
	for v := range reach {
		reach[v] = make([]bool, g.Len())
		front := []int32{int32(v)}
		for hops := 1; len(front) > 0 && (maxHops == 0 || hops <= maxHops); hops++ {
			var next []int32
			for _, x := range front {
				for _, u := range g.Out(x) {
					if !reach[v][u] && (barred == nil || !barred[u]) {
						next = append(next, u)
					}
					reach[v][u] = true
				}
			}
			front = next
		}
	}
	return reach
}

// Checker returns a function that checks a mapping against the definition.
func (p PHom) Checker() func(graph.Mapping) error {
	similar := func(v, u int32) bool { return p.Mat.At(v, u) > 0 && p.Mat.At(v, u) >= p.Xi }
	needs, has := Reachable(p.Pattern, 1, nil), Reachable(p.Data, p.MaxHops, p.Barred)
	if p.Symmetric {
		barred := make([]bool, p.Pattern.Len())
		for v := range barred {
			for u, bars := range p.Barred {
				barred[v] = barred[v] || bars && similar(int32(v), int32(u))
			}
		}
		needs = Reachable(p.Pattern, p.MaxHops, barred)
	}
	return func(m graph.Mapping) error {
		for v, u := range m {
			switch {
			case u == graph.None:
				continue
			case !similar(int32(v), u):
				return fault{"they are not similar enough", int32(v), u}
			case p.OneToOne && slices.Index(m, u) != v:
				return fault{"they have the same image", int32(slices.Index(m, u)), int32(v)}
			}
			for w, x := range m {
				if x != graph.None && needs[v][w] && !has[u][x] {
					return fault{"no path joins their images", int32(v), int32(w)}
				}
			}
		}
		return nil
	}
}

// Quality returns qualCard and qualSim of a mapping of at least one node.
func (p PHom) Quality(m graph.Mapping) (card, sim float64) {
	var total float64
	for v, u := range m {
		weight := 1.0
		if p.Weights != nil {
			weight = p.Weights[v]
		}
		total += weight
		sim += weight * p.Mat.At(int32(v), u)
	}
	return float64(m.Count()) / float64(len(m)), sim / total
}

// Optimum returns the highest qualCard and the highest qualSim of any mapping.
func (p PHom) Optimum() (card, sim float64) {
	EachMapping(p.Pattern.Len(), p.Data.Len(), p.Checker(), func(m graph.Mapping) {
		c, s := p.Quality(m)
		card, sim = max(card, c), max(sim, s)
	})
	return card, sim
}
