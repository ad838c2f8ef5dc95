package page

import (
	"bytes"
	"cmp"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/saintfish/chardet"
	"golang.org/x/net/html/charset"

	"github.com/mirrorscope/mirrorscope/crawler/internal/tokenizer"
)

const (
	utf8Name = "utf-8"
	latin    = "windows-1252"
)

// ToUTF8 decodes a document as Read does.
func ToUTF8(body []byte, contentType string) []byte {
	r := readers.Get().(*reader)
	defer readers.Put(r)
	defer r.scan.Reset(nil)
	decoded, _ := r.toUTF8(body, parameter(contentType, "charset"))
	return decoded
}

// An encoding is that of a document.
type encoding struct {
	name string
	// misleads is set if a browser would take it for another. A browser believes any declaration, and never guesses UTF-8.
	misleads bool
}

// leavesASCII tells whether a document in UTF-8 has such characters anywhere but in its comments.
func (r *reader) leavesASCII(src []byte) bool {
	if countHigh(src) == 0 {
		return false
	}
	s := &r.scan
	s.Reset(src)
	defer s.Reset(nil)
	for kind := s.Next(); kind != tokenizer.EOF; kind = s.Next() {
		if kind != tokenizer.Comment && countHigh(s.Bytes()) > 0 {
			return true
		}
	}
	return false
}

// toUTF8 decodes a document. label is the charset that its server named, if any.
func (r *reader) toUTF8(body []byte, label string) (decoded []byte, e encoding) {
	if e, body = r.encodingOf(body, label); e.name == utf8Name {
		return body, e
	}
	codec, _ := charset.Lookup(e.name)
	decoded, err := codec.NewDecoder().Bytes(body)
	if err != nil {
		return body, encoding{name: utf8Name}
	}
	return decoded, e
}

// encodeQueries spells the queries of a page as a browser sends them: in the
// page's own encoding, while paths are always in UTF-8.
func encodeQueries(refs Refs, name string) Refs {
	if name == utf8Name || strings.HasPrefix(name, "utf-16") || countHigh([]byte(refs)) == 0 {
		return refs
	}
	codec, _ := charset.Lookup(name) // its encoders write what they lack as &#1234;
	var out []byte
	for use, address := range refs.All() {
		if file, query, ok := strings.Cut(address, "?"); ok {
			address = file + "?" + outsideASCII().ReplaceAllStringFunc(query, func(run string) string {
				encoded, _ := codec.NewEncoder().String(run)
				return url.QueryEscape(encoded)
			})
		}
		out = appendRef(out, use, address)
	}
	return Refs(out)
}

var outsideASCII = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`[^\x00-\x7f]+`) })

// encodingOf returns a document's encoding, and the document without its byte
// order mark. The mark, the server and the document's declaration are asked in
// that order, as browsers do, but two claims are often left-over defaults and
// yield to the bytes: Latin-1 for what is valid UTF-8, and UTF-8 for what is not.
func (r *reader) encodingOf(body []byte, label string) (encoding, []byte) {
	if name, mark := unicodeForm(body); name != "" {
		return encoding{name: name}, body[mark:]
	}
	valid, served := utf8.Valid(body), canonical(label)
	name := served
	if name == "" || name == utf8Name && !valid {
		name = r.declared(body, valid)
	}
	believed := cmp.Or(served, name)
	switch {
	case valid && (name == "" || name == latin):
		name = utf8Name
	case !valid && (name == "" || name == utf8Name):
		name = guess(body)
	}
	return encoding{name: name, misleads: believed != name && (believed != "" || name == utf8Name)}, body
}

// unicodeForm tells an encoding by its byte order mark, and UTF-16 without one
// by the zero bytes of its first two ASCII characters.
func unicodeForm(b []byte) (name string, mark int) {
	switch {
	case bytes.HasPrefix(b, []byte("\xef\xbb\xbf")):
		return utf8Name, 3
	case bytes.HasPrefix(b, []byte("\xff\xfe")):
		return "utf-16le", 2
	case bytes.HasPrefix(b, []byte("\xfe\xff")):
		return "utf-16be", 2
	case len(b) < 4:
	case b[0] != 0 && b[1] == 0 && b[2] != 0 && b[3] == 0:
		return "utf-16le", 0
	case b[0] == 0 && b[1] != 0 && b[2] == 0 && b[3] != 0:
		return "utf-16be", 0
	}
	return "", 0
}

// canonical returns the standard name for a label, or "" if it is of no use.
// A document that is UTF-16 was told by its bytes before.
func canonical(label string) string {
	if label == "" {
		return ""
	}
	if strings.EqualFold(label, utf8Name) {
		return utf8Name
	}
	_, name := charset.Lookup(label)
	if strings.HasPrefix(name, "utf-16") || name == "replacement" {
		return ""
	}
	return name
}

// declared returns the encoding that a meta tag or the XML declaration names.
// Only if the bytes are not UTF-8 is the search worth going on past the head.
func (r *reader) declared(body []byte, headOnly bool) string {
	s := &r.scan
	s.Reset(body)
	var xml string
	for kind := s.Next(); kind != tokenizer.EOF; kind = s.Next() {
		if kind == tokenizer.Comment && bytes.HasPrefix(s.Bytes(), []byte("<?xml")) {
			xml = parameter(string(s.Bytes()), "encoding")
		}
		if kind != tokenizer.StartTag {
			continue
		}
		switch e := elements.find(s.Tag); {
		case e.role == meta:
			if name := metaCharset(s); name != "" {
				return name
			}
		case e.block && headOnly:
			return canonical(xml)
		case e.role == script && !s.SelfClosing:
			s.Skip(tokenizer.RawLength(s.Rest(), s.Tag))
		}
	}
	return canonical(xml)
}

func metaCharset(s *tokenizer.Scanner) string {
	if label := s.Attr(attrCharset); label != nil {
		return canonical(strings.Trim(string(label), `"'/; `))
	}
	if bytes.EqualFold(s.Attr(attrHTTPEquiv), []byte("content-type")) {
		return canonical(parameter(string(s.Attr(attrContent)), "charset"))
	}
	return ""
}

// parameter returns the value of name=value in s, in lower case.
func parameter(s, name string) string {
	_, value, _ := strings.Cut(strings.ToLower(s), name)
	value = strings.TrimLeft(value, "= \t\"'")
	if end := strings.IndexAny(value, "; ,\t\"'"); end >= 0 {
		return value[:end]
	}
	return value
}

// guess names the encoding of a document that is not valid UTF-8 and declares
// nothing else, as when a saved copy has lost the server's header.
func guess(body []byte) string {
	const enough = 16 << 10
	var sample []byte // the words that have bytes outside ASCII
	high := 0
	for word := range bytes.FieldsFuncSeq(body, func(r rune) bool { return r <= ' ' || r == '<' || r == '>' }) {
		if n := countHigh(word); n > 0 {
			sample, high = append(append(sample, word[:min(len(word), enough)]...), ' '), high+n
		}
		if len(sample) > enough {
			break
		}
	}
	stray := len(sample) - len(bytes.ToValidUTF8(sample, nil))
	switch {
	case stray*3 <= high:
		return utf8Name
	case high*5 < len(sample)*2: // accents among ASCII letters
		return latin
	}
	results, _ := chardet.NewTextDetector().DetectAll(sample)
	const plausible = 20
	best, confidence := latin, plausible
	for _, result := range results {
		name := canonical(strings.Replace(result.Charset, "GB-", "GB", 1))
		// The detectors run at once, so ties come in any order.
		if name != "" && name != utf8Name && (result.Confidence > confidence || result.Confidence == confidence && name > best) {
			best, confidence = name, result.Confidence
		}
	}
	return best
}

func countHigh(b []byte) (n int) {
	for _, c := range b {
		n += int(c >> 7)
	}
	return n
}
