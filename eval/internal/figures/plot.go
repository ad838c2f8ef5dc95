package figures

import (
	"fmt"
	"html"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A Panel is one chart, with a line for each series of its Plot.
type Panel struct {
	Title, XLabel string
	X             []float64
	Y             [][]float64 // by series
	// Log makes the vertical axis logarithmic. Otherwise it runs from 0 to 100.
	Log bool
}

// A Plot is a grid of panels under one legend.
type Plot struct {
	Series  []string
	Columns int
	Panels  []Panel
}

// The sizes of a panel and of the chart within it, in pixels.
const (
	panelWidth, panelHeight = 310, 240
	chartLeft, chartTop     = 54, 36
	chartWidth, chartHeight = 238, 160
	legendHeight            = 34
)

// colour returns the colours of Okabe and Ito, which the colour-blind can tell apart.
func colour(series int) string {
	palette := []string{"#0072b2", "#e69f00", "#009e73", "#cc79a7", "#444444", "#d55e00", "#56b4e9"}
	return palette[series%len(palette)]
}

// marker draws discs that shrink from series to series, and then outlines, so
// that lines which lie on each other all stay visible.
func marker(series int, x, y float64) string {
	if series < 4 {
		return fmt.Sprintf(`<circle cx="%.1f" cy="%.1f" r="%.1f" fill="%s"/>`, x, y, 6-1.4*float64(series), colour(series))
	}
	outlines := []string{"m-4 -4l8 8m0 -8l-8 8", "m0 -8l8 8l-8 8l-8 -8z", "m-5 -5h10v10h-10z"}
	return fmt.Sprintf(`<path d="M%.1f %.1f%s" fill="none" stroke="%s" stroke-width="1.3"/>`, x, y, outlines[(series-4)%len(outlines)], colour(series))
}

// SVG draws the plot.
func (p Plot) SVG() string {
	var svg strings.Builder
	width, height := p.Columns*panelWidth, legendHeight+(len(p.Panels)+p.Columns-1)/p.Columns*panelHeight
	fmt.Fprintf(&svg, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" font-family="sans-serif" font-size="11">
<rect width="100%%" height="100%%" fill="white"/>
`, width, height)
	x := float64(chartLeft)
	for i, name := range p.Series {
		fmt.Fprintf(&svg, "%s<text x=\"%.0f\" y=\"24\">%s</text>\n", marker(i, x, 20), x+12, html.EscapeString(name))
		x += 36 + 7*float64(len(name))
	}
	for i, panel := range p.Panels {
		fmt.Fprintf(&svg, "<g transform=\"translate(%d %d)\">\n", i%p.Columns*panelWidth+chartLeft, legendHeight+i/p.Columns*panelHeight+chartTop)
		panel.draw(&svg)
		svg.WriteString("</g>\n")
	}
	return svg.String() + "</svg>\n"
}

func (p Panel) draw(svg *strings.Builder) {
	const mostMarkers = 25
	text := func(x, y float64, attributes, s string) {
		fmt.Fprintf(svg, "<text x=\"%.1f\" y=\"%.1f\" %s>%s</text>\n", x, y, attributes, html.EscapeString(s))
	}
	number := func(v float64) string { return strconv.FormatFloat(v, 'f', -1, 32) }
	first, last := p.X[0], p.X[len(p.X)-1]
	across := func(x float64) float64 { return (x - first) / (last - first) * chartWidth }
	ticks, down := p.verticalAxis()

	text(-chartLeft+14, -18, `font-weight="bold" font-size="12"`, p.Title)
	text(chartWidth/2, chartHeight+36, `text-anchor="middle"`, p.XLabel)
	for _, y := range ticks {
		fmt.Fprintf(svg, `<path d="M0 %.1fh%d" stroke="#ddd"/>`, down(y), chartWidth)
		text(-12, down(y)+4, `text-anchor="end"`, number(y))
	}
	every := 1
	if len(p.X) > 8 {
		every = (len(p.X) + 3) / 4
	}
	for i := len(p.X) - 1; i >= 0; i -= every {
		text(across(p.X[i]), chartHeight+21, `text-anchor="middle"`, number(p.X[i]))
	}
	for series, ys := range p.Y {
		var points, markers string
		for i, y := range ys {
			points += fmt.Sprintf("%.1f,%.1f ", across(p.X[i]), down(y))
			if len(ys) <= mostMarkers {
				markers += marker(series, across(p.X[i]), down(y))
			}
		}
		fmt.Fprintf(svg, "<polyline points=\"%s\" fill=\"none\" stroke=\"%s\" stroke-width=\"1.4\"/>%s\n", strings.TrimSpace(points), colour(series), markers)
	}
}

// verticalAxis returns the values to mark, and the distance of a value from the top.
func (p Panel) verticalAxis() (ticks []float64, down func(y float64) float64) {
	if !p.Log {
		return []float64{0, 25, 50, 75, 100}, func(y float64) float64 { return (100 - y) / 100 * chartHeight }
	}
	log := func(y float64) float64 { return math.Log10(max(y, 0.001)) }
	all := slices.Concat(p.Y...)
	low := math.Floor(log(slices.Min(all)))
	high := max(low+1, math.Ceil(log(slices.Max(all))))
	for power := low; power <= high; power++ {
		ticks = append(ticks, math.Pow(10, power))
	}
	return ticks, func(y float64) float64 { return (high - log(y)) / (high - low) * chartHeight }
}
