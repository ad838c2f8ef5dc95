package server

import (
	"crypto/x509"
	"encoding/pem"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/internal/server/watch"
	"github.com/mirrorscope/mirrorscope/internal/testkit/servertest"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
)

func TestBadReloadKeepsTheOldConfiguration(t *testing.T) {
	t.Parallel()
	host := servertest.NewHost(t, pages())
	d := start(t, onePair, host.URL, host.URL, "")
	d.AwaitRuns("docs", 1)
	for file, want := range map[string]string{
		strings.Replace(onePair, "every", "evry", 1): `line 5: unknown key "evry"`,
		"store: other.db" + onePair:                  "cannot change store",
	} {
		d.configure(file, host.URL, host.URL, "")
		if answer := d.Expect(http.StatusInternalServerError, http.MethodPost, "-/reload"); !strings.Contains(answer, want) {
			t.Errorf("%q lacks %q", answer, want)
		}
		d.ExpectMetrics(map[string]float64{"config_last_reload_successful": 0, verdictSeries("mirror"): 1})
		if !strings.Contains(d.Get(""), "The last reload failed") {
			t.Error("the page does not show the failed reload")
		}
	}
	d.configure(onePair, host.URL, host.URL, "expect: version")
	d.Expect(http.StatusOK, http.MethodPost, "-/reload")
	d.ExpectMetrics(map[string]float64{"config_last_reload_successful": 1, verdictSeries("mirror"): 1, "comparison_expected" + pairLabels: 0})
	d.AwaitRuns("docs", 2)
}

func TestReloadFollowsTheSites(t *testing.T) {
	t.Parallel()
	good, silent, stranger := servertest.NewHost(t, pages()), servertest.NewHost(t, pages()), servertest.NewHost(t, sitetest.New(2, 20))
	silent.Intercept(servertest.Hang)
	d := start(t, onePair, good.URL, good.URL, "")
	d.AwaitRuns("docs", 1)

	d.configure(onePair, good.URL, silent.URL, "request_timeout: 1h")
	d.Expect(http.StatusOK, http.MethodPost, "-/reload")
	servertest.Await(t, "the new source's crawl", func() bool { return silent.Crawls() > 0 })
	if c := d.Watch("docs").Copies[0]; c.Health != watch.Pending || c.Last != nil {
		t.Errorf("the verdict on the old source stands for the new one: %+v", c)
	}

	d.configure(onePair, good.URL, stranger.URL, "")
	d.Expect(http.StatusOK, http.MethodPost, "-/reload")
	d.AwaitRuns("docs", 2)
	d.ExpectMetrics(map[string]float64{verdictSeries("unrelated"): 1, `watch_runs_total{result="failure",watch="docs"}`: 0})

	d.configure("")
	d.Expect(http.StatusOK, http.MethodPost, "-/reload")
	d.Expect(http.StatusNotFound, http.MethodGet, "watches/docs")
	if strings.Contains(d.Get("metrics"), `watch="docs"`) {
		t.Error("a removed watch keeps its series")
	}
}

func TestTokenGuardsAllButTheProbesAndCanBeReplaced(t *testing.T) {
	t.Parallel()
	d := start(t, "token: the-first-token-0123")
	anonymous := servertest.Client{T: t, URL: d.URL}
	for _, path := range []string{"", "metrics", "api/v1/comparisons", "assets/pages.js", "-/healthy/../../metrics", "nothing"} {
		anonymous.Expect(http.StatusUnauthorized, http.MethodGet, path)
	}
	anonymous.Expect(http.StatusUnauthorized, http.MethodPost, "-/reload")
	anonymous.Get("-/healthy")
	anonymous.Get("-/ready")
	d.configure("token: the-second-token-012")
	d.Expect(http.StatusOK, http.MethodPost, "-/reload")
	d.Expect(http.StatusUnauthorized, http.MethodGet, "metrics")
	d.Token = "the-second-token-012"
	d.Get("metrics")
}

func TestTLS(t *testing.T) {
	t.Parallel()
	donor := httptest.NewTLSServer(nil) // its client trusts its certificate for 127.0.0.1
	defer donor.Close()
	key, err := x509.MarshalPKCS8PrivateKey(donor.TLS.Certificates[0].PrivateKey)
	must(t, err)
	file := t.TempDir() + "/both.pem"
	must(t, os.WriteFile(file, append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: donor.Certificate().Raw}),
		pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...), 0o600))
	d := start(t, "tls: {cert_file: '%s', key_file: '%[1]s'}", file)
	resp, err := donor.Client().Get(d.URL + "-/ready")
	must(t, err)
	if resp.Body.Close(); resp.TLS == nil || resp.StatusCode != http.StatusOK {
		t.Errorf("%s: %s", d.URL, resp.Status)
	}
}

func TestDemonstration(t *testing.T) {
	t.Parallel()
	d := &daemon{Client: servertest.Client{T: t}, folder: t.TempDir(), log: new(servertest.Log)}
	d.startWith(Options{Load: func() (*config.Config, error) {
		c, err := config.Load("../../examples/demo.yaml")
		must(t, err)
		expectList(t, "warnings", c.Warnings)
		return c, c.Server.ListenOn("127.0.0.1:0")
	}})
	copies := d.AwaitRuns("mirrors", 1).Copies
	expectList(t, "the copies", []watch.Health{copies[0].Health, copies[1].Health}, watch.OK, watch.Alarm)
	if changes, clones := d.Run("changes"), d.AwaitRuns("clones", 1); changes.Health != watch.OK || len(clones.Scan.Related) != 2 {
		t.Errorf("%+v\n%+v", changes, clones.Scan)
	}
}
