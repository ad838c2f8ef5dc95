package matcher

import (
	"cmp"
	"maps"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/shingle"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A name is what a site calls itself: the parts that recur in its titles, and the
// parts of its front page's. It tells a site's own past from someone else's copy.
type name struct {
	usual, front []vocabulary
	// titled is set if the titles have a part in common, even one that says nothing.
	titled []string
}

var titleSeparator = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`\s+(?:[-–—·•»›«/~]|::)\s+|\s*[|｜]\s*|:\s+`)
})

// nameless are the words that a site has before its owner has named it.
var nameless = sync.OnceValue(func() vocabulary {
	return newVocabulary(`a an and the of s my your our new you r first last name title site website web blog weblog home homepage page index
		welcome to main start about docs documentation manual reference guide api portfolio personal resume cv shop store forum news
		awesome just another example demo test untitled document hexo hugo jekyll wordpress ghost gatsby astro starter academic pelican
		octopress all post posts latest recent articles entries overview default 博 客 的 个 人 首 页 主`)
})

var themeCredit = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)\b(template|theme|bootstrap|html5 ?up|colorlib)\b`)
})

func nameOf(s *snapshot.Snapshot) (n name) {
	const enough = 60
	pages, counts := shingle.Sample(s.Pages, enough), map[string]int{}
	for i := range pages {
		for _, part := range slices.Compact(titleSeparator().Split(pages[i].Title, -1)) {
			counts[part]++
		}
	}
	telling := func(parts []string) (names []vocabulary) {
		for _, part := range parts {
			words := vocabulary{}
			for w := range wordsOf(part) {
				if !w.numeric && !nameless()[w.hash] {
					words[w.hash] = true
				}
			}
			if len(words) > 0 && !themeCredit().MatchString(part) {
				names = append(names, words)
			}
		}
		return names
	}
	for _, part := range slices.Sorted(maps.Keys(counts)) {
		if part != "" && counts[part] >= 2 && share(counts[part], len(pages)) >= nameShare {
			n.titled = append(n.titled, part)
		}
	}
	if n.usual = telling(n.titled); len(s.Pages) > 0 && !themeCredit().MatchString(s.Pages[0].Title) {
		n.front = telling(titleSeparator().Split(s.Pages[0].Title, -1))
	}
	return n
}

// headingOf returns a page's title without the site's name after it.
func headingOf(p *snapshot.Page) string { return titleSeparator().Split(p.Title, 2)[0] }

// A kinship is what the names and addresses of two sites say of each other.
type kinship int

const (
	unknownKin kinship = iota
	sameSite
	otherSite
)

func kinshipOf(a, b *site) kinship {
	same := func(xs, ys []vocabulary) bool {
		return slices.ContainsFunc(xs, func(x vocabulary) bool { return slices.ContainsFunc(ys, x.namesAs) })
	}
	named := func(n name) bool {
		return len(n.titled) > 0 || len(n.front) > 0 && len(a.Pages)+len(b.Pages) <= 2*leastTranslated
	}
	switch x, y := a.name, b.name; {
	case len(x.front)*len(y.front) > 0 && !same(x.front, y.front) && !same(x.front, y.usual) && !same(x.usual, y.front) && same(x.usual, y.usual):
		return otherSite // each has named its front page, and left the theme's name on the rest
	case same(x.usual, y.usual), same(x.usual, y.front), same(x.front, y.usual), len(x.usual)*len(y.usual) == 0 && same(x.front, y.front):
		return sameSite
	case slices.ContainsFunc(a.Hosts, func(host string) bool { return isDomain(host) && slices.Contains(b.Hosts, host) }):
		return sameSite
	case named(x) && named(y) && (len(x.titled) == 0 || !slices.Equal(x.titled, y.titled)):
		return otherSite
	}
	return unknownKin
}

// namesAs tells whether two names are one, or one of several words is part of the other.
func (v vocabulary) namesAs(other vocabulary) bool {
	common := 0
	for hash := range v {
		if other[hash] {
			common++
		}
	}
	return common == min(len(v), len(other)) && (len(v) == len(other) || common >= 2)
}

func isDomain(host string) bool {
	_, notAddress := netip.ParseAddr(host)
	return notAddress != nil && !strings.Contains(host, ":") && strings.Contains(host, ".")
}

// otherLanguage tells whether two sites have few of their commonest words in common,
// on the pages that are not the same in both.
func otherLanguage(p *profiles, same graph.Mapping) bool {
	commonest := func(s *site, same graph.Mapping) []uint64 {
		const pages, size = 40, 4 << 10
		counts := map[uint64]int{}
		for _, v := range shingle.Sample(unmapped(same), pages) {
			read := 0
			for b := range shingle.Blocks(s.Pages[v].Text) {
				if read > size || p.template.Has(b) {
					continue
				}
				read += len(b.Text)
				for w := range wordsOf(b.Text) {
					if !w.numeric {
						counts[w.hash]++
					}
				}
			}
		}
		words := slices.SortedFunc(maps.Keys(counts), func(x, y uint64) int { return cmp.Or(counts[y]-counts[x], cmp.Compare(x, y)) })
		return words[:min(len(words), commonWords)]
	}
	ofA, ofB := commonest(p.a, same), commonest(p.b, same.Inverse(len(p.b.Pages)))
	enough := len(ofA)+len(ofB) == 2*commonWords
	return enough && len(slices.DeleteFunc(ofA, func(hash uint64) bool { return !slices.Contains(ofB, hash) })) <= sharedCommonWords
}
