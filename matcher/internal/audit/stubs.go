package audit

import (
	"github.com/mirrorscope/mirrorscope/matcher/internal/result"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A stub is a document that only forwards to a page, or repeats one. A snapshot keeps its digest.

// stubAlterations returns the stubs that one site has, and that the other is known to lack.
func (x *audit) stubAlterations() (altered []result.Alteration) {
	if !x.KeepsPaths || !x.a.HasMarkup || !x.b.HasMarkup {
		return nil
	}
	kind := snapshot.KindRedirect.String()
	for _, v := range x.a.stubsLackingIn(x.b) {
		altered = append(altered, result.Alteration{Kind: kind, Status: result.Removed, A: v.Path, Old: v.Target, Inline: true, Print: editKey(v.Path)})
	}
	for _, v := range x.b.stubsLackingIn(x.a) {
		altered = append(altered, result.Alteration{Kind: kind, Status: result.Added, B: v.Path, New: v.Target, Inline: true, Print: editKey(v.Path, v.Target)})
	}
	return altered
}

func (s *side) stubsLackingIn(other *side) (stubs []snapshot.Visit) {
	for _, v := range s.Visits {
		if v.Target != "" && v.Digest != [16]byte{} && other.record.At(v.Path).State == snapshot.StateAbsent {
			stubs = append(stubs, v)
		}
	}
	return stubs
}

// differingStubs returns the paths that lead to a page in both sites, by way of documents
// that are not equal.
func (x *audit) differingStubs() (paths []string) {
	for i := range x.a.Visits {
		a := &x.a.Visits[i]
		if b := x.b.record.Visit(a.Path); b != nil && a.Target != "" && b.Target != "" && a.Digest != b.Digest && x.a.record.OnDisk() == x.b.record.OnDisk() ||
			b != nil && a.Digest != [16]byte{} && b.Digest != [16]byte{} && a.Digest != b.Digest {
			paths = append(paths, a.Path)
		}
	}
	return paths
}
