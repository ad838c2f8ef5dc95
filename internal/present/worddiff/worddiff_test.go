package worddiff

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

func show(line []Part) string {
	var text strings.Builder
	for _, p := range line {
		fmt.Fprintf(&text, map[Kind]string{Kept: "%s", Removed: "[%s]", Added: "{%s}"}[p.Kind], p.Text)
	}
	return text.String()
}

func spell(line []Part, without Kind) (text string) {
	for _, p := range line {
		if p.Kind != without {
			text += p.Text
		}
	}
	return text
}

func TestWords(t *testing.T) {
	for _, test := range [][3]string{
		{"Release 13.0 is out", "Release 14.0 is out", "Release [13]{14}.0 is out"},
		{"pay to account A now", "pay now", "pay [to account A ]now"},
		{"one red or green apple", "one big or small apple", "one [red or green]{big or small} apple"},
		{"今日は晴れです", "今日は雨です", "今日は[晴れ]{雨}です"},
		{"f(a,b)", "f(a, b)", "f(a,{ }b)"},
		{"", "new", "{new}"},
	} {
		if got := show(Words(test[0], test[1])); got != test[2] {
			t.Errorf("got %s, want %s", got, test[2])
		}
	}
}

func FuzzWords(f *testing.F) {
	f.Add("a b, c  d", " a c; d e ")
	f.Add("\xffé 今日 x", "é\xfe 今 x")
	f.Fuzz(func(t *testing.T, a, b string) {
		parts := Words(a, b)
		if spell(parts, Added) != a || spell(parts, Removed) != b {
			t.Fatalf("%q to %q gave %s", a, b, show(parts))
		}
		for _, hunk := range Compare([]string{a}, []string{b}, Options{Budget: 1}).Hunks {
			if utf8.ValidString(a) && utf8.ValidString(b) && !utf8.ValidString(show(hunk[0])) {
				t.Fatalf("a character was cut in %q", show(hunk[0]))
			}
		}
	})
}

func TestCompare(t *testing.T) {
	long := strings.Repeat("filler ", 100)
	a := []string{"Title", "Install version 1 with the script", "Gone for good", "Footer", long + "old"}
	b := []string{"Title", "Brand new", "Install version 2 with the script", "Footer", long + "new"}
	var got []string
	for _, hunk := range Compare(a, b, Options{}).Hunks {
		for _, line := range hunk {
			got = append(got, strings.ReplaceAll(show(line), "filler ", ""))
		}
	}
	want := []string{"Title", "{Brand new}", "Install version [1]{2} with the script", "[Gone for good]", "Footer", "… [old]{new}"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestBudget(t *testing.T) {
	var a, b []string
	for i := range 500 {
		a, b = append(a, fmt.Sprint("the old form of block ", i)), append(b, fmt.Sprint("the new form of block ", i))
	}
	a[0], b[0] = strings.Repeat("one two three ", 9000), strings.Repeat("one two three ", 9000)+strings.Repeat("four ", 5000)
	for _, parallel := range []bool{false, true} {
		d := Compare(a, b, Options{Budget: 1000, Parallel: parallel})
		size := 0
		for _, line := range d.Hunks[0] {
			size += len(show(line))
		}
		if len(d.Hunks[0])+d.Omitted != len(a) || size > 2000 {
			t.Errorf("parallel %v: %d lines of %d bytes, and %d omitted", parallel, len(d.Hunks[0]), size, d.Omitted)
		}
	}
}

func BenchmarkLongPage(b *testing.B) {
	var x, y []string
	for i := range 100_000 {
		x, y = append(x, fmt.Sprint("entry number ", i, " of the index")), append(y, fmt.Sprint("entry number ", i+i%7/6*1e6, " of the index"))
	}
	for b.Loop() {
		Compare(x, y, Options{})
	}
}
