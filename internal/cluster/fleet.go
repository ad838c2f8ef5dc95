// Package cluster spreads crawls and comparisons over worker processes, through
// NATS JetStream. A Coordinator hands out jobs and a Worker does them; neither
// knows of the other, and everything between them is in the server:
//
//	MIRRORSCOPE_CRAWL     work queue    mirrorscope.crawl.ID     a job, in JSON
//	MIRRORSCOPE_COMPARE   work queue    mirrorscope.compare.ID   a job, in JSON
//	MIRRORSCOPE_OBJECTS   object store  ID.0, ID.1, .out, .back  a job's snapshots, its outcome, its hand-backs
//	MIRRORSCOPE_HOSTS     key-value     digest of a host         who is crawling it
//	(not stored)                        mirrorscope.news.ID      progress, and a hint that the job is done
//	(not stored)                        mirrorscope.news.workers the workers' signs of life
//	(not stored)                        mirrorscope.news.setup   who is creating all this
//
// A job's ID follows from what is asked, and a queue holds one message to a
// subject. So a coordinator that asks again, after a restart, finds the job or
// its outcome and does not double it.
package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	objectBucket = "MIRRORSCOPE_OBJECTS"
	hostBucket   = "MIRRORSCOPE_HOSTS"
	consumerName = "workers"

	// DefaultLease is how long a job waits for a silent worker.
	DefaultLease = 15 * time.Second
	// leftovers is the age at which the server drops what a killed process left.
	leftovers = 48 * time.Hour
	// requestTimeout ends a request that a restarting server will never answer.
	requestTimeout = 5 * time.Second
)

// A fleet is a connection and what it has opened on the server.
type fleet struct {
	conn    *nats.Conn
	js      jetstream.JetStream
	log     *slog.Logger
	address string
	// lease is the server's, and so the same for every member.
	lease   time.Duration
	queues  map[Kind]queue
	objects objects
	hosts   jetstream.KeyValue
	// restoredAt is the number of reconnections at which both queues were last seen whole.
	restoredAt atomic.Uint64
	settingUp  turns
}

type queue struct {
	stream   jetstream.Stream
	consumer jetstream.Consumer
}

// join connects, and creates on the server whatever is missing there.
func join(ctx context.Context, opts Options, role string) (*fleet, error) {
	f := &fleet{log: cmp.Or(opts.Log, slog.New(slog.DiscardHandler)), lease: cmp.Or(opts.Lease, DefaultLease), queues: map[Kind]queue{}, address: opts.address()}
	var err error
	if f.conn, err = opts.connect(role, f.log); err != nil {
		return nil, err
	}
	if f.conn.MaxPayload() < leastPayload {
		err = nats.ErrMaxPayload
	} else if f.js, err = jetstream.New(f.conn, jetstream.WithDefaultTimeout(requestTimeout)); err == nil {
		err = f.alone(ctx, func() error { return f.open(ctx) })
	}
	if err == nil {
		return f, nil
	}
	defer f.conn.Close()
	if err = f.asLimit(err); isLimit(err) {
		return nil, fmt.Errorf("cannot set up the fleet at %s: %w", f.address, err)
	}
	if errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrJetStreamNotEnabled) || errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount) {
		return nil, fmt.Errorf("the NATS server at %s has no JetStream; start it with `nats-server -js`", opts.address())
	}
	return nil, fmt.Errorf("cannot set up the fleet at %s: %w; it needs NATS 2.9 or later, and the right to use JetStream", opts.address(), err)
}

func (f *fleet) open(ctx context.Context) error {
	for _, kind := range []Kind{Crawl, Compare} {
		q, err := f.openQueue(ctx, kind)
		if err != nil {
			return err
		}
		f.queues[kind], f.lease = q, q.consumer.CachedInfo().Config.AckWait
	}
	var err error
	if f.objects.store, f.hosts, err = f.openBuckets(ctx); err != nil {
		return err
	}
	f.objects.conn = f.conn
	f.objects.stream, err = f.js.Stream(ctx, "OBJ_"+objectBucket)
	return err
}

// restore creates again what a server has lost, as when it comes back with an
// empty disk. The handles go by name, so those that are open work again.
func (f *fleet) restore(ctx context.Context) error {
	return f.alone(ctx, func() error {
		ctx, cancel := request(ctx)
		defer cancel()
		reconnections := f.conn.Stats().Reconnects
		_, crawls := f.openQueue(ctx, Crawl)
		_, comparisons := f.openQueue(ctx, Compare)
		_, _, buckets := f.openBuckets(ctx)
		err := cmp.Or(crawls, comparisons, buckets)
		if err == nil {
			f.restoredAt.Store(reconnections)
		}
		return err
	})
}

// openQueue, like openBuckets, leaves alone what exists: an operator may have
// given it replicas or limits.
func (f *fleet) openQueue(ctx context.Context, kind Kind) (q queue, err error) {
	if q.stream, err = f.js.Stream(ctx, kind.stream()); errors.Is(err, jetstream.ErrStreamNotFound) {
		q.stream, err = f.js.CreateStream(ctx, jetstream.StreamConfig{
			Name: kind.stream(), Subjects: []string{kind.subject("*")}, Retention: jetstream.WorkQueuePolicy, MaxAge: leftovers,
			MaxMsgsPerSubject: 1, Discard: jetstream.DiscardNew, DiscardNewPerSubject: true,
		})
	}
	if err != nil {
		return q, err
	}
	if q.consumer, err = q.stream.Consumer(ctx, consumerName); errors.Is(err, jetstream.ErrConsumerNotFound) {
		// With a limit on deliveries, nobody would be left to record the failure.
		q.consumer, err = q.stream.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
			Durable: consumerName, AckPolicy: jetstream.AckExplicitPolicy, AckWait: f.lease,
			MaxDeliver: -1, MaxAckPending: -1, MaxWaiting: 1 << 16,
		})
	}
	return q, err
}

func (f *fleet) openBuckets(ctx context.Context) (store jetstream.ObjectStore, hosts jetstream.KeyValue, err error) {
	if store, err = f.js.ObjectStore(ctx, objectBucket); errors.Is(err, jetstream.ErrBucketNotFound) {
		store, err = f.js.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: objectBucket, TTL: leftovers})
	}
	if err != nil {
		return nil, nil, err
	}
	if hosts, err = f.js.KeyValue(ctx, hostBucket); errors.Is(err, jetstream.ErrBucketNotFound) {
		hosts, err = f.js.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: hostBucket, TTL: f.lease})
	}
	return store, hosts, err
}

// beat is the time between renewals: several can be lost before a lease ends.
func (f *fleet) beat() time.Duration { return f.lease / 5 }

// queued reports whether a job is in its queue, waiting or being worked on.
func (f *fleet) queued(ctx context.Context, kind Kind, id string) (bool, error) {
	msg, err := f.message(ctx, kind, id)
	return msg != nil, err
}

// message returns nil if the job is not in its queue.
func (f *fleet) message(ctx context.Context, kind Kind, id string) (*jetstream.RawStreamMsg, error) {
	// NATS 2.9 crashes if it is asked for a message of a stream that another member is just creating.
	if f.restoredAt.Load() != f.conn.Stats().Reconnects {
		if err := f.restore(ctx); err != nil {
			return nil, err
		}
	}
	ctx, cancel := request(ctx)
	defer cancel()
	msg, err := f.queues[kind].stream.GetLastMsgForSubject(ctx, kind.subject(id))
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return nil, nil
	}
	return msg, err
}

// sleep reports false if ctx ended first.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}

// request bounds one exchange. The client's own default holds only if ctx has no deadline at all.
func request(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(ctx, requestTimeout)
}

// detached returns a context for tidying up after ctx has ended.
func detached(ctx context.Context) (context.Context, context.CancelFunc) {
	return request(context.WithoutCancel(ctx))
}
