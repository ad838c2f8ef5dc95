package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/report"
	"github.com/mirrorscope/mirrorscope/internal/store"
)

type reportCommand struct {
	output outputFlags
	expect expectFlag
}

func newReportCommand() *cobra.Command {
	var c reportCommand
	cmd := &cobra.Command{
		Use:   "report [ID]",
		Short: "Show a stored comparison or scan again",
		Long: `Show a stored comparison or scan again, by default the latest comparison. The start
of an id will do, if no other id starts so. No site is read again.`,
		Example: `  mirrorscope report
  mirrorscope report --diff
  mirrorscope report 1k2xth7z --output report.html`,
		Args:              arguments(0, 1, "at most one id"),
		ValidArgsFunction: completeComparisons,
		RunE:              c.execute,
	}
	c.output.register(cmd, report.Formats()...)
	c.output.registerDetail(cmd)
	c.expect.register(cmd)
	return cmd
}

func (c *reportCommand) execute(cmd *cobra.Command, args []string) error {
	var id string
	if len(args) > 0 {
		// An unset shell variable must not select some other comparison.
		if id = crawler.Redact(strings.TrimSpace(args[0])); id == "" {
			return usagef("the id is empty; give one, or no argument for the latest comparison")
		}
	}
	s, err := openStore(cmd)
	if err = cmp.Or(err, c.output.check(cmd)); err != nil {
		return err
	}
	if err := s.Require(); err != nil {
		return err
	}
	if found, err := findScan(cmd, s, id); err != nil {
		return err
	} else if found != nil {
		return c.showScan(cmd, found)
	}
	outcome, err := pipeline.Load(cmd.Context(), s, id, report.NeedsSnapshots(c.output.format, c.output.options))
	if errors.Is(err, store.ErrNotFound) && id != "" &&
		s.View(cmd.Context(), func(tx *store.Tx) error { _, err := tx.Snapshot(id); return err }) == nil {
		return fmt.Errorf("%s is a snapshot, not a comparison; `mirrorscope compare %[1]s SOURCE` compares it", id)
	}
	if err != nil {
		return err
	}
	if err := c.output.write(cmd, reportOf(outcome).Write); err != nil {
		return err
	}
	return c.expect.check(&outcome.Comparison.Result)
}

// findScan returns the scan that id names, or nil if it names none.
func findScan(cmd *cobra.Command, s *store.Store, id string) (*record.Scan, error) {
	return store.Read(cmd.Context(), s, func(tx *store.Tx) (*record.Scan, error) {
		found, err := tx.Scan(id)
		if errors.Is(err, store.ErrNotFound) {
			return nil, nil
		} else if err != nil {
			return nil, err
		}
		if _, err := tx.Comparison(id); !errors.Is(err, store.ErrNotFound) {
			return nil, fmt.Errorf("%q starts the id of scan %s and of a comparison; give more of it", id, found.ID)
		}
		return found, nil
	})
}

func (c *reportCommand) showScan(cmd *cobra.Command, scan *record.Scan) error {
	if len(c.expect.verdicts) > 0 || c.output.options.Diff {
		return usagef("%s is a scan, and --expect and --diff are for a comparison; give the id of one of its pairs", scan.ID)
	}
	return c.output.write(cmd, report.Scan{Record: scan, Stored: true}.Write)
}
