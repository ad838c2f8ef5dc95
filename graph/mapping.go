package graph

// None stands in a Mapping for a node that is not mapped.
const None int32 = -1

// A Mapping gives for each node of one graph its node in another, or None.
type Mapping []int32

// NewMapping returns a mapping of n nodes in which none is mapped.
func NewMapping(n int) Mapping {
	m := make(Mapping, n)
	for v := range m {
		m[v] = None
	}
	return m
}

// Count returns the number of mapped nodes.
func (m Mapping) Count() int {
	count := 0
	for _, u := range m {
		if u != None {
			count++
		}
	}
	return count
}

// Inverse turns round a one-to-one mapping into a graph of n nodes.
func (m Mapping) Inverse(n int) Mapping {
	inverse := NewMapping(n)
	for v, u := range m {
		if u != None {
			inverse[u] = int32(v)
		}
	}
	return inverse
}

// A Match is a node of the second graph and its similarity, from 0 to 1, to
// some node of the first.
type Match struct {
	Node  int32
	Score float64
}

// A Similarity is a sparse similarity matrix, the mat() of Fan et al. Row v
// lists the nodes that resemble v, each once and in any order. Pairs that it
// leaves out have similarity 0.
type Similarity [][]Match

// At returns the similarity of v and u.
func (s Similarity) At(v, u int32) float64 {
	for _, m := range s[v] {
		if m.Node == u {
			return m.Score
		}
	}
	return 0
}

// Transpose returns the matrix as seen from the second graph, which has n nodes.
func (s Similarity) Transpose(n int) Similarity {
	t := make(Similarity, n)
	for v, row := range s {
		for _, m := range row {
			t[m.Node] = append(t[m.Node], Match{int32(v), m.Score})
		}
	}
	return t
}
