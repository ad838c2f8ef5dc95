package listing

import (
	"bytes"
	"slices"
	"strings"
)

// A Listing is the content of a directory.
type Listing struct {
	// Entries are in the order of their names, once each. Hidden ones are left out,
	// since servers differ on showing them.
	Entries []Entry
	// Partial is set if the server may have left some out.
	Partial bool
	// Acts is set if the page has a script, a frame, a form that sends somewhere, a refresh, or a base or a download on another host.
	Acts bool
	// Frame is a hash of its text and markup. It is 0 unless the listing is in HTML.
	Frame uint64
	// Next is the address of the listing's next page, as written.
	Next string
	// Bucket is set for the answer of an object store, whose names are whole paths.
	Bucket *Bucket
}

// An Entry is a file or a directory.
type Entry struct {
	Name string
	// Size is negative if the listing has none. If it is rounded, it may be off by Margin.
	Size, Margin int64
	// Modified is in Unix seconds, or 0. Unless Zoned is set, it is a local time taken as UTC.
	Modified  int64
	Zoned     bool
	Dir, Link bool
	// detailed is set if a time or a size stands beside it, readable or not.
	detailed bool
}

// IsDataAt tells whether the body at a URL's path is a listing in JSON or XML. It
// calls start for the first bytes, unless the name is that of such a file. A bucket may
// be named like a host.
func IsDataAt(path string, start func() []byte) bool {
	name := strings.ToLower(path[strings.LastIndexByte(path, '/')+1:])
	if !strings.Contains(name, ".") {
		return dataReader(start()) != nil
	}
	if strings.HasSuffix(name, ".xml") || strings.HasSuffix(name, ".html") {
		return false
	}
	first := start()
	return bytes.Contains(first[:min(len(first), 256)], []byte("<ListBucketResult")) && dataReader(first) != nil
}

// Hidden tells the names that listings leave out. ".well-known" is there to be served.
func Hidden(name string) bool { return strings.HasPrefix(name, ".") && name != WellKnown }

// WellKnown is the folder of RFC 8615.
const WellKnown = ".well-known"

func dataReader(start []byte) func([]byte) *Listing {
	start = bytes.TrimSpace(bytes.TrimPrefix(start[:min(len(start), 1024)], []byte("\uFEFF")))
	has := func(part string) bool { return bytes.Contains(start, []byte(part)) }
	if rest, isList := bytes.CutPrefix(start, []byte("[")); isList {
		if string(bytes.TrimSpace(rest)) == "]" || has(`"name"`) && (has(`"mtime"`) || has(`"mod_time"`)) {
			return readJSON
		}
		return nil
	}
	if bytes.HasPrefix(start, []byte("<?xml")) {
		_, start, _ = bytes.Cut(start, []byte("?>"))
	}
	switch start = bytes.TrimSpace(start); {
	case bytes.HasPrefix(start, []byte("<ListBucketResult")):
		return readBucket
	case bytes.HasPrefix(start, []byte("<list>")):
		return readXML
	}
	return nil
}

// Read returns the listing that a body is, or nil if it is none. folder is the
// URL of the directory, which links may start with. The result does not refer to body.
func Read(body []byte, folder string) *Listing {
	var l *Listing
	if read := dataReader(body); read != nil {
		l = read(body)
	} else {
		l = ReadHTML(body, folder)
	}
	if l != nil {
		l.Tidy()
	}
	return l
}

// Tidy puts the entries in order, and drops the hidden, the repeated, and any
// whose name would lead out of the directory.
func (l *Listing) Tidy() {
	l.Entries = slices.DeleteFunc(l.Entries, func(e Entry) bool {
		if !strings.Contains(e.Name, "/") {
			return e.Name == "" || Hidden(e.Name)
		}
		return l.Bucket == nil || slices.ContainsFunc(strings.Split(e.Name, "/"), func(name string) bool { return name == "" || Hidden(name) })
	})
	slices.SortStableFunc(l.Entries, func(x, y Entry) int { return strings.Compare(x.Name, y.Name) })
	l.Entries = slices.CompactFunc(l.Entries, func(x, y Entry) bool { return x.Name == y.Name && x.Dir == y.Dir })
}
