package crawler

import (
	"fmt"
	"maps"
	"path/filepath"
	"strings"
	"testing"
)

// built is what a generator makes for a site whose links start with prefix.
func built(prefix string) files {
	link := func(names ...string) []string {
		for i := range names {
			names[i] = prefix + names[i]
		}
		return append(names, "https://other.example/about/")
	}
	return files{
		"index.html": html("front", link("about/", "posts/a.html")...), "about/index.html": html("about", link("")...),
		"posts/a.html": html("a", link("", "posts/b.html")...), "posts/b.html": html("b", link("posts/a.html", "gone.html")...),
	}
}

func TestAFoldersAddressIsInferred(t *testing.T) {
	want := crawl(t, built("/").write(t), Options{})
	equal(t, "no warning without need", codes(want), "")
	for _, prefix := range []string{"https://site.example/", "//www.site.example/blog/", "/project/", "http://localhost:1313/a/b/"} {
		s := crawl(t, built(prefix).write(t), Options{})
		samePages(t, s, want)
		if w := s.Warnings(); len(w) != 1 || w[0].Code != "inferred-address" || !strings.Contains(w[0].Message, strings.Replace(prefix, "http://", "", 1)[strings.Index(prefix, "www.")+5:]) {
			t.Errorf("%s: %v", prefix, w)
		}
	}
	stub := built("https://site.example/en/").under("en/")
	stub["index.html"] = `<meta http-equiv=refresh content="0;https://site.example/en/">`
	s := crawl(t, stub.write(t), Options{})
	equal(t, "a front page that redirects", fmt.Sprint(len(s.Pages), s.Forward), "4")

	few := built("/")
	few["posts/a.html"] += anchor("https://site.example/about/", "about")
	equal(t, "one such link", codes(crawl(t, few.write(t), Options{})), "")
	few["CNAME"] = "site.example\n"
	equal(t, "and a CNAME", crawl(t, few.write(t), Options{}).Hosts, []string{"site.example", "www.site.example"})
	few["index.html"] += `<script src="https://site.example/planted.js"></script>`
	equal(t, "and a script that the folder lacks", len(crawl(t, few.write(t), Options{}).Hosts), 0)

	translated := built("/")
	for name := range translated {
		translated[name] += anchor("https://de.example/"+name, "de") + anchor("/de/"+name, "de")
	}
	equal(t, "links to a translation", codes(crawl(t, translated.write(t), Options{})), "")
}

func TestUnlinkedFiles(t *testing.T) {
	site := built("/")
	site["old.html"], site["moved.html"], site["feed/index.html"] = html("old"), `<meta http-equiv=refresh content="0;/">`, `<?xml version="1.0"?><rss></rss>`
	s := crawl(t, site.write(t), Options{})
	equal(t, "a few", fmt.Sprint(len(s.Pages), s.Complete, s.LeftOut, codes(s)), "4 true [old.html]unlinked-files")
	equal(t, "with the flag", len(crawl(t, site.write(t), Options{ReadUnlinked: true}).Pages), 5)

	site["index.html"] = html("coming back soon")
	s = crawl(t, site.write(t), Options{})
	equal(t, "most", paths(s)+codes(s), "index.html about/index.html old.html posts/a.html posts/b.html")
	equal(t, "only by links", len(crawl(t, site.write(t), Options{NoSitemap: true}).Pages), 1)
	equal(t, "with a limit", crawl(t, site.write(t), Options{MaxPages: 2}).Complete, false)
}

func TestPathsInAnotherCase(t *testing.T) {
	site := files{"index.html": html("front", "Docs/A.HTML", "docs/a.html"), "docs/a.html": html("a", "B.html"), "docs/b.html": html("b")}
	equal(t, "a folder", arcs(crawl(t, site.write(t), Options{})), "index.html>docs/a.html docs/a.html>docs/b.html docs/b.html")
	served := maps.Clone(site)
	served["Docs/A.HTML"], served["Docs/B.html"] = site["docs/a.html"], site["docs/b.html"]
	equal(t, "a server", len(crawl(t, serve(t, served).URL, Options{}).Pages), 3)
	served["docs/a.html"] = html("another")
	equal(t, "a server that minds", len(crawl(t, serve(t, served).URL, Options{}).Pages), 4)
}

func TestASiteIsReadWithoutOneInside(t *testing.T) {
	site := files{"index.html": html("front", "en", "en/a.html", "entry.html"), "entry.html": html("e"), "en/index.html": html("en", "a.html"), "en/a.html": html("a")}
	dir, srv := site.write(t), serve(t, site)
	for outer, inner := range map[string]string{dir: filepath.Join(dir, "en"), srv.URL: srv.URL + "/en"} {
		s := crawl(t, outer, Options{Without: []string{inner, outer}})
		equal(t, outer, paths(s)+" "+codes(s), "index.html entry.html other-sites")
		equal(t, inner, len(crawl(t, inner, Options{Without: []string{outer}}).Pages), 2)
	}
	site["index.html"] = "-> /en/"
	equal(t, "a front page inside", len(crawl(t, srv.URL, Options{Without: []string{srv.URL + "/en/"}}).Pages), 2)
}
