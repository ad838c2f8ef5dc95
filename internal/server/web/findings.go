package web

import (
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/present"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/server/watch"
	"github.com/mirrorscope/mirrorscope/matcher"
)

// A finding is a few words about a comparison, and the class that colours them.
type finding struct{ Text, Class string }

type findingList []finding

func (l *findingList) add(holds bool, class, text string) {
	if holds {
		*l = append(*l, finding{text, class})
	}
}

func (l *findingList) addHosts(hosts []string) {
	l.add(len(hosts) == 1, "alarm", "new host "+strings.Join(hosts, ""))
	l.add(len(hosts) > 1, "alarm", phrase.Count(len(hosts), "new host"))
}

// findings says what a comparison found, whatever has been accepted since.
func findings(s record.Summary) findingList {
	var all findingList
	if s.Lag != nil {
		all.add(s.Lag.ForeignAlterations > 0, "alarm", phrase.Count(s.Lag.ForeignAlterations, "foreign alteration"))
		all.add(s.Lag.Foreign > 0, "alarm", phrase.Count(s.Lag.Foreign, "foreign page"))
	}
	all.addHosts(s.ForeignHosts())
	all.addRest(s)
	return all
}

// standing says what is open in a copy now. What may be tampering comes first.
func standing(c watch.CopyStatus) findingList {
	var all findingList
	for _, kind := range watch.Kinds() {
		switch n := c.Open[kind]; kind {
		case watch.VerdictKind, watch.HostKind:
		case watch.MoreKind:
			all.add(n > 0, "alarm", "more that is foreign")
		case watch.TextKind:
			all.add(n > 0, "alarm", "new site-wide text")
		default:
			all.add(n > 0, "alarm", phrase.CountOf(n, "foreign "+kind.Noun()))
		}
	}
	if hosts, n := c.Last.ForeignHosts(), c.Open[watch.HostKind]; len(hosts) == n {
		all.addHosts(hosts)
	} else {
		all.add(n > 0, "alarm", phrase.Count(n, "new host"))
	}
	all.add(c.Accepted > 0, "", phrase.Number(c.Accepted)+" accepted")
	all.addRest(*c.Last)
	all.add(c.Overdue, "behind", "past max_lag")
	return all
}

// addRest adds all that raises no alarm.
func (l *findingList) addRest(s record.Summary) {
	n := s.Counts
	l.add(s.Unread.Any(), "unverified", present.Unread(s.Unread))
	if s.Lag != nil {
		l.add(s.Lag.Seconds > 0, "behind", span(s.Lag.Seconds)+" behind")
		l.add(s.Lag.Stale > 0, "", phrase.Count(s.Lag.Stale, "stale page"))
		l.add(s.Lag.StaleAlterations > 0, "", phrase.Count(s.Lag.StaleAlterations, "stale alteration"))
		l.add(s.Lag.UndatedAlterations > 0, "behind", phrase.Count(s.Lag.UndatedAlterations, "undated alteration"))
		l.add(n.Removed > 0, "behind", phrase.Count(n.Removed, "missing page"))
		l.add(s.Lag.MissingFiles > 0, "behind", phrase.Count(s.Lag.MissingFiles, "missing file"))
	} else {
		l.add(n.Changed+n.Added+n.Removed > 0, "", changedPages(n))
		l.add(s.Alterations > 0, "", phrase.Count(s.Alterations, "alteration"))
	}
	l.add(!s.Unread.Any() && (!s.A.Complete || !s.B.Complete && s.Probe == nil), "", "some pages failed")
	l.add(s.Probe != nil, "", "a probe")
	l.add(len(*l) == 0 && n.LinksLost+n.LinksGained > 0, "", phrase.Count(n.LinksLost, "link")+" lost, "+phrase.Number(n.LinksGained)+" gained")
	l.add(len(*l) == 0 && n.Changed+n.Added+s.Alterations > 0, "", "differs only as allowed")
	l.add(len(*l) == 0 && s.Tree != nil, "", phrase.Count(s.B.Files, "file")+", none differs")
	l.add(len(*l) == 0 && n.Same > 0, "", phrase.Count(n.Same, "page")+", none differs")
	l.add(slices.Contains(s.Unverified, "unhashed-files"), "", "files not hashed")
}

func changedPages(n matcher.Counts) string {
	var parts []string
	for _, part := range []struct {
		count int
		word  string
	}{{n.Changed, "changed"}, {n.Added, "added"}, {n.Removed, "removed"}} {
		if part.count > 0 && len(parts) == 0 {
			parts = append(parts, phrase.Count(part.count, "page")+" "+part.word)
		} else if part.count > 0 {
			parts = append(parts, phrase.Number(part.count)+" "+part.word)
		}
	}
	return strings.Join(parts, ", ")
}
