package pipeline

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/probe"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// runProbe requires that the host got no more requests than allowed, and as many as the result says.
func runProbe(t *testing.T, p *Pipeline, a string, b *host, opts crawler.Options, plan probe.Plan) (*Outcome, []string) {
	t.Helper()
	b.requests("")
	outcome, err := p.Run(t.Context(), Site{Source: a, Options: opts}, Site{Source: b.URL, Options: opts, Probe: &Probe{Plan: plan}}, matcher.Options{})
	check(t, err)
	asked, c := b.requests(""), outcome.Comparison
	if len(asked) > plan.Requests || c.Probe.Requests != len(asked) || c.Integrity == matcher.Identical || outcome.B.Complete {
		t.Fatalf("%d requests of %d, %s: %+v", len(asked), plan.Requests, c.Integrity, c.Probe)
	}
	return outcome, asked
}

func differing(c *record.Comparison) (rows []string) {
	for _, row := range c.Pages {
		if row.Status != matcher.Same && row.Status != matcher.Unchecked {
			rows = append(rows, string(row.Status)+" "+cmp.Or(row.A, row.B))
		}
	}
	slices.Sort(rows)
	return rows
}

func TestAProbeNamesEveryKindOfCopy(t *testing.T) {
	t.Parallel()
	model := sitetest.NewModel(5, 300)
	original := folder(t, "A", model.Site()).Source
	for name, c := range map[string]struct {
		copy sitetest.Model
		want matcher.Verdict
	}{
		"renamed": {model.Mirror(1), matcher.Mirror}, "old": {model.Version(1), matcher.Version}, "part": {model.Part(1), matcher.Partial},
		"section": {model.Embedded(1), matcher.Partial}, "scraped": {model.Scraped(1), matcher.Scraped}, "spun": {model.Spun(1), matcher.Rewritten},
		"translated": {model.Translated(1), matcher.Rewritten}, "one theme": {sitetest.NewModel(5+sitetest.Themes, 300), matcher.Unrelated},
	} {
		o, asked := runProbe(t, new(Pipeline), original, serveDynamic(t, c.copy.Site()), readCode, probe.Plan{Requests: 100, Seed: 1})
		got := o.Comparison
		if got.Verdict != c.want || c.want == matcher.Mirror && (len(differing(got)) > 0 || got.Integrity != matcher.Unverified || got.Unread.Any()) {
			t.Errorf("%s: %s, %s: %s %q", name, got.Verdict, got.Integrity, got.Reason, differing(got))
		}
		if early := c.want == matcher.Unrelated || c.want == matcher.Scraped; early != (len(asked) < 50) {
			t.Errorf("%s: %d requests", name, len(asked))
		}
		if n := got.Counts; n.Same+n.Changed+n.Removed+n.Unchecked < got.A.Pages {
			t.Errorf("%s: not every page has a row: %+v", name, n)
		}
	}
}

func TestEveryRequestCounts(t *testing.T) {
	t.Parallel()
	site := sitetest.New(1, 200)
	original, served := folder(t, "A", site).Source, serveDynamic(t, site)
	for name, handle := range map[string]func(http.ResponseWriter, *http.Request) bool{
		"redirects": func(w http.ResponseWriter, r *http.Request) bool {
			if r.URL.RawQuery == "" {
				http.Redirect(w, r, r.URL.Path+"?utm_source=x", http.StatusFound)
			}
			return r.URL.RawQuery == ""
		},
		"errors": func(w http.ResponseWriter, r *http.Request) bool {
			if strings.HasSuffix(r.URL.Path, "7.html") {
				w.WriteHeader(http.StatusInternalServerError)
			}
			return strings.HasSuffix(r.URL.Path, "7.html")
		},
		"dropped connections": func(_ http.ResponseWriter, r *http.Request) bool {
			if strings.HasSuffix(r.URL.Path, "77.html") || strings.HasSuffix(r.URL.Path, "33.html") {
				panic(http.ErrAbortHandler)
			}
			return false
		},
	} {
		h := newHost(t, func(w http.ResponseWriter, r *http.Request) {
			if !handle(w, r) {
				served.Config.Handler.ServeHTTP(w, r)
			}
		})
		for _, requests := range []int{7, 8, 31, 100} {
			o, _ := runProbe(t, new(Pipeline), original, h, readCode, probe.Plan{Requests: requests, Seed: 3})
			c, want := o.Comparison, matcher.Mirror
			if requests < 10 {
				want = matcher.Inconclusive
			}
			if c.Verdict != want || len(differing(c)) > 0 || name == "errors" && requests == 100 && (c.Unread.Pages == 0 || c.Probe.Sample.Unknown == 0) {
				t.Errorf("%s, %d requests: %s: %s %q %+v", name, requests, c.Verdict, c.Reason, differing(c), c.Unread)
			}
		}
	}
}

func TestOnlyTheSeedDecidesTheDraw(t *testing.T) {
	t.Parallel()
	site := sitetest.New(1, 400)
	original, h := folder(t, "A", site).Source, serveDynamic(t, site)
	first, asked := runProbe(t, new(Pipeline), original, h, readCode, probe.Plan{Requests: 40, Seed: 1})
	second, again := runProbe(t, new(Pipeline), original, h, readCode, probe.Plan{Requests: 40, Seed: 1})
	_, others := runProbe(t, new(Pipeline), original, h, readCode, probe.Plan{Requests: 40, Seed: 2})
	shared := slices.DeleteFunc(others, func(request string) bool { return !slices.Contains(asked, request) })
	if !slices.Equal(asked, again) || !reflect.DeepEqual(first.Comparison.Result, second.Comparison.Result) || len(shared) > 20 {
		t.Errorf("one seed asked %q and %q; another shares %q", asked, again, shared)
	}
}

func TestAProbeFindsWhatItReads(t *testing.T) {
	t.Parallel()
	const pages = 400
	site, tampered := sitetest.New(1, pages), sitetest.New(1, pages)
	altered := map[string]bool{}
	for i := 5; i < pages; i += 5 {
		altered[sitetest.Path(i)] = true
		switch i / 5 % 4 {
		case 0:
			tampered.Edit(i, "begins here today", "has moved to our shop")
		case 1:
			tampered.Edit(i, "</p>", "</p><script>steal()</script>")
		case 2:
			delete(tampered, sitetest.Path(i))
		case 3:
			tampered.Edit(i, "</p>", fmt.Sprintf(`</p><a href="%s"></a>`, sitetest.Path(pages-1)))
		}
	}
	original, h := folder(t, "A", site).Source, serveDynamic(t, tampered)
	for seed := range uint64(4) {
		o, _ := runProbe(t, new(Pipeline), original, h, readCode, probe.Plan{Requests: 100, Seed: seed})
		want := len(slices.DeleteFunc(slices.Clone(o.B.Probe.Sample), func(u snapshot.Unit) bool { return !altered[u.Path] }))
		if s := o.Comparison.Probe.Sample; s.Differing != want || s.Unknown != 0 || s.Size < 80 || s.Low > 0.2 || s.High < 0.2 {
			t.Errorf("%d of the sample are altered: %+v\n%s", want, s, findings(o.Comparison))
		}
	}
}

func TestAPageThatLeavesTheRuleOfPathsIsNotMissing(t *testing.T) {
	t.Parallel()
	site, moved, name := sitetest.New(1, 30), sitetest.Site{}, sitetest.Path(23)
	for path, body := range site {
		if body = strings.ReplaceAll(body, `"`+name, `"/old/`+name); path == name {
			path, body = "old/"+name, strings.ReplaceAll(strings.ReplaceAll(body, `href="`, `href="/`), `"//`, `"/`)
		}
		moved[path] = body
	}
	original, h := folder(t, "A", site).Source, serveDynamic(t, moved)
	for seed := range uint64(20) {
		o, _ := runProbe(t, new(Pipeline), original, h, readCode, probe.Plan{Requests: 100, Seed: seed})
		if c := o.Comparison; c.Counts.Same != len(site) || !strings.Contains(c.Reason, "none of the 30 pages differs") {
			t.Errorf("seed %d: %s %q", seed, c.Reason, differing(c))
		}
	}
}

func TestAProbeAsksFirstForWhatMatters(t *testing.T) {
	t.Parallel()
	site := sitetest.New(1, 1500).Edit(0, "</p>", `</p><script src="app.js"></script>`).Edit(1400, "</p>", `<a href="setup.exe"></a></p>`)
	site["app.js"], site["setup.exe"] = "start()", "MZ"
	stale := maps.Clone(site).Edit(0, "</p>", `<a href="offer.html"></a></p>`)
	stale["app.js"], stale["setup.exe"], stale["offer.html"] = "steal()", "MZ and more", "<p>Cheap pills are sold here, day and night."
	p, original, h := newPipeline(t), folder(t, "A", site).Source, serveDynamic(t, stale)
	runProbe(t, p, original, h, readCode, probe.Plan{Requests: 5})
	// One change shows in the store, and one by the time of its file.
	edit := func(page int, when time.Time) {
		path := filepath.Join(original, sitetest.Path(page))
		check(t, cmp.Or(os.WriteFile(path, []byte(site.Edit(page, "today", "anew")[sitetest.Path(page)]), 0o600), os.Chtimes(path, when, when)))
	}
	edit(1234, time.Now().Add(-time.Hour))
	edit(999, time.Now().Add(time.Hour))
	for pipeline, rows := range map[*Pipeline]string{p: "added offer.html changed page1234.html changed page999.html", new(Pipeline): "added offer.html changed page999.html"} {
		o, _ := runProbe(t, pipeline, original, h, readCode, probe.Plan{Requests: 40, Seed: 1})
		want(t, "pages", strings.Join(differing(o.Comparison), " "), rows)
		want(t, "files", findings(o.Comparison), "script changed app.js; download changed setup.exe")
	}
}

func TestAProbeNeverPassesForTheWhole(t *testing.T) {
	t.Parallel()
	site := sitetest.New(1, 200)
	p, original, h := newPipeline(t), folder(t, "A", site).Source, serveDynamic(t, site)
	whole := run(t, p, original, h.URL, readCode)
	o, _ := runProbe(t, p, original, h, readCode, probe.Plan{Requests: 30})
	again := run(t, p, o.A.ID, o.B.ID, readCode)
	if !reflect.DeepEqual(again.Result, o.Comparison.Result) {
		t.Errorf("from the store: %+v", again.Result)
	}
	for _, pair := range [][2]string{{o.B.ID, original}, {o.B.ID, o.B.ID}, {h.URL, o.B.ID}} {
		if c := run(t, p, pair[0], pair[1], readCode); c.Verdict != matcher.Inconclusive || len(differing(c)) > 0 || c.Warnings[0].Code != "probe" {
			t.Errorf("%s: %s %q %v", pair, c.Verdict, differing(c), c.Warnings)
		}
	}
	o, _ = runProbe(t, p, original, h, readCode, probe.Plan{Requests: 30})
	if _, err := p.Steer(t.Context(), o.B, probe.Plan{}); err == nil {
		t.Error("a probe may steer another")
	}
	check(t, p.Store.Update(t.Context(), func(tx *store.Tx) error {
		_, err := tx.Prune(store.Retention{Count: 1, KeepLatest: true})
		latest, latestErr := tx.LatestSnapshot(h.URL)
		if err = cmp.Or(err, latestErr); err != nil || latest.Probe != nil || len(latest.Pages) != whole.B.Pages {
			t.Fatalf("the latest snapshot is not whole: %v", err)
		}
		return tx.History(h.URL, "", func(string) bool { return false }, func(state *store.State) error {
			if !state.Complete {
				t.Errorf("the probe %s is a state of the site", state.ID)
			}
			return nil
		})
	}))
}

func TestAProbeOfATree(t *testing.T) {
	t.Parallel()
	var packages []string
	for i := range 150 {
		packages = append(packages, fmt.Sprint("tool", i))
	}
	tree, yesterday := releases(packages...), today.AddDate(0, 0, -1)
	original := place(t, "folder", with(with(maps.Clone(tree), "pub/tool77/tool77-2.0.tar.gz", "new", yesterday), "pub/tool5/2.0/tool5-2.0.tar.gz", "newer", yesterday))
	const missing = "download removed pub/tool5/2.0/tool5-2.0.tar.gz; download removed pub/tool77/tool77-2.0.tar.gz"
	for _, opts := range []crawler.Options{readCode, verify} {
		o, _ := runProbe(t, new(Pipeline), original, serveTree(t, "exact", tree), opts, probe.Plan{Requests: 40, Seed: 1})
		c := o.Comparison
		if want(t, "findings", strings.Join(slices.Sorted(strings.SplitSeq(findings(c), "; ")), "; "), missing); c.Verdict != matcher.Mirror || c.Lag == nil || c.Unread.Any() || c.Probe.Sample.Size < 20 ||
			c.Probe.Sample.Unknown > 0 || opts.VerifyFiles != (c.Probe.Sample.Of == "files") {
			t.Errorf("%s, %+v, %+v, %+v", c.Verdict, c.Lag, c.Unread, c.Probe.Sample)
		}
	}
	original, elsewhere := place(t, "folder", tree), releases("other")
	for name, file := range tree {
		elsewhere["mirrors/tools/"+strings.TrimPrefix(name, "pub/")] = file
	}
	for verdict, served := range map[matcher.Verdict]*host{
		matcher.Mirror: serveTree(t, "exact", elsewhere), matcher.Partial: serveTree(t, "rounded", releases(packages[:40]...)), matcher.Unrelated: serveTree(t, "exact", gnu()),
	} {
		if o, _ := runProbe(t, new(Pipeline), original, served, readCode, probe.Plan{Requests: 60, Seed: 1}); o.Comparison.Verdict != verdict {
			t.Errorf("want %s, got %s: %s", verdict, o.Comparison.Verdict, o.Comparison.Reason)
		}
	}
}
