package matcher

import (
	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/shingle"
)

// A rewording is how likely one site is the other in different words.
type rewording int

const (
	notReworded rewording = iota
	// maybeReworded is for sites in two languages that have signs of it, but too few.
	maybeReworded
	reworded
)

// findRewording asks the seeds, which mat() and the skeleton match chose, and not
// the final mapping, which is made to keep links.
func findRewording(s *similarity, hubs hubMatch, seeds graph.Mapping) rewording {
	content := passing(seeds, func(v, u int32) bool { return s.a.isContent(v) && s.b.isContent(u) })
	smaller := min(s.a.contentPages(), s.b.contentPages())
	enough := max(3, int(leastReworded*float64(smaller)))
	otherWords := passing(content, func(v, u int32) bool { return s.text(v, u) < certainText })
	if smaller-(content.Count()-otherWords.Count()) < enough {
		return notReworded
	}
	// With much text in common this may be a version, whose edited pages keep their
	// names and numbers too. Only a translation keeps the markup.
	similar := passing(content, func(v, u int32) bool { return s.text(v, u) >= s.settings.Xi }).Count()
	edited := beyondStock(similar, smaller, stockTexts)
	// An edit changes shape and text alike; a translation changes only the text.
	shaped := passing(otherWords, func(v, u int32) bool {
		text, shape := s.text(v, u), s.shape(v, u)
		return (shape >= anchorShape+text || text < 0.1 && s.sameOutline(v, u)) && (!edited || s.markup(v, u) >= translatedMarkup)
	})
	matched := max(hubs.ofA.QualCard, hubs.ofB.QualCard) >= rewordedQuality
	if matched && shaped.Count() >= max(enough, leastTranslated) && beyondStock(seeds.Count(), min(len(s.a.Pages), len(s.b.Pages)), stockShapes) &&
		(s.probe.bearsOut(shaped, leastTranslated) || beatsChance(weighLinks(s.a, s.b, seeds))) {
		return reworded
	}
	return findTranslation(s, otherWords, matched)
}

// findTranslation is for sites whose links cannot speak: small ones, and blogs. Two
// users of one template have parallel pages too, so it takes a sign of one owner, or many.
func findTranslation(s *similarity, otherWords graph.Mapping, matched bool) rewording {
	if !otherLanguage(s.profiles, s.certain) {
		return notReworded
	}
	parallel := passing(otherWords, func(v, u int32) bool { return s.parallel(v, u) > 0 })
	alike := passing(otherWords, func(v, u int32) bool {
		return parallel[v] == u || s.shape(v, u) >= anchorShape || s.crossLinks[v] == u && shingle.Jaccard(markupOf(&s.a.Pages[v]), markupOf(&s.b.Pages[u])) >= parallelMarkup
	}).Count()
	quoting := passing(parallel, s.sharesFacts).Count()
	oneOwner := s.crossLinks.Count() > 0 || kinshipOf(s.a, s.b) == sameSite
	content := min(s.a.contentPages(), s.b.contentPages())
	switch large := min(len(s.a.Pages), len(s.b.Pages)) >= leastTranslated; {
	case large && oneOwner && alike >= 2 && share(alike, content) >= leastReworded && (alike >= 3 || matched),
		large && matched && quoting >= 2 && 2*parallel.Count() >= max(content, 6),
		matched && parallel.Count() >= fewShared && share(parallel.Count(), content) >= parallelRhythm:
		return reworded
	case oneOwner, 2*parallel.Count() >= max(content, 1):
		return maybeReworded
	}
	return notReworded
}

// sharesFacts tells whether two pages have the same numbers, addresses and names from code.
func (p *profiles) sharesFacts(v, u int32) bool {
	facts := func(text string) (hashes []uint64) {
		for b := range shingle.Blocks(text) {
			if !p.frame.Has(b) {
				hashes = append(hashes, shingle.Verbatim(b.Text)...)
			}
		}
		return hashes
	}
	return guarded(shingle.NewSet(facts(p.a.Pages[v].Text)), shingle.NewSet(facts(p.b.Pages[u].Text)), 2) >= leastShape
}

func (p *profiles) sameOutline(v, u int32) bool { return p.a.Pages[v].Outline == p.b.Pages[u].Outline }

// withOwnText counts the pages that have more than a little text of their own.
func (s *site) withOwnText() (count int) {
	for _, own := range s.own {
		if !own.Little() {
			count++
		}
	}
	return count
}
