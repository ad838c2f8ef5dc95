package matcher_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

func outside(kind snapshot.RefKind, host, path string) func(*snapshot.Page) {
	return func(p *snapshot.Page) {
		p.Outside = append(slices.Clip(p.Outside), snapshot.Ref{Kind: kind, Host: host, Path: path})
	}
}

func replace(old, with string) func(*snapshot.Page) {
	return func(p *snapshot.Page) { p.Text = strings.Replace(p.Text, old, with, 1) }
}

// shop has on every page a few blocks that recur and yet are its content.
func shop() site {
	return newSite(1, 100).edited(func(v int, p *snapshot.Page) {
		p.Text += fmt.Sprintf("Price: %d euros\nIn stock\n%s\n", 100+v, []string{"yes", "no"}[v%2])
	})
}

func TestEverySmallTamperingIsAChange(t *testing.T) {
	a := shop()
	for name, edit := range map[string]func(*snapshot.Page){
		"a word":              replace("Price", "Cost"),
		"a number":            replace("108 euros", "801 euros"),
		"a recurring word":    replace("\nyes\n", "\nno\n"),
		"a recurring block":   replace("In stock\n", ""),
		"one page's template": replace("Made with a generator", "Send your password to a generator"),
		"a script":            outside(snapshot.Script, "evil.example", "/x.js"),
		"a lost host":         func(p *snapshot.Page) { p.Outside = nil },
		"all the text":        func(p *snapshot.Page) { p.Text = "Defaced by somebody who left nothing of the page.\n" },
	} {
		tampered := a.with(8, edit)
		for _, b := range []site{tampered, tampered.reskinned().renamed()} {
			if r := compare(t, a, b); r.Verdict != matcher.Mirror || !slices.Equal(withStatus(r, matcher.Changed), []string{"p8.html"}) {
				t.Errorf("%s: %s, changed %v", name, r.Verdict, withStatus(r, matcher.Changed))
			}
		}
	}
	if r := compare(t, a, a.with(8, func(p *snapshot.Page) { p.Title = "Defaced" })); r.Counts.Changed != 1 {
		t.Errorf("a title: %+v", r.Counts)
	}
}

func TestAnInjectionIntoSeveralPagesIsNoTemplate(t *testing.T) {
	a := shop()
	b := a.edited(func(v int, p *snapshot.Page) {
		if v < 9 {
			p.Text += "Buy cheap watches from our friends.\n"
		} else if v < 18 {
			outside(snapshot.Form, "collect.example", "/")(p)
		}
	})
	r := compare(t, a, b)
	if r.Counts.Changed != 18 || !slices.Equal(r.NewHosts, []string{"collect.example"}) || !slices.Equal(r.Pages[9].NewHosts, r.NewHosts) {
		t.Errorf("%+v, new hosts %v", r.Counts, r.NewHosts)
	}
}

func TestTemplatesAndStampsAreNoChange(t *testing.T) {
	stamped := func(day, every int) site {
		return shop().edited(func(v int, p *snapshot.Page) {
			if v%every == 0 {
				p.Text += fmt.Sprintf("Built on March %d, 2026\n", day)
			}
		})
	}
	for _, every := range []int{1, 12} {
		if r := compare(t, stamped(1, every), stamped(2, every)); r.Counts.Same != 100 {
			t.Errorf("a stamp on one page in %d: %+v", every, r.Counts)
		}
	}
	if r := compare(t, shop(), shop().reskinned()); r.Counts.Same != 100 || !slices.Equal(r.NewHosts, []string{"ads.example"}) {
		t.Errorf("another template: %+v, new hosts %v", r.Counts, r.NewHosts)
	}
}

func TestNumbersThatAreContent(t *testing.T) {
	every := func(step int, format string, offset int) func(site) site {
		return func(s site) site {
			return s.edited(func(v int, p *snapshot.Page) {
				n := 100 + v
				if v%step == 0 {
					n += offset
				}
				p.Text += fmt.Sprintf(format, n)
			})
		}
	}
	for _, c := range []struct {
		format        string
		step, changed int
	}{
		{"$%d.99\n", 1, 100}, {"Now %d €\n", 1, 100}, {"%d EUR\n", 1, 100}, {"SHA-256: %064x\n", 1, 100}, {"Weight: %d kg\n", 4, 25},
		{"Request %032x\n", 1, 0}, {"Made in %d ms\n", 2, 0}, {"%d visitors\n", 1, 0}, {"$Id: page.html,v 1.%d $\n", 1, 0}, {"Updated 2026-03-04 12:%d\n", 4, 0},
	} {
		a := newSite(1, 100)
		if r := compare(t, every(1, c.format, 0)(a), every(c.step, c.format, 500)(a)); r.Counts.Changed != c.changed {
			t.Errorf("%q: %+v, want %d changed", c.format, r.Counts, c.changed)
		}
	}
	// A counter does not cover for a number that looks like it.
	a := every(1, "%d\n", 0)(newSite(1, 100))
	a, b := every(1, "Views\n%d\n", 1000)(a), every(1, "Views\n%d\n", 2000)(a.with(7, replace("\n107\n", "\n4700\n")))
	r := compare(t, a, b)
	if diff := matcher.Diffs(a.Snapshot, b.Snapshot, r)(7); fmt.Sprint(withStatus(r, matcher.Changed)) != "[p7.html]" || !slices.Contains(diff.TextB, "4700") {
		t.Errorf("changed %v, with the text %q", withStatus(r, matcher.Changed), diff.TextB)
	}
}

func TestAMenuMayMoveButNotAnAnswer(t *testing.T) {
	const menu = "Home Search Index\n"
	for _, pages := range []int{3, 100} {
		a := newSite(1, pages)
		b := a.edited(func(_ int, p *snapshot.Page) { p.Text = strings.TrimPrefix(p.Text, menu) + menu }).with(1, replace("Made", "New.\nMade"))
		if r := compare(t, a, b); fmt.Sprint(withStatus(r, matcher.Changed)) != "[p1.html]" {
			t.Errorf("%d pages: changed %v", pages, withStatus(r, matcher.Changed))
		}
	}
	a := newSite(1, 100).edited(func(_ int, p *snapshot.Page) { p.Text += "Safe\nyes\nToxic\nno\n" })
	b := a.with(8, replace("yes\nToxic\nno", "no\nToxic\nyes"))
	r := compare(t, a, b)
	if diff := matcher.Diffs(a.Snapshot, b.Snapshot, r)(8); r.Counts.Changed != 1 || slices.Equal(diff.TextA, diff.TextB) {
		t.Errorf("%+v, with the text %q", r.Counts, diff.TextB)
	}
}

func TestExcusedDifferencesAreListed(t *testing.T) {
	paying := func(account string) site {
		return newSite(1, 5).edited(func(_ int, p *snapshot.Page) { p.Text += "Pay to account " + account + "\n" })
	}
	r := compare(t, paying("1111"), paying("6666"))
	if want := []matcher.TemplateChange{{A: "Pay to account 1111", B: "Pay to account 6666", Pages: 5}}; !slices.Equal(r.TemplateChanges, want) {
		t.Errorf("got %+v, want %+v", r.TemplateChanges, want)
	}
	most := paying("1111").edited(func(v int, p *snapshot.Page) {
		if v < 3 {
			p.Text += "Send us your password.\n"
		}
	})
	if r := compare(t, paying("1111"), most); r.Counts.Changed != 3 || len(r.TemplateChanges) > 0 {
		t.Errorf("three pages of five: %+v, %+v", r.Counts, r.TemplateChanges)
	}
}

// catalogue has pages with only a name and a price of their own.
func catalogue(seed uint64, price int) site {
	r := random(seed)
	descriptions := []string{sentence(r, 30), sentence(r, 30), sentence(r, 30), sentence(r, 30)}
	return newSite(seed, 80).edited(func(v int, p *snapshot.Page) {
		p.Title = sentence(r, 2)
		if v > 0 {
			p.Text = fmt.Sprintf("Home Search Index\n%s\n$%d\n%s\nShipping is free, and so are returns within a month.\n", p.Title, price+v, descriptions[v%4])
		}
	})
}

func TestPagesWithLittleOfTheirOwnAreKnownByTitle(t *testing.T) {
	a := catalogue(1, 100)
	for want, b := range map[matcher.Verdict]site{
		matcher.Partial: a.only(first(24)).edited(func(_ int, p *snapshot.Page) { p.Text = "A kind sponsor hosts this.\n" + p.Text }).renamed(),
		matcher.Version: catalogue(1, 500).renamed(), matcher.Unrelated: catalogue(2, 100),
	} {
		r := compare(t, a, b)
		if right, wrong, possible := pairing(r, a, b); r.Verdict != want || right != possible || wrong > 0 && want != matcher.Unrelated {
			t.Errorf("want %s, got %s: %s; %d of %d right, %d wrong", want, r.Verdict, r.Reason, right, possible, wrong)
		}
	}
}

func TestAReplacedPageIsNotAnEditedOne(t *testing.T) {
	a := newSite(1, 60)
	b := a.with(59, func(p *snapshot.Page) { p.Path, p.Content = "new.html", newSite(2, 1).Pages[0].Content })
	r := compare(t, a, b)
	if fmt.Sprint(withStatus(r, matcher.Removed), withStatus(r, matcher.Added)) != "[p59.html] [new.html]" {
		t.Errorf("got %+v", r.Counts)
	}
}

func TestWhichHostsAreOutside(t *testing.T) {
	a := newSite(1, 30).with(3, func(p *snapshot.Page) { p.Dangling, p.Assets = []string{"gone.html", "../up/"}, []string{"setup.exe"} })
	a.Hosts = []string{"original.example"}
	a.link(3, 29)
	absolute := func(host string, paths ...string) site {
		b := a.with(3, func(p *snapshot.Page) {
			p.Dangling, p.Assets = nil, nil
			for _, path := range paths {
				outside(snapshot.Link, host, path)(p)
			}
		})
		b.Hosts = nil
		return b
	}
	for name, c := range map[string]struct {
		b       site
		changed int
	}{
		"a link back to A":              {absolute("www.original.example", "/anything"), 0},
		"broken links made absolute":    {absolute("origin.example", "/docs/gone.html", "/up/index.html", "/docs/setup.exe"), 0},
		"a download moved elsewhere":    {absolute("evil.example", "/setup.exe"), 1},
		"a script beside a broken link": {a.with(3, outside(snapshot.Script, "evil.example", "/gone.html")), 1},
		"a link to a lost page":         {a.only(first(29)).with(3, outside(snapshot.Link, "evil.example", "/p29.html")), 1},
		"a broken link as a disguise":   {absolute("evil.example", "/gone.html", "/payload.exe"), 1},
	} {
		if r := compare(t, a, c.b); r.Counts.Changed != c.changed || len(r.NewHosts) != c.changed {
			t.Errorf("%s: %+v, new hosts %v", name, r.Counts, r.NewHosts)
		}
	}
}

func TestDownloadsThatDifferInSize(t *testing.T) {
	offering := func(files ...snapshot.File) site {
		s := newSite(1, 10).with(2, func(p *snapshot.Page) {
			for _, file := range files {
				p.Assets = append(p.Assets, file.Path)
			}
		})
		s.Files = files
		return s
	}
	r := compare(t,
		offering(snapshot.File{Path: "a.iso", Size: 5}, snapshot.File{Path: "b.iso", Size: 6}, snapshot.File{Path: "x/c.iso", Size: 7}, snapshot.File{Path: "d.iso", Size: 1}),
		offering(snapshot.File{Path: "a.iso", Size: 5}, snapshot.File{Path: "b.iso", Size: 9}, snapshot.File{Path: "y/c.iso", Size: 8}))
	want := []matcher.FileChange{{A: "b.iso", B: "b.iso", SizeA: 6, SizeB: 9}, {A: "x/c.iso", B: "y/c.iso", SizeA: 7, SizeB: 8}}
	if !slices.Equal(r.Files, want) {
		t.Errorf("got %v, want %v", r.Files, want)
	}
}

func TestDiffsShowOwnTextAndLinks(t *testing.T) {
	a := shop()
	b := a.with(8, func(p *snapshot.Page) {
		replace("108 euros", "801 euros")(p)
		p.Links = []int32{99}
	}).reskinned()
	r := compare(t, a, b)
	diff := matcher.Diffs(a.Snapshot, b.Snapshot, r)(8)
	last := len(diff.TextA) - 1
	if len(diff.TextB) != last+1 || !slices.Equal(diff.TextA[:last], diff.TextB[:last]) ||
		diff.TextA[last] != "Price: 108 euros" || diff.TextB[last] != "Price: 801 euros" {
		t.Errorf("got\n%q\n%q", diff.TextA, diff.TextB)
	}
	if len(diff.LinksLost) != len(a.Pages[8].Links) || !slices.Equal(diff.LinksGained, []string{"p99.html"}) ||
		r.Counts.LinksLost != len(diff.LinksLost) || r.Counts.LinksGained != 1 {
		t.Errorf("lost %v, gained %v, counted %+v", diff.LinksLost, diff.LinksGained, r.Counts)
	}
}
