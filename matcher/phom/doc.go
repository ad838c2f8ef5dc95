// Package phom finds p-homomorphisms: mappings that send each node of a pattern
// to a similar node of a data graph, and each arc to a path.
//
// The algorithms are those of Fan, Li, Ma, Wang and Wu, "Graph Homomorphism
// Revisited for Graph Matching" (PVLDB 3, 2010). The problems are NP-hard, so
// the mappings are valid but need not be the best.
//
// # The method
//
// greedyMatch picks a pair, splits the other pairs into those that agree with it and those that
// conflict, and solves both halves. It returns a mapping and a set I of pairs that all conflict
// with each other. compMaxCard removes I and repeats. compMaxSim does that within each group of
// pairs whose weighted similarities lie within a factor of two. From Appendix B, independent parts
// of the pattern are solved apart, the smallest exactly, and each strongly connected component of
// the data graph is compressed to one node.
//
// # Where it departs from the paper
//
//   - A path may have any length, so on a well-linked site any mapping passes. Here: path length
//     can be bounded, and nodes can be barred from the inside of paths.
//   - The closure of the whole data graph is computed. Here: only reachability among candidates is,
//     by searching from 64 of them at once.
//   - Figure 4 ignores loops. Here: a node with a loop maps only to a node on a cycle.
//   - Proposition 1 solves components apart. Here: that fails for 1-1 mappings, so components that
//     want the same node stay together, and a compressed component keeps a candidate for each
//     rival.
//   - compMaxSim returns the mapping of one weight group. Here: every round's mapping is extended
//     with all pairs that fit, and improved by exchanges. The plain greedy mapping and the
//     ungrouped list are tried too. No step lowers the quality.
//   - The matching list is copied at each level. Here: it is partitioned in place.
//   - The symmetric form maps all paths of the pattern. Here: a bound on length, and the bars,
//     apply to the pattern's paths too, so that a graph always matches its copy.
//   - Example 3.3 (2) calls 0.7 and 0.36 qualCard. Here: they are qualSim, and the tests treat them
//     so.
//
// Two limits keep thousands of look-alike nodes from stalling a comparison. The search for a better
// mapping ends after 2²⁶ steps, and beyond 16,384 candidate components the longest lists lose their
// least similar entries. The mapping is valid in any case, but past either limit the paper's
// approximation bound is not promised.
package phom
