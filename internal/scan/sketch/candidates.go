package sketch

import (
	"cmp"
	"slices"
)

// A Pair is two positions in a list of sketches, the lower first.
type Pair struct{ A, B int }

func pairOf(a, b int) Pair { return Pair{min(a, b), max(a, b)} }

// A bar is what two sites must share, of one kind of evidence, to be candidates.
type bar struct {
	// hashes is the least number of rare hashes, and share their least part of
	// those that the smaller site could share.
	hashes int
	share  float64
}

// barOf is lowest for text, which strangers seldom share and old versions keep little of.
func barOf(k kind) bar {
	switch k {
	case text:
		return bar{2, 0.07}
	case links:
		return bar{5, 0.5}
	case paragraphs:
		return bar{2*leastDepth + 1, 0} // more than two articles, among however many
	}
	return bar{3, 0.15}
}

// followerShare is how much of a site a leader must have to stand for it.
const followerShare = 0.5

// Candidates returns, in order, the pairs of sites that may be related. Their
// number grows with the number of sites, and not with its square.
//
// Rare hashes nominate pairs. Common ones do not, since a theme has them too.
// But a site that consists mostly of the common hashes of one larger site is
// taken for one of a crowd of copies. It follows that leader: it is paired with
// it, and left out when the hashes are counted a second time. What only the
// crowd had is then rare, and nominates the leader's more distant relatives.
func Candidates(sketches []*Sketch) []Pair {
	return sorted(nominate(sketches).pairs)
}

// Against returns the pairs of the first site with those that may be related to
// it. A leader's candidates are also those of its followers.
func Against(sketches []*Sketch) []Pair {
	n := nominate(sketches)
	near := map[int]bool{n.head(0): true}
	for _, p := range n.pairs {
		if a, b := n.head(p.A), n.head(p.B); a == n.head(0) {
			near[b] = true
		} else if b == n.head(0) {
			near[a] = true
		}
	}
	var pairs []Pair
	for site := 1; site < len(sketches); site++ {
		if near[n.head(site)] || forwards(sketches[0], sketches[site]) || forwards(sketches[site], sketches[0]) {
			pairs = append(pairs, Pair{0, site})
		}
	}
	return pairs
}

func sorted(pairs []Pair) []Pair {
	slices.SortFunc(pairs, func(p, q Pair) int { return cmp.Or(cmp.Compare(p.A, q.A), cmp.Compare(p.B, q.B)) })
	return slices.Compact(pairs)
}

type nomination struct {
	sketches []*Sketch
	// ranked lists the sites from the largest, so that a whole leads its parts.
	ranked []int
	// leader is for each site the one that it follows, or itself.
	leader []int
	pairs  []Pair
}

func nominate(sketches []*Sketch) *nomination {
	n := &nomination{sketches: sketches, pairs: aliases(sketches)}
	for site := range sketches {
		n.ranked, n.leader = append(n.ranked, site), append(n.leader, site)
	}
	slices.SortStableFunc(n.ranked, func(a, b int) int { return cmp.Compare(sketches[b].Pages, sketches[a].Pages) })
	for k := range kinds {
		n.round(k, func(int) bool { return true })
		if slices.ContainsFunc(n.ranked, n.follows) {
			n.round(k, func(site int) bool { return !n.follows(site) })
		}
	}
	return n
}

func (n *nomination) follows(site int) bool { return n.leader[site] != site }

// head returns the leader that follows no other.
func (n *nomination) head(site int) int {
	for n.follows(site) {
		site = n.leader[site]
	}
	return site
}

// round nominates pairs and finds followers among the sites that take part.
func (n *nomination) round(k kind, takesPart func(site int) bool) {
	x := newIndex(len(n.ranked), func(rank int) []uint64 {
		if site := n.ranked[rank]; takesPart(site) {
			return n.sketches[site].hashes[k]
		}
		return nil
	})
	least := barOf(k)
	for rank, overlaps := range x.overlaps() {
		site, closest := n.ranked[rank], 0.0
		free := !n.follows(site) && k != paragraphs
		for _, o := range overlaps {
			other := n.ranked[o.other]
			s, t := n.sketches[site], n.sketches[other]
			size, otherSize := len(s.hashes[k]), len(t.hashes[k])
			rare := min(s.reach(t, k, size-x.common[rank]), t.reach(s, k, otherSize-x.common[o.other]))
			// The shortest texts have one shingle, and nothing else to share.
			enough := o.rare >= least.hashes || k == text && o.rare == max(size, otherSize)
			if enough && float64(o.rare) >= least.share*rare {
				n.pairs = append(n.pairs, pairOf(site, other))
			}
			if free && o.common >= least.hashes {
				if likeness := s.likeness(t, k, o.rare+o.common); likeness > closest {
					n.leader[site], closest = other, likeness
				}
			}
		}
		if closest > 0 {
			n.pairs = append(n.pairs, pairOf(site, n.leader[site]))
		}
	}
}

// reach returns how many of count hashes of s another site could have. A larger
// site takes fewer from each page.
func (s *Sketch) reach(other *Sketch, k kind, count int) float64 {
	if k == links {
		return float64(count)
	}
	return float64(count*min(s.depth, other.depth)) / float64(s.depth)
}

// likeness rates a leader for s, and is 0 if it will not do. It must hold much
// of the text of s. For shape that goes both ways, since a large site holds
// every plain one.
func (s *Sketch) likeness(leader *Sketch, k kind, shared int) float64 {
	own := s.reach(leader, k, len(s.hashes[k]))
	both := max(own, leader.reach(s, k, len(leader.hashes[k])))
	if k != text {
		own = both
	}
	if float64(shared) < followerShare*own {
		return 0
	}
	return float64(shared) / both
}
