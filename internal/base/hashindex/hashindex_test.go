package hashindex

import (
	"math/rand/v2"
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
