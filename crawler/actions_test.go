package crawler

import (
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
)

func TestLinksThatActAreLeftAlone(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		href, label, attribute string
		signedIn               bool
	}{
		{href: "/logout", label: "Bye"}, {href: "/konto/abmelden", label: "Tschüss"}, {href: "/index.php?do=logout", label: "x"},
		{href: "/wp-login.php?action=logout&_wpnonce=1a", label: "x"}, {href: "/w?title=Special:UserLogout", label: "Log out"},
		{href: "/help/logout.html", label: "Log out", signedIn: true}, {href: "/s/end", label: "ログアウト", signedIn: true},
		{href: "/bye.php", label: "Se déconnecter (ann)", signedIn: true}, {href: "/x/7", label: "<img src=i.png>", attribute: `title="Выйти"`, signedIn: true},
		{href: "/p1?add-to-cart=7", label: "x"}, {href: "/cart/add/7", label: "x"}, {href: "/panier?ajouter=7", label: "x"},
		{href: "/index.php?route=checkout/cart/add&id=7", label: "x"}, {href: "/k.php?n=7", label: "In den Warenkorb"}, {href: "/c/7", label: "加入购物车"},
		{href: "/posts/7/delete", label: "x"}, {href: "/vote/up/7", label: "x"}, {href: "/loeschen.php?id=7", label: "x"},
		{href: "/item?id=7&action=supprimer", label: "x"}, {href: "/things/a", label: "x", attribute: `data-method="delete"`},
		{href: "/things/b", label: "x", attribute: `onclick="return confirm('Sure?')"`}, {href: "/go?n=7&csrf_token=ab12", label: "x"},
		{href: "/set-language/de", label: "Deutsch"}, {href: "/p1?theme=dark", label: "x"}, {href: "/locale/fr", label: "FR", attribute: noFollow},
	} {
		site := blog(nothing)
		site["p3"] = appended(site["p3"], anchor(c.href, c.label, c.attribute))
		var opts Options
		if c.signedIn {
			opts.Cookies = []string{"session=1"}
		}
		srv := serve(t, site)
		s := crawl(t, srv.URL, opts)
		equal(t, c.href, fmt.Sprint(srv.count(c.href), skipped(s, "action"), len(s.Pages), s.Complete, codes(s)), fmt.Sprint(0, 1, articles+1, true, "actions"))
		opts.ReadActions = true
		crawl(t, srv.URL, opts)
		equal(t, c.href+" with the flag", srv.count(c.href), 1)
	}
}

func TestArticlesAboutActionsArePages(t *testing.T) {
	site := blog(nothing)
	links := map[string]string{
		"blog/how-to-log-out": "How to log out", "docs/api/logout": "Logout", "logout.html": "Logout", "commands/delete": "DELETE",
		"2024/05/vote": "Vote", "wiki?title=Delete": "Delete", "tag/vote/page/2": "2", "vote": "Vote", "docs/15/delete.html": "DELETE",
		"guides/add-to-cart": "The add to cart button", "product?id=7": "A chair", "language/go": "Go", "news?lang=de": "Deutsch",
	}
	for href, label := range links {
		site[href] = document(label, "", prose(href, 60))
		site[""] = appended(site[""], anchor("/"+href, label))
	}
	site[""] = appended(site[""], anchor("/product?id=7", "Buy now"))
	s := crawl(t, serve(t, site).URL, Options{})
	equal(t, "pages", fmt.Sprint(len(s.Pages), skips(s)), fmt.Sprint(articles+1+len(links)))
	has(t, crawl(t, serve(t, site).URL, Options{Cookies: []string{"a=b"}}), "blog/how-to-log-out")
}

func TestARedirectDoesNotSignOut(t *testing.T) {
	srv := serve(t, files{"": html("front", "leave"), "leave": "-> /logout", "sitemap.xml": urlset("/account/logout")})
	s := crawl(t, srv.URL, Options{Cookies: []string{"a=b"}})
	equal(t, "requests", fmt.Sprint(srv.asked("logout"), " ", skips(s)), "0 leave=action account/logout=action")
}

func TestASwitchChangesNoOtherPage(t *testing.T) {
	t.Parallel()
	for href, back := range map[string]string{"/nyelv": "-> /", "/lang/de": "-> /p5", "/p0?lang=de": ""} {
		var inSession atomic.Bool
		site := blog(nothing)
		site[""] = strings.Replace(site[""], "<p>", anchor(href, "DE")+"<p>", 1)
		s := crawl(t, serve(t, site.behind(func(w http.ResponseWriter, r *http.Request) string {
			_, noSession := r.Cookie("session")
			_, noChoice := r.Cookie("lang")
			switch {
			case r.URL.Path == "/":
				http.SetCookie(w, &http.Cookie{Name: "session", Value: "1"})
			case r.RequestURI == href:
				inSession.Store(noSession == nil && href != "/nyelv")
				http.SetCookie(w, &http.Cookie{Name: "lang", Value: "de", Path: "/"})
				return back
			case noChoice == nil || inSession.Load():
				return html("Deutsch")
			case noSession != nil:
				return html("No session")
			}
			return ""
		})).URL, Options{Concurrency: 1})
		equal(t, href, fmt.Sprint(len(s.Pages), " ", skips(s), len(s.Rereads)), fmt.Sprint(articles+1, " ", href[1:], "=action", 0))
		for _, p := range s.Pages[1:] {
			equal(t, "title", p.Title, "About "+p.Path)
		}
	}
}
