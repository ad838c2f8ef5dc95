package store

import (
	"encoding/binary"
	"errors"
	"math"
	"time"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

// An encoder appends the parts of a snapshot to data. The order of the fields
// here is part of the format.
type encoder struct{ data []byte }

func (e *encoder) uint(n uint64) { e.data = binary.AppendUvarint(e.data, n) }
func (e *encoder) int(n int64)   { e.data = binary.AppendVarint(e.data, n) }
func (e *encoder) count(n int)   { e.uint(uint64(n)) }

func (e *encoder) bool(b bool) {
	if b {
		e.uint(1)
	} else {
		e.uint(0)
	}
}

func (e *encoder) string(s string) {
	e.count(len(s))
	e.data = append(e.data, s...)
}

func (e *encoder) strings(list []string) { encodeList(e, list, e.string) }

func encodeList[T any](e *encoder, list []T, item func(T)) {
	e.count(len(list))
	for _, v := range list {
		item(v)
	}
}

func (e *encoder) head(s *snapshot.Snapshot) {
	e.string(s.ID)
	e.string(s.Source)
	e.string(s.Root)
	e.strings(s.Hosts)
	e.string(s.Forward)
	e.int(s.Taken.Unix())
	e.count(s.Taken.Nanosecond())
	e.bool(s.Complete)
}

// place holds what ties a page to its snapshot. Links are differences, which
// are small and repeat, since pages are numbered as they are first linked.
func (e *encoder) place(p *snapshot.Page) {
	e.string(p.Path)
	var last int32
	encodeList(e, p.Links, func(link int32) {
		e.int(int64(link - last))
		last = link
	})
}

func (e *encoder) content(p *snapshot.Page) {
	e.string(p.Title)
	e.string(p.Text)
	e.string(p.Outline)
	encodeList(e, p.Marks, func(mark uint32) { e.data = binary.LittleEndian.AppendUint32(e.data, mark) })
	e.string(string(p.Placeholder))
}

func (e *encoder) references(p *snapshot.Page) {
	encodeList(e, p.Outside, func(r snapshot.Ref) {
		e.uint(uint64(r.Kind))
		e.string(r.Host)
		e.string(r.Path)
	})
	e.strings(p.Assets)
	e.strings(p.Dangling)
	e.string(p.Revisit)
}

func (e *encoder) tail(s *snapshot.Snapshot) {
	e.strings(s.Unread)
	encodeList(e, s.Skipped, func(skip snapshot.Skip) {
		e.string(skip.URL)
		e.string(skip.Reason)
		e.string(skip.Detail)
	})
	encodeList(e, s.Files, func(f snapshot.File) {
		e.string(f.Path)
		e.int(f.Size)
	})
	if len(s.LeftOut)+len(s.Notes)+len(s.Rereads)+len(s.Visits) > 0 || s.Inventory != nil {
		e.appendix(s)
	}
}

// appendix holds what format 1 lacks. Without it a tail is as in that format.
func (e *encoder) appendix(s *snapshot.Snapshot) {
	e.strings(s.LeftOut)
	encodeList(e, s.Notes, func(w snapshot.Warning) {
		e.string(w.Code)
		e.string(w.Message)
	})
	encodeList(e, s.Rereads, func(r snapshot.Reread) {
		e.string(r.Path)
		e.string(r.Text)
		e.count(r.Links)
		e.strings(r.Hosts)
	})
}

var errMalformed = errors.New("malformed record")

// A decoder reads what an encoder wrote. After a fault it yields zero values,
// so that callers check once, with finish. Its strings share the input's memory.
type decoder struct {
	rest   string
	failed bool
}

func (d *decoder) fail() { d.rest, d.failed = "", true }

func (d *decoder) finish() error {
	if d.failed || d.rest != "" {
		return errMalformed
	}
	return nil
}

func (d *decoder) uint() uint64 {
	n, size := binary.Uvarint([]byte(d.rest[:min(len(d.rest), binary.MaxVarintLen64)]))
	if size <= 0 {
		d.fail()
		return 0
	}
	d.rest = d.rest[size:]
	return n
}

func (d *decoder) int() int64 {
	n := d.uint()
	return int64(n>>1) ^ -int64(n&1)
}

func (d *decoder) below(limit int) int {
	n := d.uint()
	if n >= uint64(limit) {
		d.fail()
		return 0
	}
	return int(n)
}

// count reads a length. Every item takes a byte at least, which bounds what a
// false length can make the caller allocate.
func (d *decoder) count() int {
	n := d.uint()
	if n > uint64(len(d.rest)) {
		d.fail()
		return 0
	}
	return int(n)
}

func (d *decoder) take(n int) string {
	if n > len(d.rest) {
		d.fail()
		return string(make([]byte, n))
	}
	s := d.rest[:n]
	d.rest = d.rest[n:]
	return s
}

func (d *decoder) string() string    { return d.take(d.count()) }
func (d *decoder) strings() []string { return decodeList(d, d.string) }

func decodeList[T any](d *decoder, item func() T) []T {
	n := d.count()
	if n == 0 {
		return nil
	}
	list := make([]T, n)
	for i := range list {
		list[i] = item()
	}
	return list
}

func (d *decoder) head(s *snapshot.Snapshot) {
	s.ID, s.Source, s.Root, s.Hosts, s.Forward = d.string(), d.string(), d.string(), d.strings(), d.string()
	s.Taken = time.Unix(d.int(), int64(d.below(int(time.Second)))).UTC()
	s.Complete = d.below(2) == 1
}

// place refuses a link beyond the given number of pages.
func (d *decoder) place(p *snapshot.Page, pages int) {
	p.Path = d.string()
	var link int64
	p.Links = decodeList(d, func() int32 {
		if link += d.int(); link < 0 || link >= int64(pages) {
			d.fail()
		}
		return int32(link)
	})
}

func (d *decoder) content(p *snapshot.Page) {
	p.Title, p.Text, p.Outline = d.string(), d.string(), d.string()
	p.Marks = decodeList(d, func() uint32 { return binary.LittleEndian.Uint32([]byte(d.take(4))) })
	p.Placeholder = snapshot.Placeholder(d.string())
}

func (d *decoder) references(p *snapshot.Page) {
	p.Outside = decodeList(d, func() snapshot.Ref {
		return snapshot.Ref{Kind: snapshot.RefKind(d.below(math.MaxUint8 + 1)), Host: d.string(), Path: d.string()}
	})
	p.Assets, p.Dangling, p.Revisit = d.strings(), d.strings(), d.string()
}

func (d *decoder) tail(s *snapshot.Snapshot) {
	s.Unread = d.strings()
	s.Skipped = decodeList(d, func() snapshot.Skip {
		return snapshot.Skip{URL: d.string(), Reason: d.string(), Detail: d.string()}
	})
	s.Files = decodeList(d, func() snapshot.File { return snapshot.File{Path: d.string(), Size: d.int()} })
	if d.rest != "" {
		d.appendix(s)
	}
}

func (d *decoder) appendix(s *snapshot.Snapshot) {
	s.LeftOut = d.strings()
	s.Notes = decodeList(d, func() snapshot.Warning { return snapshot.Warning{Code: d.string(), Message: d.string()} })
	s.Rereads = decodeList(d, func() snapshot.Reread {
		return snapshot.Reread{Path: d.string(), Text: d.string(), Links: d.below(math.MaxInt32), Hosts: d.strings()}
	})
}
