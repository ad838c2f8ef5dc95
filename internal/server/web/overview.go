package web

import (
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/report"
	"github.com/mirrorscope/mirrorscope/internal/server/watch"
)

// An overview is all watches at a glance, the worst first.
type overview struct {
	Headline string
	Tiles    []tile
	Only     watch.Health
	Cards    []card
}

// A tile counts the copies and scans of one health.
type tile struct {
	Health  watch.Health
	Count   int
	Meaning string
}

// A card is a watch with its copies.
type card struct {
	watch.Status
	Root string
	// Alone is set on the watch's own page.
	Alone bool
}

// Relatives returns the first few findings of a scan.
func (c card) Relatives() []record.ScanPair { return c.Scan.Related[:min(len(c.Scan.Related), 5)] }

func newOverview(watches []watch.Status, only watch.Health) overview {
	o := overview{Only: only}
	counts := map[watch.Health]int{}
	for _, w := range watches {
		for _, c := range w.Copies {
			counts[c.Health]++
		}
		if w.Scan != nil {
			counts[w.Health]++
		}
		w.Copies = slices.DeleteFunc(w.Copies, func(c watch.CopyStatus) bool { return only != "" && c.Health != only })
		slices.SortStableFunc(w.Copies, func(x, y watch.CopyStatus) int { return y.Health.Rank() - x.Health.Rank() })
		if len(w.Copies) > 0 || only == "" || w.Scan != nil && w.Health == only {
			o.Cards = append(o.Cards, card{Status: w, Root: "./"})
		}
	}
	slices.SortStableFunc(o.Cards, func(x, y card) int { return y.Health.Rank() - x.Health.Rank() })
	o.Headline = headline(counts, len(watches))
	o.Tiles = []tile{
		{watch.Alarm, counts[watch.Alarm], "altered or unexpected"},
		{watch.Failed, counts[watch.Failed], "could not be checked"},
		{watch.Behind, counts[watch.Behind], "lack recent changes"},
		{watch.OK, counts[watch.OK], "as expected"},
	}
	return o
}

func headline(counts map[watch.Health]int, watches int) string {
	troubled := counts[watch.Alarm] + counts[watch.Failed]
	switch {
	case watches == 0:
		return "Nothing is watched yet"
	case troubled == 1:
		return "1 site needs a look"
	case troubled > 1:
		return report.Number(troubled) + " sites need a look"
	case counts[watch.Behind] == 1:
		return "1 copy is behind"
	case counts[watch.Behind] > 1:
		return report.Number(counts[watch.Behind]) + " copies are behind"
	case counts[watch.Pending] > 0:
		return "Waiting for first results"
	}
	return "All is as expected"
}

func healthName(h watch.Health) string {
	return map[watch.Health]string{
		watch.OK: "OK", watch.Pending: "Pending", watch.Behind: "Behind", watch.Failed: "Failing", watch.Alarm: "Alarm",
	}[h]
}

// A finding is a few words about a comparison, and the class that colours them.
type finding struct{ Text, Class string }

// findings puts what may be tampering first.
func findings(s record.Summary) (all []finding) {
	add := func(holds bool, class, text string) {
		if holds {
			all = append(all, finding{text, class})
		}
	}
	if s.Lag != nil {
		add(s.Lag.Foreign > 0, "alarm", report.Count(s.Lag.Foreign, "foreign page"))
	}
	if hosts := s.ForeignHosts(); len(hosts) == 1 {
		add(true, "alarm", "new host "+hosts[0])
	} else {
		add(len(hosts) > 1, "alarm", report.Count(len(hosts), "new host"))
	}
	n := s.Counts
	if s.Lag != nil {
		add(s.Lag.Seconds > 0, "behind", span(s.Lag.Seconds)+" behind")
		add(s.Lag.Stale > 0, "", report.Count(s.Lag.Stale, "stale page"))
		add(n.Removed > 0, "behind", report.Count(n.Removed, "missing page"))
	} else {
		var parts []string
		for _, part := range []struct {
			count int
			word  string
		}{{n.Changed, "changed"}, {n.Added, "added"}, {n.Removed, "removed"}} {
			if part.count > 0 && len(parts) == 0 {
				parts = append(parts, report.Count(part.count, "page")+" "+part.word)
			} else if part.count > 0 {
				parts = append(parts, report.Number(part.count)+" "+part.word)
			}
		}
		add(len(parts) > 0, "", strings.Join(parts, ", "))
	}
	add(!s.A.Complete || !s.B.Complete, "behind", "crawl cut short")
	add(len(all) == 0 && n.LinksLost+n.LinksGained > 0, "", report.Count(n.LinksLost, "link")+" lost, "+report.Number(n.LinksGained)+" gained")
	add(len(all) == 0 && n.Same > 0, "", report.Count(n.Same, "page")+", none differs")
	return all
}

// progress counts a crawl under way as the share of its known URLs that it has read.
func progress(a *watch.Activity) float64 {
	done := float64(a.Done)
	for _, t := range a.Tasks {
		done += float64(t.Pages) / float64(t.Pages+t.Queued+1)
	}
	return done
}

func doing(t watch.Task) string {
	switch t.Stage {
	case pipeline.Crawl:
		if t.Pages == 0 {
			return "waiting for the first page"
		}
		return report.Count(t.Pages, "page") + " read (" + report.Bytes(t.Bytes) + "), " + report.Number(t.Queued) + " to go"
	case pipeline.Match:
		return "comparing"
	case pipeline.Trace:
		return "searching the original’s history"
	case pipeline.Save:
		return "storing the result"
	}
	return string(t.Stage)
}
