// Package record defines the results that are stored, sent and reported.
// Their JSON forms are a promise to other programs.
package record

import (
	"github.com/mirrorscope/mirrorscope/internal/present"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/report"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Schema is the version of every JSON document.
const Schema = present.Schema

// A Comparison is stored as it is reported.
type Comparison report.Record

// Lag is that of a report.
type Lag = report.Lag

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
