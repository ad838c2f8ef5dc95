package crawler

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A viewKind is how an application links to one view of each article, and shows it.
type viewKind struct {
	link func(name string) string
	show func(name, page string, r *http.Request) string
}

func (k viewKind) serve(t *testing.T, edit func(files)) *server {
	site := blog(k.link)
	if edit != nil {
		edit(site)
	}
	return serve(t, site.behind(func(_ http.ResponseWriter, r *http.Request) string {
		time.Sleep(rand.N(300 * time.Microsecond))
		if _, planted := site[r.RequestURI[1:]]; planted || !strings.Contains(r.RequestURI, "view") {
			return ""
		}
		for i := articles - 1; i >= 0; i-- {
			if name := fmt.Sprint("p", i); strings.Contains(r.RequestURI, name) {
				return k.show(name, site[name], r)
			}
		}
		return ""
	}))
}

var viewKinds = map[string]viewKind{
	"reply": {
		func(name string) string {
			return anchor("?view="+name[1:]+"1", "Reply", noFollow) + anchor("?view="+name[1:]+"2", "Reply", noFollow)
		},
		func(name, page string, r *http.Request) string {
			return headed(appended(page, "<h3>Reply to comment "+r.URL.Query().Get("view")), canonical("/"+name))
		},
	},
	"print, without any mark": {
		func(string) string { return anchor("?view=1", "Print") },
		func(name, _ string, _ *http.Request) string {
			return document("Print", "", "<p>"+prose(name, 60)+"<p>Printed from our site, for your own use only.")
		},
	},
	"print under a path": {
		func(name string) string { return anchor("/"+name+"/printview/", "Print") },
		func(name, _ string, _ *http.Request) string {
			return document("About "+name, canonical("/"+name), "<p>"+prose(name, 60))
		},
	},
	"a history that leads to every pair of revisions": {
		func(name string) string { return anchor("/w.php?title="+name+"&view=history", "History") },
		func(name, _ string, r *http.Request) string {
			body := ""
			for i := range 6 {
				body += fmt.Sprintf("<li>%s 2024-05-%02d %s", anchor(fmt.Sprintf("%s&diff=%d", r.RequestURI, i), "diff"), i+1, prose(fmt.Sprint(r.RequestURI, i), 7))
			}
			return document("History of "+name, noIndex, body)
		},
	},
	"an edit form": {
		func(string) string { return anchor("?view=edit", "Edit", noFollow) },
		func(name, _ string, _ *http.Request) string {
			return document("Editing "+name, "", "<p>"+prose("the rules", 50)+"<form><textarea>"+prose(name, 60)+"</textarea></form>")
		},
	},
	"a form that names the way back": {
		func(name string) string { return anchor("/feedbackview?from=/"+name, "Feedback") },
		func(string, string, *http.Request) string {
			return document("Feedback", "", "<p>"+prose("tell us", 30))
		},
	},
	"a query that grows": {
		func(string) string { return anchor("?view=a", "again") + anchor("?view=b", "again") },
		func(_, page string, r *http.Request) string {
			return strings.ReplaceAll(page, "?view=", "?"+r.URL.RawQuery+"&view=")
		},
	},
	"what links here": {
		func(name string) string { return anchor("/Tool:view/"+name, "Links") },
		func(name, _ string, _ *http.Request) string {
			return document("Links to "+name, noIndex, "<p>These pages link here:"+anchor("/", "Home")+anchor("/Tool:view/"+name+"?limit=50", "more"))
		},
	},
}

func TestViewsAreNoPages(t *testing.T) {
	t.Parallel()
	want := arcs(crawl(t, serve(t, blog(nothing)).URL, Options{}))
	for name, kind := range viewKinds {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			srv := kind.serve(t, nil)
			s := crawl(t, srv.URL, Options{})
			equal(t, "links", arcs(s), want)
			equal(t, "warnings", fmt.Sprint(codes(s), " ", s.Complete), "views true")
			if n := srv.asked("view"); n > 8 || skipped(s, "view") < articles {
				t.Errorf("%d requests for views, and %d listed", n, skipped(s, "view"))
			}
			equal(t, "with other timing", crawl(t, srv.URL, Options{Concurrency: 1}).Skipped, s.Skipped)
			if all := crawl(t, srv.URL, Options{ReadViews: true, MaxPages: 60}); len(all.Pages) <= len(s.Pages) && name != "a query that grows" {
				t.Errorf("with the flag there are %d pages", len(all.Pages))
			}
		})
	}
}

func TestACopyHidesNoPageAmongViews(t *testing.T) {
	t.Parallel()
	kind := viewKinds["reply"]
	original := crawl(t, kind.serve(t, nil).URL, Options{})
	against := func(s *snapshot.Snapshot) Options { return Options{Original: func() *snapshot.Snapshot { return s }} }
	equal(t, "a true copy", paths(crawl(t, kind.serve(t, nil).URL, against(original))), paths(original))

	const scam = "<p>Call 555-0100 and give your password to keep your account."
	for path, page := range map[string]func(files) string{
		"p7?view=999":  func(site files) string { return appended(site["p7"], scam) },
		"p7?view=998":  func(site files) string { return appended(site["p7"], `<script src="//evil.example/a.js"></script>`) },
		"p7?other=1":   func(site files) string { return appended(site["p7"], scam) },
		"offer":        func(files) string { return document("Offer", "", "<p>Call 555-0100") },
		"Tool:special": func(files) string { return document("Offer", "", scam) },
	} {
		srv := kind.serve(t, func(site files) {
			site[path] = headed(page(site), noIndex+canonical("/p7"))
			site["p7"] = appended(site["p7"], anchor("/"+path, "Reply", noFollow))
		})
		has(t, crawl(t, srv.URL, against(original)), path)
	}

	// A whole family that says the same is shown by one of its members.
	plain := crawl(t, serve(t, blog(nothing)).URL, Options{})
	spam := viewKind{kind.link, func(name, page string, _ *http.Request) string {
		return headed(appended(page, "<p>"+prose("spam", 40)), noIndex+canonical("/"+name))
	}}
	equal(t, "pages with the spam", len(crawl(t, spam.serve(t, nil).URL, against(plain)).Pages), articles+2)
	equal(t, "honest views that the original lacks", paths(crawl(t, kind.serve(t, nil).URL, against(plain))), paths(plain))

	// What would act is not asked for, but named.
	srv := kind.serve(t, func(site files) { site["p7"] = appended(site["p7"], anchor("/vote/7", "here")) })
	equal(t, "warnings", codes(crawl(t, srv.URL, against(original))), "views actions only-in-copy")
}

// shop lists its items five to a page, by a query, with filters in any combination.
func shop(head string, marks ...string) http.Handler {
	const items, perPage = 40, 5
	site := files{"": document("Home", "", anchor("/shop", "Shop"))}
	for i := range items {
		site[fmt.Sprint("item", i)] = document(prose(fmt.Sprint(i), 3), "", "<p>"+prose(fmt.Sprint("item", i), 40))
	}
	return site.behind(func(_ http.ResponseWriter, r *http.Request) string {
		if r.URL.Path != "/shop" {
			return ""
		}
		query, body := r.URL.Query(), "<p>"
		n, _ := strconv.Atoi(query.Get("page"))
		for _, name := range []string{"colour", "size", "brand", "sort"} {
			for _, value := range []string{"a", "b", "c", "d"} {
				with := maps.Clone(query)
				with.Del("page")
				with.Set(name, name+value)
				body += anchor("/shop?"+with.Encode(), value, marks...)
			}
		}
		filters := len(query) - min(n, 1)
		for i := n * perPage; i < min(items, n*perPage+perPage); i++ {
			body += "<li>" + anchor(fmt.Sprint("/item", (i*(filters*6+1))%items), prose(fmt.Sprint((i*(filters*6+1))%items), 3))
		}
		if query.Set("page", strconv.Itoa(n+1)); (n+1)*perPage < items {
			body += "<p>" + anchor("/shop?"+query.Encode(), "next")
		}
		return document("Shop", head, body)
	})
}

func TestFiltersEndAndPagesOfAListDoNot(t *testing.T) {
	t.Parallel()
	for name, h := range map[string]http.Handler{"marked": shop(canonical("/shop"), noFollow), "unmarked": shop("")} {
		srv := serve(t, h)
		s := crawl(t, srv.URL, Options{})
		equal(t, name+": items", strings.Count(paths(s), "item"), 40)
		if n, lists := len(srv.seen()), strings.Count(paths(s), "shop"); n > 110 || lists != 8 || !s.Complete {
			t.Errorf("%s: %d requests and %d lists: %s", name, n, lists, paths(s))
		}
	}
}

func TestMarksAreNoOrders(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		href  func(i int) string
		marks string
		head  string
		words int
	}{
		"by a word, all canonical to the front": {func(i int) string { return "?page=" + prose(fmt.Sprint(i), 1) }, "", canonical("/"), 8},
		"by a number, marked in every way":      {func(i int) string { return fmt.Sprint("?id=", i) }, noFollow, noIndex + canonical("/"), 60},
		"a closed section":                      {func(i int) string { return fmt.Sprint("members/m", i) }, noFollow, noIndex, 60},
		"a namespace":                           {func(i int) string { return fmt.Sprint("Draft:d", i) }, "", noIndex, 60},
		"short pages":                           {func(i int) string { return fmt.Sprint("show?n=", i) }, "", "", 1},
	} {
		site := blog(nothing)
		for i := range 30 {
			site[c.href(i)] = document("Home", c.head, "<p>"+prose(c.href(i), c.words))
			site[""] = appended(site[""], anchor("/"+c.href(i), "more", c.marks))
		}
		s := crawl(t, serve(t, site).URL, Options{})
		equal(t, name, fmt.Sprint(len(s.Pages), codes(s)), fmt.Sprint(articles+31))
	}

	staging := blog(func(string) string { return anchor("?tab=more", "more") })
	for name, page := range maps.Clone(staging) {
		staging[name] = headed(strings.ReplaceAll(page, "<a ", "<a "+noFollow), noIndex+canonical("https://site.example/"+name))
		staging[name+"?tab=more"] = document("More", noIndex, "<p>"+prose(name+" more", 12))
	}
	equal(t, "a staging site", len(crawl(t, serve(t, staging).URL, Options{}).Pages), 2*articles+1)
}

func TestSavedViewsAreNoPages(t *testing.T) {
	site := files{"index.html": document("Home", "", anchor("a.html", "a")), "a.html": document("A", "", "<p>"+prose("a", 60))}
	for i := range 3 {
		site[fmt.Sprintf("a.html@reply=%d.html", i)] = headed(appended(site["a.html"], "<h3>Reply"), canonical("a.html"))
	}
	site["a.html"] = appended(site["a.html"], anchor("a.html@reply=0.html", "Reply", noFollow))
	s := crawl(t, site.write(t), Options{})
	equal(t, "pages", paths(s)+" "+skips(s), "index.html a.html a.html?reply=0=view")
}

func TestLinksToUnreadSpellingsCount(t *testing.T) {
	site := blog(func(name string) string { return anchor("/p5?ref="+name, "five") })
	srv := serve(t, site)
	s := crawl(t, srv.URL, Options{})
	five := int32(slices.IndexFunc(s.Pages, func(p snapshot.Page) bool { return p.Path == "p5" }))
	equal(t, "links to it", len(s.Graph().In(five)), articles)
	if n := srv.asked("ref="); n > 8 {
		t.Errorf("%d requests", n)
	}
}

func TestALinkToARandomPageIsNone(t *testing.T) {
	drawn := make(chan int, articles)
	for i := range articles {
		drawn <- i
	}
	site := blog(func(string) string { return anchor("/random", "any") })
	site[""] = appended(site[""], anchor("/random", "any"))
	s := crawl(t, serve(t, site.behind(func(_ http.ResponseWriter, r *http.Request) string {
		if r.URL.Path == "/random" {
			return fmt.Sprint("-> /p", <-drawn)
		}
		return ""
	})).URL, Options{})
	equal(t, "links", arcs(s), arcs(crawl(t, serve(t, blog(nothing)).URL, Options{})))
}

func TestAQueryThatGrowsOnEveryLink(t *testing.T) {
	site := blog(nothing)
	srv := serve(t, site.behind(func(_ http.ResponseWriter, r *http.Request) string {
		via := "?via=" + r.URL.Query().Get("via") + r.URL.Path[1:] + "-"
		return regexp.MustCompile(`href="[^"]*`).ReplaceAllString(site[r.URL.Path[1:]], "${0}"+via)
	}))
	s := crawl(t, srv.URL, Options{MaxPages: 500})
	if len(s.Pages) != articles+1 || len(srv.seen()) > 7*articles || !s.Complete {
		t.Errorf("%d requests for %s", len(srv.seen()), paths(s))
	}
}
