package hashindex

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAnIndexNumbersAsAMapWould(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var x Index
	for range 60 {
		numbers, kinds := map[uint64]int32{}, 1+random.Uint64N(1<<random.IntN(14))
		for range 2 * kinds {
			hash := random.Uint64N(kinds) * 24 // so that many share a place
			want, wantKnown := numbers[hash]
			if !wantKnown {
				want = int32(len(numbers))
				numbers[hash] = want
			}
			if got, known := x.Number(hash); got != want || known != wantKnown || x.Len() != len(numbers) {
				t.Fatalf("%d is number %d (%t) of %d, want %d (%t) of %d", hash, got, known, x.Len(), want, wantKnown, len(numbers))
			}
		}
		x.Reset()
	}
}

// BenchmarkIndex numbers the tags of pages of very different sizes, each tag three times.
func BenchmarkIndex(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 1))
	pages := make([][]uint64, 200)
	for i := range pages {
		for range 30 << random.IntN(random.IntN(9)+1) {
			pages[i] = append(pages[i], random.Uint64())
		}
		pages[i] = slices.Repeat(pages[i], 3)
	}
	b.Run("index", func(b *testing.B) {
		var x Index
		for b.Loop() {
			for _, page := range pages {
				x.Reset()
				for _, hash := range page {
					x.Number(hash)
				}
			}
		}
	})
	b.Run("map", func(b *testing.B) {
		numbers := map[uint64]int32{}
		for b.Loop() {
			for _, page := range pages {
				clear(numbers)
				for _, hash := range page {
					if _, known := numbers[hash]; !known {
						numbers[hash] = int32(len(numbers))
					}
				}
			}
		}
	})
}
