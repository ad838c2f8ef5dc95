package main

import (
	"cmp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/report"
)

type reportCommand struct {
	output outputFlags
	expect expectFlag
}

func newReportCommand() *cobra.Command {
	var c reportCommand
	cmd := &cobra.Command{
		Use:   "report [ID]",
		Short: "Show a stored comparison again",
		Long: `Show a stored comparison again, by default the latest. The start of an id will do,
if no other id starts so. Neither site is read again.`,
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
	outcome, err := pipeline.Load(cmd.Context(), s, id, report.NeedsSnapshots(c.output.format, c.output.options))
	if err != nil {
		return err
	}
	if err := c.output.write(cmd, reportOf(outcome).Write); err != nil {
		return err
	}
	return c.expect.check(outcome.Comparison.Verdict)
}
