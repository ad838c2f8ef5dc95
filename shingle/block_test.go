package shingle

import (
	"math/rand/v2"
	"regexp"
	"testing"
)

func TestEveryVaryingWordIsMasked(t *testing.T) {
	words := regexp.MustCompile(`[0-9A-Za-z]+`)
	pieces := []string{" ", " ", ".", "é", "a", "p", "m", "be", "F", "x", "7", "May", "Sun", "AM", "cafe"}
	random := rand.New(rand.NewPCG(1, 1))
	for range 20_000 {
		var text string
		for range random.IntN(9) {
			text += pieces[random.IntN(len(pieces))]
		}
		want := words.ReplaceAllStringFunc(text, func(word string) string {
			if isDigit(word[0]) || isHexID(word) || isCalendarWord(word) {
				return "#"
			}
			return word
		})
		if got, _ := appendMasked(nil, text); string(got) != want {
			t.Fatalf("%q became %q, want %q", text, got, want)
		}
	}
}
