// Package record defines the results that are stored, sent and reported.
// Their JSON forms are a promise to other programs.
package record

import (
	"time"

	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Schema is the version of every JSON document.
const Schema = 1

// A Comparison is a result with its identity and circumstances.
type Comparison struct {
	Schema  int       `json:"schema"`
	ID      string    `json:"id"`
	Created time.Time `json:"created"`
	// SnapshotA and SnapshotB are the ids of the snapshots compared.
	SnapshotA string `json:"snapshot_a"`
	SnapshotB string `json:"snapshot_b"`
	// Watch, Original and Copy are configured names, set if a watch ran it.
	Watch    string `json:"watch,omitempty"`
	Original string `json:"original,omitempty"`
	Copy     string `json:"copy,omitempty"`
	// Lag is set if the copy was held against the original's history.
	Lag *Lag `json:"lag,omitempty"`
	matcher.Result
}

// FillLists gives an empty list to each that a stored record may be too old to have.
// Such a record also gets the integrity that follows from what it has.
func (c *Comparison) FillLists() {
	if c.Integrity == "" {
		s := c.Summary()
		s.FillIntegrity()
		c.Integrity, c.Alterations = s.Integrity, []matcher.Alteration{}
		c.Unverified = []matcher.Gap{{Code: oldComparison, Count: 1, Message: "An earlier release made this comparison, of text and links alone."}}
	}
	if c.TemplateChanges == nil {
		c.TemplateChanges = []matcher.TemplateChange{}
	}
	if c.Warnings == nil {
		c.Warnings = []snapshot.Warning{}
	}
	if c.Lag != nil && c.Lag.StaleHosts == nil {
		c.Lag.StaleHosts = []string{}
	}
}

const oldComparison = "old-comparison"

// Predates reports whether the comparison is from before anything but pages was compared.
func (c *Comparison) Predates() bool {
	return len(c.Unverified) > 0 && c.Unverified[0].Code == oldComparison
}

// Lag tells how a copy stands to the earlier states of its original.
type Lag struct {
	// Seconds is how far the copy is behind; 0 if it is current.
	Seconds float64 `json:"seconds"`
	// Snapshot is the id of the original's snapshot that the copy is closest to. It
	// is empty if only the times of files show the lag.
	Snapshot string `json:"snapshot"`
	// Stale are the paths of the copy's differing pages that once were so on
	// the original. Foreign are those that it never had in that form.
	Stale   []string `json:"stale"`
	Foreign []string `json:"foreign"`
	// StaleHosts are those of the new hosts that the original once used in the same way.
	StaleHosts []string `json:"stale_hosts"`
}
