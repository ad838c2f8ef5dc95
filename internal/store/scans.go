package store

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"time"

	"github.com/mirrorscope/mirrorscope/internal/record"
)

// The tables of scans, each under "x.":
//
//	table         key                     payload
//	scan          id                      S2(JSON of record.Scan)
//	scan-summary  id                      JSON of record.ScanSummary, with its series
//	scan-draft    series, "/" and an id   JSON of a Draft: one step of an unfinished scan
//	sketch        id of a snapshot        its sketch, which has a version of its own
const (
	scanTable        = "scan"
	scanSummaryTable = "scan-summary"
	draftTable       = "scan-draft"
	sketchTable      = "sketch"
)

// draftLife is how long after its last step a scan can be resumed.
const draftLife = 7 * 24 * time.Hour

// PutSketch keeps a sketch for as long as its snapshot stays.
func (tx *Tx) PutSketch(snapshotID string, sketch []byte) error {
	if _, found, err := tx.table(snapshotTable).get(snapshotID); !found {
		return err
	}
	return tx.Table(sketchTable).Put(snapshotID, sketch)
}

// Sketch returns the sketch of a snapshot, or nil.
func (tx *Tx) Sketch(snapshotID string) ([]byte, error) {
	sketch, _, err := tx.Table(sketchTable).Get(snapshotID)
	return sketch, err
}

// A Draft is the finished part of an unfinished scan.
type Draft struct {
	// Run stays the same when the scan is resumed.
	Run     string    `json:"run"`
	Touched time.Time `json:"touched"`
	// Snapshots holds ids by source.
	Snapshots map[string]string `json:"snapshots"`
	// Pairs holds the compared pairs, the unrelated too, by a key of the scan's choice.
	Pairs map[string]record.ScanPair `json:"pairs"`
}

// NewDraft returns an empty draft.
func NewDraft(run string) *Draft {
	return &Draft{Run: run, Snapshots: map[string]string{}, Pairs: map[string]record.ScanPair{}}
}

// ExtendDraft adds a step to the draft of a series: the scans of one list with
// the same settings. Steps are kept apart, so that each costs only its own size.
func (tx *Tx) ExtendDraft(series string, step Draft) error {
	step.Touched = time.Now().UTC()
	return PutJSON(tx.Table(draftTable), series+"/"+record.NewID(step.Touched), step)
}

// Draft returns all steps as one, or nil if there is nothing recent to resume.
func (tx *Tx) Draft(series string) (*Draft, error) {
	whole := NewDraft("")
	err := ScanJSON(tx.Table(draftTable), series+"/", func(_ string, step Draft) error {
		whole.Run, whole.Touched = step.Run, step.Touched
		maps.Copy(whole.Snapshots, step.Snapshots)
		maps.Copy(whole.Pairs, step.Pairs)
		return nil
	})
	if err != nil || time.Since(whole.Touched) > draftLife {
		return nil, err
	}
	return whole, nil
}

// DeleteDraft removes the draft of a series, if there is one.
func (tx *Tx) DeleteDraft(series string) error {
	table := tx.Table(draftTable)
	return table.Scan(series+"/", func(key string, _ []byte) error { return table.Delete(key) })
}

type scanEntry struct {
	record.ScanSummary
	Series string `json:"series"`
}

// PutScan stores a finished scan in place of its draft.
func (tx *Tx) PutScan(series string, s *record.Scan) error {
	data, err := json.Marshal(s)
	if err != nil {
		return fmt.Errorf("encoding scan %s: %w", s.ID, err)
	}
	return cmp.Or(
		tx.Table(scanTable).Put(s.ID, compress(data)),
		PutJSON(tx.Table(scanSummaryTable), s.ID, scanEntry{s.Summary(), series}),
		tx.DeleteDraft(series))
}

// Scan returns the scan whose id is or starts with the given one.
func (tx *Tx) Scan(id string) (*record.Scan, error) {
	id, err := tx.Table(scanSummaryTable).complete(id, "scan")
	if err != nil {
		return nil, err
	}
	table := tx.Table(scanTable)
	compressed, err := table.need(id)
	if err != nil {
		return nil, err
	}
	data, _ := decompress(compressed) // decoding nothing fails too
	s, err := fromJSON[record.Scan](table, id, data)
	if err != nil {
		return nil, err
	}
	s.FillLists()
	return &s, nil
}

// A ScanQuery selects scans. Its zero value selects all.
type ScanQuery struct {
	Watch string
	// Before is an id: only older scans are listed.
	Before string
	// Limit, if positive, is the most to list.
	Limit int
}

// Scans lists scans, newest first.
func (tx *Tx) Scans(q ScanQuery) ([]record.ScanSummary, error) {
	summaries := []record.ScanSummary{}
	err := tx.eachScan(q.Before, func(e scanEntry) error {
		if q.Watch != "" && q.Watch != e.Watch {
			return nil
		}
		if summaries = append(summaries, e.ScanSummary); len(summaries) == q.Limit {
			return Stop
		}
		return nil
	})
	return summaries, err
}

func (tx *Tx) eachScan(before string, visit func(scanEntry) error) error {
	table := tx.Table(scanSummaryTable)
	return table.ScanBack("", before, func(id string, data []byte) error {
		entry, err := fromJSON[scanEntry](table, id, data)
		if err != nil {
			return err
		}
		return visit(entry)
	})
}

// pruneScans notes in needed the comparisons of the scans that stay.
func (tx *Tx) pruneScans(r Retention, needed map[string]bool) (removed []string, err error) {
	newer := map[string]int{}
	err = tx.eachScan("", func(e scanEntry) error {
		// A watch's series goes by its name, and so outlasts a change of its list.
		series := cmp.Or(e.Watch, e.Series)
		if newer[series]++; r.removes(e.ID, e.Created, newer[series]-1) {
			removed = append(removed, e.ID)
			return cmp.Or(tx.Table(scanSummaryTable).Delete(e.ID), tx.Table(scanTable).Delete(e.ID))
		}
		s, err := tx.Scan(e.ID)
		if err != nil {
			return err
		}
		for _, pair := range s.Pairs {
			needed[pair.ID] = true
		}
		return nil
	})
	return removed, cmp.Or(err, tx.pruneDrafts(needed))
}

// pruneDrafts removes the drafts that are too old to resume, and notes in needed
// what the others rest on, since their scans may be running.
func (tx *Tx) pruneDrafts(needed map[string]bool) error {
	table, live := tx.Table(draftTable), map[string]bool{}
	return table.ScanBack("", "", func(key string, data []byte) error {
		step, err := fromJSON[Draft](table, key, data)
		if err != nil {
			return err
		}
		if live[step.Run] = live[step.Run] || time.Since(step.Touched) <= draftLife; !live[step.Run] {
			return table.Delete(key)
		}
		for _, id := range step.Snapshots {
			needed[id] = true
		}
		for _, pair := range step.Pairs {
			needed[pair.ID] = true
		}
		return nil
	})
}

func (tx *Tx) checkScans() error {
	return tx.eachScan("", func(e scanEntry) error {
		s, err := tx.Scan(e.ID)
		for i := 0; err == nil && i < len(s.Pairs); i++ {
			_, err = tx.table(summaryTable).need(s.Pairs[i].ID)
		}
		return err
	})
}
