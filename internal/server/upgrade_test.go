package server

import (
	"bytes"
	"compress/gzip"
	"errors"
	"flag"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/internal/server/watch"
	"github.com/mirrorscope/mirrorscope/internal/testkit/servertest"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
)

var release = flag.String("release", "", "write the fixture of the upgrade anew with this `program`, built from commit 999d5f4")

const releaseStore = "testdata/release-999d5f4.db.gz"

// The sites are reached through a proxy, so that their addresses are the same in every run.
const releaseConfig = `
store: store.db
webhooks: {ops: {url: "%s"}, late: {url: "%s", events: new_hosts}}
defaults: {every: 5000w, proxy: "%s"}
sites: {docs: "http://docs.test/", good: "http://good.test/", stale: "http://stale.test/", altered: "http://altered.test/", dead: "http://dead.test/"}
watches:
  - {name: docs, original: docs, copies: [good, stale, altered, dead], expect: [mirror, version]}
  - {name: top, original: docs, copies: [good], max_pages: 15}
  - {name: self, original: docs}
  - {name: clones, original: docs, scan: {sources: [good]}}`

func TestAStoreOfTheLastReleaseRunsOnInSilence(t *testing.T) {
	t.Parallel()
	current := func() sitetest.Site {
		site := scripted().Edit(5, "today", "tonight")
		site["app.js"] = "start(2)"
		return site
	}
	hosts := map[string]*servertest.Host{"dead.test": servertest.NewHost(t, nil)}
	for name, site := range map[string]sitetest.Site{"docs": current(), "good": current(), "stale": scripted(), "altered": tampered(current().Edit(4, "today", "never"), 4)} {
		hosts[name+".test"] = servertest.NewHost(t, site)
	}
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if host := hosts[r.Host]; host != nil {
			host.ServeHTTP(w, r)
		}
	}))
	defer proxy.Close()
	receiver, late := servertest.NewReceiver(t), servertest.NewReceiver(t)
	d := &daemon{Client: servertest.Client{T: t}, folder: t.TempDir(), log: new(servertest.Log)}
	d.configure(releaseConfig, receiver.URL, late.URL, proxy.URL)
	names := []string{"docs", "top", "self", "clones"}
	if *release != "" {
		late.Answer(http.StatusServiceUnavailable)
		hosts["docs.test"].Set(scripted())
		hosts["good.test"].Set(scripted())
		writeReleaseStore(t, d, names, func() { hosts["docs.test"].Set(current()); hosts["good.test"].Set(current()) })
		t.Skip("the fixture is written; run the test again without -release")
	}
	packed, err := gzip.NewReader(strings.NewReader(read(t, releaseStore)))
	must(t, err)
	data, err := io.ReadAll(packed)
	must(t, err)
	must(t, os.WriteFile(d.path("store.db"), data, 0o600))
	d.start()

	health := func() (all []watch.Health) {
		for _, c := range d.Watch("docs").Copies {
			all = append(all, c.Health)
		}
		return append(all, d.Watch("self").Health, d.Watch("clones").Health)
	}
	want := []watch.Health{watch.OK, watch.Behind, watch.Alarm, watch.Failed, watch.OK, watch.OK}
	expectList(t, "health before a run", health(), want...)
	d.Expect(http.StatusConflict, http.MethodPost, "api/v1/watches/docs/copies/altered/accept")
	for range 2 {
		for _, name := range names {
			d.Run(name)
		}
		expectList(t, "health after a run", health(), want...)
	}
	if strings.Contains(d.log.String(), "msg=alert ") || d.Watch("top").Health != watch.Unverified || d.Watch("docs").Runs.Failed != 4 {
		t.Fatalf("an alert or a run too many, or a limit passes:\n%s", d.log)
	}
	if waiting := awaitAlerts(t, late, 1)[0]; waiting.Copy != "altered" {
		t.Errorf("the alert that was waiting: %s", waiting.Body)
	}
	// A script from before the upgrade has no known age, but its next change has.
	changed := scripted()
	changed["app.js"] = "steal()"
	hosts["stale.test"].Set(changed)
	if d.Run("docs"); !strings.HasPrefix(awaitAlerts(t, receiver, 1)[0].Text, "stale was altered") {
		t.Errorf("got %s", receiver.Taken()[0].Body)
	}
}

// writeReleaseStore has the release run every watch twice, with a change in between.
func writeReleaseStore(t *testing.T, d *daemon, watches []string, change func()) {
	cmd := exec.CommandContext(t.Context(), *release, "serve", "--config", d.path("config.yaml"))
	cmd.Stderr = d.log
	must(t, cmd.Start())
	address := regexp.MustCompile(`msg=listening url=(\S+) `)
	servertest.Await(t, "the release", func() bool { return address.MatchString(d.log.String()) })
	d.URL = address.FindStringSubmatch(d.log.String())[1]
	for _, name := range watches {
		d.AwaitRuns(name, 1)
	}
	change()
	for _, name := range watches {
		d.Run(name)
	}
	d.Run("self") // which is a mirror of itself again
	servertest.Await(t, "the alerts", func() bool { return d.Metrics()[`webhook_pending_alerts{webhook="ops"}`] == 0 })
	must(t, cmd.Process.Signal(os.Interrupt))
	must(t, cmd.Wait())
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := io.WriteString(w, read(t, d.path("store.db")))
	must(t, errors.Join(err, w.Close(), os.WriteFile(releaseStore, packed.Bytes(), 0o600)))
}
