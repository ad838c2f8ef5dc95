package page

import (
	"cmp"
	"slices"
	"strings"
	"sync"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

// notice tells a challenge or parking page by what it says.
func notice(doc *Doc) snapshot.Placeholder {
	if !doc.Notice() {
		return ""
	}
	title, text := strings.TrimRight(strings.ToLower(doc.Title), ".…! "), strings.ToLower(doc.Text)
	switch {
	case slices.Contains(challengeTitles, title), loadsChallenge(doc):
		return snapshot.Challenge
	case slices.Contains(parkingTitles, title):
		return snapshot.Parking
	}
	return cmp.Or(says(title), says(text))
}

var (
	challengeTitles = []string{
		"just a moment", "attention required! | cloudflare", "ddos-guard", "one moment, please",
		"human verification", "bot verification", "security check", "robot check", "are you a robot?",
		"are you human?", "un instant", "einen moment", "один момент", "请稍候",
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
	// offers count after a host's name.
	offers = []string{"is for sale", "may be for sale", "is parked"}
)

// A phrase is what one kind of placeholder says.
type phrase struct {
	text string
	kind snapshot.Placeholder
}

// phraseKey is the length of the start by which phrases are looked up. Every
// short page is searched, so searching for each phrase in turn would be slow.
const phraseKey = 4

var phrases = sync.OnceValue(func() map[[phraseKey]byte][]phrase {
	index := map[[phraseKey]byte][]phrase{}
	for kind, texts := range map[snapshot.Placeholder][]string{
		snapshot.Challenge: challengePhrases, snapshot.Parking: slices.Concat(parkingPhrases, offers),
	} {
		for _, text := range texts {
			key := [phraseKey]byte([]byte(text))
			index[key] = append(index[key], phrase{text, kind})
		}
	}
	return index
})

// says returns the kind of the first phrase that text uses, other than in a quotation.
func says(text string) snapshot.Placeholder {
	index := phrases()
	for i := range len(text) - phraseKey {
		if i > 0 && text[i-1] > ' ' {
			continue
		}
		for _, p := range index[[phraseKey]byte([]byte(text[i:i+phraseKey]))] {
			if !strings.HasPrefix(text[i:], p.text) {
				continue
			}
			before := strings.TrimSpace(text[strings.LastIndexByte(text[:i], '\n')+1 : i])
			afterHost := strings.Contains(strings.Trim(before[strings.LastIndexByte(before, ' ')+1:], "."), ".")
			if !strings.ContainsAny(before, `"“„«‘`) && (afterHost || !slices.Contains(offers, p.text)) {
				return p.kind
			}
		}
	}
	return ""
}

// loadsChallenge tells a notice, in any language, by the machinery
// of a bot filter.
func loadsChallenge(doc *Doc) bool {
	return containsAny(string(doc.Refs),
		"/challenge-platform/h/", "captcha-delivery.com/", "/_Incapsula_Resource?CWUDNSAI", "/ddos-guard/js-challenge",
		".awswaf.com/", "/x/cmd/anubis/", "__cf_chl_")
}
