//go:build ablation

package matcher

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/matcher/align"
	"github.com/mirrorscope/mirrorscope/matcher/internal/steady"
	"github.com/mirrorscope/mirrorscope/matcher/phom"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// This measures what each stage is worth on real sites; eval/ablate runs it.

var (
	sets = flag.String("sets", "", "tables of pairs and the folders of their sites, as TABLE=FOLDER,…")
	page = flag.String("page", "", "the Markdown page that has the table")
)

// An ablation is the matcher with something switched off.
type ablation struct {
	name   string
	change func(*stages)
}

func afterMeasuring(change func(*similarity)) func(*stages) {
	return func(s *stages) {
		s.measure = func(ctx context.Context, p *profiles) (*similarity, error) {
			mat, err := measurePages(ctx, p)
			if err == nil {
				change(mat)
			}
			return mat, err
		}
	}
}

func afterWeighing(change func(*evidence)) func(*stages) {
	return func(s *stages) {
		s.weigh = func(m *measures, hubs hubMatch, pages mapping, d *differences) *evidence {
			e := weigh(m, hubs, pages, d)
			change(e)
			return e
		}
	}
}

func afterProfiling(change func(*site)) func(*stages) {
	return func(s *stages) {
		s.profile = func(a, b *snapshot.Snapshot, settings Settings) *profiles {
			p := profileSites(a, b, settings)
			change(p.a)
			change(p.b)
			return p
		}
	}
}

var ablations = []ablation{
	{"Nothing", func(*stages) {}},
	{"Profile: listings", afterProfiling(func(s *site) { clear(s.listing) })},
	{"Profile: the site's name", afterProfiling(func(s *site) { s.name = name{} })},
	{"mat(): shape and place", afterMeasuring(func(s *similarity) {
		s.mat, s.crossLinks = s.byText, graph.NewMapping(len(s.a.Pages))
		s.anchors = joined(len(s.b.Pages), s.certain, align.MutualBest(s.byText, len(s.b.Pages), s.settings.Xi, certainLead))
	})},
	{"The skeleton match, as if it always succeeded", func(s *stages) {
		s.matchHubs = func(context.Context, *similarity) (hubMatch, error) {
			whole := skeletonMatch{phom.Result{Mapping: graph.NewMapping(1), QualCard: 1}, 1}
			return hubMatch{whole, whole}, nil
		}
	}},
	{"The skeleton match, as if it always failed", func(s *stages) {
		s.matchHubs = func(context.Context, *similarity) (hubMatch, error) { return hubMatch{}, nil }
	}},
	{"Mapping: growth along links", func(s *stages) {
		s.mapPages = func(ctx context.Context, mat *similarity, hubs hubMatch) (mapping, error) {
			m, err := mapPages(ctx, mat, hubs)
			m.pairs = joined(len(mat.b.Pages), mat.anchors, hubs.anchors(mat))
			return m, err
		}
	}},
	{"Differences: derived", func(s *stages) {
		s.differences = func(m *measures, pages mapping, varying *steady.Variation) *differences {
			d := findDifferences(m, pages, varying)
			for i := range d.rows {
				d.rows[i].Derived = false
			}
			d.counts.Derived = 0
			return d
		}
	}},
	{"Evidence: stock pages", afterWeighing(func(e *evidence) {
		e.common.pages, e.common.discounted, e.common.amount, e.common.bare = e.shared, nil, 1, false
	})},
	{"Evidence: whole articles", afterWeighing(func(e *evidence) { e.common.articles = 0 })},
}

// A loss is how one ablation fares.
type loss struct{ right, falseAlarms, otherPairs, rows int }

func TestAblation(t *testing.T) {
	losses, pairs := make([]loss, len(ablations)), 0
	for set := range strings.SplitSeq(*sets, ",") {
		table, folder, _ := strings.Cut(set, "=")
		text, err := os.ReadFile(table)
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(string(text)) {
			if fields := strings.Split(line, "\t"); line[0] != '#' && len(fields) > 2 {
				ablate(t, filepath.Join(folder, fields[0]), filepath.Join(folder, fields[1]), strings.Split(fields[2], ","), losses)
				pairs++
			}
		}
	}
	table := fmt.Sprintf("| Switched off | Right of %d | False alarms | Pages paired otherwise | Differing pages listed |\n| --- | --- | --- | --- | --- |\n", pairs)
	for i, l := range losses {
		table += fmt.Sprintf("| %s | %d | %d | %s | %s |\n", ablations[i].name, l.right, l.falseAlarms, number(l.otherPairs), number(l.rows))
		if i > 0 && l == losses[0] {
			t.Errorf("nothing is lost without %q", ablations[i].name)
		}
	}
	text, err := os.ReadFile(*page)
	if err == nil {
		const start = "<!-- measured: ablation -->\n"
		err = os.WriteFile(*page, regexp.MustCompile("(?s)"+start+".*?<!-- end").ReplaceAllLiteral(text, []byte(start+table+"<!-- end")), 0o644)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func ablate(t *testing.T, sourceA, sourceB string, accepted []string, losses []loss) {
	var sites [2]*snapshot.Snapshot
	for i, source := range []string{sourceA, sourceB} {
		var err error
		if sites[i], err = crawler.Crawl(t.Context(), source, crawler.Options{}); err != nil {
			t.Fatal(err)
		}
	}
	var whole *Result
	for i, off := range ablations {
		s := allStages()
		off.change(&s)
		r, err := s.compare(t.Context(), sites[0], sites[1], Options{})
		if err != nil {
			t.Fatal(err)
		}
		if i == 0 {
			whole = r
		}
		if slices.Contains(accepted, string(r.Verdict)) {
			losses[i].right++
		} else {
			t.Logf("%s: %s against %s is %s", off.name, filepath.Base(sourceA), filepath.Base(sourceB), r.Verdict)
		}
		if slices.Contains(accepted, string(Unrelated)) {
			if r.Verdict.Related() && !slices.Contains(accepted, string(r.Verdict)) {
				losses[i].falseAlarms++
			}
			continue
		}
		losses[i].rows += r.Counts.Changed + r.Counts.Removed + r.Counts.Added - r.Counts.Derived
		for v := range sites[0].Pages {
			if r.Pages[v].B != whole.Pages[v].B {
				losses[i].otherPairs++
			}
		}
	}
}
