package watch

import (
	"slices"
	"time"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// mostDifferences bounds what a copy or a scan keeps one by one.
const mostDifferences = 1000

// A Kind is a sort of difference: one of these, or the kind of an alteration.
type Kind string

// The kinds that are no alterations.
const (
	PageKind    Kind = "page"    // a page that the original never had in that form
	TextKind    Kind = "text"    // text that has appeared throughout the site
	HostKind    Kind = "host"    // an outside host that only the copy uses
	VerdictKind Kind = "verdict" // a verdict that is not expected
	RelatedKind Kind = "related" // a pair of sites that a scan found
	MoreKind    Kind = "more"    // all that is past mostDifferences
)

// Kinds returns those that a copy's differences can have, the gravest first.
func Kinds() (kinds []Kind) {
	for _, kind := range snapshot.Kinds() {
		kinds = append(kinds, Kind(kind.String()))
	}
	return append(kinds, PageKind, TextKind, MoreKind, HostKind, VerdictKind)
}

// A Difference is one thing that raises an alarm until it is gone or accepted.
type Difference struct {
	// ID stays the same for as long as its content does.
	ID     string         `json:"id"`
	Kind   Kind           `json:"kind"`
	Status matcher.Status `json:"status,omitempty"`
	// Path is that of the copy's page or file, or the source of a related site.
	Path string `json:"path,omitempty"`
	// InPage is set if it is a part of the page at Path, and not that page or file as a whole.
	InPage bool `json:"in_page,omitempty"`
	// Detail is the start of what is new: a text, an address, a host or a verdict.
	Detail string `json:"detail,omitempty"`
	// Pages is how many have it, if more than one does.
	Pages int `json:"pages,omitempty"`
}

// An Acceptance is a difference that raises no alarm.
type Acceptance struct {
	Difference
	Time time.Time `json:"time"`
	// Report is the id of the comparison or scan that it was accepted from.
	Report string `json:"report"`
}

// A finding is a difference as the next run needs it. Without an ID it is harmless.
type finding struct {
	Difference
	// Form names the copy's page alone. While that stays, so does the ID, and Late
	// is set if the original's page has changed meanwhile.
	Form string `json:"form,omitempty"`
	Late bool   `json:"late,omitempty"`
}

// A ledger holds what the last run found, and what has been accepted.
type ledger struct {
	Found    []finding    `json:"found,omitempty"`
	Accepted []Acceptance `json:"accepted,omitempty"`
}

// open returns those of the given differences and the found ones that are not accepted.
func (l ledger) open(also ...Difference) []Difference {
	settled := map[string]bool{"": true}
	for _, a := range l.Accepted {
		settled[a.ID] = true
	}
	open := []Difference{}
	for _, f := range l.Found {
		if !settled[f.ID] {
			open = append(open, f.Difference)
		}
	}
	return append(open, slices.DeleteFunc(also, func(d Difference) bool { return settled[d.ID] })...)
}

func idOf(kind Kind, content string) string { return digest([]string{string(kind) + "\n" + content}) }

// bounded makes one finding of all that are past the limit.
func bounded(found []finding) []finding {
	if len(found) <= mostDifferences {
		return found
	}
	var ids []string
	for _, f := range found[mostDifferences:] {
		if f.ID != "" {
			ids = append(ids, f.ID)
		}
	}
	found = slices.Clone(found[:mostDifferences])
	if len(ids) > 0 {
		found = append(found, finding{Difference: Difference{ID: digest(ids), Kind: MoreKind, Detail: phrase.Count(len(ids), "further difference")}})
	}
	return found
}

func ofKinds(differences []Difference, kinds ...Kind) []Difference {
	return slices.DeleteFunc(slices.Clone(differences), func(d Difference) bool { return !slices.Contains(kinds, d.Kind) })
}

// foreign returns the differences in what a copy holds: all but hosts and the verdict.
func foreign(differences []Difference) []Difference {
	return slices.DeleteFunc(slices.Clone(differences), func(d Difference) bool { return d.Kind == HostKind || d.Kind == VerdictKind })
}

// distinct returns one field of each difference, without the empty and the repeated.
func distinct(differences []Difference, field func(Difference) string) []string {
	values, seen := []string{}, map[string]bool{"": true}
	for _, d := range differences {
		if value := field(d); !seen[value] {
			values, seen[value] = append(values, value), true
		}
	}
	return values
}

func idsOf(differences []Difference) []string {
	return distinct(differences, func(d Difference) string { return d.ID })
}

func hostsIn(differences []Difference) []string {
	return distinct(ofKinds(differences, HostKind), func(d Difference) string { return d.Detail })
}

// Noun names the kind for people.
func (k Kind) Noun() string {
	switch k {
	case TextKind:
		return "site-wide text"
	case HostKind:
		return "outside host"
	case RelatedKind:
		return "related site"
	}
	return phrase.NounOf(string(k))
}
