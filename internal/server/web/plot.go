package web

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/matcher"
)

// fewestColumns keeps a short history from being drawn as a few huge bars.
const fewestColumns = 12

// A plot is a pair's history: charts that share one column for each comparison.
// A chart is drawn one unit to the column and 100 units high, and the style
// sheet stretches it to the page, so its labels are HTML and keep their size.
type plot struct {
	Columns []record.Summary
	Width   int
	Charts  []chart
	// First is the time of the left column and Last that of the last one.
	First, Last time.Time
}

type chart struct {
	Title string
	// Scale labels the top, the middle and the bottom.
	Scale  [3]string
	Series []series
}

// A series is bars or a line, as the path of an SVG element.
type series struct{ Name, Class, Path string }

// A measure is one figure of each comparison.
type measure struct {
	name, class string
	of          func(record.Summary) float64
}

func newPlot(newestFirst []record.Summary) *plot {
	if len(newestFirst) == 0 {
		return nil
	}
	p := &plot{Columns: slices.Clone(newestFirst), Width: max(len(newestFirst), fewestColumns)}
	slices.Reverse(p.Columns)
	p.First, p.Last = p.Columns[0].Created, newestFirst[0].Created
	p.Charts = append(p.Charts, p.pageChart())
	if slices.ContainsFunc(p.Columns, func(s record.Summary) bool { return s.Lag != nil }) {
		p.Charts = append(p.Charts, p.lagChart())
	}
	p.Charts = append(p.Charts, p.scoreChart())
	return p
}

// Left is the edge of the drawing. The newest column is always at the right.
func (p *plot) Left() int { return len(p.Columns) - p.Width }

// Verdicts returns those that occur, for the legend.
func (p *plot) Verdicts() []matcher.Verdict {
	return slices.DeleteFunc(matcher.Verdicts(), func(v matcher.Verdict) bool {
		return !slices.ContainsFunc(p.Columns, func(s record.Summary) bool { return s.Verdict == v })
	})
}

// lagOf counts nothing for a comparison that has no lag.
func lagOf(s record.Summary) record.LagSummary {
	if s.Lag == nil {
		return record.LagSummary{}
	}
	return *s.Lag
}

func (p *plot) pageChart() chart {
	measures := []measure{
		{"foreign", "alarm", func(s record.Summary) float64 { return float64(lagOf(s).Foreign) }},
		{"stale", "behind", func(s record.Summary) float64 { return float64(lagOf(s).Stale) }},
		{"changed or added", "version", func(s record.Summary) float64 {
			return float64(s.Counts.Changed + s.Counts.Added - lagOf(s).Foreign - lagOf(s).Stale)
		}},
		{"missing", "unrelated", func(s record.Summary) float64 { return float64(s.Counts.Removed) }},
	}
	top := roundUp(p.highest(measures))
	return chart{"Pages that differ", [3]string{phrase.Number(int(top)), phrase.Number(int(top / 2)), "0"}, p.bars(measures, top)}
}

func (p *plot) lagChart() chart {
	measures := []measure{{"", "behind", func(s record.Summary) float64 { return lagOf(s).Seconds }}}
	most, seconds, unit := p.highest(measures), 1.0, "s"
	for _, larger := range []struct {
		seconds float64
		unit    string
	}{{60, "min"}, {3600, "h"}, {86400, "d"}} {
		if most > larger.seconds {
			seconds, unit = larger.seconds, larger.unit
		}
	}
	top := roundUp(most / seconds)
	return chart{"Time behind", [3]string{fmt.Sprint(top, " ", unit), fmt.Sprint(top/2, " ", unit), "0"}, p.bars(measures, top*seconds)}
}

// scoreChart starts its scale near the lowest score, since mirrors live in the top few percent.
func (p *plot) scoreChart() chart {
	measures := []measure{
		{"links kept", "partial line", func(s record.Summary) float64 { return s.Scores.Links }},
		{"text alike", "scraped line", func(s record.Summary) float64 { return s.Scores.Text }},
		{"original’s pages in the copy", "version line", func(s record.Summary) float64 { return s.Scores.AInB }},
	}
	lowest := 1.0
	for _, s := range p.Columns {
		for _, m := range measures {
			lowest = min(lowest, m.of(s))
		}
	}
	depth := min(roundUp(100*(1-lowest)), 100)
	c := chart{Title: "Likeness", Scale: [3]string{"100%", fmt.Sprint(100-depth/2, "%"), fmt.Sprint(100-depth, "%")}}
	for _, m := range measures {
		var path strings.Builder
		for x, s := range p.Columns {
			fmt.Fprintf(&path, "L%d %.1fh1", x, 100*100*(1-m.of(s))/depth)
		}
		c.Series = append(c.Series, series{m.name, m.class, "M" + path.String()[1:]})
	}
	return c
}

// highest returns the height of the tallest stack.
func (p *plot) highest(measures []measure) (most float64) {
	for _, s := range p.Columns {
		sum := 0.0
		for _, m := range measures {
			sum += m.of(s)
		}
		most = max(most, sum)
	}
	return most
}

// bars stacks the measures, and leaves out those that are zero throughout.
// Anything above zero is drawn high enough to see.
func (p *plot) bars(measures []measure, top float64) (all []series) {
	const least = 2
	reached := make([]float64, len(p.Columns))
	for _, m := range measures {
		var path strings.Builder
		for x, s := range p.Columns {
			if value := m.of(s); value > 0 {
				height := max(100*value/top, least)
				fmt.Fprintf(&path, "M%d.1 %.1fh.8v-%.1fh-.8z", x, 100-reached[x], height)
				reached[x] += height
			}
		}
		if path.Len() > 0 {
			all = append(all, series{m.name, m.class, path.String()})
		}
	}
	return all
}

// roundUp returns the next round number whose half is whole.
func roundUp(value float64) float64 {
	step := 2 * math.Pow(10, max(math.Floor(math.Log10(max(value, 1)/1.2)), 0))
	return max(math.Ceil(value/step), 1) * step
}
