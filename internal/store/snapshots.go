package store

import (
	"cmp"
	"encoding/hex"
	"math"
	"slices"

	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A header is the record of the snapshot table: a snapshot without its layout.
type header struct {
	snapshot.Snapshot
	pages, links int
	layout       digest
	flags        uint64
}

// The flags of a header.
const (
	probeFlag = 1 << iota
	markupFlag
)

func (h *header) probe() bool { return h.flags&probeFlag != 0 }

// contents are the addresses of a layout's chunks: two for each page, the parts, and one for each page's markup or none.
type contents struct{ pages, parts, markup []address }

func (h *header) contents(addresses []address) contents {
	n := len(h.Pages)
	c := contents{pages: addresses[:2*n], parts: addresses[2*n:]}
	if h.flags&markupFlag != 0 && len(c.parts) >= n {
		c.parts, c.markup = c.parts[:len(c.parts)-n], c.parts[len(c.parts)-n:]
	}
	return c
}

func (h *header) encode() []byte {
	var e encoder
	e.head(&h.Snapshot)
	e.count(h.pages)
	e.count(h.links)
	if e.data = append(e.data, h.layout[:]...); h.flags != 0 {
		e.uint(h.flags)
	}
	return e.data
}

func decodeHeader(data []byte) (*header, error) {
	d, h := decoder{rest: string(data)}, new(header)
	d.head(&h.Snapshot)
	h.pages, h.links = d.below(math.MaxInt32), d.below(math.MaxInt32)
	copy(h.layout[:], d.take(len(h.layout)))
	if d.rest != "" {
		h.flags = d.uint()
	}
	if d.finish() != nil {
		return nil, damaged("a snapshot cannot be decoded")
	}
	return h, nil
}

func (h *header) summary() record.SnapshotSummary {
	return record.SnapshotSummary{
		ID: h.ID, Source: h.Source, Taken: h.Taken, Pages: h.pages, Links: h.links,
		Complete: h.Complete, Probe: h.probe(), Digest: hex.EncodeToString(h.layout[:]),
	}
}

// PutSnapshots stores the snapshots of a batch, but for those whose ids are stored already.
func (tx *Tx) PutSnapshots(b *Batch) error {
	var addresses []address
	for i, snap := range b.snapshots {
		_, found, err := tx.table(snapshotTable).get(snap.ID)
		if err == nil && !found && addresses == nil {
			addresses, err = tx.putChunks(b)
		}
		if err == nil && !found {
			err = tx.putSnapshot(snap, b.uses[i], addresses)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (tx *Tx) putSnapshot(snap *snapshot.Snapshot, chunks []int32, addresses []address) error {
	h := header{Snapshot: *snap, pages: len(snap.Pages)}
	if snap.Probe != nil {
		h.flags |= probeFlag
	}
	if snap.HasMarkup() {
		h.flags |= markupFlag
	}
	var e encoder
	var last address
	next := func(chunk int32) {
		e.int(int64(addresses[chunk] - last))
		last = addresses[chunk]
	}
	e.count(len(snap.Pages))
	for i := range snap.Pages {
		h.links += len(snap.Pages[i].Links)
		e.place(&snap.Pages[i])
		next(chunks[2*i])
		next(chunks[2*i+1])
	}
	e.tail(snap)
	for _, chunk := range chunks[2*len(snap.Pages):] {
		next(chunk)
	}
	h.layout = digestOf(e.data)
	_, found, err := tx.table(layoutTable).get(h.layout.key())
	if err == nil && !found {
		err = tx.table(layoutTable).Put(h.layout.key(), compress(e.data))
	}
	if err != nil {
		return err
	}
	return cmp.Or(
		tx.raiseFormat(),
		tx.table(snapshotTable).Put(snap.ID, h.encode()),
		tx.table(indexTable).Put(sourceList(snap.Source)+snap.ID, nil))
}

// decodeLayout fills in all of snap but its head and its chunks, whose addresses it returns.
func decodeLayout(data string, snap *snapshot.Snapshot) ([]address, error) {
	d := decoder{rest: data}
	var addresses []address
	var last address
	for pages := d.count(); len(snap.Pages) < pages && !d.failed; {
		var p snapshot.Page
		d.place(&p, pages)
		for range 2 {
			last += address(d.int())
			addresses = append(addresses, last)
		}
		snap.Pages = append(snap.Pages, p)
	}
	for d.tail(snap); d.rest != ""; {
		last += address(d.int())
		addresses = append(addresses, last)
	}
	return addresses, d.finish()
}

func (tx *Tx) layout(key digest, snap *snapshot.Snapshot) ([]address, error) {
	compressed, err := tx.table(layoutTable).need(key.key())
	if err != nil {
		return nil, err
	}
	data, _ := decompress(compressed) // decoding nothing fails too
	addresses, err := decodeLayout(string(data), snap)
	if err != nil {
		return nil, damaged("the layout of a snapshot cannot be decoded")
	}
	return addresses, nil
}

// Snapshot returns the snapshot whose id is or starts with the given one.
func (tx *Tx) Snapshot(id string) (*snapshot.Snapshot, error) {
	id, err := tx.table(snapshotTable).complete(id, "snapshot")
	if err != nil {
		return nil, err
	}
	h, err := tx.header(id)
	if err != nil {
		return nil, err
	}
	snap := &h.Snapshot
	addresses, err := tx.layout(h.layout, snap)
	if err != nil {
		return nil, err
	}
	if err := tx.fill(snap, snap.Pages, h.contents(addresses)); err != nil {
		return nil, err
	}
	return snap, nil
}

func (tx *Tx) header(id string) (*header, error) {
	data, err := tx.table(snapshotTable).need(id)
	if err != nil {
		return nil, err
	}
	return decodeHeader(data)
}

// fill decodes the chunks of the pages, and the parts into the snapshot.
func (tx *Tx) fill(snap *snapshot.Snapshot, pages []snapshot.Page, c contents) error {
	addresses := slices.Concat(c.pages, c.parts, c.markup)
	packs, position, err := tx.packsOf(addresses)
	if err != nil {
		return err
	}
	chunks, errs := make([][]string, len(packs)), make([]error, len(packs))
	parallel.For(len(packs), func(i int) { chunks[i], errs[i] = unpack(packs[i]) })
	if err := cmp.Or(errs...); err != nil {
		return err
	}
	for i, a := range addresses {
		var d decoder
		if at, ok := position[a.pack()]; ok && a.slot() < len(chunks[at]) {
			d.rest = chunks[at][a.slot()]
		}
		page := i / 2
		switch marked := i - len(c.pages) - len(c.parts); {
		case marked >= 0:
			page = marked
			pages[page].Markup = d.string()
		case i >= len(c.pages):
			if d.part(snap); d.finish() != nil {
				return damaged("the inventory of a snapshot cannot be decoded")
			}
		case i%2 == 0:
			d.content(&pages[page])
		default:
			d.references(&pages[page])
		}
		if d.finish() != nil {
			return damaged("the page %q cannot be decoded", pages[page].Path)
		}
	}
	return nil
}

// A SnapshotQuery selects snapshots. Its zero value selects all.
type SnapshotQuery struct {
	// Source is spelled as in Snapshot.Source.
	Source string
	// Before is an id: only older snapshots are listed.
	Before string
	// Whole leaves out the probes.
	Whole bool
	// Limit, if positive, is the most to list.
	Limit int
}

// Snapshots lists snapshots, newest first.
func (tx *Tx) Snapshots(q SnapshotQuery) ([]record.SnapshotSummary, error) {
	table, list := tx.table(snapshotTable), ""
	if q.Source != "" {
		table, list = tx.table(indexTable), sourceList(q.Source)
	}
	summaries := []record.SnapshotSummary{}
	err := table.newestFirst(list, q.Before, func(id string) error {
		h, err := tx.header(id)
		if err != nil || h.probe() && q.Whole {
			return err
		}
		if summaries = append(summaries, h.summary()); len(summaries) == q.Limit {
			return Stop
		}
		return nil
	})
	return summaries, err
}

// LatestSnapshot returns the newest snapshot of a source that is no probe, or ErrNotFound.
func (tx *Tx) LatestSnapshot(source string) (*snapshot.Snapshot, error) {
	latest, err := tx.Snapshots(SnapshotQuery{Source: source, Whole: true, Limit: 1})
	if err != nil {
		return nil, err
	}
	if len(latest) == 0 {
		return nil, fail(ErrNotFound, "the store has no snapshot of %s", source)
	}
	return tx.Snapshot(latest[0].ID)
}
