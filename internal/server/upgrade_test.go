package server

import (
	"bytes"
	"compress/gzip"
	"errors"
	"flag"
	"fmt"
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

var release = flag.String("release", "", "write the fixture of the chosen test anew with this `program`, built from the commit that the fixture is named after")

const firstRelease, secondRelease = "testdata/release-999d5f4.db.gz", "testdata/release-36f9850.db.gz"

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

func TestAStoreOfTheFirstReleaseRunsOnInSilence(t *testing.T) {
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
	proxy := proxyTo(t, hosts)
	receiver, late := servertest.NewReceiver(t), servertest.NewReceiver(t)
	d := &daemon{Client: servertest.Client{T: t}, folder: t.TempDir(), log: new(servertest.Log)}
	d.configure(releaseConfig, receiver.URL, late.URL, proxy.URL)
	names := []string{"docs", "top", "self", "clones"}
	if *release != "" {
		late.Answer(http.StatusServiceUnavailable)
		hosts["docs.test"].Set(scripted())
		hosts["good.test"].Set(scripted())
		writeReleaseStore(t, d, firstRelease, names, func() { hosts["docs.test"].Set(current()); hosts["good.test"].Set(current()) })
		t.Skip("the fixture is written; run the test again without -release")
	}
	d.startFrom(t, firstRelease)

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

const markupConfig = `
store: store.db
webhooks: {ops: {url: "%s"}}
defaults: {every: 5000w, proxy: "%s"}
sites: {docs: "http://docs.test/", good: "http://good.test/", themed: "http://themed.test/", stale: "http://stale.test/", altered: "http://altered.test/", tree: "http://tree.test/"}
watches:
  - {name: docs, original: docs, copies: [good, themed, stale, altered], expect: [mirror, version]}
  - {name: self, original: tree}`

// What the copies have had all along in markup, and in files that nobody asked for, is no news.
func TestAStoreWithoutMarkupRunsOnInSilence(t *testing.T) {
	t.Parallel()
	earlier := func() sitetest.Site { return sitetest.Rich(1, 20) }
	current := func() sitetest.Site {
		site := earlier()
		site["page5.html"] = strings.NewReplacer("<h1>", "<h1>The new ", `<html lang="en"`, `<html lang="en-GB"`).Replace(site["page5.html"])
		return site
	}
	replaced := func(site sitetest.Site, oldNew ...string) sitetest.Site {
		for path, page := range site {
			site[path] = strings.NewReplacer(oldNew...).Replace(page)
		}
		return site
	}
	themed := func() sitetest.Site {
		return replaced(current(), `class="docs"`, `class="dark"`, "copy(this)", "clip(this)")
	}
	listing := `<title>Downloads</title><a href="../">../</a>`
	tree := sitetest.Site{}
	for _, name := range []string{"a.zip", "b.zip", "c.zip"} {
		tree[name], listing = name, listing+fmt.Sprintf("\n<a href=%q>%[1]s</a> 2026-01-02 10:00 5", name)
	}
	tree["index.html"] = "<pre>" + listing
	hosts := map[string]*servertest.Host{}
	for name, site := range map[string]sitetest.Site{
		"docs": current(), "good": current(), "themed": themed(), "stale": earlier(), "tree": tree,
		"altered": replaced(current(), "start();", "steal();", ` integrity="sha384-abc"`, ""),
	} {
		hosts[name+".test"] = servertest.NewHost(t, site)
	}
	receiver, names := servertest.NewReceiver(t), []string{"docs", "self"}
	d := &daemon{Client: servertest.Client{T: t}, folder: t.TempDir(), log: new(servertest.Log)}
	d.configure(markupConfig, receiver.URL, proxyTo(t, hosts).URL)
	if *release != "" {
		hosts["docs.test"].Set(earlier())
		writeReleaseStore(t, d, secondRelease, names, func() {
			hosts["docs.test"].Set(current())
			d.Run("docs")
			d.Expect(http.StatusOK, http.MethodPost, "api/v1/watches/docs/copies/themed/accept")
		})
		t.Skip("the fixture is written; run the test again without -release")
	}
	d.startFrom(t, secondRelease)
	for range 2 {
		var health []watch.Health
		for _, c := range d.Run("docs").Copies {
			health = append(health, c.Health)
		}
		expectList(t, "health", append(health, d.Run("self").Health), watch.OK, watch.OK, watch.Behind, watch.Alarm, watch.OK)
	}
	if log := d.log.String(); strings.Contains(log, "msg=alert ") || strings.Count(log, "could not see") != 2 {
		t.Fatalf("an alert, or no word of what was accepted:\n%s", log)
	}
	hosts["themed.test"].Set(replaced(themed(), "<head>", `<head><meta name="robots" content="noindex">`))
	if d.Run("docs"); !strings.Contains(awaitAlerts(t, receiver, 1)[0].Text, "noindex") {
		t.Errorf("got %s", receiver.Taken()[0].Body)
	}
}

func proxyTo(t *testing.T, hosts map[string]*servertest.Host) *httptest.Server {
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if host := hosts[r.Host]; host != nil {
			host.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(proxy.Close)
	return proxy
}

// startFrom starts the daemon on a store that a release has written.
func (d *daemon) startFrom(t *testing.T, fixture string) {
	packed, err := gzip.NewReader(strings.NewReader(read(t, fixture)))
	must(t, err)
	data, err := io.ReadAll(packed)
	must(t, errors.Join(err, os.WriteFile(d.path("store.db"), data, 0o600)))
	d.start()
}

// writeReleaseStore has the release run every watch twice, with a change in between.
func writeReleaseStore(t *testing.T, d *daemon, fixture string, watches []string, change func()) {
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
	must(t, errors.Join(err, w.Close(), os.WriteFile(fixture, packed.Bytes(), 0o600)))
}
