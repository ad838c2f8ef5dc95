package crawler

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"path"
	"strings"
	"sync"
	"testing"
	"time"
)

// randomSite has pages in folders, with redirects, dead links and downloads.
func randomSite(seed uint64, n int) files {
	rng := rand.New(rand.NewPCG(seed, 1))
	name := func(i int) string {
		if i%7 == 0 {
			return fmt.Sprintf("d%d/index.html", i)
		}
		return fmt.Sprintf("d%d/p%d.html", i%5, i)
	}
	site := files{"index.html": html("front", name(1), name(2), name(7))}
	for i := range n {
		links := []string{"/", "../" + name((i+1)%n), "gone.html", "f.pdf"}
		for range 4 {
			link := "/" + name(rng.IntN(n))
			links = append(links, strings.TrimSuffix(link, []string{"/index.html", "index.html", "-"}[rng.IntN(3)]))
		}
		site[name(i)] = html(fmt.Sprint("page ", i), links...)
	}
	return site
}

func TestTimingChangesNothing(t *testing.T) {
	t.Parallel()
	site := randomSite(1, 120)
	dir := site.write(t)
	srv := serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		time.Sleep(rand.N(2 * time.Millisecond))
		site.ServeHTTP(w, r)
	}))
	for _, limit := range []int{0, 1, 17, 60} {
		first := crawl(t, srv.URL, Options{MaxPages: limit, Concurrency: 1})
		for _, concurrency := range []int{3, 16} {
			s := crawl(t, srv.URL, Options{MaxPages: limit, Concurrency: concurrency})
			samePages(t, s, first)
			equal(t, "skipped", s.Skipped, first.Skipped)
			equal(t, "unread", s.Unread, first.Unread)
		}
		equal(t, "the folder's links", arcs(crawl(t, dir, Options{MaxPages: limit})), arcs(first))
	}
}

func TestTheQueueDecidesBetweenSpellings(t *testing.T) {
	t.Parallel()
	// The redirect is first in the queue, and the last to be answered.
	overtaken := make(chan struct{})
	overtake := sync.OnceFunc(func() { close(overtaken) })
	srv := serve(t, files{"index.html": html("front", "old", "p?utm_source=x")}.with(map[string]http.HandlerFunc{
		"/old": func(w http.ResponseWriter, r *http.Request) {
			<-overtaken
			http.Redirect(w, r, "/p", http.StatusFound)
		},
		"/p": func(w http.ResponseWriter, r *http.Request) {
			fmt.Fprint(w, html(r.RequestURI))
			overtake()
		},
	}))
	s := crawl(t, srv.URL, Options{Concurrency: 4})
	equal(t, "links", arcs(s), "index.html>p p")
	equal(t, "the spelling that was read", s.Pages[len(s.Pages)-1].Title, "/p")
}

// tangledSite reaches its pages by many spellings, redirects, stubs and queries.
func tangledSite(seed uint64) files {
	const pages = 12
	rng := rand.New(rand.NewPCG(seed, 2))
	link := func() string {
		forms := []string{
			"/d%d", "/d%d/", "/d%d/index.html", "/d%d//index.html", "/d%d/?utm_source=x", "/d%d/index.html?v=2",
			"../d%d/", "/moved%d", "/stub%d.html", "/gone%d", "/gone%d?utm_source=x",
		}
		return fmt.Sprintf(forms[rng.IntN(len(forms))], rng.IntN(pages))
	}
	site := files{"index.html": html("front", link(), link(), link(), link(), link(), link())}
	for i := range pages {
		site[fmt.Sprintf("d%d/index.html", i)] = html(fmt.Sprint("page ", i), "..", link(), link(), link(), link())
		site[fmt.Sprint("moved", i)] = "-> " + link()
		site[fmt.Sprintf("stub%d.html", i)] = `<meta http-equiv=refresh content="0;` + link() + `">`
	}
	return site
}

func TestTimingChangesNothingInATangle(t *testing.T) {
	t.Parallel()
	for seed := range uint64(20) {
		site := tangledSite(seed)
		srv := serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			time.Sleep(rand.N(time.Millisecond))
			r.URL.Path = strings.ReplaceAll(r.URL.Path, "//", "/")
			w.Header().Set("ETag", `"`+path.Base(r.URL.Path)+`"`)
			site.ServeHTTP(w, r)
		}))
		want, got := crawl(t, srv.URL, Options{Concurrency: 1}), crawl(t, srv.URL, Options{Concurrency: 16})
		equal(t, fmt.Sprint("pages of site ", seed), got.Pages, want.Pages)
		equal(t, fmt.Sprint("skips of site ", seed), got.Skipped, want.Skipped)
	}
}
