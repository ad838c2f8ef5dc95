package graph_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/testkit/graphtest"
)

func throughGraphML(t *testing.T, g *graph.Graph) *graph.Graph {
	t.Helper()
	var file bytes.Buffer
	if err := graph.WriteGraphML(&file, g); err != nil {
		t.Fatal(err)
	}
	again, err := graph.Read(&file, "")
	if err != nil {
		t.Fatal(err)
	}
	return again
}

func TestGraphMLKeepsAwkwardText(t *testing.T) {
	g := graphtest.Parse("a>b>c>c").
		WithNames([]string{`</data><node id="x"/>`, "", "日本語?a=1&b=]]>"}).
		WithLabels([]string{"", "two\r\nlines", `"'`})
	if got, want := graphtest.Describe(throughGraphML(t, g)), graphtest.Describe(g); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestDOTKeepsTextAsText(t *testing.T) {
	g := graphtest.Parse("a>b").WithNames([]string{`"]; x -> y; \`, "\\N&lt;\x1b\xff"}).WithLabels([]string{"one\ntwo", ""})
	var file strings.Builder
	const want = `digraph {
  node [shape=box];
  n0 [label="\"]; x -> y; \\\none two"];
  n1 [label="\\N&amp;lt; �"];
  n0 -> n1;
}
`
	if err := graph.WriteDOT(&file, g); err != nil || file.String() != want {
		t.Errorf("got %s, %v", file.String(), err)
	}
}
