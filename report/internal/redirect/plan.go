// Package redirect turns the pages that have moved into rules for a web server.
package redirect

import (
	"cmp"
	"errors"
	"net/url"
	"slices"
	"strings"
)

// A Move is what became of a site's pages. Paths are spelled as in a snapshot.
type Move struct {
	// OldRoot and NewRoot are URLs, or paths that start with "/".
	OldRoot, NewRoot string
	Pages            []Page
	// Live holds all that the new site answers for.
	Live []string
}

// A Page of the old site has no New path if it was lost, or not looked for.
type Page struct {
	Old, New        string
	Similarity      float64
	Sure, Unchecked bool
}

// A Plan has the rules, and the pages that somebody has to decide about.
type Plan struct {
	format Format
	Rules  []Rule
	Review []Doubt
}

// A Rule sends one address to a page.
type Rule struct {
	From       address
	To         string
	Similarity float64
	// exact is set if it must not match with any other query than its own.
	exact bool
	// also is set for a further spelling of the address before it.
	also bool
}

// A Doubt is a page without a rule.
type Doubt struct {
	Why             string
	From, Candidate string
	Similarity      float64
}

// Why a page has no rule.
const (
	unsure     = "unsure"     // it is too unlike the page that it was paired with
	lost       = "lost"       // the new site has nothing like it
	unchecked  = "unchecked"  // the new site was not read far enough to tell
	taken      = "taken"      // its address is another page now
	unwritable = "unwritable" // no rule of the format can match its address
)

// Moved counts the pages that have a rule.
func (p *Plan) Moved() (n int) {
	for _, r := range p.Rules {
		if !r.also {
			n++
		}
	}
	return n
}

func parseRoot(root string) (*url.URL, error) {
	u, err := url.Parse(root)
	if err != nil || u.Host == "" && (u.Scheme != "" || !strings.HasPrefix(u.Path, "/")) || u.Host != "" && u.Scheme != "http" && u.Scheme != "https" ||
		u.User != nil || strings.ContainsFunc(u.Host, func(r rune) bool { return r > 0x7f || !isPlain(byte(r)) && !strings.ContainsRune(":[]", r) }) {
		return nil, errors.New("the root of a site is a path such as /docs/, or a URL without a login such as https://example.org/docs/")
	}
	u.Path = strings.TrimSuffix(u.Path, "/") + "/"
	return u, nil
}

// Plan works out the rules. Every target is live, and no source is. So none
// leads to another, and none hides a page.
func (m Move) Plan(format Format) (*Plan, error) {
	oldRoot, err := parseRoot(m.OldRoot)
	newRoot, newErr := parseRoot(m.NewRoot)
	if err = cmp.Or(err, newErr); err != nil {
		return nil, err
	}
	origin := ""
	if newRoot.Host != "" {
		origin = newRoot.Scheme + "://" + newRoot.Host
	}
	// On another host, the old addresses are all free.
	elsewhere := newRoot.Host != "" && !strings.EqualFold(newRoot.Host, oldRoot.Host)
	live, queried := map[address]bool{}, map[string]bool{}
	note := func(root, page string, isLive bool) {
		for _, a := range addressOf(root, page).spellings() {
			live[format.identity(a)] = live[format.identity(a)] || isLive
			queried[a.path] = queried[a.path] || a.query != ""
		}
	}
	for i := 0; i < len(m.Live) && !elsewhere; i++ {
		note(newRoot.Path, m.Live[i], true)
	}
	for _, page := range m.Pages {
		note(oldRoot.Path, page.Old, false)
	}
	plan, used := &Plan{format: format}, map[address]bool{}
	for _, page := range m.Pages {
		from, to := addressOf(oldRoot.Path, page.Old), addressOf(newRoot.Path, page.New)
		free := slices.DeleteFunc(from.spellings(), func(a address) bool { return live[format.identity(a)] || used[a] })
		doubt := Doubt{From: from.String(), Candidate: origin + to.String(), Similarity: page.Similarity}
		switch {
		case page.New == "" && page.Unchecked:
			doubt.Why, doubt.Candidate = unchecked, ""
		case page.New == "":
			doubt.Why, doubt.Candidate = lost, ""
		case !elsewhere && (from == to || len(free) == 0 && format.identity(from) == format.identity(to)):
			continue
		case !page.Sure:
			doubt.Why = unsure
		case len(free) == 0 || live[format.identity(from.spellings()[0])]:
			doubt.Why = taken
		case from.route != "" || !format.canMatch(from):
			doubt.Why = unwritable
		default:
			for i, a := range free {
				used[a], plan.Rules = true, append(plan.Rules, Rule{a, doubt.Candidate, page.Similarity, queried[a.path], i > 0})
			}
			continue
		}
		plan.Review = append(plan.Review, doubt)
	}
	slices.SortStableFunc(plan.Review, func(x, y Doubt) int { return cmp.Or(strings.Compare(y.Why, x.Why), strings.Compare(x.From, y.From)) })
	return plan, nil
}
