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

var errHostLost = errors.New("the lock on the host could not be renewed")

// A hostLock is a key that only one worker can create, and that expires a lease
// after it was last written.
type hostLock struct {
	hosts    jetstream.KeyValue
	key      string
	token    string
	revision uint64
}

// holdingHost calls crawl while no other worker has the host. The context ends
// before the lock can have expired, should the server be out of reach.
func (f *fleet) holdingHost(ctx context.Context, host string, crawl func(context.Context)) error {
	lock := &hostLock{hosts: f.hosts, key: digest(host), token: record.NewID(time.Now())}
	written := time.Now()
	for lock.write(ctx, f.beat()) != nil {
		if pause := f.beat() / 20; !sleep(ctx, pause+rand.N(pause)) {
			return context.Cause(ctx)
		}
		written = time.Now()
	}
	held, lose := context.WithCancelCause(ctx)
	defer lose(nil)
	safe := f.lease - f.beat()/2
	expiry := time.AfterFunc(time.Until(written.Add(safe)), func() { lose(errHostLost) })
	defer expiry.Stop()
	var renewing sync.WaitGroup
	renewing.Go(func() {
		for pause := f.beat(); sleep(held, pause); {
			start := time.Now()
			switch err := lock.write(ctx, f.beat()); {
			case err == nil:
				pause = f.beat()
				expiry.Reset(time.Until(start.Add(safe)))
			case errors.Is(err, errHostLost):
				lose(err)
			default:
				pause = f.beat() / 4
			}
		}
	})
	crawl(held)
	err := context.Cause(held)
	lose(nil)
	renewing.Wait()
	ctx, cancel := detached(ctx)
	defer cancel()
	_ = f.hosts.Delete(ctx, lock.key, jetstream.LastRevision(lock.revision)) // or else it expires
	return err
}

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
