package matcher_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

func TestEveryKindOfCopy(t *testing.T) {
	for seed := range uint64(8) {
		n := []int{20, 45, 120, 300}[seed%4]
		a, stranger := newSite(seed, n), newSite(seed+100, 4*n)
		for _, c := range []struct {
			name string
			a, b site
			want matcher.Verdict
		}{
			{"copy", a, a, matcher.Mirror},
			{"reskinned", a, a.reskinned(), matcher.Mirror},
			{"edited", a, a.aged(), matcher.Version},
			{"edited and grown", a.only(first(n * 3 / 4)), a.aged().reskinned(), matcher.Version},
			{"section", a, a.only(first(n / 3)), matcher.Partial},
			{"embedded", a, a.inside(stranger), matcher.Partial},
			{"relinked", a, a.scrambled().reskinned(), matcher.Scraped},
			{"translated", a, a.translated(), matcher.Rewritten},
			{"mostly translated", a, a.only(first(n * 9 / 10)).translated().reskinned(), matcher.Rewritten},
			{"translated, all pages alike", a.plain(), a.plain().translated(), matcher.Rewritten},
			{"same theme", a, stranger, matcher.Unrelated},
			{"same theme and size", a.plain(), newSite(seed+200, n).plain(), matcher.Unrelated},
			{"translated stranger", a, stranger.translated(), matcher.Unrelated},
		} {
			t.Run(fmt.Sprint(c.name, " ", seed), func(t *testing.T) {
				for _, b := range []site{c.b, c.b.renamed()} {
					r := compare(t, c.a, b)
					right, wrong, possible := pairing(r, c.a, b)
					// Only links tell pages with equal markup apart, and some have equal links.
					slack := 0
					if strings.HasSuffix(c.name, "alike") {
						slack = n / 10
					}
					if r.Verdict != c.want || wrong > slack || right < possible-slack {
						t.Errorf("%s with %d of %d pairs and %d wrong, want %s: %s", r.Verdict, right, possible, wrong, c.want, r.Reason)
					}
				}
			})
		}
	}
}

func TestTinySites(t *testing.T) {
	one, five := newSite(1, 1), newSite(1, 5)
	for name, c := range map[string]struct {
		a, b site
		want matcher.Verdict
	}{
		"one page":                  {one, one, matcher.Mirror},
		"one page edited":           {one, one.with(0, func(p *snapshot.Page) { p.Text += "A new line.\n" }), matcher.Version},
		"two single pages":          {one, newSite(2, 1), matcher.Unrelated},
		"two pages reskinned":       {newSite(1, 2), newSite(1, 2).reskinned(), matcher.Mirror},
		"all linked":                {five.fullyLinked(), five.fullyLinked().renamed(), matcher.Mirror},
		"all linked strangers":      {five.fullyLinked().plain(), newSite(2, 5).fullyLinked().plain(), matcher.Unrelated},
		"a theme, or a translation": {five.fullyLinked(), five.fullyLinked().translated(), matcher.Inconclusive},
		"a menu of all pages":       {newSite(1, 30), newSite(1, 30).fullyLinked(), matcher.Mirror},
		"one shared page of 12":     {newSite(1, 12), one.inside(newSite(2, 11)).with(11, func(p *snapshot.Page) { p.Content = newSite(1, 12).Pages[3].Content }), matcher.Unrelated},
	} {
		if r := compare(t, c.a, c.b); r.Verdict != c.want {
			t.Errorf("%s: %s, want %s: %s", name, r.Verdict, c.want, r.Reason)
		}
	}
}

func TestLinksTellLookAlikePagesApart(t *testing.T) {
	for name, text := range map[string]string{"equal": "This page has moved and will be back some time soon.\n", "empty": ""} {
		a := newSite(3, 400).edited(func(v int, p *snapshot.Page) {
			if v%2 == 1 {
				p.Content = snapshot.Content{Title: "Moved", Text: text}
			}
		})
		b := a.renamed()
		r := compare(t, a, b)
		if right, _, _ := pairing(r, a, b); r.Verdict != matcher.Mirror || r.Scores.Links < 0.995 || right < 396 {
			t.Errorf("%s: %s with %d right pairs and %v of the links", name, r.Verdict, right, r.Scores.Links)
		}
	}
}

func TestNearlyIdenticalPages(t *testing.T) {
	common := sentence(random(1), 200)
	a := newSite(3, 1000).plain().edited(func(v int, p *snapshot.Page) {
		p.Title, p.Text, p.Links = "Item", fmt.Sprintf("%s item%d\n", common, v/2), nil
	})
	for v := 1; v < 1000; v++ { // a tree, in which equal pages are siblings
		a.link(v, v/8)
		a.link(v/8, v)
	}
	b := a.edited(func(v int, p *snapshot.Page) {
		if v%10 == 0 {
			p.Text += sentence(random(uint64(v)), 12) + "\n"
		}
	}).renamed()
	r := compare(t, a, b)
	if r.Counts.Same != 900 || r.Counts.Changed != 100 || r.Scores.Links < 0.98 {
		t.Errorf("got %+v", r.Counts)
	}
}

func TestBarePagesDoNotRelateStrangers(t *testing.T) {
	bare := func(s site) site {
		return s.edited(func(v int, p *snapshot.Page) {
			if v >= 10 {
				p.Title, p.Text = "Photo", fmt.Sprintf("Gallery of %s\n", s.Source)
			}
		})
	}
	if r := compare(t, bare(newSite(1, 100)), bare(newSite(2, 100))); r.Verdict != matcher.Unrelated || r.Scores.AInB > 0 {
		t.Errorf("%s with %+v", r.Verdict, r.Scores)
	}
}

func TestTooLittleEvidence(t *testing.T) {
	front := func(kind snapshot.Placeholder, text string) site {
		return newSite(1, 1).with(0, func(p *snapshot.Page) { p.Placeholder, p.Text = kind, text })
	}
	shell, parked := front(snapshot.ScriptShell, "You need to enable JavaScript to run this app.\n"), front(snapshot.Parking, "This domain may be for sale, so make an offer.\n")
	for name, c := range map[string]struct {
		a, b   site
		want   matcher.Verdict
		reason string
	}{
		"shells":       {shell, shell, matcher.Inconclusive, "--render"},
		"one shell":    {newSite(2, 20), shell, matcher.Inconclusive, "B is an empty shell"},
		"challenge":    {front(snapshot.Challenge, "Checking\n"), newSite(2, 20), matcher.Inconclusive, "challenge"},
		"both parked":  {parked, parked, matcher.Inconclusive, "parking"},
		"one parked":   {newSite(2, 20), parked, matcher.Unrelated, "no page"},
		"without text": {front("", ""), front("", ""), matcher.Inconclusive, "too little text"},
	} {
		if r := compare(t, c.a, c.b); r.Verdict != c.want || !strings.Contains(r.Reason, c.reason) {
			t.Errorf("%s: %s: %s", name, r.Verdict, r.Reason)
		}
	}
}

func TestAlias(t *testing.T) {
	target := newSite(1, 5)
	target.Root = "https://www.example.org/"
	pointer := site{&snapshot.Snapshot{Forward: "http://example.org/", Complete: true}}
	if r := compare(t, pointer, target); r.Verdict != matcher.Alias || !strings.HasPrefix(r.Reason, "A only") {
		t.Errorf("%s: %s", r.Verdict, r.Reason)
	}
	if r := compare(t, pointer, newSite(2, 5)); r.Verdict != matcher.Inconclusive {
		t.Errorf("against a third site: %s", r.Verdict)
	}
}

func TestCrawlsCutShort(t *testing.T) {
	a := newSite(1, 200)
	anonymous := a.edited(func(v int, p *snapshot.Page) { p.Path = fmt.Sprint("other", v) })
	for name, c := range map[string]struct {
		a, b      site
		want      matcher.Verdict
		unchecked int
	}{
		"at the same page":  {a.cut(50), a.cut(50), matcher.Inconclusive, 0},
		"at different ones": {a.cut(50), a.cut(60), matcher.Inconclusive, 10},
		"and renamed":       {a.cut(50), anonymous.cut(60), matcher.Inconclusive, 10},
		"near the end":      {a.cut(190), anonymous.cut(195), matcher.Mirror, 5},
		"a third unread":    {a, a.cut(130), matcher.Inconclusive, 70},
		"one page failed":   {a, a.cut(199), matcher.Mirror, 1},
		"one hardly begun":  {a, a.cut(20), matcher.Inconclusive, 180},
	} {
		r := compare(t, c.a, c.b)
		if r.Verdict != c.want || r.Counts.Unchecked != c.unchecked || r.Counts.Added+r.Counts.Removed > 0 {
			t.Errorf("%s: %s with %+v", name, r.Verdict, r.Counts)
		}
	}
	// A page that is gone stays gone, though another one failed.
	b := a.only(append(first(198), 199)).cut(198)
	b.Unread = []string{"p199.html"}
	if r := compare(t, a, b); fmt.Sprint(withStatus(r, matcher.Removed), withStatus(r, matcher.Unchecked)) != "[p198.html] [p199.html]" {
		t.Errorf("got %+v", r.Counts)
	}
}

func TestOptionsChooseTheSkeletonMatch(t *testing.T) {
	a := newSite(1, 150)
	run := func(b site, opts matcher.Options) *matcher.Result {
		r, err := matcher.Compare(t.Context(), a.Snapshot, b.Snapshot, opts)
		if err != nil {
			t.Fatal(err)
		}
		return r
	}
	for _, algorithm := range []matcher.Algorithm{matcher.MaxCard, matcher.MaxSim, matcher.MaxCardOneToOne, matcher.MaxSimOneToOne} {
		for _, weights := range []matcher.Weights{matcher.DegreeWeights, matcher.HubWeights, matcher.AuthorityWeights} {
			r := run(a.aged(), matcher.Options{Algorithm: algorithm, Weights: weights, TopK: 20, Symmetric: true})
			if r.A.Skeleton != 20 || r.Scores.QualCard != 1 || r.Scores.QualSim >= 1 || r.Scores.QualSim < 0.8 {
				t.Errorf("%s, %s: %d hubs, %+v", algorithm, weights, r.A.Skeleton, r.Scores)
			}
		}
	}
	// Paths of any length exist between any two pages, so they test nothing.
	bounded, unbounded := run(a.scrambled(), matcher.Options{}), run(a.scrambled(), matcher.Options{MaxHops: new(0)})
	if bounded.Scores.QualCard > 0.8 || unbounded.Scores.QualCard < 0.9 {
		t.Errorf("qualCard of shuffled links is %v, and unbounded %v", bounded.Scores.QualCard, unbounded.Scores.QualCard)
	}
	if r := run(a.aged(), matcher.Options{Xi: new(1.0)}); math.Abs(r.Scores.AInB-2.0/3) > 0.01 {
		t.Errorf("with xi 1, B holds %v of A", r.Scores.AInB)
	}
	paper := matcher.Options{Preset: matcher.PaperPreset}
	if same, other := run(a, paper), run(a.translated(), paper); same.Verdict != matcher.Mirror || other.Verdict != matcher.Unrelated || same.A.Skeleton >= 50 {
		t.Errorf("as published: %s, %s, %d hubs", same.Verdict, other.Verdict, same.A.Skeleton)
	}
	for _, finding := range run(a.renamed(), matcher.Options{Checks: matcher.Checks(), TopK: 150}).Findings {
		if finding.Score < 0.9 {
			t.Errorf("on a copy: %+v", finding)
		}
	}
}

func TestBadInputIsNamed(t *testing.T) {
	a := newSite(1, 3)
	for want, opts := range map[string]matcher.Options{
		`unknown algorithm "best"`: {Algorithm: "best"}, `unknown preset "x"`: {Preset: "x"}, `unknown check "y"`: {Checks: []matcher.Check{"y"}},
		"alpha must": {Alpha: new(math.NaN())}, "xi must": {Xi: new(0.0)}, "max-hops must": {MaxHops: new(-1)}, "top-k must": {TopK: -1},
	} {
		if _, err := matcher.Compare(t.Context(), a.Snapshot, a.Snapshot, opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	broken := a.with(1, func(p *snapshot.Page) { p.Links = []int32{3} })
	if _, err := matcher.Compare(t.Context(), a.Snapshot, broken.Snapshot, matcher.Options{}); err == nil || !strings.Contains(err.Error(), "p1.html") {
		t.Errorf("a link to no page gave %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := matcher.Compare(ctx, a.Snapshot, a.Snapshot, matcher.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelling gave %v", err)
	}
}

func TestTheSameInputGivesTheSameResult(t *testing.T) {
	a := newSite(5, 300).plain()
	for _, b := range []site{a.translated().renamed(), a.aged().scrambled()} {
		if !reflect.DeepEqual(compare(t, a, b), compare(t, a, b)) {
			t.Error("two runs differ")
		}
	}
}

func TestAClosedLinkExplainsOnePage(t *testing.T) {
	a := newSite(1, 200)
	// The copy has other paths, lacks a quarter of the pages, and has a link that robots.txt forbids.
	copied := func(closedOn func(v int) bool) site {
		b := a.only(first(150)).edited(func(v int, p *snapshot.Page) {
			if p.Path, p.Assets = fmt.Sprint("other", v), nil; closedOn(v) {
				p.Assets = []string{"admin/index.html"}
			}
		})
		b.Unread = []string{"admin/index.html"}
		return b
	}
	for name, b := range map[string]site{
		"on one page": copied(func(v int) bool { return v == 70 }), "on every page": copied(func(int) bool { return true }),
	} {
		if r := compare(t, a, b); r.Counts.Unchecked > 3 || r.Counts.Removed < 47 || r.Verdict == matcher.Inconclusive {
			t.Errorf("%s: %s with %+v", name, r.Verdict, r.Counts)
		}
	}
}

func TestASiteThatIsMostlyClosedIsInconclusive(t *testing.T) {
	a := newSite(1, 200).cut(2)
	a.Complete, a.Unread = true, []string{"a", "b", "c", "d", "e", "f", "g"}
	if r := compare(t, a, a); r.Verdict != matcher.Inconclusive {
		t.Errorf("%s: %s", r.Verdict, r.Reason)
	}
	wall := newSite(1, 3).edited(func(v int, p *snapshot.Page) {
		if v == 0 {
			p.Placeholder = snapshot.Wall
		}
	})
	wall.Complete, wall.Forward = false, "https://sign-in.example/"
	if r := compare(t, wall, wall); r.Verdict != matcher.Inconclusive || !strings.Contains(r.Reason, "--cookie") {
		t.Errorf("behind one wall: %s: %s", r.Verdict, r.Reason)
	}
}
