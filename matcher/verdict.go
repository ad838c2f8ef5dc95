package matcher

import "github.com/mirrorscope/mirrorscope/snapshot"

// The thresholds of the verdicts. docs/verdicts.md gives the reason for each.
const (
	// leastShared is the share of the smaller site's pages that both must have,
	// besides a generator's stock pages (help, search, licence, indexes). Few of
	// those agree in text between two sites, and more in shape.
	leastShared             = 0.2
	stockTexts, stockShapes = 4, 20
	// tolerated is the share of pages, and of links, that may differ in a mirror.
	tolerated = 0.03
	// Links are no better than chance below scrapedLift, where chance leaves at
	// least scrapedRoom of them unexplained.
	scrapedLift, scrapedRoom = 0.2, 3
	// A site is part of another if it is held so many times as well as it holds.
	// If its pages are unchanged, less will do, since time is then no explanation.
	partRatio, unchangedPartRatio = 2.5, 1.4
	// heldPart is how much of an edited part must be held. Below it, two sites
	// of unequal size are distant versions.
	heldPart = 0.7
	// mirrorUnseen is the share of a mirror's pages that may have gone unseen.
	mirrorUnseen = 0.2
)

// beyondStock reports whether so many of a site's pages are more than it could
// share with a stranger from the same generator. Half of a small site is.
func beyondStock(shared, pages, stock int) bool {
	return shared > 0 && float64(shared) >= min(float64(pages)/2, float64(stock)+leastShared*float64(pages))
}

// verdict applies the rules in order.
func (e *evidence) verdict() (Verdict, string) {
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
	switch {
	case e.reworded:
		return Rewritten, e.rewrittenReason()
	case !e.sharesText():
		return e.unshared()
	case e.relinked():
		return Scraped, e.scrapedReason(inner)
	case e.unseenShare() > 0.5, e.same() && (e.unseenShare() > mirrorUnseen && e.unseen() > 1 || e.a.limited && e.b.limited):
		return Inconclusive, e.mostlyUncheckedReason()
	case e.same():
		return Mirror, e.mirrorReason()
	case e.inside(inner, outer):
		return Partial, e.partialReason(inner, outer)
	}
	return Version, e.versionReason()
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

// unseen counts the pages that could not be compared: those that one crawl missed
// and the other has, or those that a crawl missed, whichever are more.
func (e *evidence) unseen() int { return max(e.a.unchecked, e.b.unchecked, e.a.unread, e.b.unread) }

func (e *evidence) unseenShare() float64 {
	return share(e.unseen(), e.unseen()+min(e.a.pages-e.a.unchecked, e.b.pages-e.b.unchecked))
}

// sharesText does not let unchecked pages make much of a few shared ones.
func (e *evidence) sharesText() bool {
	return beyondStock(e.shared, min(e.a.telling+e.a.unchecked, e.b.telling+e.b.unchecked), stockTexts)
}

// unshared is the verdict on sites that were not seen to share anything.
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
	return Unrelated, e.unrelatedReason()
}

// relinked reports whether the links are no better than chance, as far as
// either site's links can tell.
func (e *evidence) relinked() bool {
	telling := false
	for _, t := range []linkTally{e.links.ofA, e.links.ofB} {
		if t.room() >= scrapedRoom && t.lift() >= scrapedLift {
			return false
		}
		// A theme that puts every page in its menu keeps all of a site's links,
		// though no more than chance would. A mere list of pages has too few.
		sparse := 2*t.links < t.pages*(t.pages-1) || t.pages < 10
		if sparse && (t.links > 2*t.pages || t.pages < 10) && share(t.kept, t.links) >= 0.95 {
			return false
		}
		telling = telling || t.room() >= scrapedRoom
	}
	return telling && e.links.share() < 0.9
}

func (e *evidence) differing() int { return e.counts.Changed + e.counts.Removed + e.counts.Added }

func (e *evidence) same() bool {
	return share(e.differing(), e.differing()+e.counts.Same) <= tolerated && e.links.differing() <= tolerated
}

func (e *evidence) inside(inner, outer sideEvidence) bool {
	if share(e.counts.Same, e.counts.Same+e.counts.Changed) >= 0.9 {
		return inner.held >= unchangedPartRatio*outer.held
	}
	return inner.held >= heldPart && inner.held >= partRatio*outer.held
}
