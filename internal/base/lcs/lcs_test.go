package lcs

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

// longestByTable is the textbook's dynamic program.
func longestByTable(a, b []string) int {
	row := make([]int, len(b)+1)
	for _, x := range a {
		last := slices.Clone(row)
		for j, y := range b {
			if row[j+1] = max(row[j], last[j+1]); x == y {
				row[j+1] = last[j] + 1
			}
		}
	}
	return row[len(b)]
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
		a, b := list(random.IntN(1+round/5), 4), list(random.IntN(1+round/5), 4)
		want := longestByTable(a, b)
		if round%50 == 1 { // long lists that just stay within the few edits
			a = list(600, 3)
			b = slices.Clone(a)
			for range fewEdits {
				if at := random.IntN(len(b)); random.IntN(1000) < round {
					b = slices.Delete(b, at, at+1)
				} else {
					b = slices.Insert(b, at, "new")
				}
			}
			want = longestByTable(a, b)
		}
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
