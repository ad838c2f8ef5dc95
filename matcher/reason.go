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
	return fmt.Sprintf("The words differ, yet %s pair up by structure and keep %s.",
		pages(e.counts.Same+e.counts.Changed), e.linksAgainstChance())
}

func (e *evidence) scrapedReason(inner sideEvidence) string {
	return fmt.Sprintf("The text of %s of %s's pages is in the other site, but they keep only %s.",
		percent(inner.held), inner.name, e.linksAgainstChance())
}

func (e *evidence) linksAgainstChance() string {
	return fmt.Sprintf("%s of their links, where chance would keep %s", percent(e.links.share()), percent(e.links.byChance()))
}

func (e *evidence) mirrorReason() string {
	same, all := e.counts.Same, e.counts.Same+e.differing()
	text := fmt.Sprintf("%s of %s have the same text", number(same), pages(all))
	switch {
	case all == 1:
		return "The one page of each site has the same text" + e.uncheckedNote() + "."
	case same == all:
		text = fmt.Sprintf("All %s have the same text", pages(all))
	}
	links := " and the same links"
	if e.links.share() < 1 {
		links = fmt.Sprintf(", and %s of the links are kept", percent(e.links.share()))
	}
	return text + links + e.uncheckedNote() + "."
}

func (e *evidence) partialReason(inner, outer sideEvidence) string {
	return fmt.Sprintf("%s holds %s of %s's pages, but they are only %s of its own%s.",
		outer.name, percent(inner.held), inner.name, percent(outer.held), e.uncheckedNote())
}

func (e *evidence) versionReason() string {
	var differences []string
	for _, d := range []struct {
		count int
		what  Status
	}{{e.counts.Changed, Changed}, {e.counts.Removed, Removed}, {e.counts.Added, Added}} {
		if d.count > 0 && len(differences) == 0 {
			differences = append(differences, fmt.Sprintf("%s %s", pages(d.count), d.what))
		} else if d.count > 0 {
			differences = append(differences, fmt.Sprintf("%s %s", number(d.count), d.what))
		}
	}
	if len(differences) == 0 {
		return fmt.Sprintf("Every page has the same text, but only %s of the links are kept%s.", percent(e.links.share()), e.uncheckedNote())
	}
	return fmt.Sprintf("B holds %s of A's pages and keeps %s of their links, with %s%s.",
		percent(e.a.held), percent(e.links.share()), list(differences), e.uncheckedNote())
}

func (e *evidence) unrelatedReason() string {
	// Sites this small have too few links that chance would not keep.
	const tiny = 10
	structure := "their structure does not match"
	if min(e.a.pages, e.b.pages) < tiny {
		structure = "there are too few pages to tell a translation by its structure"
	}
	if e.shared == 0 {
		return "The sites share no page, and " + structure + "."
	}
	return fmt.Sprintf("The sites share only %s (%s of A, %s of B), and %s.",
		pages(e.shared), percent(share(e.shared, e.a.pages)), percent(share(e.shared, e.b.pages)), structure)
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
