package graphtest

import (
	"fmt"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
)

// Homeo is the definition of a node-disjoint subgraph homeomorphism whose paths
// have Min to Max arcs. If Undirected is set, both graphs must be.
type Homeo struct {
	Pattern, Data *graph.Graph
	Min, Max      int
	Undirected    bool
}

// Arcs lists the arcs that need a path.
func (h Homeo) Arcs() []graph.Arc {
	var arcs []graph.Arc
	for v, w := range h.Pattern.Arcs() {
		if !h.Undirected || v <= w {
			arcs = append(arcs, graph.Arc{From: v, To: w})
		}
	}
	return arcs
}

// Check checks a mapping and the paths of the given arcs.
func (h Homeo) Check(m graph.Mapping, arcs []graph.Arc, paths [][]int32) error {
	if err := CheckInjection(h.Pattern, h.Data, m); err != nil {
		return err
	}
	taken := slices.Clone(m)
	for i, path := range paths {
		length := len(path) - 1
		if length < h.Min || length > h.Max || path[0] != m[arcs[i].From] || path[length] != m[arcs[i].To] {
			return fault{"their path has the wrong length or ends", arcs[i].From, arcs[i].To}
		}
		if h.Undirected && length == 2 && path[0] == path[2] {
			return fault{"their path uses one edge twice", arcs[i].From, arcs[i].To}
		}
		for j, u := range path[1:] {
			if !h.Data.HasArc(path[j], u) || j+1 < length && slices.Contains(taken, u) {
				return fmt.Errorf("path %v is broken or not independent at %d", path, u)
			}
			taken = append(taken, u)
		}
	}
	return nil
}

// Count returns the number of homeomorphisms. An undirected cycle counts once,
// and not once for each way round.
func (h Homeo) Count() int {
	arcs, count := h.Arcs(), 0
	var route func(m graph.Mapping, paths [][]int32)
	route = func(m graph.Mapping, paths [][]int32) {
		if len(paths) == len(arcs) {
			count++
			return
		}
		arc := arcs[len(paths)]
		for _, path := range h.simplePaths([]int32{m[arc.From]}, m[arc.To]) {
			if h.Undirected && arc.From == arc.To && path[1] > path[len(path)-2] {
				continue
			}
			if longer := append(slices.Clip(paths), path); h.Check(m, arcs, longer) == nil {
				route(m, longer)
			}
		}
	}
	EachMapping(h.Pattern.Len(), h.Data.Len(),
		func(m graph.Mapping) error { return CheckInjection(h.Pattern, h.Data, m) },
		func(m graph.Mapping) {
			if m.Count() == len(m) {
				route(m, nil)
			}
		})
	return count
}

func (h Homeo) simplePaths(start []int32, to int32) (paths [][]int32) {
	for _, u := range h.Data.Out(start[len(start)-1]) {
		if longer := append(slices.Clip(start), u); u == to {
			paths = append(paths, longer)
		} else if !slices.Contains(start, u) && len(start) < h.Max {
			paths = append(paths, h.simplePaths(longer, to)...)
		}
	}
	return paths
}
