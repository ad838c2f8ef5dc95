package cluster

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"strconv"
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
	// askTime is how long a request for a job stays open, and so how long a
	// worker can take to stop.
	askTime = time.Second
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
	running.Go(func() { w.serve(ctx, Crawl, w.options.Crawls) })
	running.Go(func() { w.serve(ctx, Compare, w.options.Comparisons) })
	running.Go(func() { w.answerRoll(ctx) })
	running.Wait()
	if w.conn.IsConnected() {
		_ = w.conn.FlushTimeout(requestTimeout) // what the server misses comes back after a lease
	}
	w.conn.Close()
}

// serve asks for a job only when it can start on it, so that none waits behind
// another while some other worker is idle.
func (w *Worker) serve(ctx context.Context, kind Kind, slots int) {
	var working sync.WaitGroup
	defer working.Wait()
	taken, lastAnswered := make(chan struct{}, slots), make(chan struct{})
	defer close(lastAnswered)
	for {
		taken <- struct{}{} // every job frees its slot when ctx ends
		msg := w.ask(ctx, kind)
		if msg == nil {
			return
		}
		working.Go(func() {
			interrupted := w.handle(ctx, kind, msg)
			if <-taken; interrupted {
				<-lastAnswered // or the job could come straight back here
				_ = msg.Nak()
			}
		})
	}
}

// ask returns the next job, or nil once ctx has ended. It hears each request out:
// a job sent in answer to an abandoned one would lie idle for a whole lease.
func (w *Worker) ask(ctx context.Context, kind Kind) jetstream.Msg {
	for ctx.Err() == nil {
		start := time.Now()
		msg, err := w.queues[kind].consumer.Next(jetstream.FetchMaxWait(askTime))
		// The client reports a server that is silent as it does one that has no
		// job, but a second later.
		empty := errors.Is(err, nats.ErrTimeout) && time.Since(start) < askTime+time.Second
		switch {
		case err == nil:
			return msg
		case !empty && sleep(ctx, w.beat()/10):
			_ = w.restore(ctx) // it is tried again and again
		}
	}
	return nil
}

// handle does a job and answers the server, unless the end of ctx interrupts it.
func (w *Worker) handle(ctx context.Context, kind Kind, msg jetstream.Msg) (interrupted bool) {
	t := &task{Worker: w, kind: kind, id: strings.TrimPrefix(msg.Subject(), kind.subject(""))}
	deliveries := 1
	if meta, err := msg.Metadata(); err == nil && meta.NumDelivered > 1 {
		deliveries = int(meta.NumDelivered)
		t.handbacks = t.countHandbacks(ctx)
	}
	t.attempt = max(deliveries-t.handbacks, 1)
	start, finished := time.Now(), w.metrics.begin(kind, deliveries)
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
		n := news{Done: true}
		n.Limit, _ = errors.AsType[limit](err)
		done, _ := json.Marshal(n)
		_, _ = w.conn.Publish(newsSubject(t.id), done), msg.Ack()
	case ctx.Err() != nil:
		interrupted = true
		t.noteHandback(ctx)
	default:
		_ = msg.NakWithDelay(time.Duration(t.attempt) * w.beat())
	}
	finished(result)
	details := []any{"job", t.describe(), "attempt", t.attempt, "took", time.Since(start).Round(time.Millisecond)}
	if err != nil {
		details = append(details, "error", err)
	}
	w.log.Info(fmt.Sprintf("%s %s", kind, result), details...)
	return interrupted
}

// countHandbacks returns 0 if the server does not say, which costs the job attempts at worst.
func (t *task) countHandbacks(ctx context.Context) (n int) {
	ctx, cancel := detached(ctx)
	defer cancel()
	if info, _ := t.objects.find(ctx, handbackName(t.id)); info != nil {
		n, _ = strconv.Atoi(info.Description)
	}
	return n
}

func (t *task) noteHandback(ctx context.Context) {
	ctx, cancel := detached(ctx)
	defer cancel()
	_ = t.objects.put(ctx, handbackName(t.id), strconv.Itoa(t.handbacks+1), nil) // or else this delivery counts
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
