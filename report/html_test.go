package report

import (
	"fmt"
	"html"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/testkit/browsertest"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

func TestReportInChromium(t *testing.T) {
	b, c := browsertest.New(t), tampered(t)
	file := filepath.Join(t.TempDir(), "report.html")
	if err := os.WriteFile(file, []byte(write(t, c, HTML, Options{})), 0o644); err != nil {
		t.Fatal(err)
	}
	b.Open("file:///" + strings.TrimPrefix(filepath.ToSlash(file), "/"))
	want := func(selector, text string) {
		t.Helper()
		if got := b.Text(selector); !strings.Contains(got, text) {
			t.Errorf("%s is %q, want %q in it", selector, got, text)
		}
	}
	want(".verdict", string(c.Record.Verdict))
	want(".notices", "3 days behind")
	want("#hosts tbody", "evil.examplescript1page6.html")
	want("#position", "1–50 of 122")

	// The foreign page comes first, opened, with its hostile title and text as text.
	want(".row td:nth-child(3) bdi", phrase.Plain(hostile))
	want(".detail del", "begins here")
	want(".detail ins", "ends there")
	want(".detail .diff", "<img src=x onerror=alert(1)>")

	b.Click("#next")
	want("#position", "51–100 of 122")
	b.Click(`#filters [data-filter="added"]`)
	want("#position", "1–2 of 2")
	b.Click(`#filters [data-filter="all"]`)
	b.Click(`[data-sort="a"]`)
	want(".row code", "index.html")

	// By keyboard alone: search, open the page, and follow the link that it lost.
	b.Press("/page7.html")
	want("#position", "1–1 of 1")
	b.Press(strings.Repeat(kb.Tab, 6) + kb.Enter)
	want(".detail", "Links lostpage100.htmlLinks gainedpage101.html")
	b.Press(kb.Tab + kb.Enter)
	b.Await(`document.activeElement.ariaLabel === "same: page100.html"`)

	// A rung of the picture traces its links, and opens its page.
	b.Focus(".rung")
	b.Await(`document.querySelector(".tracing .side-0 .traced") && document.querySelector(".side-1 .traced")`)
	b.Press(kb.Enter)
	b.Await(`document.activeElement.ariaExpanded === "true"`)

	const background = `getComputedStyle(document.body).backgroundColor`
	b.Scheme("light")
	light := browsertest.Eval[string](b, background)
	if b.Scheme("dark"); browsertest.Eval[string](b, background) == light {
		t.Errorf("the page is %s in both schemes", light)
	}
	if b.Resize(360, 740); browsertest.Eval[bool](b, `document.documentElement.scrollWidth > innerWidth`) {
		t.Error("the page scrolls sideways on a phone")
	}
	fetched := slices.DeleteFunc(b.Requests(), func(url string) bool { return strings.HasPrefix(url, "data:") })
	if images := browsertest.Eval[int](b, "document.images.length"); images > 0 || len(b.Problems()) > 0 || len(fetched) != 1 {
		t.Errorf("%d images, problems %q, requests %q", images, b.Problems(), fetched)
	}
}

func TestTheFindingIsOnTheFirstScreen(t *testing.T) {
	model, b := sitetest.NewModel(1, 60), browsertest.New(t)
	original, edited := read(t, model.Site()), read(t, sitetest.New(1, 60).Edit(9, "begins here", "ends there").Edit(3, "<p>", `<script src="//evil.example/x.js"></script><p>`))
	for name, c := range map[string]struct {
		Comparison
		heading, first string
	}{
		"tampered":  {compare(t, read(t, sitetest.New(1, 60)), edited), "1 script and 2 pages differ", "#alterations.alarm li, #changed ins"},
		"migration": {compare(t, original, read(t, model.Version(1).Site())), "have moved", `[data-filter="moved"], #lost li, #changed li`},
		"reposted":  {compare(t, original, read(t, model.Scraped(1).Site())), "pages are reposted", "#shared li"},
		"calm":      {compare(t, original, original), "Identical", "#evidence"},
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _ = c.Write(w, HTML, Options{}) }))
		b.Resize(1280, 800)
		b.Open(server.URL)
		shown := browsertest.Eval[bool](b, fmt.Sprintf(`%q.split(", ").every((s) => (document.querySelector(s)?.getBoundingClientRect().top ?? 0) < 760)`, c.first))
		if heading := b.Text("h1"); !strings.Contains(heading, c.heading) || !shown || !browsertest.Eval[bool](b, fmt.Sprintf(`!!document.querySelector(%q)`, c.first)) {
			t.Errorf("%s: %q, and %s on the first screen: %t", name, heading, c.first, shown)
		}
		if name == "calm" && browsertest.Eval[bool](b, `!!document.querySelector(".group, .notice")`) {
			t.Error("a report without a finding is not calm")
		}
		b.Resize(360, 740)
		const spills = `[...document.querySelectorAll(".badge, .heads bdi")].some((e) => e.scrollWidth > e.clientWidth + 1 ||
			e.getBoundingClientRect().right > e.closest("td, li, p").getBoundingClientRect().right + 1) ||
			[...document.querySelectorAll(".tie span")].some((e) => e.offsetHeight > 20)`
		if browsertest.Eval[bool](b, spills) {
			t.Errorf("%s: on a phone, a badge or a heading runs out of its place", name)
		}
		server.Close()
	}
}

func TestPolicyAllowsOnlyTheReportsOwnScript(t *testing.T) {
	c := tampered(t)
	c.A, c.B = nil, nil // a report can do without its snapshots
	page := write(t, c, HTML, Options{Links: []Link{{"CSV", "report.csv"}}})
	if !strings.Contains(html.UnescapeString(page), `content="`+Policy()+`"`) {
		t.Error("the page's policy is not the exported one")
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Security-Policy", Policy())
		_, _ = io.WriteString(w, strings.Replace(page, "<main>", `<main><script>document.title = "ran"</script>`, 1))
	}))
	defer server.Close()
	b := browsertest.New(t)
	b.Open(server.URL)
	b.Await(`document.querySelectorAll(".row").length === 50 && document.title !== "ran" && document.querySelector('a[href="report.csv"]')`)
}

// translation makes a comparison in which every page has changed throughout.
func translation(pages int) Comparison {
	c := Comparison{Record: &Record{}, A: new(snapshot.Snapshot), B: new(snapshot.Snapshot)}
	r := &c.Record.Result
	r.Verdict, r.Counts.Changed = matcher.Rewritten, pages
	r.Settings = matcher.Settings{Preset: matcher.DefaultPreset}
	for i := range pages {
		for language, s := range []*snapshot.Snapshot{c.A, c.B} {
			var text strings.Builder
			for block := range 12 {
				word := fmt.Sprintf("%c%c%c%c%c ", 'a'+language, 'a'+block, 'a'+i%26, 'a'+i/26%26, 'a'+i/676)
				text.WriteString(strings.Repeat(word, 20) + "end\n")
			}
			s.Pages = append(s.Pages, snapshot.Page{Path: sitetest.Path(i), Content: snapshot.Content{Title: fmt.Sprint("Page ", i), Text: text.String()}})
		}
		r.Pages = append(r.Pages, matcher.PageMatch{A: sitetest.Path(i), B: sitetest.Path(i), Status: matcher.Changed})
	}
	return c
}

func TestTenThousandChangedPages(t *testing.T) {
	page := write(t, translation(10_000), HTML, Options{})
	if len(page) > reportBudget*2 {
		t.Errorf("the report has %d bytes", len(page))
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, page) }))
	defer server.Close()
	b := browsertest.New(t)
	b.Open(server.URL)
	if elements := browsertest.Eval[int](b, `document.querySelectorAll("*").length`); elements > 2000 {
		t.Errorf("the document has %d elements", elements)
	}
	b.Press("/page9999")
	b.Click(".toggle")
	b.Await(`document.querySelector(".parallel del") && document.querySelector(".detail").textContent.includes("Left out")`)
}

func BenchmarkHTML(b *testing.B) {
	c := translation(10_000)
	for b.Loop() {
		write(b, c, HTML, Options{})
	}
}

func TestPicture(t *testing.T) {
	page := func(path, title string, links ...int32) snapshot.Page {
		return snapshot.Page{Path: path, Content: snapshot.Content{Title: title}, Links: links}
	}
	a := &snapshot.Snapshot{Pages: []snapshot.Page{page("x", "X | Docs", 1, 2), page("y", "Y | Docs", 2), page("z", "Z | Docs")}}
	b := &snapshot.Snapshot{Pages: []snapshot.Page{page("u", "Same", 1), page("v", "Same", 0, 2), page("w", "W")}}
	r := &Record{Result: matcher.Result{
		Pages: []matcher.PageMatch{{A: "z", B: "w"}, {A: "y", B: "v"}, {A: "x", B: "u"}},
		Hubs:  matcher.Hubs{A: []matcher.Hub{{Path: "x", Degree: 9}, {Path: "z", Degree: 1}}, B: []matcher.Hub{{Path: "v", Degree: 2}}},
	}}
	p := drawSkeletons(r, rowsOf(r), [2]siteIndex{indexSite(a), indexSite(b)})
	var labels []string
	for _, g := range p.Rungs {
		labels = append(labels, g.Ends[0].Label+g.Ends[1].Label)
	}
	// B lost the link from x to z, and gained one from y back to x.
	if !slices.Equal(labels, []string{"Xu", "Yv", "ZW"}) ||
		!slices.Equal(p.Arcs[0], []arc{{0, 1, false}, {0, 2, true}, {1, 2, false}}) || !slices.Equal(p.Arcs[1], []arc{{0, 1, true}, {1, 2, false}}) {
		t.Errorf("labels %q, arcs %v", labels, p.Arcs)
	}
}
