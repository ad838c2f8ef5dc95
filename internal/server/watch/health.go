package watch

import (
	"slices"
	"time"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/matcher"
)

// Health says in one word how a watch or a copy stands.
type Health string

// The kinds of health, from best to worst.
const (
	OK         Health = "ok"
	Pending    Health = "pending"    // there is no result yet
	Behind     Health = "behind"     // the copy lacks changes, pages or files
	Unverified Health = "unverified" // pages or files that the original offers could not be read
	Failed     Health = "failed"     // the last run gave no result
	Alarm      Health = "alarm"      // there is a difference that is not accepted
)

// Healths returns every kind of health.
func Healths() []Health { return []Health{OK, Pending, Behind, Unverified, Failed, Alarm} }

// Rank orders the kinds of health by how much they deserve a look.
func (h Health) Rank() int { return slices.Index(Healths(), h) }

func worse(x, y Health) Health {
	if y.Rank() > x.Rank() {
		return y
	}
	return x
}

func (p pairState) health(open []Difference) Health {
	switch {
	case p.Failure != nil:
		return Failed
	case p.Last == nil:
		return Pending
	case len(open) > 0:
		return Alarm
	case p.Last.Unread.Any():
		return Unverified
	case p.lacks() || p.Last.Lag != nil && p.Last.Lag.Seconds > 0:
		return Behind
	}
	return OK
}

// differences returns those that are not accepted. Whether the verdict is one
// follows from the configuration in force.
func (p pairState) differences(c config.Copy) []Difference {
	last := p.Last
	if !p.surprises(c) || last.Verdict == matcher.Inconclusive && last.Unread.Any() {
		return p.open()
	}
	return p.open(Difference{ID: idOf(VerdictKind, string(last.Verdict)), Kind: VerdictKind, Detail: string(last.Verdict)})
}

// surprises reports whether there is a verdict that is neither expected nor explained.
func (p pairState) surprises(c config.Copy) bool {
	return p.Last != nil && !c.Expects(p.Last.Verdict) && (p.Last.Verdict != matcher.Version || !p.Explained || !c.Expects(matcher.Mirror))
}

// expected reports whether the verdict is an expected one, or is accepted.
func (p pairState) expected(c config.Copy, open []Difference) bool {
	return p.Last != nil && (c.Expects(p.Last.Verdict) || p.Last.Verdict != matcher.Inconclusive && len(ofKinds(open, VerdictKind)) == 0)
}

func (s watchState) scanHealth() Health {
	switch {
	case s.Failure != nil:
		return Failed
	case s.Scan == nil:
		return Pending
	case len(s.open()) > 0:
		return Alarm
	}
	return OK
}

// Acceptable reports whether accepting it would leave the copy watched. Under other
// verdicts nothing is held against the original's history, and anything would pass.
func (d Difference) Acceptable() bool {
	return d.ID != earlierID && (d.Kind != VerdictKind || slices.Contains([]matcher.Verdict{matcher.Mirror, matcher.Version, matcher.Partial}, matcher.Verdict(d.Detail)))
}

// lacks reports whether the copy is without something whose age the history does not tell.
func (p pairState) lacks() bool {
	s := p.Last
	if s.Lag == nil {
		return false
	}
	missing := s.Counts.Removed+s.Lag.MissingFiles > 0 || s.Tree != nil && s.Tree.Removed > 0
	return missing && s.Verdict != matcher.Partial || s.Lag.UndatedAlterations > 0 || slices.ContainsFunc(p.Found, func(f finding) bool { return f.Late })
}

// lag is how far the copy was behind at its last run, or else how long it had lacked something.
func (p pairState) lag() time.Duration {
	switch {
	case p.Last == nil || p.Last.Lag == nil:
		return 0
	case p.Last.Lag.Seconds > 0 || p.Lacking.IsZero():
		return time.Duration(p.Last.Lag.Seconds * float64(time.Second))
	}
	return p.Last.Created.Sub(p.Lacking)
}

func (p pairState) overdue(c config.Copy) bool { return c.MaxLag > 0 && p.lag() > c.MaxLag }
