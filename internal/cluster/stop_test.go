package cluster

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
)

// endlessLease makes a test fail if anything is left to expire.
const endlessLease = time.Hour

func TestAStoppedWorkerHandsItsJobBack(t *testing.T) {
	r := newRig(t, endlessLease)
	// None of its idle slots may be given the job that it hands back.
	_, stop := r.worker(WorkerOptions{Crawls: 2000})
	h := newHost(t, sitetest.New(1, 3))
	wait := begin(t.Context(), r.coordinator(), h.site())
	eventually(t, "the crawl has begun", func() bool { return h.held.Load() == 1 })
	stop()
	h.open()
	w, _ := r.worker(WorkerOptions{})
	wantPages(t, wait, 3)
	awaitMetric(t, w, `redeliveries_total{kind="crawl"} 1`)
}

func TestAWorkerStoppedAmidDeliveriesStrandsNoJob(t *testing.T) {
	r := newRig(t, endlessLease)
	c := r.coordinator()
	const jobs = 400
	for i := range jobs {
		if err := c.submit(t.Context(), &ticket{kind: Compare, id: fmt.Sprint(i)}); err != nil {
			t.Fatal(err)
		}
	}
	left := func() uint64 { return r.server.Messages()[Compare.stream()] }
	for range mostAttempts - 1 {
		before := left()
		_, stop := r.worker(WorkerOptions{Comparisons: 32})
		eventually(t, "the worker is busy", func() bool { return left() < before || before == 0 })
		stop()
	}
	r.worker(WorkerOptions{})
	eventually(t, "every job is done", func() bool { return left() == 0 })
}

func TestAWorkerStoppedAsItTakesAHostLetsGoOfIt(t *testing.T) {
	r := newRig(t, endlessLease)
	c, random := r.coordinator(), rand.New(rand.NewPCG(1, 1))
	for range 200 {
		after := time.Duration(random.IntN(1000)) * time.Microsecond
		ctx, cancel := context.WithTimeout(t.Context(), after)
		if release, err := c.holdHost(ctx, "example.org"); err == nil {
			<-ctx.Done()
			release()
		}
		cancel()
		if _, err := c.hosts.Get(t.Context(), digest("example.org")); !errors.Is(err, jetstream.ErrKeyNotFound) {
			t.Fatalf("stopped after %v, it still has the host (%v)", after, err)
		}
	}
}
