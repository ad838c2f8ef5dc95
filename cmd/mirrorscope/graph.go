package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/report"
)

func newGraphCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "graph",
		Short: "Run one matcher on two graph files",
		Long: `Run one matcher on two graph files: LAD, edge lists or GraphML.
Nothing is read from or written to the store.`,
		Example: `  mirrorscope crawl ./old --no-store --output old.graphml
  mirrorscope crawl ./new --no-store --output new.graphml
  mirrorscope graph distance old.graphml new.graphml --timeout 10s`,
	}
	cmd.AddCommand(
		newPhomCommand(), newMCSCommand(), newSubgraphCommand(), newIsoCommand(), newHomeoCommand(),
		newDistanceCommand(), newAlignCommand(), newSimulationCommand(), newFloodingCommand(),
	)
	return cmd
}

// A graphPair is what a matcher works on.
type graphPair struct {
	a, b       *graph.Graph
	undirected bool
}

// A graphCommand is what the subcommands of graph share: reading two files,
// limiting the time, and writing the answer.
type graphCommand struct {
	output       outputFlags
	input        graph.Format
	undirected   bool
	ignoreLabels bool
	timeout      time.Duration
	similarity   similarityFlags

	// check, if set, looks at the matcher's flags before any file is read.
	check func() error
	// solve returns its best answer when ctx ends.
	solve func(ctx context.Context, p graphPair) (graphAnswer, error)
}

// register completes cmd with the matcher's own flags, if any, and the shared ones.
func (c *graphCommand) register(cmd *cobra.Command, own func(*pflag.FlagSet)) *cobra.Command {
	cmd.Args, cmd.RunE = arguments(2, 2, "two graph files"), c.execute
	flagGroup(cmd, "Matching", func(f *pflag.FlagSet) {
		if own != nil {
			own(f)
		}
		f.Var(duration(&c.timeout), "timeout", "search for at most this `TIME`, then give the best so far, marked as not proven")
	})
	formats := []graph.Format{graph.LAD, graph.LabelledLAD, graph.EdgeList, graph.GraphML}
	flagGroup(cmd, "Input", func(f *pflag.FlagSet) {
		f.Var(oneOf(&c.input, formats...), "input", "the files' `FORMAT`: "+joinNames(formats, ", ")+" (default: by extension, else by content)")
		f.BoolVar(&c.undirected, "undirected", false, "read every arc as an edge that leads both ways")
		f.BoolVar(&c.ignoreLabels, "ignore-labels", false, "let nodes match whatever their labels")
	})
	completeFlag(cmd, "input", formats...)
	c.output.register(cmd, report.Text, report.JSON, report.CSV)
	// Scripts pass this to every command alike, and here it is always true.
	cmd.Flags().Bool("no-store", false, "")
	cmd.Flag("no-store").Hidden = true
	return cmd
}

func (c *graphCommand) execute(cmd *cobra.Command, args []string) error {
	if err := c.checkFlags(cmd, args); err != nil {
		return err
	}
	p, err := c.readPair(cmd, args)
	if err != nil {
		return err
	}
	ctx := cmd.Context()
	if c.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, c.timeout)
		defer cancel()
	}
	answer, err := c.solve(ctx, p)
	// An interrupted search shows what it has, but replaces no file with it.
	if interrupted := cmd.Context().Err(); err != nil || interrupted != nil && c.output.path != "" {
		return errors.Join(err, interrupted)
	}
	return errors.Join(cmd.Context().Err(), c.output.write(cmd, func(w io.Writer, format report.Format, options report.Options) error {
		return writeGraphAnswer(w, answer, format, options)
	}))
}

func (c *graphCommand) checkFlags(cmd *cobra.Command, args []string) error {
	if args[0] == "-" && args[1] == "-" {
		return usagef("only one of the graphs can come from standard input")
	}
	if err := c.similarity.check(cmd); err != nil {
		return err
	}
	if c.check != nil {
		if err := c.check(); err != nil {
			return err
		}
	}
	return c.output.check(cmd, args[0], args[1], c.similarity.file)
}

func (c *graphCommand) readPair(cmd *cobra.Command, paths []string) (graphPair, error) {
	var graphs [2]*graph.Graph
	for i, path := range paths {
		g, err := readGraphFile(cmd, path, func(r io.Reader) (*graph.Graph, error) { return graph.Read(r, c.formatOf(path)) })
		if err != nil {
			return graphPair{}, err
		}
		if c.undirected {
			g = g.Undirected()
		}
		if c.ignoreLabels {
			g = g.WithLabels(nil)
		}
		graphs[i] = g
	}
	p := graphPair{graphs[0], graphs[1], c.undirected}
	return p, c.similarity.read(cmd, p)
}

// formatOf returns the empty format if the file's content must decide.
func (c *graphCommand) formatOf(path string) graph.Format {
	if c.input != "" {
		return c.input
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

// readGraphFile reads a file, or standard input for "-", and names it in any error.
func readGraphFile[T *graph.Graph | graph.Similarity](cmd *cobra.Command, path string, read func(io.Reader) (T, error)) (T, error) {
	name, source := "standard input", cmd.InOrStdin()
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
	result, err := read(source)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return result, nil
}

// byName pairs the nodes that have the same name. Two versions of one graph
// mostly keep their names, so this is where the searches start.
func (p graphPair) byName() graph.Mapping {
	inB := make(map[string]int32, p.b.Len())
	for u := range int32(p.b.Len()) {
		inB[p.b.Name(u)] = u
	}
	m := graph.NewMapping(p.a.Len())
	for v := range m {
		if u, found := inB[p.a.Name(int32(v))]; found {
			m[v] = u
		}
	}
	return m
}

// arcs counts what the user thinks of as the graph's arcs or edges.
func (p graphPair) arcs(n int) string {
	if p.undirected {
		return report.Count(n, "edge")
	}
	return report.Count(n, "arc")
}
