// Package mcs finds a maximum common induced subgraph of two graphs: the
// largest one-to-one mapping that keeps labels, loops, arcs and missing arcs.
//
// It offers McSplit (McCreesh, Prosser and Trimble, IJCAI 2017) and RRSplit (Yu,
// Wang, Long, Lakshmanan and Cheng, 2025), which prunes McSplit's search tree
// further. Both take exponential time at worst.
//
// # The method
//
// McSplit keeps the unmapped nodes in classes X × Y, within which any pair is still possible.
// Mapping a pair splits each class by adjacency, and the sum of min(|X|, |Y|) bounds the branch.
// RRSplit adds a tighter bound and three reductions: twins take their partners in one order only,
// leaving a node out leaves out its twins, and a pair that splits no class is taken without trying
// others.
//
// # Where it departs from the paper
//
//   - Graphs are undirected and unlabelled. Here: there is a first class for each label, a loop
//     being part of the label. Classes split three ways: arc out, arc in, both.
//   - Line 10 of Algorithm 2 adds pairs that were never searched to the exclusion set D. Two
//     isolated nodes against themselves then give 1. Here: d is passed on unchanged.
//   - Definition 5 misses adjacent twins. Here: twins need equal arcs to all third nodes.
//   - Only the twins of the smaller graph are used. Here: those of the larger graph are skipped
//     too.
//   - D is a set of pairs. Here: partners are tried in ascending order, so D is one number for each
//     twin.
//   - A split passes over every node. Here: it touches only the two nodes' neighbours, and updates
//     the bound as it goes. Dense graphs are complemented first.
//   - One thread. Here: a busy worker gives the rest of its topmost level to an idle one. The
//     leftmost of equal results wins.
//   - The search starts from nothing. Here: a hint, cut down to a valid mapping, is the result to
//     beat.
package mcs
