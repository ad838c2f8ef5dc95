package server

import (
	"flag"
	"fmt"
	"log/slog"
	"net/http"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/internal/testkit/servertest"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
)

var soakRounds = flag.Int("soak", 0, "the number of `rounds` for TestSoak with 200 watches, instead of a short one with 4")

// A sample is the daemon at rest after a round.
type sample struct{ heap, store, goroutines int64 }

func (d *daemon) sample() sample {
	var memory runtime.MemStats
	runtime.GC()
	runtime.GC() // the second empties the pools
	runtime.ReadMemStats(&memory)
	return sample{int64(memory.HeapAlloc), d.server.Status().StoreBytes, int64(runtime.NumGoroutine())}
}

// TestSoak runs every watch once in each round, on sites that never stop
// changing, with mirrors that lag, fail and get tampered with, while the daemon
// is reloaded, scraped and browsed. It measures the whole process, so it runs alone.
func TestSoak(t *testing.T) {
	watches, rounds := 4, 64
	if *soakRounds > 0 {
		watches, rounds = 200, *soakRounds
	}
	const groups = 4
	var originals, mirrors [groups]*servertest.Host
	receiver := servertest.NewHost(t, nil) // unlike a Receiver, it keeps nothing
	receiver.Intercept(func(http.ResponseWriter, *http.Request) bool { return true })
	var sites, list strings.Builder
	for g := range groups {
		originals[g], mirrors[g] = servertest.NewHost(t, sitetest.New(1, 5)), servertest.NewHost(t, sitetest.New(1, 5))
	}
	for i := range watches {
		fmt.Fprintf(&sites, "  o%d: %s\n  m%[1]d: %[3]s\n", i, originals[i%groups].URL, mirrors[i%groups].URL)
		fmt.Fprintf(&list, "  - {name: w%d, original: o%[1]d, copies: m%[1]d, every: 1h}\n", i)
	}
	d := &daemon{Client: servertest.Client{T: t}, folder: t.TempDir()}
	d.configure("retention: {count: 3}\nwebhooks: {ops: {url: %q}}\nsites:\n%swatches:\n%s", receiver.URL, &sites, &list)
	d.startWith(Options{Log: slog.New(slog.DiscardHandler), Load: func() (*config.Config, error) { return config.Load(d.path("config.yaml")) }})

	edition := func(group, round int) sitetest.Site {
		return sitetest.New(1, 5).Edit(1, "today", fmt.Sprint("in ", strings.Repeat("an edition of ", 1+group), round))
	}
	var samples []sample
	for round := 1; round <= rounds; round++ {
		for i := range watches {
			d.AwaitRuns(fmt.Sprint("w", i), round)
		}
		servertest.Await(t, "the alerts", func() bool { return d.server.Status().Webhooks[0].Pending == 0 })
		samples = append(samples, d.sample())
		for g := range groups {
			originals[g].Set(edition(g, round))
			mirrors[g].Set(edition(g, round-g%2))
		}
		if mirrors[3].Intercept(nil); round%4 == 0 {
			mirrors[2].Set(tampered(edition(2, round), 2))
			mirrors[3].Intercept(servertest.Refuse)
		}
		for i := 0; i < watches && round < rounds; i++ {
			d.server.scheduler.Trigger(fmt.Sprint("w", i))
		}
		d.Expect(http.StatusOK, http.MethodPost, "-/reload")
		d.Get("metrics")
		d.Get("")
		d.Get("watches/w1/m1")
	}

	// By half time the retention and each pair's 30 marks have filled up.
	third, fourth := samples[rounds/2:rounds*3/4], samples[rounds*3/4:]
	for name, measure := range map[string]struct {
		of    func(sample) int64
		slack int64
	}{
		"heap bytes":  {func(s sample) int64 { return s.heap }, 256 << 10},
		"store bytes": {func(s sample) int64 { return s.store }, 512 << 10},
		"goroutines":  {func(s sample) int64 { return s.goroutines }, 4},
	} {
		least := func(some []sample) int64 {
			return measure.of(slices.MinFunc(some, func(x, y sample) int { return int(measure.of(x) - measure.of(y)) }))
		}
		t.Logf("%s: %d in the third quarter, %d in the fourth", name, least(third), least(fourth))
		// In a short soak the file's size tells only how many rounds fell between two prunings.
		if least(fourth) > least(third)+measure.slack && (name != "store bytes" || *soakRounds > 0) {
			t.Errorf("%s grow: %v", name, samples)
		}
	}
	servertest.Await(t, "three comparisons for each watch, and few snapshots beside theirs", func() bool {
		stats, err := d.server.opts.Store.Check(t.Context())
		must(t, err)
		return stats.Comparisons == 3*watches && stats.Snapshots <= 8*watches
	})
}
