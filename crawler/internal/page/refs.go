package page

import (
	"bytes"
	"hash/maphash"
	"net/url"

	"github.com/zeebo/xxh3"

	"github.com/mirrorscope/mirrorscope/crawler/internal/tokenizer"
	"github.com/mirrorscope/mirrorscope/internal/base/hashindex"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A refSet builds Refs.
type refSet struct {
	buf []byte
	// seen numbers the addresses, and first has the first use of each. Its other uses have numbers of their own.
	seen  hashindex.Index
	first []Use
	weave snapshot.Weave
}

func (s *refSet) reset() {
	s.buf, s.weave, s.first = s.buf[:0], snapshot.Weave{}, s.first[:0]
	s.seen.Reset()
}

func (s *refSet) add(use Use, address []byte) {
	key := maphash.Bytes(refSeed, address)
	number, seen := s.seen.Number(key)
	if !seen && use.Kind() == snapshot.Link {
		s.weave.Set += uint32(xxh3.Hash(withoutHost(address)))
	}
	if seen && s.first[number] != use {
		_, seen = s.seen.Number(key + 1 + uint64(use))
	}
	if !seen {
		s.first, s.buf = append(s.first, use), appendRef(s.buf, use, address)
	}
}

// follow notes the next link in the order of all. Those with a fragment are left
// out, since tools that save a page write its own name before theirs.
func (s *refSet) follow(href, address []byte) {
	const prime = 16777619
	if len(address) > 0 && bytes.IndexByte(href, '#') < 0 {
		s.weave.Order = s.weave.Order*prime + uint32(xxh3.Hash(withoutHost(address)))
	}
}

func withoutHost(address []byte) []byte {
	if len(address) == 0 || address[0] != 'h' {
		return address
	}
	_, rest, _ := bytes.Cut(address, []byte("://"))
	if _, path, found := bytes.Cut(rest, []byte("/")); found {
		return path
	}
	return address
}

// refSeed keeps a page from aiming one address at the hash of another.
var refSeed = maphash.MakeSeed()

func (r *reader) addRef(kind snapshot.RefKind, value []byte) { r.addAddress(Use(kind), address(value)) }

func (r *reader) addAddress(use Use, a []byte) {
	// A toolbar's comments must not hide a reference to a third host.
	if r.inToolbar && !thirdHost(string(a)) {
		return
	}
	if len(a) > 0 && !bytes.HasPrefix(a, []byte("data:")) && !addedByCDN(a) {
		r.refs.add(use, a)
	}
}

// addOutside records those of the values that name a host. The others are
// drawings and media, which are not worth a request.
func (r *reader) addOutside(kind snapshot.RefKind, values ...[]byte) {
	for _, value := range values {
		if bytes.Contains(address(value), []byte("//")) {
			r.addRef(kind, value)
		}
	}
}

// address cleans an attribute's value as browsers do before they parse a URL,
// and drops the fragment.
func address(value []byte) []byte {
	for i, c := range value {
		switch {
		case c > '&':
		case c == '#':
			return value[:i]
		case c == '&' || c <= ' ':
			value, _, _ = bytes.Cut(tokenizer.Unescape(value), []byte("#"))
			return withoutLayout(value)
		}
	}
	return value
}

func withoutLayout(value []byte) []byte {
	out := make([]byte, 0, len(value))
	for _, c := range bytes.TrimFunc(value, func(r rune) bool { return r <= ' ' }) {
		if c != '\t' && c != '\n' && c != '\r' {
			out = append(out, c)
		}
	}
	return out
}

// mark records an id or anchor name. Marks are stored, so the hash is fixed.
func (r *reader) mark(value []byte) {
	r.marks = append(r.marks, uint32(xxh3.Hash(tokenizer.Unescape(value))))
}

// markFile records an image's file name, without the folder and the query,
// which archivers change.
func (r *reader) markFile(src []byte) {
	name := address(src)
	if bytes.HasPrefix(name, []byte("data:")) {
		return
	}
	if bytes.IndexByte(name, '%') >= 0 {
		if plain, err := url.PathUnescape(string(name)); err == nil {
			name = []byte(plain)
		}
	}
	name, _, _ = bytes.Cut(name, []byte("?"))
	if name = name[bytes.LastIndexByte(name, '/')+1:]; len(name) > 0 {
		r.marks = append(r.marks, uint32(xxh3.Hash(name)))
	}
}
