// Package servertest has the peers of a daemon under test: sites to watch, a
// receiver of webhooks, and a client. All are on loopback.
package servertest

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
)

// patience is generous because test machines are busy.
const patience = 2 * time.Minute

// Await polls until a condition holds, and otherwise fails the test.
func Await(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(15 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// A Host serves a site that a test can change.
type Host struct {
	URL string

	mu     sync.Mutex
	site   sitetest.Site
	before func(http.ResponseWriter, *http.Request) bool
	hits   map[string]int
}

// NewHost serves a copy of site until the test ends.
func NewHost(t testing.TB, site sitetest.Site) *Host {
	h := &Host{site: maps.Clone(site), hits: map[string]int{}}
	server := httptest.NewServer(h)
	t.Cleanup(func() { server.CloseClientConnections(); server.Close() })
	h.URL = server.URL + "/"
	return h
}

// Set replaces the site.
func (h *Host) Set(site sitetest.Site) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.site = maps.Clone(site)
}

// Intercept shows each request to before, which reports whether it has answered. Nil ends that.
func (h *Host) Intercept(before func(http.ResponseWriter, *http.Request) bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.before = before
}

// Refuse is an interception that makes a crawl fail at once.
func Refuse(w http.ResponseWriter, _ *http.Request) bool {
	w.WriteHeader(http.StatusForbidden)
	return true
}

// Hang is an interception that never answers.
func Hang(_ http.ResponseWriter, r *http.Request) bool {
	<-r.Context().Done()
	return true
}

// Crawls counts the crawls begun, by their requests for robots.txt.
func (h *Host) Crawls() int {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.hits["robots.txt"]
}

func (h *Host) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	path := strings.TrimPrefix(r.URL.Path, "/")
	if path == "" || strings.HasSuffix(path, "/") {
		path += "index.html"
	}
	h.mu.Lock()
	page, found := h.site[path]
	before := h.before
	if found || path == "robots.txt" {
		h.hits[path]++
	}
	h.mu.Unlock()
	switch {
	case before != nil && before(w, r):
	case !found:
		http.NotFound(w, r)
	default:
		w.Header().Set("ETag", fmt.Sprintf(`"%x"`, sha256.Sum256([]byte(page))))
		http.ServeContent(w, r, path, time.Time{}, strings.NewReader(page))
	}
}

// A Delivery is a webhook's request, with the fields that receivers rely on.
type Delivery struct {
	Header http.Header `json:"-"`
	Body   []byte      `json:"-"`

	ID, Text, Watch, Copy, Health, Verdict, URL, Comparison string
	Previous                                                string `json:"previous_verdict"`
	Events                                                  []string
	NewHosts                                                []string `json:"new_hosts"`
	Foreign                                                 []string `json:"foreign_pages"`
}

// A Receiver takes webhooks.
type Receiver struct {
	URL string

	mu             sync.Mutex
	code           int
	taken, refused []Delivery
}

// NewReceiver accepts everything until told otherwise.
func NewReceiver(t testing.TB) *Receiver {
	r := &Receiver{code: http.StatusNoContent}
	server := httptest.NewServer(r)
	t.Cleanup(server.Close)
	r.URL = server.URL
	return r
}

// Answer sets the status code of the answers to come.
func (r *Receiver) Answer(code int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.code = code
}

func (r *Receiver) ServeHTTP(w http.ResponseWriter, req *http.Request) {
	d := Delivery{Header: req.Header}
	d.Body, _ = io.ReadAll(req.Body)
	if req.Method != http.MethodPost || json.Unmarshal(d.Body, &d) != nil {
		w.WriteHeader(http.StatusTeapot)
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.code/100 == 2 {
		r.taken = append(r.taken, d)
	} else {
		r.refused = append(r.refused, d)
	}
	w.WriteHeader(r.code)
}

// Taken returns the deliveries that were accepted.
func (r *Receiver) Taken() []Delivery { return r.copyOf(&r.taken) }

// Refused returns the other attempts.
func (r *Receiver) Refused() []Delivery { return r.copyOf(&r.refused) }

func (r *Receiver) copyOf(list *[]Delivery) []Delivery {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(*list)
}

// A Log is a buffer that a daemon writes while the test reads it.
type Log struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *Log) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *Log) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}
