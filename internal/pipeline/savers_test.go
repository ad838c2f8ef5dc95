package pipeline

import (
	"bytes"
	"maps"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
)

// extended returns a site of eight pages with more markup on one of them, and more files.
func extended(markup string, files sitetest.Site) sitetest.Site {
	site := sitetest.New(1, 8).Edit(3, "</title>", "</title>"+markup)
	maps.Copy(site, files)
	return site
}

const styled = `<link rel="stylesheet" href="s.css">`

func fontFace(address string) string { return "@font-face{src:url(" + address + ")}" }

// The copies are spelled as GNU Wget 1.21 and HTTrack 3.49 write them.
func TestASavedCopyIsItsOriginal(t *testing.T) {
	t.Parallel()
	font := extended(styled, sitetest.Site{"s.css": fontFace("f.eot?v=4") + fontFace("'f.eot?#iefix'"), "f.eot": "font"})
	for name, c := range map[string]struct {
		served, saved sitetest.Site
		want          string
	}{
		"files named after queries": {
			font, extended(styled, sitetest.Site{"s.css": font["s.css"], "f.eot?v=4": "font", "f.eot?": "font"}), "identical",
		},
		"with their links converted": {
			font, extended(styled, sitetest.Site{"s.css": fontFace("f.eot%3Fv=4") + fontFace("'f.eot%3F'"), "f.eot?v=4": "font", "f.eot?": "font"}), "identical",
		},
		"one of them altered": {
			font, extended(styled, sitetest.Site{"s.css": font["s.css"], "f.eot?v=4": "font", "f.eot?": "evil"}), "download changed f.eot%3F",
		},
		"files renamed for their queries": {
			font, extended(styled, sitetest.Site{"s.css": fontFace("f1a2b.eot?v=4") + fontFace("'fd41d.eot?#iefix'"), "f1a2b.eot": "font", "fd41d.eot": "font"}), "identical",
		},
		"named on Windows, with the extension repeated": {
			extended(`<link rel="stylesheet" href="s.css?v=1">`, sitetest.Site{"s.css": fontFace("f.eot?v=4"), "f.eot": "font"}),
			extended(`<link rel="stylesheet" href="s.css@v=1.css">`, sitetest.Site{"s.css@v=1.css": fontFace("f.eot@v=4"), "f.eot@v=4": "font"}), "identical",
		},
		"an import with a query": {
			extended(`<style>@import "s.css?v=1";</style>`, sitetest.Site{"s.css": "a{}"}), extended(`<style>@import "s.css?v=1";</style>`, sitetest.Site{"s.css": "a{}"}), "identical",
		},
		"another host's query": {
			extended(styled, sitetest.Site{"s.css": `@import "https://cdn.example/a.css?v=1";`}),
			extended(styled, sitetest.Site{"s.css": `@import "https://cdn.example/a.css?v=2";`}), "style changed s.css",
		},
		"a dead address written out": {
			extended(styled, sitetest.Site{"s.css": fontFace("gone.eot")}), extended(styled, sitetest.Site{"s.css": fontFace("@HOST@/gone.eot")}), "identical",
		},
		"a sprite's lost fragment": {
			extended(styled, sitetest.Site{"s.css": "a{mask:url(i.svg#star)}", "i.svg": "<svg/>"}),
			extended(styled, sitetest.Site{"s.css": "a{mask:url(i.svg)}", "i.svg": "<svg/>"}), "style changed s.css",
		},
		"an address in a string": {
			extended(styled, sitetest.Site{"s.css": `a{content:"url(i.svg)"}`, "i.svg": "<svg/>"}),
			extended(styled, sitetest.Site{"s.css": `a{content:"url(./i.svg)"}`, "i.svg": "<svg/>"}), "style changed s.css",
		},
		"a scheme written out": {
			extended(`<script src="//cdn.example/a.js"></script>`, nil), extended(`<script src="http://cdn.example/a.js"></script>`, nil), "identical",
		},
		"a scheme made insecure": {
			extended(`<script src="https://cdn.example/a.js"></script>`, nil), extended(`<script src="http://cdn.example/a.js"></script>`, nil), "script changed page3.html",
		},
		"a page's own address": {extended(`<form action=""></form>`, nil), extended(`<form action="#"></form>`, nil), "identical"},
		"a script's query": {
			extended(`<script src="a.js?account=1"></script>`, sitetest.Site{"a.js": "pay()"}),
			extended(`<script src="a.js?account=2"></script>`, sitetest.Site{"a.js": "pay()"}),
			"script changed page3.html; script removed a.js?account=1; script added a.js?account=2",
		},
	} {
		original := staticHost(t, folder(t, "A", c.served).Source, nil)
		for path, content := range c.saved {
			c.saved[path] = strings.ReplaceAll(content, "@HOST@", original.URL)
		}
		want(t, name, findings(run(t, new(Pipeline), original.URL, folder(t, "B", c.saved).Source, verify)), c.want)
	}
}

func TestAnErrorPageThatHTTrackSavedIsNoAlteration(t *testing.T) {
	t.Parallel()
	original := staticHost(t, folder(t, "A", extended(`<img src="gone.png">`, nil)).Source, nil)
	saved := extended(`<img src="gone.html">`, nil)
	for path, page := range saved {
		saved[path] = "<!-- Mirrored from " + strings.TrimPrefix(original.URL, "http://") + "/" + path + " by HTTrack Website Copier -->" + page
	}
	saved["gone.html"] = "<title>404 Not Found</title><h1>Not Found</h1>"
	dir := folder(t, "B", saved).Source
	want(t, "against the site", findings(run(t, new(Pipeline), original.URL, dir, verify)), "unverified set-aside")
	want(t, "against its like", findings(run(t, new(Pipeline), dir, folder(t, "C", saved).Source, verify)), "identical")
	saved["gone.html"] += "<script>run()</script>"
	want(t, "edited", findings(run(t, new(Pipeline), dir, folder(t, "C", saved).Source, verify)), "unverified set-aside")
}

// The folder is taken to lie at the address that its pages name, and the server is not.
func TestOneAddressReadInTwoWaysIsNoAlteration(t *testing.T) {
	t.Parallel()
	site := sitetest.New(1, 60).Edit(3, "</title>", `</title><a href="https://site.example/page5.html"></a><a href="./page1.html"></a>`)
	site["CNAME"] = "site.example"
	original := staticHost(t, folder(t, "A", site).Source, nil)
	c := run(t, new(Pipeline), original.URL, folder(t, "B", site.Edit(3, "./page1", "page1")).Source, verify)
	want(t, "findings", findings(c), "identical")
}

func TestWhatAnArchiveNeverAskedForIsNotMissing(t *testing.T) {
	t.Parallel()
	dir, out := folder(t, "A", extended(`<img src="me.png">`, sitetest.Site{"me.png": "picture", "unlinked.pdf": "paper"})).Source, t.TempDir()
	var recorded bytes.Buffer
	_, err := crawler.Crawl(t.Context(), staticHost(t, dir, nil).URL, crawler.Options{WARC: &recorded})
	check(t, err)
	check(t, sitetest.Site{"site.warc.gz": recorded.String()}.Write(out))
	want(t, "findings", findings(run(t, new(Pipeline), dir, filepath.Join(out, "site.warc.gz"), verify)), "unverified unread-files one-sided-files")
}
