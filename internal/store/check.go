package store

import (
	"context"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Stats counts what a store holds.
type Stats struct {
	Comparisons, Snapshots int
	// Records counts the values of all tables.
	Records int
	// Format is the number that the file states.
	Format int
}

// Check reads the whole store. It verifies the file's structure, every
// checksum, and that everything which a record refers to is there.
func (s *Store) Check(ctx context.Context) (Stats, error) {
	if err := s.Require(); err != nil {
		return Stats{}, err
	}
	s.remember(nil)
	return Read(ctx, s, func(tx *Tx) (stats Stats, err error) {
		if tx.bucket == nil {
			return stats, errNoFile
		}
		stats.Format = tx.format
		if err = tx.eachRecord(func(_, _ []byte) error { stats.Records++; return nil }); err != nil {
			return stats, err
		}
		present, err := tx.checkChunks()
		if err != nil {
			return stats, err
		}
		if stats.Snapshots, err = tx.checkSnapshots(present); err != nil {
			return stats, err
		}
		if stats.Comparisons, err = tx.checkComparisons(); err != nil {
			return stats, err
		}
		return stats, tx.checkScans()
	})
}

// checkChunks holds the packs against the chunk table, and returns the addresses in use.
func (tx *Tx) checkChunks() (map[address]bool, error) {
	present := map[address]bool{}
	err := tx.table(packTable).Scan("", func(key string, data []byte) error {
		chunks, err := unpack(data)
		for slot, chunk := range chunks {
			if chunk == "" {
				continue
			}
			value, err := tx.table(chunkTable).need(digestOf([]byte(chunk)).key())
			if err != nil {
				return err
			}
			a := decodeAddress(value)
			if packKey(a.pack()) != key || a.slot() != slot {
				return damaged("a page is not where the chunk table has it")
			}
			present[a] = true
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return present, tx.table(chunkTable).Scan("", func(_ string, value []byte) error {
		if !present[decodeAddress(value)] {
			return damaged("the chunk table has a page that no pack holds")
		}
		return nil
	})
}

func (tx *Tx) checkSnapshots(present map[address]bool) (count int, err error) {
	checked := map[digest]bool{}
	err = tx.table(snapshotTable).Scan("", func(id string, data []byte) error {
		count++
		h, err := decodeHeader(data)
		if err != nil {
			return err
		}
		if _, err := tx.table(indexTable).need(sourceList(h.Source) + id); err != nil || checked[h.layout] {
			return err
		}
		checked[h.layout] = true
		addresses, err := tx.layout(h.layout, new(snapshot.Snapshot))
		for _, a := range addresses {
			if !present[a] {
				return damaged("a page of snapshot %s is missing", id)
			}
		}
		return err
	})
	return count, err
}

func (tx *Tx) checkComparisons() (count int, err error) {
	err = tx.table(summaryTable).Scan("", func(id string, _ []byte) error {
		count++
		c, err := tx.Comparison(id)
		if err != nil {
			return err
		}
		for _, key := range indexKeys(c.Summary()) {
			if _, err := tx.table(indexTable).need(key); err != nil {
				return err
			}
		}
		for _, side := range []string{c.SnapshotA, c.SnapshotB} {
			if err == nil && !tx.IsLost(side) {
				_, err = tx.header(side)
			}
		}
		return err
	})
	return count, err
}
