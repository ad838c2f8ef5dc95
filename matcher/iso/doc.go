// Package iso tests graphs for isomorphism and subgraph isomorphism, and
// measures how many arcs keep two graphs from being isomorphic.
//
// All of it maps a node only to one with the same label, and takes exponential
// time at worst.
//
// # Isomorphism and subgraph isomorphism
//
// Both are backtracking tree searches, with more pruning than the textbook's test of each new pair.
//
// Isomorphism colours the nodes of both graphs alike and refines the colours until nodes of one
// colour have equally many neighbours of every colour. It then fixes one pair and refines again.
// Most graphs need no backtracking, and a refinement takes O(m log n) steps.
//
// Subgraph isomorphism, induced or not, keeps a bit set of candidates for each pattern node.
//
//   - Candidates need the label, and neighbours of high enough degree.
//   - Nodes with one, two or three common neighbours need images with as many.
//   - k nodes need k candidates between them.
//   - The next node is the one with the fewest candidates.
//   - A failed pair rules out the same pair of their twins.
//   - A thorough search takes turns with short probes in seeded random orders, so that one bad
//     early choice cannot hide a match.
//
// # Relational distance
//
// The error of a one-to-one mapping is the number of arcs of A with no counterpart in B (forward)
// plus the reverse (backward). The distance is the least error. It is normalised by the arcs of
// both graphs; the one-way form counts and divides by those of A only. The textbook definition
// needs equal numbers of nodes; here a node left without a partner loses its arcs. Labels are on
// nodes only.
//
// Local search improves a first mapping, and branch and bound then finds the optimum. The bound is
// an optimal assignment, in which a pair is worth the arcs that it keeps to mapped nodes plus half
// of those it could keep to the others. A search that is cut short reports the first bound beside
// its best mapping.
package iso
