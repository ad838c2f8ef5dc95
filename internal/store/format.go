// Package store keeps snapshots and comparisons in one bbolt file.
//
// # Format 4
//
// The file has one bucket, "mirrorscope". A key is a table's name, a zero byte
// and the key within that table. A value is a checksum of 8 bytes and then the
// payload. The checksum is the XXH3-64 of the payload, seeded with the XXH3-64
// of the whole key, in big-endian order.
//
//	table       key                payload
//	(no name)   "format"           the format number in decimal
//	chunk       digest of a chunk  its address
//	comparison  id                 S2(JSON of record.Comparison)
//	index       digest of a list   nothing: the key says that the id is on the list
//	            and then an id
//	layout      digest of itself   S2(list of (path, links, address of the content,
//	                               address of the references), the tail, and the
//	                               addresses of the parts and of the pages' markup)
//	pack        number, 8 bytes    S2(list of chunks, each a string)
//	snapshot    id                 head, page count, link count, digest of the layout,
//	                               and a sum of flags unless that is 0: 1 for a
//	                               probe, 2 if the pages have their markup
//	summary     id                 JSON of record.Summary
//	x.NAME      any                any: see Tx.Table
//
// A page is two chunks, its content and its references, and each distinct chunk
// is kept once. Its path and links, which shift when other pages come and go,
// are in the layout. An address is a pack's number times 65536 plus a position
// in that pack; in a layout each is the signed difference from the one before.
// A chunk that is no longer used becomes the empty string, so addresses never change.
//
// A digest is the first 16 bytes of SHA-256: pages come from strangers, who
// must not be able to make one pass for another. S2 is the S2 block format.
// Numbers are varints, and a string or list is its length and then its items.
// The encoder in codec.go gives the fields of head, content, references and tail.
//
// The parts, in inventory.go, are chunks too: those of an inventory, the visits and the record
// of a probe. So is the markup of each page, whose encoding package markup describes.
//
// A pack has about 256 KiB of chunks, and a part of an inventory about 512 entries. The tables
// x.NAME hold the daemon's state, scans and their sketches, and the ids of snapshots lost to
// damage. The byte order of bbolt's own pages is the machine's, which is the same on every platform
// that releases are built for.
//
// bbolt trusts its own pages, and falls back to the commit before if the last one's header is
// damaged. So before bbolt sees the file, mirrorscope checks its headers, tree and free list. That
// reads the keys and not the values, and a process does it again only if another has changed the
// file.
//
// Format 3 has no markup or visits, and shorter parts for effects, pages, resources and folders. Format 2 has no
// inventories, and in format 1 no tail has an appendix either. Such a file is read as it is,
// and gets the number 4 with the first snapshot that is added to it.
package store

import (
	"crypto/sha256"
	"encoding/binary"

	"github.com/zeebo/xxh3"
)

// Format is the version of the file's layout that this release writes.
const Format = 4

const (
	bucketName = "mirrorscope"
	formatKey  = "format"

	headerTable     = ""
	chunkTable      = "chunk"
	comparisonTable = "comparison"
	indexTable      = "index"
	layoutTable     = "layout"
	packTable       = "pack"
	snapshotTable   = "snapshot"
	summaryTable    = "summary"
	extraTables     = "x."

	checksumSize = 8
)

type digest [16]byte

func digestOf(data []byte) digest {
	sum := sha256.Sum256(data)
	return digest(sum[:len(digest{})])
}

func (d digest) key() string { return string(d[:]) }

// An address locates a chunk.
type address uint64

const slotBits = 16

func addressOf(pack uint64, slot int) address { return address(pack<<slotBits | uint64(slot)) }

func (a address) pack() uint64 { return uint64(a >> slotBits) }
func (a address) slot() int    { return int(a % (1 << slotBits)) }

func packKey(number uint64) string { return string(binary.BigEndian.AppendUint64(nil, number)) }

// listKey names one of the lists of ids in the index table.
func listKey(names ...string) string {
	var e encoder
	e.strings(names)
	return digestOf(e.data).key()
}

func sourceList(source string) string { return listKey("source", source) }

// watchList holds the comparisons of a watch's copy, or with no copy all of them.
func watchList(watch, copyName string) string { return listKey("watch", watch, copyName) }

func checksum(key, payload []byte) uint64 { return xxh3.HashSeed(payload, xxh3.Hash(key)) }

// unsealed returns a value that has its payload and still lacks its checksum.
func unsealed(payload []byte) []byte { return append(make([]byte, checksumSize), payload...) }

// seal writes the checksum into value.
func seal(key, value []byte) []byte {
	binary.BigEndian.PutUint64(value, checksum(key, value[checksumSize:]))
	return value
}

func unseal(key, value []byte) ([]byte, error) {
	if len(value) < checksumSize || binary.BigEndian.Uint64(value) != checksum(key, value[checksumSize:]) {
		return nil, damaged("%s fails its checksum", describeKey(key))
	}
	return value[checksumSize:], nil
}
