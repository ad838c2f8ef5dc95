package main

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync/atomic"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/cluster"
	"github.com/mirrorscope/mirrorscope/internal/overview"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/scan"
	"github.com/mirrorscope/mirrorscope/internal/sourcelist"
	"github.com/mirrorscope/mirrorscope/report"
)

type scanCommand struct {
	output outputFlags
	run    runFlags
	crawl  crawlFlags
	match  matchFlags
	nats   natsFlags
	probe  probeFlags

	request         scan.Request
	lists           []string
	column, against string
}

func newScanCommand() *cobra.Command {
	var c scanCommand
	cmd := &cobra.Command{
		Use:   "scan [SOURCE...]",
		Short: "Find the related sites among many",
		Long: `Read each site once, and compare only the pairs that have something rare in common.

A site that cannot be read is listed as failed and stops nothing. If a scan is
interrupted, the same command goes on where it stopped.`,
		Example: `  mirrorscope scan sites/*
  mirrorscope scan --from domains.txt --max-pages 200 --output scan.html
  dnstwist --registered --format csv example.org | mirrorscope scan --against example.org --from - --probe 100
  mirrorscope scan --against https://docs.example.org/    # among the stored sites
  mirrorscope scan --from archive.csv --nats nats://localhost:4222`,
		ValidArgsFunction: completeSources,
		RunE:              c.execute,
	}
	r := &c.request
	flagGroup(cmd, "Sites", func(f *pflag.FlagSet) {
		f.StringArrayVar(&c.lists, "from", nil, "read sources from this `FILE`: one to a line, CSV or JSON; - for standard input (repeatable)")
		f.StringVar(&c.column, "column", "", "the heading or number of the `COLUMN` of sources (default: found by itself)")
		f.StringVar(&c.against, "against", "", "look only for the relatives of this `SOURCE`; with no other, among the stored sites")
		f.BoolVar(&r.Stored, "stored", false, "add the latest snapshot of every source in the store")
		f.BoolVar(&r.AllPairs, "all-pairs", false, "compare every pair, not only the candidates")
		f.BoolVar(&r.Restart, "restart", false, "start anew, even if the same scan was interrupted")
		f.Var(value{set: wholeNumber(&r.Parallel, 1).set}, "parallel",
			fmt.Sprintf("crawl `N` sites at once (default: %d, or %d with --nats)", scan.DefaultParallel, scan.FleetParallel))
	})
	c.output.register(cmd, report.Formats()...)
	flagGroup(cmd, "Output", func(f *pflag.FlagSet) {
		f.BoolVar(&c.output.options.All, "all", false, "list every site, pair and failure in text")
	})
	c.run.register(cmd)
	c.nats.register(cmd, "have the workers of the NATS server at this `URL` crawl and compare")
	c.crawl.register(cmd, false)
	c.crawl.login.register(cmd)
	c.match.register(cmd)
	c.probe.register(cmd, "with --against, read a site in full only if at most `N` requests show a sign of yours")
	return cmd
}

func (c *scanCommand) execute(cmd *cobra.Command, args []string) error {
	if err := c.check(cmd, args); err != nil {
		return err
	}
	if err := c.listSites(cmd, args); err != nil {
		return err
	}
	p, err := c.run.pipeline(cmd)
	if err != nil {
		return err
	}
	if c.request.Stored && len(c.request.Sites) == 0 && p.Store != nil {
		if err := p.Store.Require(); err != nil {
			return fmt.Errorf("no sites are given, and %w", err)
		}
	}
	if cmd.Flags().Changed("nats") {
		coordinator, err := c.joinFleet(cmd)
		if err != nil {
			return err
		}
		defer coordinator.Close()
		p.Fleet = coordinator
	}
	stop := c.showProgress(cmd)
	result, scanErr := scan.Run(cmd.Context(), p, c.request)
	stop()
	if result == nil || scanErr != nil && cmd.Context().Err() != nil {
		if cmd.Context().Err() != nil && !c.run.noStore {
			c.run.note(cmd, "mirrorscope: what is done is stored; the same command goes on from there")
		}
		return scanErr
	}
	shown := overview.Scan{Record: result, Stored: scanErr == nil && !c.run.noStore}
	if err := c.output.write(cmd, shown.Write); err != nil || scanErr != nil {
		return errors.Join(scanErr, err)
	}
	if c.output.path != "" {
		c.run.note(cmd, phrase.Plain(shown.Headline())+". "+shown.Effort())
	}
	if result.Sites == 1 && result.Against == "" {
		c.run.note(cmd, "mirrorscope: one source is one site; for the sites in a folder, give FOLDER/*")
	}
	return nil
}

func (c *scanCommand) check(cmd *cobra.Command, args []string) error {
	switch against := cmd.Flags().Changed("against"); {
	case against && c.against == "":
		return usagef("--against is empty; name your site")
	case len(args)+len(c.lists) == 0 && !against && !c.request.Stored:
		return usagef("scan needs sites: give them as arguments, or a list with --from FILE")
	case c.column != "" && len(c.lists) == 0:
		return usagef("--column belongs to a table given with --from")
	case !against && c.probe.probe() != nil:
		return usagef("--probe looks for one site's pages in the others; name that site with --against")
	case !against && c.crawl.login.given():
		return usagef("a login goes only to the site of --against, since the others may be strangers'; for another site, write it into its URL")
	}
	c.request.Match, c.request.Probe = c.match.options, c.probe.plan
	c.request.Stored = c.request.Stored || len(args)+len(c.lists) == 0
	return cmp.Or(
		usage(c.crawl.site("").Options.Validate()), usage(c.match.options.Validate()), c.probe.check(cmd),
		c.output.check(cmd, slices.Concat(args, c.lists, []string{c.against})...))
}

func (c *scanCommand) listSites(cmd *cobra.Command, sources []string) error {
	for _, path := range c.lists {
		list, err := c.readList(cmd, path)
		if err != nil {
			return err
		}
		for _, note := range list.Notes {
			c.run.note(cmd, "mirrorscope: "+phrase.Plain(note))
		}
		sources = append(sources, list.Sources...)
	}
	c.request.Sites = make([]pipeline.Site, len(sources))
	for i, source := range sources {
		c.request.Sites[i] = c.crawl.site(source)
	}
	if c.against == "" {
		return nil
	}
	own := c.crawl.site(c.against)
	c.request.Against = &own
	if crawler.Host(c.against) == "" {
		return nil
	}
	return cmp.Or(c.crawl.login.apply(&own.Options), usage(own.Options.Validate()))
}

func (c *scanCommand) readList(cmd *cobra.Command, path string) (sourcelist.List, error) {
	if path == "-" {
		return sourcelist.Read(cmd.InOrStdin(), "on standard input", c.column)
	}
	return sourcelist.ReadFile(path, c.column)
}

func (c *scanCommand) joinFleet(cmd *cobra.Command) (*cluster.Coordinator, error) {
	options, err := c.nats.resolve(cluster.Options{})
	if err != nil {
		return nil, err
	}
	if !c.run.quiet {
		options.Log = slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
	}
	return cluster.NewCoordinator(cmd.Context(), options)
}

// showProgress draws the scan until stop is called. Even without a terminal it
// says that a scan is resumed, since its sites are then not read again.
func (c *scanCommand) showProgress(cmd *cobra.Command) (stop func()) {
	var latest atomic.Pointer[scan.Progress]
	latest.Store(&scan.Progress{Stage: scan.Reading})
	d := c.run.newDisplay(cmd)
	move, resumed := func(scan.Progress) {}, 0
	if d != nil {
		bar := d.add("Scan ", func() string { return describeProgress(*latest.Load()) })
		d.addStatus(func() string {
			return map[scan.Stage]string{scan.Reading: "Reading", scan.Comparing: "Comparing"}[latest.Load().Stage]
		})
		move = func(p scan.Progress) {
			bar.SetTotal(int64(p.Total), false)
			bar.SetCurrent(int64(p.Done))
		}
	}
	c.request.Progress = func(p scan.Progress) {
		latest.Store(&p)
		if move(p); p.Stage == scan.Reading {
			resumed = p.Resumed
		}
	}
	return func() {
		if d != nil {
			d.stop()
		}
		if resumed > 0 {
			c.run.note(cmd, "mirrorscope: resumed an interrupted scan that had read "+phrase.Count(resumed, "site")+"; --restart would read them again")
		}
	}
}

func describeProgress(p scan.Progress) string {
	noun := "site"
	if p.Stage == scan.Comparing {
		noun = "pair"
	}
	status := fmt.Sprintf("%s of %s", phrase.Number(p.Done), phrase.Count(p.Total, noun))
	if p.Failed > 0 {
		status += ", " + phrase.Number(p.Failed) + " failed"
	}
	return status
}
