package listing

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"

	"github.com/mirrorscope/mirrorscope/crawler/internal/tokenizer"
)

// frameOf hashes all of a listing in HTML, except for what depends on where it lies or
// on the tool that saved it: comments, <meta> tags, words that are paths, and most of each address but a link's to another host.
func frameOf(body []byte) uint64 {
	var frame []byte
	add := func(text []byte) { frame = append(append(frame, text...), 0) }
	var s tokenizer.Scanner
	s.Reset(body)
	for kind := s.Next(); kind != tokenizer.EOF; kind = s.Next() {
		switch {
		case kind == tokenizer.Text:
			for word := range bytes.FieldsSeq(s.Bytes()) {
				if word[0] != '/' {
					add(word)
				}
			}
		case kind == tokenizer.StartTag && s.Tag != tagMeta:
			add(s.TagName())
			n, _ := s.Attrs()
			for i := range n {
				packed, name, value := s.AttrAt(i)
				// A saving tool writes out the host of the icons that it has not saved.
				if add(name); packed == attrSrc || packed == attrHref && !bytes.Contains(value, []byte("//")) {
					value = steadyPart(value)
				}
				add(value)
			}
		}
	}
	sum := sha256.Sum256(frame)
	return binary.BigEndian.Uint64(sum[:]) | 1
}

// steadyPart returns the name of the file that an address leads to, if it does.
func steadyPart(address []byte) []byte {
	name := address[bytes.LastIndexByte(address, '/')+1:]
	if bytes.HasPrefix(name, []byte("index.html")) || bytes.HasPrefix(name, []byte("?")) {
		return nil
	}
	return name
}
