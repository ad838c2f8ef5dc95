package server

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/internal/cluster"
	"github.com/mirrorscope/mirrorscope/internal/server/watch"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/internal/testkit/natstest"
	"github.com/mirrorscope/mirrorscope/internal/testkit/servertest"
)

func TestASecondDaemonOnOneStoreIsRefused(t *testing.T) {
	t.Parallel()
	d := start(t, "")
	c, err := config.Load(d.path("config.yaml"))
	must(t, err)
	path := d.path("link.db")
	if os.Symlink(d.path("store.db"), path) != nil {
		path = d.path("store.db")
	}
	if _, err = New(t.Context(), Options{Config: c, Store: store.New(path), Log: slog.New(slog.DiscardHandler)}); err == nil || !strings.Contains(err.Error(), "already uses the store") {
		t.Errorf("got %v", err)
	}
	d.restart()
}

func TestAWatchFailsWhileNoWorkerRuns(t *testing.T) {
	t.Parallel()
	connection := cluster.Options{URL: natstest.New(t, nil).ClientURL(), Lease: 4 * time.Second}
	startWorker := func() (stop func()) {
		w, err := cluster.NewWorker(t.Context(), connection, cluster.WorkerOptions{})
		must(t, err)
		ctx, cancel := context.WithCancel(t.Context())
		var running sync.WaitGroup
		running.Go(func() { w.Run(ctx) })
		t.Cleanup(running.Wait)
		return func() { cancel(); running.Wait() }
	}
	fleet, err := cluster.NewCoordinator(t.Context(), connection)
	must(t, err)
	t.Cleanup(fleet.Close)
	stop := startWorker()
	original, mirror, receiver := servertest.NewHost(t, pages()), servertest.NewHost(t, pages()), servertest.NewReceiver(t)
	d := &daemon{Client: servertest.Client{T: t}, folder: t.TempDir(), log: new(servertest.Log)}
	d.configure(`webhooks: {ops: {url: "%s"}}`+onePair, receiver.URL, original.URL, mirror.URL, "")
	d.startWith(Options{Fleet: fleet, Load: func() (*config.Config, error) { return config.Load(d.path("config.yaml")) }})
	d.AwaitRuns("docs", 1)

	stop()
	d.Expect(http.StatusAccepted, http.MethodPost, "api/v1/watches/docs/run")
	if alert := awaitAlerts(t, receiver, 1)[0]; alert.Health != "failed" || !strings.Contains(alert.Text, "no worker") {
		t.Errorf("got %s", alert.Body)
	}
	if status := d.Watch("docs"); status.Health != watch.Failed || status.Copies[0].Health != watch.Failed || !strings.Contains(d.Get(""), "The fleet can do no work") {
		t.Errorf("without a worker: %+v", status)
	}
	d.ExpectMetrics(map[string]float64{"fleet_workers": 0, `watch_blocked{watch="docs"}`: 1})
	startWorker()
	if status := d.AwaitRuns("docs", 2); status.Health != watch.OK || awaitAlerts(t, receiver, 2)[1].Health != "ok" {
		t.Errorf("with a worker again: %+v", status)
	}
}

func TestTheFirstPageOfFiveHundredCopies(t *testing.T) {
	t.Parallel()
	host := servertest.NewHost(t, nil)
	host.Intercept(servertest.Refuse)
	d := &daemon{Client: servertest.Client{T: t}, folder: t.TempDir(), log: new(servertest.Log)}
	var list []byte
	for i := range 500 {
		list = fmt.Appendf(list, "%smirror%03d/\n", host.URL, i)
	}
	must(t, os.WriteFile(d.path("list.txt"), list, 0o600))
	d.configure("sites: {docs: \"%s\"}\nwatches: [{name: docs, original: docs, copies_from: list.txt, every: 1h}]", host.URL)
	d.start()
	d.AwaitRuns("docs", 1)
	for path, want := range map[string]int{"": 8, "watches/docs": 100, "watches/docs?from=450": 50, "watches/docs?search=MIRROR49": 10, "watches/docs?health=ok": 0} {
		if page := d.Get(path); strings.Count(page, `<li class="row"`) != want || !strings.Contains(page, "500 Failing") {
			t.Errorf("/%s has %d copies, want %d and the count of all", path, strings.Count(page, `<li class="row"`), want)
		}
	}
}

func TestAlertmanagerKnowsWhatIsAmiss(t *testing.T) {
	t.Parallel()
	folder, log := t.TempDir(), new(servertest.Log)
	must(t, os.WriteFile(folder+"/am.yml", []byte("route: {receiver: none}\nreceivers: [{name: none}]\n"), 0o600))
	cmd := tool(t, "prometheus-alertmanager", "--config.file=am.yml", "--storage.path=data", "--web.listen-address=127.0.0.1:0", "--cluster.listen-address=")
	cmd.Dir, cmd.Stderr = folder, log
	must(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() }) // the end of the test has killed it
	address := regexp.MustCompile(`Listening on.*(127\.0\.0\.1:\d+)`)
	servertest.Await(t, "Alertmanager", func() bool { return address.MatchString(log.String()) })
	manager := servertest.Client{T: t, URL: "http://" + address.FindStringSubmatch(log.String())[1] + "/"}

	original, mirror := servertest.NewHost(t, pages()), servertest.NewHost(t, tampered(pages(), 4))
	d := start(t, `webhooks: {am: {url: "%sapi/v2/alerts"}}`+onePair, manager.URL, original.URL, mirror.URL, "expect: [mirror, version]")
	type alert struct {
		Labels, Annotations map[string]string
		GeneratorURL        string
	}
	firing := func(names ...string) (alerts []alert) {
		t.Helper()
		servertest.Await(t, fmt.Sprint("the alerts ", names), func() bool {
			var got []string
			alerts = servertest.JSON[[]alert](manager, "api/v2/alerts")
			slices.SortFunc(alerts, func(x, y alert) int { return strings.Compare(x.Labels["alertname"], y.Labels["alertname"]) })
			for _, a := range alerts {
				got = append(got, strings.TrimPrefix(a.Labels["alertname"], "Mirrorscope"))
			}
			return slices.Equal(got, names)
		})
		return alerts
	}
	first := firing("ForeignPages", "NewHosts")[0]
	if first.Labels["copy"] != "eu" || first.Labels["severity"] != "critical" || first.Annotations["summary"] != "eu was altered" || !strings.HasPrefix(first.GeneratorURL, d.URL+"comparisons/") {
		t.Errorf("got %+v", first)
	}
	// What was fired before a restart is resolved after it.
	d.restart()
	mirror.Set(pages().Edit(3, "today", "never"))
	if d.Run("docs"); firing("ForeignPages")[0].Labels["content"] == first.Labels["content"] {
		t.Error("another alteration is the same alert")
	}
	d.Expect(http.StatusOK, http.MethodPost, copyAPI+"accept")
	firing()
	mirror.Intercept(servertest.Refuse)
	d.Run("docs")
	firing("Failure")
}
