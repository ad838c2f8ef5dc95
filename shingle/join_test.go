package shingle_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/shingle"
)

// plainJaccard is the definition, on strings and maps.
func plainJaccard(a, b map[string]bool) float64 {
	shared := 0
	for run := range a {
		if b[run] {
			shared++
		}
	}
	return float64(shared) / float64(len(a)+len(b)-shared)
}

// editedTexts returns texts of very different lengths, in families that have
// drifted apart by any amount, each as a Set and as plain runs of words.
func editedTexts(r *rand.Rand, n int) (sets []shingle.Set, runs []map[string]bool) {
	word := func() string { return fmt.Sprint("w", r.IntN(300)) }
	families := make([][]string, 6)
	for i := range families {
		for range 6 << r.IntN(8) {
			families[i] = append(families[i], word())
		}
	}
	for range n {
		words := slices.Clone(families[r.IntN(len(families))])
		for range r.IntN(len(words)/5 + 1) {
			words[r.IntN(len(words))] = word()
		}
		words = words[r.IntN(len(words)/3):]
		plain := make(map[string]bool)
		for i := range len(words) - 3 {
			plain[strings.Join(words[i:i+4], " ")] = true
		}
		sets, runs = append(sets, shingle.Words(strings.Join(words, " "))), append(runs, plain)
	}
	return sets, runs
}

func TestJoinAgreesWithAllPairs(t *testing.T) {
	const n = 40
	found := 0
	for seed := range uint64(20) {
		sets, runs := editedTexts(rand.New(rand.NewPCG(seed, 0)), 2*n)
		least := []float64{0.1, 0.3, 0.5, 0.75, 1}[seed%5]
		mat, err := shingle.Join(t.Context(), sets[:n], sets[n:], least, 0)
		if err != nil {
			t.Fatal(err)
		}
		for v := range int32(n) {
			for u := range int32(n) {
				want := plainJaccard(runs[v], runs[n+u])
				if want < least {
					want = 0
				}
				if got := mat.At(v, u); got != want {
					t.Fatalf("seed %d: mat(%d, %d) = %v, want %v", seed, v, u, got, want)
				}
			}
			found += len(mat[v])
		}
	}
	if found < 500 {
		t.Errorf("only %d similar pairs were tried", found)
	}
}

func TestJoinOfNearlyIdenticalTextsStaysSparse(t *testing.T) {
	var common strings.Builder
	for i := range 60 {
		fmt.Fprint(&common, "common", i, " ")
	}
	sets := make([]shingle.Set, 2000)
	for i := range sets {
		sets[i] = shingle.Words(fmt.Sprint(common.String(), "own", i))
	}
	mat, err := shingle.Join(t.Context(), sets, sets, 0.3, 4)
	if err != nil {
		t.Fatal(err)
	}
	for v, row := range mat {
		if len(row) == 0 || len(row) > 4 || row[0].Node != int32(v) || row[0].Score != 1 {
			t.Fatalf("row %d is %v", v, row)
		}
	}
}

func TestJoinStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := shingle.Join(ctx, []shingle.Set{{1}}, nil, 0.5, 0); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestSetsAreSortedAndDistinct(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	for _, size := range []int{0, 1, 31, 32, 1000, 50_000} {
		for _, distinct := range []uint64{2, 1 << 40} {
			values, seen := make([]uint64, size), make(map[uint64]bool)
			for i := range values {
				values[i] = r.Uint64N(distinct)
				seen[values[i]] = true
			}
			if set := shingle.NewSet(values); len(set) != len(seen) || !slices.IsSorted(set) {
				t.Errorf("%d values, %d distinct: a set of %d, sorted %v", size, len(seen), len(set), slices.IsSorted(set))
			}
		}
	}
}

func BenchmarkWords(b *testing.B) {
	var text strings.Builder
	for i := range 2000 {
		fmt.Fprint(&text, "Word", i*i, ", ")
	}
	b.SetBytes(int64(text.Len()))
	for b.Loop() {
		shingle.Words(text.String())
	}
}
