package warc

import (
	"bytes"
	"crypto/rand"
	"crypto/sha1"
	"encoding/base32"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/klauspost/compress/gzip"
)

// The fields by which an archive of ours tells where its crawl started, in the
// first record, and whether it was complete, in the last.
const (
	startField    = "Mirrorscope-Start"
	completeField = "Mirrorscope-Complete"
)

// A Writer writes WARC 1.1, gzipped record by record. It is safe for concurrent
// use. After a failure it writes nothing more, and Close reports the failure.
type Writer struct {
	mu     sync.Mutex
	out    io.Writer
	zip    *gzip.Writer
	header string // the first record's block, until it is written
	failed func()
	err    error
}

// NewWriter returns a writer for a crawl that starts at start. failed is called
// if writing fails.
func NewWriter(out io.Writer, software, start string, failed func()) *Writer {
	return &Writer{
		out: out, zip: gzip.NewWriter(out), failed: failed,
		header: fmt.Sprintf("software: %s\r\nformat: WARC File Format 1.1\r\n%s: %s\r\n", software, startField, start),
	}
}

// An Exchange is a GET request and its response.
type Exchange struct {
	URL    *url.URL
	Sent   http.Header
	Status int
	Header http.Header
	// Body is as it came, but without chunk framing. Whole tells if that is all.
	Body  []byte
	Whole bool
}

// Write adds a response record and a request record. Cookies are left out, since
// they may open a session.
func (w *Writer) Write(x Exchange) {
	var request, response bytes.Buffer
	fmt.Fprintf(&request, "GET %s HTTP/1.1\r\nHost: %s\r\n", x.URL.RequestURI(), x.URL.Host)
	_ = x.Sent.Write(&request) // a Buffer does not fail
	request.WriteString("\r\n")
	fmt.Fprintf(&response, "HTTP/1.1 %d %s\r\n", x.Status, http.StatusText(x.Status))
	_ = x.Header.WriteSubset(&response, map[string]bool{"Set-Cookie": true, "Transfer-Encoding": true})
	response.WriteString("\r\n")
	response.Write(x.Body)

	id, target := newID(), "WARC-Target-URI: "+x.URL.String()
	fields := []string{target, "Content-Type: application/http;msgtype=response", "WARC-Payload-Digest: " + digest(x.Body)}
	if !x.Whole {
		fields = append(fields, "WARC-Truncated: unspecified")
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.begin()
	w.record("response", id, response.Bytes(), fields...)
	w.record("request", newID(), request.Bytes(), target, "Content-Type: application/http;msgtype=request", "WARC-Concurrent-To: "+id)
}

// Close ends the archive. It does not close the underlying writer.
func (w *Writer) Close(complete bool) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.begin()
	w.record("metadata", newID(), fmt.Appendf(nil, "%s: %t\r\n", completeField, complete), fieldsType)
	return w.err
}

const fieldsType = "Content-Type: application/warc-fields"

func (w *Writer) begin() {
	if w.header != "" {
		w.record("warcinfo", newID(), []byte(w.header), fieldsType)
		w.header = ""
	}
}

func (w *Writer) record(kind, id string, block []byte, fields ...string) {
	if w.err != nil {
		return
	}
	head := []byte("WARC/1.1\r\n")
	for _, field := range slices.Concat([]string{
		"WARC-Type: " + kind, "WARC-Record-ID: " + id, "WARC-Date: " + time.Now().UTC().Format(time.RFC3339),
		"WARC-Block-Digest: " + digest(block), "Content-Length: " + strconv.Itoa(len(block)),
	}, fields, []string{""}) {
		head = append(append(head, field...), "\r\n"...)
	}
	w.zip.Reset(w.out)
	for _, part := range [][]byte{head, block, []byte("\r\n\r\n")} {
		_, _ = w.zip.Write(part) // Close repeats a failure
	}
	if w.err = w.zip.Close(); w.err != nil {
		w.failed()
	}
}

// digest uses SHA-1, which archive tools expect.
func digest(b []byte) string {
	sum := sha1.Sum(b)
	return "sha1:" + base32.StdEncoding.EncodeToString(sum[:])
}

func newID() string {
	var b [16]byte
	_, _ = rand.Read(b[:]) // never fails
	b[6], b[8] = b[6]&0x0f|0x40, b[8]&0x3f|0x80
	return fmt.Sprintf("<urn:uuid:%x-%x-%x-%x-%x>", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
}
