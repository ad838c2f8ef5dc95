package present

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"unicode"
	"unicode/utf8"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
)

// Schema is the version of every JSON document.
const Schema = 1

// WriteJSON writes a document as every command does: indented, and with markup
// and control characters escaped, so that it is harmless in a browser or terminal.
func WriteJSON[T any](w io.Writer, document T) error {
	data, err := json.MarshalIndent(document, "", "  ")
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	// The encoder leaves the controls beyond ASCII as they are.
	beyondASCII := func(r rune) bool { return r >= unicode.MaxASCII && phrase.IsActive(r) }
	for at := bytes.IndexFunc(data, beyondASCII); at >= 0; at = bytes.IndexFunc(data, beyondASCII) {
		r, size := utf8.DecodeRune(data[at:])
		fmt.Fprintf(out, `%s\u%04x`, data[:at], r)
		data = data[at+size:]
	}
	_, _ = out.Write(append(data, '\n')) // Flush reports the first error
	return out.Flush()
}

// OrEmpty keeps a list from becoming null.
func OrEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}
