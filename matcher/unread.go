package matcher

import (
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

// mostUnreadPaths bounds Unread.Paths.
const mostUnreadPaths = 20

// Unread is the part of the gaps that nobody chose: what A offers, and a failure,
// a refusal or a limit kept from being compared. What is closed in A too, a view
// of a page, and a page or download that nobody asked for are no part of it.
type Unread struct {
	Pages int `json:"pages"`
	Files int `json:"files"`
	// Limited is set if a limit ended a crawl, so that there may be any number more.
	Limited bool `json:"limited,omitempty"`
	// Paths are the first few.
	Paths []string `json:"paths,omitempty"`
}

// Any reports whether anything went unread.
func (u Unread) Any() bool { return u.Pages+u.Files > 0 || u.Limited }

func (u *Unread) add(count *int, path string) {
	if *count++; len(u.Paths) < mostUnreadPaths {
		u.Paths = append(u.Paths, path)
	}
}

// unreadOf adds the pages to the unread files.
func (x *audit) unreadOf(r *Result, files Unread) Unread {
	u := Unread{Files: files.Files}
	for i := 0; x.probe != nil && i < len(x.probe.Failed); i++ {
		if _, isPage := x.a.byPath[x.probe.Failed[i]]; isPage {
			u.add(&u.Pages, x.probe.Failed[i])
		} else {
			u.add(&u.Files, x.probe.Failed[i])
		}
	}
	for _, row := range x.missedRows(r) {
		// A page that only B shows counts if A failed, and not if A keeps it closed.
		if row.A != "" || !x.a.Complete {
			u.add(&u.Pages, row.A+row.B)
		}
	}
	_, limitedA := missed(x.a.Snapshot)
	_, limitedB := missed(x.b.Snapshot)
	u.Limited = limitedA || limitedB && x.probe == nil || files.Limited
	u.Paths = append(u.Paths, files.Paths[:min(len(files.Paths), mostUnreadPaths-len(u.Paths))]...)
	return u
}

// noteUnread counts a file that shows no difference, if that is for want of reading it.
func (x *audit) noteUnread(u *Unread, p filePair) {
	ofA, ofB := contentOf(p.a).Failure, contentOf(p.b).Failure
	switch limits := []string{snapshot.PastByteLimit, snapshot.PastTimeLimit}; {
	case slices.Contains(limits, ofA) || slices.Contains(limits, ofB):
		u.Limited = true
	case ofA == snapshot.ClosedByRobots, ofA != "" && (ofB != "" || p.b == nil), p.a != nil && p.a.Presence == snapshot.Missing:
		return
	case ofA+ofB == "" && (p.b != nil || !p.a.Listed || x.probe != nil || !x.b.liesInUnread(p.a.Path)):
		return
	}
	u.add(&u.Files, p.either().Path)
}

// liesInUnread tells whether the listing of a folder above a file could not be read.
func (s *audited) liesInUnread(file string) bool {
	if s.unreadFolders == nil {
		s.unreadFolders = map[string]bool{}
		for _, path := range s.Unread {
			s.unreadFolders[plainPath(path)] = true
		}
	}
	for end := strings.LastIndexByte(file, '/'); end > 0; end = strings.LastIndexByte(file[:end], '/') {
		if s.unreadFolders[file[:end]] {
			return true
		}
	}
	return false
}
