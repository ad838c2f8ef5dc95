package main

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/mirrorscope/mirrorscope/internal/base/version"
)

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "mirrorscope",
		Short: "Find out whether one web site is a copy of another",
		Long: `mirrorscope tells whether one web site is a copy of another, what kind of copy,
and which page answers to which. The two need no shared host, paths, template
or language.

A source is a URL, a folder, a WARC file, or the id of a stored snapshot.`,
		Example: `  mirrorscope compare https://docs.example.org/ https://mirror.example.net/docs/
  mirrorscope report --output report.html`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(
		newAcceptCommand(),
		newCompareCommand(),
		newConfigCommand(),
		newCrawlCommand(),
		newGraphCommand(),
		newListCommand(),
		newReportCommand(),
		newScanCommand(),
		newServeCommand(),
		newStoreCommand(),
		newTestAlertCommand(),
		newWorkerCommand(),
	)
	root.PersistentFlags().String("store", "", "the store's `FILE` (default: $MIRRORSCOPE_STORE, else in your data folder)")
	root.SetVersionTemplate("mirrorscope {{.Version}}\n")
	root.SetUsageFunc(printUsage)
	root.SetFlagErrorFunc(suggestFlag)
	return root
}

// run executes one command line and returns its exit code.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := newRootCommand()
	root.SetArgs(append([]string{}, args...)) // with nil, cobra would read os.Args
	root.SetOut(stdout)
	root.SetErr(stderr)
	root.InitDefaultCompletionCmd()
	started := false
	prepare(root, &started)
	cmd, err := root.ExecuteContextC(ctx)
	if err != nil && !started {
		err = usage(err)
	}
	return conclude(ctx, cmd, err)
}

// prepare makes every command note that it started, which tells its own errors
// from cobra's about the command line, and makes a mistyped subcommand an error.
func prepare(cmd *cobra.Command, started *bool) {
	if !cmd.Runnable() {
		cmd.Args, cmd.RunE = cobra.ArbitraryArgs, needSubcommand
	} else if action := cmd.RunE; action != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			*started = true
			return action(cmd, args)
		}
	}
	for _, sub := range cmd.Commands() {
		prepare(sub, started)
	}
}
