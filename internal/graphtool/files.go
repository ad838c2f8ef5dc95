// Package graphtool runs one matcher on two graph files, and puts its answer into words.
package graphtool

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
)

// A Solver returns its best answer when ctx ends.
type Solver interface {
	Solve(ctx context.Context, p Pair) (Answer, error)
}

// Files say what to read. A path of "-" is Stdin.
type Files struct {
	A, B string
	// Mat, if set, has the similarities of nodes. Otherwise Similarity says where they come from.
	Mat, Similarity string
	// Format is empty if each file's name or content decides.
	Format                   graph.Format
	Undirected, IgnoreLabels bool
	Stdin                    io.Reader
}

// A Pair is what a matcher works on.
type Pair struct {
	A, B       *graph.Graph
	Undirected bool
	// similarity is empty if a file has given mat.
	similarity string
	mat        graph.Similarity
}

// Read reads the files.
func (f Files) Read() (p Pair, err error) {
	var graphs [2]*graph.Graph
	for i, path := range []string{f.A, f.B} {
		g, err := read(f.Stdin, path, func(r io.Reader) (*graph.Graph, error) { return graph.Read(r, f.formatOf(path)) })
		if err != nil {
			return p, err
		}
		if f.Undirected {
			g = g.Undirected()
		}
		if f.IgnoreLabels {
			g = g.WithLabels(nil)
		}
		graphs[i] = g
	}
	p = Pair{A: graphs[0], B: graphs[1], Undirected: f.Undirected, similarity: f.Similarity}
	if f.Mat != "" {
		p.similarity = ""
		p.mat, err = read(f.Stdin, f.Mat, func(r io.Reader) (graph.Similarity, error) { return graph.ReadSimilarity(r, p.A, p.B) })
	}
	return p, err
}

// formatOf returns the empty format if the file's content must decide.
func (f Files) formatOf(path string) graph.Format {
	if f.Format != "" {
		return f.Format
	}
	switch strings.ToLower(filepath.Ext(path)) {
	case ".lad":
		return graph.LAD
	case ".csv", ".tsv", ".edges", ".edgelist":
		return graph.EdgeList
	case ".graphml":
		return graph.GraphML
	}
	return ""
}

// read reads a file, or standard input for "-", and names it in any error.
func read[T *graph.Graph | graph.Similarity](stdin io.Reader, path string, parse func(io.Reader) (T, error)) (T, error) {
	name, source := "standard input", stdin
	if path != "-" {
		file, err := os.Open(path)
		if errors.Is(err, fs.ErrNotExist) {
			return nil, fmt.Errorf("%s does not exist; check the path", path)
		} else if err != nil {
			return nil, err
		}
		defer file.Close()
		if info, err := file.Stat(); err == nil && info.IsDir() {
			return nil, fmt.Errorf("%s is a folder; for a site's graph, run `mirrorscope crawl %[1]s --output site.graphml` first", path)
		}
		name, source = path, file
	}
	result, err := parse(source)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return result, nil
}

// byName pairs the nodes that have the same name. Two versions of one graph
// mostly keep their names, so this is where the searches start.
func (p Pair) byName() graph.Mapping {
	inB := make(map[string]int32, p.B.Len())
	for u := range int32(p.B.Len()) {
		inB[p.B.Name(u)] = u
	}
	m := graph.NewMapping(p.A.Len())
	for v := range m {
		if u, found := inB[p.A.Name(int32(v))]; found {
			m[v] = u
		}
	}
	return m
}

// arcs counts what the user thinks of as the graph's arcs or edges.
func (p Pair) arcs(n int) string {
	if p.Undirected {
		return phrase.Count(n, "edge")
	}
	return phrase.Count(n, "arc")
}
