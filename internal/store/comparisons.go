package store

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/matcher"
)

// PutComparison stores a comparison unless its id is stored already, and
// reports whether it did. Its two snapshots must be in the store.
func (tx *Tx) PutComparison(c *record.Comparison) (added bool, err error) {
	if c.ID == "" {
		return false, errors.New("store: a comparison has no id")
	}
	if _, found, err := tx.table(summaryTable).get(c.ID); found || err != nil {
		return false, err
	}
	for _, id := range []string{c.SnapshotA, c.SnapshotB} {
		if _, found, err := tx.table(snapshotTable).get(id); !found {
			return false, cmp.Or(err, fail(ErrNotFound, "the store has no snapshot %q, which comparison %s needs", id, c.ID))
		}
	}
	data, err := json.Marshal(c)
	if err != nil {
		return false, fmt.Errorf("encoding comparison %s: %w", c.ID, err)
	}
	summary := c.Summary()
	err = cmp.Or(tx.table(comparisonTable).Put(c.ID, compress(data)), PutJSON(tx.table(summaryTable), c.ID, summary))
	for _, key := range indexKeys(summary) {
		err = cmp.Or(err, tx.table(indexTable).Put(key, nil))
	}
	return err == nil, err
}

func indexKeys(s record.Summary) []string {
	if s.Watch == "" {
		return nil
	}
	return []string{watchList(s.Watch, "") + s.ID, watchList(s.Watch, s.Copy) + s.ID}
}

// Comparison returns the comparison whose id is or starts with the given one.
func (tx *Tx) Comparison(id string) (*record.Comparison, error) {
	id, err := tx.table(summaryTable).complete(id, "comparison")
	if err != nil {
		return nil, err
	}
	return tx.wholeComparison(id)
}

func (tx *Tx) wholeComparison(id string) (*record.Comparison, error) {
	table := tx.table(comparisonTable)
	compressed, err := table.need(id)
	if err != nil {
		return nil, err
	}
	data, _ := decompress(compressed) // decoding nothing fails too
	c, err := fromJSON[record.Comparison](table, id, data)
	if err != nil {
		return nil, err
	}
	c.FillLists()
	return &c, nil
}

// A Query selects comparisons. Its zero value selects all.
type Query struct {
	// Watch and Copy are configured names.
	Watch, Copy string
	// Source is either of the two, spelled as in Snapshot.Source.
	Source  string
	Verdict matcher.Verdict
	// Before is an id: only older comparisons are listed.
	Before string
	// Limit, if positive, is the most to list.
	Limit int
}

func (q Query) selects(s record.Summary) bool {
	return (q.Copy == "" || q.Copy == s.Copy) && (q.Verdict == "" || q.Verdict == s.Verdict) &&
		(q.Source == "" || q.Source == s.A.Source || q.Source == s.B.Source)
}

// Comparisons lists comparisons, newest first. If the limit left some out,
// next is the Before of the following page.
func (tx *Tx) Comparisons(q Query) (summaries []record.Summary, next string, err error) {
	table, list := tx.table(summaryTable), ""
	if q.Watch != "" {
		table, list = tx.table(indexTable), watchList(q.Watch, q.Copy)
	}
	summaries = []record.Summary{}
	err = table.newestFirst(list, q.Before, func(id string) error {
		s, err := tx.summary(id)
		switch {
		case err != nil:
			return err
		case !q.selects(s):
			return nil
		case q.Limit > 0 && len(summaries) == q.Limit:
			next = summaries[q.Limit-1].ID
			return Stop
		}
		summaries = append(summaries, s)
		return nil
	})
	return summaries, next, err
}

func (tx *Tx) summary(id string) (record.Summary, error) {
	table := tx.table(summaryTable)
	data, err := table.need(id)
	if err != nil {
		return record.Summary{}, err
	}
	s, err := fromJSON[record.Summary](table, id, data)
	s.FillIntegrity()
	return s, err
}

// LatestComparison returns the newest comparison, or ErrNotFound.
func (tx *Tx) LatestComparison() (*record.Comparison, error) {
	latest, _, err := tx.Comparisons(Query{Limit: 1})
	if err != nil {
		return nil, err
	}
	if len(latest) == 0 {
		return nil, fail(ErrNotFound, "the store has no comparison yet; make one with `mirrorscope compare A B`")
	}
	return tx.Comparison(latest[0].ID)
}
