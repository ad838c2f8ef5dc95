package crawler

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

const signInForm = `<h1>Bejelentkezés</h1><form method=post><input name=u><input type=password name=p><button>Tovább</button></form>`

// always answers every path with one page.
func always(body string) application {
	return func(http.ResponseWriter, *http.Request) string { return document("Üdv", "", body) }
}

// sendingOn redirects every path to one page, which is told the way back.
func sendingOn(body string) application {
	return func(_ http.ResponseWriter, r *http.Request) string {
		switch r.URL.Path {
		case "/kapu":
			return document("Üdv", "", body+`<input type=hidden value="`+r.URL.RawQuery+`">`)
		case "/terms":
			return document("Terms", "", prose("terms", 300))
		}
		return "-> /kapu?vissza=" + url.QueryEscape(r.URL.Path)
	}
}

func TestWallsAreToldByTheirForm(t *testing.T) {
	t.Parallel()
	const question = `<p>Elmúltál 18 éves?<form method=post><button name=ok>Igen</button></form>`
	for name, c := range map[string]struct {
		app  application
		want snapshot.Placeholder
	}{
		"sign-in by redirect": {sendingOn(signInForm + anchor("/terms", "ÁSZF")), snapshot.Wall},
		"sign-in in place":    {always(signInForm), snapshot.Wall},
		"by e-mail":           {always(`<h1>Belépés</h1><form><input type=email><button>OK</button></form>`), snapshot.Wall},
		"age":                 {always(question), snapshot.Wall},
		"long consent":        {sendingOn("<p>" + prose("consent", 400) + question), snapshot.Wall},
		"a link to go in":     {sendingOn("<p>Elmúltál 18 éves?" + anchor("/igen", "Igen")), snapshot.Wall},
		"that without a way back": {func(_ http.ResponseWriter, r *http.Request) string {
			return map[bool]string{true: html("18?", "/igen"), false: "-> /kor"}[r.URL.Path == "/kor"]
		}, snapshot.Wall},
		"with a newsletter":    {always("<p>" + prose("a", 40) + "<p>" + prose("b", 40) + `<form><input name=e></form><script src=/a.js></script>`), ""},
		"a script's cookie":    {always(`<p>少々お待ちください<script>document.cookie="ok=1";location.reload()</script>`), snapshot.Challenge},
		"an unknown script":    {always(`<p>Подождите немного, мы проверяем ваш браузер.<script src="/w/x.js"></script>`), snapshot.Challenge},
		"parked":               {always(`<h1>pelda.hu</h1><p>Ez a név eladó.` + anchor("https://market.example/", "Ajánlat")), snapshot.Parking},
		"a site of one page":   {always("<p>" + prose("café", 100) + `<script src="/menu.js"></script>`), ""},
		"with a contact form":  {always(`<p>Írjon nekünk<form><input name=n><textarea></textarea><button>OK</button></form>`), ""},
		"with a picture":       {always(`<h1>Anna</h1><img src=me.jpg><script src="/a.js"></script>`), ""},
		"with a shop's button": {always(`<p>A könyvem<form action="https://pay.example/"><button>Megveszem</button></form>`), ""},
	} {
		s := crawl(t, serve(t, files{}.behind(c.app)).URL, Options{})
		equal(t, name, s.Front(), c.want)
		equal(t, name+" complete", s.Complete, c.want == "" || c.want == snapshot.Parking)
		equal(t, name+" warned", strings.HasPrefix(codes(s), string(c.want)), true)
	}
}

func TestPagesBehindAWallAreUnread(t *testing.T) {
	t.Parallel()
	for name, app := range map[string]application{"by redirect": sendingOn(signInForm), "in place": always(signInForm)} {
		for _, madeUpToo := range []bool{true, false} {
			s := crawl(t, serve(t, blog(nothing).behind(func(w http.ResponseWriter, r *http.Request) string {
				if r.URL.Path == "/" || !madeUpToo && !strings.HasPrefix(r.URL.Path, "/p") && r.URL.Path != "/kapu" {
					return ""
				}
				return app(w, r)
			})).URL, Options{})
			equal(t, name, fmt.Sprint(paths(s), len(s.Unread), s.Complete, codes(s)), fmt.Sprint("index.html", articles, false, "wall"))
		}
	}
}

func TestASignInBoxIsNoWall(t *testing.T) {
	site := blog(func(string) string { return signInForm + anchor("/old", "old") })
	site[""], site["old"] = appended(site[""], signInForm), "-> /p3"
	s := crawl(t, serve(t, site).URL, Options{})
	equal(t, "in the template", fmt.Sprint(len(s.Pages), s.Complete, codes(s)), fmt.Sprint(articles+1, true))

	site = blog(func(string) string { return anchor("/account", "mine") + anchor("/login", "in") })
	site["account"], site["login"] = "-> /login", document("In", "", signInForm)
	s = crawl(t, serve(t, site).URL, Options{})
	equal(t, "a closed area", fmt.Sprint(len(s.Pages), s.Complete, skips(s)), fmt.Sprint(articles+2, true, "account=wall"))
}

func TestAFewPagesAreReadAgain(t *testing.T) {
	site := blog(func(string) string { return "<p>Tip: TIP" })
	srv := serve(t, site)
	equal(t, "a steady site", len(crawl(t, srv.URL, Options{}).Rereads), 0)
	equal(t, "its requests for pages", srv.asked("/p")+srv.count("/"), articles+1+4)

	var drawn atomic.Int64
	tips := func(tip func(n int64) string) *snapshot.Snapshot {
		return crawl(t, serve(t, site.behind(func(_ http.ResponseWriter, r *http.Request) string {
			return strings.Replace(site[r.URL.Path[1:]], "TIP", tip(drawn.Add(1)), 1)
		})).URL, Options{})
	}
	equal(t, "a counter", len(tips(func(n int64) string { return fmt.Sprint(n) }).Rereads), 0)
	s := tips(func(n int64) string { return prose(fmt.Sprint(n), 5) })
	if n := len(s.Rereads); n < 6 || n > 16 || !strings.Contains(s.Rereads[0].Text, "Tip: ") {
		t.Errorf("got %+v", s.Rereads)
	}
}
