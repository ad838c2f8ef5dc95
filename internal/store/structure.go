package store

import (
	"bytes"
	"encoding/binary"
	"io"
	"os"
	"slices"
)

// The layout of a bbolt file, version 2, in the machine's byte order.
const (
	boltMagic = 0xED0CDAED
	// A page starts with its number (8 bytes), kind (2), count of elements (2)
	// and count of further pages that it runs on into (4).
	pageHeaderSize = 16
	branchPage     = 0x01
	leafPage       = 0x02
	metaPage       = 0x04
	freelistPage   = 0x10
	// An element of a branch is the distance to its key (4), the key's size (4)
	// and a page number (8). That of a leaf is a flag for buckets, the distance,
	// the key's size and the value's size (4 each).
	elementSize = 16
	// A bucket's value is its root page (8) and a counter (8). With root 0, a
	// leaf follows in the value itself.
	bucketHeaderSize = 16
	// Pages 0 and 1 each describe a commit. These are offsets in them.
	metaMagic, metaRoot, metaFreelist, metaPages, metaCommit, metaChecksum = 16, 32, 48, 56, 64, 72

	maxTreeDepth = 64
	maxKeySize   = 32768
)

func u16(b []byte) int64 { return int64(binary.NativeEndian.Uint16(b)) }
func u32(b []byte) int64 { return int64(binary.NativeEndian.Uint32(b)) }
func u64(b []byte) int64 { return int64(binary.NativeEndian.Uint64(b)) }

// verifyStructure checks everything in the file but the values, which carry
// checksums. bbolt trusts its pages: one flipped byte in them can make it
// crash, loop, skip records, overwrite live data, or silently go back a commit.
func verifyStructure(file *os.File) error {
	info, err := file.Stat()
	if err != nil {
		return err
	}
	meta, err := latestMeta(file, info.Size())
	if err != nil {
		return err
	}
	pages := u64(meta[metaPages:])
	if pages < 2 || pages > info.Size()/pageSize {
		return damaged("it is cut short, at %d of %d bytes", info.Size(), pages*pageSize)
	}
	w := walker{file: file, claimed: make([]bool, pages)}
	w.claimed[0], w.claimed[1] = true, true
	if err := w.freelist(u64(meta[metaFreelist:])); err != nil {
		return err
	}
	if err := w.tree(u64(meta[metaRoot:]), nil, nil, 0); err != nil {
		return err
	}
	if lost := slices.Index(w.claimed, false); lost >= 0 {
		return damaged("nothing leads to block %d", lost)
	}
	return nil
}

func latestMeta(file io.ReaderAt, size int64) ([]byte, error) {
	if size == 0 {
		return nil, fail(ErrNotAStore, "it is empty, as a truncated store would be (remove it to start a new store there)")
	}
	both := make([]byte, 2*pageSize)
	if _, err := file.ReadAt(both, 0); err != nil && err != io.EOF {
		return nil, err
	}
	first, second := both[:pageSize], both[pageSize:]
	switch {
	case u32(first[metaMagic:]) != boltMagic && u32(second[metaMagic:]) != boltMagic:
		return nil, fail(ErrNotAStore, "it is some other kind of file")
	case size < int64(len(both)):
		return nil, damaged("it is cut short, at %d bytes", size)
	}
	for number, meta := range [][]byte{first, second} {
		if !sumHolds(meta) || u64(meta) != int64(number) || u16(meta[8:]) != metaPage {
			return nil, damaged("its header is corrupt")
		}
	}
	if u64(second[metaCommit:]) > u64(first[metaCommit:]) {
		return second, nil
	}
	return first, nil
}

// A walker visits every page once.
type walker struct {
	file    io.ReaderAt
	claimed []bool
	// buffers holds one page for each depth of the walk.
	buffers [maxTreeDepth][]byte
}

// A node is a stretch of the file, of which the beginning has been read.
type node struct {
	head         []byte
	offset, size int64
}

func (n node) corrupt() error { return damaged("block %d is corrupt", n.offset/pageSize) }

func (w *walker) claim(first, count int64) bool {
	if first < 0 || first > int64(len(w.claimed))-count || slices.Contains(w.claimed[first:first+count], true) {
		return false
	}
	for i := range count {
		w.claimed[first+i] = true
	}
	return true
}

func (w *walker) page(number int64, depth int) (node, error) {
	if depth >= maxTreeDepth || !w.claim(number, 1) {
		return node{}, damaged("a reference to block %d is corrupt", number)
	}
	if w.buffers[depth] == nil {
		w.buffers[depth] = make([]byte, pageSize)
	}
	n := node{head: w.buffers[depth], offset: number * pageSize}
	if _, err := w.file.ReadAt(n.head, n.offset); err != nil {
		return n, damaged("block %d cannot be read (%v)", number, err)
	}
	further := u32(n.head[12:])
	if u64(n.head) != number || !w.claim(number+1, further) {
		return n, n.corrupt()
	}
	n.size = (1 + further) * pageSize
	return n, nil
}

func (w *walker) read(n node, at, size int64) ([]byte, error) {
	if size < 0 || size > n.size-at {
		return nil, n.corrupt()
	}
	if at+size <= int64(len(n.head)) {
		return n.head[at : at+size], nil
	}
	data := make([]byte, size)
	if _, err := w.file.ReadAt(data, n.offset+at); err != nil {
		return nil, n.corrupt()
	}
	return data, nil
}

func (w *walker) freelist(number int64) error {
	n, err := w.page(number, 0)
	if err != nil {
		return err
	}
	at, count := int64(pageHeaderSize), u16(n.head[10:])
	if count == 0xFFFF { // too many for the header: the count comes first
		at, count = at+8, u64(n.head[at:])
	}
	list, err := w.read(n, at, 8*count)
	if err != nil || u16(n.head[8:]) != freelistPage || count != int64(len(list)/8) {
		return n.corrupt()
	}
	for entry := range slices.Chunk(list, 8) {
		if !w.claim(u64(entry), 1) {
			return n.corrupt()
		}
	}
	return nil
}

// tree checks the pages from number down. Their keys must be at least low and,
// unless high is nil, below high.
func (w *walker) tree(number int64, low, high []byte, depth int) error {
	n, err := w.page(number, depth)
	if err != nil {
		return err
	}
	return w.node(n, low, high, depth)
}

// An element is an entry of a branch or a leaf.
type element struct {
	key    []byte
	child  int64
	bucket bool
	value  node
}

func (w *walker) node(n node, low, high []byte, depth int) error {
	elements, err := w.elements(n)
	if err != nil {
		return err
	}
	for i, e := range elements {
		next := high
		if i+1 < len(elements) {
			next = elements[i+1].key
		}
		switch {
		case bytes.Compare(e.key, low) < 0 || next != nil && bytes.Compare(e.key, next) >= 0:
			return n.corrupt()
		case u16(n.head[8:]) == branchPage:
			err = w.tree(e.child, e.key, next, depth+1)
		case e.bucket:
			err = w.bucket(e.value, depth+1)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// elements relies on keys and values following each other without gaps, which
// shows up any change to a count, distance or size.
func (w *walker) elements(n node) ([]element, error) {
	kind, count := u16(n.head[8:]), u16(n.head[10:])
	table, err := w.read(n, pageHeaderSize, count*elementSize)
	if err != nil || kind != leafPage && kind != branchPage || count == 0 { // no bucket of ours is ever empty
		return nil, n.corrupt()
	}
	elements, at := make([]element, count), pageHeaderSize+count*elementSize
	for i := range count {
		raw, e := table[i*elementSize:], &elements[i]
		var flag, valueSize int64
		if kind == leafPage {
			flag, valueSize, raw = u32(raw), u32(raw[12:]), raw[4:]
		} else {
			e.child = u64(raw[8:])
		}
		keySize := u32(raw[4:])
		if flag > 1 || pageHeaderSize+i*elementSize+u32(raw) != at || keySize > maxKeySize || at+keySize+valueSize > n.size {
			return nil, n.corrupt()
		}
		if e.key, err = w.read(n, at, keySize); err != nil {
			return nil, err
		}
		e.bucket, e.value = flag == 1, node{offset: n.offset + at + keySize, size: valueSize}
		at += keySize + valueSize
	}
	return elements, nil
}

func (w *walker) bucket(value node, depth int) error {
	header, err := w.read(value, 0, bucketHeaderSize)
	if err != nil {
		return err
	}
	if root := u64(header); root != 0 {
		return w.tree(root, nil, nil, depth)
	}
	inline := node{offset: value.offset + bucketHeaderSize, size: value.size - bucketHeaderSize}
	if inline.head, err = w.read(inline, 0, pageHeaderSize); err != nil || depth >= maxTreeDepth || u16(inline.head[8:]) != leafPage {
		return value.corrupt()
	}
	return w.node(inline, nil, nil, depth)
}
