package main

import (
	"io"
	"slices"
	"strconv"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/report"
)

const (
	graphSchema = 1
	// notProven ends the sentence of a search that was cut short.
	notProven = "Not proven: the search was stopped early."
)

// A graphAnswer is a matcher's JSON document, which can also put itself in words.
type graphAnswer interface {
	sentence() string
	table() (header []string, rows [][]string)
}

// graphDocument starts every graphAnswer.
type graphDocument struct {
	Schema  int    `json:"schema"`
	Summary string `json:"summary"`
}

func says(summary string) graphDocument { return graphDocument{graphSchema, summary} }

func (d graphDocument) sentence() string { return d.Summary }

// A namedMapping ends most of them.
type namedMapping struct {
	Mapping [][]string `json:"mapping"`
}

func (p graphPair) named(m graph.Mapping) namedMapping {
	pairs := make([][]string, 0, len(m))
	for v, u := range m {
		if u != graph.None {
			pairs = append(pairs, []string{p.a.Name(int32(v)), p.b.Name(u)})
		}
	}
	return namedMapping{pairs}
}

func (m namedMapping) table() (header []string, rows [][]string) {
	return []string{"A", "B"}, m.Mapping
}

// A decision answers whether a mapping exists.
type decision struct {
	graphDocument
	Found  bool `json:"found"`
	Proven bool `json:"proven"`
	namedMapping
}

// decide picks the sentence that fits the outcome.
func decide(found, proven bool, yes, no string, m namedMapping) decision {
	summary := "Unknown. " + notProven
	if found {
		summary = "Yes. " + yes
	} else if proven {
		summary = "No. " + no
	}
	return decision{says(summary), found, proven, m}
}

func threePlaces(x float64) string { return strconv.FormatFloat(x, 'f', 3, 64) }

func writeGraphAnswer(w io.Writer, answer graphAnswer, format report.Format, options report.Options) error {
	if format == report.JSON {
		return report.WriteJSON(w, answer)
	}
	header, rows := answer.table()
	if format == report.CSV {
		return report.WriteCSV(w, header, slices.Values(rows))
	}
	// A terminal shows the end of long output, so the sentence would scroll away.
	const screenful = 20
	hidden := 0
	if options.Width > 0 && len(rows) > screenful {
		rows, hidden = rows[:screenful], len(rows)-screenful
	}
	return report.Print(w, options, func(t *report.Terminal) {
		t.Line(report.Cell{Text: answer.sentence(), Color: report.Bold})
		if len(rows) == 0 {
			return
		}
		cells := [][]report.Cell{report.Heading(header...)}
		for _, row := range rows {
			line := make([]report.Cell, len(row))
			for i, text := range row {
				line[i].Text = text
			}
			cells = append(cells, line)
		}
		t.Line()
		t.Table(cells)
		if hidden > 0 {
			t.Line(report.Cell{Text: "and " + report.Number(hidden) + " more; a pipe or --output FILE gets them all", Color: report.Faint})
		}
	})
}
