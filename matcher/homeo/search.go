package homeo

import (
	"context"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/matcher/internal/bitset"
	"github.com/mirrorscope/mirrorscope/matcher/internal/structure"
)

// A search is the state space search that the two algorithms share.
//
// The paper lists all paths beforehand, in the matrix R, and strikes out those
// through a node once it is used (Lemmas 3 and 4). Here paths are walked when
// they are needed and avoid the used nodes, which takes no exponential memory.
type search struct {
	ctx           context.Context
	pattern, data *graph.Graph
	opts          Options // with the lengths filled in
	directions    []direction
	arcs          []graph.Arc // each edge once, if undirected
	compatible    []bitset.Set

	image  graph.Mapping
	routes [][]int32 // by arc, nil while it has no path
	used   bitset.Set

	yield       func(Embedding) bool
	oneIsEnough bool
	stopped     bool

	matrix []bitset.Set // M, as refine leaves it
	sweeper
}

// A direction gives a node's successors, or its predecessors.
type direction func(*graph.Graph, int32) []int32

func newSearch(ctx context.Context, pattern, data *graph.Graph, opts Options) (*search, error) {
	if err := opts.validate(pattern, data); err != nil {
		return nil, err
	}
	directions := []direction{(*graph.Graph).Out, (*graph.Graph).In}
	if opts.Undirected {
		pattern, data, directions = pattern.Undirected(), data.Undirected(), directions[:1]
	}
	opts.MinLength = max(opts.MinLength, 1)
	if opts.MaxLength == 0 || opts.MaxLength > data.Len() {
		opts.MaxLength = data.Len()
	}
	opts.Hint = structure.Sanitize(pattern, data, opts.Hint)
	s := &search{
		ctx: ctx, pattern: pattern, data: data, opts: opts, directions: directions,
		image: graph.NewMapping(pattern.Len()), used: bitset.New(data.Len()),
		matrix: bitset.Table(pattern.Len(), data.Len()), sweeper: newSweeper(data.Len()),
	}
	for v, w := range pattern.Arcs() {
		if v <= w || !opts.Undirected {
			s.arcs = append(s.arcs, graph.Arc{From: v, To: w})
		}
	}
	s.routes = make([][]int32, len(s.arcs))
	return s, nil
}

func (s *search) run(yield func(Embedding) bool) {
	// Every path needs arcs and inner nodes of its own.
	least := int64(s.opts.MinLength)
	if len(s.arcs) > 0 && (least > int64(s.opts.MaxLength) || int64(len(s.arcs))*least > int64(s.data.Size())) ||
		int64(s.pattern.Len())+int64(len(s.arcs))*(least-1) > int64(s.data.Len()) {
		return
	}
	s.opts.MaxLength = min(s.opts.MaxLength, s.data.Len()-s.pattern.Len()+1)
	s.yield, s.compatible = yield, s.firstMatrix()
	if s.oneIsEnough && s.hintWillDo() {
		yield(s.embedding())
		return
	}
	s.step()
}

// hintWillDo tries the whole hint at once, which spares a near copy the search.
func (s *search) hintWillDo() bool {
	for v, u := range s.opts.Hint {
		if u == graph.None || !s.compatible[v].Has(u) {
			return false
		}
	}
	if s.routeGreedily(s.opts.Hint); len(s.waitingArcs()) == 0 {
		return true
	}
	s.image = graph.NewMapping(s.pattern.Len())
	clear(s.used)
	clear(s.routes)
	return false
}

// routeGreedily maps the nodes as m does, and gives each arc the first path found.
func (s *search) routeGreedily(m graph.Mapping) {
	s.image = m
	for _, u := range m {
		if u != graph.None {
			s.used.Add(u)
		}
	}
	for _, i := range s.waitingArcs() {
		for path := range s.paths(m[s.arcs[i].From], m[s.arcs[i].To]) {
			s.routes[i] = slices.Clone(path)
			break
		}
		for j := 1; j < len(s.routes[i])-1; j++ {
			s.used.Add(s.routes[i][j])
		}
	}
}

func (s *search) over() bool {
	s.stopped = s.stopped || s.ctx.Err() != nil
	return s.stopped
}

// step makes the next choice, a node or a path, in every possible way. Each
// choice undoes itself, which the paper's EdgePathMappingSearch2 does not.
func (s *search) step() {
	if s.over() {
		return
	}
	waiting, nodesLeft := s.waitingArcs(), slices.Contains(s.image, graph.None)
	switch {
	case len(waiting) > 0 && (s.opts.Algorithm == NDSHD2 || !nodesLeft):
		s.routeAll(waiting)
	case nodesLeft:
		if s.routable(waiting) && s.refine() {
			s.mapNode(s.tightestNode())
		}
	default:
		s.stopped = !s.yield(s.embedding())
	}
}

// waitingArcs lists the arcs that have both ends mapped and no path yet.
func (s *search) waitingArcs() []int {
	var waiting []int
	for i, arc := range s.arcs {
		if s.routes[i] == nil && s.image[arc.From] != graph.None && s.image[arc.To] != graph.None {
			waiting = append(waiting, i)
		}
	}
	return waiting
}

// tightestNode returns the unmapped node with the fewest candidates for its degree.
func (s *search) tightestNode() int32 {
	best, fewest, degree := graph.None, 0, 0
	for v, u := range s.image {
		if u != graph.None {
			continue
		}
		count, d := s.matrix[v].Count(), 1+s.pattern.Degree(int32(v))
		if best == graph.None || count*degree < fewest*d {
			best, fewest, degree = int32(v), count, d
		}
	}
	return best
}

func (s *search) mapNode(v int32) {
	candidates := slices.Collect(s.matrix[v].All())
	if i := slices.Index(candidates, s.opts.Hint[v]); i > 0 {
		candidates[0], candidates[i] = candidates[i], candidates[0]
	}
	for _, u := range candidates {
		if s.over() {
			break
		}
		s.image[v] = u
		s.used.Add(u)
		if s.fansOut(v) {
			s.step()
		}
		s.used.Remove(u)
	}
	s.image[v] = graph.None
}

// routeAll tries every way to give paths to the waiting arcs.
func (s *search) routeAll(waiting []int) {
	if len(waiting) == 0 {
		s.step()
		return
	}
	i := waiting[0]
	for path := range s.paths(s.image[s.arcs[i].From], s.image[s.arcs[i].To]) {
		s.routes[i] = path
		direct := len(path) == 2
		if direct || s.routable(waiting[1:]) {
			s.routeAll(waiting[1:])
		}
		// A single arc is in no other path's way, so no detour can do better.
		if s.over() || direct && s.oneIsEnough {
			break
		}
	}
	s.routes[i] = nil
}

func (s *search) embedding() Embedding {
	e := Embedding{Mapping: slices.Clone(s.image)}
	for i, route := range s.routes {
		if route != nil {
			e.Paths = append(e.Paths, Path{s.arcs[i], slices.Clone(route)})
		}
	}
	return e
}
