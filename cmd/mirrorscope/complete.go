package main

import (
	"context"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/store"
)

const (
	completionLimit = 200
	// completionPatience keeps a busy store from freezing the shell.
	completionPatience = time.Second
)

// completeComparisons offers the ids of the latest comparisons.
func completeComparisons(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	return storedIDs(cmd, typed, func(tx *store.Tx, offer func(id, description string)) error {
		summaries, _, err := tx.Comparisons(store.Query{Limit: completionLimit})
		for _, s := range summaries {
			offer(s.ID, string(s.Verdict)+": "+s.A.Source+" ~ "+s.B.Source)
		}
		return err
	}), cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveKeepOrder
}

// completeSources leaves it to the shell to offer files, until a snapshot's id is begun.
func completeSources(cmd *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	if typed == "" {
		return nil, cobra.ShellCompDirectiveDefault
	}
	return storedIDs(cmd, typed, func(tx *store.Tx, offer func(id, description string)) error {
		summaries, err := tx.Snapshots(store.SnapshotQuery{Limit: completionLimit})
		for _, s := range summaries {
			offer(s.ID, s.Source+", "+phrase.Moment(s.Taken))
		}
		return err
	}), cobra.ShellCompDirectiveDefault
}

func storedIDs(cmd *cobra.Command, typed string, list func(*store.Tx, func(id, description string)) error) (offers []string) {
	s, err := openStore(cmd)
	if err != nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(cmd.Context(), completionPatience)
	defer cancel()
	// A completion has no way to show an error. The command itself will.
	_ = s.View(ctx, func(tx *store.Tx) error {
		return list(tx, func(id, description string) {
			if strings.HasPrefix(id, typed) {
				offers = append(offers, cobra.CompletionWithDesc(id, phrase.Plain(description)))
			}
		})
	})
	return offers
}
