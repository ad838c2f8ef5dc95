// Package walk crawls a source breadth first and makes its snapshot.
//
// Workers read the queued URLs in any order, but their results are committed in
// the order of the queue, and only a commit adds to the queue. So the snapshot
// does not depend on timing, and no worker waits for a level to end.
package walk

import (
	"context"
	"regexp"
	"sync"
	"sync/atomic"

	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Config describes a walk.
type Config struct {
	Source source.Source
	// Start is the URL of the front page.
	Start string
	// Site is the scope. If it is nil, the way to the front page decides it.
	Site *urlkey.Site
	// Everything, if set, lists the URLs to read if Start gives no page.
	Everything func() []string
	// Served is set if a program made the replies, which may then lie about
	// missing pages or go on for ever.
	Served bool

	Workers            int
	MaxPages, MaxDepth int
	// MaxText lowers the page limit once the pages have so many bytes of text.
	MaxText         int64
	Sitemaps, Sizes bool
	Rules           *page.Rules
	IgnorePaths     []*regexp.Regexp
	Memo            *page.Memo
	Previous        *snapshot.Snapshot
	// Progress is called after each commit, never concurrently.
	Progress func(pages, queued, skipped int, bytes int64)
}

// A walker holds the state of one walk.
type walker struct {
	Config
	nodes    nodeTable
	previous map[string]knownPage
	// notFound returns what the site shows for a missing page, if that is a page.
	notFound func() *errorPage
	// httrack is set if the site is a copy that HTTrack made.
	httrack bool
	bytes   atomic.Int64

	spelledMu sync.Mutex
	// spelled holds the slots of the links that are not plain.
	spelled map[link]*slot

	mu   sync.Mutex
	wake sync.Cond
	// The jobs before committed are done with, and those before taken have a worker.
	queue            []*job
	committed, taken int
	// stopped is the limit that ended the walk, if one did.
	stopped  source.Reason
	pages    []*found
	text     int64
	families map[string][]*found
	series   map[string]*series
	skips    skipList
}

// A job is a URL in the queue.
type job struct {
	link
	depth int
	// guessed is set if nothing on the site says that the URL exists.
	guessed bool
	visit   *visit
}

// Run walks the source. If ctx ends, the snapshot holds what was read until then.
// The caller fills in the snapshot's source and time.
func Run(ctx context.Context, c Config) (*snapshot.Snapshot, error) {
	ctx, cancel := context.WithCancel(ctx)
	var background sync.WaitGroup
	defer background.Wait()
	defer cancel()

	w := &walker{Config: c, spelled: map[link]*slot{}, families: map[string][]*found{}, series: map[string]*series{}}
	w.wake.L = &w.mu
	w.previous = knownPages(c.Previous, c.Rules)
	front := w.findFront(ctx)
	w.notFound = sync.OnceValue(func() *errorPage { return w.probeNotFound(ctx) })
	sitemaps := sync.OnceValue(func() sitemapContent { return w.readSitemaps(ctx) })

	switch {
	case front.blocked():
		w.enqueueFront(front)
		w.drain(ctx)
		w.skips.add(w.Site.Display(front.url), source.Failed, front.detail)
		return w.finish(front.forward), nil
	case front.doc != nil:
		w.enqueueFront(front)
		background.Go(func() { w.notFound() })
		background.Go(func() { sitemaps() })
	case front.forward != "":
		w.skips.add(front.url, front.reason, front.detail)
		return w.finish(front.forward), nil
	case c.Everything != nil:
		w.enqueueAll(c.Everything(), 0)
	}
	w.drain(ctx)
	if len(w.pages) == 0 {
		return nil, &NoPageError{w.Site.Display(front.url), front.reason, front.detail}
	}
	if w.stopped == "" && w.skips.count[source.MaxDepth] == 0 {
		w.enqueueSitemaps(sitemaps())
		w.drain(ctx)
	}
	return w.finish(front.forward), nil
}

// A NoPageError tells why the front page could not be read.
type NoPageError struct {
	URL    string
	Reason source.Reason
	Detail string
}

func (e *NoPageError) Error() string { return e.URL + ": " + string(e.Reason) + ": " + e.Detail }

// drain works until the queue is empty or a limit is reached.
func (w *walker) drain(ctx context.Context) {
	var wg sync.WaitGroup
	for range w.Workers {
		wg.Go(func() { w.work(ctx) })
	}
	wg.Wait()
}

func (w *walker) work(ctx context.Context) {
	me := &worker{walker: w}
	w.mu.Lock()
	defer w.mu.Unlock()
	for j := w.take(ctx); j != nil; j = w.take(ctx) {
		v := new(visit)
		if !j.node.settled() {
			w.mu.Unlock()
			v = me.visit(ctx, j.link)
			w.mu.Lock()
		}
		j.visit = v
		for w.committed < w.taken && w.queue[w.committed].visit != nil && w.stopped != source.MaxPages {
			w.commit(ctx, w.queue[w.committed])
		}
	}
	w.wake.Broadcast()
}

// take waits for the next job, and returns nil when there will be none. Each
// worker that gets one wakes the next, so a chain of pages wakes nobody.
func (w *walker) take(ctx context.Context) *job {
	for w.stopped == "" && w.committed < len(w.queue) {
		if ctx.Err() != nil {
			w.stopped = source.Timeout
			break
		}
		if w.available() {
			w.taken++
			if w.available() {
				w.wake.Signal()
			}
			return w.queue[w.taken-1]
		}
		w.wake.Wait()
	}
	return nil
}

// available tells whether a job waits that the page limit leaves room for. One
// page past the limit is read, to learn that there is one.
func (w *walker) available() bool {
	return w.taken < len(w.queue) && w.taken-w.committed <= w.MaxPages-len(w.pages)
}

func (w *walker) enqueue(l link, depth int) *job {
	j := &job{link: l, depth: depth}
	l.node.queued = true
	w.queue = append(w.queue, j)
	return j
}

// enqueueAll queues those of the URLs that are inside the site and new.
func (w *walker) enqueueAll(urls []string, depth int) (jobs []*job) {
	base := w.Site.Base(w.Site.Root(), "")
	for _, address := range urls {
		if t := base.Resolve(address); t.Where == urlkey.Inside {
			if l := w.linkTo(t); !l.node.queued {
				jobs = append(jobs, w.enqueue(l, depth))
			}
		}
	}
	return jobs
}
