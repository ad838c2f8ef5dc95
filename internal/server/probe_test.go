package server

import (
	"maps"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/mirrorscope/mirrorscope/internal/server/watch"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
)

// A tally counts the requests that a copy gets.
type tally struct {
	sync.Mutex
	requests int
	paths    map[string]bool
}

func (t *tally) take() (requests int) {
	t.Lock()
	defer t.Unlock()
	requests, t.requests = t.requests, 0
	return requests
}

func probedScene(t *testing.T, options string) (*scene, *tally) {
	s := newScene(t, options, func(s *scene) {
		s.original = everywhere(sitetest.New(1, 150), "</title>", `</title><script src="/app.js"></script>`)
		s.original["app.js"] = "start()"
		s.copy = maps.Clone(s.original)
	})
	asked := &tally{paths: map[string]bool{}}
	s.hosts[1].Intercept(func(_ http.ResponseWriter, r *http.Request) bool {
		asked.Lock()
		defer asked.Unlock()
		asked.requests++
		asked.paths[r.URL.Path] = true
		return false
	})
	return s, asked
}

func TestProbesGoRoundAndHoldOnToAFinding(t *testing.T) {
	s, asked := probedScene(t, "probe: 40")
	s.expect(watch.OK)
	first := s.Watch("docs").Copies[0]
	if !first.Unfinished || first.OldestCheck.IsZero() || first.Last.Probe.Seed != 0 {
		t.Fatalf("after one probe: %+v", first)
	}
	// A run gets through some 25 new pages, and two rounds lie behind any 14 runs.
	for range 14 {
		if s.run(watch.OK); asked.take() > 40 {
			t.Fatal("over the budget")
		}
	}
	if c := s.Watch("docs").Copies[0]; len(asked.paths) < 153 || c.Unfinished || !c.OldestCheck.After(first.OldestCheck) ||
		!strings.Contains(s.Get("metrics"), "mirrorscope_mirror_oldest_check_age_seconds{") {
		t.Fatalf("%d paths were asked for: %+v", len(asked.paths), c)
	}

	s.copy.Edit(137, "begins here today", "has moved to our shop")
	s.hosts[1].Set(s.copy)
	for runs := 0; s.Run("docs").Health == watch.OK; runs++ {
		if runs == 14 {
			t.Fatal("two rounds have missed the page")
		}
	}
	s.expect(watch.Alarm, "eu was altered", "page137.html")
	s.run(watch.Alarm)
	s.hosts[1].Intercept(failing(http.StatusForbidden, "page137.html"))
	s.run(watch.Alarm, "eu could not be read in full")
	s.hosts[1].Intercept(nil)
	s.copy["page137.html"] = s.original["page137.html"]
	s.run(watch.OK, "eu is in order")
}

func TestAProbeShowsLagAndPlantedPagesAtOnce(t *testing.T) {
	s, _ := probedScene(t, "probe: 30, max_lag: 1h")
	s.original.Edit(121, "begins here today", "was revised")
	for range 3 {
		s.run(watch.Behind)
	}
	s.copy["page121.html"] = s.original["page121.html"]
	s.run(watch.OK)
	s.copy.Edit(0, "</p>", `<a href="offer.html"></a></p>`)["offer.html"] = "<p>Cheap pills are sold here, day and night."
	s.run(watch.Alarm, "eu was altered", "offer.html")
	s.copy["index.html"] = s.original["index.html"]
	s.run(watch.Alarm) // no link leads there, but the page is still served
	delete(s.copy, "offer.html")
	s.run(watch.OK, "eu is in order")
	s.copy["app.js"] = "steal()"
	s.run(watch.Alarm, "eu was altered", "app.js")
	s.copy["app.js"] = s.original["app.js"]
	s.run(watch.OK, "eu is in order")
}

func TestAFindingCanStartAFullRun(t *testing.T) {
	s, asked := probedScene(t, "probe: 30, full_on_finding: true")
	s.copy.Edit(0, "begins here today", "has moved to our shop").Edit(140, "</p>", "</p><script>steal()</script>")
	s.hosts[1].Set(s.copy)
	c := s.Run("docs").Copies[0]
	if requests := asked.take(); requests < 150 || c.Last.Probe != nil || c.Open[watch.PageKind] != 1 || c.Open["script"] != 1 || c.Unfinished {
		t.Fatalf("%d requests: %+v", requests, c)
	}
	for range 8 { // some draw a known finding, and so give another verdict
		if c = s.Run("docs").Copies[0]; asked.take() > 30 || c.Health != watch.Alarm || c.Open[watch.PageKind] != 1 || c.Open["script"] != 1 {
			t.Fatalf("known findings were dropped, or started a full run: %+v", c)
		}
	}
}
