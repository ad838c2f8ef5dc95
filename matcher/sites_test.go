package matcher_test

import (
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A site is a snapshot that tests derive copies from. Each page carries in its
// Revisit field, which the matcher does not read, the name of the page that it
// came from.
type site struct{ *snapshot.Snapshot }

func random(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 7)) }

func sentence(r *rand.Rand, words int) string {
	var b strings.Builder
	for range words {
		for range 3 + r.IntN(3) {
			b.WriteByte("aeioukmnprstlvz"[r.IntN(15)])
		}
		b.WriteByte(' ')
	}
	return strings.TrimSpace(b.String())
}

// newSite returns a manual of n pages: a tree with cross-references. All sites
// have the same theme.
func newSite(seed uint64, n int) site {
	r := random(seed)
	s := site{&snapshot.Snapshot{Source: fmt.Sprint("site", seed), Complete: true, Pages: make([]snapshot.Page, n)}}
	for v := range s.Pages {
		p := &s.Pages[v]
		p.Path, p.Revisit, p.Title = fmt.Sprintf("p%d.html", v), fmt.Sprint(seed, "/", v), sentence(r, 3)
		p.Text, p.Outline = "Home Search Index\n", "NULALALALALALAM"
		for range 3 + r.IntN(6) {
			p.Text += sentence(r, 8+r.IntN(20)) + "\n"
			for range 2 + r.IntN(10) {
				p.Outline += string("pabcut"[r.IntN(6)])
			}
		}
		p.Text += "Made with a generator that all these sites use.\n"
		p.Outside = []snapshot.Ref{{Host: "generator.example", Path: "/"}}
		if v > 0 {
			parent := r.IntN(v)
			s.link(parent, v)
			s.link(v, parent)
			s.link(v, 0)
			s.link(v, r.IntN(n))
		}
	}
	return s
}

func (s site) link(from, to int) {
	if p := &s.Pages[from]; from != to && !slices.Contains(p.Links, int32(to)) {
		p.Links = append(slices.Clip(p.Links), int32(to))
	}
}

// edited returns a copy in which edit has been applied to each page.
func (s site) edited(edit func(v int, p *snapshot.Page)) site {
	c := *s.Snapshot
	c.Pages = slices.Clone(s.Pages)
	for v := range c.Pages {
		edit(v, &c.Pages[v])
	}
	return site{&c}
}

func (s site) with(page int, edit func(p *snapshot.Page)) site {
	return s.edited(func(v int, p *snapshot.Page) {
		if v == page {
			edit(p)
		}
	})
}

// only returns the given pages, in that order. Links to the others become assets.
func (s site) only(pages []int) site {
	c, position := *s.Snapshot, make(map[int32]int32)
	c.Pages = nil
	for i, v := range pages {
		c.Pages, position[int32(v)] = append(c.Pages, s.Pages[v]), int32(i)
	}
	return site{&c}.edited(func(_ int, p *snapshot.Page) {
		links := p.Links
		p.Links = nil
		for _, to := range links {
			if i, kept := position[to]; kept {
				p.Links = append(p.Links, i)
			} else {
				p.Assets = append(slices.Clip(p.Assets), s.Pages[to].Path)
			}
		}
	})
}

func first(n int) []int {
	var pages []int
	for v := range n {
		pages = append(pages, v)
	}
	return pages
}

// cut returns what a crawl sees that stops after n pages.
func (s site) cut(n int) site {
	c := s.only(first(n))
	c.Complete = false
	for _, p := range c.Pages {
		c.Unread = append(c.Unread, p.Assets...)
	}
	return c
}

// renamed shuffles the pages and gives them meaningless paths.
func (s site) renamed() site {
	r, order := random(99), first(len(s.Pages))
	r.Shuffle(len(order)-1, func(i, j int) { order[i+1], order[j+1] = order[j+1], order[i+1] })
	return s.only(order).edited(func(_ int, p *snapshot.Page) { p.Path = fmt.Sprintf("%x.html", r.Uint64()) })
}

func (s site) reskinned() site {
	return s.edited(func(v int, p *snapshot.Page) {
		p.Title += " (mirror)"
		p.Text = "This mirror is provided by a kind sponsor.\n" + strings.TrimPrefix(p.Text, "Home Search Index\n") +
			fmt.Sprintf("Served on 2026-03-%02d in %d ms\n", 1+v%28, v*7)
		p.Outline = "DPPP" + p.Outline + "DUP"
		p.Outside = append(slices.Clip(p.Outside), snapshot.Ref{Kind: snapshot.Script, Host: "ads.example", Path: "/a.js"})
	})
}

// aged adds a sentence to every third page.
func (s site) aged() site {
	r := random(98)
	return s.edited(func(v int, p *snapshot.Page) {
		if v%3 == 1 {
			p.Text, p.Outline = p.Text+sentence(r, 15)+"\n", p.Outline+"p"
		}
	})
}

func (s site) scrambled() site {
	r := random(97)
	c := s.edited(func(_ int, p *snapshot.Page) { p.Links = nil })
	for v := range s.Pages {
		for range s.Pages[v].Links {
			c.link(v, r.IntN(len(s.Pages)))
		}
	}
	return c
}

// translated replaces every word by another.
func (s site) translated() site {
	respell := func(line string) string {
		words := strings.Fields(line)
		for i, word := range words {
			h := fnv.New64a()
			h.Write([]byte(word))
			words[i] = sentence(random(h.Sum64()), 1)
		}
		return strings.Join(words, " ")
	}
	return s.edited(func(_ int, p *snapshot.Page) {
		text := ""
		for line := range strings.Lines(p.Text) {
			text += respell(line) + "\n"
		}
		p.Title, p.Text = respell(p.Title), text
	})
}

// inside hangs the site under the front page of another.
func (s site) inside(host site) site {
	offset := len(host.Pages)
	guest := s.edited(func(_ int, p *snapshot.Page) {
		p.Path, p.Links = "guest/"+p.Path, slices.Clone(p.Links)
		for i := range p.Links {
			p.Links[i] += int32(offset)
		}
	})
	c := host.only(first(offset))
	c.Pages = append(c.Pages, guest.Pages...)
	c.link(0, offset)
	return c
}

func (s site) fullyLinked() site {
	c := s.only(first(len(s.Pages)))
	for v := range c.Pages {
		for u := range c.Pages {
			c.link(v, u)
		}
	}
	return c
}

// plain gives all pages the same markup.
func (s site) plain() site { return s.edited(func(_ int, p *snapshot.Page) { p.Outline = "NHPPPF" }) }

// compare also checks what must hold of every result: each page is listed once,
// and the verdict is the same the other way round.
func compare(t *testing.T, a, b site) *matcher.Result {
	t.Helper()
	r, err := matcher.Compare(t.Context(), a.Snapshot, b.Snapshot, matcher.Options{})
	if err != nil {
		t.Fatal(err)
	}
	seenA, seenB := make(map[string]int), make(map[string]int)
	for _, row := range r.Pages {
		seenA[row.A]++
		seenB[row.B]++
	}
	for i, seen := range []map[string]int{seenA, seenB} {
		for _, p := range []site{a, b}[i].Pages {
			if seen[p.Path] != 1 {
				t.Fatalf("%s is listed %d times", p.Path, seen[p.Path])
			}
		}
	}
	back, err := matcher.Compare(t.Context(), b.Snapshot, a.Snapshot, matcher.Options{})
	if err != nil || back.Verdict != r.Verdict || back.Scores.AInB != r.Scores.BInA || back.Counts.Added != r.Counts.Removed {
		t.Fatalf("%s with %+v, but swapped %s with %+v (%v)", r.Verdict, r.Counts, back.Verdict, back.Counts, err)
	}
	return r
}

// pairing counts the rightly and wrongly paired pages, and those that have a counterpart.
func pairing(r *matcher.Result, a, b site) (right, wrong, possible int) {
	originA, originB, inA := make(map[string]string), make(map[string]string), make(map[string]bool)
	for _, p := range a.Pages {
		originA[p.Path], inA[p.Revisit] = p.Revisit, true
	}
	for _, p := range b.Pages {
		if originB[p.Path] = p.Revisit; inA[p.Revisit] {
			possible++
		}
	}
	for _, row := range r.Pages {
		switch {
		case row.A == "" || row.B == "":
		case originA[row.A] == originB[row.B]:
			right++
		default:
			wrong++
		}
	}
	return right, wrong, possible
}

// withStatus returns the paths in A, or else in B, of the pages with that status.
func withStatus(r *matcher.Result, status matcher.Status) []string {
	var paths []string
	for _, row := range r.Pages {
		if row.Status == status && row.A != "" {
			paths = append(paths, row.A)
		} else if row.Status == status {
			paths = append(paths, row.B)
		}
	}
	return paths
}
