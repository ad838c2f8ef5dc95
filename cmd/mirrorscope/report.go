package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/overview"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/report"
)

type reportCommand struct {
	output    outputFlags
	expect    expectFlag
	redirects report.RedirectOptions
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
  mirrorscope report 1k2xth7z --output report.html
  mirrorscope report --redirects nginx --output redirects.conf`,
		Args:              arguments(0, 1, "at most one id"),
		ValidArgsFunction: completeComparisons,
		RunE:              c.execute,
	}
	c.output.register(cmd, report.Formats()...)
	c.output.registerDetail(cmd)
	c.expect.register(cmd)
	flagGroup(cmd, "Redirects", func(f *pflag.FlagSet) {
		formats := report.RedirectFormats()
		f.Var(oneOf(&c.redirects.Format, formats...), "redirects", "write a permanent redirect for each moved page, in this `FORMAT`: "+joinNames(formats, ", "))
		f.StringVar(&c.redirects.OldRoot, "old-root", "", "the `PATH` that the old site was served under (default: that of its URL, or /)")
		f.StringVar(&c.redirects.NewRoot, "new-root", "", "the `PATH` that the new site is served under, or its URL if that is on another host")
	})
	completeFlag(cmd, "redirects", report.RedirectFormats()...)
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
	if err = cmp.Or(err, c.checkRedirects(cmd), c.output.check(cmd)); err != nil {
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
	outcome, err := pipeline.Load(cmd.Context(), s, id, c.output.format == report.HTML || c.output.options.Diff || c.redirects.Format != "")
	if errors.Is(err, store.ErrNotFound) && id != "" &&
		s.View(cmd.Context(), func(tx *store.Tx) error { _, err := tx.Snapshot(id); return err }) == nil {
		return fmt.Errorf("%s is a snapshot, not a comparison; `mirrorscope compare %[1]s SOURCE` compares it", id)
	}
	if err != nil {
		return err
	}
	if err := c.write(cmd, reportOf(outcome)); err != nil {
		return err
	}
	return c.expect.check(&outcome.Comparison.Result)
}

func (c *reportCommand) checkRedirects(cmd *cobra.Command) error {
	for _, flag := range []string{"format", "all", "diff"} {
		if c.redirects.Format != "" && cmd.Flags().Changed(flag) {
			return usagef("--redirects takes the place of the report; leave out --%s", flag)
		}
	}
	if c.redirects.Format == "" && c.redirects != (report.RedirectOptions{}) {
		return usagef("--old-root and --new-root belong to --redirects; give that too")
	}
	return usage(c.redirects.Validate())
}

func (c *reportCommand) write(cmd *cobra.Command, shown report.Comparison) error {
	if c.redirects.Format == "" {
		return c.output.write(cmd, shown.Write)
	}
	var counts report.RedirectCounts
	err := c.output.write(cmd, func(w io.Writer, _ report.Format, _ report.Options) (err error) {
		counts, err = shown.WriteRedirects(w, c.redirects)
		return err
	})
	if err != nil {
		return err
	}
	review := "none"
	if counts.Review > 0 {
		review = phrase.Number(counts.Review)
	}
	cmd.PrintErrf("mirrorscope: redirects for %s; %s to review at the end\n", phrase.Count(counts.Moved, "page"), review)
	return nil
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
	if len(c.expect.verdicts) > 0 || c.output.options.Diff || c.redirects.Format != "" {
		return usagef("%s is a scan, and --expect, --diff and --redirects are for a comparison; give the id of one of its pairs", scan.ID)
	}
	return c.output.write(cmd, overview.Scan{Record: scan, Stored: true}.Write)
}
