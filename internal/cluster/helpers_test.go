package cluster

import (
	"context"
	"flag"
	"io"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/testkit/natstest"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// TestMain runs more tests at once than there are cores, since they mostly wait for leases.
func TestMain(m *testing.M) {
	if err := flag.Set("test.parallel", strconv.Itoa(max(runtime.GOMAXPROCS(0), 4))); err != nil {
		panic(err)
	}
	m.Run()
}

const (
	// shortLease is for tests that wait for a lease to end; the others have one
	// that a loaded machine cannot let lapse.
	shortLease = 2 * time.Second
	longLease  = 10 * time.Second
	patience   = time.Minute
)

type natsServer interface {
	ClientURL() string
	Stop()
	Resume(folder string) error
	Messages() map[string]uint64
}

type rig struct {
	t       *testing.T
	server  natsServer
	options Options
}

func newRig(t *testing.T, lease time.Duration) *rig {
	t.Parallel()
	var server natsServer
	if strings.HasPrefix(t.Name(), onInstalled) {
		server = natstest.NewInstalled(t, "")
	} else {
		server = natstest.New(t, nil)
	}
	return &rig{t, server, Options{URL: server.ClientURL(), Lease: lease}}
}

func (r *rig) coordinator() *Coordinator {
	r.t.Helper()
	c, err := NewCoordinator(r.t.Context(), r.options)
	if err != nil {
		r.t.Fatal(err)
	}
	r.t.Cleanup(c.Close)
	return c
}

func (r *rig) worker(opts WorkerOptions) (w *Worker, stop func()) {
	r.t.Helper()
	w, err := NewWorker(r.t.Context(), r.options, opts)
	if err != nil {
		r.t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(r.t.Context())
	var running sync.WaitGroup
	running.Go(func() { w.Run(ctx) })
	r.t.Cleanup(running.Wait)
	return w, func() { cancel(); running.Wait() }
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("still not so:", what)
		}
	}
}

func (r *rig) awaitTidy() {
	r.t.Helper()
	eventually(r.t, "no job or object is left", func() bool {
		left := r.server.Messages()
		return len(left) == 4 && left[Crawl.stream()]+left[Compare.stream()]+left["OBJ_"+objectBucket] == 0
	})
}

// A host serves one site under every folder. Until it is opened, it holds the
// requests for front pages.
type host struct {
	*httptest.Server
	open func()
	// fronts counts the requests for a front page, and held those that wait.
	fronts, held, unchanged atomic.Int32
	login                   atomic.Value
}

func newHost(t *testing.T, site sitetest.Site) *host {
	opened := make(chan struct{})
	h := &host{open: sync.OnceFunc(func() { close(opened) })}
	h.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h.login.Store(r.Header.Get("Authorization") + r.Header.Get("Cookie"))
		name := r.URL.Path[strings.LastIndexByte(r.URL.Path, '/')+1:]
		if name == "" {
			name = "index.html"
			h.fronts.Add(1)
			h.held.Add(1)
			select {
			case <-opened:
			case <-r.Context().Done():
			}
			h.held.Add(-1)
		}
		switch w.Header().Set("ETag", `"1"`); {
		case site[name] == "":
			http.NotFound(w, r)
		case r.Header.Get("If-None-Match") == `"1"`:
			h.unchanged.Add(1)
			w.WriteHeader(http.StatusNotModified)
		default:
			_, _ = io.WriteString(w, site[name])
		}
	}))
	t.Cleanup(func() { h.open(); h.Close() })
	return h
}

func (h *host) site() pipeline.Site { return pipeline.Site{Source: h.URL + "/", Occasion: "test"} }

type crawled struct {
	snap *snapshot.Snapshot
	err  error
}

// begin starts a crawl and returns the function that waits for it.
func begin(ctx context.Context, runner pipeline.Runner, site pipeline.Site) func() (*snapshot.Snapshot, error) {
	done := make(chan crawled, 1)
	go func() {
		ctx, cancel := context.WithTimeout(ctx, patience)
		defer cancel()
		snap, err := runner.Snapshot(ctx, site)
		done <- crawled{snap, err}
	}()
	return func() (*snapshot.Snapshot, error) { c := <-done; return c.snap, c.err }
}

func wantPages(t *testing.T, wait func() (*snapshot.Snapshot, error), pages int) *snapshot.Snapshot {
	t.Helper()
	snap, err := wait()
	if err != nil || len(snap.Pages) != pages || !snap.Complete {
		t.Fatalf("got %+v, %v; want %d pages", snap, err, pages)
	}
	return snap
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Fatalf("got the error %v, want one with %q", err, text)
	}
}

func scrape(w *Worker, path string) (int, string) {
	response := httptest.NewRecorder()
	w.Handler().ServeHTTP(response, httptest.NewRequest(http.MethodGet, path, nil))
	return response.Code, response.Body.String()
}

func awaitMetric(t *testing.T, w *Worker, line string) {
	t.Helper()
	eventually(t, line, func() bool {
		_, text := scrape(w, "/metrics")
		return strings.Contains(text, "mirrorscope_worker_"+line+"\n")
	})
}
