package audit

import (
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/lists"
	"github.com/mirrorscope/mirrorscope/matcher/internal/address"
	"github.com/mirrorscope/mirrorscope/matcher/internal/result"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// mostUnreadPaths bounds Unread.Paths.
const mostUnreadPaths = 20

func addUnread(u *result.Unread, count *int, path string) {
	if *count++; len(u.Paths) < mostUnreadPaths {
		u.Paths = append(u.Paths, path)
	}
}

// Limited tells whether a limit stopped a crawl, so that there may be any number of pages more.
func Limited(s *snapshot.Snapshot) bool {
	return !s.Complete && (s.Probe != nil || slices.ContainsFunc(s.Skipped, func(skip snapshot.Skip) bool {
		return skip.Reason == "max-pages" || skip.Reason == "max-depth" || skip.Reason == "timeout"
	}))
}

// missedRows returns the unchecked pages, but for those that the other crawl left out on purpose.
func (x *audit) missedRows() (rows []result.PageMatch) {
	if x.Probe != nil || x.unchecked == 0 {
		return nil
	}
	ofA, ofB := lists.Set(x.a.LeftOut), lists.Set(x.b.LeftOut)
	for _, row := range x.Rows {
		if row.Status == result.Unchecked && !ofB[row.A] && !ofA[row.B] && x.b.record.At(row.A).Reason != "ignored" {
			rows = append(rows, row)
		}
	}
	return rows
}

// unreadOf adds the pages to the unread files.
func (x *audit) unreadOf(missed []result.PageMatch, files result.Unread) result.Unread {
	u := result.Unread{Files: files.Files}
	for i := 0; x.Probe != nil && i < len(x.Probe.Failed); i++ {
		if _, isPage := x.a.record.PageAt(x.Probe.Failed[i]); isPage {
			addUnread(&u, &u.Pages, x.Probe.Failed[i])
		} else {
			addUnread(&u, &u.Files, x.Probe.Failed[i])
		}
	}
	for _, row := range missed {
		// A page that only B shows counts if A failed, and not if A keeps it closed. One of A counts unless nobody asked for it.
		if !x.a.Complete || row.A != "" && (!x.b.Complete || len(x.b.Unread) > 0 || x.b.record.At(row.A).Reason != "") {
			addUnread(&u, &u.Pages, row.A+row.B)
		}
	}
	u.Limited = Limited(x.A) || Limited(x.B) && x.Probe == nil || files.Limited
	u.Paths = append(u.Paths, files.Paths[:min(len(files.Paths), mostUnreadPaths-len(u.Paths))]...)
	return u
}

// noteUnread counts a file that shows no difference, if that is for want of reading it.
func (x *audit) noteUnread(u *result.Unread, j *judgement) {
	ofA, ofB := j.ofA.Reason, j.ofB.Reason
	switch limits := []string{snapshot.PastByteLimit, snapshot.PastTimeLimit}; {
	case slices.Contains(limits, ofA) || slices.Contains(limits, ofB):
		u.Limited = true
	case ofA == snapshot.ClosedByRobots, ofA != "" && (ofB != "" || j.b == nil), j.ofA.Lacking():
		return
	case ofA+ofB == "" && (j.b != nil || !j.a.Listed || x.Probe != nil || !x.b.liesInUnread(j.a.Path)):
		return
	}
	addUnread(u, &u.Files, j.either().Path)
}

// liesInUnread tells whether the listing of a folder above a file could not be read.
func (s *side) liesInUnread(file string) bool {
	if s.unreadFolders == nil {
		s.unreadFolders = map[string]bool{}
		for _, path := range s.Unread {
			s.unreadFolders[address.Plain(path)] = true
		}
	}
	for end := strings.LastIndexByte(file, '/'); end > 0; end = strings.LastIndexByte(file[:end], '/') {
		if s.unreadFolders[file[:end]] {
			return true
		}
	}
	return false
}
