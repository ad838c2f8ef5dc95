package snapshot

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
)

// A Warning says what a crawl did not see or had to assume, and what would help.
type Warning struct {
	// Side is "a" or "b" in a comparison, and Source names the site in a scan.
	Side   string `json:"side,omitempty"`
	Source string `json:"source,omitempty"`
	// Code names the kind of warning, for programs.
	Code    string `json:"code"`
	Message string `json:"message"`
}

// Warnings returns what the crawl did not see or had to assume, the gravest
// first. The list is never nil.
func (s *Snapshot) Warnings() []Warning {
	warnings := s.placeholderWarnings()
	if s.Probe != nil {
		warnings = append(warnings, Warning{Code: "probe", Message: "This is a probe of " + counted(s.Probe.Requests, "request") +
			", not a reading of the whole site; leave out --probe to check the rest."})
	}
	counts, examples := s.skipCounts()
	for _, kind := range skipWarnings {
		if n := counts[kind.reason]; n > 0 {
			message := strings.NewReplacer(
				"{urls}", counted(n, "URL"), "{files}", counted(n, "HTML file"), "{sites}", counted(n, "other site"),
				"{example}", example(examples[kind.reason], s.Root, n), "{detail}", clip(examples[kind.reason].Detail),
			).Replace(kind.message)
			warnings = append(warnings, Warning{Code: kind.code, Message: message})
		}
	}
	return append(warnings, s.Notes...)
}

// skipWarnings holds the reasons for a skip that leave something unseen.
var skipWarnings = []struct{ reason, code, message string }{
	{"wall", "wall", "Could not get past a sign-in form or other wall at {urls} {example}; a --cookie from your browser may help."},
	{"timeout", "timeout", "Time ran out with {urls} still to read; raise --timeout."},
	{"max-pages", "max-pages", "The crawl stopped with {urls} still to read, as {detail}; raise --max-pages."},
	{"max-depth", "max-depth", "Did not read {urls} too far from the front page {example}; raise --max-depth."},
	{"failed", "failed", "Could not read {urls} {example}: {detail}. Try again later, with --delay or a longer --request-timeout if the server is slow."},
	{"truncated", "truncated", "The archive is damaged or was cut short, so pages may be missing; get a whole copy of it."},
	{"robots", "robots", "robots.txt forbids {urls} {example}; the site's owner can pass --ignore-robots."},
	{"denied", "denied", "The server refused {urls} {example}; if that takes a login, give --user, --header or --cookie."},
	{"too-large", "too-large", "Did not read {urls} of {detail} {example}; --ignore-path leaves such pages out."},
	{"url-too-long", "url-too-long", "Did not ask for {urls} of {detail}; --ignore-path leaves them out."},
	{"redirect-loop", "redirect-loop", "Gave up on {urls} whose redirects do not end {example}; a --cookie from your browser may help."},
	{"trap", "trap", "Stopped at {urls} where pages seem to go on for ever {example}; --ignore-path leaves such a part out."},
	{"refused", "refused", "Refused {urls} {example}: {detail}. To read such a place, give it as a source."},
	{"unlinked", "unlinked-files", "Left out {files} that no link leads to {example}; --read-unlinked reads those too."},
	{"view", "views", "Left out {urls} as views of other pages {example}; --read-views reads those too."},
	{"action", "actions", "Left alone {urls} that would act on the site {example}; --read-actions requests those too."},
	{"other-site", "other-sites", "Left out {sites} {example}; {detail}."},
	{"no-content-match", "no-content-match", "The --content selector matches on no page, so whole pages were read."},
}

// skipCounts tallies the skips by reason, and gives the first of each.
func (s *Snapshot) skipCounts() (counts map[string]int, first map[string]Skip) {
	counts, first = map[string]int{}, map[string]Skip{}
	for _, skip := range s.Skipped {
		if counts[skip.Reason] == 0 {
			first[skip.Reason] = skip
		}
		counts[skip.Reason] += skip.Count()
	}
	return counts, first
}

// Count returns for how many URLs the skip stands: one, except for the entry
// that sums up the rest of a long list.
func (s Skip) Count() int {
	if rest, ok := strings.CutPrefix(s.Detail, "and "); ok {
		if n, err := strconv.Atoi(strings.TrimSuffix(rest, " more")); err == nil {
			return n
		}
	}
	return 1
}

func (s *Snapshot) placeholderWarnings() []Warning {
	warnings := []Warning{}
	for _, kind := range []struct {
		Placeholder
		message string
	}{
		{Wall, "A sign-in form or other wall stands in place of %s %s; a --cookie from your browser may get past it."},
		{Challenge, "A check for robots stands in place of %s %s; try --render, or a --cookie from your browser."},
		{ScriptShell, "Only scripts would fill in %s %s; --render runs them."},
		{Parking, "A parking notice stands in place of %s %s; check the address."},
	} {
		n, first := 0, ""
		for i := range s.Pages {
			if s.Pages[i].Placeholder == kind.Placeholder {
				n, first = n+1, cmp.Or(first, s.Pages[i].Path)
			}
		}
		if n > 0 {
			message := fmt.Sprintf(kind.message, counted(n, "page"), example(Skip{URL: first}, "", n))
			warnings = append(warnings, Warning{Code: string(kind.Placeholder), Message: message})
		}
	}
	return warnings
}

// example names one of n URLs, in brackets.
func example(skip Skip, root string, n int) string {
	name := skip.URL
	if inside, ok := strings.CutPrefix(name, root); ok && inside != "" {
		name = inside
	}
	if n == 1 {
		return "(" + clip(name) + ")"
	}
	return "(such as " + clip(name) + ")"
}

func clip(text string) string {
	const longest = 160
	if len(text) > longest {
		text = text[:longest] + "…"
	}
	return strings.ToValidUTF8(text, "")
}

func counted(n int, noun string) string {
	digits := strconv.Itoa(n)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	if n != 1 {
		noun += "s"
	}
	return digits + " " + noun
}
