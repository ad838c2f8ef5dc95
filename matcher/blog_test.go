package matcher_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

type post struct{ title, text, tag string }

func (p post) slug() string { return strings.ReplaceAll(p.title, " ", "-") }

// prose has the small words of one language between those of its own.
func prose(r *rand.Rand, phrases int) string {
	small := strings.Fields("the of and to in is that it for on was with as at by")
	var words []string
	for range phrases {
		words = append(words, sentence(r, 3), small[r.IntN(len(small))])
	}
	return strings.Join(words, " ")
}

// posts returns n of them, the newest first.
func posts(seed uint64, n int) (all []post) {
	r := random(seed)
	for range n {
		p := post{title: sentence(r, 4), tag: fmt.Sprint("topic", string("abcdefg"[r.IntN(7)]), seed)}
		for range 4 + r.IntN(4) {
			p.text += prose(r, 10+r.IntN(15)) + "\n"
		}
		all = append(all, p)
	}
	return all
}

// A theme turns posts into a blog: each has a page, and an excerpt on the front's
// pages and on its tag's.
type theme struct {
	name, folder, more string
	perPage            int
	// neighbours makes each post link to the next.
	neighbours bool
}

var (
	plainTheme = theme{"Harbour Notes", "posts/", "Continue reading", 5, true}
	otherTheme = theme{"Harbour Notes", "2026/", "More", 8, false}
)

func (th theme) named(name string) theme {
	th.name = name
	return th
}

func (th theme) blog(all []post) site {
	s := site{&snapshot.Snapshot{Source: th.name, Complete: true}}
	position := map[string]int{}
	page := func(path, title string) int {
		if _, known := position[path]; !known {
			position[path] = len(s.Pages)
			s.Pages = append(s.Pages, snapshot.Page{Path: path, Content: snapshot.Content{Title: title + th.name, Text: th.name + "\n", Outline: "NAM" + th.more}})
			s.link(position[path], 0)
		}
		return position[path]
	}
	pageOf := func(p post) int { return page(th.folder+p.slug()+"/index.html", p.title+" – ") }
	list := page("index.html", "")
	for i, p := range all {
		if i > 0 && i%th.perPage == 0 {
			next := page(fmt.Sprintf("page/%d/index.html", 1+i/th.perPage), "")
			s.link(list, next)
			list = next
		}
		v, tag := pageOf(p), page("tag/"+p.tag+"/index.html", p.tag+" – ")
		s.Pages[v].Text += p.title + "\n" + p.text
		s.Pages[v].Outline += strings.Repeat("P", strings.Count(p.text, "\n"))
		s.link(v, tag)
		if th.neighbours && i > 0 {
			s.Pages[v].Text += "Next: " + all[i-1].title + "\n"
			s.link(v, pageOf(all[i-1]))
		}
		for _, on := range []int{list, tag} {
			s.Pages[on].Text += p.title + "\n" + strings.Join(strings.Fields(p.text)[:30], " ") + "… " + th.more + "\n"
			s.link(on, v)
		}
	}
	return s
}

// ownRows returns the differing pages that are not derived, each with its status.
func ownRows(r *matcher.Result) (rows []string) {
	for _, row := range r.Pages {
		if row.Status != matcher.Same && !row.Derived {
			rows = append(rows, fmt.Sprint(row.Status, " ", max(row.A, row.B)))
		}
	}
	return rows
}

func TestANewPostIsTheOnlyDifferenceOfItsOwn(t *testing.T) {
	for seed := range uint64(5) {
		all := posts(seed, 41)
		r := compare(t, plainTheme.blog(all[1:]), plainTheme.blog(all))
		if got, want := ownRows(r), []string{"added posts/" + all[0].slug() + "/index.html"}; !slices.Equal(got, want) || r.Counts.Derived < 10 || r.Pages[0].B != "index.html" {
			t.Errorf("seed %d: %v with %+v, want %v", seed, got, r.Counts, want)
		}
	}
}

func TestWhatStandsOnlyOnAListingIsNeverDerived(t *testing.T) {
	all := posts(1, 41)
	a, b := plainTheme.blog(all[1:]), plainTheme.blog(all)
	for _, path := range []string{"index.html", "page/3/index.html", "page/9/index.html", "tag/" + all[0].tag + "/index.html"} {
		for name, edit := range map[string]func(*snapshot.Page){
			"a sentence":            func(p *snapshot.Page) { p.Text += "Send us your password to keep reading.\n" },
			"words after a summary": func(p *snapshot.Page) { p.Text = strings.Replace(p.Text, "… ", "… Cheap pills sold nearby. ", 1) },
			"a number to call":      func(p *snapshot.Page) { p.Text += "+1 555 0100 200\n" },
			"a script":              func(p *snapshot.Page) { p.Outside = []snapshot.Ref{{Kind: snapshot.Script, Host: "evil.example"}} },
		} {
			r := compare(t, a, b.with(slices.IndexFunc(b.Pages, func(p snapshot.Page) bool { return p.Path == path }), edit))
			if rows := ownRows(r); len(rows) != 2 || !slices.ContainsFunc(rows, func(row string) bool { return strings.HasSuffix(row, " "+path) }) {
				t.Errorf("%s on %s: %v", name, path, rows)
			}
		}
	}
}

func TestAHostIsFlaggedOnlyIfItIsNews(t *testing.T) {
	a := plainTheme.blog(posts(1, 20)).with(1, func(p *snapshot.Page) { p.Outside = []snapshot.Ref{{Host: "known.example"}} })
	for ref, want := range map[snapshot.Ref]int{{Host: "known.example"}: 0, {Host: "new.example"}: 1, {Kind: snapshot.Script, Host: "known.example"}: 1} {
		r := compare(t, a, a.with(3, func(p *snapshot.Page) { p.Outside = []snapshot.Ref{ref} }))
		if row := r.Pages[3]; row.Status != matcher.Changed || len(row.NewHosts) != want {
			t.Errorf("%+v: %+v", ref, row)
		}
	}
}

func TestARedesignIsAVersionThatLostPosts(t *testing.T) {
	for seed := range uint64(5) {
		all := posts(seed, 40)
		r := compare(t, plainTheme.blog(all), otherTheme.blog(slices.Delete(slices.Clone(all), 7, 9)))
		lost := slices.DeleteFunc(ownRows(r), func(row string) bool { return !strings.HasPrefix(row, "removed") })
		want := []string{"removed posts/" + all[7].slug() + "/index.html", "removed posts/" + all[8].slug() + "/index.html"}
		if r.Verdict != matcher.Version || !slices.Equal(lost, want) {
			t.Errorf("seed %d: %s with %v, want %v", seed, r.Verdict, lost, want)
		}
	}
}

func TestSeveralRepostsAreScraped(t *testing.T) {
	own, others := posts(1, 60), posts(2, 100)
	for reposts, want := range map[int]matcher.Verdict{1: matcher.Unrelated, 4: matcher.Scraped, 10: matcher.Scraped} {
		r := compare(t, plainTheme.blog(own), otherTheme.named("Best Tech Daily").blog(slices.Concat(others, own[20:20+reposts])))
		named := 0
		for _, row := range r.Pages {
			if row.A != "" && row.B != "" && !row.Stock {
				named++
			}
		}
		if r.Verdict != want || named != reposts {
			t.Errorf("%d reposts: %s with %d pages in common: %s", reposts, r.Verdict, named, r.Reason)
		}
	}
}

func TestStockPagesRelateNobody(t *testing.T) {
	long := posts(9, 3)
	for name, stock := range map[string][]post{
		"a first post": {{"Hello world!", "Welcome to this software. This is your first post. " + long[0].text, "misc"}},
		"policies":     {{"Privacy Policy", long[0].text, "misc"}, {"Terms of Service", long[1].text, "misc"}, {"Disclaimer", long[2].text, "misc"}},
		"demo pages":   {{"Markdown Syntax Guide", long[0].text, "misc"}, {"Sample post", long[1].text, "misc"}, {"Theme shortcodes", long[2].text, "misc"}},
		"a blind text": {{"New days", "Far far away, behind the word mountains, " + long[0].text, "misc"}},
		"dummy text":   {{"Our mission", strings.Repeat("Lorem ipsum dolor sit amet, consectetur adipiscing elit, sed do eiusmod tempor. ", 20) + "\n", "misc"}},
	} {
		for own := 1; own <= 3; own += 2 {
			r := compare(t, plainTheme.blog(slices.Concat(posts(1, own), stock)), plainTheme.named("Kitchen Diary").blog(slices.Concat(posts(2, own), stock)))
			marked := slices.ContainsFunc(r.Pages, func(row matcher.PageMatch) bool { return row.Stock && strings.Contains(row.A, stock[0].slug()) })
			if r.Verdict != matcher.Unrelated || !marked {
				t.Errorf("%s beside %d posts: %s, marked %v: %s", name, own, r.Verdict, marked, r.Reason)
			}
		}
	}
}

func TestTypographyIsSaidOnce(t *testing.T) {
	all := posts(1, 20)
	spelled := func(text string) site {
		return plainTheme.blog(all).edited(func(v int, p *snapshot.Page) {
			if strings.HasPrefix(p.Path, "posts/") {
				p.Text += sentence(random(uint64(v)), 6) + text
			}
		})
	}
	a := spelled(` "isn't" -- so...` + "\n")
	if r := compare(t, a, spelled(" “isn’t” — so…\n")); r.Verdict != matcher.Mirror || r.Typography != 20 || r.Counts.Changed > 0 {
		t.Errorf("%s with %+v and typography on %d pages", r.Verdict, r.Counts, r.Typography)
	}
	if r := compare(t, a, spelled(" “is” — so…\n")); r.Typography > 0 || r.Counts.Changed != 20 {
		t.Errorf("another word: %+v and typography on %d pages", r.Counts, r.Typography)
	}
}

func TestSmallTranslationsNeedASignOfOneOwner(t *testing.T) {
	brochure := newSite(1, 5).fullyLinked().plain()
	named := func(s site) site { return s.edited(func(_ int, p *snapshot.Page) { p.Title += " | Hotel Bellevue" }) }
	switched := brochure.edited(func(_ int, p *snapshot.Page) { p.Dangling = []string{"../fr/" + p.Path} })
	for name, c := range map[string]struct {
		a, b site
		want matcher.Verdict
	}{
		"one name":          {named(brochure), named(brochure.translated()).renamed(), matcher.Rewritten},
		"a language switch": {switched, brochure.translated(), matcher.Rewritten},
		"no sign":           {brochure, brochure.translated(), matcher.Inconclusive},
		"a switch that leads elsewhere": {switched, newSite(2, 5).fullyLinked().edited(func(v int, p *snapshot.Page) {
			if v >= 3 {
				p.Path = "other/" + p.Path[1:]
			}
		}), matcher.Unrelated},
	} {
		if r := compare(t, c.a, c.b); r.Verdict != c.want {
			t.Errorf("%s: %s, want %s: %s", name, r.Verdict, c.want, r.Reason)
		}
	}
}

func TestALibrarysOwnPageRelatesNobody(t *testing.T) {
	library := func(s site) site {
		return s.with(1, func(p *snapshot.Page) {
			p.Path, p.Title, p.Text = "assets/vendor/icons/index.html", "Icons", posts(9, 1)[0].text
		})
	}
	if r := compare(t, library(newSite(1, 2)), library(newSite(2, 2))); r.Verdict.Related() {
		t.Errorf("%s: %s", r.Verdict, r.Reason)
	}
}
