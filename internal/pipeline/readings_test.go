package pipeline

import (
	"archive/zip"
	"bytes"
	"cmp"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/probe"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
	"github.com/mirrorscope/mirrorscope/matcher"
)

var everything = crawler.Options{VerifyFiles: true, ReadUnlinked: true}

// staticHost serves a folder without listings, and with a redirect from each index page to its folder.
func staticHost(t *testing.T, folder string, refuse func(path string) int) *host {
	return newHost(t, func(w http.ResponseWriter, r *http.Request) {
		_, err := fs.Stat(os.DirFS(folder), strings.TrimPrefix(r.URL.Path, "/")+"index.html")
		switch {
		case strings.HasSuffix(r.URL.Path, "/") && err != nil:
			http.NotFound(w, r)
		case refuse != nil && refuse(r.URL.Path) != 0:
			w.WriteHeader(refuse(r.URL.Path))
		default:
			http.FileServer(http.Dir(folder)).ServeHTTP(w, r)
		}
	})
}

// readingsOf returns the ways to read one site, by name.
func readingsOf(t *testing.T, site sitetest.Site) map[string]Site {
	dir, out := folder(t, "A", site).Source, t.TempDir()
	served := staticHost(t, dir, nil)
	below := newHost(t, http.StripPrefix("/mirror/site", served.Config.Handler).ServeHTTP)
	plain := newHost(t, func(w http.ResponseWriter, r *http.Request) { // it redirects nothing
		if strings.HasSuffix(r.URL.Path, "/") {
			r.URL.Path += "index.html"
		}
		if body, found := site[r.URL.Path[1:]]; found {
			http.ServeContent(w, r, r.URL.Path, time.Time{}, strings.NewReader(body))
		} else {
			http.NotFound(w, r)
		}
	})
	var packed, recorded bytes.Buffer
	zipped := zip.NewWriter(&packed)
	_, err := crawler.Crawl(t.Context(), served.URL, crawler.Options{ReadCode: true, WARC: &recorded})
	check(t, cmp.Or(err, zipped.AddFS(os.DirFS(dir)), zipped.Close()))
	check(t, sitetest.Site{"site.zip": packed.String(), "site.warc.gz": recorded.String()}.Write(out))
	return map[string]Site{
		"folder": {Source: dir}, "zip": {Source: filepath.Join(out, "site.zip")}, "warc": {Source: filepath.Join(out, "site.warc.gz")},
		"server": {Source: served.URL}, "server's folder": {Source: below.URL + "/mirror/site/"}, "plain server": {Source: plain.URL},
	}
}

func compare(t *testing.T, a, b Site) *record.Comparison {
	t.Helper()
	outcome, err := new(Pipeline).Run(t.Context(), a, b, matcher.Options{})
	check(t, err)
	return outcome.Comparison
}

func TestASiteNeverDiffersFromItself(t *testing.T) {
	t.Parallel()
	for seed := range uint64(3) {
		random, readings := rand.New(rand.NewPCG(seed, 3)), readingsOf(t, sitetest.Rich(seed, 14))
		names := slices.Sorted(maps.Keys(readings))
		for _, first := range names {
			for _, second := range names {
				a, b := readings[first], readings[second]
				a.Options = pick(random, crawler.Options{}, readCode, sized, verify, everything)
				b.Options = pick(random, a.Options, a.Options, readCode, crawler.Options{ReadCode: true, MaxPages: 6})
				if random.IntN(4) == 0 {
					b.Probe = &Probe{Plan: probe.Plan{Requests: 5 + random.IntN(30), Seed: seed + 1}}
				}
				if c := compare(t, a, b); c.Integrity == matcher.Differs || c.Verdict != matcher.Mirror && c.Verdict != matcher.Inconclusive {
					t.Errorf("seed %d, %s and %s (probed: %t): %s, %s %q %+v", seed, first, second, b.Probed(), c.Verdict, findings(c), differing(c), c.Alterations)
				}
			}
		}
		a, b := readings["folder"], readings["server"]
		a.Options, b.Options = everything, everything
		want(t, "all of a folder and its server", findings(compare(t, a, b)), "identical")
		want(t, "all of a server and its folder", findings(compare(t, b, a)), "identical")
	}
}

// tamper edits, removes and adds pages and files, and returns their paths.
func tamper(random *rand.Rand, site sitetest.Site, pages int) (touched []string) {
	for range 1 + random.IntN(3) {
		page, file := sitetest.RichPath(1+random.IntN(pages-1)), pick(random, "app.js", "icon.png", "card.png", "files/unlinked.pdf", ".well-known/security.txt")
		switch kind := random.IntN(5); {
		case slices.Contains(touched, page) || slices.Contains(touched, file):
		case kind == 0:
			site[page], touched = strings.Replace(site[page], "<h1>", "<h1>No longer the ", 1), append(touched, page)
		case kind == 1:
			site[page], touched = strings.Replace(site[page], "<h1>", "<h1 title='"+page+"'>", 1), append(touched, page)
		case kind == 2:
			site[file], touched = "?"+site[file][1:]+pick(random, "", "more"), append(touched, file)
		default:
			gone := pick(random, sitetest.RichPath(pages-1), sitetest.RichPath(pages-3), file)
			delete(site, gone)
			touched = append(touched, gone)
		}
	}
	return touched
}

// Whatever is left unread, each difference is one that was made, and nothing that was touched passes for identical.
func TestReadingLessNeitherAddsNorHides(t *testing.T) {
	t.Parallel()
	const pages = 14
	for seed := range uint64(30) {
		random, site := rand.New(rand.NewPCG(seed, 4)), sitetest.Rich(seed, pages)
		a := folder(t, "A", site)
		touched := tamper(random, site, pages)
		mirror := folder(t, "B", site).Source
		closed := "/" + strings.TrimSuffix(pick(random, slices.Concat(touched, []string{"site.css", "page2.html", "guide/"})...), "index.html")
		refusing := staticHost(t, mirror, func(path string) int {
			return map[bool]int{true: http.StatusForbidden}[strings.HasPrefix(path, closed)]
		})
		whole := staticHost(t, mirror, nil).URL
		a.Options = everything
		for name, b := range map[string]Site{
			"all":        {Source: whole, Options: everything},
			"sizes":      {Source: whole, Options: sized},
			"pages":      {Source: whole},
			"some pages": {Source: whole, Options: crawler.Options{VerifyFiles: true, MaxPages: 3 + random.IntN(8)}},
			"some bytes": {Source: whole, Options: crawler.Options{VerifyFiles: true, MaxBytes: 12}},
			"a probe":    {Source: whole, Options: readCode, Probe: &Probe{Plan: probe.Plan{Requests: 5 + random.IntN(20), Seed: seed + 1}}},
			"a refusal":  {Source: refusing.URL, Options: everything},
		} {
			c := compare(t, a, b)
			what, reported := fmt.Sprintf("seed %d, %s, of %q", seed, name, touched), reportedPaths(c)
			switch {
			case c.Integrity == matcher.Identical:
				t.Errorf("%s: identical", what)
			case slices.ContainsFunc(reported, func(path string) bool { return !slices.Contains(touched, path) }):
				t.Errorf("%s: %q are reported: %+v", what, reported, c.Alterations)
			case name == "all" && len(reported) < len(slices.Compact(slices.Sorted(slices.Values(touched)))):
				t.Errorf("%s: only %q are reported", what, reported)
			}
		}
	}
}

func reportedPaths(c *record.Comparison) (paths []string) {
	for _, a := range c.Alterations {
		paths = append(paths, cmp.Or(a.A, a.B))
	}
	for _, p := range c.Pages {
		if p.Status != matcher.Same && p.Status != matcher.Unchecked {
			paths = append(paths, cmp.Or(p.A, p.B))
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}
