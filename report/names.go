package report

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
)

// names are what a report calls the two sites.
type names struct{ A, B string }

const longestName = 32

// namesOf takes the configured names, or else the least of each source that tells it from the other.
func namesOf(r *Record) names {
	n := names{r.Original, r.Copy}
	if n.A == "" || n.B == "" {
		a, b := shortForms(r.A.Source), shortForms(r.B.Source)
		for i := 0; i < max(len(a), len(b)) && (i == 0 || n.A == n.B); i++ {
			n = names{a[min(i, len(a)-1)], b[min(i, len(b)-1)]}
		}
	}
	if n = (names{phrase.Shorten(n.A, longestName), phrase.Shorten(n.B, longestName)}); n.A != n.B {
		return n
	}
	// Ids start with their time.
	switch order := strings.Compare(r.SnapshotA, r.SnapshotB); {
	case r.A.Source != r.B.Source || order == 0:
		return names{n.A + " (first)", n.B + " (second)"}
	case order > 0:
		return names{n.A + " (later)", n.B + " (earlier)"}
	}
	return names{n.A + " (earlier)", n.B + " (later)"}
}

// shortForms returns ever longer parts of a source: from the host of a URL, and from the end of a path.
func shortForms(source string) (forms []string) {
	_, address, isURL := strings.Cut(source, "://")
	if !isURL {
		address = source
	}
	parts := strings.FieldsFunc(strings.TrimPrefix(address, "www."), func(r rune) bool { return r == '/' || r == '\\' })
	for i := range parts {
		if isURL {
			forms = append(forms, strings.Join(parts[:i+1], "/"))
		} else {
			forms = append(forms, strings.Join(parts[len(parts)-1-i:], "/"))
		}
	}
	// A short path is the name that its user knows.
	if whole := strings.Join(parts, "/"); !isURL && !filepath.IsAbs(source) && len(whole) <= longestName*2/3 {
		return []string{cmp.Or(whole, "the site")}
	}
	return append(forms, source)
}

func (n names) of(side string) string { return map[string]string{"a": n.A, "b": n.B}[side] }

// letter finds where one of our own sentences calls a site A or B. Brackets and quotes hold a site's text.
var letter = regexp.MustCompile(`\([^)]*\)|"[^"]*"|\b[AB]\b`)

// in puts the names into a sentence of the matcher's.
func (n names) in(sentence string) string {
	start := 0
	if next, opens := strings.CutPrefix(sentence, "A "); opens {
		verb, _, _ := strings.Cut(next, " ")
		if !slices.Contains([]string{"only", "holds", "has", "is", "answered", "shows"}, verb) {
			start = 1 // an article
		}
	}
	return sentence[:start] + letter.ReplaceAllStringFunc(sentence[start:], func(found string) string {
		return cmp.Or(n.of(strings.ToLower(found[:1])), found[:1]) + found[1:]
	})
}
