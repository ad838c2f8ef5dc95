package server

import (
	"fmt"
	"net/http"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/server/watch"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/internal/testkit/servertest"
)

func TestOriginalIsCrawledOnceAndScrapesCrawlNothing(t *testing.T) {
	t.Parallel()
	original, mirror := servertest.NewHost(t, pages()), servertest.NewHost(t, pages())
	d := start(t, `
sites: {docs: "%s", a: "%s", b: "%[2]s", c: "%[2]s", d: "%[2]s", e: "%[2]s"}
watches: [{name: docs, original: docs, copies: [a, b, c, d, e], every: 1h}]`, original.URL, mirror.URL)
	if status := d.AwaitRuns("docs", 1); status.Health != watch.OK {
		t.Fatalf("%+v", status)
	}
	d.Metrics()
	d.Get("")
	if original.Crawls() != 1 || mirror.Crawls() != 5 {
		t.Errorf("%d crawls of the original and %d of the copies, want 1 and 5", original.Crawls(), mirror.Crawls())
	}
}

func TestRunsOfOneWatchNeverOverlap(t *testing.T) {
	t.Parallel()
	original, mirror := servertest.NewHost(t, pages()), servertest.NewHost(t, pages())
	mirror.Intercept(servertest.Hang)
	clock := servertest.NewHost(t, pages())
	d := start(t, `
sites: {docs: "%s", eu: "%s", clock: "%s"}
watches:
  - {name: docs, original: docs, copies: [eu], every: 1ms}
  - {name: clock, original: clock, every: 1ms}`, original.URL, mirror.URL, clock.URL)
	servertest.Await(t, "the copy's crawl", func() bool { return mirror.Crawls() > 0 })
	d.Expect(http.StatusAccepted, http.MethodPost, "api/v1/watches/docs/run")
	d.Expect(http.StatusOK, http.MethodPost, "-/reload")
	ticks := clock.Crawls()
	servertest.Await(t, "the other watch to go on", func() bool { return clock.Crawls() > ticks+3 })
	activity := d.Watch("docs").Activity
	if original.Crawls() != 1 || activity.Done != 1 || activity.Total != 2 || activity.Tasks[0].Site != "eu" {
		t.Errorf("%d crawls of the original, with %+v under way", original.Crawls(), activity)
	}
}

func TestSilentSitesHoldUpNothing(t *testing.T) {
	t.Parallel()
	good, silent := servertest.NewHost(t, pages()), servertest.NewHost(t, pages())
	silent.Intercept(servertest.Hang)
	d := start(t, `
parallel: 1
defaults: {every: 1h, request_timeout: 1h, concurrency: 8}
sites: {good: "%s", copy: "%[1]s", a: "%s", b: "%[2]s", c: "%[2]s", d: "%[2]s"}
watches:
  - {name: first, original: good, copies: [a, b, c, d, copy]}
  - {name: second, original: a}
  - {name: third, original: good, copies: [copy]}`, good.URL, silent.URL)
	d.AwaitRuns("third", 1)
	servertest.Await(t, "the copy behind four silent ones", func() bool { return d.Watch("first").Copies[4].Health == watch.OK })
}

func TestPolitenessHoldsAcrossWatches(t *testing.T) {
	t.Parallel()
	host := servertest.NewHost(t, pages())
	var active, excess atomic.Int32
	host.Intercept(func(http.ResponseWriter, *http.Request) bool {
		if active.Add(1) > 1 {
			excess.Add(1)
		}
		time.Sleep(time.Millisecond) // gives a second request the chance to show
		active.Add(-1)
		return false
	})
	d := start(t, `
defaults: {every: 1h, concurrency: 1}
sites: {docs: "%s"}
watches: [{name: a, original: docs}, {name: b, original: docs}, {name: c, original: docs}]`, host.URL)
	for _, name := range []string{"a", "b", "c"} {
		d.AwaitRuns(name, 1)
	}
	if excess.Load() > 0 {
		t.Errorf("%d requests found another under way", excess.Load())
	}
}

func TestMissedRunsAreMadeUpOnce(t *testing.T) {
	t.Parallel()
	for _, schedule := range []string{"every: 1h", `cron: "0 0 29 2 *"`} {
		host := servertest.NewHost(t, pages())
		d := start(t, "sites: {docs: %q}\nwatches: [{name: docs, original: docs, %s}]", host.URL, schedule)
		next := d.AwaitRuns("docs", 1).NextRun
		if got := d.Run("docs").NextRun; !got.Equal(next) {
			t.Errorf("%s: a run on request moved the next from %v to %v", schedule, next, got)
		}
		d.restart()
		if status := d.Watch("docs"); !status.NextRun.Equal(next) || status.Activity != nil {
			t.Errorf("%s: after a restart %+v, want rest until %v", schedule, status, next)
		}

		d.stop()
		must(t, store.New(d.path("store.db")).Update(t.Context(), func(tx *store.Tx) error {
			state, _, err := store.GetJSON[map[string]any](tx.Table("watch"), "docs")
			must(t, err)
			state["anchor"] = time.Now().AddDate(-20, 0, 0)
			return store.PutJSON(tx.Table("watch"), "docs", state)
		}))
		d.start()
		if status := d.AwaitRuns("docs", 3); host.Crawls() != 3 || time.Until(status.NextRun) <= 0 {
			t.Errorf("%s: %d crawls after 20 years off, and the next at %v", schedule, host.Crawls(), status.NextRun)
		}
	}
}

func TestSiteIsComparedWithItsLastSnapshot(t *testing.T) {
	t.Parallel()
	host := servertest.NewHost(t, pages())
	d := start(t, "sites: {docs: %q}\nwatches: [{name: docs, original: docs, every: 1h}]", host.URL)
	if status := d.AwaitRuns("docs", 1); status.Health != watch.Pending || status.Runs.Succeeded != 1 {
		t.Errorf("after the first snapshot: %+v", status)
	}
	host.Set(pages(3))
	d.restart()
	for _, changed := range []int{1, 0} {
		if c := d.Run("docs").Copies[0]; c.Last.Counts.Changed != changed || c.Health != watch.OK {
			t.Errorf("%+v, want %d pages changed", c.Last, changed)
		}
	}
}

func TestFailureLeavesNoVerdictLookingFresh(t *testing.T) {
	t.Parallel()
	original, mirror := servertest.NewHost(t, pages()), servertest.NewHost(t, pages())
	d := start(t, onePair, original.URL, mirror.URL, "")
	for i, host := range []*servertest.Host{mirror, original} {
		success := d.Run("docs").Runs.LastSuccess
		d.ExpectMetrics(map[string]float64{verdictSeries("mirror"): 1, `watch_up{watch="docs"}`: 1})
		host.Intercept(servertest.Refuse)
		d.Run("docs")
		d.restart()
		d.ExpectMetrics(map[string]float64{
			verdictSeries("mirror"): 0, "comparison_up" + pairLabels: 0, "comparison_expected" + pairLabels: 0, `watch_up{watch="docs"}`: 0,
			`errors_total{reason="crawl",watch="docs"}`:          float64(i + 1),
			`watch_last_success_timestamp_seconds{watch="docs"}`: float64(success.UnixMilli()) / 1000,
		})
		if metrics := d.Get("metrics"); strings.Contains(metrics, "comparison_score") || strings.Contains(metrics, "mirror_lag") {
			t.Error("a failed pair still has figures")
		}
		for _, path := range []string{"", "watches/docs", "watches/docs/eu"} {
			if page := d.Get(path); !strings.Contains(page, "Failing") || !strings.Contains(page, "403") || strings.Contains(page, "--user") {
				t.Errorf("/%s does not show the failure in the file's terms:\n%s", path, page)
			}
		}
		host.Intercept(nil)
	}
}

func TestUnusableStoreFailsTheRunAndNotTheDaemon(t *testing.T) {
	t.Parallel()
	host := servertest.NewHost(t, pages())
	d := start(t, onePair, host.URL, host.URL, "")
	d.AwaitRuns("docs", 1)
	must(t, os.Rename(d.path("store.db"), d.path("away.db")))
	must(t, os.Mkdir(d.path("store.db"), 0o700))
	if status := d.Run("docs"); status.Health != watch.Failed || status.Copies[0].Health != watch.Failed {
		t.Errorf("without a store: %+v", status)
	}
	d.Expect(http.StatusInternalServerError, http.MethodGet, "api/v1/comparisons")
	must(t, os.Remove(d.path("store.db")))
	must(t, os.Rename(d.path("away.db"), d.path("store.db")))
	if status := d.Run("docs"); status.Health != watch.OK {
		t.Errorf("with the store back: %+v", status)
	}
}

func TestRetentionKeepsTheEvidenceForStalePages(t *testing.T) {
	t.Parallel()
	original, mirror := servertest.NewHost(t, pages()), servertest.NewHost(t, pages())
	d := start(t, "retention: {count: 1}"+onePair, original.URL, mirror.URL, "")
	d.AwaitRuns("docs", 1)
	behind := 0.0
	for round := range 3 {
		original.Set(pages().Edit(3, "today", fmt.Sprint("in round ", round)))
		lag := d.Run("docs").Copies[0].Last.Lag
		if lag.Stale != 1 || lag.Foreign != 0 || lag.Seconds <= behind {
			t.Fatalf("round %d: %+v, want one stale page and more than %v s", round, lag, behind)
		}
		behind = lag.Seconds
		servertest.Await(t, "the pruning", func() bool {
			return len(servertest.JSON[struct{ Comparisons []record.Summary }](d.Client, "api/v1/comparisons").Comparisons) == 1
		})
	}
	if kept := servertest.JSON[struct{ Snapshots []record.SnapshotSummary }](d.Client, "api/v1/snapshots").Snapshots; len(kept) != 3 {
		t.Errorf("%d snapshots, want the last two and the witness", len(kept))
	}
}
