package crawler

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/zeebo/xxh3"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

// prose returns n made-up words that follow from the seed.
func prose(seed string, n int) string {
	random := rand.New(rand.NewPCG(xxh3.HashString(seed), 0))
	words := make([]string, n)
	for i := range words {
		for range 2 + random.IntN(3) {
			words[i] += string("bdfgklmnprstv"[random.IntN(13)]) + string("aeiou"[random.IntN(5)])
		}
	}
	return strings.Join(words, " ") + "."
}

func document(title, head, body string) string {
	return fmt.Sprintf("<!doctype html><html><head><title>%s</title>%s</head><body>%s</body></html>", title, head, body)
}

func anchor(href, label string, attributes ...string) string {
	return fmt.Sprintf(`<a href="%s" %s>%s</a> `, href, strings.Join(attributes, " "), label)
}

const (
	noFollow = `rel="nofollow"`
	noIndex  = `<meta name="robots" content="noindex,nofollow">`
)

func canonical(href string) string { return `<link rel="canonical" href="` + href + `">` }

// articles is the number of pages that a blog has beside its front page.
const articles = 12

// blog returns a front page and its articles p0, p1 and so on, each with some more markup.
func blog(more func(name string) string) files {
	site, list := files{}, ""
	for i := range articles {
		name := fmt.Sprint("p", i)
		site[name] = document("About "+name, "", "<p>"+prose(name, 60)+"<p>"+anchor("/", "home")+anchor(fmt.Sprint("/p", (i+1)%articles), "next")+more(name))
		list += anchor("/"+name, prose(name+" title", 2))
	}
	site[""] = document("Home", "", "<p>"+prose("front", 60)+"<p>"+list)
	return site
}

func nothing(string) string { return "" }

// An application answers a request with a page, or with "" to leave it to the files.
type application func(w http.ResponseWriter, r *http.Request) string

func (f files) behind(app application) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch page := app(w, r); {
		case strings.HasPrefix(page, "-> "):
			http.Redirect(w, r, page[3:], http.StatusFound)
		case page == "":
			f.ServeHTTP(w, r)
		default:
			w.Header().Set("Content-Type", "text/html")
			fmt.Fprint(w, page)
		}
	})
}

func appended(page, body string) string { return strings.Replace(page, "</body>", body+"</body>", 1) }

func headed(page, head string) string { return strings.Replace(page, "</head>", head+"</head>", 1) }

// skipped counts the skips of one reason.
func skipped(s *snapshot.Snapshot, reason string) int {
	return len(slices.DeleteFunc(slices.Clone(s.Skipped), func(skip snapshot.Skip) bool { return skip.Reason != reason }))
}

// codes returns the codes of a snapshot's warnings.
func codes(s *snapshot.Snapshot) string {
	var all []string
	for _, w := range s.Warnings() {
		all = append(all, w.Code)
	}
	return strings.Join(all, " ")
}

// asked counts the requests whose path or query has some text.
func (s *server) asked(part string) int {
	return len(slices.DeleteFunc(s.seen(), func(r *http.Request) bool { return !strings.Contains(r.RequestURI, part) }))
}

func has(t *testing.T, s *snapshot.Snapshot, path string) {
	t.Helper()
	if !slices.ContainsFunc(s.Pages, func(p snapshot.Page) bool { return p.Path == path }) {
		t.Errorf("%s is no page; there are %.300s", path, paths(s))
	}
}
