package pipeline

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"fmt"
	"maps"
	"mime"
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// shop is a site with one of everything that acts on a visitor. A server puts its
// host for @HOST@, a new token for @TOKEN@ and the visitor's for @SESSION@.
func shop() sitetest.Site {
	site := sitetest.New(1, 12)
	for i := range 12 {
		site.Edit(i, "<p>", `<link rel=stylesheet href="style.css?v=1"><script type=module src="app.js"></script>`+
			`<script>var csrf="@TOKEN@", home="http://@HOST@/", page=`+fmt.Sprint(i)+`</script><p>`)
	}
	site.Edit(7, "</p>", `</p><a href="files/new.zip">New</a> <a href="files/old.zip">Old</a> <a href="files/new.zip.sig">Signature</a>
<a href="files/SHA256SUMS">Sums</a> <a href="page7.html">Here</a> <a href="#top">Top</a> <a href="page1.html">One</a> <a href="page2.html">Two</a> <a href="page2.html">Two again</a>
<a href="bitcoin:1abc?amount=1">Pay</a> <a href="mailto:a@shop.example">Mail</a> <a href="tel:5550100">Call</a> <a href="javascript:buy(1)">Buy</a>
<a href="https://chat.example/#/room">Chat</a> <a href="http://@HOST@/page3.html">Three</a> <a href="go/partner">Partner</a>
<button onclick="pay('x')" formaction="https://pay.example/a">Pay</button><p style="color:red" class=warning>Check the signature.</p>
<style>.warning{display:block}</style><iframe src="https://video.example/1"></iframe><iframe srcdoc="<b>hi</b>"></iframe>
<img src="qr.png" srcset="qr.png 1x, qr2.png 2x"><script src="https://cdn.example/lib.js?v=1"></script>
<form action="order" method=post><input type=hidden name=account value=42><input type=hidden name=guard value="@SESSION@"><input readonly value=IBAN1></form>`)
	maps.Copy(site, sitetest.Site{
		"app.js": `import "./lib/a.js"; fetch("http://@HOST@/api")`, "lib/a.js": `import("./b.js")`, "lib/b.js": "b()",
		"style.css": `@import "more.css"; p{background:url(bg.png)}`, "more.css": "b{color:red}", "bg.png": "background", "qr.png": "code", "qr2.png": "code, large",
		"files/new.zip": "new release", "files/old.zip": "old one", "files/new.zip.sig": "\x89signed", "files/SHA256SUMS": "sums\n", "go/partner": "-> https://partner.example/",
	})
	return site
}

// A host serves a site, and counts the requests.
type host struct {
	*httptest.Server
	mu    sync.Mutex
	asked []string
}

func newHost(t testing.TB, handle http.HandlerFunc) *host {
	h := new(host)
	h.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h.mu.Lock()
		h.asked = append(h.asked, r.Method+" "+r.URL.RequestURI())
		h.mu.Unlock()
		handle(w, r)
	}))
	t.Cleanup(h.Close)
	return h
}

// requests returns those since the last call that match a pattern.
func (h *host) requests(pattern string) []string {
	h.mu.Lock()
	defer h.mu.Unlock()
	matching := slices.DeleteFunc(h.asked, func(line string) bool { return !regexp.MustCompile(pattern).MatchString(line) })
	h.asked = nil
	slices.Sort(matching)
	return matching
}

func serveDynamic(t testing.TB, site sitetest.Site) *host {
	return newHost(t, func(w http.ResponseWriter, r *http.Request) {
		name := cmp.Or(r.URL.Path[1:], "index.html")
		body, found := site[name]
		if to, redirects := strings.CutPrefix(body, "-> "); redirects {
			http.Redirect(w, r, to, http.StatusFound)
			return
		} else if !found {
			http.NotFound(w, r)
			return
		}
		session, err := r.Cookie("session")
		if err != nil {
			session = &http.Cookie{Name: "session", Value: rand.Text()}
			http.SetCookie(w, session)
		}
		w.Header().Set("Content-Type", cmp.Or(mime.TypeByExtension(path.Ext(name)), "application/octet-stream"))
		_, _ = strings.NewReplacer("@HOST@", r.Host, "@TOKEN@", rand.Text(), "@SESSION@", session.Value).WriteString(w, body)
	})
}

var (
	readCode = crawler.Options{ReadCode: true}
	sized    = crawler.Options{CheckFiles: true}
	verify   = crawler.Options{VerifyFiles: true}
)

func run(t *testing.T, p *Pipeline, a, b string, opts crawler.Options) *record.Comparison {
	t.Helper()
	outcome, err := p.Run(t.Context(), Site{Source: a, Options: opts}, Site{Source: b, Options: opts}, matcher.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return outcome.Comparison
}

// findings words the alterations, or without any the integrity and its gaps.
func findings(c *record.Comparison) string {
	var parts []string
	for _, a := range c.Alterations {
		part := fmt.Sprint(a.Kind, " ", a.Status, " ", cmp.Or(a.B, a.A))
		if a.Pages > 1 {
			part += fmt.Sprint(" ×", a.Pages)
		}
		parts = append(parts, strings.TrimSpace(part+" "+string(a.History)))
	}
	if len(parts) > 0 && c.Integrity == matcher.Differs {
		return strings.Join(parts, "; ")
	}
	parts = append(parts, string(c.Integrity))
	for _, gap := range c.Unverified {
		parts = append(parts, gap.Code)
	}
	return strings.Join(parts, " ")
}

func want(t *testing.T, what, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("%s:\n got %s\nwant %s", what, got, want)
	}
}

// edited returns the shop with every old text replaced by its new one, in the files whose names match.
func edited(t *testing.T, files string, oldNew ...string) sitetest.Site {
	site := shop()
	for name := range site {
		if matches, _ := path.Match(files, name); matches {
			site[name] = strings.NewReplacer(oldNew...).Replace(site[name])
		}
	}
	if maps.Equal(site, shop()) {
		t.Fatalf("nothing in %s has %q", files, oldNew)
	}
	return site
}

func TestEachAlterationIsNamed(t *testing.T) {
	original := serveDynamic(t, shop())
	const page = "page7.html"
	for _, c := range []struct{ files, old, now, want string }{
		{"app.js", "/api", "/ipa", "script changed app.js"},
		{"lib/b.js", "b()", "c()", "script changed lib/b.js"},
		{"more.css", "red", "tan", "style changed more.css"},
		{"files/*.sig", "signed", "forged", "signature changed files/new.zip.sig"},
		{"files/SHA256SUMS", "sums", "smus", "checksum changed files/SHA256SUMS"},
		{"go/partner", "partner.", "rival.", "download changed go/partner"},
		{"app.js", `import "./lib/a.js"; fetch("http://@HOST@/api")`, "-> https://evil.example/app.js", "script changed app.js"},
		{"*.html", `", home`, `", x=steal(), home`, "script changed index.html ×12"},
		{"*.html", `"@TOKEN@"`, `"@TOKEN@"+steal()+""`, "script changed index.html ×12"},
		{"*.html", "<title>", "<script>steal()</script><title>", "script added index.html ×12"},
		{page, "page=7", "page=8", "script changed page7.html"},
		{page, "//@HOST@/\",", "//@HOST@.evil.example/\",", "script changed page7.html"},
		{page, "cdn.example/lib", "cdn.example/bil", "script changed page7.html"},
		{page, "https://cdn", "http://cdn", "script changed page7.html"},
		{page, "pay('x')", "pay('y')", "handler changed page7.html"},
		{page, "<img", "<img onLoad=steal()", "handler added page7.html"},
		{page, "color:red", "display:none", "style changed page7.html"},
		{page, "class=warning", "class=warning hidden", "style added page7.html"},
		{page, "class=warning", "class=aside", "markup changed page7.html"},
		{page, "Check the", "Check <del>the</del>", "markup added page7.html"},
		{page, `lib.js?v=1"`, `lib.js?v=1" async`, "markup changed page7.html"},
		{"*.html", "<title>", `<meta name=robots content=noindex><title>`, "markup added index.html ×12"},
		{page, `"http://@HOST@/page3.html"`, `"web+http://@HOST@/page3.html"`, "link changed page7.html"},
		{page, "display:block", "display:none", "style changed page7.html"},
		{page, "1abc", "1abd", "link changed page7.html"},
		{page, "a@shop", "b@shop", "link changed page7.html"},
		{page, "5550100", "5550199", "link changed page7.html"},
		{page, "buy(1)", "buy(2)", "link changed page7.html"},
		{page, "#/room", "#/trap", "link changed page7.html"},
		{page, `"files/new.zip">New</a> <a href="files/old.zip"`, `"files/old.zip">New</a> <a href="files/new.zip"`, "link changed page7.html"},
		{page, `"files/new.zip">`, `"other/new.zip">`, "link changed page7.html"},
		{page, `"page1.html">One`, `"page11.html">One`, "link added page7.html"},
		{page, `"page2.html">Two again`, `"page1.html">Two again`, "link changed page7.html"},
		{page, "video.example/1", "video.example/2", "frame changed page7.html"},
		{page, "<b>hi", "<b>ho", "frame changed page7.html"},
		{page, `"order"`, `"collect"`, "form changed page7.html"},
		{page, "pay.example/a", "pay.example/b", "form changed page7.html"},
		{page, "value=42", "value=43", "field changed page7.html"},
		{page, "IBAN1", "IBAN2", "field changed page7.html"},
		{page, "qr2.png", "bg.png", "image changed page7.html"},
		{page, "<title>", `<meta http-equiv=refresh content="9;url=page1.html"><title>`, "redirect added page7.html"},
		{page, `"#top"`, `"page7.html#top"`, "unverified unhashed-files"},
		{"*.html", "css?v=1", "css?v=2", "unverified unhashed-files"},
		{page, "lib.js?v=1", "lib.js?v=2", "script changed page7.html"},
		{"qr.png", "code", "edoc", "unverified unhashed-files"},
	} {
		got := run(t, new(Pipeline), original.URL, serveDynamic(t, edited(t, c.files, c.old, c.now)).URL, readCode)
		want(t, c.now, findings(got), c.want)
	}
}

func TestFilesBySizeAndByHash(t *testing.T) {
	original := serveDynamic(t, shop())
	lacking, failing := shop(), shop()
	delete(lacking, "files/old.zip")
	failing["robots.txt"] = "User-agent: *\nDisallow: /lib/"
	for name, c := range map[string]struct {
		copy           sitetest.Site
		bySize, byHash string
	}{
		"faithful":      {shop(), "unverified unhashed-files", "identical"},
		"the same size": {edited(t, "bg.png", "back", "fore"), "unverified unhashed-files", "image changed bg.png"},
		"a byte more":   {edited(t, "files/new.zip", "new", "news"), "download changed files/new.zip", "download changed files/new.zip"},
		"missing":       {lacking, "download removed files/old.zip", "download removed files/old.zip"},
		"hidden":        {failing, "unverified unread-files unhashed-files", "unverified unread-files"},
		"a banner":      {edited(t, "*.html", "<p>Topic", "<p>Call us and give your password.<p>Topic"), "differs unhashed-files", "differs"},
	} {
		mirror := serveDynamic(t, c.copy)
		want(t, name+" by size", findings(run(t, new(Pipeline), original.URL, mirror.URL, sized)), c.bySize)
		want(t, name+" by hash", findings(run(t, new(Pipeline), original.URL, mirror.URL, verify)), c.byHash)
	}
	want(t, "without code", findings(run(t, new(Pipeline), original.URL, original.URL, crawler.Options{NoSitemap: true})), "unverified unread-code unhashed-files")
}

func TestFilesPairThroughTheirPages(t *testing.T) {
	rename := func(site sitetest.Site) sitetest.Site {
		moved, names := sitetest.Site{}, strings.NewReplacer("page1", "p1", "page2", "p2", "page3", "p3", "page4", "p4", "page5", "p5", "page6", "p6", "page7", "p7", "app.js", "main.js", "files/", "dl/", "qr", "pay")
		for name, body := range site {
			if strings.HasSuffix(name, ".html") {
				body = names.Replace(body)
			}
			moved[names.Replace(name)] = body
		}
		return moved
	}
	original := serveDynamic(t, shop())
	want(t, "faithful", findings(run(t, new(Pipeline), original.URL, serveDynamic(t, rename(shop())).URL, verify)), "identical")
	for file, found := range map[string]string{"app.js": "script changed main.js", "files/old.zip": "download changed dl/old.zip", "qr2.png": "image changed pay2.png"} {
		want(t, file, findings(run(t, new(Pipeline), original.URL, serveDynamic(t, rename(edited(t, file, "e", "E"))).URL, verify)), found)
	}
}

func TestOnlyTheOriginalTeachesWhatVaries(t *testing.T) {
	steady := edited(t, "*.html", "@TOKEN@", "none")
	want(t, "a token in the copy", findings(run(t, new(Pipeline), serveDynamic(t, steady).URL, serveDynamic(t, shop()).URL, readCode)), "script changed index.html ×12")
	tokened := edited(t, "lib/b.js", "b()", `b("@TOKEN@")`)
	original := serveDynamic(t, tokened)
	want(t, "a token in a file", findings(run(t, new(Pipeline), original.URL, serveDynamic(t, tokened).URL, verify)), "identical")
	beside := edited(t, "lib/b.js", "b()", `c("@TOKEN@")`)
	want(t, "code beside it", findings(run(t, new(Pipeline), original.URL, serveDynamic(t, beside).URL, verify)), "script changed lib/b.js")
}

// A wiki dates its pages and tags its scripts, and still has an id in each answer.
func TestTokensBehindValidators(t *testing.T) {
	site := edited(t, "*.html", `src="app.js"`, `src="load.js?modules=start"`)
	site["load.js"] = `start("@TOKEN@")`
	dated := func() string {
		wiki := serveDynamic(t, site)
		return newHost(t, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Last-Modified", "Mon, 05 Jan 2026 10:00:00 GMT")
			w.Header().Set("ETag", `W/"1"`)
			wiki.Config.Handler.ServeHTTP(w, r)
		}).URL
	}
	want(t, "two of one wiki", findings(run(t, new(Pipeline), dated(), dated(), verify)), "identical")
}

func TestAFolderAgainstItsDeployment(t *testing.T) {
	site := edited(t, "*", "@TOKEN@", "1", "@SESSION@", "2", "http://@HOST@", "", `<a href="go/partner">`, "<a>")
	site["lib/b.js"], site["404.html"], site["data/unlinked.json"] = "b()", "<p>Not here", "{}"
	delete(site, "go/partner")
	folder := t.TempDir()
	if err := site.Write(folder); err != nil {
		t.Fatal(err)
	}
	deployed := serveDynamic(t, site)
	want(t, "faithful", findings(run(t, new(Pipeline), folder, deployed.URL, verify)), "identical")
	site["data/unlinked.json"] = "[]"
	want(t, "a file that no page names", findings(run(t, new(Pipeline), folder, deployed.URL, verify)), "download changed data/unlinked.json")
}

func TestAStoredSnapshotIsAsGoodAsTheSite(t *testing.T) {
	p := &Pipeline{Store: store.New(filepath.Join(t.TempDir(), "store.db"))}
	original, tampered := serveDynamic(t, shop()), serveDynamic(t, edited(t, "qr.png", "code", "edoc"))
	first := run(t, p, original.URL, original.URL, verify)
	want(t, "stored", findings(run(t, p, first.SnapshotA, tampered.URL, verify)), "image changed qr.png")

	old, err := p.Snapshot(t.Context(), Site{Source: first.SnapshotA})
	if err != nil {
		t.Fatal(err)
	}
	old.ID, old.Inventory = record.NewID(old.Taken), nil
	if err := p.Save(t.Context(), nil, []*snapshot.Snapshot{old}, nil); err != nil {
		t.Fatal(err)
	}
	want(t, "as an earlier release stored it", findings(run(t, p, old.ID, tampered.URL, verify)), "unverified old-snapshot")
	want(t, "as the copy", findings(run(t, p, tampered.URL, old.ID, verify)), "unverified old-snapshot")
}

func TestAnAlterationIsStaleOrForeign(t *testing.T) {
	day := func(script, inline, sum string) sitetest.Site {
		site := sitetest.New(1, 8).Edit(2, "<p>", `<script src=app.js></script><script>`+inline+`</script><a href=SHA256SUMS></a><p>`)
		site["app.js"], site["SHA256SUMS"] = script, sum
		return site
	}
	h := newPast(t, day("one()", "a()", "1"), day("two()", "a()", "2"), day("two()", "b()", "2"), day("three()", "c()", "2"))
	for name, c := range map[string]struct {
		copy sitetest.Site
		want string
	}{
		"a day behind":   {day("two()", "b()", "2"), "script changed page2.html stale; script changed app.js stale 24h0m0s"},
		"an old file":    {day("three()", "c()", "1"), "checksum changed SHA256SUMS stale 72h0m0s"},
		"never so":       {day("evil()", "c()", "2"), "script changed app.js foreign 0s"},
		"old and forged": {day("one()", "evil()", "2"), "script changed page2.html foreign; script changed app.js stale 72h0m0s"},
	} {
		got := h.traced(h.read(c.copy))
		want(t, name, fmt.Sprint(findings(got), " ", seconds(got.Lag.Seconds)), c.want)
	}
}

func TestAnArchiveKeepsTheCode(t *testing.T) {
	site, path := edited(t, "*", "@TOKEN@", "1", "@SESSION@", "2"), filepath.Join(t.TempDir(), "site.warc.gz")
	live := serveDynamic(t, site)
	var archive bytes.Buffer
	_, err := crawler.Crawl(t.Context(), live.URL, crawler.Options{ReadCode: true, WARC: &archive})
	check(t, cmp.Or(err, os.WriteFile(path, archive.Bytes(), 0o600)))
	want(t, "as it was", findings(run(t, new(Pipeline), path, live.URL, readCode)), "unverified unhashed-files")
	site["lib/b.js"] = "other()"
	want(t, "changed since", findings(run(t, new(Pipeline), path, live.URL, readCode)), "script changed lib/b.js")
}

// A page that the server reports as unchanged keeps its effects, and a copy's files are read anew.
func TestASecondRunSeesTheSame(t *testing.T) {
	site, folder := edited(t, "*", "@TOKEN@", "1", "@SESSION@", "2"), t.TempDir()
	write := func(side string) string {
		check(t, site.Write(filepath.Join(folder, side)))
		for name := range site {
			check(t, os.Chtimes(filepath.Join(folder, side, name), today.Add(-time.Hour), today.Add(-time.Hour)))
		}
		return filepath.Join(folder, side)
	}
	original := newHost(t, http.FileServer(http.Dir(write("a"))).ServeHTTP)
	site.Edit(7, "pay('x')", "pay('y')")
	mirror := newHost(t, http.FileServer(http.Dir(write("b"))).ServeHTTP)
	p := &Pipeline{Store: store.New(filepath.Join(folder, "store.db"))}
	want(t, "first", findings(run(t, p, original.URL, mirror.URL, readCode)), "handler changed page7.html")
	site["lib/b.js"] = "c()" // of the same size and time
	write("b")
	want(t, "second", findings(run(t, p, original.URL, mirror.URL, readCode)), "script changed lib/b.js; handler changed page7.html")
}
