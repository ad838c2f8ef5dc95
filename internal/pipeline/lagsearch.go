package pipeline

import (
	"maps"
	"math"
	"math/bits"
	"slices"
	"strings"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// mostHolders is the number of pages beyond which a trait is template, and points to none.
const mostHolders = 8

// A witness is a stored snapshot of the original.
type witness struct {
	id    string
	taken time.Time
}

// A suspect is a page of the copy that the original does not have in that form now.
type suspect struct {
	page   *snapshot.Page
	traits []uint64
	// closest has the nearest form, if one is nearer than the present form.
	closest  witness
	distance int
	stale    bool
}

// A search walks back through an original's states.
type search struct {
	suspects []*suspect
	// open counts the suspects whose exact form has not been found.
	open int
	// byPath finds a changed page by its counterpart's path. That is not enough:
	// an added page has none, and a page whose own is gone may have been paired
	// with a look-alike. So byTrait finds each by its content too.
	byPath  map[string]*suspect
	byTrait map[uint64][]*suspect
	// settled holds the original's paths that the copy has unchanged.
	settled map[string]bool
	// missing holds the paths that the copy lacks and every state so far had.
	// For the others, absences has the newest state that lacked them too.
	missing  map[string]bool
	absences []witness
	hosts    hostSearch
	altered  alterationSearch
	// depth, if positive, is the number of states still to be visited.
	depth int
}

func newSearch(a, b *snapshot.Snapshot, result *matcher.Result) *search {
	s := &search{byPath: map[string]*suspect{}, byTrait: map[uint64][]*suspect{}, settled: map[string]bool{}, missing: map[string]bool{}}
	s.altered = newAlterationSearch(a, b, result)
	if len(result.NewHosts) == 0 && !slices.ContainsFunc(result.Pages, func(row matcher.PageMatch) bool { return row.Status != matcher.Same && row.Status != matcher.Unchecked }) {
		return s
	}
	pagesA, pagesB := pagesByPath(a), pagesByPath(b)
	s.hosts = newHostSearch(result, pagesB)
	// A page that seems added may be an earlier form of one that a probe did not ask for.
	added := result.Counts.Added > 0
	for _, row := range result.Pages {
		switch row.Status {
		case matcher.Removed:
			s.missing[row.A] = true
		case matcher.Changed:
			changed := s.suspect(pagesB[row.B])
			changed.distance, s.byPath[row.A] = distance(changed.traits, traitsOf(pagesA[row.A])), changed
		case matcher.Added:
			s.suspect(pagesB[row.B])
		case matcher.Unchecked:
			s.settled[row.A] = b.Probe == nil || !added
		default:
			s.settled[row.A] = true
		}
	}
	return s
}

func pagesByPath(s *snapshot.Snapshot) map[string]*snapshot.Page {
	pages := make(map[string]*snapshot.Page, len(s.Pages))
	for i := range s.Pages {
		pages[s.Pages[i].Path] = &s.Pages[i]
	}
	return pages
}

func (s *search) suspect(page *snapshot.Page) *suspect {
	added := &suspect{page: page, traits: traitsOf(page), distance: math.MaxInt}
	s.suspects = append(s.suspects, added)
	s.open++
	for _, trait := range added.traits {
		if len(s.byTrait[trait]) <= mostHolders {
			s.byTrait[trait] = append(s.byTrait[trait], added)
		}
	}
	return added
}

func (s *search) finished() bool {
	return s.open+len(s.missing)+len(s.hosts.open)+len(s.altered.open) == 0
}

func (s *search) wants(path string) bool {
	return s.open > 0 && !s.settled[path] || s.hosts.wants(path)
}

func (s *search) visit(state *store.State) error {
	seen := witness{state.ID, state.Taken}
	for i := range state.Forms {
		form := &state.Forms[i]
		s.hosts.visit(form, seen)
		traits := traitsOf(form)
		for _, candidate := range append(s.resembling(traits), s.byPath[form.Path]) {
			if candidate != nil && !candidate.stale && candidate.consider(form, traits, seen) {
				s.open--
			}
		}
	}
	s.noteAbsences(state, seen)
	if err := s.altered.visit(state, seen); err != nil {
		return err
	}
	if s.depth--; s.depth == 0 || s.finished() {
		return store.Stop
	}
	return nil
}

// resembling returns the suspects that share the most telling traits with a form.
func (s *search) resembling(traits []uint64) (best []*suspect) {
	votes, most := map[*suspect]int{}, 0
	for _, trait := range traits {
		if holders := s.byTrait[trait]; len(holders) <= mostHolders {
			for _, holder := range holders {
				votes[holder]++
				most = max(most, votes[holder])
			}
		}
	}
	for holder, n := range votes {
		if n == most {
			best = append(best, holder)
		}
	}
	return best
}

// consider notes a form if it is the nearest so far, and reports whether it is
// identical. That is not left to hashes, which a forger could aim at.
func (s *suspect) consider(form *snapshot.Page, traits []uint64, seen witness) bool {
	d := distance(s.traits, traits)
	s.stale = d == 0 && form.Title == s.page.Title && form.Text == s.page.Text &&
		!slices.ContainsFunc(s.page.Outside, func(ref snapshot.Ref) bool {
			return !slices.ContainsFunc(form.Outside, func(old snapshot.Ref) bool { return old.Host == ref.Host })
		})
	if d < s.distance || s.stale {
		s.distance, s.closest = d, seen
	}
	return s.stale
}

// noteAbsences finds the missing pages that the original did not have yet. A
// crawl that was cut short proves no absence.
func (s *search) noteAbsences(state *store.State, seen witness) {
	if len(s.missing) == 0 || !state.Complete {
		return
	}
	absent := maps.Clone(s.missing)
	for _, path := range slices.Concat(state.Paths, state.Unread) {
		delete(absent, path)
	}
	if len(absent) > 0 {
		s.absences = append(s.absences, seen)
		maps.DeleteFunc(s.missing, func(path string, _ bool) bool { return absent[path] })
	}
}

// traitsOf returns sorted hashes of a page's title, blocks, pairs of neighbouring
// blocks and outside hosts. Whatever makes a page "changed" changes them, and a
// template adds the same ones to every form.
func traitsOf(page *snapshot.Page) []uint64 {
	traits := []uint64{xxh3.HashStringSeed(page.Title, 1)}
	var last uint64
	for block := range strings.Lines(page.Text) {
		hash := xxh3.HashString(block)
		traits, last = append(traits, hash, bits.RotateLeft64(last, 1)^^hash), hash
	}
	for _, ref := range page.Outside {
		traits = append(traits, xxh3.HashStringSeed(ref.Host, 2))
	}
	slices.Sort(traits)
	return slices.Compact(traits)
}

// distance counts the traits that only one of two pages has.
func distance(x, y []uint64) int {
	apart := len(x) + len(y)
	for len(x) > 0 && len(y) > 0 {
		switch {
		case x[0] < y[0]:
			x = x[1:]
		case x[0] > y[0]:
			y = y[1:]
		default:
			x, y, apart = x[1:], y[1:], apart-2
		}
	}
	return apart
}

// oldest returns the earliest state that the copy is known to have something from.
func (s *search) oldest() (first witness) {
	for _, w := range s.witnesses() {
		if first.id == "" || w.id < first.id {
			first = w
		}
	}
	return first
}

func (s *search) witnesses() []witness {
	all := slices.Concat(s.absences, s.altered.found)
	for _, states := range s.hosts.stale() {
		all = append(all, states...)
	}
	for _, suspect := range s.suspects {
		if suspect.stale {
			all = append(all, suspect.closest)
		}
	}
	return all
}
