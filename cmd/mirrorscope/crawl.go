package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/atomicfile"
	"github.com/mirrorscope/mirrorscope/internal/overview"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/report"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// The formats of a site's link graph.
const (
	graphMLFormat report.Format = "graphml"
	dotFormat     report.Format = "dot"
)

type crawlCommand struct {
	output outputFlags
	run    runFlags
	crawl  crawlFlags
	warc   string
}

func newCrawlCommand() *cobra.Command {
	var c crawlCommand
	cmd := &cobra.Command{
		Use:   "crawl SOURCE",
		Short: "Take and store a snapshot of one site",
		Long: `Read one site and store its snapshot, whose id can stand for the site in later
comparisons. Given such an id, write that snapshot out again.`,
		Example: `  mirrorscope crawl https://docs.example.org/
  mirrorscope crawl example.org --warc evidence.warc.gz
  mirrorscope crawl ./public --no-store --output links.graphml`,
		Args:              arguments(1, 1, "one source"),
		ValidArgsFunction: completeSources,
		RunE:              c.execute,
	}
	c.output.register(cmd, append(report.Formats(), graphMLFormat, dotFormat)...)
	flagGroup(cmd, "Output", func(f *pflag.FlagSet) {
		f.BoolVar(&c.output.options.All, "all", false, "list every page and every skipped URL")
		f.StringVar(&c.warc, "warc", "", "keep everything that was fetched in this gzipped WARC `FILE`")
	})
	c.run.register(cmd)
	c.crawl.register(cmd, true)
	c.crawl.login.register(cmd)
	return cmd
}

func (c *crawlCommand) execute(cmd *cobra.Command, args []string) error {
	site := c.crawl.site(args[0])
	if err := c.check(cmd, &site); err != nil {
		return err
	}
	p, err := c.run.pipeline(cmd)
	if err != nil {
		return err
	}
	if err := p.Ready(cmd.Context()); err != nil {
		return err
	}
	c.run.noteUnusedRules(cmd, site)
	stop := c.run.showProgress(cmd, p, site)
	snap, saveErr := c.take(cmd.Context(), p, site)
	stop()
	if snap == nil || saveErr != nil && cmd.Context().Err() != nil {
		return saveErr
	}
	if saveErr != nil {
		snap.ID = "" // it would lead nowhere
	}
	result := overview.Snapshot{Snapshot: snap, Stored: saveErr == nil && !c.run.noStore}
	err = c.output.write(cmd, func(w io.Writer, format report.Format, options report.Options) error {
		switch format {
		case graphMLFormat:
			return graph.WriteGraphML(w, snap.Graph())
		case dotFormat:
			return graph.WriteDOT(w, snap.Graph())
		}
		return result.Write(w, format, options)
	})
	return errors.Join(saveErr, err)
}

func (c *crawlCommand) check(cmd *cobra.Command, site *pipeline.Site) error {
	site.Name = "A"
	if err := c.crawl.login.apply(&site.Options); err != nil {
		return err
	}
	if err := cmp.Or(usage(site.Options.Validate()), c.output.check(cmd, site.Source, c.warc)); err != nil || c.warc == "" {
		return err
	}
	if crawler.Host(site.Source) == "" {
		return usagef("--warc keeps what is fetched from a URL, and %s is none", crawler.Redact(site.Source))
	}
	return checkWritable(cmd, c.warc, nil)
}

// take reads and stores the site. If only the storing fails, it returns the
// snapshot as well as the error.
func (c *crawlCommand) take(ctx context.Context, p *pipeline.Pipeline, site pipeline.Site) (*snapshot.Snapshot, error) {
	var archive *atomicfile.File
	if c.warc != "" {
		var err error
		if archive, err = atomicfile.Create(c.warc, 0o666); err != nil {
			return nil, err
		}
		defer archive.Discard()
		site.Options.WARC = archive
	}
	snap, err := p.Snapshot(ctx, site)
	if err == nil && archive != nil {
		err = archive.Commit()
	}
	if err != nil {
		return nil, err
	}
	if pipeline.IsSnapshotID(site.Source) {
		return snap, nil
	}
	if err := p.Save(ctx, nil, []*snapshot.Snapshot{snap}, nil); err != nil {
		return snap, fmt.Errorf("the snapshot was not stored: %w", err)
	}
	return snap, nil
}
