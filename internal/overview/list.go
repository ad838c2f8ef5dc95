package overview

import (
	"io"
	"slices"
	"strconv"
	"time"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/present"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/report"
)

// A List is what a store holds, newest first.
type List struct {
	Comparisons []record.Summary
	Snapshots   []record.SnapshotSummary
	Scans       []record.ScanSummary
	// More says that a limit left older entries out.
	More bool
}

type listDocument struct {
	Schema      int                      `json:"schema"`
	Comparisons []record.Summary         `json:"comparisons"`
	Snapshots   []record.SnapshotSummary `json:"snapshots"`
	Scans       []record.ScanSummary     `json:"scans"`
	More        bool                     `json:"more"`
}

// Write renders the list.
func (l List) Write(w io.Writer, f report.Format, opts report.Options) error {
	switch f {
	case report.Text:
		return present.Print(w, opts.Color, opts.Width, l.text)
	case report.JSON:
		return present.WriteJSON(w, listDocument{record.Schema, present.OrEmpty(l.Comparisons), present.OrEmpty(l.Snapshots), present.OrEmpty(l.Scans), l.More})
	case report.CSV:
		return l.csv(w)
	case report.HTML:
		return present.Page{
			Title: "Stored results",
			Lead:  phrase.Count(len(l.Comparisons), "comparison") + " and " + phrase.Count(len(l.Snapshots), "snapshot") + ", newest first.",
			Sections: []present.Section{
				{Title: "Scans", Table: l.scanTable()},
				{Title: "Comparisons", Table: l.comparisonTable()},
				{Title: "Snapshots", Table: l.snapshotTable()},
			},
		}.Write(w)
	}
	return unknownFormat(f)
}

func (l List) text(t *present.Terminal) {
	comparisons := l.comparisonTable()
	if !t.Fits(comparisons) {
		comparisons = stackSources(comparisons)
	}
	for _, table := range [][][]present.Cell{l.scanTable(), comparisons, l.snapshotTable()} {
		if len(table) > 1 {
			if t.Lines() > 0 {
				t.Line()
			}
			t.Table(table)
		}
	}
	switch {
	case t.Lines() == 0:
		t.Line(present.Cell{Text: "Nothing to list. `mirrorscope compare` and `mirrorscope crawl` store their results."})
	case l.More:
		t.Line()
		t.Line(present.Cell{Text: "Older entries are left out; --limit 0 lists all.", Color: present.Faint})
	}
}

const listTime = "2006-01-02 15:04"

func (l List) comparisonTable() [][]present.Cell {
	heading := present.Heading("comparison", "time (UTC)", "verdict", "original", "copy", "")
	rows := [][]present.Cell{heading}
	for _, c := range l.Comparisons {
		if c.Watch != "" {
			heading[5].Text = "watch"
		}
		rows = append(rows, []present.Cell{
			{Text: c.ID}, {Text: c.Created.UTC().Format(listTime)}, {Text: string(c.Verdict), Color: present.VerdictColor(c.Verdict)},
			{Text: c.A.Source}, {Text: c.B.Source}, {Text: c.Watch},
		})
	}
	return rows
}

// stackSources puts the copy below the original, and the watch below the id, so that long URLs stay readable.
func stackSources(table [][]present.Cell) [][]present.Cell {
	stacked := [][]present.Cell{append(table[0][:3:3], present.Heading("original and copy")...)}
	for _, row := range table[1:] {
		stacked = append(stacked, row[:4], []present.Cell{{Text: row[5].Text, Color: present.Faint}, {}, {}, row[4]})
	}
	return stacked
}

func (l List) snapshotTable() [][]present.Cell {
	rows := [][]present.Cell{present.Heading("snapshot", "time (UTC)", ">pages", "source", "")}
	for _, s := range l.Snapshots {
		note := present.Cell{Color: present.Yellow}
		if s.Probe {
			note.Text = "probe"
		} else if !s.Complete {
			note.Text = "incomplete"
		}
		rows = append(rows, []present.Cell{{Text: s.ID}, {Text: s.Taken.UTC().Format(listTime)}, present.Figure(s.Pages), {Text: s.Source}, note})
	}
	return rows
}

func (l List) scanTable() [][]present.Cell {
	heading := present.Heading("scan", "time (UTC)", ">sites", ">pairs", ">clusters", "", "")
	rows := [][]present.Cell{heading}
	for _, s := range l.Scans {
		if s.Watch != "" {
			heading[5].Text = "watch"
		}
		if s.Against != "" {
			heading[6].Text = "against"
		}
		rows = append(rows, []present.Cell{
			{Text: s.ID}, {Text: s.Created.UTC().Format(listTime)}, present.Figure(s.Sites), present.Figure(s.Pairs), present.Figure(s.Clusters), {Text: s.Watch}, {Text: s.Against},
		})
	}
	return rows
}

// csv has all kinds in one table, in which a snapshot fills only the columns of
// A, and a scan has there the site that it was against.
func (l List) csv(w io.Writer) error {
	header := []string{"kind", "id", "time_utc", "verdict", "a", "b", "pages_a", "pages_b", "complete", "watch"}
	var rows [][]string
	for _, c := range l.Comparisons {
		rows = append(rows, []string{
			"comparison", c.ID, c.Created.UTC().Format(time.DateTime), string(c.Verdict), c.A.Source, c.B.Source,
			strconv.Itoa(c.A.Pages), strconv.Itoa(c.B.Pages), strconv.FormatBool(c.A.Complete && c.B.Complete), c.Watch,
		})
	}
	for _, s := range l.Snapshots {
		rows = append(rows, []string{
			"snapshot", s.ID, s.Taken.UTC().Format(time.DateTime), "", s.Source, "", strconv.Itoa(s.Pages), "", strconv.FormatBool(s.Complete), "",
		})
	}
	for _, s := range l.Scans {
		rows = append(rows, []string{"scan", s.ID, s.Created.UTC().Format(time.DateTime), "", s.Against, "", "", "", strconv.FormatBool(s.Failed == 0), s.Watch})
	}
	return present.WriteCSV(w, header, slices.Values(rows))
}
