package phom

import (
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
)

// maxDisplaced is the most pairs that one exchange may push out of a mapping.
const maxDisplaced = 4

// polish extends a mapping with every pair of byGain that fits, in that order,
// and then makes exchanges while they improve it. The paper stops
// short of this, and its compMaxSim maps the nodes of one weight group only.
// A mapping never gets worse here, so the paper's guarantee holds.
func (s *solver) polish(byGain, mapping []int32) []int32 {
	for _, id := range mapping {
		s.put(id)
	}
	for _, id := range byGain {
		if s.fits(id) {
			s.put(id)
		}
	}
	for improved := true; improved && !s.spent(); {
		improved = false
		for _, id := range byGain {
			// A node's earlier pairs are its better ones.
			if current := s.image[s.pairs[id].v]; (current == graph.None || id < current) && s.steps <= maxSteps {
				improved = s.exchange(id) || improved
			}
		}
	}
	mapping = slices.DeleteFunc(slices.Clone(byGain), func(id int32) bool { return s.image[s.pairs[id].v] != id })
	for _, id := range mapping {
		s.take(id)
	}
	return mapping
}

// exchange puts a pair into the mapping and moves the nodes in its way to their
// best free candidates. It undoes that unless the mapping is better for it.
func (s *solver) exchange(id int32) bool {
	var outSpace, inSpace [maxDisplaced + 1]int32
	out := s.blockers(id, outSpace[:0])
	if len(out) > maxDisplaced {
		return false
	}
	for _, old := range out {
		s.take(old)
	}
	s.put(id)
	in := append(inSpace[:0], id)
	for _, old := range out {
		row := s.rows[s.pairs[old].v]
		if i := slices.IndexFunc(row, s.fits); i >= 0 {
			s.put(row[i])
			in = append(in, row[i])
		}
	}
	if s.goal.better(s.value(in), s.value(out)) {
		return true
	}
	for _, added := range in {
		s.take(added)
	}
	for _, old := range out {
		s.put(old)
	}
	return false
}

// blockers fills found, up to its capacity, with the pairs of the mapping that
// conflict with the given one.
func (s *solver) blockers(id int32, found []int32) []int32 {
	p := s.pairs[id]
	full := func(other int32) bool {
		if other != graph.None && !slices.Contains(found, other) {
			found = append(found, other)
		}
		return len(found) == cap(found)
	}
	s.steps++
	if full(s.image[p.v]) || s.oneToOne && full(s.owner[p.u]) {
		return found
	}
	s.steps += s.pattern.Degree(p.v)
	for _, parent := range s.pattern.In(p.v) {
		if other := s.image[parent]; other != graph.None && !s.reach.Has(s.pairs[other].class, p.class) && full(other) {
			return found
		}
	}
	for _, child := range s.pattern.Out(p.v) {
		if other := s.image[child]; other != graph.None && !s.reach.Has(p.class, s.pairs[other].class) && full(other) {
			return found
		}
	}
	return found
}

func (s *solver) fits(id int32) bool {
	var space [1]int32
	return len(s.blockers(id, space[:0])) == 0
}

func (s *solver) put(id int32)  { s.assign(s.pairs[id], id) }
func (s *solver) take(id int32) { s.assign(s.pairs[id], graph.None) }

func (s *solver) assign(p pair, id int32) {
	s.image[p.v] = id
	if s.oneToOne {
		s.owner[p.u] = id
	}
}
