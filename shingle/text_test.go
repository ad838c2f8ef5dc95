package shingle_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/shingle"
)

func TestWordsInAnyScript(t *testing.T) {
	for _, c := range []struct {
		a, b string
		want float64
	}{
		{"The quick, brown fox jumps.", "the QUICK brown\nfox — jumps", 1},
		{"Größe ÄNDERT Привет МИР", "größe ändert привет мир", 1},
		{"a b c d e", "a b c d x", 1.0 / 3},
		{"one two three four", "four three two one", 0},
		{"ab c d e", "a bc d e", 0},
		{"two words", "Two words!", 1},
		{"", "", 0},
		{"今日は晴れです", "今日は晴れでした", 3.0 / 6},
		{"我们 使用 Go 语言", "我们使用Go语言", 1},
		{"กขคงจฉ", "กขคงจช", 2.0 / 4},
		{"नमस्ते दुनिया यह एक वाक्य", "नमस्ते दुनिया यह एक शब्द", 1.0 / 3},
		{"bad \xff bytes part words", "bad bytes part words", 1},
	} {
		if got := shingle.Jaccard(shingle.Words(c.a), shingle.Words(c.b)); got != c.want {
			t.Errorf("%q and %q: %v, want %v", c.a, c.b, got, c.want)
		}
	}
}

func TestStampsShareAKey(t *testing.T) {
	for _, c := range []struct {
		a, b string
		same bool
	}{
		{"Served 2024-01-02 in 7 ms", "Served 2026-11-30 in 812 ms", true},
		{"Updated Mon, 1st May 2025, 9:00 AM", "Updated Fri, 23rd December 2026, 11:30 PM", true},
		{"Request a41f09c2-b7de-4c11", "Request 9be01d77-02aa-fe3c", true},
		{"訪問者数：12人", "訪問者数：3456人", true},
		{"a long line that ends in 1", "a long line that ends in 2", true},
		{"Returns an int32", "Returns an int64", false},
		{"Opens in May", "Opens in June", false},
		{"Chapter 1: Tides", "Chapter 2: Winds", false},
	} {
		blocks := slices.Collect(shingle.Blocks(c.a + "\n" + c.b + "\n"))
		if same := blocks[0].Key == blocks[1].Key; same != c.same || blocks[0].Hash == blocks[1].Hash {
			t.Errorf("%q and %q: same key is %v", c.a, c.b, same)
		}
	}
}

func pages(n int, text func(i int) string) []string {
	texts := make([]string, n)
	for i := range texts {
		texts[i] = text(i)
	}
	return texts
}

func prose(i int) string {
	return fmt.Sprintf("Only page p%d says this about the subject s%d.\n", i, i)
}

func TestTemplateLeavesOwnText(t *testing.T) {
	texts := pages(30, func(i int) string {
		return "Home Products About us\n" + prose(i) + fmt.Sprintf("Visitor number %d since 2020\n", 17*i)
	})
	texts = append(texts, texts[0], texts[0], texts[0]) // one page under four names
	template := shingle.NewTemplate(texts)
	for i, text := range texts[:30] {
		if !slices.Equal(template.Words(text), shingle.Words(prose(i))) || template.Own(text) != template.Own(prose(i)) {
			t.Errorf("page %d keeps more or less than its own text", i)
		}
	}
	for _, bare := range []string{"Home Products About us\n", "Home Products About us\nSearch\n", ""} {
		if set := template.Words(bare); len(set) > 0 || !template.Own(bare).Little() {
			t.Errorf("%q has %d shingles", bare, len(set))
		}
	}
}

func TestNumbersCanBeTheContent(t *testing.T) {
	texts := pages(30, func(i int) string {
		return fmt.Sprintf("Results\nRound %d ended with a score of %d to %d\n", i, i*3, i*7)
	})
	template := shingle.NewTemplate(texts)
	if own := template.Own(texts[1]); own.Little() || own == template.Own(texts[2]) || template.Own("Results\n").Size > 0 {
		t.Errorf("own text is %+v", own)
	}
}

func TestUnionHasBothTemplates(t *testing.T) {
	a := shingle.NewTemplate(pages(5, func(i int) string { return "Menu of A\n" + prose(i) }))
	b := shingle.NewTemplate(pages(5, func(i int) string { return "Menu of B\n" + prose(i) }))
	text := "Menu of A\nMenu of B\n"
	if a.Own(text).Size == 0 || a.Union(b).Own(text).Size != 0 {
		t.Errorf("A leaves %+v and the union %+v", a.Own(text), a.Union(b).Own(text))
	}
	if single := shingle.NewTemplate([]string{prose(1)}); single.Own(prose(1)).Little() {
		t.Error("a one-page site has a template")
	}
}

func TestMarkupCountsRepeats(t *testing.T) {
	short, long := shingle.Markup(strings.Repeat("r", 21)), shingle.Markup(strings.Repeat("r", 111))
	if got := shingle.Jaccard(short, long); got != 0.1 {
		t.Errorf("10 runs against 100: %v", got)
	}
	if got := shingle.Shared(shingle.Markup("Xbcdefghijklm"), shingle.Markup("Ybcdefghijklm")); got != 1 {
		t.Errorf("%d runs shared, want only the last", got)
	}
}

func TestVerbatimSurvivesTranslation(t *testing.T) {
	english := shingle.Verbatim("Edit /etc/hosts, then call set_name or getName with 42. Done.")
	japanese := shingle.Verbatim("/etc/hostsを編集し、set_nameかgetNameに42を渡します。")
	if len(english) != 4 || !slices.Equal(english, japanese) {
		t.Errorf("got %x and %x", english, japanese)
	}
}

func TestStockIsWhatManySetsShare(t *testing.T) {
	var sets []shingle.Set
	for i := range uint64(20) {
		sets = append(sets, shingle.NewSet([]uint64{1, 100 + i}))
	}
	filter := shingle.NewFilter(shingle.Stock(sets))
	if !slices.Equal(filter.Drop(sets[0]), shingle.NewSet([]uint64{100})) || !slices.Equal(filter.Keep(sets[1]), shingle.NewSet([]uint64{1})) {
		t.Error("the stock is not exactly the shared value")
	}
}
