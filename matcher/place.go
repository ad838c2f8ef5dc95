package matcher

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/matcher/align"
	"github.com/mirrorscope/mirrorscope/shingle"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// On a small site every page links to every other, so which links there are says
// nothing. Order still does: that of the blocks on a page, and of the links in a menu.

// A rhythm is the lengths of a page's own blocks, in order.
type rhythm []float64

func rhythmOf(text string, template *shingle.Template) (r rhythm) {
	const enough = 80
	for b := range shingle.Blocks(text) {
		if !template.Has(b) && len(r) < enough {
			r = append(r, float64(len(b.Text)))
		}
	}
	return r
}

func (r rhythm) size() (sum float64) {
	for _, length := range r {
		sum += length
	}
	return sum
}

// kept is the share of two pages' text that lies in blocks of like length, in the
// same order. A translation is longer or shorter, but so is each of its sentences.
func (r rhythm) kept(other rhythm) float64 {
	const fewest, short, widest = 3, 12.0, 4
	size, otherSize := r.size(), other.size()
	if min(len(r), len(other)) < fewest || ratio(len(r), len(other)) < placeSize || widest*min(size, otherSize) < max(size, otherSize) {
		return 0
	}
	best := make([]float64, len(other)+1)
	for _, x := range r {
		diagonal := 0.0
		for j, y := range other {
			next := max(best[j], best[j+1])
			if even := math.Sqrt(size / otherSize); ratio(x/even+short, y*even+short) >= 1-blockSlack {
				next = max(next, diagonal+(x/size+y/otherSize)/2)
			}
			diagonal, best[j+1] = best[j+1], next
		}
	}
	return best[len(other)] * math.Sqrt(ratio(len(r), len(other)))
}

// parallel is how well two pages run side by side, block for block and tag for tag, or 0.
func (p *profiles) parallel(v, u int32) float64 {
	a, b := &p.a.Pages[v], &p.b.Pages[u]
	if ratio(len(a.Outline), len(b.Outline)) < placeSize {
		return 0
	}
	return parallelism(rhythmOf(a.Text, p.template), rhythmOf(b.Text, p.template), markupOf(a), markupOf(b))
}

func parallelism(x, y rhythm, markupX, markupY shingle.Set) float64 {
	markup := shingle.Jaccard(markupX, markupY)
	if markup < parallelMarkup {
		return 0
	}
	if kept := x.kept(y); kept >= parallelRhythm {
		return kept * (1 + markup) / 2
	}
	return 0
}

// parallelMatrix tries all pairs of two small sites, whose pages have too little
// markup of their own to be told by it.
func (m *measures) parallelMatrix(certain graph.Mapping) graph.Similarity {
	mat := make(graph.Similarity, len(m.a.Pages))
	if len(m.a.Pages)*len(m.b.Pages) > smallSite*smallSite {
		return mat
	}
	others := unmapped(certain.Inverse(len(m.b.Pages)))
	rhythms, markups := make([]rhythm, len(others)), make([]shingle.Set, len(others))
	for i, u := range others {
		rhythms[i], markups[i] = rhythmOf(m.b.Pages[u].Text, m.template), markupOf(&m.b.Pages[u])
	}
	parallel.For(len(mat), func(v int) {
		if certain[v] != graph.None || m.a.own[v].Size < labelSize*fewShared/2 {
			return
		}
		own, markup := rhythmOf(m.a.Pages[v].Text, m.template), markupOf(&m.a.Pages[v])
		for i, u := range others {
			if score := parallelism(own, rhythms[i], markup, markups[i]); score > 0 {
				mat[v] = append(mat[v], graph.Match{Node: u, Score: score})
			}
		}
	})
	return mat
}

// byPlace pairs pages by where they stand: hubs by their place among the links of
// anchored pages, and any page by a surrounding that it alone has. A probe has seen too
// few links for that, and has asked for pages by their places itself.
func byPlace(p *profiles, anchors graph.Mapping) graph.Mapping {
	const waves = 3
	n, known := len(p.b.Pages), anchors
	if p.probe != nil {
		return passing(joined(n, anchors, p.probe.foreseen), func(v, u int32) bool {
			return anchors[v] != u && ratio(len(p.a.Pages[v].Outline), len(p.b.Pages[u].Outline)) >= placeSize
		})
	}
	if 2*anchors.Count() < min(len(p.a.Pages), n) {
		if alone := align.ByPosition(p.a.graph, p.b.graph); beatsChance(weighLinks(p.a, p.b, alone)) {
			known = joined(n, anchors, alone)
		}
	}
	for range waves {
		fromB := byLinkOrder(p.b, p.a, known.Inverse(n)).Inverse(len(p.a.Pages))
		known = joined(n, known, byLinkOrder(p.a, p.b, known), fromB)
	}
	return passing(known, func(v, u int32) bool { return anchors[v] != u })
}

// byLinkOrder finds for each unpaired hub the page that has its place on most of
// the paired pages that link to it, and that is of its size.
func byLinkOrder(s, other *site, pairs graph.Mapping) graph.Mapping {
	const asked = 16
	found := graph.NewMapping(len(s.Pages))
	for _, v := range s.skeleton {
		if pairs[v] != graph.None {
			continue
		}
		votes, voters := map[int32]int{}, 0
		for _, from := range s.graph.In(v) {
			if pairs[from] == graph.None || voters == asked {
				continue
			}
			voters++
			if links, others := s.Pages[from].Links, other.Pages[pairs[from]].Links; len(links) == len(others) {
				votes[others[slices.Index(links, v)]]++
			}
		}
		for u, n := range votes {
			if 2*n > voters && ratio(len(s.Pages[v].Outline), len(other.Pages[u].Outline)) >= placeSize && ratio(s.graph.Degree(v), other.graph.Degree(u)) >= placeSize {
				found[v] = u
			}
		}
	}
	return found
}

// crossLinks pairs the pages of one site with those of the other that they link to,
// as a language switch does. To the site itself these lie elsewhere, under one prefix.
func crossLinks(a, b *site) graph.Mapping {
	return joined(len(b.Pages), linksInto(a.Snapshot, b.Snapshot), linksInto(b.Snapshot, a.Snapshot).Inverse(len(a.Pages)))
}

func linksInto(s, other *snapshot.Snapshot) graph.Mapping {
	const deepest = 4
	inOther, byPrefix := pathIndex(other), map[string]map[int32]int32{}
	note := func(v int, place, path string) {
		for cut, depth := 0, 0; depth < deepest; depth++ {
			if u, found := inOther[path[cut:]]; found && place+path[:cut] != "" {
				prefix := place + path[:cut]
				if byPrefix[prefix] == nil {
					byPrefix[prefix] = map[int32]int32{}
				}
				if _, several := byPrefix[prefix][u]; several {
					v = int(graph.None) // it is no counterpart, but a front page or a menu
				}
				byPrefix[prefix][u] = int32(v)
				return
			}
			slash := strings.IndexByte(path[cut:], '/')
			if slash < 0 {
				return
			}
			cut += slash + 1
		}
	}
	for v := range s.Pages {
		for _, path := range s.Pages[v].Dangling {
			note(v, "", path)
		}
		for _, ref := range s.Pages[v].Outside {
			if ref.Kind == snapshot.Link && slices.Contains(other.Hosts, ref.Host) {
				note(v, ref.Host, ref.Path)
			}
		}
	}
	best := graph.NewMapping(len(s.Pages))
	if len(byPrefix) == 0 {
		return best
	}
	sources := byPrefix[slices.MinFunc(slices.Collect(maps.Keys(byPrefix)), func(x, y string) int { return cmp.Or(len(byPrefix[y])-len(byPrefix[x]), cmp.Compare(x, y)) })]
	for _, u := range slices.Sorted(maps.Keys(sources)) {
		if v := sources[u]; v != graph.None && best[v] == graph.None {
			best[v] = u
		}
	}
	if float64(best.Count()) < max(leastCrossLinks, crossLinked*float64(min(len(s.Pages), len(other.Pages)))) {
		return graph.NewMapping(len(s.Pages))
	}
	return best
}
