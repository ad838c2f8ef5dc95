package audit

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/matcher/internal/interval"
	"github.com/mirrorscope/mirrorscope/matcher/internal/result"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// fileTallies count what became of the files in each sampled folder, or of each sampled file.
type fileTallies map[snapshot.Unit]*result.Tree

func (x *audit) newTallies() fileTallies {
	tallies := fileTallies{}
	for _, u := range x.Sample {
		if u.Kind != snapshot.PageUnit {
			tallies[u] = new(result.Tree)
		}
	}
	return tallies
}

// note counts a file, if it is in the sample.
func (tallies fileTallies) note(j *judgement, t result.Tree) {
	if len(tallies) == 0 {
		return
	}
	path := t.FolderA + strings.TrimPrefix(j.either().Path, t.FolderB)
	if j.a != nil {
		path = j.a.Path
	}
	folder := snapshot.Unit{Kind: snapshot.FolderUnit, Path: path[:strings.LastIndexByte(path, '/')+1]}
	if tally := cmp.Or(tallies[folder], tallies[snapshot.Unit{Kind: snapshot.FileUnit, Path: path}]); tally != nil {
		count(tally, j.outcome)
	}
}

// probeSummary counts the sample. altered marks the pages of A that differ besides their text.
func (x *audit) probeSummary(altered []bool, files fileTallies) *result.Probe {
	p := x.Probe
	summary := &result.Probe{Budget: p.Budget, Requests: p.Requests, Seed: p.Seed}
	if len(x.Sample) == 0 {
		return summary
	}
	s := &result.Sample{Of: "pages", Population: p.Population, Size: len(x.Sample), Confidence: interval.Confidence}
	if len(x.A.Pages) == 0 {
		s.Of = string(p.Units) + "s"
	} else if p.Units != "" {
		s.Of += " and " + string(p.Units) + "s"
	}
	for _, u := range x.Sample {
		var differs, checked bool
		if t := files[u]; t != nil {
			differs, checked = t.Changed+t.Removed+t.Added > 0, t.Same+t.ByName > 0
		} else if v, isPage := x.a.record.PageAt(u.Path); isPage {
			checked = x.Rows[v].Status != result.Unchecked
			differs = altered != nil && altered[v] || checked && x.Rows[v].Status != result.Same
		}
		s.Differing += oneIf(differs)
		s.Unknown += oneIf(!differs && !checked)
	}
	low, high := interval.Of(s.Population, s.Size, s.Differing, s.Differing+s.Unknown)
	share := func(n int) float64 { return float64(n) / float64(s.Population) }
	s.Low, s.High = math.Floor(1e4*share(low))/1e4, math.Ceil(1e4*share(high))/1e4
	s.Statement, summary.Sample = statementOf(s), s
	return summary
}

func statementOf(s *result.Sample) string {
	some, verb, unknown := phrase.Number(s.Differing), "differ", ""
	if s.Differing <= 1 {
		verb += "s"
	}
	if s.Differing == 0 {
		some = "none"
	}
	if s.Unknown > 0 {
		unknown = fmt.Sprintf(" and %s could not be checked", phrase.Number(s.Unknown))
	}
	if s.Size == s.Population {
		return fmt.Sprintf("%s of the %s %s %s%s", some, phrase.Number(s.Size), s.Of, verb, unknown)
	}
	// Rounding only ever widens it.
	low, high := int(math.Floor(100*s.Low+1e-9)), int(math.Floor(100*s.High+1e-9))+1
	bounds := fmt.Sprintf("between %d%% and %d%%", low, min(high, 100))
	switch {
	case low == 0 && high <= 100:
		bounds = fmt.Sprintf("fewer than %d%%", high)
	case low == 0:
		bounds = "any number may"
	case high >= 100:
		bounds = fmt.Sprintf("at least %d%%", low)
	}
	return fmt.Sprintf("%s of %s sampled %s %s%s, so %s do (%.0f%%)", some, phrase.Number(s.Size), s.Of, verb, unknown, bounds, 100*s.Confidence)
}
