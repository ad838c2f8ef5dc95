package matcher

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

func (e *evidence) aliasReason() string {
	switch {
	case e.a.forwards && e.b.forwards:
		return "Both sources only redirect to, or frame, one and the same site."
	case e.a.forwards:
		return "A only redirects to, or frames, B."
	}
	return "B only redirects to, or frames, A."
}

func (e *evidence) blindReason(side sideEvidence) string {
	switch {
	case side.pages == 0:
		return side.name + " has no pages of its own and only leads to a third site; compare that one."
	case side.placeholder == snapshot.ScriptShell:
		return side.name + " is an empty shell that scripts fill in; try --render."
	case side.placeholder == snapshot.Challenge:
		return side.name + " answered with a challenge page instead of its content; try --render, or pass a --cookie that lets you in."
	case side.placeholder == snapshot.Wall:
		return side.name + " shows a sign-in form or another question instead of its content; pass a --cookie that lets you in."
	case side.placeholder == snapshot.Parking:
		return "Both sources are parking pages, which say nothing about the sites that were there."
	}
	return side.name + " has too little text of its own to be recognised; if scripts build its pages, try --render."
}

func (e *evidence) cutReason(side sideEvidence) string {
	return fmt.Sprintf("The pages read show no relation, but the crawl of %s ended after %s with at least %s more to go.",
		side.name, pages(side.pages), number(side.unread))
}

func (e *evidence) mostlyUncheckedReason() string {
	return fmt.Sprintf("The sites share %s, but at least %s went unread, too many to tell what kind of copy this is.",
		pages(e.shared), pages(e.unseen()))
}

func (e *evidence) rewrittenReason() string {
	paired := e.counts.Same + e.counts.Changed
	structure := "keep " + e.linksAgainstChance()
	if !beatsChance(e.links) {
		structure = "run side by side, block for block"
	}
	if e.shared == 0 {
		return fmt.Sprintf("The words differ, yet %s pair up by structure and %s.", pages(paired), structure)
	}
	return fmt.Sprintf("%s pair up and %s, though only %s of them share their words.", pages(paired), structure, number(e.shared))
}

func (e *evidence) maybeRewordedReason() string {
	return "The sites are in other languages and have signs of one origin, but too few pages run side by side to show a translation."
}

func (e *evidence) repostedReason() string {
	return fmt.Sprintf("The sites have %s whole articles in common, among other pages of their own.", number(e.common.articles))
}

func (e *evidence) stockReason() string {
	return "The sites share only stock pages, such as a first post or a generated policy, and one of them has nothing else to be known by."
}

func (e *evidence) scrapedReason(inner sideEvidence) string {
	text := fmt.Sprintf("The text of %s of %s's content pages is in the other site", percent(inner.held), inner.name)
	if e.links.ofA.links+e.links.ofB.links == 0 {
		return text + ", under another name and without their links."
	}
	return fmt.Sprintf("%s, but they keep only %s.", text, e.linksAgainstChance())
}

func (e *evidence) linksAgainstChance() string {
	return fmt.Sprintf("%s of their links, where chance would keep %s", percent(e.links.share()), percent(e.links.byChance()))
}

func (e *evidence) mirrorReason() string {
	same, all := e.counts.Same, e.counts.Same+e.counts.Changed+e.counts.Removed+e.counts.Added
	text := fmt.Sprintf("%s of %s have the same text", number(same), pages(all))
	switch {
	case all == 1:
		return "The one page of each site has the same text" + e.uncheckedNote() + "."
	case same == all:
		text = fmt.Sprintf("All %s have the same text", pages(all))
	}
	var links string
	if e.links.share() < 1 {
		links = fmt.Sprintf(", and %s of the links are kept", percent(e.links.share()))
	} else if !e.linksAltered {
		links = " and the same links"
	}
	if e.counts.Derived > 0 {
		links += fmt.Sprintf("; %s of the others differ only by what they list", number(e.counts.Derived))
	}
	return text + links + e.uncheckedNote() + "."
}

func (e *evidence) partialReason(inner, outer sideEvidence) string {
	return fmt.Sprintf("%s holds %s of %s's content pages, but they are only %s of its own%s.",
		outer.name, percent(inner.held), inner.name, percent(outer.held), e.uncheckedNote())
}

func (e *evidence) versionReason() string {
	var differences []string
	for _, d := range []struct {
		count int
		what  Status
	}{{e.own.Changed, Changed}, {e.own.Removed, Removed}, {e.own.Added, Added}} {
		if d.count > 0 && len(differences) == 0 {
			differences = append(differences, fmt.Sprintf("%s %s", pages(d.count), d.what))
		} else if d.count > 0 {
			differences = append(differences, fmt.Sprintf("%s %s", number(d.count), d.what))
		}
	}
	switch {
	case e.counts.Derived > 0 && len(differences) == 0:
		return fmt.Sprintf("Only lists differ, on %s, and %s of the links are kept%s.", pages(e.counts.Derived), percent(e.links.share()), e.uncheckedNote())
	case len(differences) == 0:
		return fmt.Sprintf("Every page has the same text, but only %s of the links are kept%s.", percent(e.links.share()), e.uncheckedNote())
	}
	text := list(differences)
	if e.counts.Derived > 0 {
		text += fmt.Sprintf(", and %s more that only follow from others", number(e.counts.Derived))
	}
	return fmt.Sprintf("B holds %s of A's content pages and keeps %s of their links, with %s%s.",
		percent(e.a.held), percent(e.links.share()), text, e.uncheckedNote())
}

func (e *evidence) unrelatedReason() string {
	switch paired := e.counts.Same + e.counts.Changed; {
	case paired == 0:
		return "The sites share no page, and nothing suggests a translation."
	case e.common.pages > 0:
		return fmt.Sprintf("The sites have only %s in common (%s of A's content, %s of B's), which is too little to relate them.",
			pages(paired), percent(e.a.held), percent(e.b.held))
	default:
		return fmt.Sprintf("The sites have only %s in common, of the kind that comes with a generator or a theme.", pages(paired))
	}
}

func (e *evidence) uncheckedNote() string {
	switch {
	case e.counts.Unchecked > 0:
		return fmt.Sprintf("; %s could not be checked", pages(e.counts.Unchecked))
	case !e.a.complete || !e.b.complete:
		return ", as far as the sites were read"
	}
	return ""
}

// percent never rounds to none or all what is neither.
func percent(x float64) string {
	whole := math.Round(100 * x)
	switch {
	case x > 0 && whole == 0:
		return "under 1%"
	case x < 1 && whole == 100:
		return "over 99%"
	}
	return fmt.Sprintf("%.0f%%", whole)
}

func pages(n int) string {
	if n == 1 {
		return "1 page"
	}
	return number(n) + " pages"
}

func number(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", number(n/1000), n%1000)
}

func list(items []string) string {
	last := len(items) - 1
	if last == 0 {
		return items[0]
	}
	return strings.Join(items[:last], ", ") + " and " + items[last]
}
