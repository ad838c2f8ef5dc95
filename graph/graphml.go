package graph

import (
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"
)

// A graphMLReader collects nodes and edges from a stream of XML. It flattens
// nested graphs, and of all data keeps only each node's name and label.
type graphMLReader struct {
	xml  *xml.Decoder
	line int // where the current element starts

	attributes map[string]string // "name" or "label", by the id of its key
	defaults   map[string]string // by attribute
	key        string            // the attribute of the latest key
	ids        namer
	nodes      []graphMLNode
	edges      []graphMLEdge

	open       []string // the elements around the current one
	openNodes  []int32
	undirected []bool // the edge default of each open graph
	graphs     int
}

type graphMLNode struct{ name, label *string }

type graphMLEdge struct {
	source, target string
	line           int
	undirected     bool
}

func readGraphML(text string) (*Graph, error) {
	r := graphMLReader{xml: xml.NewDecoder(strings.NewReader(text)), attributes: map[string]string{}, defaults: map[string]string{}}
	r.xml.CharsetReader = func(name string, input io.Reader) (io.Reader, error) {
		// An editor that converts a file leaves its declaration as it was.
		if utf8.ValidString(text) {
			return input, nil
		}
		declared, err := htmlindex.Get(name)
		if err != nil {
			return nil, errors.New("it is unknown; save the file as UTF-8")
		}
		return declared.NewDecoder().Reader(input), nil
	}
	for {
		var fault *ParseError
		var syntax *xml.SyntaxError
		switch err := r.next(); {
		case err == nil:
		case errors.Is(err, io.EOF):
			return r.graph()
		case errors.As(err, &fault):
			return nil, err
		case errors.As(err, &syntax):
			return nil, errorAt(syntax.Line, "the XML is malformed: %s", quote(syntax.Msg))
		default:
			return nil, errorAt(r.line, "%v", err)
		}
	}
}

func (r *graphMLReader) next() error {
	r.line, _ = r.xml.InputPos()
	token, err := r.xml.Token()
	switch token := token.(type) {
	case xml.StartElement:
		return r.enter(token)
	case xml.EndElement:
		r.open = r.open[:len(r.open)-1]
		switch token.Name.Local {
		case "node":
			r.openNodes = r.openNodes[:len(r.openNodes)-1]
		case "graph":
			r.undirected = r.undirected[:len(r.undirected)-1]
		}
	}
	return err
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}

func (r *graphMLReader) enter(e xml.StartElement) error {
	parent, name := "", e.Name.Local
	if len(r.open) > 0 {
		parent = r.open[len(r.open)-1]
	}
	var err error
	switch parent + "/" + name {
	case "/graphml":
	case "graphml/key":
		r.enterKey(e)
	case "graphml/graph", "node/graph", "edge/graph":
		err = r.enterGraph(e)
	case "graph/node":
		err = r.enterNode(e)
	case "graph/edge":
		err = r.enterEdge(e)
	case "key/default", "node/data":
		return r.readValue(e)
	case "graph/hyperedge":
		return errorAt(r.line, "hyperedges are not supported; replace this one with edges")
	case "graphml/node", "graphml/edge", "node/node", "node/edge", "edge/node", "edge/edge":
		return errorAt(r.line, "<%s> must stand directly inside <graph>", name)
	default:
		if parent == "" {
			return errorAt(r.line, "expected <graphml>, not the element %s", quote(name))
		}
		return r.xml.Skip()
	}
	r.open = append(r.open, name)
	return err
}

func (r *graphMLReader) enterKey(e xml.StartElement) {
	r.key = ""
	name, domain := strings.ToLower(cmp.Or(attribute(e, "attr.name"), attribute(e, "id"))), attribute(e, "for")
	if (name == "name" || name == "label") && (domain == "node" || domain == "all" || domain == "") {
		r.key, r.attributes[attribute(e, "id")] = name, name
	}
}

func (r *graphMLReader) enterGraph(e xml.StartElement) error {
	if len(r.undirected) == 0 {
		if r.graphs++; r.graphs > 1 {
			return errorAt(r.line, "a second graph starts here; keep one graph in each file")
		}
	}
	if claimed := attribute(e, "parse.nodes"); claimed != "" {
		if _, err := nodeCount(r.line, claimed); err != nil {
			return err
		}
	}
	kind := strings.ToLower(attribute(e, "edgedefault"))
	if kind != "" && kind != "directed" && kind != "undirected" {
		return errorAt(r.line, "edgedefault must be directed or undirected, not %s", quote(kind))
	}
	r.undirected = append(r.undirected, kind == "undirected")
	return nil
}

func (r *graphMLReader) enterNode(e xml.StartElement) error {
	id := attribute(e, "id")
	if id == "" {
		return errorAt(r.line, "the node has no id")
	}
	v := r.ids.node(id)
	if int(v) < len(r.nodes) {
		return errorAt(r.line, "an earlier node has the id %s too", quote(id))
	}
	r.nodes, r.openNodes = append(r.nodes, graphMLNode{}), append(r.openNodes, v)
	return nil
}

func (r *graphMLReader) enterEdge(e xml.StartElement) error {
	edge := graphMLEdge{attribute(e, "source"), attribute(e, "target"), r.line, r.undirected[len(r.undirected)-1]}
	if edge.source == "" || edge.target == "" {
		return errorAt(r.line, "the edge needs both a source and a target")
	}
	switch directed := strings.ToLower(attribute(e, "directed")); directed {
	case "":
	case "true", "1":
		edge.undirected = false
	case "false", "0":
		edge.undirected = true
	default:
		return errorAt(r.line, "directed must be true or false, not %s", quote(directed))
	}
	r.edges = append(r.edges, edge)
	return nil
}

// readValue reads a key's <default> or a node's <data>, through to its end.
func (r *graphMLReader) readValue(e xml.StartElement) error {
	var value string
	if err := r.xml.DecodeElement(&value, &e); err != nil {
		return err
	}
	value = strings.TrimSpace(value)
	if e.Name.Local == "default" {
		r.defaults[r.key] = value
		return nil
	}
	switch node := &r.nodes[r.openNodes[len(r.openNodes)-1]]; r.attributes[attribute(e, "key")] {
	case "name":
		node.name = &value
	case "label":
		node.label = &value
	}
	return nil
}

// graph resolves the edges last, since one may come before its nodes.
func (r *graphMLReader) graph() (*Graph, error) {
	if r.graphs == 0 {
		return nil, errorAt(r.line, "the file has no <graph> element")
	}
	var arcs []Arc
	for _, e := range r.edges {
		for _, id := range []string{e.source, e.target} {
			if _, known := r.ids.index[id]; !known {
				return nil, errorAt(e.line, "the edge leads to or from %s, but no node has that id", quote(id))
			}
		}
		from, to := r.ids.index[e.source], r.ids.index[e.target]
		if arcs = append(arcs, Arc{from, to}); e.undirected {
			arcs = append(arcs, Arc{to, from})
		}
	}
	names, labels := r.ids.names, make([]string, len(r.nodes))
	for v, node := range r.nodes {
		labels[v] = r.defaults["label"]
		if node.label != nil {
			labels[v] = *node.label
		}
		if node.name != nil {
			names[v] = *node.name
		}
	}
	return New(len(r.nodes), arcs).WithNames(names).WithLabels(labels), nil
}
