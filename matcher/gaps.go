package matcher

import (
	"fmt"
	"strings"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

// The codes of the gaps that files leave.
const (
	gapUnreadFiles = "unread-files"
	gapUnreadCode  = "unread-code"
	gapUnhashed    = "unhashed-files"
	gapOneSide     = "one-sided-files"
	gapElsewhere   = "redirected-files"
	gapVarying     = "varying-files"
	gapDated       = "old-snapshot"
)

// gapOf says why a file that shows no difference is not verified.
func (x *audit) gapOf(p filePair) string {
	switch kind := p.either().Kind; {
	case x.a.dated || x.b.dated:
		return gapDated
	case contentOf(p.a).Failure != "" || contentOf(p.b).Failure != "":
		return gapUnreadFiles
	case (p.a == nil || p.b == nil) && (p.either().Hash() != "" || p.either().Listed):
		return gapOneSide
	case p.either().Used && (kind == snapshot.KindScript || kind == snapshot.KindStyle):
		return gapUnreadCode
	}
	return gapUnhashed
}

var fileGaps = []struct{ code, message string }{
	{gapUnreadFiles, "%s could not be read (%s)."},
	{gapUnreadCode, "%s of script or style went unread (%s); --read-code reads those."},
	{gapOneSide, "%s could be seen on one side only (%s)."},
	{gapUnhashed, "%s went unhashed (%s); --verify-files hashes all."},
	{gapElsewhere, "%s came from another host, which is never asked (%s)."},
	{gapVarying, "%s of A changed with each read (%s); --ignore-path leaves such files out."},
}

// gaps lists what keeps two sites from being called identical.
func (x *audit) gaps(r *Result, d *differences, f *fileAudit, varies bool) []Gap {
	gaps := []Gap{}
	add := func(code string, count int, message string) {
		if count > 0 {
			gaps = append(gaps, Gap{code, count, message})
		}
	}
	when := func(holds bool) int {
		if holds {
			return 1
		}
		return 0
	}
	add(gapDated, when(x.a.dated)+when(x.b.dated), "A snapshot that an earlier release took has no scripts, styles or hashes; read the site again.")
	unread := max(len(x.missedRows(r)), len(x.a.Unread), len(x.b.Unread), when(!x.a.Complete || !x.b.Complete))
	if x.probe != nil {
		unasked, what := r.Counts.Unchecked, pages(r.Counts.Unchecked)
		if t := f.tree; t.Unchecked > unasked {
			unasked, what = t.Unchecked, files(t.Unchecked)
		}
		left := "it left " + what + " of A unchecked, and B may have more"
		if unasked == 0 {
			left = "B may have more than it saw"
		}
		add("probe", max(unasked, 1), "This is a probe: "+left+"; leave out --probe to check all.")
		unread = max(r.Unread.Pages, len(x.a.Unread), when(!x.a.Complete))
		// The files that it did not ask for are part of that.
		delete(f.unverified, gapOneSide)
		delete(f.unverified, gapUnreadCode)
	}
	add("unread-pages", unread, pages(unread)+" or more could not be read.")
	standIns := max(countPlaceholders(x.a.Snapshot), countPlaceholders(x.b.Snapshot))
	add("stand-ins", standIns, pages(standIns)+" only stood in for content that was not seen.")
	for _, kind := range fileGaps {
		if u := f.unverified[kind.code]; u != nil {
			example := strings.ToValidUTF8(fmt.Sprintf("%.160s", u.first), "")
			if u.count > 1 {
				example = "such as " + example
			}
			add(kind.code, u.count, fmt.Sprintf(kind.message, files(u.count), example))
		}
	}
	leftOut := max(x.a.unreadLeftOut(), x.b.unreadLeftOut())
	add("left-out", leftOut, number(leftOut)+" views, actions or unlinked pages were left out; the --read flags read them.")
	others := x.a.otherSites() + x.b.otherSites()
	add("other-sites", others, "An archive holds other sites too, which were not compared; --site names the one that is meant.")
	add("varying", when(varies), "A part of A differs from one read to the next, and was not compared; --ignore-links leaves it out.")
	add("stamps", d.stamps, "Numbers differ throughout the site, as clocks and counters do; --ignore-text leaves them out.")
	aside := max(x.a.SetAside, x.b.SetAside)
	add("set-aside", aside, "On "+pages(aside)+", code that an archive, a CDN or the theme of a listing adds was not compared.")
	add("no-content", when(r.Verdict == Alias || r.Verdict == Inconclusive && len(gaps) == 0), "Too little of the sites was seen to compare them.")
	return gaps
}

// missedRows returns the unchecked pages, but for those that the other crawl left out on purpose.
func (x *audit) missedRows(r *Result) (rows []PageMatch) {
	if r.Counts.Unchecked == 0 || x.probe != nil {
		return nil
	}
	ofA, ofB := setOf(x.a.LeftOut), setOf(x.b.LeftOut)
	for _, row := range r.Pages {
		if row.Status == Unchecked && !ofB[row.A] && !ofA[row.B] {
			rows = append(rows, row)
		}
	}
	return rows
}

// unreadLeftOut counts what a crawl left out, unless that is compared as a file.
func (s *audited) unreadLeftOut() (n int) {
	for _, path := range s.LeftOut {
		if s.Resource(path) == nil {
			n++
		}
	}
	return n
}

// otherSites counts those that share an archive with the site. One inside it is the other source.
func (s *audited) otherSites() (n int) {
	for _, skip := range s.Skipped {
		if skip.Reason == "other-site" && strings.Contains(skip.URL, "://") && !strings.HasPrefix(skip.URL, s.Root) {
			n++
		}
	}
	return n
}

// countPlaceholders leaves out the shells of scripts, whose code is compared.
func countPlaceholders(s *snapshot.Snapshot) (n int) {
	for i := range s.Pages {
		if kind := s.Pages[i].Placeholder; kind == snapshot.Challenge || kind == snapshot.Wall {
			n++
		}
	}
	return n
}
