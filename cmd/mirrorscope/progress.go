package main

import (
	"cmp"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"
	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
)

// A display shows progress bars on standard error, and wipes them when it stops.
type display struct {
	bars  *mpb.Progress
	width int
	all   []*mpb.Bar
}

// newDisplay returns nil unless standard error is a terminal and progress is wanted.
func (r *runFlags) newDisplay(cmd *cobra.Command) *display {
	width := terminalWidth(cmd.ErrOrStderr())
	if r.quiet || width == 0 {
		return nil
	}
	return &display{width: width, bars: mpb.New(mpb.WithOutput(cmd.ErrOrStderr()), mpb.WithWidth(width/5))}
}

// add adds a line with a bar between a label and a status, which are asked for
// at each redraw. The bar stays open until stop.
func (d *display) add(label string, status func() string) *mpb.Bar {
	bar := d.bars.New(0, mpb.BarStyle().Lbound("").Filler("━").Tip("━").Padding("·").Rbound(""),
		mpb.PrependDecorators(decor.Name(phrase.Shorten(label, d.width/3), decor.WCSyncWidthR)),
		mpb.AppendDecorators(decor.Any(func(decor.Statistics) string { return status() })))
	d.all = append(d.all, bar)
	return bar
}

// addStatus adds a line that only says what is going on, and for how long.
func (d *display) addStatus(status func() string) {
	start := time.Now()
	d.all = append(d.all, d.bars.New(0, mpb.NopStyle(), mpb.PrependDecorators(decor.Any(func(decor.Statistics) string {
		return fmt.Sprintf("%s, %v", status(), time.Since(start).Truncate(time.Second))
	}))))
}

func (d *display) stop() {
	for _, bar := range d.all {
		bar.Abort(true)
	}
	d.bars.Wait()
}

// showProgress draws the pipeline's work on the sites until stop is called.
func (r *runFlags) showProgress(cmd *cobra.Command, p *pipeline.Pipeline, sites ...pipeline.Site) (stop func()) {
	d := r.newDisplay(cmd)
	if d == nil {
		return func() {}
	}
	crawls := map[string]*crawlLine{}
	for _, site := range sites {
		line := new(crawlLine)
		line.latest.Store(new(crawler.Progress))
		line.bar, crawls[site.Name] = d.add(crawler.Redact(site.Source), line.status), line
	}
	var stage atomic.Value
	stage.Store(pipeline.Crawl)
	doing := map[pipeline.Stage]string{pipeline.Crawl: "Reading", pipeline.Match: "Matching", pipeline.Save: "Storing"}
	d.addStatus(func() string { return doing[stage.Load().(pipeline.Stage)] })
	p.Observer = pipeline.Observer{
		Started:  func(s pipeline.Stage, _ string) { stage.Store(s) },
		Progress: func(site string, progress crawler.Progress) { crawls[site].update(progress) },
		Finished: func(s pipeline.Stage, site string, _ time.Duration, _ error) {
			if s == pipeline.Crawl {
				crawls[site].finish()
			}
		},
	}
	return d.stop
}

// A crawlLine shows one crawl.
type crawlLine struct {
	bar    *mpb.Bar
	latest atomic.Pointer[crawler.Progress]
	moved  time.Time
}

// update moves the bar only now and then: a folder gives thousands of pages a second.
func (l *crawlLine) update(p crawler.Progress) {
	l.latest.Store(&p)
	if now := time.Now(); now.Sub(l.moved) > 50*time.Millisecond {
		l.moved = now
		done, left := int64(p.Pages+p.Files), int64(p.Queued+p.FilesLeft)
		if p.BytesLeft > 0 {
			done, left = p.Bytes, p.BytesLeft
		}
		l.bar.SetTotal(done+left, false)
		l.bar.SetCurrent(done)
	}
}

func (l *crawlLine) finish() {
	p := *l.latest.Load()
	p.Queued, p.FilesLeft, p.BytesLeft = 0, 0, 0
	l.latest.Store(&p)
	l.bar.SetTotal(1, false)
	l.bar.SetCurrent(1)
}

func (l *crawlLine) status() string {
	p := l.latest.Load()
	status := phrase.Count(p.Pages, "page")
	if files := cmp.Or(p.Files, p.Listed); files > 0 {
		status = strings.TrimPrefix(status+", "+phrase.Count(files, "file"), "0 pages, ")
	}
	if left := p.Queued + p.FilesLeft; left > 0 {
		status += ", " + phrase.Number(left) + " to go"
	}
	if p.Bytes > 0 {
		status += ", " + phrase.Bytes(p.Bytes)
	}
	if p.BytesLeft > 0 {
		status += " of " + phrase.Bytes(p.Bytes+p.BytesLeft)
	}
	return status
}
