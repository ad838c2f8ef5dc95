//go:build unix

package main

import (
	"bytes"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/internal/testkit/servertest"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
)

// expectOutput runs a command line in this process, and returns what it wrote.
func expectOutput(t *testing.T, code int, want string, args ...string) string {
	t.Helper()
	var output bytes.Buffer
	if got := run(t.Context(), args, &output, &output); got != code || !regexp.MustCompile(want).MatchString(output.String()) {
		t.Fatalf("%q: exit code %d, want %d and %q:\n%s", args, got, code, want, &output)
	}
	return output.String()
}

func TestAcceptAndTestAlert(t *testing.T) {
	t.Parallel()
	original, mirror := servertest.NewHost(t, sitetest.New(1, 20)), servertest.NewHost(t, sitetest.New(1, 20).Edit(3, "</p>", "</p><p>Hosted by us</p>"))
	good, bad := servertest.NewReceiver(t), servertest.NewReceiver(t)
	bad.Answer(http.StatusNotFound)
	file := filepath.Join(t.TempDir(), "m.yaml")
	if err := os.WriteFile(file, fmt.Appendf(nil, `listen: 127.0.0.1:0
store: store.db
token: a-token-of-some-length
webhooks: {good: {url: %q, format: mattermost}, bad: {url: %q}}
sites: {docs: %q, eu west: %q}
watches: [{name: docs, original: docs, copies: [eu west], every: 1h, max_lag: 1d, notify: []}]
`, good.URL, bad.URL, original.URL, mirror.URL), 0o600); err != nil {
		t.Fatal(err)
	}
	expectOutput(t, 0, `good \(mattermost\): delivered`, "test-alert", "-c", file, "good")
	expectOutput(t, exitFailed, `bad \(json\): not delivered: .*404`, "test-alert", "-c", file)
	expectOutput(t, exitUsage, `no webhook "ugly"`, "test-alert", "-c", file, "ugly")
	if taken := good.Taken(); len(taken) != 2 || !strings.HasPrefix(taken[0].Text, "**This is a test**") {
		t.Errorf("the receiver got %+v", taken)
	}

	d := startDaemon(t, file)
	d.Token = "a-token-of-some-length"
	d.AwaitRuns("docs", 1)
	accept := func(code int, want string, args ...string) string {
		t.Helper()
		return expectOutput(t, code, want, append([]string{"accept", "-c", file, "--url", d.URL}, args...)...)
	}
	id := strings.Fields(strings.Split(accept(0, `alarm, with 1 open.*\n.* open +changed page +page3.html +Hosted by us`, "--list"), "\n")[1])[0]
	accept(exitFailed, `has no copy "us"`, "docs", "us")
	accept(exitFailed, "name one of its copies", "docs")
	accept(0, "ok, with 0 open and 1 accepted", "docs", "eu west")
	accept(0, id+" +accepted", "--list", "docs")
	accept(0, "alarm, with 1 open and 0 accepted", "docs", "eu west", "--withdraw", "--id", id)
	expectOutput(t, exitFailed, "wants its token", "accept", "--list", "--url", d.URL)
	expectOutput(t, exitFailed, "already uses the store", "serve", "-c", file)
	d.end(os.Interrupt)
	accept(exitFailed, "cannot reach the daemon", "--list")
}

// The unit's own command and environment are used, with its paths moved and a free port.
func TestTheShippedUnitStartsTheShippedConfiguration(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	shipped := func(name string) string {
		data, err := os.ReadFile("../../deploy/" + name)
		if err != nil {
			t.Fatal(err)
		}
		// Its example sites must not be crawled.
		sites := regexp.MustCompile(`https://\S+\.example\.\S+`).ReplaceAllString(string(data), folder)
		return strings.NewReplacer("/usr/local/bin/", "", "/etc/mirrorscope", folder, "/var/lib/mirrorscope", folder, ":9477", ":0").Replace(sites)
	}
	if err := os.WriteFile(filepath.Join(folder, "mirrorscope.yaml"), []byte(shipped("mirrorscope.yaml")), 0o600); err != nil {
		t.Fatal(err)
	}
	setting := func(key string) string {
		return regexp.MustCompile(`(?m)^` + key + `=(.*)`).FindStringSubmatch(shipped("mirrorscope.service"))[1]
	}
	d := startDaemonAs(t, []string{setting("Environment"), "PATH=" + os.Getenv("PATH")}, strings.Fields(setting("ExecStart"))...)
	if len(d.Metrics()) == 0 || regexp.MustCompile(`(?m)^ *authorization`).MatchString(shipped("prometheus.yml")) {
		t.Error("Prometheus and the daemon differ about the token")
	}
	if _, err := os.Stat(filepath.Join(folder, "mirrorscope.db")); err != nil || d.end(os.Interrupt) != 0 {
		t.Errorf("the store is elsewhere, or the daemon failed: %v", err)
	}
}
