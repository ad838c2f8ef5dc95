package matcher

import (
	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
)

// linkEvidence tells how the links among paired pages fare in the other site.
type linkEvidence struct{ ofA, ofB linkTally }

// A linkTally counts one site's links among paired pages.
type linkTally struct {
	pages, links, kept int
	// chance is how many would be kept if the other site's pages had as many
	// links as they do, in and out, but to pages drawn at random.
	chance float64
	// menuLost counts the lost links that lead to menu pages, or are entries of a list.
	menuLost int
}

// room is the number of links that chance does not account for.
func (t linkTally) room() float64 { return float64(t.links) - t.chance }

// lift is the share of the room that was kept: 0 by chance, 1 if all was.
func (t linkTally) lift() float64 { return share(float64(t.kept)-t.chance, t.room()) }

// share is the share of both sites' links that the other has too.
func (e linkEvidence) share() float64 {
	if e.ofA.pages > 0 && e.ofA.links+e.ofB.links == 0 {
		return 1
	}
	return share(e.ofA.kept+e.ofB.kept, e.ofA.links+e.ofB.links)
}

func (e linkEvidence) byChance() float64 {
	return share(e.ofA.chance+e.ofB.chance, float64(e.ofA.links+e.ofB.links))
}

// differing is the share of links that one site lacks. Menus are left out, as
// part of the template, and so are the lists whose entries move.
func (e linkEvidence) differing() float64 {
	all := e.ofA.links + e.ofB.links - e.ofA.menuLost - e.ofB.menuLost
	return share(all-e.ofA.kept-e.ofB.kept, all)
}

func weighLinks(a, b *site, pairs graph.Mapping) linkEvidence {
	var e linkEvidence
	back := pairs.Inverse(len(b.Pages))
	parallel.Do(func() { e.ofA = tallyLinks(a, b, pairs, back) }, func() { e.ofB = tallyLinks(b, a, back, pairs) })
	return e
}

func tallyLinks(from, into *site, pairs, back graph.Mapping) linkTally {
	t := linkTally{pages: pairs.Count()}
	out, in, arcs := make([]float64, len(back)), make([]float64, len(back)), 0.0
	for u, w := range into.graph.Arcs() {
		if back[u] != graph.None && back[w] != graph.None {
			out[u]++
			in[w]++
			arcs++
		}
	}
	perOther, perArc := share(1, t.pages-1), share(1, arcs)
	linkedFrom := graph.NewMapping(len(back))
	for v, u := range pairs {
		if u == graph.None {
			continue
		}
		for _, w := range into.graph.Out(u) {
			linkedFrom[w] = u
		}
		for _, to := range from.graph.Out(int32(v)) {
			w := pairs[to]
			if w == graph.None {
				continue
			}
			t.links++
			// The configuration model, raised where it falls short: a link from
			// an index or to a menu page is there for certain.
			t.chance += min(1, max(out[u]*in[w]*perArc, out[u]*perOther, in[w]*perOther))
			if linkedFrom[w] == u {
				t.kept++
			} else if from.menu[to] || from.listing[v] && into.listing[u] && hasListingPath(from.Pages[v].Path) {
				t.menuLost++
			}
		}
	}
	return t
}

// beatsChance tells whether both sites' links are kept far better than chance would keep them.
func beatsChance(e linkEvidence) bool {
	return min(e.ofA.room(), e.ofB.room()) >= chanceRoom && min(e.ofA.lift(), e.ofB.lift()) >= beyondChance
}
