package markup

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// randomPage writes tokens, and returns them with the page's text and the number of its values.
func randomPage(random *rand.Rand, w *Writer) (tokens []Token, text string, values int) {
	var open []string
	w.Reset()
	for range random.IntN(200) {
		switch kind, name := random.IntN(5), []string{"a", "p", "img"}[random.IntN(3)]; {
		case kind == 0:
			run := Token{Kind: Text, Spaced: random.IntN(2) == 0, Body: strings.Repeat(name, 1+random.IntN(50))}
			tokens, text = append(tokens, run), text+run.Format(nil)
			w.TextUpTo(len(text))
		case kind == 1 && len(open) > 0:
			tokens, open = append(tokens, Token{Kind: End, Body: open[len(open)-1]}), open[:len(open)-1]
			w.Close()
		case kind == 2 && len(open) > 1:
			open = open[:len(open)-2]
			w.Abandon(2)
		default:
			tag := Token{Kind: []Kind{Start, Void}[random.IntN(2)], Body: name}
			for range random.IntN(3) {
				value := random.IntN(values + 1)
				tag.Body, tag.Values, values = tag.Body+Separator+"src"+Separator+Slot, append(tag.Values, int32(value)), max(values, value+1)
			}
			if tokens = append(tokens, tag); tag.Kind == Start {
				open = append(open, name)
			}
			w.Write([]byte(string(tag.Kind)+tag.Body), tag.Values)
		}
	}
	return tokens, text, values
}

func sameToken(x, y Token) bool {
	return x.Kind == y.Kind && x.Body == y.Body && slices.Equal(x.Values, y.Values)
}

func TestWhatIsWrittenIsRead(t *testing.T) {
	random, w, r := rand.New(rand.NewPCG(1, 1)), new(Writer), new(Reader)
	for round := range 200 {
		want, text, values := randomPage(random, w)
		r.Read(string(w.Bytes()), text, values)
		got := r.Tokens()
		if !slices.EqualFunc(got, want, func(x, y Token) bool { return sameToken(x, y) && x.Spaced == y.Spaced }) {
			t.Fatalf("round %d:\n got %v\nwant %v", round, got, want)
		}
		ofValues := make([]uint64, values)
		for i := range ofValues {
			ofValues[i] = uint64(i)
		}
		hashes := r.AppendHashes(nil, ofValues)
		for i := 1; i < len(want); i++ {
			if j := random.IntN(i); sameToken(want[i], want[j]) != (hashes[i] == hashes[j]) {
				t.Fatalf("round %d: %v and %v have the hashes %d and %d", round, want[i], want[j], hashes[i], hashes[j])
			}
		}
		if r.Replace(got); !reflect.DeepEqual(r.AppendHashes(nil, ofValues), hashes) {
			t.Fatalf("round %d: the same tokens have other hashes once they are replaced", round)
		}
	}
}

func TestATagIsShownAsHTML(t *testing.T) {
	tag := Token{Kind: Start, Body: "a\x00download\x00\x00href\x00\r#top\x00title\x00say \"hi\"", Values: []int32{7}}
	const want = `<a download href="page7.html#top" title="say &quot;hi&quot;">`
	if got := tag.Format(func(value int32) string { return "page" + string('0'+value) + ".html" }); got != want || Shape(tag.Body) != "a download href title" {
		t.Errorf("got %s of the shape %q", got, Shape(tag.Body))
	}
}

func FuzzReader(f *testing.F) {
	w := new(Writer)
	_, text, values := randomPage(rand.New(rand.NewPCG(2, 2)), w)
	f.Add(string(w.Bytes()), text, uint8(values))
	f.Add("\xff\xff\xff\xff\x0f\x03\x05", "", uint8(0))
	f.Fuzz(func(t *testing.T, encoded, text string, values uint8) {
		var r Reader
		r.Read(encoded, text, int(values))
		r.AppendHashes(nil, make([]uint64, values))
		for _, token := range r.Tokens() {
			token.Format(func(value int32) string {
				if value < 0 || value >= int32(values) {
					t.Errorf("value %d of %d", value, values)
				}
				return ""
			})
		}
	})
}
