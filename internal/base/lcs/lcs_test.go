package lcs

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

// longestByTrial tries every subsequence.
func longestByTrial(a, b []string) int {
	if len(a) == 0 {
		return 0
	}
	best := longestByTrial(a[1:], b)
	if i := slices.Index(b, a[0]); i >= 0 {
		best = max(best, 1+longestByTrial(a[1:], b[i+1:]))
	}
	return best
}

func TestAlign(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	list := func(n, kinds int) (items []string) {
		for range n {
			items = append(items, fmt.Sprint(random.IntN(kinds)))
		}
		return items
	}
	for round := range 1000 {
		a, b := list(random.IntN(10), 4), list(random.IntN(10), 4)
		want := longestByTrial(a, b)
		if round%50 == 0 { // many edits are too many for the best alignment, which the items that occur once still give
			edits := 40 + round/2
			a = list(3000, 2000)
			b, want = slices.Clone(a), len(a)-edits
			for range edits {
				b[random.IntN(len(b))] = "edited"
			}
		}
		matches, last := Align(a, b), Match{-1, -1}
		for _, m := range matches {
			if m.A <= last.A || m.B <= last.B || a[m.A] != b[m.B] {
				t.Fatalf("round %d: %v after %v is no match", round, m, last)
			}
			last = m
		}
		if len(matches) < want {
			t.Fatalf("round %d: %d matches, want %d", round, len(matches), want)
		}
	}
}
