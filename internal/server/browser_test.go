package server

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"github.com/mirrorscope/mirrorscope/internal/testkit/browsertest"
	"github.com/mirrorscope/mirrorscope/internal/testkit/servertest"
)

func TestPagesInChromium(t *testing.T) {
	t.Parallel()
	const (
		name  = `<img src=x onerror=alert(1)> "#?%`
		title = `</script><img src=x onerror=alert(2)>`
	)
	b := browsertest.New(t)
	original, mirror := servertest.NewHost(t, pages()), servertest.NewHost(t, pages())
	d := start(t, `
token: a-token-of-some-length
defaults: {every: 1h}
sites: {docs: "%s", '%s': "%s", gone: '%[2]s'}
watches:
  - {name: calm, original: docs, copies: ['%[2]s']}
  - {name: '%[2]s', original: docs, copies: ['%[2]s']}
  - {name: failing, original: gone}
  - {name: clones, scan: {sources: [docs, '%[2]s', gone]}}`, original.URL, name, mirror.URL)
	for _, watch := range []string{"calm", name, "failing", "clones"} {
		d.AwaitRuns(watch, 1)
	}
	inspect := func() {
		t.Helper()
		b.Await(`document.readyState == "complete"`)
		b.Resize(360, 700)
		if browsertest.Eval[bool](b, `document.images.length > 0 || document.documentElement.scrollWidth > innerWidth`) {
			t.Errorf("%s has markup from its data, or is too wide for a phone", browsertest.Eval[string](b, "location.pathname"))
		}
		b.Resize(1280, 900)
	}
	b.Open(strings.Replace(d.URL, "://", "://me:"+d.Token+"@", 1))
	inspect()

	// Run now, by keyboard. The card shows progress, then moves to the top with the focus.
	release := make(chan struct{})
	mirror.Set(tampered(pages(), 4).Edit(4, "Page 4", strings.ReplaceAll(title, "<", "&lt;")))
	mirror.Intercept(func(_ http.ResponseWriter, r *http.Request) bool {
		select {
		case <-release:
		case <-r.Context().Done():
		}
		return false
	})
	b.Focus(`button[aria-label*="img"]`)
	b.Press(kb.Enter)
	b.Await(`document.querySelector(".activity progress")?.value == 1`)
	close(release)
	b.Await(`document.querySelector(".watch").textContent.includes("new host evil.example")`)
	if got := browsertest.Eval[string](b, `document.activeElement.ariaLabel`); got != "Run now: "+name || b.Text(".watch h2") != name {
		t.Errorf("the focus is on %q, and the first watch is %q", got, b.Text(".watch h2"))
	}

	b.Click(".tile.alarm")
	b.Await(`document.querySelectorAll(".watch").length == 2`) // the scan has found the copy
	b.Click(".who a")
	b.Await(`document.querySelectorAll(".plot .columns a").length == 2 && document.querySelector(".chart .alarm").getBBox().height > 0`)
	inspect()
	b.Click("#differences header button")
	b.Await(`!document.getElementById("differences") && document.querySelector(".now .health").textContent == "OK"`)
	inspect()
	b.Click("#accepted li button")
	b.Await(`document.querySelectorAll("#differences li").length == 1 && document.querySelector(".now .health").textContent == "Alarm"`)
	b.Click(".lead a")
	b.Await(`document.body.innerText.includes("onerror=alert(2)")`)
	inspect()
	links := browsertest.Eval[[]string](b, `[...document.querySelectorAll('nav[aria-label="Elsewhere"] a')].map(a => a.pathname + a.search)`)
	for _, link := range links {
		d.Get(link[1:])
	}
	if len(links) != 5 {
		t.Errorf("links of the report: %q", links)
	}
	for _, path := range []string{
		"watches/" + url.PathEscape(name), "watches/failing", "watches/failing/gone", "watches/clones", "scans/" + d.Watch("clones").Scan.Last.ID, "comparisons",
	} {
		b.Open(d.URL + path)
		inspect()
		if policy := d.Do(http.MethodGet, path).Header.Get("Content-Security-Policy"); !strings.Contains(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
			t.Errorf("%s has the policy %q", path, policy)
		}
	}
	background := func(scheme string) string {
		b.Scheme(scheme)
		return browsertest.Eval[string](b, `getComputedStyle(document.body).backgroundColor`)
	}
	if background("light") == background("dark") {
		t.Error("there is no dark scheme")
	}
	expectList(t, "problems", b.Problems())
	for _, request := range b.Requests() {
		if !strings.Contains(request, strings.TrimPrefix(d.URL, "http://")) && !strings.HasPrefix(request, "data:") {
			t.Errorf("a page asked for %s", request)
		}
	}

	d.stop()
	b.Await(`document.getElementById("trouble").textContent.includes("cannot be updated")`)
}
