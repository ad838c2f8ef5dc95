package config

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

const (
	// mostShown keeps one slip in a generated file from filling the screen.
	mostShown = 20
	// mostListed is the longest list of choices in a message.
	mostListed = 16
)

// A Problem is a fault and the line that it is on.
type Problem struct {
	Line    int
	Message string
}

func (p Problem) String() string { return fmt.Sprintf("line %d: %s", p.Line, p.Message) }

// An Error lists everything that is wrong with a file.
type Error struct {
	Path     string
	Problems []Problem
}

func (e *Error) Error() string {
	if len(e.Problems) == 1 {
		return e.Path + ", " + e.Problems[0].String()
	}
	lines := []string{fmt.Sprintf("%s has %d problems:", e.Path, len(e.Problems))}
	for _, p := range e.Problems[:min(len(e.Problems), mostShown)] {
		lines = append(lines, p.String())
	}
	if more := len(e.Problems) - mostShown; more > 0 {
		lines = append(lines, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(lines, "\n")
}

// inOrder sorts by line, and says once what an alias or a default repeats.
func inOrder(problems []Problem) []Problem {
	slices.SortFunc(problems, func(p, q Problem) int { return cmp.Or(p.Line-q.Line, cmp.Compare(p.Message, q.Message)) })
	return slices.Compact(problems)
}

// advise suggests the known word that was probably meant, or else lists a few.
func advise(word string, known []string) string {
	if near := nearest(word, known); near != "" {
		return fmt.Sprintf("did you mean %q?", near)
	}
	if len(known) > mostListed {
		return "docs/configuration.md lists the choices"
	}
	return "choose from " + strings.Join(known, ", ")
}

// nearest returns the known word within a few slips of the given one, if there is one.
func nearest(word string, known []string) string {
	fold := strings.NewReplacer("-", "", "_", "", " ", "")
	typed := []rune(fold.Replace(strings.ToLower(word)))
	best, least := "", min(len(typed)/3, 3)+1
	for _, candidate := range known {
		other := []rune(fold.Replace(strings.ToLower(candidate)))
		if max(len(typed)-len(other), len(other)-len(typed)) >= least {
			continue
		}
		if d := slips(typed, other); d < least {
			best, least = candidate, d
		}
	}
	if other := synonym(word); best == "" && slices.Contains(known, other) {
		return other
	}
	return best
}

// synonym returns our word for what other tools call by the given one.
func synonym(word string) string {
	return map[string]string{
		"interval": "every", "schedule": "cron", "url": "source", "path": "source", "folder": "source",
		"mirrors": "copies", "mirror": "copies", "copy": "copies", "origin": "original", "tz": "timezone",
		"user": "username", "username": "user", "address": "listen", "port": "listen", "bind": "listen", "database": "store",
		"db": "store", "max_age": "age", "keep": "count", "max_count": "count", "webhooks": "notify",
		"webhook": "notify", "after": "alert_after", "alerts": "webhooks", "jobs": "watches",
	}[strings.ToLower(word)]
}

// slips counts the letters inserted, dropped, replaced or swapped between a and b.
func slips(a, b []rune) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			switch {
			case i == 0 || j == 0:
				d[i][j] = i + j
			case a[i-1] == b[j-1]:
				d[i][j] = d[i-1][j-1]
			default:
				d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-1][j-1])
				if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
					d[i][j] = min(d[i][j], d[i-2][j-2]+1)
				}
			}
		}
	}
	return d[len(a)][len(b)]
}
