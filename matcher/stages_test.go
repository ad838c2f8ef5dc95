package matcher

import (
	"fmt"
	"testing"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/matcher/phom"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

func titled(titles ...string) *site {
	s := new(snapshot.Snapshot)
	for _, title := range titles {
		s.Pages = append(s.Pages, snapshot.Page{Content: snapshot.Content{Title: title}})
	}
	return &site{Snapshot: s, name: nameOf(s)}
}

func TestKinship(t *testing.T) {
	for name, c := range map[string]struct {
		a, b *site
		want kinship
	}{
		"other separators":          {titled("Tide Tables", "May | Tide Tables", "June | Tide Tables"), titled("Tide Tables", "Tide Tables: July", "Tide Tables: May"), sameSite},
		"other names":               {titled("Tides", "May | Tides", "June | Tides"), titled("Bread", "Rye | Bread", "Oat | Bread"), otherSite},
		"never named":               {titled("My Blog", "May | My Blog", "June | My Blog"), titled("My Blog", "Rye | My Blog", "Oat | My Blog"), unknownKin},
		"a front that says nothing": {titled("All posts | Tides", "May | Tides"), titled("All posts | Bread", "Rye | Bread"), otherSite},
		"left from a theme":         {titled("Tides", "Helpful", "Helpful"), titled("Bread", "Helpful", "Helpful"), otherSite},
	} {
		if got := kinshipOf(c.a, c.b); got != c.want {
			t.Errorf("%s: %d, want %d", name, got, c.want)
		}
	}
}

func TestListingPaths(t *testing.T) {
	for path, want := range map[string]bool{
		"tag/tea/index.html": true, "blog/page/2/index.html": true, "2026/05/index.html": true, "index.html?paged=2": true, "archives.html": true,
		"2026/05/01/tea/index.html": false, "index.html?p=2": false, "stage/one.html": false, "homepage.html": false,
	} {
		if hasListingPath(path) != want {
			t.Errorf("%s: want %v", path, want)
		}
	}
}

func TestRhythmSurvivesALongerLanguage(t *testing.T) {
	page := rhythm{20, 300, 45, 120, 500}
	if kept := page.kept(rhythm{27, 380, 52, 160, 640}); kept < 0.99 {
		t.Errorf("a translation keeps %v", kept)
	}
	if kept := page.kept(rhythm{500, 120, 45, 300, 20}); kept >= parallelRhythm {
		t.Errorf("the blocks in reverse keep %v", kept)
	}
}

// A manual whose chapters get a page between them keeps its links as paths. With
// its links shuffled it does not, although every page still has its like.
func TestTheSkeletonMatchLetsALinkBecomeAPath(t *testing.T) {
	const n = 40
	chain := func(pages int, next func(v int) int) *snapshot.Snapshot {
		s := new(snapshot.Snapshot)
		for v := range pages {
			s.Pages = append(s.Pages, snapshot.Page{
				Path: fmt.Sprint(v), Links: []int32{int32(next(v))},
				Content: snapshot.Content{Text: fmt.Sprintf("This is the chapter about the letters %c%c and nothing else.\n", 'g'+v/10, 'g'+v%10)},
			})
		}
		return s
	}
	a := chain(n, func(v int) int { return (v + 1) % n })
	settings, _ := Options{}.Settings()
	kept := func(b *snapshot.Snapshot) float64 {
		mat, err := measurePages(t.Context(), profileSites(a, b, settings))
		if err != nil {
			t.Fatal(err)
		}
		hubs, err := matchHubs(t.Context(), mat)
		if err != nil {
			t.Fatal(err)
		}
		return hubs.ofA.QualCard
	}
	stretched := chain(2*n, func(v int) int { return map[bool]int{true: v + n, false: (v + 1) % n}[v < n] })
	if got := kept(stretched); got != 1 {
		t.Errorf("with a page between any two, qualCard is %v", got)
	}
	if got := kept(chain(n, func(v int) int { return (v + 7) % n })); got > 0.5 {
		t.Errorf("linked anew, qualCard is %v", got)
	}
}

func TestTheSkeletonMatchTellsARedesignFromAScrape(t *testing.T) {
	side, atChance := sideEvidence{pages: 50, telling: 50, held: 1, complete: true}, linkTally{pages: 50, links: 200, kept: 20, chance: 20}
	for quality, want := range map[float64]Verdict{0.9: Version, 0.4: Scraped} {
		match := skeletonMatch{phom.Result{Mapping: graph.NewMapping(50), QualCard: quality}, 50}
		e := &evidence{
			a: side, b: side, shared: 50, common: commonText{pages: 50, amount: 1}, counts: Counts{Same: 50}, own: Counts{Same: 50},
			links: linkEvidence{atChance, atChance}, hubs: hubMatch{match, match},
		}
		if got, reason := judge(e); got != want {
			t.Errorf("qualCard %v: %s, want %s: %s", quality, got, want, reason)
		}
	}
}
