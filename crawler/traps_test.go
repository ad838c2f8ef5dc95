package crawler

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"path"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

// orElse answers from the files, and with other where they have nothing.
func (f files) orElse(other http.HandlerFunc) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, ok := f[r.URL.Path[1:]]; ok {
			f.ServeHTTP(w, r)
		} else {
			other(w, r)
		}
	})
}

func TestSoftNotFound(t *testing.T) {
	front := html("front", "/a", "/gone", "/old/b.html", "/index.html")
	site := files{"": front, "index.html": front, "a": html("a real page"), "error": html("Sorry, nothing is here", "/")}
	var requests atomic.Int64
	for name, h := range map[string]http.HandlerFunc{
		"fixed":          reply([]byte(html("Sorry, nothing is here", "more"))),
		"the front page": reply([]byte(front)),
		"by a redirect": func(w http.ResponseWriter, r *http.Request) {
			http.Redirect(w, r, "/error?from="+r.URL.Path, http.StatusFound)
		},
		"mostly a numbered line": func(w http.ResponseWriter, r *http.Request) {
			fmt.Fprintf(w, "<html><p>We could not find %s. Ref %d", r.URL.Path, requests.Add(977))
		},
		"with the path and an id": func(w http.ResponseWriter, r *http.Request) {
			fmt.Fprintf(w, "<html><h1>Not found</h1><p>We looked for %s everywhere.<p>Request %x", r.URL.Path, requests.Add(977))
		},
	} {
		s := crawl(t, serve(t, site.orElse(h)).URL, Options{})
		equal(t, name, arcs(s), "index.html>a a")
		equal(t, "dangling", s.Pages[0].Dangling, []string{"gone", "old/b.html"})
		equal(t, "reason", s.Skipped[0].Reason, "soft-404")
		equal(t, "complete", s.Complete, true)
	}
}

func TestOnePageForEveryPathKeepsTheFront(t *testing.T) {
	s := crawl(t, serve(t, reply([]byte(`<div id="root"></div><script src="/app.js"></script>`))).URL, Options{})
	equal(t, "pages", paths(s), "index.html")
	equal(t, "placeholder", s.Pages[0].Placeholder, snapshot.ScriptShell)
	equal(t, "a one-page site", paths(crawl(t, serve(t, reply([]byte(html("all of it", "x", "y/")))).URL, Options{})), "index.html")
}

func TestEndlessSites(t *testing.T) {
	t.Parallel()
	dated := func(layout string, months, days int) func(*http.Request) []string {
		return func(r *http.Request) []string {
			at, err := time.Parse(layout, r.RequestURI)
			if err != nil {
				return nil
			}
			return []string{at.AddDate(0, -months, -days).Format(layout), at.AddDate(0, months, days).Format(layout)}
		}
	}
	for start, next := range map[string]func(*http.Request) []string{
		"/cal?y=2024&m=5":  dated("/cal?y=2006&m=1", 1, 0),
		"/at/2024-05-01":   dated("/at/2006-01-02", 0, 1),
		"/events/2024/May": dated("/events/2006/January", 1, 0),
		"/list?page=1": func(r *http.Request) []string {
			n, err := strconv.Atoi(r.URL.Query().Get("page"))
			if err != nil {
				return nil
			}
			return []string{fmt.Sprint("?page=", n-1), fmt.Sprint("?page=", n+1)}
		},
		"/more?cursor=0123456789abcdef": func(r *http.Request) []string {
			if !r.URL.Query().Has("cursor") {
				return nil
			}
			return []string{fmt.Sprintf("?cursor=%x", sha256.Sum224([]byte(r.URL.RawQuery)))}
		},
		"/zig/1": func(r *http.Request) []string {
			n, _ := strconv.Atoi(path.Base(r.URL.Path))
			return []string{fmt.Sprint([]string{"/zig/", "/zigzag/"}[(n+strings.Count(r.URL.Path, "zag"))%2], n+2)}
		},
		"/deep/":  func(*http.Request) []string { return []string{"a/", "b/"} },
		"/steps/": func(r *http.Request) []string { return []string{fmt.Sprintf("s%d/", len(r.URL.Path))} },
	} {
		t.Run(start, func(t *testing.T) {
			t.Parallel()
			site := files{"": html("front", start, "a"), "a": html("a", "b"), "b": html("b")}
			s := crawl(t, serve(t, site.orElse(func(w http.ResponseWriter, r *http.Request) {
				if links := next(r); links != nil && r.URL.Path[:3] == start[:3] {
					fmt.Fprint(w, html(r.RequestURI, links...))
				} else {
					http.NotFound(w, r)
				}
			})).URL, Options{MaxPages: 2000})
			if !strings.Contains(skips(s), "=trap") || len(s.Pages) > 1200 || s.Complete || !strings.Contains(paths(s), " b ") {
				t.Errorf("%d pages, complete %v, skipped %.200s", len(s.Pages), s.Complete, skips(s))
			}
		})
	}
}

func TestALongBookIsNoTrap(t *testing.T) {
	t.Parallel()
	const last = 700
	// This server does not even say 404 past the end.
	s := crawl(t, serve(t, files{"": html("front", "p0")}.orElse(func(w http.ResponseWriter, r *http.Request) {
		switch n, err := strconv.Atoi(strings.TrimPrefix(r.URL.Path, "/p")); {
		case err != nil || n < 0:
			http.NotFound(w, r)
		case n < last:
			fmt.Fprint(w, html(fmt.Sprint("page ", n), fmt.Sprint("p", n-1), fmt.Sprint("p", n+1)))
		default:
			fmt.Fprint(w, html("the end", fmt.Sprint("p", n-1)))
		}
	})).URL, Options{})
	equal(t, "pages", len(s.Pages), last+2)
	equal(t, "complete", s.Complete, true)
}

func TestACatalogueIsNoTrap(t *testing.T) {
	t.Parallel()
	const items = 700
	// An unknown item gets status 200 and some suggestions.
	s := crawl(t, serve(t, files{"": html("front", "item?id=1&cat=1")}.orElse(func(w http.ResponseWriter, r *http.Request) {
		switch id, err := strconv.Atoi(r.URL.Query().Get("id")); {
		case err != nil:
			http.NotFound(w, r)
		case id >= items:
			fmt.Fprint(w, html("no such item", "item?id=650&cat=2"))
		default:
			fmt.Fprint(w, html(fmt.Sprint("item ", id), fmt.Sprintf("item?id=%d&cat=1", id+1)))
		}
	})).URL, Options{})
	equal(t, "pages", len(s.Pages), items+2)
	equal(t, "complete", s.Complete, true)
}

func TestRedirectLoopsAndLongURLs(t *testing.T) {
	long := strings.Repeat("x", 3000)
	s := crawl(t, serve(t, files{
		"": html("front", "self", "ping", "on/1", "stub", long, "ok"), "ok": html("ok"), "self": "-> /self", "ping": "-> /pong", "pong": "-> /ping",
		"stub": `<meta http-equiv=refresh content="0;stub2">`, "stub2": `<meta http-equiv=refresh content="0;stub">`,
	}.orElse(func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, r.URL.Path+"1", http.StatusFound) })).URL, Options{IgnoreRobots: true, NoSitemap: true})
	equal(t, "pages", paths(s), "index.html ok")
	equal(t, "loops", strings.Count(skips(s), "=redirect-loop"), 4)
	equal(t, "long", strings.Count(skips(s), "=url-too-long"), 1)
	equal(t, "complete", s.Complete, false)
	fails(t, serve(t, files{"": "-> /a", "a": "-> /"}).URL, Options{}, "redirects")
}

func TestPageAndDepthLimits(t *testing.T) {
	site := files{
		"index.html": html("front", "a.html", "b.html", "f.zip"), "a.html": html("a", "c.html", "index.html"), "b.html": html("b"),
		"c.html": html("c", "gone.html"),
	}
	s := crawlBoth(t, site, Options{MaxPages: 2})
	equal(t, "links", arcs(s), "index.html>a.html a.html>index.html")
	equal(t, "unread", s.Unread, []string{"b.html", "c.html"})
	equal(t, "skipped", skips(s), "b.html=max-pages f.zip=not-html c.html=max-pages")
	equal(t, "complete", s.Complete, false)

	equal(t, "a limit on text", paths(crawlBoth(t, site, Options{maxText: 1})), "index.html")
	equal(t, "a limit that just suffices", crawlBoth(t, site, Options{MaxPages: 4}).Complete, true)

	s = crawlBoth(t, site, Options{MaxDepth: 1})
	equal(t, "links", arcs(s), "index.html>a.html,b.html a.html>index.html b.html")
	equal(t, "unread", s.Unread, []string{"c.html"})
	equal(t, "complete", s.Complete, false)
}

func TestChallengeAtTheStart(t *testing.T) {
	t.Parallel()
	for _, code := range []int{200, 403, 429, 503} {
		t.Run(strconv.Itoa(code), func(t *testing.T) {
			t.Parallel()
			s := crawl(t, serve(t, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
				w.Header().Set("Retry-After", "3600")
				w.Header().Set("Content-Type", "text/html")
				w.WriteHeader(code)
				fmt.Fprint(w, `<title>Just a moment...</title><h1>Checking your browser before you go on</h1><script>solve()</script>`)
			})).URL, Options{})
			equal(t, "pages", paths(s), "index.html")
			equal(t, "placeholder", s.Pages[0].Placeholder, snapshot.Challenge)
		})
	}
	fails(t, serve(t, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(http.StatusForbidden)
		fmt.Fprint(w, html("Forbidden"))
	})).URL, Options{}, "403", "--user")
}
