package audit

import (
	"github.com/mirrorscope/mirrorscope/matcher/internal/result"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A stub is a document that only forwards to a page, or repeats one. A snapshot keeps its
// digest, and the HTML of one that forwards.

// stubAlterations returns the stubs that one site has and the other is known to lack, and those that differ.
func (x *audit) stubAlterations() (altered []result.Alteration) {
	if !x.KeepsPaths || !x.a.HasMarkup() || !x.b.HasMarkup() {
		return nil
	}
	kind := snapshot.KindRedirect.String()
	for _, v := range x.a.stubsLackingIn(x.b) {
		altered = append(altered, result.Alteration{Kind: kind, Status: result.Removed, A: v.Path, Old: v.Target, Inline: true, Print: editKey(v.Path)})
	}
	for _, v := range x.b.stubsLackingIn(x.a) {
		altered = append(altered, result.Alteration{Kind: kind, Status: result.Added, B: v.Path, New: v.Target, Inline: true, Print: editKey(v.Path, v.Target)})
	}
	for i := range x.a.Visits {
		a := &x.a.Visits[i]
		if old, now := x.stubDifference(a, x.b.record.Visit(a.Path)); old != now {
			changed := result.Alteration{Kind: kind, Status: result.Changed, A: a.Path, B: a.Path, Inline: true, Print: editKey(a.Path, now)}
			changed.Old, changed.New = differingParts(old, now)
			altered = append(altered, changed)
		}
	}
	return altered
}

// stubDifference returns the targets or else the HTML of two stubs that differ, and otherwise two equal texts. b may be nil.
func (x *audit) stubDifference(a, b *snapshot.Visit) (old, now string) {
	if b == nil || a.HTML == "" || b.HTML == "" || a.Digest == b.Digest {
		return "", ""
	}
	toA, toB := x.itemOf(x.a, linkTo(a.Target).Effect), x.itemOf(x.b, linkTo(b.Target).Effect)
	if a.Target != "" && b.Target != "" && !x.sameItem(toA, toB) {
		return a.Target, b.Target
	}
	return withoutIndent(x.steadyForm(a.HTML)), withoutIndent(x.steadyForm(b.HTML))
}

func (s *side) stubsLackingIn(other *side) (stubs []snapshot.Visit) {
	for _, v := range s.Visits {
		if v.Target != "" && hasDigest(&v) && other.record.At(v.Path).State == snapshot.StateAbsent {
			stubs = append(stubs, v)
		}
	}
	return stubs
}

// savedErrorsBeyond counts the error pages that HTTrack has saved, unless the other site has the same ones.
func (s *side) savedErrorsBeyond(other *side) (n int) {
	for _, v := range s.Visits {
		if v.State == snapshot.StateAbsent && hasDigest(&v) {
			there := other.record.Visit(v.Path)
			n += oneIf(there == nil || there.Digest != v.Digest)
		}
	}
	return n
}

// hasDigest tells whether a visit, which may be nil, gave a document.
func hasDigest(v *snapshot.Visit) bool { return v != nil && v.Digest != [16]byte{} }

// uncomparedStubs returns the paths that lead to a page in both sites, by way of documents
// that are not equal and of which too little is kept to say how. A server may redirect
// where a folder needs a stub.
func (x *audit) uncomparedStubs() (paths []string) {
	for i := range x.a.Visits {
		a := &x.a.Visits[i]
		b := x.b.record.Visit(a.Path)
		if b == nil || a.Digest == b.Digest || a.State == snapshot.StateAbsent || x.KeepsPaths && a.HTML != "" && b.HTML != "" {
			continue
		}
		if hasDigest(a) && hasDigest(b) || a.Target != "" && b.Target != "" && x.a.record.OnDisk() == x.b.record.OnDisk() {
			paths = append(paths, a.Path)
		}
	}
	return paths
}
