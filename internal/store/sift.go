package store

import (
	"bytes"
	"hash/fnv"
	"io"
	"maps"
	"slices"
	"strings"
)

// A sieve finds the records in a damaged file without bbolt. It believes a record
// on its checksum alone, which covers the key too.
type sieve struct {
	file io.ReaderAt
	size int64
	// found says where each record's value lies, and spoilt names those that fail their checksum.
	found  map[string]extent
	spoilt map[string]bool
	// seen holds the blocks that have been read, or are known to be free.
	seen map[int64]bool
	// doubts are the ways in which the records may not be those of the last commit.
	doubts []string
	// torn is set if a part of the tree could not be followed.
	torn bool
}

type extent struct{ offset, size int64 }

func sift(file io.ReaderAt, size int64) *sieve {
	s := &sieve{file: file, size: size, found: map[string]extent{}, spoilt: map[string]bool{}, seen: map[int64]bool{0: true, 1: true}}
	meta, used, free := s.lastCommit(), size/pageSize, false
	if s.torn = meta == nil; meta != nil {
		used, free = u64(meta[metaPages:]), s.skipFree(meta)
		s.walk(u64(meta[metaRoot:]), 0)
	}
	if !s.torn {
		return s
	}
	// What is neither free nor reached hangs below a broken branch.
	reached, unread := maps.Clone(s.found), 0
	for block := range min(used, size/pageSize) {
		if page := s.read(block*pageSize, pageHeaderSize); !s.seen[block] && page != nil && u64(page) == block {
			if u16(page[8:]) != branchPage {
				s.leaf(block*pageSize, func(key string, at extent) { s.adopt(reached, key, at) }, maxTreeDepth-1)
			}
		} else if !s.seen[block] {
			unread++
		}
	}
	switch {
	case !free:
		s.doubts = append(s.doubts, "its index was broken, so records may be missing without a trace, and removed ones may be back")
	case used > size/pageSize || unread > 0:
		s.doubts = append(s.doubts, "some of its blocks could not be read, so records may be missing without a trace")
	}
	return s
}

// adopt takes a record that the tree did not lead to, unless it has two values.
func (s *sieve) adopt(reached map[string]extent, key string, at extent) {
	other, twice := s.found[key]
	switch _, sure := reached[key]; {
	case sure || s.spoilt[key]:
	case twice && !bytes.Equal(s.read(other.offset, checksumSize), s.read(at.offset, checksumSize)):
		delete(s.found, key)
		s.spoilt[key] = true
	default:
		s.found[key] = at
	}
}

// read returns nil if the file does not have that stretch.
func (s *sieve) read(offset, size int64) []byte {
	if offset < 0 || size < 0 || size > s.size-offset {
		return nil
	}
	data := make([]byte, size)
	if _, err := s.file.ReadAt(data, offset); err != nil {
		return nil
	}
	return data
}

// lastCommit returns the newer of the headers that are sound, or are but for one byte.
func (s *sieve) lastCommit() []byte {
	raw := [2][]byte{s.read(0, metaChecksum+8), s.read(pageSize, metaChecksum+8)}
	last, other := mended(raw[0]), 1
	if second := mended(raw[1]); last == nil || second != nil && u64(second[metaCommit:]) > u64(last[metaCommit:]) {
		last, other = second, 0
	}
	if last != nil && (raw[other] == nil || u64(raw[other][metaCommit:]) != u64(last[metaCommit:])-1) && mended(raw[other]) == nil {
		s.doubts = append(s.doubts, "one of its two headers is lost, and with it perhaps the very last change")
	}
	return last
}

func mended(meta []byte) []byte {
	if meta == nil || sumHolds(meta) {
		return meta
	}
	for at := metaMagic; at < len(meta); at++ {
		for range 256 { // which ends where it began
			if meta[at]++; sumHolds(meta) {
				return meta
			}
		}
	}
	return nil
}

func sumHolds(meta []byte) bool {
	sum := fnv.New64a()
	sum.Write(meta[metaMagic:metaChecksum])
	return int64(sum.Sum64()) == u64(meta[metaChecksum:])
}

// skipFree finds out whether the tree is torn. If so it marks the free blocks, whose
// records are out of date, and reports whether it could.
func (s *sieve) skipFree(meta []byte) bool {
	pages := min(u64(meta[metaPages:]), 1<<28)
	tree := walker{file: s.file, claimed: make([]bool, max(pages, 2))}
	if tree.tree(u64(meta[metaRoot:]), nil, nil, 0) == nil {
		return false
	}
	list := walker{file: s.file, claimed: make([]bool, max(pages, 2))}
	if s.torn = true; list.freelist(u64(meta[metaFreelist:])) != nil {
		return false
	}
	for block, free := range list.claimed {
		if free {
			s.seen[int64(block)] = true
		}
	}
	return true
}

func (s *sieve) walk(block int64, depth int) {
	page := s.read(block*pageSize, pageSize)
	if depth >= maxTreeDepth || s.seen[block] || page == nil {
		return
	}
	if u16(page[8:]) != branchPage {
		s.leaf(block*pageSize, func(key string, at extent) { s.found[key] = at }, depth)
		return
	}
	s.seen[block] = true
	for element := range slices.Chunk(s.read(block*pageSize+pageHeaderSize, u16(page[10:])*elementSize), elementSize) {
		s.walk(u64(element[8:]), depth+1)
	}
}

// leaf tries each element by itself. The first one's distance tells their number too.
func (s *sieve) leaf(offset int64, take func(key string, at extent), depth int) {
	head := s.read(offset, pageHeaderSize+elementSize)
	if head == nil || depth >= maxTreeDepth {
		return
	}
	const mostElements = pageSize / elementSize
	stated := u16(head[10:])
	for i := range min(max(stated, u32(head[pageHeaderSize+4:])/elementSize), mostElements) {
		at := offset + pageHeaderSize + i*elementSize
		element := s.read(at, elementSize)
		if element == nil || u32(element[8:]) > maxKeySize {
			continue
		}
		key := s.read(at+u32(element[4:]), u32(element[8:]))
		value := extent{at + u32(element[4:]) + int64(len(key)), u32(element[12:])}
		if string(key) == bucketName {
			s.bucket(value, take, depth+1)
		} else if !isKey(key) {
			continue
		} else if _, err := unseal(key, s.read(value.offset, value.size)); err != nil {
			s.spoilt[string(key)] = true
			continue
		} else {
			take(string(key), value)
		}
		for block := offset / pageSize; block <= min(value.offset+value.size-1, s.size)/pageSize; block++ {
			s.seen[block] = true
		}
	}
}

func (s *sieve) bucket(value extent, take func(string, extent), depth int) {
	if header := s.read(value.offset, bucketHeaderSize); header != nil && u64(header) != 0 {
		s.walk(u64(header), depth)
	} else {
		s.leaf(value.offset+bucketHeaderSize, take, depth)
	}
}

func isKey(key []byte) bool {
	table, _, found := strings.Cut(string(key), "\x00")
	return found && (strings.HasPrefix(table, extraTables) || string(key) == "\x00"+formatKey ||
		slices.Contains([]string{chunkTable, comparisonTable, indexTable, layoutTable, packTable, snapshotTable, summaryTable}, table))
}
