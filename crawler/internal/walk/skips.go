package walk

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// maxListed is how many URLs are listed for one reason. The rest are counted.
const maxListed = 10_000

// A skipList gathers what did not become a page.
type skipList struct {
	list  []snapshot.Skip
	count map[source.Reason]int
	total int
	seen  map[string]bool
}

func (s *skipList) add(url string, reason source.Reason, detail string) {
	if s.count == nil {
		s.count = map[source.Reason]int{}
	}
	s.total++
	if s.count[reason]++; s.count[reason] <= maxListed {
		s.list = append(s.list, snapshot.Skip{URL: shorten(urlkey.WithRoute(url)), Reason: string(reason), Detail: shorten(detail)})
	}
}

// addOnce is add for a target that has no node to remember it.
func (s *skipList) addOnce(key string, url func() string, reason source.Reason) {
	if s.seen == nil {
		s.seen = map[string]bool{}
	}
	if !s.seen[key] {
		s.seen[key] = true
		s.add(url(), reason, "")
	}
}

// all returns the list, with a line for each reason that had more.
func (s *skipList) all(root string) []snapshot.Skip {
	for _, reason := range slices.Sorted(maps.Keys(s.count)) {
		if more := s.count[reason] - maxListed; more > 0 {
			s.list = append(s.list, snapshot.Skip{URL: root, Reason: string(reason), Detail: fmt.Sprintf("and %d more", more)})
		}
	}
	return s.list
}

// complete tells whether nothing was left unread that should have been read. A
// closed area is part of many sites, but a wall of refusals is a blocked crawl.
func (s *skipList) complete(pages int) bool {
	for reason := range s.count {
		if reason.Cuts() {
			return false
		}
	}
	return (s.count[source.Denied]+s.count[source.Wall])*10 <= pages
}

func shorten(s string) string {
	if len(s) > MaxURLLength {
		s = s[:MaxURLLength] + "…"
	}
	return strings.ToValidUTF8(s, "\uFFFD")
}

// exclusions are the parts of a site that the user has left out.
type exclusions struct {
	patterns []*regexp.Regexp
	// without holds the folders of other sites.
	without []string
}

// pattern returns the first of the patterns that a key matches, or nil.
func (e exclusions) pattern(key string) *regexp.Regexp {
	for _, re := range e.patterns {
		if re.MatchString(urlkey.Name(key)) || re.MatchString("/"+urlkey.Name(key)) {
			return re
		}
	}
	return nil
}

// elsewhere tells whether a key lies in the folder of another site.
func (e exclusions) elsewhere(key string) bool {
	return slices.ContainsFunc(e.without, func(folder string) bool {
		return strings.HasPrefix(key, folder) || key == strings.TrimSuffix(folder, "/")
	})
}

func (e exclusions) ignored(key string) bool { return e.pattern(key) != nil || e.elsewhere(key) }
