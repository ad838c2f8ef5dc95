package main

import (
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
)

func newConfigCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "config", Short: "Check the daemon's configuration"}
	cmd.AddCommand(&cobra.Command{
		Use:   "check FILE",
		Short: "Find every fault in a configuration, or say what it would do",
		Long: `Read a configuration as "serve" would, secrets included, without starting
anything or touching the network. The exit code is 2 if it has a fault.`,
		Example: "  mirrorscope config check /etc/mirrorscope/mirrorscope.yaml",
		Args:    arguments(1, 1, "one argument, the configuration's file"),
		RunE:    checkConfig,
	})
	return cmd
}

func checkConfig(cmd *cobra.Command, args []string) error {
	c, err := config.Load(args[0])
	if err != nil {
		return withExitCode(exitUsage, err)
	}
	for _, warning := range c.Warnings {
		cmd.PrintErrln(phrase.Plain(fmt.Sprintf("mirrorscope: warning: %s, %v", c.Path, warning)))
	}
	watches := phrase.Number(len(c.Watches)) + " watches"
	if len(c.Watches) == 1 {
		watches = "1 watch"
	}
	cmd.Printf("%s is valid: %s, %s and %s.\n", phrase.Plain(c.Path), phrase.Count(len(c.Sites), "site"), watches, phrase.Count(len(c.Webhooks), "webhook"))
	table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	for _, w := range c.Watches {
		fmt.Fprintf(table, "  %s\t%s\t%s\n", w.Name, phrase.Plain(w.Schedule.String()), describeWatch(w))
	}
	return table.Flush()
}

func describeWatch(w *config.Watch) string {
	switch {
	case w.Scan != nil && w.Original.Name != "":
		return "scans for copies of " + w.Original.Name
	case w.Scan != nil:
		return "scans for related sites"
	case w.WatchesItself():
		return "compares " + w.Original.Name + " with its last snapshot"
	case w.List != nil:
		return "compares " + w.Original.Name + " with the copies in " + phrase.Plain(w.List.File) + ", now " + phrase.Number(len(w.Copies)) + " in all"
	case len(w.Copies) > 3:
		return "compares " + w.Original.Name + " with " + phrase.Number(len(w.Copies)) + " copies"
	}
	names := make([]string, len(w.Copies))
	for i, c := range w.Copies {
		names[i] = c.Name
	}
	return "compares " + w.Original.Name + " with " + joinNames(names, ", ")
}
