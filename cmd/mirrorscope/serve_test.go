//go:build unix

package main

import (
	"crypto/hmac"
	"crypto/sha256"
	"fmt"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	nats "github.com/nats-io/nats-server/v2/server"

	"github.com/mirrorscope/mirrorscope/internal/testkit/natstest"
	"github.com/mirrorscope/mirrorscope/internal/testkit/servertest"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
)

// A daemonProcess is `mirrorscope serve`, running.
type daemonProcess struct {
	servertest.Client
	cmd *exec.Cmd
	log *servertest.Log
}

func startDaemon(t *testing.T, file string) *daemonProcess {
	t.Helper()
	return startDaemonAs(t, nil, "mirrorscope", "serve", "--config", file)
}

func startDaemonAs(t *testing.T, environment []string, command ...string) *daemonProcess {
	t.Helper()
	d := &daemonProcess{servertest.Client{T: t}, exec.CommandContext(t.Context(), command[0], command[1:]...), new(servertest.Log)}
	d.cmd.Stderr, d.cmd.Env = d.log, environment
	if err := d.cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = d.cmd.Wait() // it has been stopped, or the end of the test has killed it
		if t.Failed() {
			t.Log(d.log)
		}
	})
	address := regexp.MustCompile(`msg=listening url=(\S+) `)
	servertest.Await(t, "the daemon", func() bool { return address.MatchString(d.log.String()) })
	d.URL = address.FindStringSubmatch(d.log.String())[1]
	return d
}

func (d *daemonProcess) send(signal os.Signal) {
	if err := d.cmd.Process.Signal(signal); err != nil {
		d.T.Fatal(err)
	}
}

// end returns the exit code.
func (d *daemonProcess) end(signal os.Signal) int {
	d.send(signal)
	_ = d.cmd.Wait() // the code tells
	return d.cmd.ProcessState.ExitCode()
}

// lasting returns the series that a restart must not change.
func (d *daemonProcess) lasting() map[string]float64 {
	series := d.Metrics()
	maps.DeleteFunc(series, func(name string, _ float64) bool { return !strings.Contains(name, `watch="`) })
	return series
}

func TestServeEndToEnd(t *testing.T) {
	t.Parallel()
	const pair = `{copy="eu",original="docs",watch="docs"}`
	verdict := func(name string) string {
		return `comparison_verdict{copy="eu",original="docs",verdict="` + name + `",watch="docs"}`
	}
	site := sitetest.New(1, 20)
	original, mirror, receiver := servertest.NewHost(t, site), servertest.NewHost(t, site), servertest.NewReceiver(t)
	folder := t.TempDir()
	file := filepath.Join(folder, "mirrorscope.yaml")
	configure := func(every string) {
		if err := os.WriteFile(file, fmt.Appendf(nil, `listen: 127.0.0.1:0
store: state/store.db
webhooks: {ops: {url: %q, secret: key}}
sites: {docs: {source: %q}, eu: {source: %q}}
watches:
  - {name: docs, original: docs, copies: [eu], every: %s, expect: [mirror]}
`, receiver.URL, original.URL, mirror.URL, every), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	awaitAlert := func(n int, events ...string) servertest.Delivery {
		t.Helper()
		servertest.Await(t, fmt.Sprint("alert ", n), func() bool { return len(receiver.Taken()) >= n })
		alert, mac := receiver.Taken()[n-1], hmac.New(sha256.New, []byte("key"))
		mac.Write(alert.Body)
		if !slices.Equal(alert.Events, events) || alert.Header.Get("X-Mirrorscope-Signature") != fmt.Sprintf("sha256=%x", mac.Sum(nil)) {
			t.Fatalf("want %v, signed: %s\n%v", events, alert.Body, alert.Header)
		}
		return alert
	}

	// A watch that has never run starts at once.
	configure("1h")
	d := startDaemon(t, file)
	d.AwaitRuns("docs", 1)
	d.ExpectMetrics(map[string]float64{verdict("mirror"): 1, verdict("version"): 0, "comparison_expected" + pair: 1, "mirror_lag_seconds" + pair: 0})

	// The original is edited, and the mirror is merely stale.
	newer := maps.Clone(site)
	for page := range 8 {
		newer.Edit(page, "begins here today", "was revised last night")
	}
	original.Set(newer)
	d.Run("docs")
	d.ExpectMetrics(map[string]float64{verdict("version"): 1, "comparison_expected" + pair: 0, "mirror_stale_pages" + pair: 8, "mirror_foreign_pages" + pair: 0})
	if alert := awaitAlert(1, "verdict"); alert.Previous != "mirror" || alert.Verdict != "version" || d.Metrics()["mirror_lag_seconds"+pair] <= 0 {
		t.Errorf("%s, with a lag of %v", alert.Body, d.Metrics()["mirror_lag_seconds"+pair])
	}

	// Pruning by hand leaves what proves those pages stale.
	if output, err := exec.Command("mirrorscope", "store", "prune", "--keep", "1", "--store", filepath.Join(folder, "state/store.db")).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}

	// The mirror is tampered with while the receiver is down, and the daemon is killed.
	receiver.Answer(http.StatusServiceUnavailable)
	mirror.Set(site.Edit(12, "</p>", `<script src="//evil.example/x.js"></script></p>`))
	d.Run("docs")
	d.ExpectMetrics(map[string]float64{"mirror_stale_pages" + pair: 8, "mirror_foreign_pages" + pair: 1, "comparison_new_hosts" + pair: 1})
	servertest.Await(t, "an attempt", func() bool { return len(receiver.Refused()) > 0 })
	before, crawls := d.lasting(), original.Crawls()
	d.end(syscall.SIGKILL)
	receiver.Answer(http.StatusOK)
	d = startDaemon(t, file)
	if alert := awaitAlert(2, "new_hosts", "foreign_pages"); alert.ID != receiver.Refused()[0].ID || fmt.Sprint(alert.NewHosts, alert.Foreign) != "[evil.example] [page12.html]" {
		t.Errorf("after the restart: %s", alert.Body)
	}
	if after := d.lasting(); !maps.Equal(before, after) || original.Crawls() != crawls {
		t.Errorf("%d more crawls, and the metrics\n%v became\n%v", original.Crawls()-crawls, before, after)
	}
	servertest.Await(t, "the outbox", func() bool { return d.Metrics()[`webhook_pending_alerts{webhook="ops"}`] == 0 })

	// SIGHUP brings a short interval. Its first run hangs, and the commands work meanwhile.
	crawls = mirror.Crawls()
	mirror.Intercept(servertest.Hang)
	configure("50ms")
	d.send(syscall.SIGHUP)
	servertest.Await(t, "a scheduled run", func() bool { return mirror.Crawls() > crawls })
	for want, args := range map[string][]string{"version": {"list"}, "evil.example": {"report"}, "Backed up": {"store", "backup", filepath.Join(folder, "backup.db")}} {
		output, err := exec.Command("mirrorscope", append(args, "--store", filepath.Join(folder, "state/store.db"))...).CombinedOutput()
		if err != nil || !strings.Contains(string(output), want) {
			t.Errorf("%s beside the daemon: %v\n%s", args, err, output)
		}
	}

	// Neither SIGTERM nor a kill in mid-run counts as a failure, or loses the run.
	if code := d.end(syscall.SIGTERM); code != 0 {
		t.Errorf("exit code %d after SIGTERM", code)
	}
	crawls, d = mirror.Crawls(), startDaemon(t, file)
	servertest.Await(t, "the run to be repeated", func() bool { return mirror.Crawls() > crawls })
	d.end(syscall.SIGKILL)
	mirror.Set(newer)
	mirror.Intercept(nil)
	d = startDaemon(t, file)
	awaitAlert(3, "verdict", "new_hosts", "foreign_pages")
	servertest.Await(t, "more runs", func() bool { return d.Watch("docs").Runs.Succeeded > 6 })
	d.ExpectMetrics(map[string]float64{verdict("mirror"): 1, "mirror_lag_seconds" + pair: 0, `watch_runs_total{result="failure",watch="docs"}`: 0})
	if code := d.end(syscall.SIGINT); code != 0 || len(receiver.Taken()) != 3 {
		t.Errorf("exit code %d, and %d alerts", code, len(receiver.Taken()))
	}
}

func TestServeWithAFleet(t *testing.T) {
	t.Parallel()
	broker := natstest.New(t, func(o *nats.Options) { o.Authorization = "s3cr3t" })
	original, mirror := servertest.NewHost(t, sitetest.New(1, 20)), servertest.NewHost(t, sitetest.New(1, 20))
	original.Intercept(func(w http.ResponseWriter, r *http.Request) bool {
		return r.Header.Get("X-Key") != "s3cr3t" && servertest.Refuse(w, r)
	})
	file := filepath.Join(t.TempDir(), "mirrorscope.yaml")
	if err := os.WriteFile(file, fmt.Appendf(nil, `listen: 127.0.0.1:0
store: store.db
nats: {url: %q, token: s3cr3t}
defaults: {every: 1h}
sites: {docs: {source: %q, headers: {X-Key: s3cr3t}}, eu: %q}
watches:
  - {name: docs, original: docs, copies: [eu]}
  - {name: clones, original: docs, scan: {sources: [eu]}}
`, broker.ClientURL(), original.URL, mirror.URL), 0o600); err != nil {
		t.Fatal(err)
	}

	// Without a worker the run waits, and a restart does not double it.
	d := startDaemon(t, file)
	servertest.Await(t, "the run to begin", func() bool { return d.Metrics()[`watch_running{watch="docs"}`] == 1 })
	if code := d.end(syscall.SIGTERM); code != 0 || original.Crawls() > 0 {
		t.Fatalf("exit code %d, after %d crawls without a worker", code, original.Crawls())
	}
	d = startDaemon(t, file)
	worker := exec.CommandContext(t.Context(), "mirrorscope", "worker", "--config", file)
	worker.Stderr = d.log
	if err := worker.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = worker.Wait() }) // the end of the test has killed it
	if scan := d.AwaitRuns("clones", 1).Scan; len(scan.Related) != 1 {
		t.Errorf("the scan found %+v", scan)
	}
	d.AwaitRuns("docs", 1)
	original.Set(sitetest.New(1, 20).Edit(3, "begins here today", "was revised last night"))
	// Only the edited page is sure to cost bytes: the scan may have read the others first.
	before := d.Watch("docs").Original.Bytes
	status := d.Run("docs")
	if c := status.Copies[0]; len(c.Recent) != 2 || c.Last.Lag.Stale != 1 || status.Original.Bytes <= before || strings.Contains(d.log.String(), "s3cr3t") {
		t.Errorf("want two results, one stale page, more than %d bytes and no secret in the log: %+v, %+v", before, status.Original, c)
	}
}
