package cluster

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/mirrorscope/mirrorscope/internal/testkit/natstest"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
)

// newRig gives the tests below this one the installed server.
const onInstalled = "TestOnTheInstalledServer/"

func TestOnTheInstalledServer(t *testing.T) {
	t.Parallel()
	for name, test := range map[string]func(*testing.T){
		"results": TestFleetGivesWhatOneProcessGives, "many": TestManyJobsEndInAnyOrder, "lost": TestALostJobIsDeliveredAgain,
		"attempts": TestAJobThatNoWorkerFinishesFails, "twice": TestAJobDeliveredTwiceIsDoneOnce, "cancelled": TestACancelledJobIsWithdrawn,
		"outage": TestAnOutageDiscardsNoCrawl, "emptied": TestJobsOutlastAnEmptiedServer, "restarts": TestRestartsAreNoFailedDeliveries,
		"together": TestMembersSetUpTogether,
	} {
		t.Run(name, test)
	}
}

func TestManyJobsEndInAnyOrder(t *testing.T) {
	r := newRig(t, longLease)
	c := r.coordinator()
	r.worker(WorkerOptions{})
	var crawls sync.WaitGroup
	for i := range 24 {
		h := newHost(t, sitetest.New(1, 3))
		time.AfterFunc(time.Duration(i*37%24)*10*time.Millisecond, h.open)
		crawls.Go(func() {
			if snap, err := begin(t.Context(), c, h.site())(); err != nil || len(snap.Pages) != 3 || h.fronts.Load() != 1 {
				t.Errorf("site %d: %v, after %d crawls", i, err, h.fronts.Load())
			}
		})
	}
	crawls.Wait()
	r.awaitTidy()
}

func TestMembersSetUpTogether(t *testing.T) {
	r := newRig(t, longLease)
	var joining sync.WaitGroup
	for range 6 {
		joining.Go(func() {
			if c, err := NewCoordinator(t.Context(), r.options); err != nil {
				t.Error(err)
			} else {
				c.Close()
			}
		})
	}
	joining.Wait()
	r.worker(WorkerOptions{})
	h := newHost(t, sitetest.New(1, 3))
	h.open()
	wantPages(t, begin(t.Context(), r.coordinator(), h.site()), 3)
}

func TestALostJobIsDeliveredAgain(t *testing.T) {
	r := newRig(t, shortLease)
	c, lost, other := r.coordinator(), newHost(t, sitetest.New(1, 3)), newHost(t, sitetest.New(1, 3))
	lost.open()
	other.open()
	wait := begin(t.Context(), c, lost.site())
	take(t, c) // by a worker that dies with it
	r.worker(WorkerOptions{})
	wantPages(t, begin(t.Context(), c, other.site()), 3) // whose tidying must not take the lost job along
	wantPages(t, wait, 3)
	r.awaitTidy()
}

func TestAnOutageDiscardsNoCrawl(t *testing.T) {
	r := newRig(t, 2*shortLease)
	c, running, ending := r.coordinator(), newHost(t, sitetest.New(1, 3)), newHost(t, sitetest.New(1, 3))
	r.worker(WorkerOptions{})
	r.worker(WorkerOptions{})
	first, second := begin(t.Context(), c, running.site()), begin(t.Context(), c, ending.site())
	eventually(t, "the crawls have begun", func() bool { return running.held.Load()+ending.held.Load() == 2 })
	r.server.Stop()
	ending.open()
	eventually(t, "the server is missed", func() bool { _, err := c.Workers(); return err != nil && strings.Contains(err.Error(), "out of reach") })
	if err := r.server.Resume(""); err != nil {
		t.Fatal(err)
	}
	wantPages(t, second, 3)
	time.Sleep(2 * shortLease) // time for another worker to take the host
	running.open()
	if wantPages(t, first, 3); running.fronts.Load() != 1 || ending.fronts.Load() != 1 {
		t.Errorf("the sites were crawled %d and %d times", running.fronts.Load(), ending.fronts.Load())
	}
	r.awaitTidy()
}

func TestRestartsAreNoFailedDeliveries(t *testing.T) {
	r := newRig(t, endlessLease)
	h := newHost(t, sitetest.New(1, 3))
	wait := begin(t.Context(), r.coordinator(), h.site())
	for i := range int32(mostAttempts + 1) {
		_, stop := r.worker(WorkerOptions{})
		eventually(t, "the crawl has begun", func() bool { return h.fronts.Load() == i+1 })
		stop()
	}
	h.open()
	r.worker(WorkerOptions{})
	wantPages(t, wait, 3)
	r.awaitTidy()
}

func TestTheLastWorkerIsMissed(t *testing.T) {
	r := newRig(t, shortLease)
	c := r.coordinator()
	_, stop := r.worker(WorkerOptions{})
	eventually(t, "the worker is heard", func() bool { n, err := c.Workers(); return n == 1 && err == nil })
	stop()
	eventually(t, "it is missed", func() bool { _, err := c.Workers(); return err != nil && strings.Contains(err.Error(), "no worker") })
}

func TestLimitsOfTheServerAreNamed(t *testing.T) {
	t.Parallel()
	account := func(limits string) string {
		return fmt.Sprintf("accounts {A {jetstream {%s}, users [{user: a, password: a}]}}\nno_auth_user: a", limits)
	}
	large, noise, random := sitetest.New(1, 3), make([]byte, 1<<20), rand.New(rand.NewPCG(1, 1))
	for i := range noise {
		noise[i] = "abcdefghijklmnopqrstuvwxyz "[random.IntN(27)]
	}
	large["page1.html"] += "<p>" + string(noise)
	for name, c := range map[string]struct {
		settings string
		bucket   int64
		want     string
	}{
		"a small payload":    {settings: "max_payload: 8KB"},
		"a tiny payload":     {settings: "max_payload: 512", want: "max_payload of 512 bytes"},
		"a full server":      {settings: "jetstream {max_file_store: 300KB}", want: "store is full"},
		"a full account":     {settings: account("max_file: 300KB"), want: "store is full"},
		"a full bucket":      {bucket: 300 << 10, want: "store is full"},
		"max_bytes_required": {settings: account("max_bytes_required: true"), want: "max_bytes_required"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server := natstest.NewInstalled(t, c.settings)
			r, h := &rig{t, server, Options{URL: server.ClientURL(), Lease: endlessLease}}, newHost(t, large)
			h.open()
			coordinator, err := NewCoordinator(t.Context(), r.options)
			if err == nil {
				defer coordinator.Close()
				if c.bucket > 0 {
					_, err = coordinator.js.UpdateObjectStore(t.Context(), jetstream.ObjectStoreConfig{Bucket: objectBucket, MaxBytes: c.bucket})
				}
				if err != nil {
					t.Fatal(err)
				}
				r.worker(WorkerOptions{})
				_, err = begin(t.Context(), coordinator, h.site())()
			}
			if c.want != "" {
				wantError(t, err, c.want)
			} else if err != nil {
				t.Error(err)
			}
			if h.fronts.Load() > 1 {
				t.Errorf("the site was crawled %d times", h.fronts.Load())
			}
		})
	}
}
