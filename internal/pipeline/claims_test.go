package pipeline

import (
	"fmt"
	"io/fs"
	"net/http"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
	"github.com/mirrorscope/mirrorscope/matcher"
)

// serveListed serves a tree, and leaves its folders to list.
func serveListed(t *testing.T, tree fstest.MapFS, list func(w http.ResponseWriter, r *http.Request, entries []fs.DirEntry)) *host {
	return newHost(t, func(w http.ResponseWriter, r *http.Request) {
		if entries, err := tree.ReadDir(path.Clean("." + r.URL.Path)); err == nil && strings.HasSuffix(r.URL.Path, "/") {
			list(w, r, entries)
		} else {
			http.FileServerFS(tree).ServeHTTP(w, r)
		}
	})
}

func plainTree() fstest.MapFS {
	tree := fstest.MapFS{}
	for i := range 24 {
		with(tree, fmt.Sprintf("v%d/tool-%d.zip", i/8, i), strings.Repeat("z", 2000+i), today)
	}
	return tree
}

func writeRows(w http.ResponseWriter, entries []fs.DirEntry) {
	fmt.Fprint(w, `<title>Downloads</title><table><tr><td><a href="../">Up</a>`)
	for _, e := range entries {
		fmt.Fprintf(w, `<tr><td><a href="%s">%[1]s</a><td>2026-01-02 10:00`, e.Name()+map[bool]string{true: "/"}[e.IsDir()])
	}
	fmt.Fprint(w, "</table>")
}

func TestFilesAreFoundHoweverTheListingsFail(t *testing.T) {
	t.Parallel()
	original, lacking := place(t, "folder", plainTree()), plainTree()
	delete(lacking, "v1/tool-9.zip")
	for name, list := range map[string]func(http.ResponseWriter, *http.Request, []fs.DirEntry){
		"off":           func(w http.ResponseWriter, _ *http.Request, _ []fs.DirEntry) { w.WriteHeader(http.StatusForbidden) },
		"another title": func(w http.ResponseWriter, _ *http.Request, entries []fs.DirEntry) { writeRows(w, entries) },
		"cut short":     func(w http.ResponseWriter, _ *http.Request, entries []fs.DirEntry) { writeRows(w, entries[:3]) },
		"in pages": func(w http.ResponseWriter, r *http.Request, entries []fs.DirEntry) {
			page, _ := strconv.Atoi(r.FormValue("page"))
			pages := slices.Collect(slices.Chunk(entries, 3))
			if writeRows(w, pages[page]); page+1 < len(pages) {
				fmt.Fprintf(w, `<a href="?page=%d">Next</a>`, page+1)
			}
		},
	} {
		for _, opts := range []crawler.Options{readCode, verify} {
			whole := run(t, new(Pipeline), original, serveListed(t, plainTree(), list).URL, opts)
			if n := whole.Tree; whole.Verdict != matcher.Mirror || whole.Integrity == matcher.Differs || n.Same+n.ByName != 24 || opts.VerifyFiles != (n.Verified == 24) {
				t.Errorf("%s: %s, %s, %+v", name, whole.Verdict, findings(whole), n)
			}
			want(t, name, findings(run(t, new(Pipeline), original, serveListed(t, lacking, list).URL, opts)), "download removed v1/tool-9.zip")
		}
	}
}

func TestAListingIsOnlyAClaim(t *testing.T) {
	t.Parallel()
	const file = "v1/tool-9.zip"
	original, honest := place(t, "folder", plainTree()), serveTree(t, "exact", plainTree())
	for name, c := range map[string]struct {
		answer http.HandlerFunc
		want   string
	}{
		"gone":    {http.NotFound, "download removed " + file},
		"shorter": {func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write([]byte("PK\x03\x04")) }, "download changed " + file},
		"a challenge": {func(w http.ResponseWriter, _ *http.Request) {
			fmt.Fprint(w, `<!doctype html><title>Just a moment...</title><p>Checking your browser before you go on.<script src="/cdn-cgi/challenge-platform/x.js"></script>`)
		}, "unverified unread-files"},
	} {
		mirror := newHost(t, func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Path == "/"+file {
				c.answer(w, r)
			} else {
				honest.Config.Handler.ServeHTTP(w, r)
			}
		})
		want(t, name+", unchecked", findings(run(t, new(Pipeline), original, mirror.URL, readCode)), "unverified unhashed-files")
		want(t, name+", by size", strings.TrimSuffix(findings(run(t, new(Pipeline), original, mirror.URL, sized)), " unhashed-files"), c.want)
		want(t, name+", by hash", findings(run(t, new(Pipeline), original, mirror.URL, verify)), c.want)
	}
}

func TestHeadersThatChangeWhatABrowserDoes(t *testing.T) {
	t.Parallel()
	dir := folder(t, "A", sitetest.Rich(1, 8)).Source
	plain := staticHost(t, dir, nil)
	for _, c := range []struct{ path, name, value, want string }{
		{"/page", "X-Robots-Tag", "noindex", "header added page1.html ×5"},
		{"/files/unlinked.pdf", "X-Robots-Tag", "noindex", "header changed files/unlinked.pdf"},
		{"/page2.html", "Refresh", "60", "header added page2.html"},
		{"/.well-known/", "Content-Type", "text/html", "header changed .well-known/security.txt"},
		{"/page2.html", "Content-Disposition", "attachment", "header added page2.html"},
		{"/page2.html", "Refresh", "5; url=https://other.example/", "header added page2.html"},
		{"/site.css", "Content-Type", "text/plain", "header changed site.css"},
		{"/files/unlinked.pdf", "Content-Disposition", `attachment; filename="setup.exe"`, "header changed files/unlinked.pdf"},
		{"/", "X-Robots-Tag", "index, follow", "identical"},
		{"/", "Cache-Control", "no-store", "identical"},
		{"/app.js", "Content-Type", "application/x-javascript", "identical"},
		{"/page2.html", "Content-Type", "TEXT/HTML; charset=utf-8", "identical"},
	} {
		mirror := newHost(t, func(w http.ResponseWriter, r *http.Request) {
			if strings.HasPrefix(r.URL.Path, c.path) {
				w.Header().Set(c.name, c.value)
			}
			plain.Config.Handler.ServeHTTP(w, r)
		})
		want(t, c.name+": "+c.value, findings(run(t, new(Pipeline), dir, mirror.URL, everything)), c.want)
	}
}

func TestWhatACopyMayRewrite(t *testing.T) {
	t.Parallel()
	site := func(replace func(i int) string) string {
		s := sitetest.New(1, 30)
		for i := range 30 {
			s.Edit(i, "</title>", "</title>"+replace(i))
		}
		s["me.png"], s["you.png"] = "picture", "another"
		return folder(t, "site", s).Source
	}
	on := func(text string) func(int) string {
		return func(i int) string { return map[bool]string{true: text}[i == 3] }
	}
	for name, c := range map[string]struct {
		a, b func(int) string
		want string
	}{
		"lazy loading":       {on(`<img src="me.png">`), on(`<img data-src="me.png" class="lazyload"><noscript><img src="me.png"></noscript>`), "unverified set-aside"},
		"a form's own page":  {on(`<form action="#"></form>`), on(`<form action="page3.html#"></form>`), "identical"},
		"a base":             {on(`<base href="/">`), on(""), "identical"},
		"an emptied base":    {on(`<base href="/">`), on("<base >"), "identical"},
		"a template literal": {on("<script>say(`a\n b`)</script>"), on("<script>say(`a\nb`)</script>"), "script changed page3.html"},
		"a saved dead link":  {on(`<link rev="made" href="me@a.example">`), on(`<link rev="made" href="http://a.example/me@a.example">`), "identical"},
		"a live link":        {on(`<link rel="help" href="me.png">`), on(`<link rel="help" href="http://b.example/me.png">`), "markup changed page3.html"},
		"quotes in prose":    {on(`<p>Say "yes" -- now`), on(`<p>Say “yes” – now`), "differs"},
		"quotes in code":     {on(`<pre>run --name "x"</pre>`), on(`<pre>run –name “x”</pre>`), "markup changed page3.html"},
		"a picture that is there anyway": {
			on(`<img src="me.png"><img src="you.png"><p style="background:url(me.png)">`),
			on(`<img src="me.png"><img src="you.png"><p style="background:url(you.png)">`), "markup changed page3.html",
		},
		"a relative time":     {on(`<p>Edited 2 hours ago by us`), on(`<p>Edited a day ago by us`), "unverified stamps"},
		"each page's own tag": {func(i int) string { return fmt.Sprintf(`<meta name="part" content="%d">`, i) }, on(""), "markup removed index.html ×30"},
	} {
		want(t, name, findings(run(t, new(Pipeline), site(c.a), site(c.b), verify)), c.want)
	}
}

// A build names its future address, and may name a picture in other letters than its file has.
func TestABuildIsItselfOnAnyHost(t *testing.T) {
	t.Parallel()
	site := sitetest.New(1, 8).Edit(2, "</p>", `<img src="plot.png"></p>`)
	for path, page := range site {
		site[path] = strings.ReplaceAll(page, `href="`, `href="https://site.example/`)
	}
	site["plot.PNG"] = "plot"
	dir := folder(t, "A", site).Source
	c := run(t, new(Pipeline), dir, staticHost(t, dir, nil).URL, everything)
	want(t, "served", fmt.Sprint(c.Verdict, " ", findings(c)), "mirror identical")
}

func TestMarkupIsShownAsHTML(t *testing.T) {
	t.Parallel()
	says := func(text string) string {
		return folder(t, "site", sitetest.New(1, 8).Edit(3, "</p>", "</p><p>"+text+"</p>")).Source
	}
	c := run(t, new(Pipeline), says("Do not run it"), says("Do <del>not</del> run it"), verify)
	want(t, "found", findings(c), "markup added page3.html")
	for _, a := range c.Alterations {
		want(t, "shown", a.Old+" → "+a.New, "Do not run it → Do <del>not</del> run it")
	}
}

func TestASavedListingIsMoreThanItsEntries(t *testing.T) {
	t.Parallel()
	site := func(text string) string {
		return folder(t, "site", extended(`<a href="d/"></a>`, sitetest.Site{
			"d/index.html": `<title>Index of /d</title><pre><a href="../">../</a>` + "\n</pre><p>" + text,
		})).Source
	}
	original := site("Call 555 0100.")
	want(t, "served", findings(run(t, new(Pipeline), original, staticHost(t, original, nil).URL, verify)), "identical")
	want(t, "respelled", findings(run(t, new(Pipeline), original, site("Call\n555 0100.<!-- saved -->"), verify)), "identical")
	for _, text := range []string{"Call 555 0199.", `Call 555 0100.<img src="https://other.example/a.png">`, `<a href="https://other.example/">Call 555 0100.</a>`} {
		want(t, text, findings(run(t, new(Pipeline), original, site(text), verify)), "unverified listing-text")
	}
}

func TestAPageThatBrowsersGarbleDiffers(t *testing.T) {
	t.Parallel()
	site := func(declaration string) string {
		return folder(t, "site", extended(`<input type="submit" value="Größe">`, nil).Edit(3, "<meta charset=utf-8>", declaration)).Source
	}
	serve := func(dir, contentType string) string {
		plain := staticHost(t, dir, nil)
		return newHost(t, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Type", contentType)
			plain.Config.Handler.ServeHTTP(w, r)
		}).URL
	}
	const garbled = "header changed page3.html"
	declared, bare := site(`<meta charset="utf-8">`), site("")
	for name, c := range map[string]struct{ a, b, want string }{
		"a lost tag":                   {declared, bare, garbled},
		"a wrong tag":                  {declared, site(`<meta charset="iso-8859-1">`), garbled},
		"a wrong header":               {declared, serve(declared, "text/html; charset=iso-8859-1"), garbled},
		"a lost header":                {serve(bare, "text/html; charset=utf-8"), serve(bare, "text/html"), garbled},
		"a header in place of the tag": {declared, serve(bare, "text/html; charset=utf-8"), "identical"},
		"a folder's own header":        {bare, serve(bare, "text/html; charset=utf-8"), "identical"},
		"a folder's lack of one":       {bare, serve(bare, "text/html"), "identical"},
	} {
		want(t, name, findings(run(t, new(Pipeline), c.a, c.b, verify)), c.want)
	}
}

func TestASiteWithAShellForAFrontPageIsItself(t *testing.T) {
	t.Parallel()
	const shell = `<title>App</title><div id="root"></div><script>start()</script>`
	alone := folder(t, "site", sitetest.Site{"index.html": shell}).Source
	want(t, "only a shell", findings(run(t, new(Pipeline), alone, staticHost(t, alone, nil).URL, everything)), "unverified no-content")
	more := folder(t, "site", sitetest.Site{
		"index.html": shell, "a.html": shell + "<!-- a -->", "b.html": shell + "<!-- b -->", "help.html": "<title>Help</title><p>Press the button.",
	}).Source
	c := run(t, new(Pipeline), more, more, everything)
	want(t, "and a page", fmt.Sprint(c.Verdict, " ", findings(c)), "inconclusive identical")
}
