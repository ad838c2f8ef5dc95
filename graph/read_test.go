package graph_test

import (
	"bytes"
	"errors"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/testkit/graphtest"
)

func graphML(body string) string {
	return "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n" + body + "\n</graphml>\n"
}

var goodFiles = []struct {
	name       string
	format     graph.Format
	text, want string
}{
	{"LAD", "", "3\n2 1 2\n0\n1 2\n", "0 1 2 0>1 0>2 2>2"},
	{"LAD, untidy", graph.LAD, "# made by hand\n\n 2 \n2\t1  1 # twice\n\n0", "0 1 0>1"},
	{"LAD without nodes", "", "0\n", ""},
	{"labelled LAD", graph.LabelledLAD, "2\n7 1 1\nx 0\n", "0:7 1:x 0>1"},
	{"blanks", "", "% comment\né  b\nb c 0.5\nlone\nc -> é # back\n", "é b c lone é>b b>c c>é"},
	{"a lone number first", graph.EdgeList, "7\n1 2\n", "7 1 2 1>2"},
	{"NetworkX", "", "a b {'weight': 2, 'colour': 'red'}\nb c {}\n", "a b c a>b b>c"},
	{"quoted blanks", "", "\"a, b\" c\nc \"say \"\"d\"\"\"\n", `a, b c say "d" a, b>c c>say "d"`},
	{"tabs", "", "New York\tLos Angeles, CA\n", "New York Los Angeles, CA New York>Los Angeles, CA"},
	{"commas", "", "a, b\n\"c,d\",a,,\n,,\nlone,\n", "a b c,d lone a>b c,d>a"},
	{"semicolons and decimal commas", "", "a;b;0,5\n", "a b a>b"},
	{"a header under a title", "", "My links\n\nid,Target,Source\n1,b,a\n", "a b a>b"},
	{"an empty first column", "", ",a,b\n,b,c\n", "a b c a>b b>c"},
	{"pasted, with an accent spelled two ways", "", "```csv\na,é\ne\u0301,a\n```\n", "a é a>é é>a"},
	{"Excel's separator line", "", "sep=;\na,1;b\n", "a,1 b a,1>b"},
	{"GraphML", "", graphML(`<key id="d0" for="node" attr.name="label"><default>x</default></key>
<key id="d1" for="edge" attr.name="label"><default>no</default></key>
<graph edgedefault="undirected"><edge source="a" target="b"/><edge source="b" target="é" directed="true"><data key="d1">z</data></edge>
<node id="a"><data key="d0">y &amp; z</data></node><node id="b"><data key="other"><node id="drawing"/></data></node><node id="é"/></graph>`),
		"a:y & z b:x é:x a>b b>a b>é"},
	{"nested GraphML", graph.GraphML, graphML(`<graph><node id="a"><graph edgedefault="undirected"><node id="b"/><edge source="a" target="b"/></graph></node>
<node id="c"/><edge source="c" target="b"/></graph>`), "a b c a>b b>a c>b"},
}

func TestReadHoweverItWasSaved(t *testing.T) {
	encodings := []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	}
	for _, tt := range goodFiles {
		for _, e := range encodings {
			for _, end := range []string{"\n", "\r\n", "\r"} {
				saved, err := e.NewEncoder().String(strings.ReplaceAll(tt.text, "\n", end))
				if err != nil {
					t.Fatal(err)
				}
				g, err := graph.Read(strings.NewReader(saved), tt.format)
				if err != nil {
					t.Fatalf("%s in %v with %q: %v", tt.name, e, end, err)
				}
				if got := graphtest.Describe(g); got != tt.want {
					t.Fatalf("%s in %v with %q: got %s, want %s", tt.name, e, end, got, tt.want)
				}
			}
		}
	}
}

func TestGraphMLInALegacyCodePage(t *testing.T) {
	g, err := graph.Read(strings.NewReader("<?xml version='1.0' encoding='ISO-8859-1'?><graphml><graph><node id='caf\xe9'/></graph></graphml>"), "")
	if err != nil || g.Name(0) != "café" {
		t.Errorf("got %v, %v", g, err)
	}
}

var badFiles = []struct {
	format graph.Format
	text   string
	line   int
	want   string
}{
	{"", " \n# nothing\n", 1, "holds no graph"},
	{"", "2000000000\n0\n", 1, "more than the limit"},
	{"", "99999999999999999999999999\n", 1, "more than the limit"},
	{"", "9000000\n0\n", 2, "ends after 1 of the 9000000"},
	{"", "-3\n", 1, "number of nodes"},
	{graph.LAD, "a b\n", 1, "number of nodes"},
	{"", "2\r\n1 1\r\n\r\n2 0\r\n", 4, "should have 2 neighbours"},
	{"", "2\n1 2\n0\n", 2, "from 0 to 1"},
	{"", "2\n1 x\n0\n", 2, "from 0 to 1"},
	{"", "1\nx\n", 2, "number of neighbours"},
	{"", "1\n0\n0\n", 3, "too many"},
	{graph.LabelledLAD, "1\n0\n", 2, "a label"},
	{"", "a b\nNew York Boston\n", 2, "double quotes"},
	{"", "a,b\n\"c,d\n", 2, "not closed"},
	{"", "a,b\nc d\n", 2, "not separated"},
	{"", "a,b\n,c\n", 2, "no source"},
	{"", "a b\ncaf\xe9 b\n", 2, "UTF-8"},
	{"", "\x1f\x8b\x08\x00\x00", 1, "not text"},
	{"", "digraph {\n a -> b\n}\n", 1, "DOT"},
	{"", "{\n\"nodes\": []}", 1, "JSON"},
	{"", "%%MatrixMarket matrix\n3 3 1\n1 2\n", 1, "Matrix Market"},
	{graph.EdgeList, graphML(""), 1, "read it as graphml"},
	{"", "<html></html>", 1, "expected <graphml>"},
	{"", graphML(""), 5, "no <graph>"},
	{"", graphML("<graph>\n<node id='a'>\n</graph>"), 5, "malformed"},
	{"", "<graphml>\n<graph>\n<node id='a'/>", 3, "malformed"},
	{"", graphML("<graph parse.nodes='4000000000'/>"), 3, "more than the limit"},
	{"", graphML("<graph/>\n<graph/>"), 4, "second graph"},
	{"", graphML("<graph edgedefault='both'/>"), 3, "edgedefault"},
	{"", graphML("<node id='a'/>"), 3, "inside <graph>"},
	{"", graphML("<graph>\n<node/></graph>"), 4, "no id"},
	{"", graphML("<graph><node id='a'/>\n<node id='a'/></graph>"), 4, "earlier node"},
	{"", graphML("<graph><node id='a'/>\n<edge source='a' target='b'/>\n</graph>"), 4, `"b"`},
	{"", graphML("<graph><edge source='a'/></graph>"), 3, "source and a target"},
	{"", graphML("<graph><hyperedge/></graph>"), 3, "hyperedges"},
}

func TestFaultsGetTheirLine(t *testing.T) {
	for _, tt := range badFiles {
		_, err := graph.Read(strings.NewReader(tt.text), tt.format)
		if fault, ok := errors.AsType[*graph.ParseError](err); !ok || fault.Line != tt.line || !strings.Contains(fault.Problem, tt.want) {
			t.Errorf("%q gave %v, want line %d and %q", tt.text, err, tt.line, tt.want)
		}
	}
}

// fuzzFormat demands a fault with a line in the file, or a graph that survives
// being written and read again.
func fuzzFormat(f *testing.F, format graph.Format) {
	for _, tt := range goodFiles {
		f.Add([]byte(tt.text))
	}
	for _, tt := range badFiles {
		f.Add([]byte(tt.text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		g, err := graph.Read(bytes.NewReader(data), format)
		if err != nil {
			fault, ok := errors.AsType[*graph.ParseError](err)
			if !ok || fault.Line < 1 || fault.Line > len(data)+1 || !utf8.ValidString(fault.Problem) {
				t.Fatalf("the error is %q", err)
			}
			return
		}
		if again := throughGraphML(t, g); again.Len() != g.Len() || again.Size() != g.Size() {
			t.Fatalf("%s came back as %s", graphtest.Describe(g), graphtest.Describe(again))
		}
	})
}

func FuzzLAD(f *testing.F)         { fuzzFormat(f, graph.LAD) }
func FuzzLabelledLAD(f *testing.F) { fuzzFormat(f, graph.LabelledLAD) }
func FuzzEdgeList(f *testing.F)    { fuzzFormat(f, graph.EdgeList) }
func FuzzGraphML(f *testing.F)     { fuzzFormat(f, graph.GraphML) }
