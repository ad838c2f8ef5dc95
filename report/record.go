package report

import (
	"time"

	"github.com/mirrorscope/mirrorscope/matcher"
)

// A Record is a result with its identity and circumstances. It is the document of the
// JSON format, which can be read back into it.
type Record struct {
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
