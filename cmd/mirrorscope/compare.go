package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/report"
)

type compareCommand struct {
	output outputFlags
	run    runFlags
	crawl  crawlFlags
	match  matchFlags
	expect expectFlag
	probe  probeFlags

	loginTo         string
	contentB, siteB string
}

func newCompareCommand() *cobra.Command {
	var c compareCommand
	cmd := &cobra.Command{
		Use:   "compare A B",
		Short: "Judge whether site B is a copy of site A",
		Long: `Read two sites, pair their pages and give a verdict: mirror, version, partial,
scraped, rewritten, alias, unrelated or inconclusive. Beside it stands the
integrity of the scripts, styles, links and files: identical, differs or unverified.

A is the original and B the suspected copy. Each is a URL, a folder, an archive
such as a zip or WARC file, or the id of a stored snapshot. The result is stored for "mirrorscope report".`,
		Example: `  mirrorscope compare https://docs.example.org/ https://mirror.example.net/docs/
  mirrorscope compare ./public example.org --diff
  mirrorscope compare example.org staging.example.org --expect mirror,version
  mirrorscope compare /srv/pub https://mirror.example.net/pub/ --verify-files --expect identical
  mirrorscope compare ./public https://mirror.example.net/docs/ --probe 100
  mirrorscope compare old.warc.gz new.warc.gz --output report.html`,
		Args:              arguments(2, 2, "two sources, the original and the copy"),
		ValidArgsFunction: completeSources,
		RunE:              c.execute,
	}
	c.output.register(cmd, report.Formats()...)
	c.output.registerDetail(cmd)
	c.expect.register(cmd)
	c.run.register(cmd)
	c.crawl.register(cmd, true)
	c.crawl.login.register(cmd)
	c.match.register(cmd)
	c.probe.register(cmd, "ask B at most `N` requests in all: A's skeleton, its latest changes and a random sample")
	flagGroup(cmd, "Access", func(f *pflag.FlagSet) {
		f.Var(oneOf(&c.loginTo, "a", "b", "both"), "login-to", "the `SITE` that gets --user, --header and --cookie: a, b or both (default: only the host of the first URL)")
	})
	flagGroup(cmd, "Content", func(f *pflag.FlagSet) {
		f.StringVar(&c.contentB, "content-b", "", "another `SELECTOR` than --content for B")
	})
	flagGroup(cmd, "Crawling", func(f *pflag.FlagSet) {
		f.StringVar(&c.siteB, "site-b", "", "another `URL` than --site for B")
	})
	completeFlag(cmd, "login-to", "a", "b", "both")
	return cmd
}

func (c *compareCommand) execute(cmd *cobra.Command, args []string) error {
	a, b, err := c.sites(args[0], args[1])
	if err = cmp.Or(err, usage(c.match.options.Validate()), c.probe.check(cmd)); err != nil {
		return err
	}
	if err := c.output.check(cmd, args...); err != nil {
		return err
	}
	p, err := c.run.pipeline(cmd)
	if err != nil {
		return err
	}
	c.run.noteUnusedRules(cmd, a, b)
	if b.Probe = c.probe.probe(); b.Probe != nil && !b.Probed() {
		c.run.note(cmd, "mirrorscope: the copy is not served, so it costs no request and is read whole; --probe changes nothing")
	}
	stop := c.run.showProgress(cmd, p, a, b)
	outcome, runErr := p.Run(cmd.Context(), a, b, c.match.options)
	stop()
	if outcome == nil || runErr != nil && cmd.Context().Err() != nil {
		return c.explain(runErr, a, b)
	}
	result := outcome.Comparison
	if runErr != nil {
		result.ID, result.SnapshotA, result.SnapshotB = "", "", "" // they would lead nowhere
	}
	if err := c.output.write(cmd, reportOf(outcome).Write); err != nil || runErr != nil {
		return errors.Join(runErr, err)
	}
	if c.output.path != "" {
		c.run.note(cmd, phrase.Plain(reportOf(outcome).Headline()+". "+reportOf(outcome).Reason()))
	}
	return c.expect.check(&result.Result)
}

func reportOf(o *pipeline.Outcome) report.Comparison {
	return report.Comparison{Record: (*report.Record)(o.Comparison), A: o.A, B: o.B, Stored: o.Stored}
}

// sites applies the flags to the two sources. Credentials go to one host unless
// the user says otherwise, because the other site may well be a stranger's.
func (c *compareCommand) sites(sourceA, sourceB string) (a, b pipeline.Site, err error) {
	a, b = c.crawl.site(sourceA), c.crawl.site(sourceB)
	a.Name, b.Name = "A", "B"
	b.Options.Content, b.Options.Site = cmp.Or(c.contentB, b.Options.Content), cmp.Or(c.siteB, b.Options.Site)
	hostA, hostB := crawler.Host(sourceA), crawler.Host(sourceB)
	if c.loginTo != "b" {
		err = c.crawl.login.apply(&a.Options)
	}
	if c.loginTo == "b" || c.loginTo == "both" || c.loginTo == "" && (hostA == "" || hostA == hostB) {
		err = cmp.Or(err, c.crawl.login.apply(&b.Options))
	}
	return a, b, cmp.Or(err, usage(a.Options.Validate()), usage(b.Options.Validate()))
}

// explain adds to a failure of B that it was not given the credentials.
func (c *compareCommand) explain(err error, a, b pipeline.Site) error {
	failed, ok := errors.AsType[*pipeline.SiteError](err)
	if ok && failed.Name == b.Name && c.loginTo == "" && crawler.Host(b.Source) != "" && (pipeline.Site{Options: a.Options}).HasLogin() && !b.HasLogin() {
		return fmt.Errorf("%w\nonly A was given your credentials; --login-to b or --login-to both changes that", err)
	}
	return err
}
