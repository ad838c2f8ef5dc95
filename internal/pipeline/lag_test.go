package pipeline

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A past is an original with one stored snapshot a day.
type past struct {
	Runner
	t           testing.TB
	p           *Pipeline
	days        []*snapshot.Snapshot
	comparisons int
}

func newPast(t testing.TB, days ...sitetest.Site) *past {
	h := &past{t: t}
	h.p = &Pipeline{Store: store.New(filepath.Join(t.TempDir(), "store.db")), Fleet: h}
	for day, site := range days {
		snap := h.read(site)
		snap.Source, snap.Taken = "original", time.Date(2026, 1, 1+day, 0, 0, 0, 0, time.UTC)
		snap.ID, h.days = record.NewID(snap.Taken), append(h.days, snap)
	}
	h.check(h.p.Save(t.Context(), nil, h.days[:len(days)-1], nil)) // as in a run, the newest is not stored yet
	return h
}

func (h *past) check(err error) {
	h.t.Helper()
	if err != nil {
		h.t.Fatal(err)
	}
}

func (h *past) read(site sitetest.Site) *snapshot.Snapshot {
	folder := h.t.TempDir()
	defer os.RemoveAll(folder)
	h.check(site.Write(folder))
	snap, err := new(Pipeline).Snapshot(h.t.Context(), Site{Source: folder, Options: readCode})
	h.check(err)
	return snap
}

// Compare counts what the search asks of the matcher.
func (h *past) Compare(ctx context.Context, a, b *snapshot.Snapshot, opts matcher.Options) (*record.Comparison, error) {
	h.comparisons++
	return new(Pipeline).Compare(ctx, a, b, opts)
}

func (h *past) compare(a, b *snapshot.Snapshot) *record.Comparison {
	c, err := new(Pipeline).Compare(h.t.Context(), a, b, matcher.Options{})
	h.check(err)
	return c
}

func (h *past) lag(b *snapshot.Snapshot) *record.Lag { return h.traced(b).Lag }

func (h *past) traced(b *snapshot.Snapshot) *record.Comparison {
	a := h.days[len(h.days)-1]
	c := h.compare(a, b)
	h.comparisons = 0
	_, err := h.p.Lag(h.t.Context(), c, a, b, matcher.Options{})
	h.check(err)
	return c
}

// rehosted renames every page but the first, and puts a banner on each.
func rehosted(site sitetest.Site) sitetest.Site {
	moved := sitetest.Site{}
	for path, page := range site {
		page = strings.Replace(strings.ReplaceAll(page, `"page`, `"doc`), "</title>", "</title><header>You are reading the mirror in Utrecht.</header>", 1)
		moved[strings.Replace(path, "page", "doc", 1)] = page
	}
	return moved
}

func revised(pages int, edited ...int) sitetest.Site {
	site := sitetest.New(1, pages)
	for _, i := range edited {
		site.Edit(i, "begins here today", "was revised last night")
	}
	return site
}

func TestLag(t *testing.T) {
	const script = `<script src="https://evil.example/x.js"></script></p>`
	replaced := revised(20, 19).Edit(9, "page19.html", "other.html")
	replaced["other.html"] = replaced["page19.html"]
	delete(replaced, "page19.html")
	steady := []sitetest.Site{revised(20), revised(20), revised(20, 3), revised(20, 3), revised(20, 3, 5), revised(20, 3, 5)}
	for _, c := range []struct {
		name string
		days []sitetest.Site
		copy sitetest.Site
		want string
	}{
		{"current", steady, revised(20, 3, 5), "0 days, stale [], foreign []"},
		{"one change behind", steady, revised(20, 3), "2 days, stale [5], foreign []"},
		{"two changes behind", steady, revised(20), "4 days, stale [3 5], foreign []"},
		{"half synchronised", steady, revised(20, 5), "4 days, stale [3], foreign []"},
		{"edited", steady, revised(20, 3, 5, 7), "0 days, stale [], foreign [7]"},
		{"behind and edited", steady, revised(20, 3, 7), "2 days, stale [5], foreign [7]"},
		{"a script in a stale page", steady, revised(20).Edit(5, "</p>", script), "4 days, stale [3], foreign [5]"},
		{"a word less in a stale page", steady, revised(20, 3).Edit(5, " today", ""), "0 days, stale [], foreign [5]"},
		{"lacks new pages", []sitetest.Site{revised(19), revised(20), revised(20)}, revised(19), "2 days, stale [], foreign []"},
		{"lost a page", steady[:2], revised(19), "0 days, stale [], foreign []"},
		{"keeps a deleted page", []sitetest.Site{revised(20), revised(19)}, revised(20), "1 days, stale [19], foreign []"},
		{"keeps a page that a look-alike replaced", []sitetest.Site{revised(20), replaced}, revised(20), "1 days, stale [19], foreign []"},
		{"has a page of its own", steady[:2], revised(21), "0 days, stale [], foreign [20]"},
		{"no history", steady[2:3], revised(20), "0 days, stale [], foreign [3]"},
		{"left behind by a relaunch", []sitetest.Site{revised(6), sitetest.New(2, 14)}, revised(6), "1 days, stale [index 1 2 3 4 5], foreign []"},
		{"a stranger", steady, sitetest.New(2, 30), "none"},
	} {
		h := newPast(t, c.days...)
		for form, site := range map[string]sitetest.Site{"as it is": c.copy, "rehosted": rehosted(c.copy)} {
			got := "none"
			if lag := h.lag(h.read(site)); lag != nil {
				got = fmt.Sprintf("%v days, stale %v, foreign %v", lag.Seconds/86400, lag.Stale, lag.Foreign)
				got = strings.NewReplacer("page", "", "doc", "", ".html", "").Replace(got)
			}
			if got != c.want {
				t.Errorf("%s, %s: %s, want %s", c.name, form, got, c.want)
			}
		}
	}
}

// drifting returns a site's days, on most of which a page changes.
func drifting(random *rand.Rand, days, pages int) []sitetest.Site {
	history := []sitetest.Site{revised(pages)}
	for day := 1; day < days; day++ {
		site := maps.Clone(history[day-1])
		if random.IntN(4) > 0 {
			site.Edit(random.IntN(pages), " begins", fmt.Sprintf(" gains %c%c and begins", 'a'+random.IntN(26), 'a'+day%26))
		}
		history = append(history, site)
	}
	return history
}

// The other way to the answer is to compare the copy with every day.
func TestLagAgreesWithComparingEveryDay(t *testing.T) {
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 0))
		days := drifting(random, 10, 12)
		site := maps.Clone(days[random.IntN(len(days))])
		for range 2 {
			path := sitetest.Path(random.IntN(12))
			site[path] = days[random.IntN(len(days))][path]
		}
		site.Edit(random.IntN(12), "today", "never")
		h := newPast(t, days...)
		b := h.read(rehosted(site))

		age := map[string]int{}
		for day, a := range h.days {
			for _, row := range h.compare(a, b).Pages {
				if row.Status == matcher.Same {
					age[row.B] = len(days) - 1 - day
				}
			}
		}
		lag := h.lag(b)
		for _, page := range b.Pages {
			old, seen := age[page.Path]
			if slices.Contains(lag.Foreign, page.Path) == seen || slices.Contains(lag.Stale, page.Path) != (old > 0) {
				t.Errorf("seed %d: %s was last so %d days ago (seen: %v), but %+v", seed, page.Path, old, seen, lag)
			}
		}
		if want := slices.Max(slices.Collect(maps.Values(age))); lag.Seconds != float64(want*86400) {
			t.Errorf("seed %d: %v days behind, want %d", seed, lag.Seconds/86400, want)
		}
	}
}

func TestLongHistoryNeedsFewComparisons(t *testing.T) {
	days := drifting(rand.New(rand.NewPCG(1, 0)), 60, 20)
	h := newPast(t, days...)
	for name, c := range map[string]struct {
		site sitetest.Site
		want int
	}{
		"stale":              {days[5], 0},
		"stale and rehosted": {rehosted(days[5]), 1},
		"edited":             {rehosted(maps.Clone(days[59]).Edit(2, "today", "never")), 0},
	} {
		if h.lag(h.read(c.site)); h.comparisons != c.want {
			t.Errorf("%s: %d further comparisons, want %d", name, h.comparisons, c.want)
		}
	}
}

// BenchmarkLag is the worst case: a foreign page, which no state ends the search for.
func BenchmarkLag(b *testing.B) {
	days := drifting(rand.New(rand.NewPCG(1, 0)), 365, 500)
	h := newPast(b, days...)
	original, tampered := h.days[364], h.read(days[364].Edit(2, "today", "never"))
	c := h.compare(original, tampered)
	for b.Loop() {
		_, err := h.p.Lag(b.Context(), c, original, tampered, matcher.Options{})
		h.check(err)
	}
}

func TestAHostThatTheOriginalDroppedIsStale(t *testing.T) {
	using := func(markup string, pages ...int) sitetest.Site {
		site := sitetest.New(1, 20)
		for i := range 20 {
			if len(pages) == 0 || slices.Contains(pages, i) {
				site.Edit(i, "</p>", markup+"</p>")
			}
		}
		return site
	}
	const link, script = `<a href="https://old.example/"></a>`, `<script src="https://old.example/x.js"></script>`
	for name, c := range map[string]struct {
		before, copy sitetest.Site
		want         string
	}{
		"on one page":     {using(link, 3), using(link, 3), "[old.example] 24h0m0s"},
		"in the template": {using(script), using(script), "[old.example] 24h0m0s"},
		"used otherwise":  {using(link), using(link + script), "[] 24h0m0s"},
		"never used":      {using(""), using(script), "[] 0s"},
	} {
		h := newPast(t, c.before, using(""))
		if lag := h.lag(h.read(c.copy)); fmt.Sprint(lag.StaleHosts, time.Duration(lag.Seconds)*time.Second) != c.want {
			t.Errorf("%s: got %+v, want %s", name, lag, c.want)
		}
	}
}
