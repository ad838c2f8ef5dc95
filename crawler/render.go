package crawler

import (
	"cmp"
	"context"
	"runtime"

	"github.com/mirrorscope/mirrorscope/crawler/internal/render"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/walk"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// run walks a source, through a browser if the options ask for one.
func run(ctx context.Context, c walk.Config, opts Options) (*snapshot.Snapshot, error) {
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
	return s, nil
}

func skip(url string, reason source.Reason, detail string) snapshot.Skip {
	return snapshot.Skip{URL: url, Reason: string(reason), Detail: detail}
}
