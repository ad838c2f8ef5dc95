package web

import (
	"slices"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/server/watch"
)

// A summary is all watches at a glance, the worst first.
type summary struct {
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

func newOverview(watches []watch.Status, only watch.Health) summary {
	o := summary{Only: only}
	counts := map[watch.Health]int{}
	for _, w := range watches {
		for _, c := range w.Copies {
			counts[c.Health]++
		}
		if len(w.Copies) == 0 {
			counts[w.Health]++
		}
		if c := newCard(w, "./", only, ""); len(c.Copies) > 0 || only == "" || c.Total == 0 && w.Health == only {
			o.Cards = append(o.Cards, c.brief())
		}
	}
	slices.SortStableFunc(o.Cards, func(x, y card) int { return y.Health.Rank() - x.Health.Rank() })
	o.Headline = headline(counts, len(watches))
	o.Tiles = []tile{
		{watch.Alarm, counts[watch.Alarm], "altered or unexpected"},
		{watch.Failed, counts[watch.Failed], "could not be checked"},
		{watch.Unverified, counts[watch.Unverified], "not read in full"},
		{watch.Behind, counts[watch.Behind], "lack recent changes"},
		{watch.OK, counts[watch.OK], "as expected"},
	}
	return o
}

func headline(counts map[watch.Health]int, watches int) string {
	troubled := counts[watch.Alarm] + counts[watch.Failed] + counts[watch.Unverified]
	switch {
	case watches == 0:
		return "Nothing is watched yet"
	case troubled == 1:
		return "1 site needs a look"
	case troubled > 1:
		return phrase.Number(troubled) + " sites need a look"
	case counts[watch.Behind] == 1:
		return "1 copy is behind"
	case counts[watch.Behind] > 1:
		return phrase.Number(counts[watch.Behind]) + " copies are behind"
	case counts[watch.Pending] > 0:
		return "Waiting for first results"
	}
	return "All is as expected"
}

func healthName(h watch.Health) string {
	return map[watch.Health]string{
		watch.OK: "OK", watch.Pending: "Pending", watch.Behind: "Behind", watch.Unverified: "Unverified", watch.Failed: "Failing", watch.Alarm: "Alarm",
	}[h]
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
		return phrase.Count(t.Pages, "page") + " read (" + phrase.Bytes(t.Bytes) + "), " + phrase.Number(t.Queued) + " to go"
	case pipeline.Match:
		return "comparing"
	case pipeline.Trace:
		return "searching the original’s history"
	case pipeline.Save:
		return "storing the result"
	}
	return string(t.Stage)
}
