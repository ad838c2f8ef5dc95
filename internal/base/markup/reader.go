package markup

import (
	"encoding/binary"
	"hash/maphash"
	"slices"
	"strings"
)

// A Reader decodes the markup of one page after another. Two pages mostly agree,
// so it hashes all their tokens, and makes only those that are asked for.
type Reader struct {
	text        string
	entries     []entry
	definitions []definition
	values      []int32
	open        []int32
}

// An entry is a token without pointers. Its range lies in the text, or else in the values.
type entry struct {
	kind                 Kind
	definition, from, to int32
}

type definition struct {
	body, name     string
	hash, nameHash uint64
	slots          int32
	kind           Kind
}

// Read decodes the markup of a page that has a text and so many values. If the encoding is
// damaged, the tokens end there.
func (r *Reader) Read(encoded, text string, values int) {
	r.text, r.entries, r.definitions, r.values, r.open = text, r.entries[:0], r.definitions[:0], r.values[:0], r.open[:0]
	r.entries = slices.Grow(r.entries, len(encoded)/3) // most tokens take a byte or two, and definitions more
	in, counted := input{rest: encoded, values: values}, 0
	for in.rest != "" {
		op := in.number()
		n := op >> opBits
		switch op & (1<<opBits - 1) {
		case opText:
			n = min(counted+n, len(text))
			r.entries, counted = append(r.entries, entry{kind: Text, definition: noDefinition, from: int32(counted), to: int32(n)}), n
		case opDefine:
			if n == 0 || n > len(in.rest) {
				return
			}
			r.define(Kind(in.rest[0]), in.rest[1:n])
			in.rest, n = in.rest[n:], len(r.definitions)-1
			fallthrough
		case opRepeat:
			if n >= len(r.definitions) || !r.use(int32(n), &in) {
				return
			}
		case opClose:
			if n == 0 && len(r.open) > 0 {
				r.entries = append(r.entries, entry{kind: End, definition: r.open[len(r.open)-1]})
			}
			r.open = r.open[:max(len(r.open)-max(n, 1), 0)]
		}
	}
}

const noDefinition = -1

func (r *Reader) define(kind Kind, body string) {
	d := definition{kind: kind, body: body, name: body, hash: maphash.String(seed, body), slots: int32(strings.Count(body, Slot))}
	if end := strings.IndexByte(body, Separator[0]); end >= 0 {
		d.name, d.nameHash = body[:end], maphash.String(seed, body[:end])
	} else {
		d.nameHash = d.hash
	}
	r.definitions = append(r.definitions, d)
}

// use adds a token, and reports whether its slots name values that exist.
func (r *Reader) use(number int32, in *input) bool {
	d, from := &r.definitions[number], int32(len(r.values))
	for range d.slots {
		value := in.number() - 1
		if value < 0 {
			value = in.named
			in.named++
		}
		if value >= in.values {
			return false
		}
		r.values = append(r.values, int32(value))
	}
	r.entries = append(r.entries, entry{kind: d.kind, definition: number, from: from, to: from + d.slots})
	if d.kind == Start {
		r.open = append(r.open, number)
	}
	return true
}

// Len returns the number of tokens.
func (r *Reader) Len() int { return len(r.entries) }

// Kind returns that of a token.
func (r *Reader) Kind(i int) Kind { return r.entries[i].kind }

// Tokens returns some of the tokens. They are valid until the next Read.
func (r *Reader) Tokens(from, to int) []Token {
	tokens := make([]Token, to-from)
	for i, e := range r.entries[from:to] {
		t := &tokens[i]
		switch t.Kind = e.kind; {
		case e.definition == noDefinition:
			t.Body = r.run(e)
			t.Spaced = len(t.Body) < int(e.to-e.from)
		case e.kind == End:
			t.Body = r.definitions[e.definition].name
		default:
			t.Body, t.Values = r.definitions[e.definition].body, r.values[e.from:e.to:e.to]
		}
	}
	return tokens
}

// run returns a run of text without the white space before it.
func (r *Reader) run(e entry) string {
	if e.from < e.to && r.text[e.from] <= ' ' {
		e.from++
	}
	return r.text[e.from:e.to]
}

// Replace puts other tokens in the place of all that were read.
func (r *Reader) Replace(tokens []Token) {
	r.entries, r.values = r.entries[:0], nil
	for _, t := range tokens {
		from := int32(len(r.values))
		r.define(t.Kind, t.Body)
		r.values = append(r.values, t.Values...)
		r.entries = append(r.entries, entry{kind: t.Kind, definition: int32(len(r.definitions) - 1), from: from, to: int32(len(r.values))})
	}
}

// AppendHashes appends a hash of each token, given one for each of the page's values.
// They are only good within this process.
func (r *Reader) AppendHashes(hashes, ofValues []uint64) []uint64 {
	for _, e := range r.entries {
		var hash uint64
		switch {
		case e.definition == noDefinition:
			hash = maphash.String(seed, r.run(e))
		case e.kind == End:
			hash = r.definitions[e.definition].nameHash
		default:
			hash = r.definitions[e.definition].hash
			for _, value := range r.values[e.from:e.to] {
				hash = maphash.Comparable(seed, [2]uint64{hash, ofValues[value]})
			}
		}
		hashes = append(hashes, hash+uint64(e.kind))
	}
	return hashes
}

type input struct {
	rest string
	// named of the page's values have had a slot.
	named, values int
}

func (in *input) number() int {
	if in.rest != "" && in.rest[0] < 0x80 {
		n := int(in.rest[0])
		in.rest = in.rest[1:]
		return n
	}
	n, size := binary.Uvarint([]byte(in.rest[:min(len(in.rest), binary.MaxVarintLen32)]))
	if size <= 0 || n >= 1<<31 {
		in.rest = ""
		return 0
	}
	in.rest = in.rest[size:]
	return int(n)
}
