package store

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// lostTable, under "x.", has the ids of the snapshots that a salvage could not save, without payload.
const lostTable = "lost"

// A Salvage tells what a copy of a damaged store lacks.
type Salvage struct {
	// Damage is the first fault that was met.
	Damage string
	// Snapshots, Comparisons and Scans are the ids of those that are lost.
	Snapshots, Comparisons, Scans []string
	// Records names the lost ones of other tables, such as the state of a watch's copy.
	Records []string
	// Doubts are the ways in which more may be lost than can be named.
	Doubts []string
}

// Lossy reports whether anything is or may be lost.
func (s *Salvage) Lossy() bool {
	return s != nil && len(s.Snapshots)+len(s.Comparisons)+len(s.Scans)+len(s.Records)+len(s.Doubts) > 0
}

// salvage builds a sound store at temp of all that is whole in this one.
func (s *Store) salvage(ctx context.Context, temp, name string, damage error) (*Salvage, error) {
	file, release, err := s.lock(ctx, false)
	if err != nil {
		return nil, s.explain(err)
	}
	defer release()
	found := sift(file, s.Size())
	if len(found.found) == 0 {
		return nil, damage
	}
	err = build(temp, nil, func(w *builder) error {
		format := Table{name: headerTable}.key(formatKey)
		if _, kept := found.found[string(format)]; !kept {
			if err := w.put(format, seal(format, unsealed([]byte(strconv.Itoa(Format))))); err != nil {
				return err
			}
		}
		for _, key := range slices.Sorted(maps.Keys(found.found)) {
			at := found.found[key]
			if err := cmp.Or(ctx.Err(), w.put([]byte(key), found.read(at.offset, at.size))); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, cmp.Or(ctx.Err(), cannot("write", name, err))
	}
	fault, _ := errors.AsType[*failure](damage)
	m := &mending{Salvage: Salvage{Damage: fault.message, Doubts: found.doubts}, spoilt: found.spoilt}
	saved := New(temp)
	if err = saved.Update(ctx, m.mend); err == nil {
		_, err = saved.Check(ctx)
	}
	return &m.Salvage, err
}

// A mending makes sifted records into a store. What follows from others is made
// anew, and what rests on a lost one goes too.
type mending struct {
	Salvage
	tx     *Tx
	spoilt map[string]bool
}

func (m *mending) mend(tx *Tx) error {
	m.tx = tx
	present, err := m.chunks()
	if err != nil {
		return err
	}
	// The lists of ids tell of records of which nothing else is left.
	listed, index := map[string]bool{}, tx.table(indexTable)
	err = index.Scan("", func(key string, _ []byte) error {
		listed[key[min(len(key), len(digest{})):]] = true
		return index.Delete(key)
	})
	for _, step := range []func() error{func() error { return m.snapshots(present) }, m.comparisons, m.scans} {
		if err == nil {
			err = step()
		}
	}
	for _, id := range slices.Sorted(maps.Keys(listed)) {
		if !m.has(tx.table(snapshotTable), id) && !m.has(tx.table(summaryTable), id) && !slices.Contains(m.Comparisons, id) && !slices.Contains(m.Snapshots, id) {
			m.Records = append(m.Records, "the snapshot or comparison "+id)
		}
	}
	for _, key := range slices.Sorted(maps.Keys(m.spoilt)) {
		table, id, _ := strings.Cut(key, "\x00")
		if name, extra := strings.CutPrefix(table, extraTables); extra && !slices.Contains([]string{scanTable, scanSummaryTable, sketchTable, draftTable}, name) {
			m.Records = append(m.Records, name+" "+strconv.Quote(id))
		}
	}
	return err
}

func (m *mending) has(t Table, key string) bool {
	_, found, _ := t.peek(key) // every record here has passed its checksum
	return found
}

// ids returns those that the tables have, or had in a spoilt record.
func (m *mending) ids(tables ...Table) (ids []string, err error) {
	for _, t := range tables {
		err = cmp.Or(err, t.Scan("", func(id string, _ []byte) error { ids = append(ids, id); return nil }))
		for key := range m.spoilt {
			if id, there := strings.CutPrefix(key, t.name+"\x00"); there && record.IsIDPrefix(id) {
				ids = append(ids, id)
			}
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids), err
}

func (m *mending) chunks() (map[address]bool, error) {
	table, present, addresses := m.tx.table(chunkTable), map[address]bool{}, map[string]address{}
	err := cmp.Or(table.Scan("", func(key string, _ []byte) error { return table.Delete(key) }),
		m.tx.table(packTable).Scan("", func(key string, data []byte) error {
			chunks, err := unpack(data)
			for slot, chunk := range chunks {
				if a := addressOf(binary.BigEndian.Uint64([]byte(key)), slot); chunk != "" {
					present[a], addresses[digestOf([]byte(chunk)).key()] = true, a
				}
			}
			return err
		}))
	// In order, since bbolt splits no block before the commit.
	for _, key := range slices.Sorted(maps.Keys(addresses)) {
		err = cmp.Or(err, table.Put(key, binary.AppendUvarint(nil, uint64(addresses[key]))))
	}
	// A pack that was removed and is back may repeat a chunk.
	twice := map[uint64]bool{}
	if len(addresses) < len(present) {
		kept := map[address]bool{}
		for _, a := range addresses {
			kept[a] = true
		}
		for a := range present {
			twice[a.pack()] = twice[a.pack()] || !kept[a]
		}
		present = kept
	}
	for number, repeats := range twice {
		if repeats {
			err = cmp.Or(err, m.tx.thinPack(number, present))
		}
	}
	return present, err
}

func (m *mending) snapshots(present map[address]bool) error {
	tx, whole := m.tx, map[digest]bool{}
	ids, err := m.ids(tx.table(snapshotTable))
	for _, id := range ids {
		h, fault := tx.header(id)
		if fault == nil && !whole[h.layout] {
			addresses, fault := tx.layout(h.layout, new(snapshot.Snapshot))
			whole[h.layout] = fault == nil && !slices.ContainsFunc(addresses, func(a address) bool { return !present[a] })
		}
		if fault == nil && whole[h.layout] {
			err = cmp.Or(err, tx.table(indexTable).Put(sourceList(h.Source)+id, nil))
		} else {
			err = cmp.Or(err, tx.table(snapshotTable).Delete(id), m.loseSnapshot(id))
		}
	}
	maps.DeleteFunc(whole, func(_ digest, is bool) bool { return !is })
	return cmp.Or(err, tx.collect(whole))
}

func (m *mending) loseSnapshot(id string) error {
	if m.tx.IsLost(id) {
		return nil
	}
	m.Snapshots = append(m.Snapshots, id)
	return cmp.Or(m.tx.Table(sketchTable).Delete(id), m.tx.Table(lostTable).Put(id, nil))
}

// IsLost reports whether a snapshot went with damage to the store. Its comparisons stay.
func (tx *Tx) IsLost(snapshotID string) bool {
	_, found, err := tx.Table(lostTable).peek(snapshotID)
	return found && err == nil
}

func (m *mending) comparisons() error {
	tx := m.tx
	ids, err := m.ids(tx.table(comparisonTable), tx.table(summaryTable))
	for _, id := range ids {
		c, fault := tx.wholeComparison(id)
		if fault != nil {
			m.Comparisons = append(m.Comparisons, id)
			err = cmp.Or(err, tx.table(comparisonTable).Delete(id), tx.table(summaryTable).Delete(id))
			continue
		}
		if !m.has(tx.table(summaryTable), id) {
			err = cmp.Or(err, PutJSON(tx.table(summaryTable), id, c.Summary()))
		}
		for _, key := range indexKeys(c.Summary()) {
			err = cmp.Or(err, tx.table(indexTable).Put(key, nil))
		}
		for _, side := range []string{c.SnapshotA, c.SnapshotB} {
			if !m.has(tx.table(snapshotTable), side) {
				err = cmp.Or(err, m.loseSnapshot(side))
			}
		}
	}
	return err
}

// scans also drops the drafts, which may name anything that is lost.
func (m *mending) scans() error {
	tx, drafts := m.tx, m.tx.Table(draftTable)
	ids, err := m.ids(tx.Table(scanTable), tx.Table(scanSummaryTable))
	for _, id := range ids {
		s, fault := tx.Scan(id)
		if fault != nil || slices.ContainsFunc(s.Pairs, func(p record.ScanPair) bool { return !m.has(tx.table(summaryTable), p.ID) }) {
			m.Scans = append(m.Scans, id)
			err = cmp.Or(err, tx.Table(scanTable).Delete(id), tx.Table(scanSummaryTable).Delete(id))
		}
	}
	if !m.Lossy() {
		return err
	}
	return cmp.Or(err, drafts.Scan("", func(key string, _ []byte) error { return drafts.Delete(key) }))
}
