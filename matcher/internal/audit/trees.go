package audit

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/observe"
	"github.com/mirrorscope/mirrorscope/matcher/internal/result"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// TreeEvidence counts the listed downloads, which tell more than checksum files,
// stamps and what pages load: any two trees may have those under one name.
type TreeEvidence struct {
	// InA and InB are those of each site.
	InA, InB int
	// Both sites have Namesakes under one path, of which Equal show no difference. Relocated lie in other folders.
	Namesakes, Equal, Relocated int
	// Served is set if the listings of one site at least are a server's. Those of a folder may only be its assets.
	Served bool
	// Outgrown is set if B lacks what it does for being behind, and not for holding a part.
	Outgrown bool
	// Sampled counts the files in a probe's sample, and SampledUnits the units of it that could be checked.
	Sampled      result.Tree
	SampledUnits int
}

func (x *audit) treeEvidence(f *fileAudit) TreeEvidence {
	e := f.TreeEvidence
	e.InA, e.InB, e.Served = countDistinctive(x.a), countDistinctive(x.b), !x.a.record.OnDisk() || !x.b.record.OnDisk()
	for _, t := range f.sampled {
		sum := &e.Sampled
		sum.Same, sum.Changed, sum.Removed, sum.Added = sum.Same+t.Same, sum.Changed+t.Changed, sum.Removed+t.Removed, sum.Added+t.Added
		sum.Verified, sum.ByName, sum.Unchecked = sum.Verified+t.Verified, sum.ByName+t.ByName, sum.Unchecked+t.ByName
		e.SampledUnits += oneIf(t.Same+t.ByName+t.Changed+t.Removed > 0)
	}
	return e
}

func count(t *result.Tree, outcome observe.Outcome) {
	switch outcome {
	case observe.Equal:
		t.Same++
		t.Verified++
	case observe.SameSize:
		t.Same++
	case observe.SameName:
		t.Unchecked++
		t.ByName++
	case observe.Unknown:
		t.Unchecked++
	case observe.Differs:
		t.Changed++
	case observe.OnlyA:
		t.Removed++
	case observe.OnlyB:
		t.Added++
	}
}

// distinctive tells a listed file that says something about its tree.
func distinctive(f *snapshot.Resource) bool {
	return f != nil && f.Listed && f.Size != 0 && f.Presence != snapshot.Missing && (f.Kind == snapshot.KindDownload || f.Kind == snapshot.KindImage && !f.Used) && !isStockFile(f.Path)
}

func isStockFile(file string) bool {
	name := strings.ToLower(file[strings.LastIndexByte(file, '/')+1:])
	return slices.Contains([]string{"readme", "license", "copying", "changelog", "news", "robots", "favicon", "ls-lr", "header"}, strings.TrimSuffix(name, path.Ext(name)))
}

func sizesAgree(a, b *snapshot.Resource) bool {
	return a.Size < 0 || b.Size < 0 || observe.SizesAgree(a.Size, b.Size, a.Margin+b.Margin)
}

// countRelocated counts the unpaired files of which the other site has one of that name and size.
func countRelocated(alone []filePair) (n int) {
	inA := map[string]*snapshot.Resource{}
	for _, p := range alone {
		if distinctive(p.a) {
			inA[path.Base(p.a.Path)] = p.a
		}
	}
	for _, p := range alone {
		if distinctive(p.b) {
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
			if f.Listed && (distinctive(f) || len(small.Resources) == 1) && sizesAgree(f, other) {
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

func countDistinctive(s *side) (n int) {
	for i := range s.Resources {
		if distinctive(&s.Resources[i]) {
			n++
		}
	}
	return n
}
