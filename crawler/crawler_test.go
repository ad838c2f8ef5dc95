package crawler

import (
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"
	"unsafe"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

func TestBadSources(t *testing.T) {
	dir := files{"empty/.notes": "notes", "broken.warc.gz": "not an archive", "site.zip": "PK\x03\x04"}.write(t)
	network := newFakeNetwork(t, nil, http.NotFoundHandler())
	for _, source := range []string{"./x", "/no/such", "x/y", "missing", "x.warc.gz", "page.html", "docs-1.2/html", "../a.org", `C:\site`} {
		fails(t, source, Options{network: network}, source, "no such file or folder")
	}
	fails(t, " ", Options{}, "empty")
	fails(t, "ftp://site.example/", Options{network: network}, "only http and https")
	fails(t, "http://site.example:99999/", Options{network: network}, "port")
	fails(t, filepath.Join(dir, "empty"), Options{}, "no pages or files")
	fails(t, filepath.Join(dir, "broken.warc.gz"), Options{}, "not a WARC file")
	fails(t, filepath.Join(dir, "site.zip"), Options{}, "not a whole zip file")
	fails(t, dir, Options{WARC: new(strings.Builder)}, "--warc")

	srv := serve(t, files{"data.json": "{}"})
	fails(t, srv.URL, Options{}, "404", "check the URL")
	fails(t, srv.URL+"/data.json", Options{}, "not an HTML page but text/plain")
	srv.Close()
	fails(t, srv.URL, Options{}, "refused", "server is up")
}

func TestValidate(t *testing.T) {
	for want, opts := range map[string]Options{
		"concurrency":        {Concurrency: 1000},
		"delay":              {Delay: -time.Second},
		"page limit":         {MaxPages: -1},
		`"div[" is not`:      {Content: "div["},
		`"p..x" is not`:      {Ignore: []string{"nav", "p..x"}},
		`"*.html" is not`:    {IgnorePaths: []string{"*.html"}},
		"regular expression": {IgnoreText: []string{"("}},
		"proxy":              {Proxy: "gopher://ann:hush@proxy.example"},
		"X-Key":              {Header: http.Header{"X-Key": {"hush\r\nHost: x"}}},
		"cookie number 2":    {Cookies: []string{"a=b", "hush"}},
		"user name":          {Password: "hush"},
		"site":               {Site: "ftp://ann:hush@x.example"},
	} {
		if err := opts.Validate(); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hush") {
			t.Errorf("%s: got %v", want, err)
		}
	}
	must(t, Options{}.Validate())
}

func TestRedactAndHost(t *testing.T) {
	for _, c := range []struct{ source, redacted, host string }{
		{"https://ann:hush@Site.example/a@b?c=@", "https://Site.example/a@b?c=@", "site.example:443"},
		{"http://ann:h@sh@site.example:81", "http://site.example:81", "site.example:81"},
		{"http://ann:hu/sh@site.example/", "http://site.example/", ""},
		{"http://ann:hu#sh@site.example/", "http://site.example/", ""},
		{"ann:hush@site.example/docs", "site.example/docs", "site.example:443"},
		{"https://token@site.example", "https://site.example", "site.example:443"},
		{"localhost:8080/@ann", "localhost:8080/@ann", "localhost:8080"},
		{"./copies/ann@home", "./copies/ann@home", ""},
		{".", ".", ""},
	} {
		equal(t, c.source, [2]string{Redact(c.source), Host(c.source)}, [2]string{c.redacted, c.host})
	}
}

func TestRules(t *testing.T) {
	site := files{
		"index.html": `<nav><a href="a.html">A</a> <a href="tmp/b.html">B</a></nav><main><p>Kept, built 2024-05-01.</p>` +
			`<div class="ad">Buy <a href="https://ads.example/">now</a></div><a href="https://docs.example/">more</a></main>`,
		"a.html": html("no main here"), "tmp/b.html": html("b"),
	}
	s := crawlBoth(t, site, Options{Content: "main", Ignore: []string{".ad"}, IgnorePaths: []string{"^tmp/"}, IgnoreText: []string{`built \S+`}})
	equal(t, "links", arcs(s), "index.html>a.html a.html")
	equal(t, "text", s.Pages[0].Text+s.Pages[1].Text, "Kept,\nmore\nno main here\n")
	equal(t, "outside", s.Pages[0].Outside, []snapshot.Ref{{Host: "docs.example", Path: "/index.html"}})
	equal(t, "skipped", skips(s), "tmp/b.html=ignored")
	equal(t, "a selector that never matches", skips(crawlBoth(t, site, Options{Content: "#mian"})), "=no-content-match")
}

func TestMemoSharesIdenticalPages(t *testing.T) {
	a := files{"index.html": html("front", "x/p.html"), "x/p.html": html("same", "q.html"), "x/q.html": html("one")}.write(t)
	b := files{"index.html": html("front", "y/p.html"), "y/p.html": html("same", "q.html"), "y/q.html": html("two")}.write(t)
	opts := Options{Memo: NewMemo()}
	first, second := crawl(t, a, opts), crawl(t, b, opts)
	samePages(t, second, crawl(t, b, Options{}))
	if unsafe.StringData(first.Pages[1].Text) != unsafe.StringData(second.Pages[1].Text) {
		t.Error("the text of an identical page is held twice")
	}
	opts.IgnoreText = []string{"one"}
	equal(t, "with other rules", crawl(t, a, opts).Pages[2].Text, "")
}

func TestProgress(t *testing.T) {
	site := files{"index.html": html("front", "a.html", "gone.html"), "a.html": html("a")}
	var last Progress
	crawl(t, site.write(t), Options{Progress: func(p Progress) { last = p }})
	equal(t, "the last report", last, Progress{Pages: 2, Skipped: 1, Bytes: int64(len(site["index.html"]) + len(site["a.html"]))})
}

func TestAliases(t *testing.T) {
	site := files{"": "-> /en/", "en/": html("front", "a.html", "/de/"), "en/a.html": html("a"), "de/": html("de")}
	target := serve(t, site)
	original, bystander := crawl(t, target.URL, Options{}), crawl(t, serve(t, site).URL, Options{})
	equal(t, "a redirect inside the site", original.Forward, "")
	stub := `<meta http-equiv="refresh" content="0; url=` + target.URL + `">`
	var previous *snapshot.Snapshot
	for name, source := range map[string]string{
		"redirect": serve(t, files{"": "-> " + target.URL}).URL,
		"refresh":  serve(t, files{"": stub}).URL,
		"script":   serve(t, files{"": `<script>location.href = "` + target.URL + `";</script>`}).URL,
		"frameset": serve(t, files{"": `<frameset rows="100%,*"><frame src="` + target.URL + `"><frame src="blank.html"></frameset>`}).URL,
		"iframe":   serve(t, files{"": `<title>Ours</title><iframe src="` + target.URL + `/index.html"></iframe>`}).URL,
		"folder":   files{"index.html": stub}.write(t),
	} {
		s := crawl(t, source, Options{})
		if !s.ForwardsTo(original) || original.ForwardsTo(s) || s.ForwardsTo(bystander) || previous != nil && !s.ForwardsTo(previous) {
			t.Errorf("%s forwards to %q", name, s.Forward)
		}
		if previous = s; name == "redirect" {
			samePages(t, s, original)
		}
	}
	embeds := files{"": html("ours", "a") + `<iframe src="` + target.URL + `"></iframe>`, "a": html("a")}
	equal(t, "a site that embeds another", crawl(t, serve(t, embeds).URL, Options{}).Forward, "")

	versions := serve(t, files{"latest": "-> /v2/", "v2/index.html": html("two", "/v1/"), "v1/": html("one")})
	latest := crawl(t, versions.URL+"/latest", Options{})
	equal(t, "a moved folder", [2]bool{latest.ForwardsTo(crawl(t, versions.URL+"/v2", Options{})), latest.ForwardsTo(crawl(t, versions.URL+"/v1/", Options{}))}, [2]bool{true, false})
}
