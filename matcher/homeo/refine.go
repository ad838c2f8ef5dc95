package homeo

import (
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/matcher/internal/bitset"
)

// firstMatrix is M⁰: equal labels, and by Lemma 1 degrees that are high enough.
func (s *search) firstMatrix() []bitset.Set {
	matrix := bitset.Table(s.pattern.Len(), s.data.Len())
	for v := int32(0); int(v) < s.pattern.Len() && !s.over(); v++ {
		admit := func(u int32) {
			if s.pattern.Label(v) == s.data.Label(u) &&
				len(s.pattern.Out(v)) <= len(s.data.Out(u)) && len(s.pattern.In(v)) <= len(s.data.In(u)) {
				matrix[v].Add(u)
			}
		}
		if s.opts.Candidates != nil {
			for _, m := range s.opts.Candidates[v] {
				admit(m.Node)
			}
			continue
		}
		for u := range int32(s.data.Len()) {
			admit(u)
		}
	}
	return matrix
}

// routable reports whether each of the arcs, taken alone, may still get a path.
func (s *search) routable(arcs []int) bool {
	for _, i := range arcs {
		from, to := s.image[s.arcs[i].From], s.image[s.arcs[i].To]
		reached := s.opts.MinLength == 1 && s.data.HasArc(from, to)
		if !reached {
			s.sweep(from, (*graph.Graph).Out, s.opts.MinLength, s.opts.MaxLength, func(u int32, _ int) bool {
				reached = u == to
				return !reached
			})
		}
		if !reached {
			return false
		}
	}
	return true
}

// refine works out M for the current state by condition 1 of Lemma 5: a
// candidate must be free, and in reach of the images of its mapped neighbours.
// It reports false in a dead state, where the candidates cannot go round.
func (s *search) refine() bool {
	for v, row := range s.matrix {
		for i := range row {
			row[i] = s.compatible[v][i] &^ s.used[i]
		}
	}
	reach := bitset.New(s.data.Len())
	unmapped := func(w int32) bool { return s.image[w] == graph.None }
	for v, u := range s.image {
		for _, along := range s.directions {
			neighbours := along(s.pattern, int32(v))
			if u == graph.None || !slices.ContainsFunc(neighbours, unmapped) || s.over() {
				continue
			}
			clear(reach)
			s.sweep(u, along, s.opts.MinLength, s.opts.MaxLength, func(x int32, _ int) bool {
				reach.Add(x)
				return true
			})
			for _, w := range neighbours {
				s.matrix[w].Intersect(reach)
			}
		}
	}
	return s.enoughCandidates()
}

func (s *search) enoughCandidates() bool {
	all, wanted := bitset.New(s.data.Len()), 0
	for v, row := range s.matrix {
		if s.image[v] != graph.None {
			continue
		}
		if row.Count() == 0 {
			return false
		}
		all.Unite(row)
		wanted++
	}
	return all.Count() >= wanted
}

// fansOut checks conditions 2 and 3 of Lemma 5 for the node just mapped: its
// arcs need independent paths to the images, or to candidates, of their other
// ends. Deciding that is as hard as the whole problem, so it checks that they
// can at least all start at different nodes, which is a bipartite matching.
func (s *search) fansOut(v int32) bool {
	for _, along := range s.directions {
		ends := slices.DeleteFunc(slices.Clone(along(s.pattern, v)), func(w int32) bool { return w == v })
		f := fan{search: s, along: along, ends: ends, starts: along(s.data, s.image[v])}
		f.endOf, f.leads = graph.NewMapping(len(f.starts)), make([][]bool, len(f.starts))
		for end := range int32(len(ends)) {
			if s.over() || !f.match(end, make([]bool, len(f.starts))) {
				return false
			}
		}
	}
	return true
}

// A fan matches a pattern node's neighbours with those of its image.
type fan struct {
	*search
	along        direction
	ends, starts []int32
	endOf        graph.Mapping // by start
	leads        [][]bool      // by start and end, filled in when first needed
}

// match finds a start for an end, moving other ends if it must.
func (f *fan) match(end int32, tried []bool) bool {
	for start, holder := range f.endOf {
		if holder == graph.None && f.leadsTo(start)[end] {
			f.endOf[start] = end
			return true
		}
	}
	for start, holder := range f.endOf {
		if holder != graph.None && !tried[start] && f.leadsTo(start)[end] {
			if tried[start] = true; f.match(holder, tried) {
				f.endOf[start] = end
				return true
			}
		}
	}
	return false
}

// leadsTo tells for each end whether a path to it may begin with the given start.
func (f *fan) leadsTo(start int) []bool {
	if f.leads[start] != nil {
		return f.leads[start]
	}
	leads, missing := make([]bool, len(f.ends)), make([]int, len(f.ends))
	for i := range missing {
		missing[i] = i
	}
	arrive := func(u int32, _ int) bool {
		missing = slices.DeleteFunc(missing, func(i int) bool {
			w := f.ends[i]
			leads[i] = f.image[w] == u || f.image[w] == graph.None && f.compatible[w].Has(u) && !f.used.Has(u)
			return leads[i]
		})
		return len(missing) > 0
	}
	first := f.starts[start]
	if f.opts.MinLength == 1 {
		arrive(first, 1)
	}
	if len(missing) > 0 && !f.used.Has(first) && !f.over() {
		f.sweep(first, f.along, max(1, f.opts.MinLength-1), f.opts.MaxLength-1, arrive)
	}
	f.leads[start] = leads
	return leads
}
