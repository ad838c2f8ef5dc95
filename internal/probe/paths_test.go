package probe

import (
	"slices"
	"testing"
)

func TestARuleFollowsFromTwoPairs(t *testing.T) {
	for _, c := range []struct{ pairs, then []string }{
		{[]string{"a.html", "a.html", "d/b.html", "d/b.html"}, []string{"x/y.html", "x/y.html", "?p=4", "?p=4"}},
		{[]string{"a.html", "docs/a/index.html", "d/b.html", "docs/d/b/index.html"}, []string{"x/y.html", "docs/x/y/index.html", "index.html", "docs/index.html"}},
		{[]string{"en/a.en.html", "a.pt-br.html", "en/b.en.html", "b.pt-br.html"}, []string{"en/v1.2.en.html", "v1.2.pt-br.html", "about.html", ""}},
	} {
		r := newAtlas().rule
		for pair := range slices.Chunk(c.pairs, 2) {
			r.learn(pair[0], pair[1])
		}
		for pair := range slices.Chunk(c.then, 2) {
			if got := r.pathFor(pair[0]); !r.holds() || got != pair[1] || got != "" && !slices.Contains(r.origins(got), pair[0]) {
				t.Errorf("after %q, %s is at %q, and comes from %q", c.pairs, pair[0], got, r.origins(got))
			}
		}
	}
}

func TestRisingDropsTheLinkThatMoved(t *testing.T) {
	if got := rising([][2]int{{0, 9}, {1, 0}, {2, 2}, {3, 1}, {4, 3}, {5, 4}}); !slices.Equal(got, [][2]int{{1, 0}, {3, 1}, {4, 3}, {5, 4}}) {
		t.Error(got)
	}
}
