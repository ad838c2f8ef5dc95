package markup

import (
	"encoding/binary"
	"hash/maphash"

	"github.com/mirrorscope/mirrorscope/internal/base/hashindex"
)

// A Writer encodes the markup of one page after another.
type Writer struct {
	buf []byte
	// numbers holds the definitions by their hashes.
	numbers hashindex.Index
	// counted is how much of the text has been counted off, and named how many values have had a slot.
	counted int
	named   int32
}

// A Definition is a token that has been written before, with any values in its slots.
type Definition int32

// seed keeps a page from aiming one tag at the hash of another.
var seed = maphash.MakeSeed()

// Reset starts on a new page.
func (w *Writer) Reset() {
	w.numbers.Reset()
	w.buf, w.counted, w.named = w.buf[:0], 0, 0
}

// Bytes returns the encoding, which is valid until the next Reset.
func (w *Writer) Bytes() []byte { return w.buf }

func (w *Writer) op(op, n int) { w.buf = binary.AppendUvarint(w.buf, uint64(n<<opBits|op)) }

// TextUpTo writes the page's text up to a position, as far as it is not written yet.
func (w *Writer) TextUpTo(position int) {
	if position > w.counted {
		w.op(opText, position-w.counted)
		w.counted = position
	}
}

// Write writes a token, which is given as its Kind and then its Body. The values of a
// page are numbered in the order in which they first stand in a slot.
func (w *Writer) Write(token []byte, values []int32) Definition {
	number, known := w.numbers.Number(maphash.Bytes(seed, token))
	d := Definition(number)
	if known {
		w.Repeat(d, values)
		return d
	}
	w.op(opDefine, len(token))
	w.buf = append(w.buf, token...)
	w.fill(values)
	return d
}

// Repeat writes a token again.
func (w *Writer) Repeat(d Definition, values []int32) {
	w.op(opRepeat, int(d))
	w.fill(values)
}

func (w *Writer) fill(values []int32) {
	for _, value := range values {
		if value == w.named {
			w.buf = append(w.buf, 0)
			w.named++
		} else {
			w.buf = binary.AppendUvarint(w.buf, uint64(value)+1)
		}
	}
}

// Close writes the end tag of the innermost open element.
func (w *Writer) Close() { w.buf = append(w.buf, opClose) }

// Abandon ends the n innermost open elements, for which no end tags stand.
func (w *Writer) Abandon(n int) {
	if n > 0 {
		w.op(opClose, n)
	}
}
