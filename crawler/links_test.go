package crawler

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

func TestLinksServedAndOnDisk(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		site files
		want string
	}{
		"base": {files{
			"index.html": html("front", "a/p.html"), "a/p.html": `<base href="../b/"><a href="q.html">q</a>`,
			"b/q.html": `<a href="r.html">r</a><base href="/c/x.html"><base href="/no/">`, "c/r.html": html("r"),
		}, "index.html>a/p.html a/p.html>b/q.html b/q.html>c/r.html c/r.html"},
		"one page by many names": {files{
			"index.html":   html("front", "/", "index.html", "/#top", "#x", "d", "d/", "./d/index.html#y", "d//index.html"),
			"d/index.html": html("d", "..", "../index.html?utm_source=x", "p.html"), "d/p.html": html("p", "."),
		}, "index.html>d/index.html d/index.html>index.html,d/p.html d/p.html>d/index.html"},
		"a query that changes nothing": {files{
			"index.html": html("front", "a.html?highlight=x", "a.html?v=2", "?lang=en"), "a.html": html("a"),
		}, "index.html>a.html a.html"},
		"refresh stubs": {files{
			"index.html": html("front", "1.html", "2.html", "3.html", "4.html", "5.html"),
			"1.html":     `<META HTTP-EQUIV="Refresh" CONTENT="0; URL=a.html">Moved.`,
			"2.html":     `<meta content="5;url='b.html'" http-equiv=refresh>`,
			"3.html":     `<meta http-equiv='REFRESH' content='0 , Url = "1.html"'>`,
			"4.html":     `<meta http-equiv=refresh content=30><p>reloads itself`,
			"5.html":     `<script>window.location.replace('b.html')</script>`,
			"a.html":     html("a"), "b.html": html("b"),
		}, "index.html>a.html,b.html,4.html a.html b.html 4.html"},
		"a front page that is a stub": {files{
			"index.html": `<meta http-equiv=refresh content="0;en/">`, "en/index.html": html("en", "../de/", "/"), "de/index.html": html("de"),
		}, "en/index.html>de/index.html de/index.html"},
		"a stub that leads nowhere": {files{
			"index.html": `<meta http-equiv=refresh content="0;gone.html"><a href=a.html>go</a>`, "a.html": html("a"),
		}, "index.html>a.html a.html"},
		"a full page with a refresh": {files{
			"index.html": `<meta http-equiv=refresh content="9;a.html"><p>` + strings.Repeat("words ", 100), "a.html": html("a"),
		}, "index.html>a.html a.html"},
		"frames and maps": {files{
			"index.html": `<frameset><frame src=a.html><frame src=b.html><noframes><a href=e.html>e</a></noframes></frameset>`,
			"a.html":     `<iframe src="c.html"></iframe><map><area href="d.html"></map><link rel=next href=no.html>`,
			"b.html":     html("b"), "c.html": html("c"), "d.html": html("d"), "e.html": html("e"), "no.html": html("no"),
		}, "index.html>a.html,b.html,e.html a.html>c.html,d.html b.html e.html c.html d.html"},
		"what is no address": {files{
			"index.html": html("front", "mailto:a@b.example", "javascript:go()", "tel:1", "http://[bad", "http://", "data:text/html,x",
				"file:///etc/passwd", "", " \n a.\thtml "), "a.html": html("a"),
		}, "index.html>a.html a.html"},
		"escapes": {files{
			"index.html": html("front", "a b.html", "a%20b.html", "%C3%A9.html", "é.html", "100%.html", `d\x.html`, "c%23.html", "x&amp;y.html"),
			"a b.html":   html("a"), "é.html": html("e"), "100%.html": html("h"), "d/x.html": html("x"), "c#.html": html("c"), "x&y.html": html("y"),
		}, "index.html>a b.html,é.html,100%.html,d/x.html,c#.html,x&y.html a b.html é.html 100%.html d/x.html c#.html x&y.html"},
		"handlers and menus": {files{
			"index.html": `<button onclick="location.href='a.html'">a</button><tr onclick="window.location = &quot;b.html&quot;;">` +
				`<a href="javascript:location.assign('c.html')">c</a><i onclick="location.href='no' + n">` +
				`<select onchange="location=this.value"><option value="">Go<option value="d">d</select><select><option value="e.html"><option value="7"></select>` +
				`<form><select name=file><option value="no.html"></select></form>`,
			"a.html": html("a"), "b.html": html("b"), "c.html": html("c"), "d": html("d"), "e.html": html("e"), "no.html": html("no"),
		}, "index.html>a.html,b.html,c.html,d,e.html a.html b.html c.html d e.html"},
		"one page": {files{"index.html": html("alone")}, "index.html"},
	} {
		t.Run(name, func(t *testing.T) {
			s := crawlBoth(t, c.site, Options{})
			equal(t, "links", arcs(s), c.want)
			equal(t, "complete", s.Complete, true)
		})
	}
}

func TestLinksOnlyServed(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		site files
		want string
	}{
		"after a redirect": {files{"": html("front", "old"), "old": "-> /new/p", "new/p": html("p", "q"), "new/q": html("q")},
			"index.html>new/p new/p>new/q new/q"},
		"two queries": {files{"": html("front", "p?id=1", "p?id=2", "p?id=3"), "p?id=1": html("one"), "p?id=2": html("two"), "p?id=3": html("two")},
			"index.html>p?id=1,p?id=2,p?id=3 p?id=1 p?id=2 p?id=3"},
		"a folder and its index differ": {files{"": html("front", "index.html"), "index.html": html("other")},
			"./>index.html index.html"},
		"a folder and index.php agree": {files{"": html("front", "index.php", "a"), "index.php": html("front", "index.php", "a"), "a": html("a", "index.php")},
			"index.html>a a>index.html"},
		"with and without a slash": {files{"": html("front", "a", "a/", "b", "b/"), "a": html("a", "/"), "a/": html("a", "/"), "b": html("b"), "b/": html("other")},
			"index.html>a/index.html,b,b/index.html a/index.html>index.html b b/index.html"},
		"noise in queries": {files{
			"":  html("front", "p?PHPSESSID=1a&id=1", "p?id=1&utm_medium=x&fbclid=2", "p?id=1&sid=0123456789abcdef", "l/", "l/?C=N;O=D", "l/?C=M&O=A"),
			"p": html("p"), "l/": html("listing"), "l/?C=N;O=D": html("sorted"),
		}, "index.html>p?id=1,l/index.html p?id=1 l/index.html"},
	} {
		t.Run(name, func(t *testing.T) { equal(t, "links", arcs(crawl(t, serve(t, c.site).URL, Options{})), c.want) })
	}
}

func TestSessionsInPathsAreFetchedAsLinked(t *testing.T) {
	var session atomic.Int64
	srv := serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		id := session.Add(1)
		switch path := r.URL.Path; {
		case path == "/":
			fmt.Fprint(w, html("front", fmt.Sprintf("a.jsp;jsessionid=%X", id), fmt.Sprintf("/(S(s%d))/b.aspx", id)))
		case strings.HasPrefix(path, "/a.jsp;jsessionid="), strings.HasSuffix(path, "))/b.aspx"):
			fmt.Fprint(w, html("inner", fmt.Sprintf("/a.jsp;jsessionid=%X", id), fmt.Sprintf("/(S(s%d))/b.aspx", id)))
		default:
			http.NotFound(w, r)
		}
	}))
	equal(t, "links", arcs(crawl(t, srv.URL, Options{})), "index.html>a.jsp,b.aspx a.jsp>b.aspx b.aspx>a.jsp")
}

func TestAClockDoesNotSplitTheFrontPage(t *testing.T) {
	var clock atomic.Int64
	front := func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, html(fmt.Sprint("served at ", clock.Add(7)), "index.html"))
	}
	srv := serve(t, files{}.with(map[string]http.HandlerFunc{"/": front, "/index.html": front}))
	equal(t, "pages", paths(crawl(t, srv.URL, Options{})), "index.html")
}

func TestSubFolderIsTheSite(t *testing.T) {
	site := files{
		"index.html": html("top", "docs/"), "docs-old/x.html": html("old"),
		"docs/index.html": html("docs", "/docs/a.html", "../", "/docs-old/x.html"), "docs/a.html": html("a", "/docs"),
		"app": html("app", "/app/b", "/"), "app/b": html("b", "/app"),
	}
	srv := serve(t, site)
	for _, start := range []string{"/docs", "/docs/", "/docs/index.html"} {
		s := crawl(t, srv.URL+start, Options{})
		equal(t, start, arcs(s), "index.html>a.html a.html>index.html")
		equal(t, "root", s.Root, srv.URL+"/docs/")
		equal(t, "forward", s.Forward, "")
		equal(t, "dangling", s.Pages[0].Dangling, []string{"../docs-old/x.html", "../index.html"})
	}
	equal(t, "a folder without its slash", arcs(crawl(t, srv.URL+"/app", Options{})), "index.html>b b>index.html")
	equal(t, "requests above the root", srv.count("/")+srv.count("/docs-old/x.html"), 0)
}

func TestReferencesAreSorted(t *testing.T) {
	s := crawlBoth(t, files{
		"index.html": html("front", "gone.html", "f.zip", "https://Bücher.example:8443/a/?utm_source=x#y", "//other.example", "http://192.0.2.1:81/é") +
			`<script src="/app.js"></script><script src="https://cdn.example/a.js"></script><form action="https://pay.example/go"></form>` +
			`<iframe src="https://ads.example/f"></iframe><a href="https://other.example/index.html">again</a>`,
	}, Options{})
	p := s.Pages[0]
	equal(t, "dangling", p.Dangling, []string{"gone.html"})
	equal(t, "assets", p.Assets, []string{"app.js", "f.zip"})
	equal(t, "outside", p.Outside, []snapshot.Ref{
		{Kind: snapshot.Link, Host: "xn--bcher-kva.example", Path: "/a/index.html"},
		{Kind: snapshot.Link, Host: "other.example", Path: "/index.html"},
		{Kind: snapshot.Link, Host: "192.0.2.1:81", Path: "/é"},
		{Kind: snapshot.Script, Host: "cdn.example", Path: "/a.js"},
		{Kind: snapshot.Form, Host: "pay.example", Path: "/go"},
		{Kind: snapshot.Frame, Host: "ads.example", Path: "/f"},
	})
	equal(t, "skipped", skips(s), "gone.html=not-found f.zip=not-html")
}

func gzipped(s string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = io.WriteString(w, s)
	w.Close()
	return b.String()
}

func urlset(urls ...string) string {
	return `<?xml version="1.0"?><urlset><url><loc>` + strings.Join(urls, "</loc></url><url><loc>") + `</loc></url></urlset>`
}

func TestSitemaps(t *testing.T) {
	site := files{"index.html": html("front", "z.html"), "z.html": html("z"), "a.html": html("a", "d.html"), "b.html": html("b"), "c.html": html("c"), "d.html": html("d")}
	srv := serve(t, site)
	other := serve(t, site)
	site["robots.txt"] = "Sitemap: " + srv.URL + "/maps/index.xml"
	site["maps/index.xml"] = `<sitemapindex><sitemap><loc>` + srv.URL + `/maps/1.xml.gz</loc></sitemap>` +
		`<sitemap><loc>` + srv.URL + `/maps/index.xml</loc></sitemap><sitemap><loc>` + other.URL + `/x.xml</loc></sitemap></sitemapindex>`
	site["maps/1.xml.gz"] = gzipped(urlset(srv.URL+"/b.html", other.URL+"/c.html"))
	site["sitemap.xml"] = urlset(srv.URL+"/a.html", srv.URL+"/")
	equal(t, "pages", paths(crawl(t, srv.URL, Options{})), "index.html z.html a.html b.html d.html")
	equal(t, "without", paths(crawl(t, srv.URL, Options{NoSitemap: true})), "index.html z.html")
	equal(t, "requests to another host", len(other.seen()), 0)
}

func TestCopiedSitemapStillFindsPages(t *testing.T) {
	const origin = "https://origin.example/docs/"
	s := crawlBoth(t, files{
		"index.html": html("front", "a.html"), "a.html": html("a"), "orphan.html": html("orphan"),
		"sitemap.xml": urlset(origin+"a.html", origin+"orphan.html", origin+"not-copied.html"),
	}, Options{})
	equal(t, "pages", paths(s), "index.html a.html orphan.html")
	equal(t, "skipped", skips(s), "")
}

func TestCopiedSitemapInAnyOrder(t *testing.T) {
	site := files{"index.html": html("front"), "news/index.html": html("news"), "about/index.html": html("about")}
	for _, entries := range [][]string{{"news/", "about/", ""}, {"", "news/", "about/"}, {"d/news/", "d/", "d/about/"}, {"news/", "about/"}} {
		for i := range entries {
			entries[i] = "https://origin.example/" + entries[i]
		}
		site["sitemap.xml"] = urlset(entries...)
		equal(t, fmt.Sprint(entries), len(crawl(t, serve(t, site).URL, Options{}).Pages), 3)
	}
}

func TestFeedsAsSitemaps(t *testing.T) {
	s := crawl(t, serve(t, files{
		"": html("front"), "r": html("r"), "a": html("a"), "no": html("no"), "robots.txt": "Sitemap: /rss.xml\nSitemap: /atom.xml",
		"rss.xml":  `<rss><channel><link>/no</link><item><link><![CDATA[/r]]></link></item></channel></rss>`,
		"atom.xml": `<feed><link href="/no"/><entry><link rel="replies" href="/no"/><link href="/a"/></entry></feed>`,
	}).URL, Options{})
	equal(t, "pages", paths(s), "index.html r a")
}

func TestQueriesAreSentInThePagesEncoding(t *testing.T) {
	srv := serve(t, files{"": "<meta charset=windows-1252><a href='caf\xe9?q=caf\xe9&#1078;'>"})
	crawl(t, srv.URL, Options{})
	equal(t, "requests", srv.count("/caf%C3%A9?q=caf%E9%26%231078%3B"), 1)
}

func TestWhatOptimisersRewriteIsUndone(t *testing.T) {
	plain := files{"": `<p>Write to <a href="mailto:a@b.example">a@b.example</a> or a@b.example<img src="me.jpg"><iframe src="//v.example/1"></iframe>`}
	const masked = `class="__cf_email__" data-cfemail="107150723e7568717d607c75">[email&#160;protected]`
	optimised := files{"": `<p>Write to <a href="/cdn-cgi/l/email-protection#1f"><span ` + masked + `</span></a> or <a href="/cdn-cgi/l/email-protection" ` + masked +
		`</a><img src="blank.gif" data-src="me.jpg"><iframe src="about:blank" data-lazy-src="//v.example/1"></iframe>` +
		`<script src="/cdn-cgi/scripts/5c/cloudflare-static/email-decode.min.js"></script>`}
	samePages(t, withoutMarkup(crawl(t, serve(t, optimised).URL, Options{})), withoutMarkup(crawl(t, serve(t, plain).URL, Options{})))
}

func TestIgnoredLinksOnlyFindPages(t *testing.T) {
	site := files{"index.html": `<aside><a href=a.html>a</a><a href=b.html>b</a></aside><a href=b.html>b</a>`, "a.html": html("a"), "b.html": html("b")}
	s := crawlBoth(t, site, Options{IgnoreLinks: []string{"aside"}})
	equal(t, "links", arcs(s)+" "+s.Pages[0].Text, "index.html>b.html a.html b.html b\n")
}
