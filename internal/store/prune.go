package store

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A Retention says what Prune removes. It applies to each series by itself: the
// comparisons of one pair of sites, the snapshots of one source, or the scans of one list.
type Retention struct {
	// Before, unless zero, removes what is older.
	Before time.Time
	// Count, if positive, removes all but that many of the newest.
	Count int
	// KeepLatest spares the newest of each series, however old.
	KeepLatest bool
	// Spare, if set, is asked about every id that would be removed.
	Spare func(id string) bool
}

// removes judges a record that has the given number of newer ones in its series.
func (r Retention) removes(id string, made time.Time, newer int) bool {
	expired := made.Before(r.Before) || r.Count > 0 && newer >= r.Count
	return expired && (newer > 0 || !r.KeepLatest) && (r.Spare == nil || !r.Spare(id))
}

// Pruned holds the ids of what Prune removed.
type Pruned struct {
	Comparisons, Snapshots, Scans []string
}

// Prune removes what the retention says, except the comparisons of scans that
// stay and the snapshots of comparisons that stay, and then the pages that no
// snapshot uses. Later writes reuse the space.
func (tx *Tx) Prune(r Retention) (pruned Pruned, err error) {
	needed := map[string]bool{}
	if pruned.Scans, err = tx.pruneScans(r, needed); err != nil {
		return pruned, err
	}
	if pruned.Comparisons, err = tx.pruneComparisons(r, needed); err != nil {
		return pruned, err
	}
	layouts := map[digest]bool{}
	if pruned.Snapshots, err = tx.pruneSnapshots(r, needed, layouts); err != nil {
		return pruned, err
	}
	return pruned, tx.collect(layouts)
}

// A series identifies the pair of a comparison. A watch's goes by its names,
// and so outlasts a change of address.
type series struct{ watch, a, b string }

func seriesOf(s record.Summary) series {
	if s.Watch != "" && s.Original != "" {
		return series{s.Watch, s.Original, s.Copy}
	}
	return series{s.Watch, s.A.Source, s.B.Source}
}

// pruneComparisons notes in needed the snapshots of the comparisons that stay.
func (tx *Tx) pruneComparisons(r Retention, needed map[string]bool) (removed []string, err error) {
	all, _, err := tx.Comparisons(Query{})
	newer := map[series]int{}
	for _, s := range all {
		if !needed[s.ID] && r.removes(s.ID, s.Created, newer[seriesOf(s)]) {
			removed = append(removed, s.ID)
			err = cmp.Or(err, tx.table(summaryTable).Delete(s.ID), tx.table(comparisonTable).Delete(s.ID))
			for _, key := range indexKeys(s) {
				err = cmp.Or(err, tx.table(indexTable).Delete(key))
			}
		} else {
			needed[s.SnapshotA], needed[s.SnapshotB] = true, true
		}
		newer[seriesOf(s)]++
	}
	return removed, err
}

// pruneSnapshots notes in layouts those of the snapshots that stay.
func (tx *Tx) pruneSnapshots(r Retention, needed map[string]bool, layouts map[digest]bool) (removed []string, err error) {
	// Probes are a series of their own, or they would crowd out the whole readings.
	type readings struct {
		source string
		probes bool
	}
	newer := map[readings]int{}
	err = tx.table(snapshotTable).ScanBack("", "", func(id string, data []byte) error {
		h, err := decodeHeader(data)
		if err != nil {
			return err
		}
		of := readings{h.Source, h.probe()}
		newer[of]++
		if needed[id] || !r.removes(id, h.Taken, newer[of]-1) {
			layouts[h.layout] = true
			return nil
		}
		removed = append(removed, id)
		return cmp.Or(tx.table(snapshotTable).Delete(id), tx.table(indexTable).Delete(sourceList(h.Source)+id), tx.Table(sketchTable).Delete(id))
	})
	return removed, err
}

// collect removes the layouts that are not live, and the chunks that only they use.
func (tx *Tx) collect(live map[digest]bool) error {
	before := tx.changes
	err := tx.table(layoutTable).Scan("", func(key string, _ []byte) error {
		if live[digest([]byte(key))] {
			return nil
		}
		return tx.table(layoutTable).Delete(key)
	})
	if err != nil || tx.changes == before {
		return err
	}
	used := map[address]bool{}
	for key := range live {
		addresses, err := tx.layout(key, new(snapshot.Snapshot))
		if err = cmp.Or(err, tx.ctx.Err()); err != nil {
			return err
		}
		for _, a := range addresses {
			used[a] = true
		}
	}
	thinned := map[uint64]bool{}
	err = tx.table(chunkTable).Scan("", func(key string, value []byte) error {
		a := decodeAddress(value)
		if used[a] {
			return nil
		}
		thinned[a.pack()] = true
		return tx.table(chunkTable).Delete(key)
	})
	for _, number := range slices.Sorted(maps.Keys(thinned)) {
		if err = cmp.Or(err, tx.ctx.Err()); err == nil {
			err = tx.thinPack(number, used)
		}
	}
	return err
}

// thinPack empties the unused chunks of a pack, or removes it if none is used.
func (tx *Tx) thinPack(number uint64, used map[address]bool) error {
	table := tx.table(packTable)
	data, err := table.need(packKey(number))
	if err != nil {
		return err
	}
	chunks, err := unpack(data)
	if err != nil {
		return err
	}
	end := 0
	for slot := range chunks {
		if used[addressOf(number, slot)] {
			end = slot + 1
		} else {
			chunks[slot] = ""
		}
	}
	if end == 0 {
		return table.Delete(packKey(number))
	}
	var e encoder
	e.strings(chunks[:end])
	return table.Put(packKey(number), compress(e.data))
}
