package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/present"
	"github.com/mirrorscope/mirrorscope/internal/present/worddiff"
	"github.com/mirrorscope/mirrorscope/matcher"
)

const (
	// A group shows so many entries at once, so that several fit on the first screen.
	firstEntries = 4
	// It has at most so many alterations, of which withDiffs have a diff, and so many pages.
	mostAltered, withDiffs, mostPages = 500, 100, 20
	entryBudget                       = 16 << 10
)

// A group is the findings of one kind.
type group struct {
	ID, Title, Tone string
	Count           int
	// First are shown at once, and Rest on request. The table has the More pages under Filter.
	First, Rest []entry
	More        int
	Filter      string
	// Omitted counts the alterations that only JSON and CSV have.
	Omitted int
}

// An entry is one finding, and what opens below it.
type entry struct {
	Status             matcher.Status
	Noun, Place, Brief string
	// Old and New are the two targets of a swapped address.
	Old, New string
	History  string
	Hosts    []string
	Hunks    []worddiff.Hunk
	Omitted  int
	Code     bool
	Open     bool
}

// heading is the report's first line, and its tone.
func (f *findings) heading() (text, tone string) {
	summary := strings.Replace(f.summary(), "at least", "At least", 1)
	switch {
	case f.tampered():
		return summary, "alarm"
	case summary != "" && f.aboutShared():
		return summary, string(f.Verdict)
	case summary != "":
		return summary, "changed"
	case f.Verdict != matcher.Mirror:
		return meaning(f.Verdict), string(f.Verdict)
	case f.Integrity == matcher.Identical:
		return "Identical", "mirror"
	case f.Probe != nil:
		return "No difference in a probe", "mirror"
	case f.Unread.Any():
		return "No difference in what could be read", "changed"
	case f.moved > 0 && f.moved >= f.Counts.Same/2:
		return "Every page is there, and " + phrase.Number(f.moved) + " have moved", "mirror"
	}
	return "No page differs", "mirror"
}

func (c Comparison) groups(f *findings, sites [2]siteIndex, changeOf func(row, int) change) []group {
	add := func(g group, alterations []matcher.Alteration, pages []row) group {
		g.Count = len(alterations) + len(pages) + g.Omitted
		shown, more := present.AtMost(alterations, mostAltered)
		var entries []entry
		for i, a := range shown {
			entries = append(entries, c.alterationEntry(a, i < withDiffs))
		}
		pages, g.More = present.AtMost(pages, mostPages)
		// Pages come among the first, however many alterations there are.
		at := min(len(entries), firstEntries-min(len(pages), firstEntries/2))
		if !f.tampered() {
			at = 0
		}
		for i, p := range pages {
			entries = slices.Insert(entries, at+i, pageEntry(p, sites, changeOf))
		}
		g.Omitted += more
		g.First, _ = present.AtMost(entries, firstEntries)
		g.Rest = entries[len(g.First):]
		return g
	}
	altered := group{ID: "alterations", Title: "Altered", Tone: "alarm", Filter: "all", Omitted: f.AlterationsOmitted}
	changed := group{ID: "changed", Title: "Changed text", Tone: "changed", Filter: "changed"}
	if !f.tampered() {
		altered.Title, altered.Tone = "Other scripts, links and files", "changed"
	}
	all := []group{
		add(group{ID: "shared", Title: "In both sites", Tone: string(f.Verdict), Filter: "all"}, nil, f.shared),
		add(altered, f.altered, f.suspect),
		add(group{ID: "lost", Title: "Missing from " + f.names.B, Tone: "removed", Filter: "removed"}, f.lostFiles, f.lost),
		add(group{ID: "new", Title: "Only in " + f.names.B, Tone: "added", Filter: "added"}, f.addedFiles, f.added),
		add(changed, nil, f.changed),
	}
	switch {
	case f.tampered(): // a changed sentence may be the tampering
		all = []group{all[0], all[1], all[4], all[2], all[3]}
	case !f.aboutShared():
		all = []group{all[2], all[3], all[4], all[1]}
	}
	all = slices.DeleteFunc(all, func(g group) bool { return g.Count == 0 })
	// A few findings have room for their diffs.
	if n := len(f.altered) + len(f.suspect) + len(f.changed); n <= firstEntries && len(all) <= 2 && !f.aboutShared() {
		for _, g := range all {
			for i := range g.First {
				g.First[i].Open = g.First[i].Status == matcher.Changed && linesIn(g.First[i].Hunks) <= firstEntries
			}
		}
	}
	return all
}

func linesIn(hunks []worddiff.Hunk) (n int) {
	for _, hunk := range hunks {
		n += len(hunk)
	}
	return n
}

func (c Comparison) alterationEntry(a matcher.Alteration, withDiff bool) entry {
	v := viewAlteration(a)
	e := entry{Status: a.Status, Noun: v.Noun, Place: v.Place, Brief: v.Detail, History: string(a.History), Code: true}
	if a.Pages > 0 && !a.Inline && a.Old != "" && a.New != "" {
		e.Old, e.New, e.Brief = a.Old, a.New, ""
	} else if withDiff {
		v = c.withDiff(v, entryBudget)
		e.Hunks, e.Omitted = v.Hunks, v.Omitted
	}
	return e
}

func pageEntry(p row, sites [2]siteIndex, changeOf func(row, int) change) entry {
	e := entry{Status: p.Status, Noun: "page", Place: placeOf(p), History: string(p.history), Hosts: p.NewHosts}
	e.Brief = cmp.Or(sites[0].title(p.A), sites[1].title(p.B))
	if p.Status != matcher.Changed {
		kind := map[matcher.Status]worddiff.Kind{matcher.Removed: worddiff.Removed, matcher.Added: worddiff.Added, matcher.Same: worddiff.Kept}[p.Status]
		if opening := cmp.Or(sites[0].opening(p.A), sites[1].opening(p.B)); opening != "" {
			e.Hunks = []worddiff.Hunk{{{{Kind: kind, Text: opening}}}}
		}
		return e
	}
	ch := changeOf(p, entryBudget/4)
	if e.Hunks, e.Omitted = ch.hunks(), ch.text.Omitted; ch.parallel {
		e.Hunks, e.Omitted, e.Brief = nil, 0, ch.TitleA+" → "+ch.TitleB
	}
	return e
}

// opening returns a page's longest block, which is seldom its template's, or the start of that.
func (s siteIndex) opening(path string) (longest string) {
	const most = 400
	if i, ok := s.byPath[path]; ok {
		for line := range strings.Lines(s.pages[i].Text) {
			if len(line) > len(longest) && !s.common[line] {
				longest = line
			}
		}
	}
	if longest = strings.TrimSpace(longest); len(longest) > most {
		longest = strings.ToValidUTF8(longest[:most], "") + "…"
	}
	return longest
}
