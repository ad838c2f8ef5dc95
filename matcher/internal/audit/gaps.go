package audit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/matcher/internal/result"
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
	gapOld         = "old-snapshot"
)

// gapOf says why a file that shows no difference is not verified.
func (x *audit) gapOf(j *judgement) string {
	switch file := j.either(); {
	case x.a.noInventory || x.b.noInventory:
		return gapOld
	case j.ofA.Reason != "" || j.ofB.Reason != "":
		return gapUnreadFiles
	case (j.a == nil || j.b == nil) && (file.Hash() != "" || file.Listed):
		return gapOneSide
	case file.Used && (file.Kind == snapshot.KindScript || file.Kind == snapshot.KindStyle):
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

type gapList []result.Gap

func (l *gapList) add(code string, count int, message string) {
	if count > 0 {
		*l = append(*l, result.Gap{Code: code, Count: count, Message: message})
	}
}

func oneIf(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

// exampleOf names the first of so many paths.
func exampleOf(path string, count int) string {
	example := strings.ToValidUTF8(fmt.Sprintf("%.160s", path), "")
	if count > 1 {
		return "such as " + example
	}
	return example
}

// gaps lists what keeps two sites from being called identical.
func (x *audit) gaps(missed int, u result.Unread, f *fileAudit, p *pageAudit) []result.Gap {
	gaps, pages := gapList{}, func(n int) string { return phrase.Count(n, "page") }
	lacks := "markup or headers"
	if x.a.noInventory || x.b.noInventory {
		lacks = "scripts, styles or hashes"
	}
	gaps.add(gapOld, oneIf(!x.a.HasMarkup())+oneIf(!x.b.HasMarkup()), "A snapshot that an earlier release took has no "+lacks+"; read the site again.")
	unread := max(missed, len(x.a.Unread), len(x.b.Unread), oneIf(!x.a.Complete || !x.b.Complete))
	if x.Probe != nil {
		x.addProbeGap(&gaps, f.tree)
		unread = max(u.Pages, len(x.a.Unread), oneIf(!x.a.Complete))
		// The files that it did not ask for are part of that.
		delete(f.unverified, gapOneSide)
		delete(f.unverified, gapUnreadCode)
	}
	gaps.add("unread-pages", unread, pages(unread)+" or more could not be read.")
	standIns := max(countPlaceholders(x.A), countPlaceholders(x.B))
	gaps.add("stand-ins", standIns, pages(standIns)+" only stood in for content that was not seen.")
	for _, kind := range fileGaps {
		if files := f.unverified[kind.code]; files != nil {
			gaps.add(kind.code, files.count, fmt.Sprintf(kind.message, phrase.Count(files.count, "file"), exampleOf(files.first, files.count)))
		}
	}
	if hidden := x.hiddenFolders(); len(hidden) > 0 {
		gaps.add("unlisted-folders", len(hidden), fmt.Sprintf("Neither site shows what is in %s (%s).", phrase.Count(len(hidden), "folder"), exampleOf(hidden[0], len(hidden))))
	}
	if stubs := x.uncomparedStubs(); len(stubs) > 0 {
		gaps.add("forwarding-pages", len(stubs), fmt.Sprintf("The sites spell %s differently that only forward to another or repeat it (%s), which was not compared.",
			pages(len(stubs)), exampleOf(stubs[0], len(stubs))))
	}
	if folders := x.editedListings(); len(folders) > 0 {
		gaps.add("listing-text", len(folders), fmt.Sprintf("The text or markup of a saved listing differs in %s (%s), and was not compared.",
			phrase.Count(len(folders), "folder"), exampleOf(folders[0]+"index.html", len(folders))))
	}
	leftOut := max(x.a.unreadLeftOut(x.b), x.b.unreadLeftOut(x.a), oneIf(x.Probe == nil && len(gaps) == 0 && x.unchecked > 0))
	message := phrase.Number(leftOut) + " views, actions or unlinked pages were left out; the --read flags read them."
	if leftOut == 1 {
		message = "A view, an action or an unlinked page was left out; the --read flags read it."
	}
	gaps.add("left-out", leftOut, message)
	gaps.add("other-sites", x.a.otherSites()+x.b.otherSites(), "An archive holds other sites too, which were not compared; --site names the one that is meant.")
	gaps.add("varying", oneIf(x.Text.Varies || p.excused > 0), "A part of A differs from one read to the next, and was not compared; --ignore-links leaves it out.")
	gaps.add("stamps", x.Text.Stamps, "Numbers differ as clocks and counters do; --ignore-text leaves them out.")
	aside := max(x.a.SetAside, x.b.SetAside, p.lazy, x.a.savedErrorsBeyond(x.b), x.b.savedErrorsBeyond(x.a))
	gaps.add("set-aside", aside, "On "+pages(aside)+", what an archive, a saving tool, a CDN, a lazy loader or the theme of a listing adds was not compared.")
	return gaps
}

func (x *audit) addProbeGap(gaps *gapList, t result.Tree) {
	unasked, what := x.unchecked, "page"
	if files := t.Unchecked - t.ByName; files > unasked {
		unasked, what = files, "file"
	}
	left := "it left " + phrase.Count(unasked, what) + " of A unchecked, and B may have more"
	if unasked == 0 {
		left = "B may have more than it saw"
	}
	gaps.add("probe", max(unasked, 1), "This is a probe: "+left+"; leave out --probe to check all.")
}

// hiddenFolders returns those that A's listings name, and of which neither site shows more than an index page.
func (x *audit) hiddenFolders() (hidden []string) {
	for _, f := range x.a.Folders {
		_, hasPage := x.a.record.PageAt(f.Path + "index.html")
		if !f.Listed && hasPage && !x.a.showsInside(f.Path) && !x.b.showsInside(f.Path) {
			hidden = append(hidden, f.Path)
		}
	}
	return hidden
}

// editedListings returns the folders whose listing is a file in one site at least, and is
// written otherwise in the other. How two servers write their listings is their own affair.
func (x *audit) editedListings() (folders []string) {
	for _, a := range x.a.Folders {
		b := x.b.Folder(a.Path)
		if b != nil && a.Frame != 0 && b.Frame != 0 && a.Frame != b.Frame && (x.a.record.OnDisk() || x.b.record.OnDisk()) {
			folders = append(folders, a.Path)
		}
	}
	return folders
}

// showsInside tells whether a folder is listed, or its index page is a page with text or leads into it.
func (s *side) showsInside(folder string) bool {
	page, hasPage := s.record.PageAt(folder + "index.html")
	if !hasPage {
		return s.Covers(folder + "index.html")
	}
	p := &s.pages()[page]
	inside := func(path string) bool { return strings.HasPrefix(path, folder) }
	const notice = 200
	return len(p.Text) > notice || slices.ContainsFunc(p.Assets, inside) || slices.ContainsFunc(p.Links, func(to int32) bool { return inside(s.pages()[to].Path) })
}

// unreadLeftOut counts what a crawl left out, unless that is compared as a file or by its digest.
func (s *side) unreadLeftOut(other *side) (n int) {
	for _, path := range s.LeftOut {
		if s.Resource(path) == nil && (!hasDigest(s.record.Visit(path)) || !hasDigest(other.record.Visit(path))) {
			n++
		}
	}
	return n
}

// otherSites counts those that share an archive with the site. One inside it is the other source.
func (s *side) otherSites() (n int) {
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
