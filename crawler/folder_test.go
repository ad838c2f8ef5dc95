package crawler

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

func TestFolderWithAndWithoutIndex(t *testing.T) {
	site := files{"b.html": html("b", "/sub/c.htm"), "a.html": html("a"), "sub/c.htm": html("c"), "b.html.orig": html("old"), ".git/x.html": html("x")}
	equal(t, "without", arcs(crawl(t, site.write(t), Options{})), "a.html b.html>sub/c.htm sub/c.htm")
	equal(t, "one file", arcs(crawl(t, filepath.Join(site.write(t), "b.html"), Options{})), "b.html>sub/c.htm sub/c.htm")
	site["index.htm"] = html("front", "b", "b.html.orig", "e\u0301.html", "list.php")
	site["é.html"], site["list.php"] = html("accent"), html("saved output")
	equal(t, "with", paths(crawl(t, site.write(t), Options{})), "index.html b.html e\u0301.html list.php sub/c.htm")
}

func TestNothingOutsideTheFolderIsRead(t *testing.T) {
	top := files{
		"secret.html": html("secret"), "site/a.html": html("a"),
		"site/index.html": html("front", "../secret.html", "%2e%2e/secret.html", "..%2fsecret.html", `..\secret.html`, "/../secret.html",
			"file.html", "dir/secret.html", "loop/a.html", "inside.html"),
	}.write(t)
	for link, target := range map[string]string{"site/file.html": "../secret.html", "site/dir": "..", "site/loop": ".", "site/inside.html": "a.html", "alias": "site"} {
		if err := os.Symlink(target, filepath.Join(top, link)); err != nil {
			t.Skip(err)
		}
	}
	s := crawl(t, filepath.Join(top, "alias"), Options{})
	equal(t, "pages", paths(s), "index.html inside.html")
	equal(t, "skipped", skips(s),
		"../secret.html=outside-root ..%2Fsecret.html=not-found secret.html=not-found file.html=refused dir/secret.html=refused loop/a.html=refused a.html=unlinked")
	must(t, os.Remove(filepath.Join(top, "site/index.html")))
	equal(t, "without an index", paths(crawl(t, filepath.Join(top, "site"), Options{})), "a.html inside.html")
}

func TestQueriesInFileNames(t *testing.T) {
	for file, link := range map[string]string{"p?x=1.html": "p%3Fx=1.html", "p@x=1.html": "p@x=1.html", "p?x=1": "p?x=1", "p@x=1": "p?x=1"} {
		if os.PathSeparator == '\\' && strings.Contains(file, "?") {
			continue
		}
		s := crawl(t, files{"index.html": html("front", link, "p?x=1"), file: html("one", "index.html")}.write(t), Options{})
		equal(t, file, arcs(s), "index.html>p?x=1 p?x=1>index.html")
	}
}

// awkwardSite has what makes archivers rename files and rewrite links.
func awkwardSite() files {
	front := html("front", "guide/", "about", "list.php?id=1", "list.php?id=2", "a b.html", "index.html", "gone.html", "moved", "guide", "again", "https://other.example/x")
	return files{
		"index.html": front, "about": html("about us", "/", "guide/intro.html#top"), "a b.html": html("café"), "moved": "-> /guide/intro.html", "again": "-> /about",
		"list.php?id=1": html("first", "list.php?id=2"), "list.php?id=2": html("second", "/about"),
		"guide/index.html": html("guide", "intro.html", "../"), "guide/intro.html": html("intro", "/guide/") + `<h2 id="top"><img src="/i.png?v=2"></h2>`,
	}
}

// sameButForNames checks two snapshots page by page, in their order.
func sameButForNames(t *testing.T, got, want *snapshot.Snapshot) {
	t.Helper()
	if len(got.Pages) != len(want.Pages) {
		t.Fatalf("got %s\nwant %s", arcs(got), arcs(want))
	}
	for i, w := range want.Pages {
		g := got.Pages[i]
		equal(t, w.Path, fmt.Sprintf("%q %q %q %v", g.Title, g.Text, g.Outline, g.Links), fmt.Sprintf("%q %q %q %v", w.Title, w.Text, w.Outline, w.Links))
		equal(t, "outside", g.Outside, w.Outside)
	}
	equal(t, "hosts", got.Hosts, want.Hosts)
}

func TestRealArchivers(t *testing.T) {
	t.Parallel()
	mirror := []string{"wget", "--no-config", "--no-proxy", "-q", "--mirror", "--convert-links", "--adjust-extension"}
	for name, command := range map[string][]string{
		"wget":            append(mirror[:7:7], "--backup-converted", "--warc-file=copy"),
		"wget on Windows": append(mirror[:7:7], "--restrict-file-names=windows"),
		"httrack":         {"httrack", "-q", "-O", ".", "--disable-security-limits", "-%c100", "-A9999999", "-*other.example*"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			need(t, command[0])
			srv, dir := serve(t, awkwardSite()), t.TempDir()
			cmd := exec.CommandContext(t.Context(), command[0], append([]string{srv.URL + "/"}, command[1:]...)...)
			cmd.Dir, cmd.Env = dir, []string{"HOME=" + dir}
			_ = cmd.Run() // wget reports the dead link by its exit code
			origin := crawl(t, srv.URL, Options{})
			copied := crawl(t, dir, Options{})
			sameButForNames(t, copied, origin)
			if name == "httrack" {
				equal(t, "paths", paths(copied), paths(origin))
			}
			if name == "wget" {
				samePages(t, crawl(t, filepath.Join(dir, "copy.warc.gz"), Options{}), origin)
			}
		})
	}
}

func TestLinksMadeAbsoluteInACopy(t *testing.T) {
	copied := files{"index.html": html("front", "http://example.org/gone.html")}
	s := crawl(t, copied.write(t), Options{})
	equal(t, "origin unknown", s.Pages[0].Outside, []snapshot.Ref{{Host: "example.org", Path: "/gone.html"}})

	s = crawl(t, files{"example.org/robots.txt": "", "example.org/docs/index.html": html("front", "http://www.example.org/docs/gone.html", "http://example.org/up.html")}.write(t), Options{})
	equal(t, "origin known", s.Pages[0].Dangling, []string{"../up.html", "gone.html"})
	equal(t, "hosts", s.Hosts, []string{"example.org", "www.example.org"})

	built := files{"index.html": html("front", "https://example.org/v1.2/a.html", "/v1.2/b.html"), "a.html": html("a"), "b.html": html("b")}
	equal(t, "origin given", paths(crawl(t, built.write(t), Options{Site: "example.org/v1.2"})), "index.html a.html b.html")

	// A served page cannot make another host pass as its own.
	claims := files{"": "<!-- Mirrored from evil.example/ by HTTrack Website Copier -->" + html("front", "http://evil.example/x")}
	equal(t, "outside", len(crawl(t, serve(t, claims).URL, Options{}).Pages[0].Outside), 1)
}

// wayback wraps a page of https://site.example/docs/ as the Wayback Machine does.
func wayback(prefix, path, page string) string {
	page = strings.NewReplacer(
		`href="/`, `href="`+prefix+`/web/20240102030405/https://site.example/`, `href="https://`, `href="`+prefix+`/web/20230101000000/https://`,
		`src="https://`, `src="`+prefix+`/web/20240102030405js_/https://`,
		"<head>", `<head><script src="//archive.org/includes/athena.js"></script><script src="/_static/js/wombat.js"></script><script>`+
			`__wm.wombat("https://site.example/docs/`+path+`","20240102030405")</script><!-- End Wayback Rewrite JS Include -->`,
		"<body>", `<body><!-- BEGIN WAYBACK TOOLBAR INSERT --><div id="wm-ipp"><a href="/web/">12 captures</a>`+
			`<form action="https://web.archive.org/web/submit"></form></div><!-- END WAYBACK TOOLBAR INSERT -->`,
	).Replace(page)
	return page + "<!-- FILE ARCHIVED ON 03:04:05 Jan 02, 2024 -->"
}

func TestWaybackCopies(t *testing.T) {
	site := files{
		"index.html": html("front", "/docs/a.html", "sub/b.html", "https://other.example/x") + `<script src="https://cdn.example/a.js"></script>`,
		"a.html":     html("a", "/docs/", "/docs/gone.html"), "sub/b.html": html("b", "/docs/a.html"),
	}
	inDocs := files{}
	for path, page := range site {
		inDocs["docs/"+path] = page
	}
	want := withoutMarkup(crawl(t, serve(t, inDocs).URL+"/docs/", Options{}))
	for _, prefix := range []string{"", "https://web.archive.org"} {
		saved := files{}
		for path, page := range site {
			saved[path] = wayback(prefix, path, page)
		}
		samePages(t, withoutMarkup(crawlBoth(t, saved, Options{})), want)
	}

	// The archive itself redirects to the nearest capture.
	archive := serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		stamp, path, _ := strings.Cut(r.URL.Path, "/https://site.example/docs/")
		switch page := site[strings.TrimPrefix(path, "index.html")] + site[path+"index.html"]; {
		case page == "" || !strings.HasPrefix(stamp, "/web/"):
			http.NotFound(w, r)
		case stamp != fmt.Sprint("/web/2020", len(path)):
			w.Header().Set("Location", fmt.Sprint("/web/2020", len(path), "/https://site.example/docs/", path))
			w.WriteHeader(http.StatusFound)
		default:
			fmt.Fprint(w, wayback("", path, page))
		}
	}))
	s := crawl(t, archive.URL+"/web/2024/https://site.example/docs/", Options{})
	samePages(t, withoutMarkup(s), want)
	equal(t, "forward", s.Forward, "")

	cites := crawlBoth(t, files{"index.html": html("front", "a.html", "https://web.archive.org/web/2020/https://old.example/")}, Options{})
	equal(t, "a citation", cites.Pages[0].Outside[0].Host, "web.archive.org")
}

// shapes are the sites that would show anything worse than linear.
var shapes = map[string]func(n int) files{
	"chain": func(n int) files {
		site := files{"index.html": html("front", "p0.html")}
		for i := range n {
			site[fmt.Sprintf("p%d.html", i)] = html(fmt.Sprint("page ", i), fmt.Sprintf("p%d.html", min(i+1, n-1)))
		}
		return site
	},
	"star of identical pages": func(n int) files {
		site, links := files{}, make([]string, n)
		for i := range links {
			links[i] = fmt.Sprintf("p%d.html", i)
			site[links[i]] = html("the same", "index.html")
		}
		site["index.html"] = html("front", links...)
		return site
	},
}

func TestHardShapes(t *testing.T) {
	t.Parallel()
	for name, shape := range shapes {
		s := crawl(t, shape(1500).write(t), Options{Memo: NewMemo()})
		equal(t, name, fmt.Sprint(len(s.Pages), s.Complete), "1501 true")
	}
	s := crawl(t, files{"index.html": shapes["star of identical pages"](30_000)["index.html"]}.write(t), Options{})
	equal(t, "dead links", len(s.Pages[0].Dangling), 30_000)
	equal(t, "the end of the list", s.Skipped[len(s.Skipped)-1].Detail, "and 20000 more")
}

func BenchmarkHardShapes(b *testing.B) {
	for name, shape := range shapes {
		for _, n := range []int{10_000, 100_000} {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				dir := shape(n).write(b)
				b.ReportAllocs()
				for b.Loop() {
					crawl(b, dir, Options{})
				}
			})
		}
	}
}
