package report

import (
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/present/worddiff"
	"github.com/mirrorscope/mirrorscope/matcher"
)

// The bytes of diffs in an HTML report. They keep the file quick to open even
// if every page of a large site has changed.
const (
	reportBudget      = 6 << 20
	leastPageBudget   = 512
	mostPageBudget    = 128 << 10
	rewrittenBudget   = 8 << 10
	budgetBatch       = 128
	mostLinksForAPage = 40
)

// A tableRow is a page as the report's script gets it. The names are short
// because there are thousands.
type tableRow struct {
	Status     matcher.Status `json:"s"`
	A          string         `json:"a,omitempty"`
	B          string         `json:"b,omitempty"`
	TitleA     string         `json:"ta,omitempty"`
	TitleB     string         `json:"tb,omitempty"`
	Similarity float64        `json:"sim,omitempty"`
	History    history        `json:"history,omitempty"`
	Hosts      []string       `json:"hosts,omitempty"`
	Derived    bool           `json:"derived,omitempty"`
	Stock      bool           `json:"stock,omitempty"`
	Lost       *linkList      `json:"lost,omitempty"`
	Gained     *linkList      `json:"gained,omitempty"`
	// Hunks hold lines of parts, each part its kind and then its text.
	Hunks    [][][]string `json:"hunks,omitempty"`
	Omitted  int          `json:"omitted,omitempty"`
	Parallel bool         `json:"parallel,omitempty"`
}

// A linkList counts links and names the first few targets by their rows.
type linkList struct {
	Count int   `json:"n"`
	Rows  []int `json:"rows"`
}

func (c Comparison) tableData(rows []row, sites [2]siteIndex, changeOf func(row, int) change) []tableRow {
	table := make([]tableRow, len(rows))
	rowOfA, rowOfB := map[string]int{}, map[string]int{}
	for i, p := range rows {
		rowOfA[p.A], rowOfB[p.B] = i, i
		table[i] = tableRow{
			Status: p.Status, A: phrase.Plain(p.A), B: phrase.Plain(p.B), Similarity: p.Similarity, History: p.history, Hosts: p.NewHosts,
			Derived: p.Derived, Stock: p.Stock,
			TitleA: phrase.Plain(sites[0].title(p.A)), TitleB: phrase.Plain(sites[1].title(p.B)),
		}
	}
	linksDiffer := c.Record.Counts.LinksLost+c.Record.Counts.LinksGained > 0
	c.shareBudget(rows, func(i, budget int) (spent int) {
		if p := rows[i]; p.Status != matcher.Changed && (!p.paired() || !linksDiffer) {
			return 0
		}
		ch, t := changeOf(rows[i], budget), &table[i]
		t.Lost, t.Gained = listLinks(ch.LinksLost, rowOfA), listLinks(ch.LinksGained, rowOfB)
		if rows[i].Status == matcher.Changed && len(ch.text.Hunks) == 0 {
			ch.text.Hunks, ch.parallel = ch.hunks(), false
		}
		t.Omitted, t.Parallel = ch.text.Omitted, ch.parallel
		t.Hunks, spent = flatten(ch.text)
		return spent
	})
	return table
}

// shareBudget calls fill for every row, on all cores. It goes from the least
// changed pages to the most, so that what small diffs leave goes to large ones.
func (c Comparison) shareBudget(rows []row, fill func(i, budget int) (spent int)) {
	most := mostPageBudget
	if c.Record.Verdict == matcher.Rewritten {
		most = rewrittenBudget
	}
	left, waiting := reportBudget, c.Record.Counts.Changed
	for end := len(rows); end > 0; end -= budgetBatch {
		start := max(end-budgetBatch, 0)
		budget := min(max(left/max(waiting, 1), leastPageBudget), most)
		spent := make([]int, end-start)
		parallel.For(len(spent), func(i int) { spent[i] = fill(start+i, budget) })
		for i, n := range spent {
			if rows[start+i].Status == matcher.Changed {
				left, waiting = left-n, waiting-1
			}
		}
	}
}

func listLinks(paths []string, rowOf map[string]int) *linkList {
	if len(paths) == 0 {
		return nil
	}
	list := &linkList{Count: len(paths), Rows: []int{}}
	for _, path := range paths[:min(len(paths), mostLinksForAPage)] {
		if i, ok := rowOf[path]; ok {
			list.Rows = append(list.Rows, i)
		}
	}
	return list
}

func flatten(d worddiff.Diff) (hunks [][][]string, size int) {
	for _, hunk := range d.Hunks {
		lines := make([][]string, len(hunk))
		for i, line := range hunk {
			for _, part := range line {
				lines[i] = append(lines[i], string(part.Kind)+phrase.Plain(part.Text))
				size += len(part.Text) + len(`["=",]`)
			}
		}
		hunks = append(hunks, lines)
	}
	return hunks, size
}
