package pipeline

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

const livePages = 30

// A part is what an application draws into a page on each request.
type part func(random *rand.Rand, visited []int) string

func pageLinks(pages []int, between string) (markup string) {
	for _, i := range pages {
		markup += fmt.Sprintf(`%s<a href="%s">%s</a>`, between, sitetest.Path(i), heading(i))
	}
	return markup
}

func heading(i int) string { return "On " + gibberish(rand.New(rand.NewPCG(uint64(i), 9)), 2) }

func gibberish(random *rand.Rand, n int) string {
	words := make([]string, n)
	for i := range words {
		for range 6 {
			words[i] += string(rune('a' + random.IntN(26)))
		}
	}
	return strings.Join(words, " ")
}

var varyingParts = map[string]part{
	"related pages": func(r *rand.Rand, _ []int) string {
		return "<h3>Related</h3>" + pageLinks(r.Perm(livePages)[:3], "<li>")
	},
	"the same without a heading": func(r *rand.Rand, _ []int) string { return pageLinks(r.Perm(livePages)[:4], "<li>") },
	"a shuffled list":            func(r *rand.Rand, _ []int) string { return "<h3>Popular</h3>" + pageLinks(r.Perm(5), "<li>") },
	"a trail": func(_ *rand.Rand, visited []int) string {
		return "<p>You were at:" + pageLinks(visited[max(0, len(visited)-5):], " » ")
	},
	"a trail as a list": func(_ *rand.Rand, visited []int) string {
		return "<h3>Seen lately</h3>" + pageLinks(visited[max(0, len(visited)-4):], "<li>")
	},
	"a saying": func(r *rand.Rand, _ []int) string {
		return "<blockquote>" + gibberish(r, 8+r.IntN(9)) + "</blockquote>"
	},
	"a token": func(r *rand.Rand, _ []int) string { return "<p>Served by " + gibberish(r, 1) + " for you" },
	"pictured links": func(r *rand.Rand, _ []int) string {
		return fmt.Sprintf(`<a href="%s"><img src=x></a>`, sitetest.Path(r.IntN(livePages)))
	},
	"rotating adverts": func(r *rand.Rand, _ []int) string {
		return fmt.Sprintf(`<a href="https://ad%d.example/"><img src=x></a>`, r.IntN(3))
	},
}

// live serves a site with a part, which may be nil, before the footer of each page.
func live(t *testing.T, seed uint64, site sitetest.Site, draw part) Site {
	var mu sync.Mutex
	var visited []int
	random := rand.New(rand.NewPCG(seed, 1))
	srv := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		mu.Lock()
		defer mu.Unlock()
		for i := range livePages {
			if name := r.URL.Path[1:]; name == sitetest.Path(i) || name == "" && i == 0 {
				drawn := ""
				if draw != nil {
					drawn = draw(random, visited)
				}
				page := strings.Replace(site[sitetest.Path(i)], fmt.Sprintf("Page %d<", i), heading(i)+"<", 1)
				before, after, _ := strings.Cut(page, "PART")
				fmt.Fprint(w, before, "<div>", drawn, "</div>", after, "<p>All rights reserved.")
				visited = append(slices.DeleteFunc(visited, func(v int) bool { return v == i }), i)
				return
			}
		}
		http.NotFound(w, r)
	}))
	t.Cleanup(srv.Close)
	s := Site{Source: srv.URL}
	s.Options.Concurrency = 1
	return s
}

func compareLive(t *testing.T, a, b Site) *Outcome {
	t.Helper()
	o, err := new(Pipeline).Run(t.Context(), a, b, matcher.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func changedPaths(o *Outcome) (paths []string) {
	for _, row := range o.Comparison.Pages {
		if row.Status != matcher.Same {
			paths = append(paths, row.A)
		}
	}
	return paths
}

func warned(o *Outcome, side, code string) bool {
	return slices.ContainsFunc(o.Comparison.Warnings, func(w snapshot.Warning) bool { return w.Side == side && w.Code == code })
}

func TestWhatVariesByItselfIsNoChange(t *testing.T) {
	const scam = "Call 555-0100 and give your password."
	for name, draw := range varyingParts {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(3) {
				a, b := live(t, seed, sitetest.New(1, livePages), draw), live(t, seed+9, sitetest.New(1, livePages), draw)
				if strings.Contains(name, "trail") {
					b.Options.Concurrency = 4 // so that its trails differ too
				}
				o := compareLive(t, a, b)
				if r := o.Comparison; r.Verdict != matcher.Mirror || len(changedPaths(o)) > 0 || !warned(o, "a", "varying") {
					t.Fatalf("seed %d: %s: %s %v %v", seed, r.Verdict, r.Reason, changedPaths(o), r.Warnings)
				}
			}
			// What stands right beside it is still compared.
			tampered := sitetest.New(1, livePages)
			tampered[sitetest.Path(4)] += "<p>" + scam
			tampered[sitetest.Path(7)] += "PART<p>" + scam
			o := compareLive(t, live(t, 1, sitetest.New(1, livePages), draw), live(t, 2, tampered, draw))
			if got := fmt.Sprint(changedPaths(o)); got != "[page4.html page7.html]" {
				t.Errorf("changed: %s", got)
			}
		})
	}
}

func TestACopyCannotHideInWhatVaries(t *testing.T) {
	site := sitetest.New(1, livePages)
	o := compareLive(t, live(t, 1, site, nil), live(t, 2, site, varyingParts["a saying"]))
	if len(changedPaths(o)) != livePages || !warned(o, "b", "varying") {
		t.Errorf("a part that only the copy has: %v, %v", changedPaths(o), o.Comparison.Warnings)
	}
	related := varyingParts["related pages"]
	o = compareLive(t, live(t, 1, site, related), live(t, 2, site, func(r *rand.Rand, visited []int) string {
		if len(visited) == 5 {
			return "<h3>Related</h3><li>Give us your password" + pageLinks([]int{1, 2}, "<li>")
		}
		return related(r, visited)
	}))
	if changed := changedPaths(o); len(changed) != 1 {
		t.Fatalf("foreign text in the original's box: %v", changed)
	}
	row := slices.IndexFunc(o.Comparison.Pages, func(row matcher.PageMatch) bool { return row.Status == matcher.Changed })
	if diff := matcher.Diffs(o.A, o.B, &o.Comparison.Result)(row); len(diff.TextB) != len(diff.TextA)+1 || !slices.Contains(diff.TextB, "Give us your password") {
		t.Errorf("the diff is %+v", diff)
	}
}
