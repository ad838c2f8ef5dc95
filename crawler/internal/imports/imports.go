// Package imports finds what scripts and styles load. It looks for the words that
// load something, wherever they stand: a lexer would be misled by a regular
// expression or by broken code, and a false find only costs a request.
package imports

import (
	"bytes"
	"iter"
	"path"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

// longest bounds an address.
const longest = 2048

// Of yields the addresses that a script or a style loads, as written.
func Of(kind snapshot.Kind, code []byte) iter.Seq2[snapshot.Kind, []byte] {
	return func(yield func(snapshot.Kind, []byte) bool) {
		for _, l := range loaders[kind] {
			for at := 0; ; {
				i := bytes.Index(code[at:], []byte(l.word))
				if i < 0 {
					break
				}
				at += i + len(l.word)
				if address := l.read(code[at:min(len(code), at+longest)]); len(address) > 0 && !yield(kindOf(l.kind, address), address) {
					return
				}
			}
		}
	}
}

// A loader is a word, and how to read the address that follows it.
type loader struct {
	word string
	read func(rest []byte) []byte
	kind snapshot.Kind
}

var loaders = map[snapshot.Kind][]loader{
	snapshot.KindScript: {
		{"import", module, snapshot.KindScript},
		{"from", module, snapshot.KindScript},
		{"importScripts(", argument, snapshot.KindScript},
		{"Worker(", argument, snapshot.KindScript},
		{"Worker.register(", argument, snapshot.KindScript},
		{"new URL(", namedCode, snapshot.KindScript},
		{".src", namedCode, snapshot.KindScript},
		{"getScript(", argument, snapshot.KindScript},
	},
	snapshot.KindStyle: {
		{"@import", styleSheet, snapshot.KindStyle},
		{"@IMPORT", styleSheet, snapshot.KindStyle},
		{"url(", location, snapshot.KindImage},
		{"URL(", location, snapshot.KindImage},
	},
}

func extension(address []byte) string {
	file, _, _ := bytes.Cut(address, []byte("?"))
	return path.Ext(string(file))
}

func kindOf(usual snapshot.Kind, address []byte) snapshot.Kind {
	if extension(address) == ".css" {
		return snapshot.KindStyle
	}
	return usual
}

// literal returns the string that text starts with, after any of the given characters.
func literal(text []byte, after string) (content, rest []byte) {
	if text = bytes.TrimLeft(text, after+" \t\r\n"); len(text) == 0 || text[0] != '"' && text[0] != '\'' && text[0] != '`' {
		return nil, nil
	}
	content, rest, closed := bytes.Cut(text[1:], text[:1])
	if !closed || bytes.ContainsAny(content, "\n<>{") {
		return nil, nil
	}
	return content, rest
}

// argument reads a string that is not the start of a longer expression.
func argument(text []byte) []byte {
	address, rest := literal(text, "(=")
	if bytes.HasPrefix(bytes.TrimSpace(rest), []byte("+")) && !bytes.Contains(address, []byte("?")) {
		return nil
	}
	return bytes.ReplaceAll(address, []byte(`\/`), []byte("/"))
}

// module reads the name of a module, unless it is a package's.
func module(text []byte) []byte {
	address := argument(text)
	if len(address) > 2 && (address[0] == '/' || bytes.HasPrefix(address, []byte("./")) || bytes.HasPrefix(address, []byte("../")) || bytes.Contains(address, []byte("://"))) {
		return address
	}
	return nil
}

// namedCode reads an address that shows by its name to be code.
func namedCode(text []byte) []byte {
	switch address := argument(text); extension(address) {
	case ".js", ".mjs", ".wasm":
		return address
	}
	return nil
}

func styleSheet(text []byte) []byte {
	if text = bytes.TrimSpace(text); len(text) > len("url(") && bytes.EqualFold(text[:len("url(")], []byte("url(")) {
		return location(text[len("url("):])
	}
	address, _ := literal(text, "")
	return address
}

// location reads what stands in url().
func location(text []byte) []byte {
	address, _ := literal(text, "")
	if address == nil {
		var closed bool
		if address, _, closed = bytes.Cut(text, []byte(")")); !closed || bytes.ContainsAny(address, `"'(`) {
			return nil
		}
	}
	if address = bytes.TrimSpace(address); bytes.HasPrefix(address, []byte("#")) || bytes.HasPrefix(address, []byte("data:")) {
		return nil
	}
	return address
}

// OfMap yields the modules that an import map names.
func OfMap(text []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for at := bytes.Index(text, []byte(`":`)); at >= 0; at = bytes.Index(text, []byte(`":`)) {
			text = text[at+len(`":`):]
			if address := module(text[:min(len(text), longest)]); len(address) > 0 && !bytes.HasSuffix(address, []byte("/")) && !yield(address) {
				return
			}
		}
	}
}
