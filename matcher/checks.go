package matcher

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/matcher/baseline"
	"github.com/mirrorscope/mirrorscope/matcher/homeo"
	"github.com/mirrorscope/mirrorscope/matcher/iso"
	"github.com/mirrorscope/mirrorscope/matcher/mcs"
)

// longestClickPath is the most clicks that may stand for one hub link.
const longestClickPath = 3

// hubCheck holds the two skeletons that the checks look at.
type hubCheck struct {
	a, b   *graph.Graph
	mat    graph.Similarity // of the pages' text
	paired graph.Mapping    // as in the report
}

// check runs the further matchers on the two skeletons.
func check(ctx context.Context, m *measures, pairs graph.Mapping, opts Options) ([]Finding, error) {
	if len(opts.Checks) == 0 {
		return []Finding{}, nil
	}
	mat, err := hubMatrix(ctx, m.profiles, m.template.Words)
	if err != nil {
		return nil, err
	}
	paired := graph.NewMapping(len(m.a.skeleton))
	for i, v := range m.a.skeleton {
		paired[i] = int32(slices.Index(m.b.skeleton, pairs[v]))
		if j := paired[i]; j != graph.None && mat.At(int32(i), j) == 0 && m.text(v, pairs[v]) == 1 {
			mat[i] = append(mat[i], graph.Match{Node: j, Score: 1}) // equal, with too little text for shingles
		}
	}
	return runChecks(ctx, opts.Checks, opts.CheckBudget, m.a.graph.Induced(m.a.skeleton), m.b.graph.Induced(m.b.skeleton), mat, paired)
}

// runChecks gives each check the budget, or a default if that is 0. A check that
// runs out of it reports what it has, as not proven. Only the end of ctx, or a
// check that does not exist, is an error.
func runChecks(ctx context.Context, checks []Check, budget time.Duration,
	a, b *graph.Graph, mat graph.Similarity, paired graph.Mapping,
) ([]Finding, error) {
	if budget == 0 {
		budget = DefaultCheckBudget
	}
	c := hubCheck{a, b, mat, paired}
	findings := make([]Finding, 0, len(checks))
	for _, check := range checks {
		if !slices.Contains(Checks(), check) {
			return nil, unknown("check", check, Checks())
		}
		limited, cancel := context.WithTimeout(ctx, budget)
		finding, err := c.run(limited, check)
		late := limited.Err() != nil
		cancel()
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case err != nil && late:
			finding = Finding{Summary: "Time ran out before there was an answer."}
		case err != nil:
			finding = Finding{Summary: fmt.Sprintf("The check was not run: %v.", err)}
		}
		finding.Check = check
		findings = append(findings, finding)
	}
	return findings, nil
}

func (c hubCheck) run(ctx context.Context, check Check) (Finding, error) {
	if c.a.Len() == 0 || c.b.Len() == 0 {
		return Finding{Summary: "One of the sites has no hub pages to compare.", Proven: true}, nil
	}
	switch check {
	case CheckMCS:
		return c.commonSubgraph(ctx), nil
	case CheckHomeo:
		return c.clickPaths(ctx)
	case CheckIso:
		return c.exactCopy(ctx), nil
	case CheckDistance:
		return c.differingLinks(ctx), nil
	case CheckSimulation:
		return c.simulated(ctx)
	default:
		return c.flooded(ctx)
	}
}

func (c hubCheck) commonSubgraph(ctx context.Context) Finding {
	r := mcs.Find(ctx, c.a, c.b, mcs.Options{Hint: c.paired})
	alike, hubs := r.Mapping.Count(), max(c.a.Len(), c.b.Len())
	summary := fmt.Sprintf("%d of %s linked exactly alike", alike, hubCount(hubs, "hub page is", "hub pages are"))
	if !r.Optimal {
		summary = "At least " + summary + "; time ran out before more were ruled out"
	}
	return Finding{Summary: summary + ".", Score: hubShare(alike, hubs), Proven: r.Optimal}
}

func (c hubCheck) exactCopy(ctx context.Context) Finding {
	const no = "The skeletons are not exact copies of each other: "
	r := iso.Isomorphism(ctx, c.a, c.b, c.paired)
	f := Finding{Proven: r.Proven}
	switch {
	case r.Found:
		f.Summary, f.Score = "The skeletons are exact copies of each other, with "+hubSize(c.a)+".", 1
	case !r.Proven:
		f.Summary = "Time ran out before it was known whether the skeletons are exact copies of each other."
	case hubSize(c.a) == hubSize(c.b):
		f.Summary = no + "both have " + hubSize(c.a) + ", but in different patterns."
	default:
		f.Summary = no + "A has " + hubSize(c.a) + ", B has " + hubSize(c.b) + "."
	}
	return f
}

func (c hubCheck) differingLinks(ctx context.Context) Finding {
	d := iso.RelationalDistance(ctx, c.a, c.b, iso.DistanceOptions{Hint: c.paired})
	summary := fmt.Sprintf("%d of the %s in the two skeletons %s, %d only in A and %d only in B",
		d.Errors, hubCount(c.a.Size()+c.b.Size(), "link", "links"), hubWord(d.Errors, "differs", "differ"), d.Forward, d.Backward)
	switch {
	case d.Errors == 0:
		summary = "No link differs between the two skeletons"
	case !d.Optimal:
		summary += fmt.Sprintf("; a pairing of pages with as few as %d was not ruled out", d.AtLeast)
	}
	return Finding{Summary: summary + ".", Score: 1 - d.Normalized, Proven: d.Optimal}
}

// clickPaths leaves out the hubs of A that have no partner in the report: one
// of them would make the answer no, and hide what became of all other links.
func (c hubCheck) clickPaths(ctx context.Context) (Finding, error) {
	var kept []int32
	opts := homeo.Options{MaxLength: longestClickPath}
	for v, row := range c.lookAlikes() {
		if u := c.paired[v]; u != graph.None {
			kept, opts.Candidates, opts.Hint = append(kept, int32(v)), append(opts.Candidates, row), append(opts.Hint, u)
		}
	}
	switch {
	case len(kept) == 0:
		return Finding{Summary: "No hub link can survive, since no hub page of A is paired with one of B.", Proven: true}, nil
	case c.a.Size() == 0:
		return Finding{Summary: "The hub pages of A have no links between them to lose.", Score: 1, Proven: true}, nil
	}
	pattern := c.a.Induced(kept)
	routed, err := homeo.Route(ctx, pattern, c.b, opts.Hint, opts)
	if err != nil {
		return Finding{}, err
	}
	r, err := homeo.Find(ctx, pattern, c.b, opts)
	survive := max(len(routed.Paths), len(r.Paths))
	summary := fmt.Sprintf("%d of %s in B as separate paths of up to %d clicks through hub pages",
		survive, hubCount(c.a.Size(), "hub link survives", "hub links survive"), longestClickPath)
	switch {
	case !r.Proven:
		summary = "At least " + summary + "; time ran out before it was known whether more do"
	case !r.Found:
		summary = "At least " + summary + ", and not all can"
	case survive < c.a.Size():
		summary += "; the others touch a page that is paired with no hub of B"
	}
	return Finding{Summary: summary + ".", Score: hubShare(survive, c.a.Size()), Proven: r.Proven}, err
}

func (c hubCheck) simulated(ctx context.Context) (Finding, error) {
	relation, err := baseline.Simulation(ctx, c.a, c.b, c.lookAlikes(), 0)
	count := len(slices.DeleteFunc(relation, func(row []int32) bool { return len(row) == 0 }))
	return Finding{
		Summary: fmt.Sprintf("From %d of %s, every sequence of clicks among hubs can be followed through similar pages of B.",
			count, hubCount(c.a.Len(), "hub page", "hub pages")),
		Score: hubShare(count, c.a.Len()), Proven: true,
	}, err
}

// flooded is a second opinion, so it starts from the text and not from the
// report's pairs. Where no text is shared, it goes by the links alone.
func (c hubCheck) flooded(ctx context.Context) (Finding, error) {
	mat, clues := c.mat, "text and links"
	if !slices.ContainsFunc(mat, func(row []graph.Match) bool { return len(row) > 0 }) {
		mat, clues = nil, "links alone"
	}
	scores, err := baseline.Flooding(ctx, c.a, c.b, mat)
	if err != nil {
		return Finding{}, err
	}
	agree := 0
	for v, u := range scores.Mapping() {
		// A tie is no disagreement: flooding cannot tell twins apart.
		if partner := c.paired[v]; u != graph.None && partner != graph.None && scores.At(int32(v), partner) >= 0.9999*scores.At(int32(v), u) {
			agree++
		}
	}
	summary := fmt.Sprintf("Going by %s, similarity flooding backs the report's partner for %d of %s",
		clues, agree, hubCount(c.a.Len(), "hub page", "hub pages"))
	if !scores.Converged {
		summary += ", but its scores had not settled"
	}
	return Finding{Summary: summary + ".", Score: hubShare(agree, c.a.Len()), Proven: scores.Converged}, nil
}

// lookAlikes adds the report's pairs to mat, since pages may be paired without
// sharing text: translations, or indexes that are all template.
func (c hubCheck) lookAlikes() graph.Similarity {
	rows := make(graph.Similarity, c.a.Len())
	copy(rows, c.mat)
	for v, u := range c.paired {
		if u != graph.None && !slices.ContainsFunc(rows[v], func(m graph.Match) bool { return m.Node == u }) {
			rows[v] = append(slices.Clip(rows[v]), graph.Match{Node: u, Score: 1})
		}
	}
	return rows
}

func hubShare(part, whole int) float64 { return float64(part) / float64(whole) }

func hubSize(g *graph.Graph) string {
	return hubCount(g.Len(), "hub page", "hub pages") + " and " + hubCount(g.Size(), "link", "links")
}

func hubCount(n int, one, many string) string { return fmt.Sprintf("%d %s", n, hubWord(n, one, many)) }

func hubWord(n int, one, many string) string {
	if n == 1 {
		return one
	}
	return many
}
