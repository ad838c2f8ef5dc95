package crawler

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/mirrorscope/mirrorscope/crawler/internal/render"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

func rendering(t *testing.T) Options {
	if _, err := render.Find(""); err != nil {
		missing(t, err)
	}
	return Options{Render: true, RequestTimeout: 2 * time.Minute, NoSitemap: true}
}

func TestRenderedApplication(t *testing.T) {
	t.Parallel()
	opts := rendering(t)
	const shell = `<!doctype html><div id="root"></div><script type="module" src="/app.js"></script>`
	site := files{
		"index.html": shell, "a.html": shell, "old.html": `<script>if (true) location = "/a" + ".html"</script>`,
		"app.js": `alert("hello"); const pages = await (await fetch("/pages.json")).json();
			setTimeout(() => { root.innerHTML = pages[location.pathname] }, 1500)`,
		"pages.json": `{"/": "<h1>Café</h1><a href=old.html>on</a>", "/index.html": "<h1>Café</h1><a href=old.html>on</a>", "/a.html": "<p>Drawn late"}`,
	}
	srv := serve(t, site)
	equal(t, "unrendered", crawl(t, srv.URL, Options{}).Pages[0].Placeholder, snapshot.ScriptShell)
	s := crawl(t, srv.URL, opts)
	equal(t, "links", arcs(s), "index.html>a.html a.html")
	equal(t, "text", s.Pages[0].Text+s.Pages[len(s.Pages)-1].Text, "Café\non\nDrawn late\n")
	equal(t, "placeholder", s.Pages[0].Placeholder, "")
	equal(t, "requests for the script", srv.count("/app.js"), 1)
	samePages(t, crawl(t, site.write(t), opts), s)
}

func TestBrowserKeepsToTheScope(t *testing.T) {
	t.Parallel()
	opts := rendering(t)
	other := serve(t, http.NotFoundHandler())
	cdn := serve(t, files{"lib.js": `document.write("<p>from the CDN")`})
	srv := serve(t, files{"robots.txt": "User-agent: *\nDisallow: /closed", "hop.js": "-> " + other.URL + "/hop", "": strings.ReplaceAll(`
		<body><script src="OTHER/s.js"></script><script src="`+cdn.URL+`/lib.js"></script><script src="/hop.js"></script>
		<img src="OTHER/i.png"><iframe src="OTHER/f"></iframe><link rel=preconnect href="OTHER"><a href="more.txt">more</a><script>
		fetch("OTHER/data"); fetch("/closed"); navigator.sendBeacon("OTHER/beacon"); open("OTHER/popup");
		new WebSocket("OTHER/ws".replace("http", "ws"));
		new Worker(URL.createObjectURL(new Blob(['fetch("OTHER/worker")'])));
		</script>`, "OTHER", other.URL)})
	opts.RenderHosts, opts.Header = []string{strings.TrimPrefix(cdn.URL, "http://")}, http.Header{"X-Token": {"hush"}}
	s := crawl(t, srv.URL, opts)
	equal(t, "text", s.Pages[0].Text, "from the CDN more\n")
	equal(t, "requests elsewhere", len(other.seen()), 0)
	equal(t, "requests against robots.txt", srv.count("/closed"), 0)
	equal(t, "skipped", skips(s), "more.txt=not-html "+other.URL+"/=off-site")
	for _, r := range cdn.seen() {
		equal(t, "the secret header", r.Header.Get("X-Token"), "")
	}
}

func TestBrowserIsGuarded(t *testing.T) {
	opts := rendering(t)
	inside := serve(t, files{"s.js": `document.write("secret")`})
	network := newFakeNetwork(t, map[string][]string{"site.example": {publicAddress}},
		files{"": fmt.Sprintf(`<p>public</p><script src="%s/s.js"></script>`, inside.URL), "s.js": `document.write("secret")`})
	opts.network, opts.RenderHosts = network, []string{"*"}
	equal(t, "text", crawl(t, "http://site.example/", opts).Pages[0].Text, "public\n")
	equal(t, "reached", fmt.Sprint(network.reached(), len(inside.seen())), "map["+publicAddress+":true]0")
}

func TestRoutesAfterAHash(t *testing.T) {
	t.Parallel()
	site := files{"index.html": `<div id=app></div><script>app.innerHTML = "<p>At " + (location.hash || "home") +
		'<a href="#/">0</a><a href="#/a">1</a><a href="#!b?x=1">2</a><a href="#top">3</a>'</script>`}
	s := crawlBoth(t, site, rendering(t))
	equal(t, "pages", paths(s), "index.html index.html#/a index.html#!b?x=1")
	equal(t, "text", s.Pages[len(s.Pages)-1].Text, "At #!b?x=10123\n")
}

func TestAPageWithoutItsDataIsUnread(t *testing.T) {
	t.Parallel()
	site := files{"": html("front", "a", "b"), "a": `<script>fetch("/broken")</script>`, "b": html("b") + `<script>fetch("/closed")</script>`}
	s := crawl(t, serve(t, site.with(map[string]http.HandlerFunc{"/broken": status(500), "/closed": status(403)})).URL, rendering(t))
	equal(t, "skipped", skips(s)+" "+codes(s), "a=failed failed closed-data")
}

func TestScriptThatNeverEnds(t *testing.T) {
	t.Parallel()
	opts := rendering(t)
	opts.RequestTimeout = 2 * time.Second
	s := crawl(t, files{"index.html": html("front", "a.html"), "a.html": "<script>for (;;);</script>"}.write(t), opts)
	equal(t, "skipped", skips(s), "a.html=failed")
}

func TestMissingBrowser(t *testing.T) {
	dir := files{"index.html": html("front")}.write(t)
	fails(t, dir, Options{Render: true, Browser: "no-such-browser"}, "no-such-browser", "--browser")
	t.Setenv("PATH", t.TempDir())
	if _, err := render.Find(""); err != nil { // it may be installed outside PATH
		fails(t, dir, Options{Render: true}, "Chromium", "apt install chromium")
	}
}
