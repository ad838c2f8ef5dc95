package pipeline

import (
	"time"

	"github.com/mirrorscope/mirrorscope/crawler"
)

// A Stage is a step of the pipeline. The names are used in metrics.
type Stage string

// The stages.
const (
	Crawl Stage = "crawl"
	Match Stage = "match"
	Save  Stage = "store"
)

// An Observer is told how the work goes. Any of its functions may be nil, and
// they are called from several goroutines. The site is a Site's name during
// Crawl, and otherwise empty.
type Observer struct {
	Started  func(stage Stage, site string)
	Progress func(site string, progress crawler.Progress)
	Finished func(stage Stage, site string, took time.Duration, err error)
}

// begin reports the start of a stage and returns the function that reports its end.
func (o Observer) begin(stage Stage, site string) func(error) {
	if o.Started != nil {
		o.Started(stage, site)
	}
	start := time.Now()
	return func(err error) {
		if o.Finished != nil {
			o.Finished(stage, site, time.Since(start), err)
		}
	}
}
