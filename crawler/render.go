package crawler

import (
	"cmp"
	"context"
	"fmt"
	"runtime"

	"github.com/mirrorscope/mirrorscope/crawler/internal/render"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/walk"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// run reads the pages of a source, and then its files.
func run(ctx context.Context, c walk.Config, opts Options) (*snapshot.Snapshot, error) {
	pages, err := readPages(ctx, c, opts)
	if err != nil {
		return nil, err
	}
	return pages.ReadFiles(ctx, c)
}

// readPages walks a source, through a browser if the options ask for one.
func readPages(ctx context.Context, c walk.Config, opts Options) (*walk.Result, error) {
	if !opts.Render {
		return walk.Run(ctx, c)
	}
	browser, err := render.Start(ctx, c.Source, render.Config{
		Executable: opts.Browser,
		Hosts:      opts.RenderHosts,
		Tabs:       min(cmp.Or(opts.Concurrency, DefaultConcurrency), runtime.GOMAXPROCS(0)),
		Timeout:    2 * cmp.Or(opts.RequestTimeout, DefaultRequestTimeout),
	})
	if err != nil {
		return nil, err
	}
	defer browser.Close()
	c.Source, c.Previous = browser, nil
	s, err := walk.Run(ctx, c)
	if err != nil {
		return nil, err
	}
	for _, host := range browser.Blocked() {
		s.Skipped = append(s.Skipped, skip(host, source.OffSite, "its scripts were not run; allow it with --render-host"))
	}
	if hosts := browser.Blocked(); len(hosts) > 0 {
		s.Notes = append(s.Notes, snapshot.Warning{Code: "blocked-scripts", Message: fmt.Sprintf(
			"Scripts from other hosts (such as %.160s) were not run, so pages may lack what they draw; --render-host allows a host.", hosts[0])})
	}
	if closed := browser.Closed(); len(closed) > 0 {
		s.Notes = append(s.Notes, snapshot.Warning{Code: "closed-data", Message: fmt.Sprintf(
			"Pages were refused scripts or data (such as %.160s), and may lack what those draw; a login or --ignore-robots may help.", closed[0])})
	}
	return s, nil
}

func skip(url string, reason source.Reason, detail string) snapshot.Skip {
	return snapshot.Skip{URL: url, Reason: string(reason), Detail: detail}
}
