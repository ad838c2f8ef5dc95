// Package skeleton picks the pages of high degree that stand for a site, and
// weighs them.
package skeleton

import (
	"cmp"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
)

// A Rule says which nodes a skeleton keeps.
type Rule struct {
	// Alpha keeps the nodes with deg(v) ≥ avgDeg + Alpha × maxDeg, the rule of
	// Fan et al. (2010), section 6.
	Alpha float64
	// Floor tops the skeleton up to that many nodes. On a real site one index
	// page has such a degree that the rule often keeps nothing else.
	Floor int
	// TopK, if positive, keeps that many nodes whatever Alpha and Floor are.
	TopK int
}

// Select returns the nodes of g's skeleton, by falling degree and then by number.
func Select(g *graph.Graph, rule Rule) []int32 {
	if g.Len() == 0 {
		return nil
	}
	nodes := make([]int32, g.Len())
	for v := range nodes {
		nodes[v] = int32(v)
	}
	slices.SortFunc(nodes, func(v, u int32) int {
		return cmp.Or(cmp.Compare(g.Degree(u), g.Degree(v)), cmp.Compare(v, u))
	})
	keep := rule.TopK
	if keep <= 0 {
		least := 2*float64(g.Size())/float64(g.Len()) + rule.Alpha*float64(g.Degree(nodes[0]))
		keep = 0
		for keep < len(nodes) && float64(g.Degree(nodes[keep])) >= least {
			keep++
		}
		keep = max(keep, rule.Floor)
	}
	return slices.Clone(nodes[:min(keep, len(nodes))])
}

// Navigation marks the pages that say nothing about a site's structure: those
// that most pages link to (targets), and those that link to most pages
// (indexes). Through them, every page is two clicks from every other.
func Navigation(g *graph.Graph) (targets, indexes []bool) {
	most := max(g.Len()/2, 2)
	targets, indexes = make([]bool, g.Len()), make([]bool, g.Len())
	for v := range int32(g.Len()) {
		targets[v], indexes[v] = len(g.In(v)) > most, len(g.Out(v)) > most
	}
	return targets, indexes
}
