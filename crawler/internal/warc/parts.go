package warc

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"mime/quotedprintable"
	"net/http"
	"net/textproto"
	"strconv"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/packed"
	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
)

// A Part opens one of the files that make an archive together.
type Part func() (io.ReadCloser, error)

// A stream yields the records of one part, until visit returns false.
type stream struct {
	in    *bufio.Reader
	block *bufio.Reader
	visit func(*record) bool
	// damaged is set if the part is, or is cut short.
	damaged, stopped bool
}

// eachRecord calls visit for the records of all parts until it returns false. It
// tells whether a part is damaged or cut short.
func eachRecord(ctx context.Context, parts []Part, visit func(*record) bool) (damaged bool, err error) {
	s := &stream{block: bufio.NewReaderSize(nil, 8<<10), visit: visit}
	for i := 0; i < len(parts) && !s.stopped && err == nil; i++ {
		err = s.readPart(ctx, parts[i])
	}
	return s.damaged, cmp.Or(err, ctx.Err())
}

func (s *stream) readPart(ctx context.Context, open Part) error {
	f, err := open()
	if err != nil {
		return err
	}
	defer f.Close()
	plain, done := packed.Decompress(f)
	defer done()
	s.in = bufio.NewReaderSize(packed.UntilDone(ctx, plain), 64<<10)
	if mark, _ := s.in.Peek(3); string(mark) == "\xef\xbb\xbf" {
		_, _ = s.in.Discard(len(mark))
	}
	switch start, _ := s.in.Peek(packed.SniffLength); packed.Sniff(start) {
	case packed.ARC:
		s.readARC()
	case packed.MHTML:
		s.readMHTML()
	case packed.HAR:
		s.readHAR()
	default:
		s.readWARC()
	}
	return nil
}

// yield visits a record whose block is the next length bytes of in.
func (s *stream) yield(fields http.Header, in io.Reader, length int64) {
	r := &record{fields: fields, block: s.block, rest: &io.LimitedReader{R: in, N: length}}
	s.block.Reset(r.rest)
	if s.stopped = !s.visit(r); !s.stopped && !r.whole() {
		s.damaged = true
	}
}

// eachLine calls start for each line between records.
func (s *stream) eachLine(start func(line []byte) (ok bool)) {
	for !s.stopped {
		line, err := readLine(s.in)
		if err != nil {
			s.damaged = s.damaged || len(line) > 0 || !errors.Is(err, io.EOF)
			return
		}
		if len(line) > 0 && !start(line) {
			s.damaged = true // look on for the next record
		}
	}
}

func (s *stream) readWARC() {
	s.eachLine(func(line []byte) bool {
		if !bytes.HasPrefix(line, []byte("WARC/")) {
			return false
		}
		fields, err := readFields(s.in)
		length, badLength := strconv.ParseUint(fields.Get("Content-Length"), 10, 63)
		if err == nil && badLength == nil {
			s.yield(fields, s.in, int64(length))
		}
		return err == nil && badLength == nil
	})
}

func response(uri string) http.Header {
	return http.Header{"Warc-Type": {"response"}, "Warc-Target-Uri": {uri}}
}

// readARC reads records that start with a line of their URL, some more, and their length.
func (s *stream) readARC() {
	s.eachLine(func(line []byte) bool {
		const leastFields = 5
		words := strings.Fields(string(line))
		if len(words) < leastFields {
			return false
		}
		length, err := strconv.ParseUint(words[len(words)-1], 10, 63)
		if err == nil {
			s.yield(response(words[0]), s.in, int64(length))
		}
		return err == nil
	})
}

// yieldBody visits a response that is in memory, and has no encoding left.
func (s *stream) yieldBody(uri string, status int, header http.Header, body []byte) {
	var block bytes.Buffer
	fmt.Fprintf(&block, "HTTP/1.1 %d \r\n", status)
	_ = header.Write(&block) // a Buffer does not fail
	block.WriteString("\r\n")
	s.yield(response(uri), io.MultiReader(&block, bytes.NewReader(body)), int64(block.Len()+len(body)))
}

// savedPage is the address of a saved page that names none on the web.
const savedPage = "http://saved.invalid/"

// readMHTML reads the page of a message, and those of its frames that have its host.
func (s *stream) readMHTML() {
	header, err := textproto.NewReader(s.in).ReadMIMEHeader()
	_, parameters, _ := mime.ParseMediaType(header.Get("Content-Type"))
	host := ""
	entity := func(header textproto.MIMEHeader, body io.Reader) {
		u := parseURI(header.Get("Content-Location"))
		if host == "" {
			u = cmp.Or(u, parseURI(savedPage))
			host = urlkey.SiteHost(u)
		}
		if u == nil || urlkey.SiteHost(u) != host {
			return
		}
		switch strings.ToLower(header.Get("Content-Transfer-Encoding")) {
		case "quoted-printable":
			body = quotedprintable.NewReader(body)
		case "base64":
			body = base64.NewDecoder(base64.StdEncoding, body)
		}
		content, err := io.ReadAll(io.LimitReader(body, page.MaxSize+1))
		if s.damaged = s.damaged || err != nil; err == nil {
			s.yieldBody(u.String(), http.StatusOK, http.Header{"Content-Type": header["Content-Type"]}, content)
		}
	}
	if err == nil && parameters["boundary"] == "" {
		entity(header, s.in)
		return
	}
	for parts := multipart.NewReader(s.in, parameters["boundary"]); err == nil && !s.stopped; {
		var part *multipart.Part
		if part, err = parts.NextRawPart(); err == nil {
			entity(part.Header, part)
		}
	}
	s.damaged = s.damaged || err != nil && err != io.EOF //nolint:errorlint // a wrapped EOF means that the last boundary is missing
}

type harEntry struct {
	Request  struct{ Method, URL string }
	Response struct {
		Status      int
		RedirectURL string
		Content     struct{ MimeType, Text, Encoding string }
	}
}

// readHAR reads the entries of a browser's log one at a time.
func (s *stream) readHAR() {
	// An entry has a page's body as a string, which may be six times as long.
	limited := &io.LimitedReader{R: s.in, N: 6 * page.MaxSize}
	d := json.NewDecoder(limited)
	err := errors.Join(enter(d, "log"), enter(d, "entries"))
	if err == nil {
		_, err = d.Token()
	}
	for ; err == nil && !s.stopped && d.More(); limited.N = 6 * page.MaxSize {
		var e harEntry
		if err = d.Decode(&e); err == nil && e.Request.Method == http.MethodGet {
			s.yieldHAR(&e)
		}
	}
	if err == nil && !s.stopped {
		_, err = d.Token()
	}
	s.damaged = s.damaged || err != nil
}

// enter moves into an object, up to the value of a key.
func enter(d *json.Decoder, key string) error {
	_, err := d.Token()
	for err == nil {
		var name json.Token
		if name, err = d.Token(); name == key {
			return nil
		} else if err == nil {
			err = d.Decode(new(json.RawMessage))
		}
	}
	return err
}

func (s *stream) yieldHAR(e *harEntry) {
	content, status := e.Response.Content, e.Response.Status
	body := []byte(content.Text)
	if content.Encoding == "base64" {
		body, _ = base64.StdEncoding.DecodeString(content.Text) // what is left of it is the body
	} else {
		mediaType, _, _ := strings.Cut(content.MimeType, ";")
		content.MimeType = mediaType + "; charset=utf-8"
	}
	header := http.Header{"Content-Type": {content.MimeType}}
	switch {
	case e.Response.RedirectURL != "":
		header.Set("Location", e.Response.RedirectURL)
	case status < http.StatusOK || status < http.StatusBadRequest && len(body) == 0:
		return // the browser had no answer, or did not keep it
	case status == http.StatusNotModified:
		status = http.StatusOK
	}
	s.yieldBody(e.Request.URL, status, header, body)
}
