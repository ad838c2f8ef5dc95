package crawler

import (
	"bytes"
	"compress/flate"
	"compress/gzip"
	"compress/zlib"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding/japanese"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

func compress(encoding string, body io.Reader) []byte {
	var b bytes.Buffer
	var w io.WriteCloser
	switch encoding {
	case "gzip":
		w, _ = gzip.NewWriterLevel(&b, gzip.BestSpeed)
	case "br":
		w = brotli.NewWriterLevel(&b, 1)
	case "zstd":
		w, _ = zstd.NewWriter(&b)
	case "zlib":
		w = zlib.NewWriter(&b)
	default:
		w, _ = flate.NewWriter(&b, 1)
	}
	_, _ = io.Copy(w, body)
	w.Close()
	return b.Bytes()
}

func reply(body []byte, header ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html")
		for i := 0; i < len(header); i += 2 {
			w.Header().Set(header[i], header[i+1])
		}
		_, _ = w.Write(body)
	}
}

func TestEncodedBodies(t *testing.T) {
	text := html("日本語のページ")
	packed := func(encoding string) []byte { return compress(encoding, strings.NewReader(text)) }
	shiftJIS, err := japanese.ShiftJIS.NewEncoder().Bytes([]byte(text))
	must(t, err)
	for name, h := range map[string]http.HandlerFunc{
		"gzip":            reply(packed("gzip"), "Content-Encoding", "gzip"),
		"brotli":          reply(packed("br"), "Content-Encoding", "br"),
		"zstd":            reply(packed("zstd"), "Content-Encoding", "ZSTD"),
		"deflate":         reply(packed("zlib"), "Content-Encoding", "deflate"),
		"raw deflate":     reply(packed("flate"), "Content-Encoding", "deflate"),
		"twice":           reply(compress("br", bytes.NewReader(packed("gzip"))), "Content-Encoding", "gzip, br"),
		"unlabelled":      reply(packed("gzip")),
		"trailing bytes":  reply(append(packed("gzip"), "\n<!-- from the cache -->"...), "Content-Encoding", "gzip"),
		"no trailer":      reply(packed("gzip")[:len(packed("gzip"))-8], "Content-Encoding", "gzip"),
		"two members":     reply([]byte(gzipped(text[:20])+gzipped(text[20:])), "Content-Encoding", "gzip"),
		"wrongly labeled": reply([]byte(text), "Content-Encoding", "br"),
		"charset":         reply(shiftJIS, "Content-Type", `text/html; Charset="Shift_JIS"`),
		"no type":         reply([]byte(text), "Content-Type", "application/octet-stream"),
	} {
		s := crawl(t, serve(t, files{}.with(map[string]http.HandlerFunc{"/": h})).URL, Options{})
		equal(t, name, s.Pages[0].Text, "日本語のページ\n")
	}
}

func TestGzipThatLacksDataIsNotRead(t *testing.T) {
	t.Parallel()
	whole := gzipped(html(prose("a", 500)))
	srv := serve(t, files{"": html("front", "a")}.with(map[string]http.HandlerFunc{"/a": reply([]byte(whole[:len(whole)-12]), "Content-Encoding", "gzip")}))
	equal(t, "skipped", skips(crawl(t, srv.URL, Options{})), "a=failed")
}

// endlessly reads as one byte for ever.
type endlessly byte

func (e endlessly) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(e)
	}
	return len(p), nil
}

func TestBodiesPastTheLimit(t *testing.T) {
	t.Parallel()
	srv := serve(t, files{"": html("front", "bomb", "endless", "announced", "ok"), "ok": html("ok")}.with(map[string]http.HandlerFunc{
		"/bomb":      reply(compress("zstd", io.LimitReader(endlessly('a'), 65<<20)), "Content-Encoding", "zstd"),
		"/announced": reply([]byte(html("")+strings.Repeat(" ", 4096)), "Content-Length", "99999999999"),
		"/endless": func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", "text/html")
			_, _ = io.Copy(w, endlessly('a'))
		},
	}))
	s := crawl(t, srv.URL, Options{RequestTimeout: 5 * time.Minute})
	equal(t, "pages", paths(s), "index.html ok")
	equal(t, "skipped", skips(s), "bomb=too-large endless=too-large announced=too-large")
	equal(t, "complete", s.Complete, false)
}

func hang(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "text/html")
	fmt.Fprint(w, "<html><p>and then")
	w.(http.Flusher).Flush()
	<-r.Context().Done()
}

func TestTimeLimits(t *testing.T) {
	t.Parallel()
	srv := serve(t, files{"": html("front", "slow", "ok"), "ok": html("ok")}.with(map[string]http.HandlerFunc{"/slow": hang}))
	for reason, opts := range map[string]Options{"failed": {RequestTimeout: 3 * time.Second}, "timeout": {Timeout: 3 * time.Second}} {
		t.Run(reason, func(t *testing.T) {
			t.Parallel()
			s := crawl(t, srv.URL, opts)
			equal(t, "pages", paths(s), "index.html ok")
			equal(t, "skipped", skips(s), "slow="+reason)
			equal(t, "unread", s.Unread, []string{"slow"})
			equal(t, "complete", s.Complete, false)
		})
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	srv := serve(t, files{"": html("front", "slow")}.with(map[string]http.HandlerFunc{
		"/slow": func(w http.ResponseWriter, r *http.Request) { cancel(); hang(w, r) },
	}))
	for _, source := range []string{srv.URL, files{"index.html": html("a")}.write(t)} {
		if _, err := Crawl(ctx, source, Options{}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", source, err)
		}
	}
}

func TestDownloadsAreNotTransferred(t *testing.T) {
	var sent atomic.Int64
	download := func(contentType, start string) http.HandlerFunc {
		return func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", contentType)
			n, _ := io.Copy(w, io.MultiReader(strings.NewReader(start), io.LimitReader(endlessly(0), 1<<30)))
			sent.Add(n)
		}
	}
	srv := serve(t, files{"": html("front", "a.pdf", "get?id=1", "blob", "liar", "./File:Map.png"), "File:Map.png": html("about a map")}.with(
		map[string]http.HandlerFunc{
			"/get": download("application/zip", "PK"), "/blob": download("application/octet-stream", "xx"), "/liar": download("text/html", "%PDF-1.7"),
		}))
	s := crawl(t, srv.URL, Options{})
	srv.Close()
	equal(t, "pages", paths(s), "index.html File:Map.png")
	equal(t, "skipped", skips(s), "a.pdf=not-html blob=not-html liar=not-html get?id=1=not-html")
	equal(t, "requests for the PDF", srv.count("/a.pdf"), 0)
	if sent.Load() > 50<<20 { // what socket buffers may hold
		t.Errorf("%d bytes were sent", sent.Load())
	}
}

func TestFileSizes(t *testing.T) {
	site := files{"index.html": html("front", "a.zip", "b.dat", "gone.zip"), "a.zip": "PK\x03\x04123", "b.dat": strings.Repeat("x", 9000)}
	ranged := func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodHead {
			w.WriteHeader(http.StatusMethodNotAllowed)
			return
		}
		http.ServeContent(w, r, "b.txt", time.Time{}, strings.NewReader(site["b.dat"]))
	}
	srv := serve(t, site.with(map[string]http.HandlerFunc{"/b.dat": ranged}))
	for _, source := range []string{srv.URL, site.write(t)} {
		s := crawl(t, source, Options{CheckFiles: true})
		equal(t, "files", s.Files, []snapshot.File{{Path: "a.zip", Size: 7}, {Path: "b.dat", Size: 9000}})
		equal(t, "dangling", s.Pages[0].Dangling, []string{"gone.zip"})
		equal(t, "unasked", len(crawl(t, source, Options{}).Files), 0)
	}
}

// A server's HEAD is believed once a GET has borne it out.
func TestSizesWhereHeadIsWrong(t *testing.T) {
	site, want := files{}, []snapshot.File(nil)
	var names []string
	for i := range 9 {
		name := fmt.Sprintf("f%d.gz", i)
		site[name], names, want = strings.Repeat("x", 10+i), append(names, name), append(want, snapshot.File{Path: name, Size: int64(10 + i)})
	}
	site["index.html"] = html("front", names...)
	for name, c := range map[string]struct {
		head     func(http.ResponseWriter)
		mostGets int
	}{
		"honest":    {nil, 2},
		"no length": {func(w http.ResponseWriter) { w.Header().Set("Content-Length", "0") }, 9},
		"a length":  {func(w http.ResponseWriter) { w.Header().Set("Content-Length", "512") }, 9},
		"not found": {func(w http.ResponseWriter) { w.WriteHeader(http.StatusNotFound) }, 9},
	} {
		srv := serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if r.Method == http.MethodHead && c.head != nil {
				c.head(w)
			} else {
				site.ServeHTTP(w, r)
			}
		}))
		equal(t, name, crawl(t, srv.URL, Options{CheckFiles: true, Concurrency: 1}).Files, want)
		gets := slices.DeleteFunc(srv.seen(), func(r *http.Request) bool {
			return r.Method != http.MethodGet || !strings.HasPrefix(r.URL.Path, "/f")
		})
		if len(gets) > c.mostGets {
			t.Errorf("%s: %d files were asked for by GET", name, len(gets))
		}
	}
}

func TestRobots(t *testing.T) {
	t.Parallel()
	site := files{
		"": html("front", "open", "closed/a", "closed/ok", "hop"), "open": html("o"), "closed/a": html("a"), "closed/ok": html("k"),
		"hop": "-> /closed/b", "closed/b": html("b"), "robots.txt": "-> /rules.txt",
		"rules.txt": "\ufeffUser-agent: *\nDisallow: /\n\nnonsense\nUser-agent: MirrorScope\nDisallow: /cl*ed/\nAllow: /closed/ok$\n",
	}
	srv := serve(t, site)
	s := crawl(t, srv.URL, Options{})
	equal(t, "pages", paths(s), "index.html open closed/ok")
	equal(t, "skipped", skips(s), "closed/a=robots closed/b=robots")
	equal(t, "unread", s.Unread, []string{"closed/a", "closed/b", "hop"})
	equal(t, "complete", s.Complete, true)
	equal(t, "requests", [3]int{srv.count("/closed/a"), srv.count("/closed/b"), srv.count("/robots.txt")}, [3]int{0, 0, 1})
	equal(t, "switched off", len(crawl(t, srv.URL, Options{IgnoreRobots: true}).Pages), 5)

	answering := func(code int) string {
		return serve(t, site.with(map[string]http.HandlerFunc{"/robots.txt": status(code)})).URL
	}
	equal(t, "after 403", len(crawl(t, answering(403), Options{}).Pages), 5)
	fails(t, answering(500), Options{}, "robots.txt", "500", "--ignore-robots")
	fails(t, serve(t, files{"": html("x"), "robots.txt": "User-agent: *\nDisallow: /"}).URL, Options{}, "robots.txt", "--ignore-robots")
}

func TestDelays(t *testing.T) {
	t.Parallel()
	const gap = 50 * time.Millisecond
	for robots, opts := range map[string]Options{"User-agent: *\nCrawl-delay: 0.05": {}, "": {Delay: gap}} {
		srv := serve(t, files{"": html("front", "a", "b", "c"), "a": html("a"), "b": html("b"), "c": html("c"), "robots.txt": robots})
		start := time.Now()
		crawl(t, srv.URL, opts)
		if took, least := time.Since(start), time.Duration(len(srv.seen())-1)*gap; took < least {
			t.Errorf("%d requests in %v", len(srv.seen()), took)
		}
	}
}

func TestConnectionsAreBoundedAcrossCrawls(t *testing.T) {
	t.Parallel()
	site := randomSite(2, 60)
	var mu sync.Mutex
	running, most := 0, 0
	srv := serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		mu.Lock()
		running++
		most = max(most, running)
		mu.Unlock()
		time.Sleep(time.Millisecond)
		mu.Lock()
		running--
		mu.Unlock()
		site.ServeHTTP(w, r)
	}))
	opts := Options{Concurrency: 3, Hosts: NewHosts()}
	var wg sync.WaitGroup
	for range 3 {
		wg.Go(func() {
			if _, err := Crawl(t.Context(), srv.URL, opts); err != nil {
				t.Error(err)
			}
		})
	}
	wg.Wait()
	if most > 3 || most < 2 {
		t.Errorf("%d requests at once", most)
	}
}

func reset(w http.ResponseWriter, _ *http.Request) {
	if conn, _, err := w.(http.Hijacker).Hijack(); err == nil {
		_ = conn.(*net.TCPConn).SetLinger(0)
		conn.Close()
	}
}

func TestRetries(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		fail  http.HandlerFunc
		least time.Duration
	}{
		"503":   {status(503), 750 * time.Millisecond},
		"reset": {reset, 0},
		"cut":   {reply([]byte("<p>half"), "Content-Length", "500"), 0},
		"429": {func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Retry-After", "1")
			w.WriteHeader(http.StatusTooManyRequests)
		}, 2 * time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var calls atomic.Int64
			site := files{"": html("front", "a"), "a": html("whole")}
			srv := serve(t, site.with(map[string]http.HandlerFunc{"/a": func(w http.ResponseWriter, r *http.Request) {
				if calls.Add(1) <= 2 {
					c.fail(w, r)
				} else {
					site.ServeHTTP(w, r)
				}
			}}))
			start := time.Now()
			s := crawl(t, srv.URL, Options{})
			equal(t, "pages", paths(s), "index.html a")
			equal(t, "text", s.Pages[len(s.Pages)-1].Text, "whole\n")
			equal(t, "complete", s.Complete, true)
			if took := time.Since(start); took < c.least {
				t.Errorf("backed off for only %v", took)
			}
		})
	}
}

func TestPagesThatStillFail(t *testing.T) {
	t.Parallel()
	srv := serve(t, files{"": html("front", "busy", "broken", "ok"), "ok": html("ok")}.with(map[string]http.HandlerFunc{
		"/busy": status(503), "/broken": status(500),
	}))
	s := crawl(t, srv.URL, Options{})
	equal(t, "pages", paths(s), "index.html ok")
	equal(t, "skipped", skips(s), "busy=failed broken=failed")
	equal(t, "unread", s.Unread, []string{"busy", "broken"})
	equal(t, "dangling", len(s.Pages[0].Dangling), 0)
	equal(t, "complete", s.Complete, false)
	equal(t, "attempts", [2]int{srv.count("/busy"), srv.count("/broken")}, [2]int{5, 2})
}

func TestAHostThatAsksForALongPauseIsLeftAlone(t *testing.T) {
	links := make([]string, 300)
	for i := range links {
		links[i] = fmt.Sprint("p", i)
	}
	srv := serve(t, files{"": html("front", links...), "robots.txt": ""}.orElse(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Retry-After", "3600")
		w.WriteHeader(http.StatusServiceUnavailable)
	}))
	opts := Options{Hosts: NewHosts()}
	s := crawl(t, srv.URL, opts)
	equal(t, "unread", s.Unread, links)
	equal(t, "complete", s.Complete, false)
	fails(t, srv.URL, opts, "left alone for 60 minutes")
	if n := len(srv.seen()); n > 2+DefaultConcurrency {
		t.Errorf("%d requests", n)
	}
}

func TestAFailingHostIsGivenUp(t *testing.T) {
	t.Parallel()
	links := make([]string, 300)
	for i := range links {
		links[i] = fmt.Sprint("p", i)
	}
	srv := serve(t, files{"": html("front", links...), "robots.txt": ""}.orElse(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Cf-Mitigated", "challenge") // which is not tried again
		w.WriteHeader(http.StatusServiceUnavailable)
	}))
	equal(t, "unread", crawl(t, srv.URL, Options{}).Unread, links)
	if n := len(srv.seen()); n > 120 {
		t.Errorf("%d requests", n)
	}
}

func TestRedirectThatSetsACookie(t *testing.T) {
	gate := func(w http.ResponseWriter, r *http.Request) {
		if _, err := r.Cookie("seen"); err != nil {
			http.Redirect(w, r, "/set", http.StatusFound)
		} else {
			fmt.Fprint(w, html("inside"))
		}
	}
	srv := serve(t, files{"": html("front", "a")}.with(map[string]http.HandlerFunc{"/a": gate, "/set": func(w http.ResponseWriter, r *http.Request) {
		http.SetCookie(w, &http.Cookie{Name: "seen", Value: "1"})
		http.Redirect(w, r, "/a", http.StatusFound)
	}}))
	equal(t, "links", arcs(crawl(t, srv.URL, Options{})), "index.html>a a")
}

func TestSecondCrawlTransfersNoPage(t *testing.T) {
	for _, validator := range []string{"Etag", "Last-Modified"} {
		site := randomSite(3, 30)
		site["d1/p1.html"] += `<a href="p2.html?x=1">x</a><a href="new.html">new</a><a href="/index.html">home</a>`
		var bodies atomic.Int64
		srv := serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			content, ok := site[r.URL.Path[1:]]
			if !ok && strings.HasSuffix(r.URL.Path, "/") {
				content, ok = site[r.URL.Path[1:]+"index.html"]
			}
			if !ok {
				site.ServeHTTP(w, r)
				return
			}
			value := map[string]string{"Etag": fmt.Sprintf(`"%d"`, len(content)), "Last-Modified": time.Unix(int64(len(content)), 0).UTC().Format(http.TimeFormat)}[validator]
			w.Header().Set(validator, value)
			if r.Header.Get("If-None-Match") == value || r.Header.Get("If-Modified-Since") == value {
				w.WriteHeader(http.StatusNotModified)
				return
			}
			bodies.Add(1)
			site.ServeHTTP(w, r)
		}))
		first := crawl(t, srv.URL, Options{})
		bodies.Store(0)
		second := crawl(t, srv.URL, Options{Previous: first})
		second.Taken = first.Taken
		equal(t, "the second snapshot", second, first)
		equal(t, "bodies", bodies.Load(), 0)

		// An unchanged page now leads to a page that was missing.
		site["d1/new.html"], site["d2/p2.html"] = html("new"), html("edited")
		third := crawl(t, srv.URL, Options{Previous: second})
		equal(t, "bodies after two changes", bodies.Load(), 2)
		samePages(t, third, crawl(t, srv.URL, Options{}))

		other := Options{IgnoreText: []string{"page"}}
		fresh := crawl(t, srv.URL, other)
		other.Previous = third
		samePages(t, crawl(t, srv.URL, other), fresh)
	}
}

func TestAChangeWithinTheSecondIsSeen(t *testing.T) {
	var text atomic.Value
	text.Store("before")
	now := time.Now()
	srv := serve(t, files{}.with(map[string]http.HandlerFunc{"/": func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Date", now.UTC().Format(http.TimeFormat))
		http.ServeContent(w, r, "index.html", now, strings.NewReader(html(text.Load().(string))))
	}}))
	first := crawl(t, srv.URL, Options{})
	text.Store("after")
	equal(t, "text", crawl(t, srv.URL, Options{Previous: first}).Pages[0].Text, "after\n")
}
