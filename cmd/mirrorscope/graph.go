package main

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/graphtool"
	"github.com/mirrorscope/mirrorscope/report"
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

// A graphCommand is what the subcommands of graph share: reading two files,
// limiting the time, and writing the answer.
type graphCommand struct {
	output  outputFlags
	files   graphtool.Files
	timeout time.Duration
	solver  graphtool.Solver
	// check, if set, looks at the matcher's flags before any file is read.
	check func() error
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
		f.Var(oneOf(&c.files.Format, formats...), "input", "the files' `FORMAT`: "+joinNames(formats, ", ")+" (default: by extension, else by content)")
		f.BoolVar(&c.files.Undirected, "undirected", false, "read every arc as an edge that leads both ways")
		f.BoolVar(&c.files.IgnoreLabels, "ignore-labels", false, "let nodes match whatever their labels")
	})
	completeFlag(cmd, "input", formats...)
	c.output.register(cmd, report.Text, report.JSON, report.CSV)
	// Scripts pass this to every command alike, and here it is always true.
	cmd.Flags().Bool("no-store", false, "")
	cmd.Flag("no-store").Hidden = true
	return cmd
}

// registerSimilarity adds the flags for the mat() of Fan et al., with the sources that suit the matcher.
func (c *graphCommand) registerSimilarity(cmd *cobra.Command, sources ...string) {
	c.files.Similarity = graphtool.ByLabels
	flagGroup(cmd, "Matching", func(f *pflag.FlagSet) {
		f.Var(oneOf(&c.files.Similarity, sources...), "similarity", "what makes nodes similar, as a `KIND`: "+joinNames(sources, ", "))
		f.StringVar(&c.files.Mat, "mat", "", "read similarities from `FILE`: on each line a node of A, a node of B and a score from 0 to 1")
	})
	completeFlag(cmd, "similarity", sources...)
}

func (c *graphCommand) execute(cmd *cobra.Command, args []string) error {
	if err := c.checkFlags(cmd, args); err != nil {
		return err
	}
	c.files.A, c.files.B, c.files.Stdin = args[0], args[1], cmd.InOrStdin()
	p, err := c.files.Read()
	if err != nil {
		return err
	}
	ctx := cmd.Context()
	if c.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, c.timeout)
		defer cancel()
	}
	answer, err := c.solver.Solve(ctx, p)
	// An interrupted search shows what it has, but replaces no file with it.
	if interrupted := cmd.Context().Err(); err != nil || interrupted != nil && c.output.path != "" {
		return errors.Join(err, interrupted)
	}
	return errors.Join(cmd.Context().Err(), c.output.write(cmd, func(w io.Writer, format report.Format, options report.Options) error {
		return graphtool.Write(w, answer, format, options)
	}))
}

func (c *graphCommand) checkFlags(cmd *cobra.Command, args []string) error {
	if args[0] == "-" && args[1] == "-" {
		return usagef("only one of the graphs can come from standard input")
	}
	if c.files.Mat != "" && cmd.Flags().Changed("similarity") {
		return usagef("--mat and --similarity both say which nodes are similar; give only one")
	}
	if c.check != nil {
		if err := c.check(); err != nil {
			return err
		}
	}
	return c.output.check(cmd, args[0], args[1], c.files.Mat)
}
