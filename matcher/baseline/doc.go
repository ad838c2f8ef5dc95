// Package baseline holds the methods that Fan et al. compare p-homomorphism
// with: graph simulation, similarity flooding, and hub and authority similarity.
// The last two rate all pairs of nodes, and so can serve as a mat() too.
//
//   - Graph simulation (Henzinger et al.): the largest relation of similar nodes in which u can
//     answer every arc out of v with an arc to a related node. One missing link can empty the
//     relation for a whole strongly connected site.
//   - Similarity flooding (Melnik et al.): σ ← σ⁰ + σ + φ(σ⁰ + σ), where φ shares a pair's score
//     among the pairs of its successors, and of its predecessors. Pairs are then chosen one to one,
//     the highest score first.
//   - Hub and authority similarity (Blondel et al.): the limit of the even steps of S ← A S Bᵀ + Aᵀ
//     S B. Scaled so that the best pair has 1, which lets it serve as mat().
//
// Neither iteration builds the product graph: a sum over pairs of neighbours is taken in one graph
// and then in the other.
package baseline
