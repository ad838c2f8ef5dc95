package cluster

import (
	"context"
	"errors"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/mirrorscope/mirrorscope/internal/record"
)

var errHostLost = errors.New("another worker has the host")

// A hostLock is a key that only one worker can create, and that expires a lease
// after it was last written.
type hostLock struct {
	hosts    jetstream.KeyValue
	key      string
	token    string
	revision uint64
}

// holdHost waits until no other worker has the host, and keeps it until release.
// The lock is for politeness alone. If it lapses while the server is away, the
// crawl goes on and takes it again: starting over would cost the site far more.
func (f *fleet) holdHost(ctx context.Context, host string) (release func(), err error) {
	lock := &hostLock{hosts: f.hosts, key: digest(host), token: record.NewID(time.Now())}
	for {
		if err = f.asLimit(lock.write(ctx, f.beat())); err == nil {
			break
		}
		pause := f.beat()/20 + rand.N(f.beat()/20)
		if !errors.Is(err, errHostLost) && !errors.Is(err, jetstream.ErrKeyExists) {
			pause = f.headStart()
		}
		if isLimit(err) {
			return nil, err
		} else if !sleep(ctx, pause) {
			return nil, context.Cause(ctx)
		}
	}
	held, stop := context.WithCancel(ctx)
	var renewing sync.WaitGroup
	renewing.Go(func() {
		for pause := f.beat(); sleep(held, pause); {
			if pause = f.beat(); lock.write(ctx, f.beat()) != nil {
				pause /= 8
			}
		}
	})
	return func() {
		stop()
		renewing.Wait()
		ctx, cancel := detached(ctx)
		defer cancel()
		_ = f.hosts.Delete(ctx, lock.key, jetstream.LastRevision(lock.revision)) // or else it expires
	}, nil
}

// headStart is the time that a running crawl gets to take its host again after an outage.
func (f *fleet) headStart() time.Duration { return min(2*f.beat(), 2*requestTimeout) }

// write takes or renews the lock. It returns errHostLost if another worker has it.
// The end of ctx does not cut it off: the release needs the revision.
func (l *hostLock) write(ctx context.Context, patience time.Duration) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), min(patience, requestTimeout))
	defer cancel()
	var revision uint64
	// Reading first finds a write of ours whose confirmation was lost.
	switch entry, err := l.hosts.Get(ctx, l.key); {
	case errors.Is(err, jetstream.ErrKeyNotFound):
		if revision, err = l.hosts.Create(ctx, l.key, []byte(l.token)); err != nil {
			return err
		}
	case err != nil:
		return err
	case string(entry.Value()) != l.token:
		return errHostLost
	default:
		if revision, err = l.hosts.Update(ctx, l.key, []byte(l.token), entry.Revision()); err != nil {
			return err
		}
	}
	l.revision = revision
	return nil
}
