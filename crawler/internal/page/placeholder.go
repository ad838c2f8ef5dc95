package page

import (
	"bytes"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

// signs are what the reader notes on the way, to tell what kind of page it is.
type signs struct {
	refresh, frame  string
	toolbarUnclosed bool
	images          int
	scripted        bool
	// mount is set by an element that applications draw themselves into, and
	// emptyMount if nothing is in it.
	mount, emptyMount bool
	// asksForScripts is set by a <noscript> that speaks of JavaScript.
	asksForScripts bool
}

func (r *reader) noteID(id []byte) {
	switch string(id) {
	case "root", "app", "__next", "__nuxt", "___gatsby", "svelte", "q-app", "react-root", "app-root", "application":
		r.mount = true
		r.emptyMount = r.emptyMount || bytes.HasPrefix(bytes.TrimLeft(r.scan.Rest(), " \t\r\n"), []byte("</"))
	}
}

func (r *reader) noteFallback(content []byte) {
	if len(r.text.buf) <= maxShellText && !r.asksForScripts {
		r.asksForScripts = bytes.Contains(bytes.ToLower(content), []byte("javascript"))
	}
}

// A placeholder is short, is no part of a site's web of links, and addresses its
// reader in a heading or brief notice. A page about such things fails one of these.
const (
	maxShellText   = 300
	maxNoticeText  = 1500
	maxNoticeBlock = 400
	maxNoticeLinks = 3
	maxParkedLinks = 40
)

func (s *signs) placeholder(doc *Doc) snapshot.Placeholder {
	if len(doc.Text) > maxNoticeText {
		return ""
	}
	inside, queries := countLinks(doc.Refs)
	if inside <= maxNoticeLinks && queries <= maxParkedLinks {
		if kind := notice(doc); kind != "" {
			return kind
		}
	}
	if s.scripted && s.frame == "" && doc.Refresh == "" && s.shell(doc.Text, inside+queries) {
		return snapshot.ScriptShell
	}
	return ""
}

// countLinks counts the relative links to pages, and apart from them those with
// a query, which is how parking pages list their advertisements.
func countLinks(refs Refs) (inside, queries int) {
	for use, address := range refs.All() {
		switch {
		case use.Kind() != snapshot.Link || strings.Contains(address, ":") || strings.HasPrefix(address, "//"):
		case strings.Contains(address, "?"):
			queries++
		default:
			inside++
		}
	}
	return inside, queries
}

// shell tells whether a page with scripts has left its content to them.
func (s *signs) shell(text string, links int) bool {
	switch {
	case len(text) > maxShellText:
		return false
	case s.emptyMount:
		return true
	case links > maxNoticeLinks:
		return false
	case text == "":
		return s.images == 0 && links == 0 || s.mount || s.asksForScripts
	}
	const label = 40
	lower := strings.ToLower(text)
	return len(text) <= label && (s.asksForScripts && !s.mount || containsAny(lower, "loading", "please wait")) ||
		containsAny(lower, "enable javascript", "requires javascript", "javascript is required",
			"javascript enabled", "javascript is disabled", "javascript must be enabled", "turn on javascript")
}

func containsAny(s string, parts ...string) bool {
	return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(s, part) })
}

// notice tells a challenge or parking page by what it says.
func notice(doc *Doc) snapshot.Placeholder {
	title := strings.TrimRight(strings.ToLower(doc.Title), ".…! ")
	text := strings.ToLower(doc.Text)
	for line := range strings.Lines(text) {
		if len(line) > maxNoticeBlock {
			return ""
		}
	}
	text = title + "\n" + text
	switch {
	case slices.Contains(challengeTitles, title), says(text, challengePhrases), loadsChallenge(doc):
		return snapshot.Challenge
	case slices.Contains(parkingTitles, title), says(text, parkingPhrases), offersHost(text):
		return snapshot.Parking
	}
	return ""
}

var (
	challengeTitles = []string{
		"just a moment", "attention required! | cloudflare", "ddos-guard", "one moment, please",
		"human verification", "bot verification", "security check", "robot check", "are you a robot?",
		"are you human?", "un instant", "einen moment", "un momento", "один момент", "请稍候",
	}
	challengePhrases = []string{
		"checking your browser", "checking if the site connection is secure", "verify you are human",
		"verify you are a human", "verify that you are human", "verify you're human", "verifying you are human",
		"confirm you are human", "confirm you are a human", "prove you are human", "verifying your browser",
		"you are not a robot", "you're not a robot", "you are not a bot", "you're not a bot",
		"enable javascript and cookies to continue", "complete the security check", "complete the captcha",
		"unusual traffic from your", "your request is being verified", "pardon our interruption",
		"request unsuccessful. incapsula", "you have been blocked", "needs to review the security of your connection",
	}
	parkingTitles = []string{
		"coming soon", "under construction", "account suspended", "parked domain", "domain parked",
		"domain for sale", "welcome to nginx", "iis windows server", "default web site page",
	}
	parkingPhrases = []string{
		"this domain is for sale", "this domain may be for sale", "this domain name is for sale",
		"this domain is available for", "this website is for sale", "buy this domain", "get this domain",
		"this domain is parked", "this domain name is parked", "this domain has been parked", "page is parked",
		"is parked free", "this domain has expired", "this domain name has expired", "this domain was recently registered",
		"this domain has been registered", "this domain has just been registered", "inquire about this domain",
		"this account has been suspended", "diese domain steht zum verkauf", "diese domain kaufen",
		"ce domaine est à vendre", "este dominio está en venta", "este dominio está a la venta", "домен продается",
	}
)

// says tells whether text uses one of the phrases, other than in a quotation.
func says(text string, phrases []string) bool {
	for _, phrase := range phrases {
		if before, _, ok := strings.Cut(text, phrase); ok {
			before = before[strings.LastIndexByte(before, '\n')+1:]
			if !strings.ContainsAny(before, `"“„«‘`) && !strings.HasSuffix(before, "'") {
				return true
			}
		}
	}
	return false
}

// offersHost finds a line such as "example.org is for sale".
func offersHost(text string) bool {
	for _, offer := range []string{" is for sale", " may be for sale", " is parked"} {
		before, _, ok := strings.Cut(text, offer)
		if ok && strings.Contains(before[strings.LastIndexAny(before, " \n")+1:], ".") {
			return true
		}
	}
	return false
}

// loadsChallenge tells a nearly empty page, in any language, by the machinery
// of a bot filter.
func loadsChallenge(doc *Doc) bool {
	return len(doc.Text) <= maxShellText && containsAny(string(doc.Refs),
		"/challenge-platform/h/", "captcha-delivery.com/", "/_Incapsula_Resource?CWUDNSAI", "/ddos-guard/js-challenge",
		".awswaf.com/", "/x/cmd/anubis/", "__cf_chl_")
}
