package graphtool

import (
	"io"
	"slices"
	"strconv"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/present"
	"github.com/mirrorscope/mirrorscope/report"
)

const (
	// notProven ends the sentence of a search that was cut short.
	notProven = "Not proven: the search was stopped early."
)

// An Answer is a matcher's JSON document, which can also put itself in words.
type Answer interface {
	sentence() string
	table() (header []string, rows [][]string)
}

// document starts every Answer.
type document struct {
	Schema  int    `json:"schema"`
	Summary string `json:"summary"`
}

func says(summary string) document { return document{present.Schema, summary} }

func (d document) sentence() string { return d.Summary }

// A namedMapping ends most of them.
type namedMapping struct {
	Mapping [][]string `json:"mapping"`
}

func (p Pair) named(m graph.Mapping) namedMapping {
	pairs := make([][]string, 0, len(m))
	for v, u := range m {
		if u != graph.None {
			pairs = append(pairs, []string{p.A.Name(int32(v)), p.B.Name(u)})
		}
	}
	return namedMapping{pairs}
}

func (m namedMapping) table() (header []string, rows [][]string) {
	return []string{"A", "B"}, m.Mapping
}

// A decision answers whether a mapping exists.
type decision struct {
	document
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

// Write renders an answer as text, JSON or CSV.
func Write(w io.Writer, answer Answer, format report.Format, options report.Options) error {
	if format == report.JSON {
		return present.WriteJSON(w, answer)
	}
	header, rows := answer.table()
	if format == report.CSV {
		return present.WriteCSV(w, header, slices.Values(rows))
	}
	// A terminal shows the end of long output, so the sentence would scroll away.
	const screenful = 20
	hidden := 0
	if options.Width > 0 && len(rows) > screenful {
		rows, hidden = rows[:screenful], len(rows)-screenful
	}
	return present.Print(w, options.Color, options.Width, func(t *present.Terminal) {
		t.Line(present.Cell{Text: answer.sentence(), Color: present.Bold})
		if len(rows) == 0 {
			return
		}
		cells := [][]present.Cell{present.Heading(header...)}
		for _, row := range rows {
			line := make([]present.Cell, len(row))
			for i, text := range row {
				line[i].Text = text
			}
			cells = append(cells, line)
		}
		t.Line()
		t.Table(cells)
		if hidden > 0 {
			t.Line(present.Cell{Text: "and " + phrase.Number(hidden) + " more; a pipe or --output FILE gets them all", Color: present.Faint})
		}
	})
}
