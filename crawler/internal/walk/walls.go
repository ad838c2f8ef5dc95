package walk

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/internal/base/codetext"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A wall is told by its form and not by its words: many paths lead to one page,
// and that page asks something of its visitor. The front page is one in these cases:
//
//   - It has a password field, and the start URL redirects to it, every path gives it, or all pages
//     are brief: a "wall".
//   - It is given for a made-up path too, and has a form of choices, is a brief form, or is told
//     the way back: a "wall".
//   - It is given for a made-up path too, is brief, and runs a puzzle, or has nothing but a script:
//     a "challenge".
//   - It is given for a made-up path too, is brief, and is headed by a host's name: "parking".
//
// A site with more than six other pages has no wall before it, and one page with prose, a picture
// or a contact form is a site.

const (
	// wallsOwnPages are as many as a wall has beside itself: a new password, the terms.
	wallsOwnPages = 6
	// longestQuestion is the text in bytes of a long question of consent.
	longestQuestion = 6000
	// terseText is all that a page may say to be a wall on a weak sign.
	terseText = 400
	// repeatedWall is on how many paths a page must stand to be a wall in their place.
	repeatedWall = 3
)

// asks tells whether a document asks for a password, a choice, or the solving of a
// puzzle. The signs that usual has are part of the site's template.
func asks(doc *page.Doc, usual page.Gate) bool {
	switch signs := doc.Gate &^ usual; {
	case signs.Has(page.AsksPassword), doc.Placeholder == snapshot.Challenge:
		return true
	case signs.Has(page.TakesMessage):
		return false
	case signs.Has(page.Puzzles):
		return doc.Notice()
	default:
		return signs.Has(page.AsksChoice) && !doc.Gate.Has(page.AsksText) && len(doc.Text) <= longestQuestion
	}
}

// walled tells whether a visit ended at a wall in place of the page that it asked for.
func (w *walker) walled(v *visit) bool {
	if !w.Served || v.page == nil || len(w.pages) == 0 {
		return false
	}
	doc, front := &v.page.doc, &w.pages[0].doc
	sentOn := urlkey.Family(v.chain[0].key) != urlkey.Family(v.last().key)
	switch usual := front.Gate; {
	case doc.Placeholder == snapshot.Challenge && front.Placeholder != snapshot.Challenge:
		return true
	case sentOn && doc.Outline == front.Outline && doc.Title == front.Title && front.Gate.Has(page.AsksPassword) && front.Notice():
		return true // the front page is the wall itself
	case v.page.soft && (sentOn || !w.notFound().redirected):
		return asks(doc, usual)
	default:
		return sentOn && ((doc.Gate &^ usual).Has(page.AsksPassword) || namesWayBack(v.last().key, v.chain[0].key) && asks(doc, usual))
	}
}

// namesWayBack tells whether a URL has the one that led to it in its query, to return there.
func namesWayBack(key, asked string) bool {
	_, query, _ := strings.Cut(key, "?")
	for parameter := range strings.SplitSeq(strings.NewReplacer("%2F", "/", "%3F", "?", "%3D", "=").Replace(query), "&") {
		if strings.HasSuffix(parameter, "/"+asked) {
			return true
		}
	}
	return false
}

// dropRepeatedWalls takes out the pages that are all one question, each in the
// place of the page that it guards.
func (w *walker) dropRepeatedWalls() {
	if !w.Served || len(w.pages) <= repeatedWall {
		return
	}
	front := w.pages[0]
	identity := func(p *found) string { return p.doc.Title + "\n" + codetext.WithoutDigits(p.doc.Text) }
	var asking []*found
	counts := map[string]int{}
	for _, p := range w.pages[1:] {
		if p.doc.Gate != 0 && !p.isView() && asks(&p.doc, front.doc.Gate) && p.doc.Notice() {
			asking = append(asking, p)
			counts[p.doc.Title+"\n"+p.doc.Text]++
			counts["#"+identity(p)]++
		}
	}
	for _, p := range asking {
		if counts[p.doc.Title+"\n"+p.doc.Text] >= repeatedWall || p.doc.Gate.Has(page.AsksPassword|page.Puzzles) && counts["#"+identity(p)] >= repeatedWall {
			p.dropped = true
			w.pass(link{w.nodes.get([]byte(p.key)), p.url}, source.Wall, wallDetail)
		}
	}
}

const wallDetail = "a sign-in form or another question stands in its place"

// frontWall returns what stands in place of the whole site, if the front page does.
func (w *walker) frontWall(f *front) snapshot.Placeholder {
	if !w.Served || f.doc == nil || len(w.pages) == 0 {
		return ""
	}
	doc, others := &w.pages[0].doc, w.pages[1:]
	if len(others) > wallsOwnPages && len(others) > w.skips.count[source.Wall] {
		return ""
	}
	asked, reached := w.Site.Locate(f.way[0]).Key, w.Site.Locate(f.way[len(f.way)-1]).Key
	sentOn := urlkey.Family(asked) != urlkey.Family(reached) || f.forward != ""
	e := w.notFound()
	everyPath := e != nil && e.outline == doc.Outline && e.title == doc.Title
	switch {
	case doc.Gate.Has(page.AsksPassword):
		if everyPath || sentOn || !slices.ContainsFunc(w.pages, func(p *found) bool { return !p.doc.Notice() }) {
			return snapshot.Wall
		}
	case everyPath:
		return w.standsForAll(w.pages[0], e)
	case sentOn && namesWayBack(reached, asked) && asks(doc, 0):
		return snapshot.Wall
	}
	return ""
}

var hostName = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)(^|\s)[\pL\d][\pL\d-]+(\.[\pL\d-]+)*\.[a-z]{2,}($|[\s,:!.])`)
})

// standsForAll tells what the page is that a site gives for every path. It may
// well be the whole site: a page with prose, a picture or a contact form is.
func (w *walker) standsForAll(p *found, e *errorPage) snapshot.Placeholder {
	doc, terse := &p.doc, len(p.doc.Text) <= terseText
	heading, _, _ := strings.Cut(doc.Text, "\n")
	linksOut := slices.ContainsFunc(p.outside, func(ref snapshot.Ref) bool { return ref.Kind == snapshot.Link })
	switch {
	case doc.Placeholder != "":
		return doc.Placeholder
	case doc.Gate.Has(page.TakesMessage) && !e.wayBack:
	case doc.Gate.Has(page.Puzzles) && !doc.Gate.Has(page.AsksChoice) && doc.Notice():
		return snapshot.Challenge
	case e.wayBack, asks(doc, 0):
		return snapshot.Wall
	case !doc.Notice():
	case w.skips.count[source.Action] > 0, e.redirected && p.key != "" && len(p.links) > 0 && len(w.pages) == 1:
		return snapshot.Wall // a link is the answer
	case doc.Gate.Has(page.AsksText) && terse:
		return snapshot.Wall
	case hostName().MatchString(doc.Title + " " + heading):
		return snapshot.Parking
	case doc.Gate.Has(page.RunsScript) && terse && !doc.Gate.Has(page.ShowsPicture) && !linksOut && len(w.pages) == 1:
		return snapshot.Challenge
	}
	return ""
}
