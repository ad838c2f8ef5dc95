package matcher

import "github.com/mirrorscope/mirrorscope/snapshot"

// judge applies the rules in order, and gives the reason in one sentence.
func judge(e *evidence) (Verdict, string) {
	// Two sites behind one sign-in page are not that page's aliases.
	if e.a.forwards != e.b.forwards || e.a.forwards && e.a.placeholder != snapshot.Wall && e.a.placeholder != snapshot.Challenge {
		return Alias, e.aliasReason()
	}
	if side, blind := e.blindSide(); blind {
		return Inconclusive, e.blindReason(side)
	}
	inner, outer := e.a, e.b
	if inner.held < outer.held {
		inner, outer = outer, inner
	}
	switch related := e.related(); {
	case e.rewording == reworded:
		return Rewritten, e.rewrittenReason()
	case !related && e.common.articles >= severalArticles:
		return Scraped, e.repostedReason()
	case !related:
		return e.unshared()
	case e.relinked():
		return Scraped, e.scrapedReason(inner)
	case e.probe != nil && tooFew(e.sampled, e.a.pages):
		if e.own.Changed >= leastProbed || e.shared >= leastSampled && !e.same() {
			return Version, e.versionReason()
		}
		return Inconclusive, tooFewReason(e.probe.Requests)
	case e.mostlyUnseen():
		return Inconclusive, e.mostlyUncheckedReason()
	case e.same():
		return Mirror, e.mirrorReason()
	case e.section, e.inside(inner, outer):
		return Partial, e.partialReason(inner, outer)
	}
	return Version, e.versionReason()
}

// mostlyUnseen tells whether too much went unread to name the kind of copy. A probe's
// sample speaks for what it did not read of B.
func (e *evidence) mostlyUnseen() bool {
	if e.probe != nil {
		return e.a.limited && e.same() || e.a.unread > e.a.pages
	}
	return e.unseenShare() > mostUnseen && (!e.a.complete || !e.b.complete) ||
		e.same() && (e.unseenShare() > mirrorUnseen && e.unseen() > 1 || e.a.limited && e.b.limited)
}

// blindSide returns a site of which the crawl saw only a front. A parked domain
// is what it seems, but two of them say nothing about each other.
func (e *evidence) blindSide() (sideEvidence, bool) {
	for _, side := range []sideEvidence{e.a, e.b} {
		if side.pages == 0 || side.placeholder != "" && side.placeholder != snapshot.Parking {
			return side, true
		}
	}
	return e.a, e.a.placeholder != "" && e.b.placeholder != ""
}

// related tells whether the sites share enough of their own text to be one site in
// some form. It does not let unchecked pages make much of a few shared ones.
func (e *evidence) related() bool {
	c := e.common
	switch smaller := min(e.a.telling+e.a.unchecked, e.b.telling+e.b.unchecked); {
	case e.equal:
		return e.shared > 0
	case e.kin == sameSite:
		return c.pages >= 2 || c.fronts || c.articles > 0 || c.pages > 0 && e.keptPlaces >= keptPlaces || beyondStock(c.pages, smaller-len(c.discounted), stockTexts)
	default:
		return beyondStock(c.pages, smaller-len(c.discounted), stockTexts) && (c.pages >= fewShared || c.amount >= fewSharedAmount)
	}
}

// unseen counts the pages that could not be compared: those that one crawl missed
// and the other has, or those that a crawl missed, whichever are more.
func (e *evidence) unseen() int { return max(e.a.unchecked, e.b.unchecked, e.a.unread, e.b.unread) }

func (e *evidence) unseenShare() float64 {
	return share(e.unseen(), e.unseen()+min(e.a.pages-e.a.unchecked, e.b.pages-e.b.unchecked))
}

// unshared is the verdict on sites that were not seen to share anything of their own.
func (e *evidence) unshared() (Verdict, string) {
	for _, side := range []sideEvidence{e.a, e.b} {
		if side.unread > side.pages {
			return Inconclusive, e.cutReason(side)
		}
	}
	for _, side := range []sideEvidence{e.a, e.b} {
		if side.telling+side.unchecked == 0 && side.placeholder == "" {
			return Inconclusive, e.blindReason(side)
		}
	}
	switch {
	case e.rewording == maybeReworded:
		return Inconclusive, e.maybeRewordedReason()
	case e.common.bare:
		return Inconclusive, e.stockReason()
	}
	return Unrelated, e.unrelatedReason()
}

// relinked reports whether the pages were linked anew. A site that was reorganised
// loses its links too, but keeps them as paths, which the skeleton match measures,
// or keeps its name and those of its pages.
func (e *evidence) relinked() bool {
	atChance, kept := false, false
	for _, t := range []linkTally{e.links.ofA, e.links.ofB} {
		// A theme that puts every page in its menu keeps all of a site's links,
		// though no more than chance would. A mere list of pages has too few.
		sparse := 2*t.links < t.pages*(t.pages-1) || t.pages < 10
		whole := sparse && (t.links > 2*t.pages || t.pages < 10) && share(t.kept, t.links) >= 0.95
		kept = kept || t.room() >= scrapedRoom && t.lift() >= scrapedLift || whole && t.links > 0
		atChance = atChance || t.room() >= scrapedRoom
	}
	switch {
	case kept, e.keptPlaces >= keptPlaces && 2*e.keptPlaces >= e.shared:
		return false
	case e.kin == otherSite && !e.common.fronts && e.common.articles >= severalArticles && e.links.share() < 0.9:
		return true
	}
	if e.probe != nil { // it has seen no paths, but has found its sample by links or addresses
		return atChance && (e.links.share() < 0.5 || e.links.share() < 0.9 && tooFew(e.sampled, e.a.pages))
	}
	return atChance && e.links.share() < 0.9 && e.hubs.keptAsPaths() < keptAsPaths
}

func (e *evidence) differing() int { return e.own.Changed + e.own.Removed + e.own.Added }

func (e *evidence) same() bool {
	return share(e.differing(), e.differing()+e.counts.Same) <= tolerated && e.links.differing() <= tolerated && e.counts.Derived <= e.counts.Same
}

func (e *evidence) inside(inner, outer sideEvidence) bool {
	if share(e.own.Same, e.own.Same+e.own.Changed) >= 0.9 {
		return inner.held >= unchangedPartRatio*outer.held
	}
	// A site that keeps its name and its front page has grown, or shrunk.
	return inner.held >= heldPart && inner.held >= partRatio*outer.held && (e.kin != sameSite || !e.fronts)
}
