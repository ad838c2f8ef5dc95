package graphtool

import (
	"context"
	"strconv"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/matcher/homeo"
)

type homeoAnswer struct {
	decision
	Paths []namedPath `json:"paths"`
}

type namedPath struct {
	Arc  [2]string `json:"arc"`
	Path []string  `json:"path"`
}

// table has a row for each node and then for each arc.
func (a homeoAnswer) table() (header []string, rows [][]string) {
	header, rows = a.decision.table()
	for _, p := range a.Paths {
		rows = append(rows, []string{strings.Join(p.Arc[:], " > "), strings.Join(p.Path, " > ")})
	}
	return header, rows
}

type homeoList struct {
	document
	Found bool `json:"found"`
	Count int  `json:"count"`
	// Complete is false if --limit or --timeout ended the list.
	Complete   bool             `json:"complete"`
	Embeddings []namedEmbedding `json:"embeddings"`
}

type namedEmbedding struct {
	namedMapping
	Paths []namedPath `json:"paths"`
}

func (l homeoList) table() (header []string, rows [][]string) {
	for i, e := range l.Embeddings {
		_, own := homeoAnswer{decision{namedMapping: e.namedMapping}, e.Paths}.table()
		for _, row := range own {
			rows = append(rows, append([]string{strconv.Itoa(i + 1)}, row...))
		}
	}
	return []string{"Embedding", "A", "B"}, rows
}

// Homeo finds A inside B, with a path of its own for each arc.
type Homeo struct {
	homeo.Options
	// Search is "ndSHD2" or "ndSHD1".
	Search string
	// All lists the embeddings, and no more than Limit unless that is 0.
	All   bool
	Limit int
}

// Solve implements Solver.
func (s *Homeo) Solve(ctx context.Context, p Pair) (Answer, error) {
	s.Undirected, s.Hint = p.Undirected, p.byName()
	if s.Search == "ndSHD1" {
		s.Algorithm = homeo.NDSHD1
	}
	if s.All {
		return s.enumerate(ctx, p)
	}
	r, err := homeo.Find(ctx, p.A, p.B, s.Options)
	e := p.namedEmbedding(r.Embedding)
	return homeoAnswer{decide(r.Found, r.Proven,
		"Every arc of A has a path of its own in B.", "The arcs of A cannot all have paths of their own in B.", e.namedMapping), e.Paths}, err
}

func (s *Homeo) enumerate(ctx context.Context, p Pair) (Answer, error) {
	found := []namedEmbedding{}
	complete, err := homeo.Enumerate(ctx, p.A, p.B, s.Options, func(e homeo.Embedding) bool {
		if s.Limit > 0 && len(found) == s.Limit {
			return false
		}
		found = append(found, p.namedEmbedding(e))
		return true
	})
	count := phrase.Count(len(found), "embedding") + " in B."
	summary := "A has " + count
	if !complete && ctx.Err() != nil {
		summary = "A has at least " + count + " " + notProven
	} else if !complete {
		summary = "A has more than " + count + " Raise --limit to see the others."
	}
	return homeoList{says(summary), len(found) > 0, len(found), complete, found}, err
}

func (p Pair) namedEmbedding(e homeo.Embedding) namedEmbedding {
	paths := make([]namedPath, len(e.Paths))
	for i, path := range e.Paths {
		paths[i].Arc = [2]string{p.A.Name(path.Arc.From), p.A.Name(path.Arc.To)}
		for _, u := range path.Nodes {
			paths[i].Path = append(paths[i].Path, p.B.Name(u))
		}
	}
	return namedEmbedding{p.named(e.Mapping), paths}
}
