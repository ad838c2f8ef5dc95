package present

import (
	"strings"
	"testing"
)

func TestTableFitsTheTerminal(t *testing.T) {
	var out strings.Builder
	err := Print(&out, false, 30, func(term *Terminal) {
		term.Table([][]Cell{Heading("path", "", ">n"), {{Text: "日本語"}, {}, Figure(1234)}, {{Text: "docs/" + strings.Repeat("x", 40) + "/intro.html"}, {}, Figure(5)}, {{Text: "runs on into the empty cells"}, {}, {}}})
	})
	want := "path                         n\n" +
		"日本語                   1,234\n" +
		"docs/xx…xxxx/intro.html      5\n" +
		"runs on into the empty cells\n"
	if err != nil || out.String() != want {
		t.Errorf("got %v and\n%swant\n%s", err, &out, want)
	}
}
