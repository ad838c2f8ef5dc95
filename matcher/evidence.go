package matcher

import (
	"math"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/parallel"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// evidence is all that a verdict is drawn from.
type evidence struct {
	a, b   sideEvidence
	counts Counts
	// shared counts the pairs whose text shows them to be one page.
	shared int
	// text and markup are the mean similarities of the pairs.
	text, markup float64
	links        linkEvidence
	reworded     bool
}

// sideEvidence is what the evidence says of one site.
type sideEvidence struct {
	name             string
	pages, unchecked int
	// telling counts the checked pages that could be known by their text.
	telling int
	// held is the share of those that the other site has.
	held float64
	// unread counts the pages that its crawl is known to have missed, if it was cut
	// short or closed out of most. limited is set if a limit stopped it.
	unread            int
	complete, limited bool
	// forwards is set if the site only leads to the other.
	forwards bool
	// placeholder is what stands in place of the site, if anything does.
	placeholder snapshot.Placeholder
}

// weigh fills in r.Pages and r.TemplateChanges, and gathers the evidence.
func (c *comparison) weigh(r *Result, hosts *hostCheck) *evidence {
	e := &evidence{links: weighLinks(c.a, c.b, c.pairs), reworded: c.reworded}
	back := c.pairs.Inverse(len(c.b.Pages))
	uncheckedA := unchecked(c.a.Snapshot, c.b.Snapshot, c.a.graph, c.pairs, c.keepsPaths)
	uncheckedB := unchecked(c.b.Snapshot, c.a.Snapshot, c.b.graph, back, c.keepsPaths)
	text := newTextCheck(c.a.Snapshot, c.b.Snapshot, c.pairs, c.template)
	rows, markup := c.rowsOfA(text, hosts, uncheckedA)
	sharedA, sharedB := make([]bool, len(c.a.Pages)), make([]bool, len(c.b.Pages))
	for v, u := range c.pairs {
		if u == graph.None {
			continue
		}
		e.text, e.markup = e.text+rows[v].Similarity, e.markup+markup[v]
		if c.shows(int32(v), u, rows[v]) {
			sharedA[v], sharedB[u] = true, true
			e.shared++
		}
		rows[v].Similarity = round(rows[v].Similarity)
	}
	paired := float64(c.pairs.Count())
	e.text, e.markup = share(e.text, paired), share(e.markup, paired)
	for _, u := range unmapped(back) {
		rows = append(rows, PageMatch{B: c.b.Pages[u].Path, Status: missing(Added, uncheckedB[u])})
	}
	r.Pages, r.TemplateChanges, e.counts = rows, templateChanges(text.excused), tally(rows, e.links)
	e.a, e.b = c.weighSide("A", c.a, c.b, c.pairs, sharedA, uncheckedA), c.weighSide("B", c.b, c.a, back, sharedB, uncheckedB)
	return e
}

// rowsOfA returns a row for each page of A, and the markup similarity of its pair.
func (c *comparison) rowsOfA(text *textCheck, hosts *hostCheck, unchecked []bool) (rows []PageMatch, markup []float64) {
	rows = make([]PageMatch, len(c.pairs), len(c.pairs)+len(c.b.Pages)-c.pairs.Count())
	markup = make([]float64, len(c.pairs))
	parallel.For(len(rows), func(i int) {
		v, u, row := int32(i), c.pairs[i], &rows[i]
		if row.A = c.a.Pages[v].Path; u == graph.None {
			row.Status = missing(Removed, unchecked[v])
			return
		}
		row.B, row.Status, row.Similarity = c.b.Pages[u].Path, Same, 1
		if !text.same(v, u) {
			row.Status, row.Similarity = Changed, c.textSimilarity(v, u)
		}
		if lost, gained := hosts.differences(v, u); len(lost)+len(gained) > 0 {
			row.Status, row.NewHosts = Changed, gained
		}
		markup[v] = c.markupSimilarity(v, u)
	})
	return rows, markup
}

func missing(status Status, unchecked bool) Status {
	if unchecked {
		return Unchecked
	}
	return status
}

// shows reports whether a pair's text shows its pages to be one. Pages with
// little of their own show it only as namesakes, or by being equal, template and all.
func (c *comparison) shows(v, u int32, row PageMatch) bool {
	if c.a.own[v].Little() || c.b.own[u].Little() {
		return c.a.Pages[v].Text != "" && c.a.digests[v] == c.b.digests[u] || c.asNamesakes(v, u) > 0
	}
	return min(row.Similarity, c.textSimilarity(v, u)) >= c.settings.Xi
}

func (c *comparison) weighSide(name string, s, other *site, pairs graph.Mapping, shared, unchecked []bool) sideEvidence {
	e := sideEvidence{name: name, pages: len(s.Pages), complete: s.Complete, forwards: s.ForwardsTo(other.Snapshot), placeholder: s.Front()}
	e.unread, e.limited = missed(s.Snapshot)
	held, titled := 0, c.couldBeNamesake(s)
	for v := range s.Pages {
		switch {
		case unchecked[v]:
			e.unchecked++
		case shared[v]:
			held++
			e.telling++
		case !s.own[v].Little(), pairs[v] == graph.None && titled(v):
			e.telling++
		}
	}
	e.held = share(held, e.telling)
	return e
}

func tally(rows []PageMatch, links linkEvidence) Counts {
	byStatus := make(map[Status]int)
	for i := range rows {
		byStatus[rows[i].Status]++
	}
	return Counts{
		Same: byStatus[Same], Changed: byStatus[Changed], Removed: byStatus[Removed], Added: byStatus[Added], Unchecked: byStatus[Unchecked],
		LinksKept: links.ofA.kept, LinksLost: links.ofA.links - links.ofA.kept, LinksGained: links.ofB.links - links.ofB.kept,
	}
}

func (e *evidence) scores() Scores {
	return Scores{
		AInB: round(e.a.held), BInA: round(e.b.held), Links: round(e.links.share()), LinksByChance: round(e.links.byChance()),
		Text: round(e.text), Markup: round(e.markup),
	}
}

// round keeps four decimals, and never makes 1 of what is less.
func round(x float64) float64 {
	if x >= 1 {
		return 1
	}
	return min(math.Round(x*1e4), 9999) / 1e4
}
