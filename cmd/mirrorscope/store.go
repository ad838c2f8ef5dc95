package main

import (
	"errors"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/server/watch"
	"github.com/mirrorscope/mirrorscope/internal/store"
)

func newStoreCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "store",
		Short: "Check, back up, prune or compact the store",
		Long: `Look after the file that holds snapshots and comparisons. Each command can run
beside the daemon, and leaves the store whole if it is interrupted.`,
		Example: `  mirrorscope store backup /backups/mirrorscope.db
  mirrorscope store prune --older-than 90d && mirrorscope store compact`,
	}
	cmd.AddCommand(&cobra.Command{
		Use:   "check",
		Short: "Read the whole store and verify it",
		Args:  arguments(0, 0, "no arguments (--store names the file)"),
		RunE:  withStore(checkStore),
	}, &cobra.Command{
		Use:   "backup FILE",
		Short: "Write a verified copy, which is itself a store",
		Long: `Write a verified, compacted copy of the store. Of a damaged store it saves what is
readable, and says what is lost. If anything is, the exit code is 1, and an earlier
backup stays: the copy is then FILE.salvaged.`,
		Args: arguments(1, 1, "one argument, the file for the copy"),
		RunE: withStore(backUpStore),
	}, newPruneCommand(), &cobra.Command{
		Use:   "compact",
		Short: "Give the store's free space back to the disk",
		Args:  arguments(0, 0, "no arguments (--store names the file)"),
		RunE:  withStore(compactStore),
	})
	return cmd
}

// withStore runs an action on a store that must exist.
func withStore(action func(*cobra.Command, *store.Store, []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		s, err := openStore(cmd)
		if err != nil {
			return err
		}
		if err := s.Require(); err != nil {
			return err
		}
		return action(cmd, s, args)
	}
}

func checkStore(cmd *cobra.Command, s *store.Store, _ []string) error {
	stats, err := s.Check(cmd.Context())
	if err == nil {
		cmd.Printf("%s is sound: %s and %s in %s, format %d.\n", s.Path(),
			phrase.Count(stats.Comparisons, "comparison"), phrase.Count(stats.Snapshots, "snapshot"), phrase.Bytes(s.Size()), stats.Format)
	}
	return err
}

func backUpStore(cmd *cobra.Command, s *store.Store, args []string) error {
	done, err := s.Backup(cmd.Context(), args[0])
	if err != nil {
		return err
	}
	cmd.Printf("Backed up %s to %s, %s.\n", s.Path(), done.Path, phrase.Bytes(store.New(done.Path).Size()))
	saved := done.Salvage
	if saved == nil {
		return nil
	}
	cmd.PrintErrln(phrase.Plain("The store is damaged: " + saved.Damage + "."))
	lost := func(noun string, names []string) {
		if len(names) > 0 {
			cmd.PrintErrln(phrase.Plain("Lost " + phrase.Count(len(names), noun) + ": " + strings.Join(names, ", ")))
		}
	}
	lost("comparison", saved.Comparisons)
	lost("snapshot", saved.Snapshots)
	lost("scan", saved.Scans)
	lost("other record", saved.Records)
	for _, doubt := range saved.Doubts {
		cmd.PrintErrln("Also, " + doubt + ".")
	}
	next := done.Path + " is a sound store; stop the daemon and move it into the place of the damaged one"
	if saved.Lossy() {
		return errors.New("not everything could be saved, but " + next)
	}
	cmd.PrintErrln("Nothing was lost. " + next + ".")
	return nil
}

func compactStore(cmd *cobra.Command, s *store.Store, _ []string) error {
	before := s.Size()
	err := s.Compact(cmd.Context())
	if err == nil {
		cmd.Printf("Compacted %s from %s to %s.\n", s.Path(), phrase.Bytes(before), phrase.Bytes(s.Size()))
	}
	return err
}

type pruneCommand struct {
	retention store.Retention
	dryRun    bool
}

func newPruneCommand() *cobra.Command {
	var c pruneCommand
	cmd := &cobra.Command{
		Use:   "prune",
		Short: "Remove old comparisons, snapshots and scans",
		Long: `Remove the comparisons, snapshots and scans that are beyond either limit. A scan
that stays keeps its comparisons, and a comparison its two snapshots. The
snapshots that a watch needs to tell stale pages from foreign ones stay too. The
store reuses the space; "store compact" gives it back to the disk.`,
		Example: `  mirrorscope store prune --older-than 90d --dry-run
  mirrorscope store prune --keep 10`,
		Args: arguments(0, 0, "no arguments (--store names the file)"),
		PreRunE: func(*cobra.Command, []string) error {
			if c.retention.Before.IsZero() && c.retention.Count == 0 {
				return errors.New("say what to remove, with --older-than, --keep or both")
			}
			return nil
		},
		RunE: withStore(c.execute),
	}
	// Here a bare number is refused: 30 is more likely meant as days than seconds.
	age := value{set: func(text string) error {
		d, err := parseDuration(text)
		c.retention.Before = time.Now().Add(-d)
		return err
	}}
	cmd.Flags().Var(age, "older-than", "remove what is older than this `TIME`, such as 90d")
	cmd.Flags().Var(wholeNumber(&c.retention.Count, 1), "keep", "keep only the `N` newest of each pair of sites, each source and each scanned list")
	cmd.Flags().BoolVar(&c.dryRun, "dry-run", false, "only say what would be removed")
	return cmd
}

func (c *pruneCommand) execute(cmd *cobra.Command, s *store.Store, _ []string) error {
	undo := errors.New("dry run")
	verb := "Removed"
	var pruned store.Pruned
	err := s.Update(cmd.Context(), func(tx *store.Tx) error {
		witnesses, err := watch.Witnesses(tx)
		if err != nil {
			return err
		}
		c.retention.Spare = func(id string) bool { return witnesses[id] }
		if pruned, err = tx.Prune(c.retention); err == nil && c.dryRun {
			verb, err = "Would remove", undo
		}
		return err
	})
	if err != nil && !errors.Is(err, undo) {
		return err
	}
	if len(pruned.Scans) > 0 {
		verb += " " + phrase.Count(len(pruned.Scans), "scan") + ","
	}
	cmd.Printf("%s %s and %s.\n", verb, phrase.Count(len(pruned.Comparisons), "comparison"), phrase.Count(len(pruned.Snapshots), "snapshot"))
	return nil
}
