// Package homeo finds node-disjoint subgraph homeomorphisms: one-to-one mappings
// that send each arc of a pattern to a path of its own in a data graph. No node
// inside a path lies on another path or is the image of a node.
//
// The algorithms are ndSHD1 and ndSHD2 of Xiao, Wu, Wang and He, "Efficient
// Algorithms for Node Disjoint Subgraph Homeomorphism Determination". Both take
// exponential time at worst.
//
// Each path has l to h arcs. ndSHD1 maps all nodes and then looks for the paths. ndSHD2 routes each arc as soon as both ends
// are mapped, and so notices dead ends sooner. Both can decide or enumerate, and both return the
// paths.
//
// # Where it departs from the paper
//
//   - Graphs are undirected. Here: both kinds. A loop maps to a cycle.
//   - EdgePathMappingSearch2 always returns false, and restores no state when the node search below
//     it fails. Here: it passes success up, and every choice undoes itself.
//   - All paths are listed beforehand, and struck out as nodes are used (Lemmas 3 and 4). Here:
//     paths are walked when needed, shortest first, around the used nodes. Memory does not grow
//     with h.
//   - Lemma 5 asks for independent paths to all neighbours. Here: candidates must be in reach of
//     their mapped neighbours, and a bipartite matching checks that the paths can all start
//     differently.
//   - Every path is tried. Here: when deciding, a direct arc is final, since it is in no other
//     path's way.
package homeo
