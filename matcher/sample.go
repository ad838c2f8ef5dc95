package matcher

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/mirrorscope/mirrorscope/matcher/internal/interval"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A Probe says what a few requests have shown of B.
type Probe struct {
	// Requests were made, of the Budget that was allowed.
	Budget   int `json:"budget"`
	Requests int `json:"requests"`
	// Seed repeats the draw. A watch keeps its seeds to itself.
	Seed uint64 `json:"seed,omitempty"`
	// Sample is nil if none was drawn, as for a stranger.
	Sample *Sample `json:"sample,omitempty"`
}

// A Sample was drawn uniformly from A, and looked for in B.
type Sample struct {
	// Of names what was drawn: "pages", "folders", "files", or pages and one of the others.
	Of         string `json:"of"`
	Population int    `json:"population"`
	Size       int    `json:"size"`
	// Differing of them are changed, altered or missing, and Unknown could not be checked.
	Differing int `json:"differing"`
	Unknown   int `json:"unknown"`
	// The share of the population that differs lies from Low to High, with the given
	// Confidence. The unknown count for High, and not for Low.
	Low        float64 `json:"low"`
	High       float64 `json:"high"`
	Confidence float64 `json:"confidence"`
	// Statement says all that in one clause.
	Statement string `json:"statement"`
}

// AllowsMirror reports whether as few may differ as a mirror is allowed. s may be nil.
func (s *Sample) AllowsMirror() bool { return s != nil && s.Low <= tolerated }

// fileTallies count what became of the files in each sampled folder, or of each sampled file.
type fileTallies map[snapshot.Unit]*Tree

func (p *probed) newTallies() fileTallies {
	if p == nil {
		return nil
	}
	tallies := fileTallies{}
	for _, u := range p.sample {
		if u.Kind != snapshot.PageUnit {
			tallies[u] = new(Tree)
		}
	}
	return tallies
}

// note counts a file, if it is in the sample. One that B has only been said to have was not checked.
func (tallies fileTallies) note(p filePair, status Status, t Tree) {
	if len(tallies) == 0 {
		return
	}
	path := t.FolderA + strings.TrimPrefix(p.either().Path, t.FolderB)
	if p.a != nil {
		path = p.a.Path
	}
	if status == Same && p.b.Presence == snapshot.Unknown {
		status = Unchecked
	}
	folder := snapshot.Unit{Kind: snapshot.FolderUnit, Path: path[:strings.LastIndexByte(path, '/')+1]}
	if tally := cmp.Or(tallies[folder], tallies[snapshot.Unit{Kind: snapshot.FileUnit, Path: path}]); tally != nil {
		tally.count(status, false)
	}
}

// summary counts the sample. altered marks the pages of A that differ besides their text.
func (p *probed) summary(rows []PageMatch, altered []bool, files fileTallies) *Probe {
	summary := &Probe{Budget: p.Budget, Requests: p.Requests, Seed: p.Seed}
	if len(p.sample) == 0 {
		return summary
	}
	s := &Sample{Of: "pages", Population: p.Population, Size: len(p.sample), Confidence: interval.Confidence}
	if len(p.inA) == 0 {
		s.Of = string(p.Units) + "s"
	} else if p.Units != "" {
		s.Of += " and " + string(p.Units) + "s"
	}
	for _, u := range p.sample {
		t := files[u]
		if v := p.inA[u.Path]; t == nil {
			if t = new(Tree); altered != nil && altered[v] {
				t.Changed++
			}
			t.count(rows[v].Status, false)
		}
		if t.Changed+t.Removed+t.Added > 0 {
			s.Differing++
		} else if t.Same == 0 {
			s.Unknown++
		}
	}
	low, high := interval.Of(s.Population, s.Size, s.Differing, s.Differing+s.Unknown)
	s.Low, s.High = math.Floor(1e4*share(low, s.Population))/1e4, math.Ceil(1e4*share(high, s.Population))/1e4
	s.Statement, summary.Sample = s.statement(), s
	return summary
}

func (s *Sample) statement() string {
	count, verb, unknown := number(s.Differing), "differ", ""
	if s.Differing <= 1 {
		verb += "s"
	}
	if s.Differing == 0 {
		count = "none"
	}
	if s.Unknown > 0 {
		unknown = fmt.Sprintf(" and %s could not be checked", number(s.Unknown))
	}
	if s.Size == s.Population {
		return fmt.Sprintf("%s of the %s %s %s%s", count, number(s.Size), s.Of, verb, unknown)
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
	return fmt.Sprintf("%s of %s sampled %s %s%s, so %s do (%.0f%%)", count, number(s.Size), s.Of, verb, unknown, bounds, 100*s.Confidence)
}
