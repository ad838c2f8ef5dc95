// Package scan finds the related sites among many. It reads each site once,
// chooses candidate pairs from small sketches, and compares only those.
//
// Snapshots go to the store as they are taken and come back when they are
// compared, so memory holds the sketches and the work in flight. What is done
// is noted with them, and the same scan started again goes on from there.
package scan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/probe"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/scan/sketch"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A Request says what to scan.
type Request struct {
	// Sites may name a source twice; it is read once.
	Sites []pipeline.Site
	// Against, if set, is the one site whose relatives are sought.
	Against *pipeline.Site
	// Stored adds the latest stored snapshot of every other source.
	Stored bool
	// AllPairs compares every pair, and not only the candidates.
	AllPairs bool
	// Probe, if it has requests, spares a served site the crawl unless they show a sign of Against.
	Probe probe.Plan
	// Restart drops what an interrupted scan had done.
	Restart bool
	Match   matcher.Options
	// Parallel is the number of sites crawled at once; 0 selects a default.
	Parallel int
	// Watch is recorded in the scan and its comparisons.
	Watch string
	// Progress, if set, is called as the scan advances, never concurrently.
	Progress func(Progress)
}

// A Stage is a part of a scan.
type Stage string

// The stages, in order.
const (
	Reading   Stage = "reading"
	Comparing Stage = "comparing"
)

// Progress counts the sites or pairs of a stage. Done includes those that failed,
// and those that were Resumed from an interrupted scan.
type Progress struct {
	Stage                        Stage
	Done, Total, Failed, Resumed int
}

// ErrNothingRead is returned, with the list of failures, if every site failed.
var ErrNothingRead = errors.New("none of the sites could be read; the report gives each cause")

// A site is a source and what has become of it.
type site struct {
	// source is as it was given, without secrets.
	source string
	// given is nil for a snapshot that was found in the store.
	given   *pipeline.Site
	id      string
	sketch  *sketch.Sketch
	failure error
}

type run struct {
	Request
	pipeline pipeline.Pipeline
	// work holds the snapshots: the pipeline's store, or else a temporary one.
	work   *store.Store
	series string
	draft  *store.Draft
	sites  []*site
	// steering is set once Against has been read, if the others are probed.
	steering *pipeline.Probe
	matching *semaphore.Weighted

	mu       sync.Mutex
	progress Progress
}

// Run scans the sites and, if the pipeline stores, stores the result with the
// comparisons of its pairs. A site that cannot be read stops nothing, unless it
// is Against. With an error it may also return a result that was not stored.
func Run(ctx context.Context, p *pipeline.Pipeline, request Request) (*record.Scan, error) {
	if err := cmp.Or(request.Match.Validate(), p.Ready(ctx)); err != nil {
		return nil, err
	}
	r := &run{Request: request, pipeline: *p, work: p.Store}
	r.pipeline.Hosts = cmp.Or(p.Hosts, crawler.NewHosts())
	r.listSites()
	if !r.stores() {
		folder, err := os.MkdirTemp("", "mirrorscope-scan-")
		if err != nil {
			return nil, fmt.Errorf("cannot make a folder for the scan's snapshots: %w; check TMPDIR", err)
		}
		defer os.RemoveAll(folder)
		r.work = store.New(filepath.Join(folder, "scan.db"))
	}
	for _, step := range []func(context.Context) error{r.resume, r.readSites, r.addStored} {
		if err := step(ctx); err != nil {
			return nil, err
		}
	}
	return r.finish(ctx)
}

func (r *run) stores() bool { return r.pipeline.Store != nil && !r.pipeline.NoStore }

// finish compares the sites that were read and stores the result.
func (r *run) finish(ctx context.Context) (*record.Scan, error) {
	result := &record.Scan{
		Schema: record.Schema, Watch: r.Watch, Sites: len(r.sites), Failed: []record.ScanFailure{},
		Pairs: []record.ScanPair{}, Snapshots: []record.ScanSite{}, Warnings: []snapshot.Warning{},
	}
	if r.Against != nil {
		result.Against = r.sites[0].source
	}
	var read []*site
	for _, s := range r.sites {
		if s.failure != nil {
			result.Failed = append(result.Failed, record.ScanFailure{Source: s.source, Error: s.failure.Error()})
			continue
		}
		if s.probed() {
			result.Probed++
			result.Snapshots = append(result.Snapshots, record.ScanSite{Source: s.source, ID: s.id, Pages: s.sketch.Pages, Probe: true})
			continue
		}
		read = append(read, s)
		for _, w := range s.sketch.Warnings {
			w.Source = s.source
			result.Warnings = append(result.Warnings, w)
		}
		result.Snapshots = append(result.Snapshots, record.ScanSite{
			Source: s.source, ID: s.id, Pages: s.sketch.Pages, Complete: s.sketch.Complete, Placeholder: s.sketch.Placeholder,
		})
	}
	if result.Probed > 0 {
		result.Warnings = append(result.Warnings, snapshot.Warning{Code: "probe", Message: fmt.Sprintf(
			"At %d of the sites a few pages showed no sign of the original, and no more was read; leave out --probe to find a copy that hides deeper.", result.Probed)})
	}
	if err := r.compareSites(ctx, read, result); err != nil {
		return nil, err
	}
	now := time.Now().UTC()
	result.Created, result.Clusters = now.Truncate(time.Millisecond), clusters(result)
	if len(read) == 0 {
		return result, ErrNothingRead
	}
	result.ID = record.NewID(now)
	if !r.stores() {
		return result, nil
	}
	if err := r.work.Update(ctx, func(tx *store.Tx) error { return tx.PutScan(r.series, result) }); err != nil {
		result.ID = ""
		return result, fmt.Errorf("the scan was not stored: %w", err)
	}
	return result, nil
}

// advance changes the progress and reports it.
func (r *run) advance(change func(*Progress)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if change(&r.progress); r.Progress != nil {
		r.Progress(r.progress)
	}
}

func (r *run) begin(stage Stage, total, left int) {
	r.advance(func(p *Progress) {
		*p = Progress{Stage: stage, Total: total, Done: total - left, Resumed: total - left}
	})
}

func (r *run) count(failure error) {
	r.advance(func(p *Progress) {
		if p.Done++; failure != nil {
			p.Failed++
		}
	})
}
