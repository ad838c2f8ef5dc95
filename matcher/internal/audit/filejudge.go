package audit

import (
	"cmp"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/codetext"
	"github.com/mirrorscope/mirrorscope/internal/observe"
	"github.com/mirrorscope/mirrorscope/matcher/internal/address"
	"github.com/mirrorscope/mirrorscope/matcher/internal/result"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A judgement is what is known of a file on both sides, and what follows from that.
type judgement struct {
	filePair
	ofA, ofB observe.Observation
	outcome  observe.Outcome
	// gap is the code of what leaves it open, if anything does.
	gap string
}

var statuses = map[observe.Outcome]result.Status{
	observe.Unknown: result.Unchecked, observe.SameName: result.Unchecked, observe.SameSize: result.Same, observe.Equal: result.Same,
	observe.Differs: result.Changed, observe.OnlyA: result.Removed, observe.OnlyB: result.Added,
}

// status is empty for a file that neither site has.
func (j *judgement) status() result.Status { return statuses[j.outcome] }

func (j *judgement) altered() bool {
	return j.outcome == observe.Differs || j.outcome == observe.OnlyA || j.outcome == observe.OnlyB
}

// judgeFile judges a file of which one site at least has a resource.
func (x *audit) judgeFile(p filePair, t result.Tree) judgement {
	j := judgement{filePair: p}
	if p.a != nil {
		j.ofA = x.a.record.File(p.a)
	}
	if p.b != nil {
		j.ofB = x.b.record.File(p.b)
	}
	if p.a == nil {
		j.ofA = x.counterpartOf(p.b, x.a, t.FolderB, t.FolderA)
	} else if p.b == nil {
		j.ofB = x.counterpartOf(p.a, x.b, t.FolderA, t.FolderB)
	}
	j.outcome = observe.Judge(j.ofA, j.ofB)
	switch {
	case j.outcome == observe.Differs:
		x.explainContent(&j)
	case j.ofA.State == snapshot.StateForwarded || j.ofB.State == snapshot.StateForwarded:
		x.judgeRedirects(&j)
	case j.outcome == observe.OnlyA && x.a.foundInOtherCase(p.a), j.outcome == observe.OnlyB && x.b.foundInOtherCase(p.b):
		j.outcome = observe.Neither
	case j.outcome == observe.Neither && p.listed(): // a listing names what cannot be had
		j.gap = gapUnreadFiles
	case j.outcome == observe.Unknown && (j.ofA.Lacking() && p.b == nil || j.ofB.Lacking() && p.a == nil):
		j.outcome = observe.Neither // a broken link, of which only one site knows
	case j.outcome == observe.Unknown, j.outcome == observe.SameName, j.outcome == observe.SameSize:
		j.gap = x.gapOf(&j)
	}
	return j
}

// counterpartOf returns what the other site's record says of a file that it has no resource for.
func (x *audit) counterpartOf(file *snapshot.Resource, other *side, from, to string) observe.Observation {
	there, inside := strings.CutPrefix(file.Path, from)
	omitted := observe.Observation{State: snapshot.StateOmitted}
	if !inside && file.Listed { // the other site is only the folder beside it
		return omitted
	}
	switch o := other.record.At(to + there); {
	case o.State == snapshot.StateRead, o.State == snapshot.StateForwarded && !strings.Contains(o.Target, "://"):
		return observe.Observation{} // it is a page there, whose digest is of another kind
	case o.State != snapshot.StateUnasked && o.State != snapshot.StateOmitted:
		return o
	case other.noInventory || file.Size < 0 && !file.Listed: // nobody has asked about such files
		return observe.Observation{}
	case o.State == snapshot.StateOmitted:
		return o
	case file.Used && !file.Listed && other.Complete && x.unchecked == 0 && x.a.HasMarkup() == x.b.HasMarkup() && !x.a.noInventory && !x.b.noInventory && !other.mayUse(file.Path):
		return omitted // its pages and its code, all of which were read, are the list of what it uses
	}
	return observe.Observation{}
}

// foundInOtherCase tells a file that a folder has only under a name in other letters, which is
// compared by itself. Few servers would find it.
func (s *side) foundInOtherCase(f *snapshot.Resource) bool {
	if !f.Used || f.Listed || !s.record.OnDisk() {
		return false
	}
	if s.unused == nil {
		s.unused = map[string]bool{}
		for i := range s.Resources {
			if r := &s.Resources[i]; !r.Used {
				s.unused[strings.ToLower(r.Path)] = true
			}
		}
	}
	name, _, _ := strings.Cut(f.Path, "?")
	return s.unused[strings.ToLower(name)] && (name == f.Path || s.Resource(name) == nil)
}

// mayUse tells whether a site may use a file that it does not list: it names it but
// could not read it, loads it from the other site, or has code whose imports are unknown.
func (s *side) mayUse(file string) bool {
	if s.named == nil {
		s.named = map[string]bool{}
		s.unreadCode = slices.ContainsFunc(s.Resources, func(f snapshot.Resource) bool {
			return f.Used && (f.Kind == snapshot.KindScript || f.Kind == snapshot.KindStyle) && f.Presence != snapshot.Missing && f.Hash() == ""
		})
		for _, it := range s.items {
			s.named[it.path], s.named[address.Plain(it.path)] = true, true
		}
	}
	return s.unreadCode || s.named[file] || s.named[address.Plain(file)]
}

// explainContent takes back a difference that is only one of spelling, or that the original shows against itself.
func (x *audit) explainContent(j *judgement) {
	a, b := contentOf(j.a), contentOf(j.b)
	switch read := j.ofA.Digest != "" && j.ofB.Digest != ""; {
	case !read && (a.Varies || j.a.Used && isProgram(j.a.Path)):
		j.outcome = observe.SameName
		j.gap = x.gapOf(j)
	case !read:
	case a.SHA256 != b.SHA256 && a.Frame != "" && a.Frame == b.Frame && !a.Varies:
		if x.sameAddresses(a, b) {
			j.outcome = observe.Equal
		}
	case a.SHA256 == b.SHA256, a.Neutral != "" && a.Neutral == b.Neutral, x.a.isPage(j.a.Path) && x.b.isPage(j.b.Path),
		a.Text != "" && x.comparedText(j.a) == x.comparedText(j.b):
		j.outcome = observe.Equal // its headers are reported by themselves
	case a.Varies && (a.Text == "" || x.volatileCode[opening(j.a.Kind, x.own.Neutral(a.Text))]):
		j.outcome, j.gap = observe.SameName, gapVarying
	}
}

// sameAddresses tells two style sheets whose addresses lead to counterparts.
func (x *audit) sameAddresses(a, b *snapshot.FileContent) bool {
	return slices.EqualFunc(a.Addresses, b.Addresses, func(p, q snapshot.Effect) bool {
		return x.sameItem(x.itemOf(x.a, p), x.itemOf(x.b, q))
	})
}

// isPage tells a file that a listing names and a link leads to, so that it is compared as a page.
func (s *side) isPage(file string) bool {
	_, isPage := s.record.PageAt(file)
	visit := s.record.Visit(file)
	return isPage || visit != nil && visit.Target != ""
}

// isProgram tells a path whose answer may be made anew for each request, with the site's address in it.
func isProgram(file string) bool {
	return strings.Contains(file, "?") || slices.Contains([]string{".html", ".php", ".xml", ".rss", ".atom", ".json"}, path.Ext(file))
}

func contentOf(f *snapshot.Resource) *snapshot.FileContent {
	if f == nil || f.Content == nil {
		return &noContent
	}
	return f.Content
}

var noContent snapshot.FileContent

// judgeRedirects judges a file for which one site at least sends its visitor to another host.
func (x *audit) judgeRedirects(j *judgement) {
	toA, toB := j.ofA.Target, j.ofB.Target
	switch home, inside := x.place(toB); {
	case j.a == nil || j.b == nil:
		j.gap = x.gapOf(j)
	case j.ofA.Lacking():
		j.outcome = observe.OnlyB
	case j.ofB.Lacking() && j.a.Presence == snapshot.Present:
		j.outcome = observe.OnlyA
	case x.tokens.Mask(toA) == x.tokens.Mask(toB), home == x.a && inside == j.a.Path:
		j.outcome = observe.SameName
	case toB == "" || toA != "" && sameName(toA, toB) && j.a.Kind == snapshot.KindDownload && path.Ext(j.a.Path) != "":
		j.outcome, j.gap = observe.SameName, gapElsewhere // an original may hand its downloads to any of its mirrors
	case toA == "" && !j.ofA.Exists():
		j.gap = x.gapOf(j)
	default:
		j.outcome = observe.Differs
	}
}

// fileAlterations returns those of a file: one for its content, or one for each of its headers.
func (x *audit) fileAlterations(j *judgement) []result.Alteration {
	if j.altered() {
		return []result.Alteration{x.contentAlteration(j.filePair, j.status())}
	}
	if j.outcome != observe.Equal || !x.a.HasMarkup() || !x.b.HasMarkup() {
		return nil
	}
	altered := x.headerAlterations(j.ofA.Serving, j.ofB.Serving)
	for i := range altered {
		a := &altered[i]
		a.Status, a.A, a.B = result.Changed, codetext.WithoutBuster(j.a.Path), codetext.WithoutBuster(j.b.Path)
		a.Print = Fingerprint(a.B, a.Print)
	}
	return altered
}

func (x *audit) contentAlteration(p filePair, status result.Status) result.Alteration {
	ca, cb := contentOf(p.a), contentOf(p.b)
	a := result.Alteration{Kind: p.either().Kind.String(), Status: status}
	if status != result.Added {
		a.A, a.FileA = codetext.WithoutBuster(p.a.Path), factsOf(p.a)
	}
	if status != result.Removed {
		a.B, a.FileB = codetext.WithoutBuster(p.b.Path), factsOf(p.b)
	}
	if status == result.Changed && ca.Text != "" && cb.Text != "" || status == result.Added {
		a.Old, a.New = differingParts(x.comparedText(p.a), x.comparedText(p.b))
		if a.Old == a.New {
			a.Old, a.New = differingParts(ca.Text, cb.Text)
		}
	}
	form := cb.SHA256
	switch {
	case status == result.Removed:
		form = ""
	case cb.Text != "":
		form = x.comparedText(p.b)
	case form == "":
		form = cb.Redirect + strconv.FormatInt(p.b.Size, 10)
	}
	a.Print = Fingerprint(cmp.Or(a.B, a.A), form)
	return a
}

// comparedText returns what counts of the text of a file, which may be nil.
func (x *audit) comparedText(f *snapshot.Resource) string {
	if f != nil && (f.Kind == snapshot.KindScript || f.Kind == snapshot.KindStyle) {
		return x.steadyForm(contentOf(f).Text)
	}
	return contentOf(f).Text
}

func factsOf(f *snapshot.Resource) *result.FileFacts {
	facts := &result.FileFacts{Rounded: f.Margin > 0, SHA256: f.Hash(), Redirect: contentOf(f).Redirect}
	if f.Size >= 0 {
		facts.Size = new(f.Size)
	}
	return facts
}
