package crawler

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

// files maps a path to its content.
type files map[string]string

// html returns a page with some text and links.
func html(text string, links ...string) string {
	var b strings.Builder
	fmt.Fprintf(&b, "<!doctype html><html><head><title>%s</title></head><body><p>%s</p>", text, text)
	for _, link := range links {
		fmt.Fprintf(&b, `<a href="%s">link</a> `, link)
	}
	return b.String() + "</body></html>"
}

// write makes a folder of the files.
func (f files) write(t testing.TB) string {
	t.Helper()
	dir := t.TempDir()
	for name, content := range f {
		path := filepath.Join(dir, filepath.FromSlash(name))
		must(t, os.MkdirAll(filepath.Dir(path), 0o755))
		must(t, os.WriteFile(path, []byte(content), 0o644))
	}
	return dir
}

// ServeHTTP answers with the file that is named as the request's path and query,
// or as its path alone. A content of "-> url" is a redirect.
func (f files) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	path := r.URL.Path[1:]
	content, ok := f[path+"?"+r.URL.RawQuery]
	if !ok {
		content, ok = f[path]
	}
	if !ok && strings.HasSuffix(r.URL.Path, "/") {
		content, ok = f[path+"index.html"]
	}
	target, redirects := strings.CutPrefix(content, "-> ")
	switch {
	case !ok && f[path+"/index.html"] != "":
		http.Redirect(w, r, r.URL.EscapedPath()+"/", http.StatusMovedPermanently)
	case !ok:
		http.NotFound(w, r)
	case redirects:
		w.Header().Set("Location", target)
		w.WriteHeader(http.StatusFound)
	default:
		w.Header().Set("Content-Type", typeOf(path))
		_, _ = io.WriteString(w, content)
	}
}

func typeOf(path string) string {
	switch filepath.Ext(path) {
	case ".txt", ".xml", ".gz", ".json", ".dat":
		return "text/plain"
	case ".js":
		return "text/javascript"
	}
	return "text/html"
}

// with returns a handler that has handlers of its own for some paths.
func (f files) with(special map[string]http.HandlerFunc) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if h := special[r.URL.Path]; h != nil {
			h(w, r)
		} else {
			f.ServeHTTP(w, r)
		}
	})
}

// A server is a loopback server that keeps its requests.
type server struct {
	*httptest.Server
	mu       sync.Mutex
	requests []*http.Request
}

func serve(t testing.TB, h http.Handler) *server {
	s := new(server)
	s.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.mu.Lock()
		s.requests = append(s.requests, r.Clone(r.Context()))
		s.mu.Unlock()
		h.ServeHTTP(w, r)
	}))
	t.Cleanup(s.Close)
	return s
}

func (s *server) seen() []*http.Request {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.requests)
}

// count returns how often a path and query were asked for.
func (s *server) count(uri string) int {
	return len(slices.DeleteFunc(s.seen(), func(r *http.Request) bool { return r.RequestURI != uri }))
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func crawl(t testing.TB, source string, opts Options) *snapshot.Snapshot {
	t.Helper()
	s, err := Crawl(t.Context(), source, opts)
	must(t, err)
	return s
}

// crawlBoth reads the files as a folder and from a server, and checks that both
// give the same pages.
func crawlBoth(t *testing.T, f files, opts Options) *snapshot.Snapshot {
	t.Helper()
	served := crawl(t, serve(t, f).URL, opts)
	samePages(t, crawl(t, f.write(t), opts), served)
	return served
}

func samePages(t testing.TB, got, want *snapshot.Snapshot) {
	t.Helper()
	equal(t, "paths", paths(got), paths(want))
	for i := range min(len(got.Pages), len(want.Pages)) {
		g, w := got.Pages[i], want.Pages[i]
		g.Revisit, w.Revisit = "", ""
		equal(t, w.Path, g, w)
	}
	equal(t, "complete", got.Complete, want.Complete)
}

// withoutMarkup is for a copy whose markup only a comparison can tell to be the original's.
func withoutMarkup(s *snapshot.Snapshot) *snapshot.Snapshot {
	for i := range s.Pages {
		s.Pages[i].Markup = ""
	}
	return s
}

func equal[T any](t testing.TB, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s:\n got %#v\nwant %#v", what, got, want)
	}
}

func paths(s *snapshot.Snapshot) string {
	var all []string
	for _, p := range s.Pages {
		all = append(all, p.Path)
	}
	return strings.Join(all, " ")
}

// arcs describes the link graph as "a>b,c d".
func arcs(s *snapshot.Snapshot) string {
	var all []string
	for _, p := range s.Pages {
		var targets []string
		for _, to := range p.Links {
			targets = append(targets, s.Pages[to].Path)
		}
		all = append(all, strings.TrimSuffix(p.Path+">"+strings.Join(targets, ","), ">"))
	}
	return strings.Join(all, " ")
}

// skips describes what was skipped as "path=reason".
func skips(s *snapshot.Snapshot) string {
	var all []string
	for _, skip := range s.Skipped {
		all = append(all, strings.TrimPrefix(skip.URL, s.Root)+"="+skip.Reason)
	}
	return strings.Join(all, " ")
}

// fails checks that a crawl fails with a message that has all the parts.
func fails(t *testing.T, source string, opts Options, parts ...string) {
	t.Helper()
	_, err := Crawl(t.Context(), source, opts)
	if err == nil {
		t.Fatalf("%s: no error", source)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("%q lacks %q", err, part)
		}
	}
}

// need skips a test whose program is missing, except in CI.
func need(t *testing.T, program string) {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil {
		missing(t, err)
	}
}

func missing(t *testing.T, err error) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatal(err)
	}
	t.Skip(err)
}

func status(code int) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(code) }
}
