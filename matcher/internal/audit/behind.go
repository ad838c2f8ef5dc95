package audit

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mirrorscope/mirrorscope/matcher/internal/result"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// timeEvidence is what the times of listed files say about how far B is behind.
// A time never makes a file differ: many mirrors do not keep them.
type timeEvidence struct {
	// zones counts the unchanged files by how many quarters of an hour later B shows them.
	zones map[int64]int
	// newestB is the time of the latest file that B has.
	newestB int64
	// lacking holds the times of A's files that B lacks, or has in another form.
	lacking []int64
	stamps  []filePair
	// zonedA and zonedB are set if a site's times name their zone.
	zonedA, zonedB bool
}

const quarter = 15 * 60

func (e *timeEvidence) noteTimes(j *judgement) {
	p, status := j.filePair, j.status()
	if p.b != nil {
		e.newestB, e.zonedB = max(e.newestB, p.b.Modified), e.zonedB || p.b.Zoned
	}
	if p.a == nil {
		return
	}
	e.zonedA = e.zonedA || p.a.Zoned
	switch {
	case status == result.Changed && p.a.Kind == snapshot.KindStamp:
		e.stamps = append(e.stamps, p)
	case p.a.Modified == 0:
	case status == result.Removed, status == result.Changed && p.b.Modified != 0:
		e.lacking = append(e.lacking, p.a.Modified)
	case j.outcome.Agrees() && p.b.Modified != 0:
		const widest, minute = 26 * 4, 60
		apart := p.b.Modified - p.a.Modified
		quarters := (apart+quarter/2+widest*quarter)/quarter - widest
		if rest := apart - quarters*quarter; max(rest, -rest) < minute && max(quarters, -quarters) < widest {
			if e.zones == nil {
				e.zones = map[int64]int{}
			}
			e.zones[quarters]++
		}
	}
}

// behind returns in seconds the distance between the two sites' stamp files. Without
// those it is the age of the oldest change that is newer than all that B has. outgrown tells
// whether that time accounts for most of what B lacks.
func (e *timeEvidence) behind(read time.Time) (seconds float64, outgrown bool) {
	var ahead, most int64 // how far B's clock shows more than A's
	for _, quarters := range slices.Sorted(maps.Keys(e.zones)) {
		if n := int64(e.zones[quarters]); n > most && (!e.zonedA || !e.zonedB) {
			ahead, most = quarters*quarter, n
		}
	}
	var behind int64
	for _, p := range e.stamps {
		if a, b := stampTime(p.a), stampTime(p.b); a != 0 && b != 0 {
			behind = max(behind, a-b)
		} else if p.a.Modified != 0 && p.b.Modified != 0 {
			behind = max(behind, p.a.Modified-(p.b.Modified-ahead))
		}
	}
	if behind > 0 || e.newestB == 0 {
		return float64(behind), behind > 0
	}
	now := read.Unix()
	if !e.zonedA && e.zonedB {
		now -= ahead // as A's clock shows it
	}
	const minute = 60
	newer := 0
	for _, changed := range e.lacking {
		if changed >= e.newestB-ahead+minute {
			behind, newer = max(behind, now-changed, minute), newer+1
		}
	}
	return float64(behind), 2*newer > len(e.lacking)
}

// stampTime returns the time in the first line of a stamp file, or 0.
func stampTime(f *snapshot.Resource) int64 {
	line, _, _ := strings.Cut(contentOf(f).Text, "\n")
	line = strings.TrimSpace(line)
	if seconds, err := strconv.ParseInt(line, 10, 64); err == nil && len(line) == len("1000000000") {
		return seconds
	}
	for _, layout := range []string{time.ANSIC, time.UnixDate, time.RFC1123Z, time.RFC1123, time.RFC3339, time.DateTime} {
		if t, err := time.Parse(layout, line); err == nil {
			return t.Unix()
		}
	}
	return 0
}
