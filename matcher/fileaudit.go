package matcher

import (
	"cmp"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/codetext"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A filePair is a file of A and its counterpart in B. One may be nil.
type filePair struct{ a, b *snapshot.Resource }

func (p filePair) either() *snapshot.Resource { return cmp.Or(p.b, p.a) }

func (p filePair) listed() bool { return p.a != nil && p.a.Listed || p.b != nil && p.b.Listed }

// A fileAudit is what the files of two sites show.
type fileAudit struct {
	altered []Alteration
	// unverified holds, by the code of their gap, the files that may differ unseen.
	unverified map[string]*unverifiedFiles
	unread     Unread
	tree       Tree
	sampled    fileTallies
	treeEvidence
	timeEvidence
}

type unverifiedFiles struct {
	count int
	first string
}

// auditFiles pairs files by their paths, or as the pages that use them do.
func (x *audit) auditFiles(byPages []filePair) *fileAudit {
	f := &fileAudit{unverified: map[string]*unverifiedFiles{}, sampled: x.probe.newTallies()}
	f.tree.FolderA, f.tree.FolderB = shiftOf(x.a.Inventory, x.b.Inventory)
	paired, reported := map[*snapshot.Resource]bool{}, map[[3]string]bool{}
	note := func(p filePair) {
		before := len(f.altered)
		if x.noteFile(f, p); len(f.altered) > before {
			// A script may be known under several cache-busting queries.
			last := f.altered[before]
			if key := [3]string{last.A, last.B, last.Print}; reported[key] {
				f.altered = f.altered[:before]
			} else if p.either().Used {
				reported[key] = true
			}
		}
	}
	queue, seen := slices.Clone(byPages), map[filePair]bool{}
	var alone []filePair
	x.joinByPath(f.tree.FolderA, f.tree.FolderB, func(p filePair) {
		if p.a == nil || p.b == nil {
			alone = append(alone, p)
			return
		}
		note(p)
		queue = append(queue, x.importedBy(p)...)
	})
	for ; len(queue) > 0; queue = queue[1:] {
		if p := queue[0]; !seen[p] && p.a.Path != p.b.Path {
			seen[p], paired[p.a], paired[p.b] = true, true, true
			note(p)
			queue = append(queue, x.importedBy(p)...)
		}
	}
	alone = slices.DeleteFunc(alone, func(p filePair) bool { return paired[p.either()] })
	f.relocated = countRelocated(alone)
	for _, p := range alone {
		note(p)
	}
	return f
}

// joinByPath visits the files of both sites, those with one path below the two folders together.
func (x *audit) joinByPath(folderA, folderB string, visit func(filePair)) {
	a, b := x.a.Resources, x.b.Resources
	for len(a)+len(b) > 0 {
		order := 0
		switch {
		case len(b) == 0 || len(a) > 0 && !strings.HasPrefix(a[0].Path, folderA):
			order = -1
		case len(a) == 0 || !strings.HasPrefix(b[0].Path, folderB):
			order = 1
		default:
			order = strings.Compare(a[0].Path[len(folderA):], b[0].Path[len(folderB):])
		}
		var p filePair
		if order <= 0 {
			p.a, a = &a[0], a[1:]
		}
		if order >= 0 {
			p.b, b = &b[0], b[1:]
		}
		// Outside the two folders, a path still names the file that pages use.
		if p.b == nil && folderA != folderB && p.a.Used {
			p.b = x.b.Resource(p.a.Path)
		} else if p.a == nil && folderA != folderB && x.a.Resource(p.b.Path) != nil && x.a.Resource(p.b.Path).Used {
			continue
		}
		visit(p)
	}
}

// importedBy pairs what two scripts or styles load under other paths.
func (x *audit) importedBy(p filePair) (pairs []filePair) {
	if p.a.Content == nil || p.b.Content == nil || len(p.a.Content.Uses) != len(p.b.Content.Uses) {
		return nil
	}
	for i, use := range p.a.Content.Uses {
		other := p.b.Content.Uses[i]
		if a, b := x.a.Resource(use), x.b.Resource(other); a != nil && b != nil && use != other && unstamped(use) == unstamped(other) {
			pairs = append(pairs, filePair{a, b})
		}
	}
	return pairs
}

// noteFile gives a file its status, and counts it.
func (x *audit) noteFile(f *fileAudit, p filePair) {
	status, gap := Status(""), ""
	if p.a != nil && p.b != nil {
		status, gap = x.compareFiles(p.a, p.b)
	} else {
		status, gap = x.judgeAlone(p, f.tree)
	}
	if gap != "" {
		if f.unverified[gap] == nil {
			f.unverified[gap] = &unverifiedFiles{first: codetext.WithoutBuster(p.either().Path)}
		}
		f.unverified[gap].count++
		x.noteUnread(&f.unread, p)
	}
	if status == Changed || status == Removed || status == Added {
		f.altered = append(f.altered, x.fileAlteration(p, status))
	}
	if p.listed() {
		f.count(p, status, gap == "")
		f.noteTimes(p, status)
		f.sampled.note(p, status, f.tree)
	}
}

// compareFiles returns Same unless a difference shows. A gap is the code of what leaves it open.
func (x *audit) compareFiles(a, b *snapshot.Resource) (status Status, gap string) {
	ca, cb := contentOf(a), contentOf(b)
	switch {
	case a.Presence == snapshot.Missing && b.Presence == snapshot.Missing:
		return Same, ""
	case b.Presence == snapshot.Missing && (exists(a) || ca.Told):
		return Removed, ""
	case a.Presence == snapshot.Missing && (exists(b) || cb.Redirect != ""):
		return Added, ""
	case ca.Redirect != "" || cb.Redirect != "":
		return x.compareRedirects(a, b)
	case ca.SHA256 != "" && cb.SHA256 != "" && !cb.Told:
		return x.compareContent(a, b)
	case !sizesAgree(a, b) && !ca.Varies && (!a.Used || !isProgram(a.Path)):
		return Changed, ""
	}
	return Same, x.gapOf(filePair{a, b})
}

// isProgram tells a path whose answer may be made anew for each request, with the site's address in it.
func isProgram(file string) bool {
	return strings.Contains(file, "?") || slices.Contains([]string{".html", ".php", ".xml", ".json"}, path.Ext(file))
}

func contentOf(f *snapshot.Resource) *snapshot.FileContent {
	if f == nil || f.Content == nil {
		return &noContent
	}
	return f.Content
}

var noContent snapshot.FileContent

func (x *audit) compareContent(a, b *snapshot.Resource) (status Status, gap string) {
	switch ca, cb := a.Content, b.Content; {
	case ca.SHA256 == cb.SHA256, ca.Neutral != "" && ca.Neutral == cb.Neutral, ca.Text != "" && x.comparedText(a) == x.comparedText(b):
		return Same, ""
	case ca.Varies && (ca.Text == "" || x.shifting[opening(a.Kind, x.own.Neutral(ca.Text))]):
		return Same, gapVarying
	}
	return Changed, ""
}

// compareRedirects judges a file of which one side at least sends its visitor to another host.
func (x *audit) compareRedirects(a, b *snapshot.Resource) (status Status, gap string) {
	toA, toB := contentOf(a).Redirect, contentOf(b).Redirect
	switch home, inside := x.place(toB); {
	case x.tokens.Mask(toA) == x.tokens.Mask(toB), home == x.a && inside == a.Path:
		return Same, ""
	case toB == "" || toA != "" && unstamped(toA) == unstamped(toB) && a.Kind == snapshot.KindDownload && path.Ext(a.Path) != "":
		return Same, gapElsewhere // an original may hand its downloads to any of its mirrors
	case toA == "" && !exists(a):
		return Same, x.gapOf(filePair{a, b})
	}
	return Changed, ""
}

// judgeAlone judges a file that only one site is known to have.
func (x *audit) judgeAlone(p filePair, t Tree) (status Status, gap string) {
	file, other, from, to, status := p.a, x.b, t.FolderA, t.FolderB, Removed
	if file == nil {
		file, other, from, to, status = p.b, x.a, t.FolderB, t.FolderA, Added
	}
	there, inside := strings.CutPrefix(file.Path, from)
	switch {
	case file.Presence == snapshot.Missing:
		return "", ""
	case !exists(file) || other.dated || file.Size < 0 && !file.Listed:
	case !inside && file.Listed:
		return status, ""
	case other.Covers(to+there) && !hiddenByServer(other, file.Path):
		return status, ""
	case file.Used && !file.Listed && other.Complete && !x.a.dated && !x.b.dated && !other.mayUse(file.Path):
		return status, ""
	}
	return Unchecked, x.gapOf(p)
}

// mayUse tells whether a site may use a file that it does not list: it names it but
// could not read it, loads it from the other site, or has code whose imports are unknown.
func (s *audited) mayUse(file string) bool {
	if s.named == nil {
		s.named = setOf(s.Unread)
		s.unreadCode = slices.ContainsFunc(s.Resources, func(f snapshot.Resource) bool {
			return f.Used && (f.Kind == snapshot.KindScript || f.Kind == snapshot.KindStyle) && f.Presence != snapshot.Missing && f.Hash() == ""
		})
		for _, it := range s.items {
			s.named[it.path], s.named[plainPath(it.path)] = true, true
		}
	}
	return s.unreadCode || s.named[file] || s.named[plainPath(file)]
}

// hiddenByServer tells the names that Apache leaves out of its listings as it is usually set up.
func hiddenByServer(s *audited, file string) bool {
	class := func(file string) string {
		name := path.Base(file)
		for _, start := range []string{"README", "HEADER"} {
			if strings.HasPrefix(name, start) {
				return start
			}
		}
		if strings.HasSuffix(name, "~") || strings.HasSuffix(name, "#") || strings.HasSuffix(name, ",v") || strings.Contains("/"+file, "/CVS/") || strings.Contains("/"+file, "/RCS/") {
			return "backup"
		}
		return ""
	}
	if class(file) == "" || !s.served() {
		return false
	}
	if s.shows == nil {
		s.shows = map[string]bool{}
		for i := range s.Resources {
			if f := &s.Resources[i]; f.Listed && (f.Margin == 0 && f.Size > 1<<10 && f.Content == nil) {
				s.shows["exact"] = true // which Apache's are not
			} else if f.Listed {
				s.shows[class(f.Path)] = true
			}
		}
	}
	return !s.shows[class(file)] && !s.shows["exact"]
}

func (x *audit) fileAlteration(p filePair, status Status) Alteration {
	ca, cb := contentOf(p.a), contentOf(p.b)
	a := Alteration{Kind: p.either().Kind.String(), Status: status}
	if status != Added {
		a.A, a.FileA = codetext.WithoutBuster(p.a.Path), factsOf(p.a)
	}
	if status != Removed {
		a.B, a.FileB = codetext.WithoutBuster(p.b.Path), factsOf(p.b)
	}
	// A size or a listing may show it too.
	a.Unconfirmed = ca.Told && (status == Removed && !exists(p.a) || status == Changed && cb.SHA256 != "" && sizesAgree(p.a, p.b))
	if status == Changed && ca.Text != "" && cb.Text != "" || status == Added {
		a.Old, a.New = differingParts(x.comparedText(p.a), x.comparedText(p.b))
	}
	form := cb.SHA256
	switch {
	case status == Removed:
		form = ""
	case cb.Text != "":
		form = x.comparedText(p.b)
	case form == "":
		form = cb.Redirect + strconv.FormatInt(p.b.Size, 10)
	}
	a.Print = printOf(cmp.Or(a.B, a.A), form)
	return a
}

// comparedText returns what counts of the text of a file, which may be nil.
func (x *audit) comparedText(f *snapshot.Resource) string {
	if f != nil && (f.Kind == snapshot.KindScript || f.Kind == snapshot.KindStyle) {
		return x.steadyForm(contentOf(f).Text)
	}
	return contentOf(f).Text
}

func factsOf(f *snapshot.Resource) *FileFacts {
	facts := &FileFacts{Rounded: f.Margin > 0, SHA256: f.Hash(), Redirect: contentOf(f).Redirect}
	if f.Size >= 0 {
		facts.Size = new(f.Size)
	}
	return facts
}
