package markup

import (
	"hash/maphash"
	"math"
	"math/bits"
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
	// bodyHashes and nameHashes have one for each definition.
	bodyHashes, nameHashes []uint64
}

// An entry is a token without pointers. Its range lies in the text, or else in the values.
type entry struct {
	kind                 Kind
	definition, from, to int32
}

type definition struct {
	body  string
	slots int32
	kind  Kind
}

// Read decodes the markup of a page that has a text and so many values. If the encoding is
// damaged, the tokens end there.
func (r *Reader) Read(encoded, text string, values int) {
	r.text, r.entries, r.definitions, r.values, r.open = text, r.entries[:0], r.definitions[:0], r.values[:0], r.open[:0]
	r.entries = slices.Grow(r.entries, len(encoded)/3) // most tokens take a byte or two, and definitions more
	in, counted := input{encoded: encoded, values: values}, 0
	for in.at < len(encoded) {
		op := in.number()
		n := op >> opBits
		switch op & (1<<opBits - 1) {
		case opText:
			n = min(counted+n, len(text))
			r.entries = append(r.entries, entry{kind: Text, definition: noDefinition, from: int32(counted), to: int32(n)})
			counted = n
		case opDefine:
			if n == 0 || n > len(encoded)-in.at {
				return
			}
			r.define(Kind(encoded[in.at]), encoded[in.at+1:in.at+n])
			in.at, n = in.at+n, len(r.definitions)-1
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
	r.definitions = append(r.definitions, definition{kind: kind, body: body, slots: int32(strings.Count(body, Slot))})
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

// Tokens returns all the tokens. They are valid until the next Read.
func (r *Reader) Tokens() []Token { return r.AppendTokens(nil, 0, r.Len()) }

// AppendTokens appends some of them.
func (r *Reader) AppendTokens(tokens []Token, from, to int) []Token {
	tokens = slices.Grow(tokens, to-from)
	for _, e := range r.entries[from:to] {
		var t Token
		switch t.Kind = e.kind; {
		case e.definition == noDefinition:
			t.Body = r.run(e)
			t.Spaced = len(t.Body) < int(e.to-e.from)
		case e.kind == End:
			t.Body = nameIn(r.definitions[e.definition].body)
		default:
			t.Body, t.Values = r.definitions[e.definition].body, r.values[e.from:e.to:e.to]
		}
		tokens = append(tokens, t)
	}
	return tokens
}

// AppendText appends the runs of text and the titles among some tokens.
func (r *Reader) AppendText(runs []string, from, to int) []string {
	for _, e := range r.entries[from:to] {
		switch {
		case e.definition == noDefinition:
			runs = append(runs, r.run(e))
		case e.kind == Text, e.kind == Title:
			runs = append(runs, r.definitions[e.definition].body)
		}
	}
	return runs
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
	r.bodyHashes, r.nameHashes = r.bodyHashes[:0], r.nameHashes[:0]
	for i := range r.definitions {
		body := r.definitions[i].body
		r.bodyHashes = append(r.bodyHashes, maphash.String(seed, body))
		r.nameHashes = append(r.nameHashes, maphash.String(seed, nameIn(body)))
	}
	hashes = slices.Grow(hashes, len(r.entries))
	for _, e := range r.entries {
		var hash uint64
		switch {
		case e.definition == noDefinition:
			hash = maphash.String(seed, r.run(e))
		case e.kind == End:
			hash = r.nameHashes[e.definition]
		default:
			hash = r.bodyHashes[e.definition]
			for _, value := range r.values[e.from:e.to] {
				high, low := bits.Mul64(hash^ofValues[value], 0x9e3779b97f4a7c15)
				hash = high ^ low
			}
		}
		hashes = append(hashes, hash+uint64(e.kind))
	}
	return hashes
}

type input struct {
	encoded string
	at      int
	// named of the page's values have had a slot.
	named, values int
}

// number reads a varint. One that is damaged ends the input.
func (in *input) number() (n int) {
	for shift := 0; in.at < len(in.encoded) && shift < 32; shift += 7 {
		c := in.encoded[in.at]
		in.at++
		if n |= int(c&0x7f) << shift; c < 0x80 {
			return n & math.MaxInt32
		}
	}
	in.at = len(in.encoded)
	return 0
}
