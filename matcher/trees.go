package matcher

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

// treeEvidence counts the listed downloads, which tell more than checksum files,
// stamps and what pages load: any two trees may have those under one name.
type treeEvidence struct {
	// equal agree in all that is known, and namesakes only in their paths.
	equal, namesakes int
	// relocated counts the files that both have, in other folders.
	relocated int
}

func telling(f *snapshot.Resource) bool {
	return f != nil && f.Listed && f.Size != 0 && (f.Kind == snapshot.KindDownload || f.Kind == snapshot.KindImage && !f.Used) && !isStockFile(f.Path)
}

func isStockFile(file string) bool {
	name := strings.ToLower(file[strings.LastIndexByte(file, '/')+1:])
	return slices.Contains([]string{"readme", "license", "copying", "changelog", "news", "robots", "favicon", "ls-lr", "header"}, strings.TrimSuffix(name, path.Ext(name)))
}

func (t *Tree) count(status Status, verified bool) {
	switch status {
	case Same:
		if t.Same++; verified {
			t.Verified++
		}
	case Changed:
		t.Changed++
	case Removed:
		t.Removed++
	case Added:
		t.Added++
	case Unchecked:
		t.Unchecked++
	}
}

func (f *fileAudit) count(p filePair, status Status, verified bool) {
	f.tree.count(status, verified)
	if p.a != nil && p.b != nil && (telling(p.a) || telling(p.b)) {
		if f.namesakes++; status == Same {
			f.equal++
		}
	}
}

func sizesAgree(a, b *snapshot.Resource) bool {
	return a.Size < 0 || b.Size < 0 || max(a.Size-b.Size, b.Size-a.Size) <= a.Margin+b.Margin
}

// countRelocated counts the unpaired files of which the other site has one of that name and size.
func countRelocated(alone []filePair) (n int) {
	inA := map[string]*snapshot.Resource{}
	for _, p := range alone {
		if telling(p.a) {
			inA[path.Base(p.a.Path)] = p.a
		}
	}
	for _, p := range alone {
		if telling(p.b) {
			if a := inA[path.Base(p.b.Path)]; a != nil && sizesAgree(a, p.b) {
				n++
				delete(inA, path.Base(p.b.Path))
			}
		}
	}
	return n
}

// shiftOf finds the two folders below which most files have one path: a mirror
// may keep a tree in any folder, or only a part of it. A sample of names decides.
func shiftOf(a, b *snapshot.Inventory) (folderA, folderB string) {
	const sample, mostNamesakes = 512, 8
	small, large := a, b
	if len(a.Resources) > len(b.Resources) {
		small, large = b, a
	}
	asked, inPlace := map[string][]*snapshot.Resource{}, 0
	for i := 0; i < len(small.Resources); i += 1 + len(small.Resources)/sample {
		if f := &small.Resources[i]; f.Listed && large.Resource(f.Path) != nil {
			inPlace++
		} else if f.Listed {
			asked[path.Base(f.Path)] = append(asked[path.Base(f.Path)], f)
		}
	}
	votes := map[[2]string]int{}
	for i := 0; i < len(large.Resources) && len(asked) > 0; i++ {
		f := &large.Resources[i]
		namesakes := asked[f.Path[strings.LastIndexByte(f.Path, '/')+1:]]
		for _, other := range namesakes[:min(len(namesakes), mostNamesakes)] {
			if f.Listed && (telling(f) || len(small.Resources) == 1) && sizesAgree(f, other) {
				votes[withoutSharedEnd(other.Path, f.Path)]++
			}
		}
	}
	var best [2]string
	most := inPlace
	for _, shift := range slices.SortedFunc(maps.Keys(votes), func(x, y [2]string) int { return cmp.Compare(x[0]+"\n"+x[1], y[0]+"\n"+y[1]) }) {
		if votes[shift] > most {
			best, most = shift, votes[shift]
		}
	}
	// A few files that were moved do not move the tree.
	if 4*most < len(asked) {
		return "", ""
	}
	if small == b {
		return best[1], best[0]
	}
	return best[0], best[1]
}

func withoutSharedEnd(x, y string) [2]string {
	x, y = "/"+x, "/"+y
	_, tail := commonEnds("x"+x, "y"+y)
	tail -= strings.IndexByte(x[len(x)-tail:], '/') + 1
	return [2]string{x[1 : len(x)-tail], y[1 : len(y)-tail]}
}

// judgeTrees gives the verdict where files outweigh pages, and otherwise lets them amend it.
func (x *audit) judgeTrees(r *Result, f *fileAudit) {
	inA, inB := countTelling(x.a), countTelling(x.b)
	t, verdict, reason := x.weighTrees(r, f, f.related(inA, inB))
	bare := r.A.Pages == 0 && r.A.Files > 0 || r.B.Pages == 0 && r.B.Files > 0
	differing := t.Changed + t.Removed + t.Added
	switch {
	case r.Verdict == Alias, r.Settings.Preset == PaperPreset && !bare:
	case bare, x.outweighs(inA, inB) && (verdict.Related() || !r.Verdict.Related()):
		r.Verdict, r.Reason = verdict, reason
		r.Scores.AInB, r.Scores.BInA = round(share(t.Same+t.Changed, t.Same+t.Changed+t.Removed)), round(share(t.Same+t.Changed, t.Same+t.Changed+t.Added))
		if !verdict.Related() {
			r.Scores.AInB, r.Scores.BInA = round(share(t.Same, r.A.Files)), round(share(t.Same, r.B.Files))
		} else if n := r.Counts; verdict == Mirror && share(differing+n.Changed+n.Removed+n.Added, t.Same+n.Same) > tolerated && n.Changed+n.Removed+n.Added > fewFiles {
			r.Verdict, r.Reason = Version, fmt.Sprintf("The sites have the same files, but %s differ.", pages(n.Changed+n.Removed+n.Added))
		}
	case r.Verdict == Mirror && min(r.A.Files, r.B.Files) > 0 && share(differing, differing+t.Same+r.Counts.Same) > tolerated:
		r.Verdict, r.Reason = Version, fmt.Sprintf("The pages are those of a mirror, but of the files %s.", t.differences())
	case r.Verdict == Unrelated && verdict.Related() && f.equal >= manyNames && (x.a.served() || x.b.served()):
		r.Verdict, r.Reason = Partial, fmt.Sprintf("The sites have their own pages, but %s in common.", files(t.Same))
	}
}

// weighTrees returns the files that the trees' own verdict rests on, and that verdict.
func (x *audit) weighTrees(r *Result, f *fileAudit, related bool) (Tree, Verdict, string) {
	_, limitedA := missed(x.a.Snapshot)
	_, limitedB := missed(x.b.Snapshot)
	t, b, sampled := f.tree, r.B, 0
	if x.probe != nil { // its sample speaks for the rest
		t, sampled = x.probe.estimateTree(f)
		b.Complete, b.Files = x.probe.Exhausted || x.probe.Requests < x.probe.Budget || x.probe.Requests >= leastSampled, max(b.Files, t.Same+t.Changed)
	}
	verdict, reason := f.verdict(t, r.A, b, related, limitedA && limitedB)
	if x.probe != nil && verdict.Related() && tooFew(sampled, x.probe.Population-r.A.Pages) {
		verdict, reason = Inconclusive, tooFewReason(x.probe.Requests)
	}
	return t, verdict, reason
}

// outweighs tells whether so many files say more than the pages. A probe has not counted B's.
func (x *audit) outweighs(inA, inB int) bool {
	if x.probe != nil && inB > 0 {
		inB = inA
	}
	return min(inA, inB) > filesToAPage*max(len(x.a.pages()), len(x.b.pages()))
}

// served tells whether a site's listings are a server's. Those of a folder may only be its assets.
func (s *audited) served() bool { return strings.Contains(s.Root, "://") }

func countTelling(s *audited) (n int) {
	for i := range s.Resources {
		if telling(&s.Resources[i]) {
			n++
		}
	}
	return n
}

// related tells whether two trees, which have inA and inB telling files, are one in some form.
func (f *fileAudit) related(inA, inB int) bool {
	t, shared, smaller := f.tree, f.equal+f.relocated, min(inA, inB)
	return shared > 0 && shared >= min(fewFiles, (smaller+1)/2) && float64(shared) >= sharedFiles*float64(smaller) ||
		f.namesakes >= manyNames && share(f.namesakes, max(inA, inB)) >= keptNames ||
		f.namesakes > 0 && f.namesakes == max(inA, inB) || smaller == 0 && t.Verified > 0 && t.Changed+t.Removed+t.Added == 0
}

// verdict judges two trees. limited is set if a limit stopped both crawls.
func (f *fileAudit) verdict(t Tree, a, b Site, related, limited bool) (Verdict, string) {
	paired, differing := t.Same+t.Changed, t.Changed+t.Removed+t.Added
	heldA, heldB := share(paired+f.relocated, paired+t.Removed), share(paired+f.relocated, paired+t.Added)
	unseen := share(t.Unchecked, t.Unchecked+paired)
	switch cut := !a.Complete || !b.Complete; {
	case !related && cut:
		return Inconclusive, "The files that were listed show no relation, but the sites were not read to their ends."
	case !related && (a.Files+a.Pages == 0 || b.Files+b.Pages == 0):
		return Inconclusive, "One of the sites is only an empty listing."
	case !related && min(a.Files, b.Files) == 0:
		return Unrelated, "One site is a tree of files, and the other has only pages."
	case !related:
		return Unrelated, fmt.Sprintf("The trees have %s in common, of %s in A and %s in B.", files(f.equal), number(a.Files), number(b.Files))
	case unseen > mostUnseen, limited && share(differing, differing+t.Same) <= tolerated:
		return Inconclusive, fmt.Sprintf("The trees share %s, but too much was not listed to tell what kind of copy this is.", files(t.Same))
	case differing == 0 && t.Unchecked == 0:
		return Mirror, fmt.Sprintf("Both trees have the same %s%s.", files(t.Same), t.checkedBy())
	case share(differing, differing+t.Same) <= tolerated && unseen > mirrorUnseen:
		return Inconclusive, fmt.Sprintf("The trees share %s, but %s more could not be checked.", files(t.Same), number(t.Unchecked))
	case share(differing, differing+t.Same) <= tolerated:
		return Mirror, fmt.Sprintf("The trees have %s in common, and %s.", files(t.Same), t.differences())
	case heldB >= heldPart && heldB >= unchangedPartRatio*heldA && t.BehindSeconds == 0:
		return Partial, fmt.Sprintf("A holds %s of B's files, but they are only %s of its own.", percent(heldB), percent(heldA))
	case heldA >= heldPart && heldA >= unchangedPartRatio*heldB:
		return Partial, fmt.Sprintf("B holds %s of A's files, but they are only %s of its own.", percent(heldA), percent(heldB))
	}
	return Version, fmt.Sprintf("B holds %s of A's files, and %s.", percent(heldA), t.differences())
}

func (t Tree) checkedBy() string {
	if t.Verified == t.Same {
		return ", byte for byte"
	}
	return ""
}

func (t Tree) differences() string {
	var parts []string
	for _, d := range []struct {
		count int
		what  string
	}{{t.Changed, "changed"}, {t.Removed, "missing"}, {t.Added, "added"}, {t.Unchecked, "unchecked"}} {
		if verb := "are"; d.count > 0 {
			if d.count == 1 {
				verb = "is"
			}
			parts = append(parts, fmt.Sprintf("%s %s %s", number(d.count), verb, d.what))
		}
	}
	return list(parts)
}

func files(n int) string {
	if n == 1 {
		return "1 file"
	}
	return number(n) + " files"
}
