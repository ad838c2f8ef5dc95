package store

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"reflect"
	"slices"

	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// packSize is the size of a pack before compression: large enough that pages
// share their template, small enough that reading or rewriting one is cheap.
const packSize = 256 << 10

// A Batch holds snapshots that are ready to be put into the store that prepared it.
type Batch struct {
	snapshots []*snapshot.Snapshot
	// uses gives for each snapshot the chunks of its pages, two to a page, then its parts, and then the pages' markup.
	uses [][]int32
	// chunks are distinct, in the order of their first use.
	chunks []*chunk
	// byDigest lists the chunks in the order of their keys.
	byDigest []int32
	// packs hold the chunks that the store lacked when the batch was prepared.
	packs []pack
}

// A chunk is one half of a page, a page's markup, or a part. It is encoded when
// needed rather than kept, which would double the memory of a snapshot.
type chunk struct {
	page               *snapshot.Page
	references, markup bool
	part               part
	digest             digest
	size               int
}

func (c *chunk) encode(e *encoder) {
	switch {
	case c.part != nil:
		c.part(e)
	case c.markup:
		e.string(c.page.Markup)
	case c.references:
		e.references(c.page)
	default:
		e.content(c.page)
	}
}

type pack struct {
	chunks []int32
	// value starts with room for the checksum, to spare the commit a copy of it all.
	value []byte
}

// Prepare does the slow part of storing snapshots, hashing and compressing, on
// all cores and without holding the store. It can run while they are compared.
func (s *Store) Prepare(ctx context.Context, snapshots ...*snapshot.Snapshot) (*Batch, error) {
	if slices.ContainsFunc(snapshots, func(snap *snapshot.Snapshot) bool { return snap.ID == "" }) {
		return nil, errors.New("store: a snapshot has no id")
	}
	if err := s.create(); err != nil {
		return nil, err
	}
	b := newBatch(snapshots)
	addresses, err := Read(ctx, s, b.locate)
	if err != nil {
		return nil, err
	}
	b.packs = b.pack(func(c int32) bool { return addresses[c] == 0 })
	return b, nil
}

func newBatch(snapshots []*snapshot.Snapshot) *Batch {
	b := &Batch{snapshots: snapshots}
	halves, twins, counts := halvesOf(snapshots)
	parallel.Workers(len(halves), func() func(int) {
		var e encoder
		return func(i int) {
			if c := &halves[i]; twins[i] == i {
				e.data = e.data[:0]
				c.encode(&e)
				c.digest, c.size = digestOf(e.data), len(e.data)
			}
		}
	})
	uses, known := make([]int32, len(halves)), make(map[digest]int32, len(halves)/2)
	for i := range halves {
		c := &halves[twins[i]]
		number, seen := known[c.digest]
		if !seen {
			number = int32(len(b.chunks))
			known[c.digest], b.chunks, b.byDigest = number, append(b.chunks, c), append(b.byDigest, number)
		}
		uses[i] = number
	}
	for _, n := range counts {
		b.uses, uses = append(b.uses, uses[:n]), uses[n:]
	}
	slices.SortFunc(b.byDigest, func(i, j int32) int { return bytes.Compare(b.chunks[i].digest[:], b.chunks[j].digest[:]) })
	return b
}

// halvesOf returns the chunks of the snapshots, how many each has, and for each the first one that
// is plainly the same, or itself. The pages of a mirror share memory with their
// originals, so finding them equal costs nothing beside hashing them again.
func halvesOf(snapshots []*snapshot.Snapshot) (halves []chunk, twins, counts []int) {
	type hint struct {
		title string
		size  int
	}
	first, firstMarkup := map[hint]int{}, map[hint]int{}
	for _, snap := range snapshots {
		start := len(halves)
		halves = slices.Grow(halves, 3*len(snap.Pages))
		for i := range snap.Pages {
			page, at := &snap.Pages[i], len(halves)
			halves, twins = append(halves, chunk{page: page}, chunk{page: page, references: true}), append(twins, at, at+1)
			if twin, seen := first[hint{page.Title, len(page.Text)}]; !seen {
				first[hint{page.Title, len(page.Text)}] = at
			} else if reflect.DeepEqual(&page.Content, &halves[twin].page.Content) {
				twins[at] = twin
			}
		}
		parts := partsOf(snap)
		for _, p := range parts {
			twins, halves = append(twins, len(halves)), append(halves, chunk{part: p})
		}
		for i := 0; snap.HasMarkup() && i < len(snap.Pages); i++ {
			page, at := &snap.Pages[i], len(halves)
			halves, twins = append(halves, chunk{page: page, markup: true}), append(twins, at)
			if twin, seen := firstMarkup[hint{page.Title, len(page.Markup)}]; !seen {
				firstMarkup[hint{page.Title, len(page.Markup)}] = at
			} else if page.Markup == halves[twin].page.Markup {
				twins[at] = twin
			}
		}
		counts = append(counts, len(halves)-start)
	}
	return halves, twins, counts
}

// locate returns the address of each chunk, or 0 if the store lacks it.
func (b *Batch) locate(tx *Tx) ([]address, error) {
	addresses := make([]address, len(b.chunks))
	for _, c := range b.byDigest {
		value, _, err := tx.table(chunkTable).peek(b.chunks[c].digest.key())
		if err != nil {
			return nil, err
		}
		addresses[c] = decodeAddress(value)
	}
	return addresses, nil
}

func decodeAddress(value []byte) address {
	n, _ := binary.Uvarint(value)
	return address(n)
}

// pack compresses the wanted chunks.
func (b *Batch) pack(wanted func(c int32) bool) []pack {
	var packs []pack
	room := 0
	for c := range int32(len(b.chunks)) {
		if !wanted(c) {
			continue
		}
		if room <= 0 {
			packs, room = append(packs, pack{}), packSize
		}
		last := &packs[len(packs)-1]
		// Counting a few bytes more for each chunk keeps their number within slotBits.
		last.chunks, room = append(last.chunks, c), room-b.chunks[c].size-2*packSize>>slotBits
	}
	parallel.Workers(len(packs), func() func(int) {
		var e encoder
		var compressed []byte
		return func(i int) {
			e.data = e.data[:0]
			encodeList(&e, packs[i].chunks, func(c int32) {
				e.count(b.chunks[c].size)
				b.chunks[c].encode(&e)
			})
			compressed = compressInto(compressed, e.data)
			packs[i].value = unsealed(compressed)
		}
	})
	return packs
}

// putChunks writes the chunks that the store lacks and returns the address of
// every chunk. Other processes may have added or pruned some since Prepare.
func (tx *Tx) putChunks(b *Batch) ([]address, error) {
	addresses, err := b.locate(tx)
	if err != nil {
		return nil, err
	}
	// What is reported as stored must not rest on a damaged pack.
	if _, _, err := tx.packsOf(addresses); err != nil {
		return nil, err
	}
	held := slices.Clone(addresses)
	fresh := slices.DeleteFunc(slices.Clone(b.packs), func(p pack) bool {
		return slices.ContainsFunc(p.chunks, func(c int32) bool { return held[c] != 0 })
	})
	if err := tx.putPacks(fresh, addresses); err != nil {
		return nil, err
	}
	if err := tx.putPacks(b.pack(func(c int32) bool { return addresses[c] == 0 }), addresses); err != nil {
		return nil, err
	}
	for _, c := range b.byDigest {
		if held[c] == 0 {
			if err := tx.table(chunkTable).Put(b.chunks[c].digest.key(), binary.AppendUvarint(nil, uint64(addresses[c]))); err != nil {
				return nil, err
			}
		}
	}
	return addresses, nil
}

// putPacks numbers the packs on from the last one, and notes where their chunks now are.
func (tx *Tx) putPacks(packs []pack, addresses []address) error {
	var number uint64
	err := tx.table(packTable).ScanBack("", "", func(key string, _ []byte) error {
		number = binary.BigEndian.Uint64([]byte(key))
		return Stop
	})
	for _, p := range packs {
		if err != nil {
			break
		}
		number++
		for slot, c := range p.chunks {
			addresses[c] = addressOf(number, slot)
		}
		err = tx.table(packTable).put(packKey(number), p.value)
	}
	return err
}

// packsOf returns, still compressed, the packs that the addresses lie in, and
// the position of each pack's number among them.
func (tx *Tx) packsOf(addresses []address) (packs [][]byte, position map[uint64]int, err error) {
	position = map[uint64]int{}
	for _, a := range addresses {
		if _, seen := position[a.pack()]; seen || a == 0 {
			continue
		}
		data, err := tx.table(packTable).need(packKey(a.pack()))
		if err != nil {
			return nil, nil, err
		}
		position[a.pack()], packs = len(packs), append(packs, data)
	}
	return packs, position, nil
}

// unpack returns the chunks of a pack.
func unpack(compressed []byte) ([]string, error) {
	data, err := decompress(compressed)
	d := decoder{rest: string(data)}
	chunks := d.strings()
	if err != nil || d.finish() != nil {
		return nil, damaged("a pack of pages cannot be decoded")
	}
	return chunks, nil
}
