package cluster

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
)

const (
	// DefaultCrawls is how many sites a worker crawls at once.
	DefaultCrawls = 4
	// mostAttempts ends a job that kills its workers, before it has killed them all.
	mostAttempts = 5
)

// errWithdrawn ends the work on a job that nobody waits for any more.
var errWithdrawn = errors.New("the job has left the queue")

// WorkerOptions adjust a worker.
type WorkerOptions struct {
	// Crawls and Comparisons are how many of each run at once. Zero selects
	// DefaultCrawls, and one comparison for each core.
	Crawls, Comparisons int
	// Access, if set, returns what this worker has of its own for a source: the
	// login, proxy, certificate file and browser. The rest is the job's to say.
	Access func(source string) pipeline.Site
}

// A Worker does a fleet's jobs. It keeps nothing between them.
type Worker struct {
	*fleet
	options  WorkerOptions
	pipeline pipeline.Pipeline
	metrics  *metrics
}

// NewWorker connects to a fleet.
func NewWorker(ctx context.Context, connection Options, opts WorkerOptions) (*Worker, error) {
	f, err := join(ctx, connection, "worker")
	if err != nil {
		return nil, err
	}
	opts.Crawls, opts.Comparisons = cmp.Or(opts.Crawls, DefaultCrawls), cmp.Or(opts.Comparisons, runtime.GOMAXPROCS(0))
	if opts.Access == nil {
		opts.Access = func(source string) pipeline.Site { return pipeline.Site{Source: source} }
	}
	return &Worker{fleet: f, options: opts, pipeline: pipeline.Pipeline{Hosts: crawler.NewHosts()}, metrics: newMetrics(f.conn, opts)}, nil
}

// Run takes jobs until ctx ends. It then hands back those that it has, and
// closes the connection.
func (w *Worker) Run(ctx context.Context) {
	w.log.Info("waiting for jobs", "server", w.conn.ConnectedAddr(), "crawls", w.options.Crawls, "comparisons", w.options.Comparisons)
	var running sync.WaitGroup
	for kind, slots := range map[Kind]int{Crawl: w.options.Crawls, Compare: w.options.Comparisons} {
		for range slots {
			running.Go(func() { w.serve(ctx, kind) })
		}
	}
	running.Wait()
	w.conn.Close()
}

// serve asks for a job only when it can start on it, so that none waits behind
// another while some other worker is idle.
func (w *Worker) serve(ctx context.Context, kind Kind) {
	for ctx.Err() == nil {
		asking, cancel := context.WithTimeout(ctx, 2*w.beat())
		msg, err := w.queues[kind].consumer.Next(jetstream.FetchContext(asking))
		cancel()
		switch {
		case err == nil:
			w.handle(ctx, kind, msg)
		case ctx.Err() != nil:
		case errors.Is(err, nats.ErrTimeout): // the server says that there is none
		case sleep(ctx, w.beat()/10):
			w.restore(ctx)
		}
	}
}

func (w *Worker) handle(ctx context.Context, kind Kind, msg jetstream.Msg) {
	t := &task{Worker: w, kind: kind, id: strings.TrimPrefix(msg.Subject(), kind.subject("")), attempt: 1}
	if meta, err := msg.Metadata(); err == nil {
		t.attempt = int(meta.NumDelivered)
	}
	start, finished := time.Now(), w.metrics.begin(kind, t.attempt)
	working, stop := context.WithCancelCause(ctx)
	var leasing sync.WaitGroup
	leasing.Go(func() { t.keepLease(working, msg, stop) })
	result, err := t.settle(working, msg.Data())
	if result == retried && errors.Is(context.Cause(working), errWithdrawn) {
		result, err = dropped, nil
	}
	stop(nil)
	leasing.Wait()

	// If an answer is lost, the job comes again and its outcome is found.
	switch {
	case result != retried:
		done, _ := json.Marshal(news{Done: true})
		_, _ = msg.Ack(), w.conn.Publish(newsSubject(t.id), done)
	case ctx.Err() != nil:
		_ = msg.Nak()
	default:
		_ = msg.NakWithDelay(time.Duration(t.attempt) * w.beat())
	}
	finished(result)
	details := []any{"job", t.describe(), "attempt", t.attempt, "took", time.Since(start).Round(time.Millisecond)}
	if err != nil {
		details = append(details, "error", err)
	}
	w.log.Info(fmt.Sprintf("%s %s", kind, result), details...)
}

// keepLease tells the server that the job is being worked on, and stops the work
// if the coordinator has withdrawn it or another worker has finished it.
func (t *task) keepLease(ctx context.Context, msg jetstream.Msg, stop context.CancelCauseFunc) {
	for sleep(ctx, t.beat()) {
		_ = msg.InProgress() // the next one may get through
		asking, cancel := context.WithTimeout(ctx, t.beat())
		queued, err := t.queued(asking, t.kind, t.id)
		if cancel(); err == nil && !queued {
			stop(errWithdrawn)
		}
	}
}
