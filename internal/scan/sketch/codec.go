package sketch

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/mirrorscope/mirrorscope/shingle"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// revision must go up when New or Encode changes.
const revision = 3

// version tells sketches that can be held against each other. It includes the
// shingles of a sample, so that a change to those outdates sketches by itself.
// An outdated sketch is made anew from its snapshot; the store's format stays.
func version() uint64 {
	h := uint64(revision)
	words := shingle.Words("Six Ünits of text, 2 of_them 日本語 and then more")
	for _, member := range slices.Concat(words, shingle.Markup("abcdefghijklmnopqrstuvwxyz")) {
		h = join(h, member)
	}
	return h
}

// Encode returns the stored form, in which every number is a varint: the
// version; the count of warnings; root, forward, placeholder and each warning's code
// and message, each behind its length; 1 if complete; pages, bytes and depth; and for
// each kind the count of its hashes and the difference of each from the one before.
func (s *Sketch) Encode() []byte {
	data := binary.AppendUvarint(binary.AppendUvarint(nil, version()), uint64(len(s.Warnings)))
	fields := []string{s.Root, s.Forward, string(s.Placeholder)}
	for _, w := range s.Warnings {
		fields = append(fields, w.Code, w.Message)
	}
	for _, field := range fields {
		data = append(binary.AppendUvarint(data, uint64(len(field))), field...)
	}
	complete := 0
	if s.Complete {
		complete = 1
	}
	for _, n := range []int{complete, s.Pages, s.Bytes, s.depth} {
		data = binary.AppendUvarint(data, uint64(n))
	}
	for _, hashes := range s.hashes {
		data = binary.AppendUvarint(data, uint64(len(hashes)))
		var last uint64
		for _, h := range hashes {
			data, last = binary.AppendUvarint(data, h-last), h
		}
	}
	return data
}

// Decode reads what Encode wrote. It returns nil for anything else, such as a
// sketch of another version.
func Decode(data []byte) *Sketch {
	d := decoder{rest: data}
	if d.number(math.MaxUint64) != version() {
		return nil
	}
	warnings := d.length()
	s := &Sketch{Root: d.text(), Forward: d.text(), Placeholder: snapshot.Placeholder(d.text())}
	for range warnings {
		s.Warnings = append(s.Warnings, snapshot.Warning{Code: d.text(), Message: d.text()})
	}
	s.Complete = d.number(1) == 1
	s.Pages, s.Bytes, s.depth = int(d.number(math.MaxInt)), int(d.number(math.MaxInt)), int(d.number(mostDepth))
	for k := range s.hashes {
		var last uint64
		count := d.length()
		s.hashes[k] = slices.Grow(s.hashes[k], count)
		for range count {
			last += d.number(1<<hashBits - 1 - last)
			s.hashes[k] = append(s.hashes[k], last)
		}
	}
	if d.failed || len(d.rest) > 0 || s.depth < leastDepth {
		return nil
	}
	return s
}

type decoder struct {
	rest   []byte
	failed bool
}

func (d *decoder) number(most uint64) uint64 {
	n, size := binary.Uvarint(d.rest)
	if size <= 0 || n > most {
		d.failed = true
		return 0
	}
	d.rest = d.rest[size:]
	return n
}

// length reads a count of things that take a byte or more each.
func (d *decoder) length() int { return min(int(d.number(uint64(len(d.rest)))), len(d.rest)) }

func (d *decoder) text() string {
	n := d.length()
	field := string(d.rest[:n])
	d.rest = d.rest[n:]
	return field
}
