package graph_test

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/testkit/graphtest"
)

func TestReadSimilarity(t *testing.T) {
	const good = "[[{1 0.5} {0 1}] []]"
	for text, want := range map[string]string{
		"a y 0.5\na x 1\n":                          good,
		"\ufeffA;B;score\r\na;y;0,5\r\n;;\r\na;x;1": good,
		"a,y,0,5\n":          "line 1: the score",
		"a y high\n":         "line 1: the score",
		"a x 1\na y 1.5\n":   "line 2: the score",
		"a x 1\nx y 1\n":     `line 2: the first graph has no node named "x"`,
		"a b 1\n":            `line 1: the second graph has no node named "b"`,
		"a x\n":              "line 1: expected two names and a score",
		"a x 1\n\na x 0.5\n": "line 3: line 1 has this pair too",
	} {
		mat, err := graph.ReadSimilarity(strings.NewReader(text), graphtest.Parse("a b"), graphtest.Parse("x y"))
		got := fmt.Sprint(mat)
		if err != nil {
			got = err.Error()
		}
		if !strings.HasPrefix(got, want) {
			t.Errorf("%q gave %s, want %s", text, got, want)
		}
	}
}

func FuzzSimilarity(f *testing.F) {
	f.Add([]byte("a,b,score\na,\"b\",0.5\n"))
	g := graphtest.Parse("a b")
	f.Fuzz(func(t *testing.T, data []byte) {
		mat, err := graph.ReadSimilarity(bytes.NewReader(data), g, g)
		if _, located := errors.AsType[*graph.ParseError](err); err != nil && !located {
			t.Fatal(err)
		}
		for _, row := range mat {
			for _, m := range row {
				if len(row) > 2 || !(m.Score >= 0 && m.Score <= 1) {
					t.Fatalf("got %v", mat)
				}
			}
		}
	})
}
