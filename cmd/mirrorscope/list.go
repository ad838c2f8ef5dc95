package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/overview"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/report"
)

const (
	comparisonsKind = "comparisons"
	snapshotsKind   = "snapshots"
	scansKind       = "scans"
	// terminalLimit keeps a list on the screen. A file or pipe gets all of it.
	terminalLimit = 10
)

type listCommand struct {
	output outputFlags
	query  store.Query
}

func newListCommand() *cobra.Command {
	var c listCommand
	cmd := &cobra.Command{
		Use:     "list [comparisons|snapshots|scans]",
		Aliases: []string{"ls"},
		Short:   "List the stored comparisons, snapshots and scans",
		Long:    "List the stored comparisons, snapshots and scans, newest first.",
		Example: `  mirrorscope list
  mirrorscope list snapshots --source https://docs.example.org/
  mirrorscope list comparisons --watch docs --output history.csv`,
		Args:      arguments(0, 1, "at most one argument, comparisons, snapshots or scans"),
		ValidArgs: []string{comparisonsKind, snapshotsKind, scansKind},
		RunE:      c.execute,
	}
	c.output.register(cmd, report.Formats()...)
	flagGroup(cmd, "Selection", func(f *pflag.FlagSet) {
		f.VarP(wholeNumber(&c.query.Limit, 0), "limit", "n", fmt.Sprintf("list `N` of each kind; 0 for all (default: %d on a terminal, else all)", terminalLimit))
		f.StringVar(&c.query.Source, "source", "", "only those of this `SOURCE`, as it was given")
		f.StringVar(&c.query.Watch, "watch", "", "only the comparisons or scans of the watch of this `NAME`")
		f.Var(oneOf(&c.query.Verdict, matcher.Verdicts()...), "verdict", "only the comparisons with this `VERDICT`")
	})
	completeFlag(cmd, "verdict", matcher.Verdicts()...)
	return cmd
}

func (c *listCommand) execute(cmd *cobra.Command, args []string) error {
	var kind string
	if len(args) > 0 {
		if err := oneOf(&kind, cmd.ValidArgs...).Set(args[0]); err != nil {
			return usagef("cannot list %q: %w", crawler.Redact(args[0]), err)
		}
	}
	if kind == scansKind && (c.query.Source != "" || c.query.Verdict != "") {
		return usagef("--source and --verdict do not select scans")
	}
	if kind != scansKind && (c.query.Watch != "" || c.query.Verdict != "") {
		if kind == snapshotsKind {
			return usagef("--watch and --verdict select comparisons, not snapshots")
		}
		kind = comparisonsKind
	}
	s, err := openStore(cmd)
	if err = cmp.Or(err, c.output.check(cmd)); err != nil {
		return err
	}
	if !cmd.Flags().Changed("limit") && c.output.path == "" && c.output.format == report.Text && terminalWidth(cmd.OutOrStdout()) > 0 {
		c.query.Limit = terminalLimit
	}
	c.query.Source = crawler.Redact(c.query.Source)
	list, err := store.Read(cmd.Context(), s, func(tx *store.Tx) (overview.List, error) { return c.read(tx, kind) })
	if err != nil {
		return err
	}
	return c.output.write(cmd, list.Write)
}

func (c *listCommand) read(tx *store.Tx, kind string) (list overview.List, err error) {
	if kind == scansKind || kind == "" && c.query.Source == "" {
		if list.Scans, err = tx.Scans(store.ScanQuery{Watch: c.query.Watch}); c.query.Limit > 0 && len(list.Scans) > c.query.Limit {
			list.Scans, list.More = list.Scans[:c.query.Limit], true
		}
	}
	if err == nil && (kind == comparisonsKind || kind == "") {
		var next string
		list.Comparisons, next, err = tx.Comparisons(c.query)
		list.More = list.More || next != ""
	}
	if kind == comparisonsKind || kind == scansKind || err != nil {
		return list, err
	}
	query := store.SnapshotQuery{Source: c.query.Source}
	if c.query.Limit > 0 {
		query.Limit = c.query.Limit + 1
	}
	if list.Snapshots, err = tx.Snapshots(query); query.Limit > 0 && len(list.Snapshots) == query.Limit {
		list.Snapshots, list.More = list.Snapshots[:c.query.Limit], true
	}
	return list, err
}
