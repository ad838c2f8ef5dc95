package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/server/watch"
	"github.com/mirrorscope/mirrorscope/internal/server/webhook"
)

func newTestAlertCommand() *cobra.Command {
	var file string
	cmd := &cobra.Command{
		Use:   "test-alert --config FILE [WEBHOOK...]",
		Short: "Send a test alert to the daemon's webhooks",
		Long: `Send an alert that says that it is a test to the named webhooks, or to all, once
and in each one's format. No daemon need be running. The exit code is 1 if any
does not take it.`,
		Example: "  mirrorscope test-alert --config /etc/mirrorscope/mirrorscope.yaml ops",
		Args:    cobra.ArbitraryArgs,
		RunE:    func(cmd *cobra.Command, names []string) error { return sendTestAlerts(cmd, file, names) },
	}
	cmd.Flags().StringVarP(&file, "config", "c", "", "the configuration's YAML `FILE`")
	return cmd
}

func sendTestAlerts(cmd *cobra.Command, file string, names []string) error {
	if file == "" {
		return usagef("name the configuration with --config FILE")
	}
	c, err := config.Load(file)
	if err != nil {
		return withExitCode(exitUsage, err)
	}
	var known []string
	for _, hook := range c.Webhooks {
		known = append(known, hook.Name)
	}
	if len(known) == 0 {
		return usagef("%s has no webhook; define one under webhooks", file)
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return usagef("%s has no webhook %q, only %s", file, name, joinNames(known, ", "))
		}
	}
	failed := 0
	for _, hook := range c.Webhooks {
		if len(names) > 0 && !slices.Contains(names, hook.Name) {
			continue
		}
		outcome := "delivered"
		if err := webhook.Send(cmd.Context(), hook, watch.TestMessage(c, hook)); err != nil {
			outcome, failed = "not delivered: "+err.Error(), failed+1
		}
		cmd.Println(phrase.Plain(fmt.Sprintf("%s (%s): %s", hook.Name, hook.Format, outcome)))
	}
	if failed > 0 {
		return fmt.Errorf("%s did not take the alert; check the url, the format and the login", phrase.Count(failed, "webhook"))
	}
	return nil
}
