// Package align maps the nodes of one graph onto another's, one to one, so that
// similar nodes are paired and many arcs are kept.
//
// It follows Algorithm 1 of Ning, Li and Wang: choose anchors, expand the
// mapping along arcs, and refine it with random vertex covers. The paper leaves
// the first two steps open and knows no node similarity; those parts are ours.
//
// # The method
//
// Refinement holds a random vertex cover still. The other nodes have no arcs between them, so their
// best pairing is an assignment problem, which is solved exactly. A new mapping is taken only if
// its score is higher.
//
// # Where it departs from the paper
//
//   - Anchor selection is named and not given. Here: anchors are each other's best match, with a
//     lead over any rival. On bare graphs they are the nodes with a unique colour after three
//     rounds of Weisfeiler-Leman refinement, and then, one try each, the most alike pairs of hubs.
//   - Expansion is named and not given. Here: each pair proposes the pairings of its free
//     neighbours, and the best on offer is taken: by similarity plus the Jaccard index of its arcs
//     to paired nodes. Ties wait for arcs to decide them. What nothing tells apart is paired in
//     order.
//   - Graphs are undirected, and only edges count. Here: arcs have direction, labels must be equal,
//     and a similarity of 1 is worth 16 arcs.
//   - The bipartite graph is complete, and the Hungarian method cubic. Here: only pairs that weigh
//     something are listed, and augmenting paths look at no others.
//   - Covers are drawn uniformly. Here: three of every five leave out first the nodes that lose
//     most arcs. Two nodes that have each other's place are otherwise seldom free together.
//   - Every node may move. Here: certain pairs stay. Above 64 nodes, so do pairs that keep all
//     their arcs.
package align
