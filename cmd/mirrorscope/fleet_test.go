//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/mirrorscope/mirrorscope/internal/cluster"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/internal/testkit/natstest"
	"github.com/mirrorscope/mirrorscope/internal/testkit/servertest"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
	"github.com/mirrorscope/mirrorscope/matcher"
)

// A turnstile lets a given number of crawls begin, and holds the others.
type turnstile struct {
	permits chan struct{}
	open    func()
	held    atomic.Int32
}

func newTurnstile() *turnstile {
	s := &turnstile{permits: make(chan struct{}, 100)}
	s.open = sync.OnceFunc(func() { close(s.permits) })
	return s
}

func (s *turnstile) intercept(_ http.ResponseWriter, r *http.Request) bool {
	if r.URL.Path == "/robots.txt" {
		s.held.Add(1)
		defer s.held.Add(-1)
		select {
		case <-s.permits:
		case <-r.Context().Done():
		}
	}
	return false
}

// pass lets some crawls through, and waits until each of the workers is held in another.
func (s *turnstile) pass(t *testing.T, crawls, workers int) {
	t.Helper()
	for range crawls {
		s.permits <- struct{}{}
	}
	servertest.Await(t, "busy workers", func() bool { return len(s.permits) == 0 && int(s.held.Load()) == workers })
}

// findings are a scan's results in full, without ids and times.
type findings struct {
	Compared    int
	Failed      []record.ScanFailure
	Clusters    [][]string
	Comparisons []matcher.Result
}

func (b *bench) findings(p *process, storeName string) findings {
	b.Helper()
	var scan record.Scan
	b.must(json.Unmarshal(b.succeed(p).stdout.Bytes(), &scan))
	f := findings{Compared: scan.Compared, Failed: scan.Failed, Clusters: scan.Clusters}
	for _, pair := range scan.Pairs {
		outcome, err := pipeline.Load(b.Context(), store.New(b.path(storeName)), pair.ID, true)
		b.must(err)
		f.Comparisons = append(f.Comparisons, outcome.Comparison.Result)
	}
	if stats := b.wantWhole(storeName); stats.Snapshots != len(scan.Snapshots) || stats.Comparisons != len(scan.Pairs) {
		b.Errorf("%s holds %+v for %d sites and %d pairs", storeName, stats, len(scan.Snapshots), len(scan.Pairs))
	}
	return f
}

func TestAFleetLosesAndDoublesNothing(t *testing.T) {
	b, broker := newBench(t), natstest.New(t, nil)
	url := broker.ClientURL()
	// Whoever comes first sets the lease, and so the wait for a killed worker's job.
	first, err := cluster.NewCoordinator(t.Context(), cluster.Options{URL: url, Lease: 5 * time.Second})
	b.must(err)
	first.Close()

	scan := []string{"scan", "--format", "json", servertest.NewHost(t, nil).URL}
	var hosts []*servertest.Host
	for _, m := range sitetest.Population(14, 2) {
		hosts = append(hosts, servertest.NewHost(t, m.Site()))
		scan = append(scan, hosts[len(hosts)-1].URL)
	}
	run := func(name string, more ...string) *process {
		return b.start(slices.Concat(scan, []string{"--store", name}, more)...)
	}
	want := b.findings(run("alone.db"), "alone.db")
	if len(want.Clusters) != 7 || len(want.Failed) != 1 {
		t.Fatalf("one process found the clusters %q and the failures %+v", want.Clusters, want.Failed)
	}
	check := func(p *process, name string) {
		t.Helper()
		if got := b.findings(p, name); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: the fleet found\n%+v\nand one process\n%+v", name, got, want)
		}
	}

	var workers []*process
	hire := func() {
		worker := b.start("worker", "--nats", url, "--crawls", "1")
		workers = append(workers, worker)
		t.Cleanup(func() { worker.code() }) // the end of the test has killed it
	}
	kill := func(p *process) {
		b.must(p.Process.Kill())
		p.code()
	}
	for range 3 {
		hire()
	}
	check(run("calm.db", "--nats", url), "calm.db")
	servertest.Await(t, "a server without jobs or objects", func() bool {
		left := broker.Messages()
		delete(left, "KV_MIRRORSCOPE_HOSTS")
		return fmt.Sprint(left) == "map[MIRRORSCOPE_COMPARE:0 MIRRORSCOPE_CRAWL:0 OBJ_MIRRORSCOPE_OBJECTS:0]"
	})

	// Each fault comes while every worker is in the middle of a job.
	gate := newTurnstile()
	t.Cleanup(gate.open)
	for _, host := range hosts {
		host.Intercept(gate.intercept)
	}
	coordinator := run("storm.db", "--nats", url)
	gate.pass(t, 2, 3)
	kill(workers[0])
	gate.pass(t, 2, 2)
	hire()
	gate.pass(t, 1, 3)
	broker.Stop()
	b.must(broker.Resume(""))
	gate.pass(t, 3, 3)
	kill(coordinator)
	gate.pass(t, 1, 3)
	coordinator = run("storm.db", "--nats", url)
	gate.open()
	check(coordinator, "storm.db")
}

func TestAScanProbesStrangersAloneAndOnAFleet(t *testing.T) {
	b, url := newBench(t), natstest.New(t, nil).ClientURL()
	model := sitetest.NewModel(1, 60)
	scan := []string{"scan", "--format", "json", "--against", servertest.NewHost(t, model.Site()).URL, "--probe", "100"}
	var requests [6]atomic.Int32
	for i, m := range []sitetest.Model{
		model.Mirror(1), model.Spun(1), model.Embedded(1), model.Scraped(1), sitetest.NewModel(1+sitetest.Themes, 60), sitetest.NewModel(2, 60),
	} {
		host := servertest.NewHost(t, m.Site())
		host.Intercept(func(http.ResponseWriter, *http.Request) bool { requests[i].Add(1); return false })
		scan = append(scan, host.URL)
	}
	worker := b.start("worker", "--nats", url)
	t.Cleanup(func() { worker.code() }) // the end of the test has killed it
	for name, flags := range map[string][]string{"alone.db": nil, "fleet.db": {"--nats", url}} {
		found := b.findings(b.start(slices.Concat(scan, flags, []string{"--store", name})...), name)
		var verdicts []matcher.Verdict
		for _, c := range found.Comparisons {
			if verdicts = append(verdicts, c.Verdict); !c.B.Complete {
				t.Errorf("%s: the suspect %s was not read in full", name, c.B.Source)
			}
		}
		strangers := []int32{requests[4].Swap(0), requests[5].Swap(0)}
		if fmt.Sprint(verdicts) != "[mirror rewritten partial scraped]" || slices.Max(strangers) > 22 {
			t.Errorf("%s: %s, and %d requests to the strangers", name, verdicts, strangers)
		}
	}
}
