package server

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/internal/server/watch"
	"github.com/mirrorscope/mirrorscope/internal/testkit/servertest"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
)

// A scene is one watch of one copy, whose two sites a test edits between runs.
type scene struct {
	*daemon
	original, copy sitetest.Site
	hosts          [2]*servertest.Host
	receiver       *servertest.Receiver
	told           int
}

func everywhere(site sitetest.Site, from, to string) sitetest.Site {
	for path := range site {
		if strings.HasSuffix(path, ".html") {
			site[path] = strings.Replace(site[path], from, to, 1)
		}
	}
	return site
}

func scripted() sitetest.Site {
	site := everywhere(pages(), "</title>", `</title><script src="/app.js"></script><footer>Questions? Call 555-0100. Built 2026-01-05 10:00.</footer>`)
	site["app.js"], site["setup.exe"] = "start()", "MZ"
	return site.Edit(2, "</p>", `<a href="setup.exe"></a></p>`)
}

// newScene calls prepare, if given, before the first run.
func newScene(t *testing.T, options string, prepare func(*scene)) *scene {
	t.Parallel()
	s := &scene{original: scripted(), copy: scripted(), receiver: servertest.NewReceiver(t)}
	if prepare != nil {
		prepare(s)
	}
	s.hosts = [2]*servertest.Host{servertest.NewHost(t, s.original), servertest.NewHost(t, s.copy)}
	s.daemon = start(t, `webhooks: {ops: {url: "%s"}}`+onePair, s.receiver.URL, s.hosts[0].URL, s.hosts[1].URL, options)
	s.AwaitRuns("docs", 1)
	return s
}

// run requires a health, and one alert whose text has all the given parts, or with none no alert.
func (s *scene) run(health watch.Health, parts ...string) {
	s.T.Helper()
	s.hosts[0].Set(s.original)
	s.hosts[1].Set(s.copy)
	s.Run("docs")
	s.expect(health, parts...)
}

func (s *scene) expect(health watch.Health, parts ...string) {
	s.T.Helper()
	if status := s.Watch("docs"); status.Health != health {
		s.T.Fatalf("the health is %s, want %s: %+v\n%+v", status.Health, health, status.Copies[0], status.Copies[0].Last)
	}
	s.ExpectMetrics(map[string]float64{fmt.Sprintf(`mirror_health{copy="eu",health="%s",original="docs",watch="docs"}`, health): 1})
	// The log has an alert before its run ends.
	if raised := strings.Count(s.log.String(), "msg=alert "); raised != s.told+min(len(parts), 1) {
		s.T.Fatalf("%d new alerts, want %q:\n%s", raised-s.told, parts, s.log)
	}
	if len(parts) == 0 {
		return
	}
	s.told++
	servertest.Await(s.T, "the alert", func() bool { return len(s.receiver.Taken()) == s.told })
	alert := s.receiver.Taken()[s.told-1]
	if !strings.HasPrefix(alert.Text, parts[0]) || alert.Health != string(health) || !strings.HasSuffix(alert.Text, alert.URL) ||
		slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(alert.Text, part) }) {
		s.T.Errorf("want %s and %q: %s", health, parts, alert.Body)
	}
	s.Get(strings.TrimPrefix(alert.URL, s.URL))
}

func failing(code int, paths ...string) func(http.ResponseWriter, *http.Request) bool {
	return func(w http.ResponseWriter, r *http.Request) bool {
		if !slices.Contains(paths, r.URL.Path[1:]) {
			return false
		}
		w.WriteHeader(code)
		return true
	}
}

func TestWhatCannotBeReadIsUnverified(t *testing.T) {
	s := newScene(t, "", nil)
	s.hosts[1].Intercept(failing(http.StatusForbidden, "setup.exe"))
	s.run(watch.OK) // nobody asked for downloads
	s.hosts[1].Intercept(failing(http.StatusInternalServerError, "page19.html"))
	s.run(watch.Unverified, "eu could not be read in full", "1 page unread", "page19.html")
	s.hosts[1].Intercept(failing(http.StatusForbidden, "app.js"))
	s.run(watch.Unverified, "eu could not be read in full", "1 file unread", "app.js")
	s.ExpectMetrics(map[string]float64{`mirror_unread{copy="eu",kind="file",original="docs",watch="docs"}`: 1})
	s.run(watch.Unverified)
	s.hosts[1].Intercept(nil)
	s.original["robots.txt"] = "User-agent: *\nDisallow: /page18.html\nDisallow: /app.js\n"
	s.run(watch.OK, "eu is in order", "read in full again") // the original does not offer them
	s.copy["robots.txt"] = s.original["robots.txt"]
	s.run(watch.OK)
	s.copy["robots.txt"] += "Disallow: /page17.html\n"
	s.run(watch.Unverified, "eu could not be read in full", "page17.html")
}

func TestLimitsAndRequestedDownloadsCount(t *testing.T) {
	t.Run("max_pages", func(t *testing.T) {
		newScene(t, "max_pages: 15", nil).expect(watch.Unverified, "eu could not be read in full", "limit")
	})
	t.Run("verify_files", func(t *testing.T) {
		s := newScene(t, "verify_files: true", nil)
		s.hosts[1].Intercept(failing(http.StatusForbidden, "setup.exe"))
		s.run(watch.Unverified, "eu could not be read in full", "setup.exe")
		s.hosts[1].Intercept(nil)
		s.copy["setup.exe"] = "ZM"
		s.run(watch.Alarm, "eu was altered: changed download `setup.exe`")
	})
}

func TestAFolderThatIsClosedIsUnverified(t *testing.T) {
	t.Parallel()
	folder, tree := t.TempDir(), sitetest.Site{}
	for i := range 30 {
		tree[fmt.Sprintf("v%d/part%d.tar.gz", i/5, i)] = strings.Repeat("x", 100+i)
	}
	must(t, tree.Write(folder))
	mirror := servertest.NewHost(t, nil)
	closing := func(path string) {
		mirror.Intercept(func(w http.ResponseWriter, r *http.Request) bool {
			if strings.HasPrefix(r.URL.Path, path) {
				return servertest.Refuse(w, r)
			}
			http.FileServer(http.Dir(folder)).ServeHTTP(w, r)
			return true
		})
	}
	closing("/nothing")
	d := start(t, onePair, folder, mirror.URL, "")
	whole := d.AwaitRuns("docs", 1).Copies[0]
	closing("/v2/")
	if c := d.Run("docs").Copies[0]; whole.Health != watch.OK || c.Health != watch.Unverified || c.Last.Unread.Files != 5 {
		t.Errorf("%s and then %s: %+v", whole.Health, c.Health, c.Last)
	}
}

func TestASiteThatWatchesItselfStaysUnverified(t *testing.T) {
	t.Parallel()
	site := servertest.NewHost(t, pages())
	d := start(t, "sites: {docs: \"%s\"}\nwatches: [{name: docs, original: docs, every: 1h}]", site.URL)
	got := []watch.Health{d.Run("docs").Health}
	site.Intercept(failing(http.StatusInternalServerError, "page19.html"))
	got = append(got, d.Run("docs").Health, d.Run("docs").Health)
	site.Intercept(nil)
	expectList(t, "health", append(got, d.Run("docs").Health), watch.OK, watch.Unverified, watch.Unverified, watch.OK)
}

func TestAlertsFollowContent(t *testing.T) {
	s := newScene(t, "", nil)
	s.copy.Edit(3, "</p>", "</p><p>Send us your coins</p>")
	s.run(watch.Alarm, "eu was altered: changed page `page3.html`, `Send us your coins`")
	s.original.Edit(3, "today", "tonight") // the copy's page is as it was
	s.run(watch.Alarm)
	s.copy.Edit(3, "today", "tonight") // and now its difference is
	s.run(watch.Alarm)
	s.copy.Edit(3, "coins", "keys")
	s.run(watch.Alarm, "eu was altered", "your keys")
	s.copy["robots.txt"] = "User-agent: *\nDisallow: /page3.html\n"
	s.run(watch.Alarm, "eu could not be read in full", "your keys") // hiding is not mending
	s.copy = scripted().Edit(3, "today", "tonight")
	s.run(watch.OK, "eu is in order")
	for _, code := range []string{"steal()", "steal(more)"} {
		s.copy["app.js"] = code
		s.run(watch.Alarm, "eu was altered: changed script `app.js`")
	}
	s.ExpectMetrics(map[string]float64{`mirror_open_differences{copy="eu",kind="alteration",original="docs",watch="docs"}`: 1})
}

func TestSiteWideTextThatAppearsIsAnAlarm(t *testing.T) {
	s := newScene(t, "", func(s *scene) {
		everywhere(s.copy, "<footer>", "<header>Mirrored in Utrecht, synced Mon 5 Jan 2026 04:00, 3 minutes ago</header><footer>")
	})
	s.expect(watch.OK)
	everywhere(s.copy, "Mon 5 Jan 2026 04:00, 3 minutes", "Tue 10 Feb 2026 16:30, 1 hour")
	everywhere(s.original, "2026-01-05 10:00", "2026-02-10 16:00")
	s.run(watch.OK)

	// A notice that the original has taken down is merely stale.
	const notice = "<aside>We are closed for the holidays</aside>"
	everywhere(s.original, "<footer>", notice+"<footer>")
	s.run(watch.OK)
	everywhere(s.original, notice, "")
	everywhere(s.copy, "<footer>", notice+"<footer>")
	s.run(watch.OK)

	for _, c := range []struct{ from, to, want string }{
		{"</footer>", "</footer><p>Give us your password</p>", "added site-wide text on 20 pages, `Give us your password`"},
		{"555-0100", "555-0666", "555-0666"},
		{"</title>", " | Win a prize</title>", "`| Win a prize`"},
	} {
		everywhere(s.copy, c.from, c.to)
		s.run(watch.Alarm, "eu was altered", c.want)
		s.restart()
		s.run(watch.Alarm)
		everywhere(s.copy, c.to, c.from)
		s.run(watch.OK, "eu is in order")
	}
}

func TestMaxLag(t *testing.T) {
	t.Run("within", func(t *testing.T) {
		s := newScene(t, "max_lag: 1h", nil)
		s.original.Edit(3, "today", "tonight")
		s.run(watch.Behind)
		s.ExpectMetrics(map[string]float64{"mirror_overdue" + pairLabels: 0, "mirror_max_lag_seconds" + pairLabels: 3600})
	})
	t.Run("past", func(t *testing.T) {
		s := newScene(t, "max_lag: 1ms", nil)
		s.original["app.js"] = "start(2)"
		s.run(watch.Behind, "eu is ", " behind: max_lag is")
		s.run(watch.Behind)
		s.ExpectMetrics(map[string]float64{"mirror_overdue" + pairLabels: 1})
		s.copy["app.js"] = "start(2)"
		s.run(watch.OK, "eu is in order", "within max_lag")
		delete(s.copy, "app.js") // which the original has always had, so it is late from now
		s.run(watch.Behind)
		s.run(watch.Behind, "eu is ", " behind")
	})
}
