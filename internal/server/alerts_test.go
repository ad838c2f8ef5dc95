package server

import (
	"encoding/base64"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/internal/server/watch"
	"github.com/mirrorscope/mirrorscope/internal/testkit/servertest"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
)

// awaitAlerts returns exactly n deliveries. They come in order, so a surplus one shows.
func awaitAlerts(t *testing.T, r *servertest.Receiver, n int) []servertest.Delivery {
	t.Helper()
	servertest.Await(t, "the alerts", func() bool { return len(r.Taken()) >= n })
	if taken := r.Taken(); len(taken) != n {
		t.Fatalf("%d alerts, want %d; the last: %s", len(taken), n, taken[len(taken)-1].Body)
	}
	return r.Taken()
}

func TestAlertsWaitForRunsInARow(t *testing.T) {
	t.Parallel()
	original, mirror := servertest.NewHost(t, pages()), servertest.NewHost(t, pages())
	all, failures, other := servertest.NewReceiver(t), servertest.NewReceiver(t), servertest.NewReceiver(t)
	d := start(t, `
external_url: https://mirrors.example/status/
webhooks: {all: {url: "%s"}, failures: {url: "%s", events: failure}, other: {url: "%s"}}`+onePair,
		all.URL, failures.URL, other.URL, original.URL, mirror.URL, "alert_after: 2, notify: [all, failures]")
	d.AwaitRuns("docs", 1)
	for _, site := range []sitetest.Site{tampered(pages(), 4), pages(), tampered(pages(), 4)} { // never twice in a row
		mirror.Set(site)
		d.Run("docs")
	}
	d.restart()
	id := d.Run("docs").Copies[0].Last.ID
	alert := awaitAlerts(t, all, 1)[0]
	if alert.Comparison != id || alert.URL != "https://mirrors.example/status/comparisons/"+id || alert.Health != "alarm" {
		t.Errorf("want an alarm about %s: %s", id, alert.Body)
	}
	expectList(t, "new hosts", alert.NewHosts, "evil.example")
	expectList(t, "foreign pages", alert.Foreign, "page4.html")

	mirror.Intercept(servertest.Refuse)
	for range 3 {
		d.Run("docs")
	}
	if alert := awaitAlerts(t, all, 2)[1]; alert.Health != "failed" || alert.Copy != "eu" || !strings.Contains(alert.Text, "403") {
		t.Errorf("want the failure: %s", alert.Body)
	}
	mirror.Intercept(nil)
	d.Run("docs")
	d.Run("docs")
	expectList(t, "events of the recovery", awaitAlerts(t, all, 3)[2].Events, "failure")
	awaitAlerts(t, failures, 2)
	awaitAlerts(t, other, 0)
}

func TestFailingOriginalIsOneAlert(t *testing.T) {
	t.Parallel()
	original, mirror, receiver := servertest.NewHost(t, pages()), servertest.NewHost(t, sitetest.New(2, 20)), servertest.NewReceiver(t)
	original.Intercept(servertest.Refuse)
	d := start(t, `
webhooks: {ops: {url: "%s"}}
sites: {docs: "%s", good: "%[2]s", stranger: "%s"}
watches: [{name: docs, original: docs, copies: [good, stranger], every: 1h}]`, receiver.URL, original.URL, mirror.URL)
	d.Run("docs")
	original.Intercept(nil)
	d.Run("docs")
	var got []string
	for _, alert := range awaitAlerts(t, receiver, 3) {
		got = append(got, alert.Copy+" "+alert.Health+" "+alert.Verdict)
	}
	// A first verdict is news only if it is not expected.
	expectList(t, "alerts", got, " failed ", "stranger alarm unrelated", " ok ")
}

func TestSecretsStayInTheConfiguration(t *testing.T) {
	t.Parallel()
	guarded, closed, receiver := servertest.NewHost(t, pages()), servertest.NewHost(t, pages()), servertest.NewReceiver(t)
	guarded.Intercept(func(w http.ResponseWriter, r *http.Request) bool {
		_, password, _ := r.BasicAuth()
		return (password != "s3cr3t-password" || r.Header.Get("X-Key") != "s3cr3t-header" || r.Header.Get("Cookie") != "id=s3cr3t-cookie") && servertest.Refuse(w, r)
	})
	closed.Intercept(func(w http.ResponseWriter, r *http.Request) bool {
		if r.Header.Get("X-Key")+r.Header.Get("Cookie") != "" {
			t.Error("one site got another's secrets")
		}
		return servertest.Refuse(w, r)
	})
	withLogin := func(url string) string { return strings.Replace(url, "://", "://s3cr3t-name:s3cr3t-in-url@", 1) }
	receiver.Answer(http.StatusServiceUnavailable)
	d := start(t, `
token: s3cr3t-token-0123456789
webhooks:
  ops: {url: "%s/s3cr3t-path?key=s3cr3t-query", secret: s3cr3t-hmac, headers: {X-Key: s3cr3t-hook}}
defaults: {every: 1h}
sites:
  docs: {source: "%s", username: ci, password: s3cr3t-password, headers: {X-Key: s3cr3t-header}, cookies: {id: s3cr3t-cookie}}
  eu: "%s"
  proxied: {source: "%s", proxy: "%[3]s"}
watches:
  - {name: docs, original: docs, copies: [eu, proxied]}
  - {name: self, original: docs}
  - {name: clones, original: docs, scan: {sources: ["%[3]s"]}}`, withLogin(receiver.URL), guarded.URL, withLogin(closed.URL), closed.URL)
	self, clones := d.Run("self"), d.AwaitRuns("clones", 1)
	if self.Health != watch.OK || clones.Health != watch.OK || d.AwaitRuns("docs", 1).Health != watch.Failed {
		t.Fatalf("%+v\n%+v", self, clones)
	}
	servertest.Await(t, "a failed delivery", func() bool { return strings.Contains(d.Get("api/v1/status"), "503") })

	texts := map[string]string{"the alert": string(receiver.Refused()[0].Body)}
	report := "comparisons/" + self.Copies[0].Last.ID
	for _, path := range []string{
		"", "metrics", "watches/docs", "watches/docs/eu", "comparisons", report, "api/v1/" + report, "api/v1/status",
		"api/v1/watches", "api/v1/comparisons", "api/v1/snapshots", "api/v1/scans/" + clones.Scan.Last.ID,
	} {
		texts["/"+path] = d.Get(path)
	}
	d.stop()
	stored, err := os.ReadFile(d.path("store.db"))
	must(t, err)
	texts["the store"], texts["the log"] = string(stored), d.log.String()
	for where, text := range texts {
		if strings.Contains(text, "s3cr3t") || strings.Contains(text, base64.StdEncoding.EncodeToString([]byte("ci:s3cr3t"))) {
			t.Errorf("%s has a secret", where)
		}
	}
}

func TestScanOnASchedule(t *testing.T) {
	t.Parallel()
	original, stranger, receiver := servertest.NewHost(t, pages()), servertest.NewHost(t, sitetest.New(2, 20)), servertest.NewReceiver(t)
	clone := servertest.NewHost(t, pages())
	clone.Intercept(func(_ http.ResponseWriter, r *http.Request) bool {
		if r.Header.Get("Authorization") != "" {
			t.Error("a listed site got the default login")
		}
		return false
	})
	d := start(t, `
webhooks: {ops: {url: "%s", events: related}}
defaults: {username: ci, password: hunter2}
sites: {docs: "%s"}
watches: [{name: clones, original: docs, scan: {from: list.csv, column: site}, every: 1h}]`, receiver.URL, original.URL)
	if status := d.AwaitRuns("clones", 1); status.Health != watch.Failed || !strings.Contains(status.Failure.Message, "list.csv") {
		t.Errorf("without its list: %+v", status.Failure)
	}
	list := "note,site\nfirst," + stranger.URL + "\n"
	for _, content := range []string{list, list + "second," + clone.URL + "\n"} {
		must(t, os.WriteFile(d.path("list.csv"), []byte(content), 0o600))
		d.Run("clones")
	}
	d.restart()
	d.ExpectMetrics(map[string]float64{
		`scan_sites{watch="clones"}`: 3, `scan_pairs{verdict="mirror",watch="clones"}`: 1, `errors_total{reason="scan",watch="clones"}`: 1,
	})
	status := d.Run("clones")
	if alert := awaitAlerts(t, receiver, 1)[0]; !strings.Contains(string(alert.Body), clone.URL) {
		t.Errorf("the alert does not name the clone: %s", alert.Body)
	}
	for _, path := range []string{"", "watches/clones", "scans/" + status.Scan.Last.ID, "api/v1/scans/" + status.Scan.Last.ID + "?format=csv"} {
		if !strings.Contains(d.Get(path), strings.Trim(clone.URL, "htp:/")) {
			t.Errorf("/%s does not name the clone", path)
		}
	}
}

func TestAStaleHostOrAMissingPageIsNoAlarm(t *testing.T) {
	t.Parallel()
	linking := func() sitetest.Site { return pages().Edit(3, "</p>", `<a href="https://old.example/"></a></p>`) }
	original, mirror := servertest.NewHost(t, linking()), servertest.NewHost(t, linking())
	d := start(t, onePair, original.URL, mirror.URL, "expect: [mirror, version]")
	d.AwaitRuns("docs", 1)
	original.Set(pages())
	if c := d.Run("docs").Copies[0]; c.Health != watch.Behind || len(c.Last.NewHosts) != 1 {
		t.Errorf("with a host that the original dropped: %s, %+v", c.Health, c.Last)
	}
	d.ExpectMetrics(map[string]float64{"comparison_new_hosts" + pairLabels: 0})
	lacking := pages()
	delete(lacking, sitetest.Path(len(lacking)-1))
	mirror.Set(lacking)
	if c := d.Run("docs").Copies[0]; c.Health != watch.Behind || c.Last.Counts.Removed != 1 {
		t.Errorf("with a page deleted: %s, %+v", c.Health, c.Last)
	}
}
