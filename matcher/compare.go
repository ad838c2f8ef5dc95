// Package matcher compares two snapshots and says how the sites are related.
//
// A comparison pairs the pages, weighs what the pairs share in text, markup and
// links, and draws the verdict from that evidence. The packages below this one
// hold the graph algorithms, and know nothing of sites.
package matcher

import (
	"context"
	"fmt"
	"sync"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/parallel"
	"github.com/mirrorscope/mirrorscope/matcher/internal/steady"
	"github.com/mirrorscope/mirrorscope/matcher/phom"
	"github.com/mirrorscope/mirrorscope/shingle"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Compare judges how two sites are related and pairs their pages. The same
// input gives the same result, and swapping a and b gives the same verdict,
// except under PaperPreset, where a is the pattern, and where the pages of one
// site vary by themselves, which is excused only in a.
func Compare(ctx context.Context, a, b *snapshot.Snapshot, opts Options) (*Result, error) {
	settings, err := opts.Settings()
	if err != nil {
		return nil, err
	}
	for _, s := range []*snapshot.Snapshot{a, b} {
		if err := checkLinks(s); err != nil {
			return nil, err
		}
	}
	varying := steady.Learn(a, b)
	c := newComparison(varying.Pages(a), varying.Pages(b), settings)
	if err := c.pairPages(ctx); err != nil {
		return nil, err
	}
	summaryA, summaryB := c.a.summary(), c.b.summary()
	if steadyA, steadyB := varying.Links(c.a.Snapshot, c.b.Snapshot, c.pairs); steadyA != c.a.Snapshot {
		c.a.Snapshot, c.a.graph, c.b.Snapshot, c.b.graph = steadyA, steadyA.Graph(), steadyB, steadyB.Graph()
	}
	r, err := c.result(ctx, opts)
	if err != nil {
		return nil, err
	}
	r.A, r.B, r.Warnings = summaryA, summaryB, warningsOf(a, b, varying, r.Counts)
	return r, nil
}

func checkLinks(s *snapshot.Snapshot) error {
	for i := range s.Pages {
		for _, to := range s.Pages[i].Links {
			if to < 0 || int(to) >= len(s.Pages) {
				return fmt.Errorf("page %q of %s links to page %d, but there are %d", s.Pages[i].Path, s.Source, to, len(s.Pages))
			}
		}
	}
	return nil
}

// A comparison is the state of one call of Compare.
type comparison struct {
	settings Settings
	a, b     *site
	// frame is the part of the template that most pages have.
	template, frame *shingle.Template
	// stockMarkup gives the markup of the sites' themes.
	stockMarkup func() *shingle.Filter

	// pairs maps A's pages to B's.
	pairs graph.Mapping
	// hubsOfA and hubsOfB are the matches of each skeleton into the other site.
	hubsOfA, hubsOfB phom.Result
	// keepsPaths is set if paired pages mostly have the same path.
	keepsPaths bool
	// reworded is set if the sites have one structure and other words.
	reworded bool
}

func newComparison(a, b *snapshot.Snapshot, settings Settings) *comparison {
	c := &comparison{settings: settings}
	parallel.Do(func() { c.a = newSite(a, settings) }, func() { c.b = newSite(b, settings) })
	c.template = jointTemplate(a, b)
	c.stockMarkup = sync.OnceValue(func() *shingle.Filter { return c.stock(markupOf) })
	c.frame = c.template.Above(frameShare)
	summarize(c.template, c.a, c.b)
	c.findNamesakes()
	return c
}

// jointTemplate is the template of either site. Taking both out of both keeps
// equal pages equal.
func jointTemplate(a, b *snapshot.Snapshot) *shingle.Template {
	var templates [2]*shingle.Template
	parallel.For(2, func(i int) {
		pages := [2][]snapshot.Page{a.Pages, b.Pages}[i]
		texts := make([]string, len(pages))
		for v := range pages {
			texts[v] = pages[v].Text
		}
		templates[i] = shingle.NewTemplate(texts)
	})
	return templates[0].Union(templates[1])
}

// pairPages always works from the same one of the two sites, whichever was
// named first, so that ties fall the same way.
func (c *comparison) pairPages(ctx context.Context) error {
	if c.b.before(c.a) {
		c.swap()
		defer c.swap()
	}
	return c.pair(ctx)
}

func (c *comparison) swap() {
	if c.pairs != nil {
		c.pairs = c.pairs.Inverse(len(c.b.Pages))
	}
	c.a, c.b, c.hubsOfA, c.hubsOfB = c.b, c.a, c.hubsOfB, c.hubsOfA
}

func (c *comparison) result(ctx context.Context, opts Options) (*Result, error) {
	r := &Result{
		Settings: c.settings,
		Hubs:     Hubs{c.a.hubs(), c.b.hubs()}, Files: changedFiles(c.a.Snapshot, c.b.Snapshot, c.pairs),
	}
	hosts := newHostCheck(c.a.Snapshot, c.b.Snapshot, c.pairs)
	r.NewHosts = hosts.newInB()
	e := c.weigh(r, hosts)
	r.Verdict, r.Reason = e.verdict()
	r.Scores, r.Counts = e.scores(), e.counts
	r.Scores.QualCard, r.Scores.QualSim = c.hubsOfA.QualCard, c.hubsOfA.QualSim
	if c.settings.Preset == PaperPreset {
		if err := c.judgeAsPublished(ctx, r); err != nil {
			return nil, err
		}
	}
	var err error
	if r.Findings, err = c.check(ctx, opts); err != nil {
		return nil, err
	}
	return r, ctx.Err()
}
