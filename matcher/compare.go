package matcher

import (
	"context"
	"fmt"
	"slices"

	"github.com/mirrorscope/mirrorscope/matcher/internal/audit"
	"github.com/mirrorscope/mirrorscope/matcher/internal/steady"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Compare judges how two sites are related and pairs their pages. The same
// input gives the same result, and swapping a and b gives the same verdict,
// except under PaperPreset, where a is the pattern, and where the pages of one
// site vary by themselves, which is excused only in a.
func Compare(ctx context.Context, a, b *snapshot.Snapshot, opts Options) (*Result, error) {
	return allStages().compare(ctx, a, b, opts)
}

// stages are the steps of a comparison. The measurement of what each is worth
// replaces one at a time.
type stages struct {
	profile     func(a, b *snapshot.Snapshot, settings Settings) *profiles
	measure     func(context.Context, *profiles) (*similarity, error)
	matchHubs   func(context.Context, *similarity) (hubMatch, error)
	mapPages    func(context.Context, *similarity, hubMatch) (mapping, error)
	differences func(*measures, mapping, *steady.Variation) *differences
	weigh       func(*measures, hubMatch, mapping, *differences) *evidence
}

func allStages() stages {
	return stages{profileSites, measurePages, matchHubs, mapPages, findDifferences, weigh}
}

func (s stages) compare(ctx context.Context, a, b *snapshot.Snapshot, opts Options) (*Result, error) {
	settings, err := opts.Settings()
	if err != nil {
		return nil, err
	}
	for _, snap := range []*snapshot.Snapshot{a, b} {
		if err := checkLinks(snap); err != nil {
			return nil, err
		}
	}
	varying := steady.Learn(a, b)
	m, hubs, pages, err := s.pair(ctx, s.profile(varying.Pages(a), varying.Pages(b), settings))
	if err != nil {
		return nil, err
	}
	d := s.differences(m, pages, varying)
	e := s.weigh(m, hubs, pages, d)
	published, err := matchAsPublished(ctx, m.profiles)
	if err != nil {
		return nil, err
	}
	found := audit.Run(auditInput(a, b, m, pages, d, byPages(e, published).verdict))
	c := conclude(e, published, weighTrees(found, m), found)
	r := &Result{
		Verdict: c.verdict, Reason: c.reason, Scores: c.scores,
		A: m.a.summary(), B: m.b.summary(), Counts: d.counts, Typography: d.typography, Settings: settings,
		Warnings: warningsOf(a, b, varying, d.counts), NewHosts: d.newHosts, TemplateChanges: d.templateChanges, Pages: d.rows,
		Files: audit.ChangedSizes(a, b, pages.pairs), Hubs: Hubs{m.a.hubs(), m.b.hubs()},
	}
	r.addFindings(found, d)
	if e.rewording != reworded && !e.related() {
		for _, v := range slices.Concat(e.common.discounted, e.incidental) {
			r.Pages[v].Stock = true
		}
	}
	if r.Findings, err = check(ctx, m, pages.pairs, opts); err != nil {
		return nil, err
	}
	return r, ctx.Err()
}

// pair always works from the same one of the two sites, whichever was named
// first, so that ties fall the same way. A probe has its sides.
func (s stages) pair(ctx context.Context, sites *profiles) (m *measures, hubs hubMatch, pages mapping, err error) {
	swap := sites.probe == nil && sites.b.before(sites.a)
	if swap {
		sites = sites.swapped()
	}
	mat, err := s.measure(ctx, sites)
	if err != nil {
		return nil, hubs, pages, err
	}
	if hubs, err = s.matchHubs(ctx, mat); err != nil {
		return nil, hubs, pages, err
	}
	if pages, err = s.mapPages(ctx, mat, hubs); err == nil && sites.probe != nil {
		pages.pairs = sites.probe.complete(mat, pages)
	}
	if err != nil || !swap {
		return mat.measures, hubs, pages, err
	}
	pages.pairs = pages.pairs.Inverse(len(sites.b.Pages))
	return mat.swapped(), hubMatch{hubs.ofB, hubs.ofA}, pages, nil
}

func checkLinks(s *snapshot.Snapshot) error {
	for i := range s.Pages {
		for _, to := range s.Pages[i].Links {
			if to < 0 || int(to) >= len(s.Pages) {
				return fmt.Errorf("page %q of %s links to page %d, but there are %d", s.Pages[i].Path, s.Source, to, len(s.Pages))
			}
		}
	}
	return checkInventory(s)
}

func checkInventory(s *snapshot.Snapshot) error {
	v := s.Inventory
	if v == nil {
		return nil
	}
	if len(v.Pages) != len(s.Pages) {
		return fmt.Errorf("the inventory of %s has %d pages, but there are %d", s.Source, len(v.Pages), len(s.Pages))
	}
	for i, p := range v.Pages {
		if slices.ContainsFunc(p.Effects, func(e int32) bool { return e < 0 || int(e) >= len(v.Effects) }) {
			return fmt.Errorf("page %q of %s has an effect that the inventory lacks", s.Pages[i].Path, s.Source)
		}
		if slices.ContainsFunc(p.Values, func(value snapshot.Value) bool {
			page, isPage := value.Page()
			return isPage && int(page) >= len(s.Pages) || int(value) >= len(v.Effects)
		}) {
			return fmt.Errorf("the markup of page %q of %s names a page or an effect that the snapshot lacks", s.Pages[i].Path, s.Source)
		}
	}
	return nil
}
