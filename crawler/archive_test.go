package crawler

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/nlnwa/gowarc/v3"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

func record(kind, uri, block string, fields ...string) string {
	return fmt.Sprintf("WARC/1.1\r\nWARC-Type: %s\r\nWARC-Target-URI: %s\r\n%sContent-Length: %d\r\n\r\n%s\r\n\r\n",
		kind, uri, strings.Join(append(fields, ""), "\r\n"), len(block), block)
}

func okResponse(body string, header ...string) string {
	return "HTTP/1.1 200 OK\r\nContent-Type: text/html\r\n" + strings.Join(append(header, ""), "\r\n") + "\r\n" + body
}

func chunked(body string) string {
	return fmt.Sprintf("5\r\n%s\r\n%x\r\n%s\r\n0\r\n\r\n", body[:5], len(body)-5, body[5:])
}

func archiveFile(t *testing.T, content string) string {
	return filepath.Join(files{"archive": content}.write(t), "archive")
}

func TestArchiveForms(t *testing.T) {
	site := files{
		"index.html": html("front", "a.html", "b.html", "c.html", "d.html", "e.html", "f.html", "old", "gone.html", "index.html"),
		"a.html":     html("a"), "b.html": html("b"), "c.html": html("c"), "d.html": html("d"), "e.html": html("shared"), "f.html": html("a"), "old": "-> /a.html",
	}
	const at = "https://site.example/"
	records := []string{
		record("warcinfo", "", "software: by hand\r\n"),
		record("response", "dns:site.example", "203.0.113.5"),
		record("request", at, "GET / HTTP/1.1\r\n\r\n"),
		record("response", at+"b.html", okResponse(html("an older capture"))),
		record("response", "<"+at+"b.html>", okResponse(chunked(site["b.html"]), "Transfer-Encoding: chunked")),
		record("response", at+"b.html", "HTTP/1.1 503 Busy\r\n\r\n"),
		record("response", at, "HTTP/1.1 100 Continue\r\n\r\n"+okResponse(site["index.html"], "a bad line")),
		record("response", "http://site.example/", "HTTP/1.1 301 Moved\r\nLocation: "+at+"\r\n\r\n"),
		record("response", at+"a.html", okResponse(chunked(gzipped(site["a.html"])), "Content-Encoding: gzip", "Transfer-Encoding: chunked")),
		record("revisit", at+"a.html", "HTTP/1.1 304 Not Modified\r\n\r\n"),
		record("response", at+"c.html", okResponse(site["c.html"], "Transfer-Encoding: chunked", "Content-Encoding: gzip")),
		record("resource", at+"d.html", site["d.html"], "Content-Type: text/html"),
		record("revisit", at+"e.html", okResponse(""), "WARC-Payload-Digest: sha1:SHARED"),
		record("revisit", at+"f.html", "", "WARC-Refers-To-Target-URI: "+at+"a.html"),
		record("response", "http://other.example/x/", okResponse(site["e.html"]), "WARC-Payload-Digest: sha1:SHARED"),
		record("response", at+"old", "HTTP/1.1 302 Found\r\nLocation: /a.html\r\n\r\n"),
	}
	plain, perRecord := strings.Join(records, ""), ""
	for _, r := range records {
		perRecord += gzipped(r)
	}
	want := crawl(t, serve(t, site).URL, Options{})
	for name, content := range map[string]string{
		"plain": plain, "1.0": strings.ReplaceAll(plain, "WARC/1.1", "WARC/1.0"), "gzipped whole": gzipped(plain), "gzipped by record": perRecord,
	} {
		t.Run(name, func(t *testing.T) {
			s := crawl(t, archiveFile(t, content), Options{})
			samePages(t, s, want)
			equal(t, "skipped", skips(s), "gone.html=not-archived http://other.example/=other-site")
		})
	}
	path := archiveFile(t, plain)
	for _, choice := range []string{"other.example", "http://www.other.example/x"} {
		s := crawl(t, path, Options{Site: choice})
		equal(t, choice, paths(s)+" "+s.Pages[0].Text, "index.html shared\n")
	}
	fails(t, path, Options{Site: "third.example"}, "no page of third.example", "https://site.example/, http://other.example/")
}

func TestArchiveWithoutAFrontPage(t *testing.T) {
	s := crawl(t, archiveFile(t, record("response", "http://site.example/d/y/b", okResponse(html("b", "../a")))+
		record("response", "http://site.example/d/a", okResponse(html("a")))), Options{})
	equal(t, "links", s.Root+" "+arcs(s), "http://site.example/d/ a y/b>a")
}

func TestTruncatedArchive(t *testing.T) {
	first := record("response", "http://site.example/", okResponse(html("front", "a")))
	second := record("response", "http://site.example/a", okResponse(html("a")))
	for _, pack := range []func(string) string{gzipped, func(s string) string { return s }} {
		for _, kept := range []int{3, 20, len(pack(second)) / 2, len(pack(second)) - 30} {
			s := crawl(t, archiveFile(t, pack(first)+pack(second)[:kept]), Options{})
			equal(t, fmt.Sprint(kept, " bytes"), fmt.Sprint(paths(s), s.Unread, s.Complete), "index.html[a] false")
		}
	}
	s := crawl(t, archiveFile(t, first+"damage\r\n"+second), Options{})
	equal(t, "damage between records", fmt.Sprint(paths(s), " ", s.Complete), "index.html a false")
}

func TestArchiveIsStreamed(t *testing.T) {
	const size = 64 << 20
	video := strings.Replace(record("response", "http://site.example/video", ""), ": 0\r\n\r\n\r\n\r\n", fmt.Sprintf(": %d\r\n\r\n", size), 1)
	packed := compress("gzip", io.MultiReader(strings.NewReader(video), io.LimitReader(endlessly(0), size),
		strings.NewReader("\r\n\r\n"+record("response", "http://site.example/", okResponse(html("front", "video"))))))
	path := archiveFile(t, string(packed))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	s := crawl(t, path, Options{CheckFiles: true})
	runtime.ReadMemStats(&after)
	equal(t, "files", s.Files, []snapshot.File{{Path: "video", Size: size}})
	equal(t, "without sizes", skips(crawl(t, path, Options{})), "video=not-html")
	if used := after.TotalAlloc - before.TotalAlloc; used > size/4 {
		t.Errorf("%d bytes were allocated", used)
	}
}

func TestWrittenArchive(t *testing.T) {
	site := randomSite(4, 25)
	site["index.html"] += `<a href="packed">p</a><a href="b.dat">b</a>`
	site["b.dat"] = strings.Repeat("x", 1<<20)
	srv := serve(t, site.with(map[string]http.HandlerFunc{"/packed": reply([]byte(gzipped(html("packed"))), "Content-Encoding", "gzip")}))
	for _, limit := range []int{0, 10} {
		var archive bytes.Buffer
		live := crawl(t, srv.URL, Options{WARC: &archive, MaxPages: limit})
		s := crawl(t, archiveFile(t, archive.String()), Options{MaxPages: limit})
		samePages(t, s, live)
		equal(t, "complete, read without the limit", crawl(t, archiveFile(t, archive.String()), Options{}).Complete, limit == 0)

		// Another implementation checks the syntax and the digests.
		reader, err := gowarc.NewWarcFileReaderFromStream(&archive, 0, gowarc.WithStrictValidation())
		must(t, err)
		responses := 0
		for {
			r, err := reader.Next()
			if errors.Is(err, io.EOF) {
				break
			}
			must(t, err)
			if r.WarcRecord.Type() == gowarc.Response {
				responses++
			}
			must(t, r.Close())
		}
		if responses < len(live.Pages) {
			t.Errorf("%d responses for %d pages", responses, len(live.Pages))
		}
	}
	fails(t, srv.URL, Options{WARC: fullDisk{}}, "WARC file could not be written", "no space")
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left on device") }

func FuzzArchive(f *testing.F) {
	f.Add(record("response", "http://a.example/", okResponse(chunked(html("front", "b")), "Transfer-Encoding: chunked"), "WARC-Payload-Digest: x") +
		record("revisit", "http://a.example/b", "", "WARC-Payload-Digest: x"))
	f.Add(record("warcinfo", "", "Mirrorscope-Start: http://a.example/d\r\n") + record("response", "http://a.example/d", "HTTP/1.1 301 x\r\nLocation: d/\r\n\r\n") +
		record("resource", "http://a.example/d/", html("d", "../", "?x", "/web/2020/http://b.example/"), "Content-Type: text/html") +
		record("response", "http://a.example/sitemap.xml", okResponse(urlset("http://b.example/d/x"))))
	f.Fuzz(func(t *testing.T, content string) {
		s, err := Crawl(t.Context(), archiveFile(t, "WARC/"+strings.TrimPrefix(content, "WARC/")), Options{CheckFiles: true})
		if err != nil {
			return
		}
		seen := map[string]bool{}
		for _, p := range s.Pages {
			if seen[p.Path] || p.Path == "" {
				t.Fatalf("the path %q is empty or used twice", p.Path)
			}
			seen[p.Path] = true
		}
	})
}
