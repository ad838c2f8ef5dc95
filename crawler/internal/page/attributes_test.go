package page

import (
	"math/rand/v2"
	"regexp"
	"testing"
)

func TestCanonicalValuesAreWordsOfASCII(t *testing.T) {
	words := regexp.MustCompile(`\A([!-%'-\x7f]+( [!-%'-\x7f]+)*)?\z`)
	random := rand.New(rand.NewPCG(1, 1))
	for range 50_000 {
		value := make([]byte, random.IntN(30))
		for i := range value {
			value[i] = "abcdefg!~ "[random.IntN(10)]
		}
		if len(value) > 0 && random.IntN(2) == 0 {
			value[random.IntN(len(value))] = byte(random.IntN(256))
		}
		if got, want := isCanonical(value), words.Match(value); got != want {
			t.Fatalf("%q: got %t, want %t", value, got, want)
		}
	}
}
