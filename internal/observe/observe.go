// Package observe says what a snapshot knows about each path, and what follows when
// two such observations are set side by side.
//
// Pages, files, trees and probes are all judged by Judge. Nothing is the same or
// missing by default: the zero Observation knows nothing, and gives Unknown.
package observe

import "github.com/mirrorscope/mirrorscope/snapshot"

// An Observation is what is known about one path of one site.
type Observation struct {
	State snapshot.State
	// Reason says why no more is known, if something stood in the way.
	Reason string
	// Size is known if Sized is set, and may be off by Margin.
	Size, Margin int64
	Sized        bool
	// Digest covers all of the content. It is empty unless that was read.
	Digest string
	// Target is the page of the site, or the address on another host, that it is forwarded to.
	Target  string
	Serving Serving
}

// Exists tells whether something is known, or said by a listing, to be at the path.
func (o Observation) Exists() bool {
	return o.State == snapshot.StateListed || o.State == snapshot.StateFound || o.State == snapshot.StateRead
}

// Lacking tells whether a request or a whole listing has shown that nothing is there.
func (o Observation) Lacking() bool {
	return o.State == snapshot.StateAbsent || o.State == snapshot.StateOmitted
}

// An Outcome is what two observations of one path show.
type Outcome uint8

// The outcomes.
const (
	Unknown  Outcome = iota // too little was seen of one side
	Neither                 // both lack it
	SameName                // both have it, and no more is known
	SameSize                // the sizes agree, and the content of one side at least was not read
	Equal                   // both were read, and are equal
	Differs
	OnlyA
	OnlyB
)

// Judge sets an observation of A beside one of B.
func Judge(a, b Observation) Outcome {
	switch {
	case a.Lacking() && b.Lacking():
		return Neither
	case a.Exists() && b.Lacking():
		return OnlyA
	case a.Lacking() && b.Exists():
		return OnlyB
	case !a.Exists() || !b.Exists():
		return Unknown
	case a.Digest != "" && b.Digest != "":
		if a.Digest == b.Digest && !ServedOtherwise(a.Serving, b.Serving) {
			return Equal
		}
		return Differs
	case !a.Sized || !b.Sized:
		return SameName
	case SizesAgree(a.Size, b.Size, a.Margin+b.Margin):
		return SameSize
	}
	return Differs
}

// SizesAgree tells whether two sizes may be one, if together they may be off by a margin.
func SizesAgree(a, b, margin int64) bool { return max(a-b, b-a) <= margin }

// Agrees tells the outcomes in which both sites have something, and it shows no difference.
func (o Outcome) Agrees() bool { return o == SameName || o == SameSize || o == Equal }
