package record

import (
	"slices"
	"time"

	"github.com/mirrorscope/mirrorscope/matcher"
)

// A Summary is a comparison without its long lists, for listings and plots.
type Summary struct {
	ID        string            `json:"id"`
	Created   time.Time         `json:"created"`
	Verdict   matcher.Verdict   `json:"verdict"`
	Reason    string            `json:"reason"`
	Integrity matcher.Integrity `json:"integrity"`
	// Alterations counts them, and Unverified holds the codes of the gaps.
	Alterations int            `json:"alteration_count,omitempty"`
	Unverified  []string       `json:"unverified_codes,omitempty"`
	Unread      matcher.Unread `json:"unread,omitzero"`
	Tree        *matcher.Tree  `json:"tree,omitempty"`
	Probe       *matcher.Probe `json:"probe,omitempty"`
	A           matcher.Site   `json:"a"`
	B           matcher.Site   `json:"b"`
	Scores      matcher.Scores `json:"scores"`
	Counts      matcher.Counts `json:"counts"`
	NewHosts    []string       `json:"new_hosts"`
	SnapshotA   string         `json:"snapshot_a"`
	SnapshotB   string         `json:"snapshot_b"`
	Watch       string         `json:"watch,omitempty"`
	Original    string         `json:"original,omitempty"`
	Copy        string         `json:"copy,omitempty"`
	Lag         *LagSummary    `json:"lag,omitempty"`
}

// A LagSummary is a Lag with its pages counted.
type LagSummary struct {
	Seconds            float64 `json:"seconds"`
	Stale              int     `json:"stale_pages"`
	Foreign            int     `json:"foreign_pages"`
	StaleAlterations   int     `json:"stale_alterations,omitempty"`
	ForeignAlterations int     `json:"foreign_alterations,omitempty"`
	UndatedAlterations int     `json:"undated_alterations,omitempty"`
	// MissingFiles counts those that the copy lacks, for no reason that the history shows.
	MissingFiles int `json:"missing_files,omitempty"`
	// StaleHosts is left out of JSON if there are none.
	StaleHosts []string `json:"stale_hosts,omitempty"`
}

// ForeignHosts returns the new hosts that the original is not known to have used before.
func (s Summary) ForeignHosts() []string {
	if s.Lag == nil {
		return s.NewHosts
	}
	return slices.DeleteFunc(slices.Clone(s.NewHosts), func(host string) bool { return slices.Contains(s.Lag.StaleHosts, host) })
}

// FillIntegrity gives a summary that an earlier release stored the integrity that
// follows from it. No script was read then, so it is never identical.
func (s *Summary) FillIntegrity() {
	switch n := s.Counts; {
	case s.Integrity != "":
	case s.Verdict == matcher.Alias, s.Verdict == matcher.Inconclusive, s.Verdict == matcher.Mirror && n.Changed+n.Removed+n.Added+len(s.NewHosts) == 0:
		s.Integrity = matcher.Unverified
	default:
		s.Integrity = matcher.Differs
	}
}

// Summary returns the short form of c.
func (c *Comparison) Summary() Summary {
	s := Summary{
		ID: c.ID, Created: c.Created, Verdict: c.Verdict, Reason: c.Reason,
		A: c.A, B: c.B, Scores: c.Scores, Counts: c.Counts, NewHosts: append([]string{}, c.NewHosts...),
		SnapshotA: c.SnapshotA, SnapshotB: c.SnapshotB, Watch: c.Watch, Original: c.Original, Copy: c.Copy,
		Integrity: c.Integrity, Alterations: len(c.Alterations) + c.AlterationsOmitted, Unread: c.Unread, Tree: c.Tree, Probe: c.Probe,
	}
	for _, gap := range c.Unverified {
		if gap.Code != oldComparison {
			s.Unverified = append(s.Unverified, gap.Code)
		}
	}
	if c.Lag != nil {
		s.Lag = &LagSummary{Seconds: c.Lag.Seconds, Stale: len(c.Lag.Stale), Foreign: len(c.Lag.Foreign), StaleHosts: append([]string(nil), c.Lag.StaleHosts...)}
		for _, a := range c.Alterations {
			switch a.History {
			case matcher.Stale:
				s.Lag.StaleAlterations++
			case matcher.Foreign:
				s.Lag.ForeignAlterations++
			case matcher.Undated:
				s.Lag.UndatedAlterations++
			default:
				if a.Status == matcher.Removed {
					s.Lag.MissingFiles++
				}
			}
		}
	}
	return s
}

// A SnapshotSummary is a stored snapshot without its pages.
type SnapshotSummary struct {
	ID       string    `json:"id"`
	Source   string    `json:"source"`
	Taken    time.Time `json:"taken"`
	Pages    int       `json:"pages"`
	Links    int       `json:"links"`
	Complete bool      `json:"complete"`
	// Probe is set if only a few pages were asked for.
	Probe bool `json:"probe,omitempty"`
	// Digest is equal for two snapshots of one store if nothing in their pages differs.
	Digest string `json:"digest"`
}
