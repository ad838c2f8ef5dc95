package server

import (
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/internal/server/watch"
	"github.com/mirrorscope/mirrorscope/internal/testkit/servertest"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
)

const (
	copyAPI = "api/v1/watches/docs/copies/eu/"
	sponsor = `</p><p>Hosted by <a href="https://sponsor.example/">our sponsor</a></p>`
)

func (d *daemon) reviews() []watch.Review {
	d.T.Helper()
	return servertest.JSON[struct{ Reviews []watch.Review }](d.Client, "api/v1/reviews").Reviews
}

func TestAcceptingHoldsForExactlyWhatWasFound(t *testing.T) {
	s := newScene(t, "", nil)
	s.copy.Edit(3, "</p>", sponsor)
	s.run(watch.Alarm, "eu was altered", "sponsor.example")
	seen := s.reviews()[0]
	s.run(watch.Alarm)
	s.Expect(http.StatusConflict, http.MethodPost, copyAPI+"accept?report="+seen.Report)
	s.Expect(http.StatusNotFound, http.MethodPost, copyAPI+"accept?id=nothing")
	s.Expect(http.StatusNotFound, http.MethodPost, copyAPI+"accept?id=")
	s.Expect(http.StatusNotFound, http.MethodPost, "api/v1/watches/docs/accept")
	s.expect(watch.Alarm)
	s.Expect(http.StatusOK, http.MethodPost, copyAPI+"accept")
	s.expect(watch.OK, "eu is in order", "but what is accepted")
	s.restart()
	s.run(watch.OK)

	s.original.Edit(3, "today", "tonight")
	s.run(watch.Behind)
	s.copy.Edit(3, "today", "tonight")
	s.run(watch.OK)
	const script = `<script src="https://sponsor.example/x.js"></script>`
	s.copy["page3.html"] += script
	s.run(watch.Alarm, "eu was altered: added script in `page3.html`")
	s.copy.Edit(3, script, "").Edit(3, "our sponsor", "our bank")
	s.run(watch.Alarm, "eu was altered", "our bank")
	s.copy.Edit(3, "our bank", "our sponsor")
	s.run(watch.OK, "eu is in order")

	accepted := s.reviews()[0].Accepted
	if len(accepted) != len(seen.Differences) || len(accepted) != 4 { // a link, a page, a host and the verdict
		t.Fatalf("found %+v, and accepted %+v", seen.Differences, accepted)
	}
	s.Expect(http.StatusOK, http.MethodPost, copyAPI+"withdraw?id="+accepted[0].ID[:8])
	s.expect(watch.Alarm, "eu was altered: added link")
	s.run(watch.Alarm)
}

func TestAnAcceptedPageOfTheCopyMayNotGainAScript(t *testing.T) {
	s := newScene(t, "", nil)
	s.copy["about.html"] = "<!doctype html><title>About this mirror</title><p>The university runs it.</p>"
	s.copy.Edit(0, "</p>", `<a href="about.html"></a></p>`)
	s.run(watch.Alarm, "eu was altered", "added page `about.html`")
	s.Expect(http.StatusOK, http.MethodPost, copyAPI+"accept")
	s.expect(watch.OK, "eu is in order")
	s.copy["about.html"] += "<script>steal()</script>"
	s.run(watch.Alarm, "eu was altered", "about.html")
}

func TestAStrangerCannotBeAccepted(t *testing.T) {
	s := newScene(t, "", func(s *scene) { s.copy = sitetest.New(2, 20) })
	if body := s.Expect(http.StatusConflict, http.MethodPost, copyAPI+"accept"); !strings.Contains(body, "add it to expect") {
		t.Error(body)
	}
	s.expect(watch.Alarm, "eu has an unexpected verdict", "unrelated")
}

func TestAllowedHostsAndAChangedConfiguration(t *testing.T) {
	const counter = `<script src="https://eu.stats.example/count.js"></script>`
	s := newScene(t, "", nil)
	s.copy["page3.html"] += counter
	s.run(watch.Alarm, "eu was altered")
	configure := func(options string) {
		s.configure(`webhooks: {ops: {url: "%s"}}`+onePair, s.receiver.URL, s.hosts[0].URL, s.hosts[1].URL, options)
	}
	configure(`allow_hosts: ["*.stats.example"]`)
	s.Expect(http.StatusOK, http.MethodPost, "-/reload")
	s.AwaitRuns("docs", 3)
	s.expect(watch.OK, "eu is in order")
	s.copy["page4.html"] += `<script>//eu.stats.example/` + "\n" + `steal()</script><script src="https://eu.stats.example.evil.example/"></script>`
	s.run(watch.Alarm, "eu was altered", "steal()", "evil.example")

	// A change counts across a restart, and a secret's does although it is not stored.
	configure("username: ci, password: one")
	s.restart()
	s.AwaitRuns("docs", 5)
	configure("username: ci, password: two")
	s.Expect(http.StatusOK, http.MethodPost, "-/reload")
	s.AwaitRuns("docs", 6)
	s.Expect(http.StatusOK, http.MethodPost, "-/reload")
	s.restart()
	if status := s.Watch("docs"); status.Activity != nil || status.Runs.Succeeded != 6 {
		t.Errorf("the same configuration started a run: %+v", status)
	}
}

func TestANewCloneIsAnAlarmUntilItIsAccepted(t *testing.T) {
	t.Parallel()
	original, one, two := servertest.NewHost(t, pages()), servertest.NewHost(t, pages()), servertest.NewHost(t, sitetest.New(2, 20))
	d := start(t, "sites: {docs: \"%s\"}\nwatches: [{name: clones, original: docs, scan: {sources: [\"%s\", \"%s\"]}, every: 1h}]", original.URL, one.URL, two.URL)
	got := []watch.Health{d.AwaitRuns("clones", 1).Health}
	d.Expect(http.StatusOK, http.MethodPost, "api/v1/watches/clones/accept")
	got = append(got, d.Run("clones").Health)
	two.Set(pages())
	got = append(got, d.Run("clones").Health)
	two.Intercept(servertest.Refuse)
	expectList(t, "health", append(got, d.Run("clones").Health), watch.Alarm, watch.OK, watch.Alarm, watch.Alarm)
	d.ExpectMetrics(map[string]float64{`scan_open_pairs{watch="clones"}`: 1})
}

func TestCopiesFromAList(t *testing.T) {
	t.Parallel()
	original, named, dead := servertest.NewHost(t, pages()), servertest.NewHost(t, pages()), servertest.NewHost(t, pages())
	dead.Intercept(func(w http.ResponseWriter, r *http.Request) bool {
		if r.Header.Get("Authorization") != "" {
			t.Error("a listed copy got the default login")
		}
		return servertest.Refuse(w, r)
	})
	receiver := servertest.NewReceiver(t)
	d := start(t, `
webhooks: {ops: {url: "%s"}}
defaults: {username: ci, password: hunter2}
sites: {docs: "%s", eu: "%s"}
watches: [{name: docs, original: docs, copies_from: {file: list.csv, column: site}, every: 1h}]`, receiver.URL, original.URL, named.URL)
	if status := d.AwaitRuns("docs", 1); status.Health != watch.Failed || !strings.Contains(status.Failure.Message, "list.csv") {
		t.Errorf("without its list: %+v", status)
	}
	list := func(sources ...string) (got []string) {
		must(t, os.WriteFile(d.path("list.csv"), []byte("owner,site\nx,"+strings.Join(sources, "\nx,")+"\n"), 0o600))
		for _, c := range d.Run("docs").Copies {
			got = append(got, c.Name+" "+string(c.Health))
		}
		return got
	}
	deadName := strings.ReplaceAll(strings.Trim(dead.URL, "htp:/"), ":", "-")
	expectList(t, "copies", list(original.URL, named.URL, dead.URL, strings.TrimSuffix(dead.URL, "/")), "eu ok", deadName+" failed")
	if alert := awaitAlerts(t, receiver, 3)[1]; !strings.HasPrefix(alert.Text, "`"+deadName+"` cannot be checked") {
		t.Errorf("the dead copy is not named: %s", alert.Body)
	}
	d.ExpectMetrics(map[string]float64{`watch_blocked{watch="docs"}`: 0, `comparison_up{copy="` + deadName + `",original="docs",watch="docs"}`: 0})
	expectList(t, "copies", list(named.URL), "eu ok")
	d.restart()
	if status := d.Watch("docs"); status.Health != watch.OK || status.Activity != nil {
		t.Errorf("after a restart: %+v", status)
	}
}
