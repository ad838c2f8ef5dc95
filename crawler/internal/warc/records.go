package warc

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"net/http"
	"net/http/httputil"
	"net/url"
	"strconv"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
)

// A record is one entry of an archive, with its block still to be read. Blocks
// are streamed, so that a video in the archive costs no memory.
type record struct {
	fields http.Header
	block  *bufio.Reader
	rest   *io.LimitedReader // under block
}

// whole passes over the rest of the block, and tells whether all of it was there.
func (r *record) whole() bool {
	_, _ = io.Copy(io.Discard, r.rest) // a failure leaves some unread
	return r.rest.N == 0
}

// readLine returns a line without its end. Of a very long one it returns a piece.
func readLine(in *bufio.Reader) ([]byte, error) {
	line, err := in.ReadSlice('\n')
	if errors.Is(err, bufio.ErrBufferFull) {
		err = nil
	}
	return bytes.TrimRight(line, "\r\n"), err
}

// readFields reads "Name: value" lines up to an empty one. It passes over bad
// lines, which archives keep as servers sent them.
func readFields(in *bufio.Reader) (http.Header, error) {
	const mostLines = 1000
	fields := http.Header{}
	for range mostLines {
		line, err := readLine(in)
		if name, value, ok := bytes.Cut(line, []byte(":")); ok {
			fields.Add(string(bytes.TrimSpace(name)), string(bytes.TrimSpace(value)))
		}
		if err != nil || len(line) == 0 {
			return fields, err
		}
	}
	return fields, errors.New("the header does not end")
}

func (r *record) kind() string { return strings.ToLower(r.fields.Get("Warc-Type")) }

// target returns the web URL that the record holds the answer for, or nil.
func (r *record) target() *url.URL {
	if kind := r.kind(); kind != "response" && kind != "revisit" && kind != "resource" {
		return nil
	}
	return parseURI(r.fields.Get("Warc-Target-Uri"))
}

func parseURI(uri string) *url.URL {
	u, err := urlkey.Parse(strings.Trim(uri, "<>")) // WARC 1.0 can be read as asking for the brackets
	if err != nil || !urlkey.Web(u) {
		return nil
	}
	u.User = nil
	return u
}

// head reads the HTTP status and header of the record. A resource, or a revisit
// with an empty block, counts as a plain 200.
func (r *record) head() (status int, header http.Header) {
	for status < http.StatusOK { // past any "100 Continue"
		if start, _ := r.block.Peek(5); r.kind() == "resource" || string(start) != "HTTP/" {
			header = http.Header{}
			if r.kind() == "resource" {
				header.Set("Content-Type", r.fields.Get("Content-Type"))
			}
			return http.StatusOK, header
		}
		line, _ := readLine(r.block)
		if words := strings.Fields(string(line)); len(words) > 1 {
			status, _ = strconv.Atoi(words[1])
		}
		header, _ = readFields(r.block) // a block may end with its header
	}
	return status, header
}

// body returns what follows the head, decoded.
func (r *record) body(header http.Header) (*source.Body, error) {
	var payload io.Reader = r.block
	// Some tools remove the chunk framing and keep the header.
	if strings.Contains(strings.ToLower(header.Get("Transfer-Encoding")), "chunked") && startsChunked(r.block) {
		payload = httputil.NewChunkedReader(r.block)
	}
	return source.Decode(payload, header.Get("Content-Encoding"))
}

func startsChunked(r *bufio.Reader) bool {
	start, _ := r.Peek(128)
	line, _, ok := bytes.Cut(start, []byte("\r\n"))
	size, _, _ := bytes.Cut(line, []byte(";"))
	_, err := strconv.ParseUint(string(bytes.TrimSpace(size)), 16, 32)
	return ok && err == nil
}

// isPage tells whether the record holds an HTML page, or is a revisit of one.
func (r *record) isPage() bool {
	status, header := r.head()
	if status != http.StatusOK {
		return false
	}
	if r.kind() == "revisit" {
		return page.IsHTML(header.Get("Content-Type"), func() []byte { return nil })
	}
	body, err := r.body(header)
	if err != nil {
		return false
	}
	defer body.Close()
	return page.IsHTML(header.Get("Content-Type"), body.Start)
}
