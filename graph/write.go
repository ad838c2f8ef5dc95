package graph

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
	"strings"
	"unicode"
)

// WriteGraphML writes g as a directed GraphML graph. Names and labels become
// the node attributes "name" and "label", which Read restores. Names are not
// used as ids, since GraphML allows only some characters there.
func WriteGraphML(w io.Writer, g *Graph) error {
	out := bufio.NewWriter(w)
	fmt.Fprint(out, xml.Header+`<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="name" for="node" attr.name="name" attr.type="string"/>
  <key id="label" for="node" attr.name="label" attr.type="string"/>
  <graph id="G" edgedefault="directed">
`)
	for v := range int32(g.Len()) {
		fmt.Fprintf(out, `    <node id="n%d"><data key="name">%s</data>`, v, xmlText(g.Name(v)))
		if label := g.Label(v); label != "" {
			fmt.Fprintf(out, `<data key="label">%s</data>`, xmlText(label))
		}
		fmt.Fprint(out, "</node>\n")
	}
	for from, to := range g.Arcs() {
		fmt.Fprintf(out, "    <edge source=\"n%d\" target=\"n%d\"/>\n", from, to)
	}
	fmt.Fprint(out, "  </graph>\n</graphml>\n")
	return out.Flush()
}

func xmlText(s string) string {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(s)) // a Builder never fails
	return escaped.String()
}

// WriteDOT writes g in the language of Graphviz. Each node shows its name, and
// under it its label.
func WriteDOT(w io.Writer, g *Graph) error {
	out := bufio.NewWriter(w)
	fmt.Fprint(out, "digraph {\n  node [shape=box];\n")
	for v := range int32(g.Len()) {
		text := dotText(g.Name(v))
		if label := g.Label(v); label != "" {
			text += `\n` + dotText(label)
		}
		fmt.Fprintf(out, "  n%d [label=\"%s\"];\n", v, text)
	}
	for from, to := range g.Arcs() {
		fmt.Fprintf(out, "  n%d -> n%d;\n", from, to)
	}
	fmt.Fprint(out, "}\n")
	return out.Flush()
}

// dotText escapes what Graphviz interprets inside quotes: the quote, backslash
// sequences such as \N, and HTML entities. Control characters become spaces.
func dotText(s string) string {
	var escaped strings.Builder
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			escaped.WriteString(`\` + string(r))
		case r == '&':
			escaped.WriteString("&amp;")
		case unicode.IsControl(r):
			escaped.WriteByte(' ')
		default:
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}
