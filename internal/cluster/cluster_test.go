package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/prometheus/client_golang/prometheus/testutil"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
	"github.com/mirrorscope/mirrorscope/matcher"
)

func TestFleetGivesWhatOneProcessGives(t *testing.T) {
	r := newRig(t, longLease)
	c, local := r.coordinator(), new(pipeline.Pipeline)
	w, _ := r.worker(WorkerOptions{})
	large, noise := sitetest.New(1, 12).Edit(3, "today", "now"), make([]byte, 3<<20)
	for i := range noise {
		noise[i] = "abcdefghijklmnopqrstuvwxyz "[rand.IntN(27)]
	}
	large["page5.html"] += "<p>" + string(noise) // more than a message holds
	first, second := newHost(t, sitetest.New(1, 12)), newHost(t, large)
	first.open()
	second.open()

	var pages atomic.Int32
	site := first.site()
	site.Options.Progress = func(p crawler.Progress) { pages.Store(int32(p.Pages)) }
	a, b := wantPages(t, begin(t.Context(), c, site), 12), wantPages(t, begin(t.Context(), c, second.site()), 12)
	if want := wantPages(t, begin(t.Context(), local, second.site()), 12); b.Pages[5].Text != want.Pages[5].Text || pages.Load() == 0 {
		t.Errorf("the large page differs, or there was no progress (%d pages)", pages.Load())
	}
	opts := matcher.Options{Xi: new(0.5), MaxHops: new(0)}
	got, err := c.Compare(t.Context(), a, b, opts)
	want, localErr := local.Compare(t.Context(), a, b, opts)
	if err != nil || localErr != nil || !reflect.DeepEqual(got.Result, want.Result) || got.SnapshotA != a.ID || got.SnapshotB != b.ID {
		t.Fatalf("the fleet says %+v, %v; one process %+v, %v", got, err, want, localErr)
	}

	site.Options.Previous = a
	if again := wantPages(t, begin(t.Context(), c, site), 12); again.ID == a.ID || first.unchanged.Load() < 12 {
		t.Errorf("a second crawl had %d answers without a body", first.unchanged.Load())
	}
	r.awaitTidy()
	awaitMetric(t, w, `jobs_total{kind="crawl",result="done"} 3`)
	awaitMetric(t, w, `pages_total 36`)
	if problems, err := testutil.GatherAndLint(w.metrics.registry); err != nil || len(problems) > 0 {
		t.Error(problems, err)
	}
}

func TestAWorkerAsksACopyForWhatTheOriginalHas(t *testing.T) {
	r := newRig(t, longLease)
	r.worker(WorkerOptions{})
	site := sitetest.Rich(1, 10) // two of its pages have no link to them
	original := pipeline.Site{Source: t.TempDir(), Options: crawler.Options{ReadUnlinked: true}}
	mirror := httptest.NewServer(http.FileServer(http.Dir(original.Source)))
	defer mirror.Close()
	if err := site.Write(original.Source); err != nil {
		t.Fatal(err)
	}
	_, b, err := (&pipeline.Pipeline{Fleet: r.coordinator()}).SnapshotPair(t.Context(), original, pipeline.Site{Source: mirror.URL})
	if err != nil || len(b.Pages) != 10 {
		t.Fatalf("got %v, %v", b, err)
	}
}

func TestADeadSiteFailsAsInOneProcess(t *testing.T) {
	r := newRig(t, longLease)
	r.worker(WorkerOptions{})
	h := newHost(t, sitetest.Site{})
	h.open()
	_, want := begin(t.Context(), new(pipeline.Pipeline), h.site())()
	_, err := begin(t.Context(), r.coordinator(), h.site())()
	wantError(t, err, want.Error())
	r.awaitTidy()
}

func TestALongJobKeepsItsLease(t *testing.T) {
	r := newRig(t, 2*shortLease)
	r.worker(WorkerOptions{})
	r.worker(WorkerOptions{})
	c, h := r.coordinator(), newHost(t, sitetest.New(1, 3))
	wait := begin(t.Context(), c, h.site())
	eventually(t, "the crawl has begun", func() bool { return h.held.Load() == 1 })
	time.Sleep(3 * shortLease) // the lease's passing is what is tested
	h.open()
	wantPages(t, wait, 3)
	info, err := c.queues[Crawl].consumer.Info(t.Context())
	if err != nil || info.Delivered.Consumer != 1 || h.fronts.Load() != 1 {
		t.Errorf("%+v, %v; the site was crawled %d times", info, err, h.fronts.Load())
	}
}

func take(t *testing.T, c *Coordinator) jetstream.Msg {
	t.Helper()
	msg, err := c.queues[Crawl].consumer.Next(jetstream.FetchMaxWait(patience))
	if err != nil {
		t.Fatal(err)
	}
	return msg
}

func TestAJobThatNoWorkerFinishesFails(t *testing.T) {
	r := newRig(t, longLease)
	c, h := r.coordinator(), newHost(t, sitetest.New(1, 3))
	wait := begin(t.Context(), c, h.site())
	for range mostAttempts {
		if err := take(t, c).Nak(); err != nil {
			t.Fatal(err)
		}
	}
	r.worker(WorkerOptions{})
	_, err := wait()
	wantError(t, err, "gave up after 5 attempts")
	r.awaitTidy()
}

func TestAJobDeliveredTwiceIsDoneOnce(t *testing.T) {
	r := newRig(t, longLease)
	c, h := r.coordinator(), newHost(t, sitetest.New(1, 3))
	h.open()
	// A coordinator queues a job twice, and is gone before it is done.
	queued := &ticket{kind: Crawl, job: job{Protocol: protocol, Occasion: "test", Site: orderFor(h.site())}}
	queued.body, _ = json.Marshal(queued.job)
	queued.id = digest(string(queued.body))
	if err := errors.Join(c.submit(t.Context(), queued), c.submit(t.Context(), queued)); err != nil || r.server.Messages()[Crawl.stream()] != 1 {
		t.Fatalf("%v; the server has %v", err, r.server.Messages())
	}
	w, _ := r.worker(WorkerOptions{})
	awaitMetric(t, w, `jobs_total{kind="crawl",result="done"} 1`)
	eventually(t, "the job has left the queue", func() bool { return r.server.Messages()[Crawl.stream()] == 0 })
	if err := c.submit(t.Context(), queued); err != nil {
		t.Fatal(err)
	}
	awaitMetric(t, w, `jobs_total{kind="crawl",result="dropped"} 1`)
	if wantPages(t, begin(t.Context(), r.coordinator(), h.site()), 3); h.fronts.Load() != 1 {
		t.Errorf("the site was crawled %d times", h.fronts.Load())
	}
	r.awaitTidy()
}

func TestOneWorkerCrawlsAHostAtATime(t *testing.T) {
	r := newRig(t, longLease)
	one, _ := r.worker(WorkerOptions{Crawls: 1})
	two, _ := r.worker(WorkerOptions{Crawls: 1})
	h := newHost(t, sitetest.New(1, 3))
	// Two coordinators know nothing of each other.
	first := begin(t.Context(), r.coordinator(), pipeline.Site{Source: h.URL + "/a/"})
	second := begin(t.Context(), r.coordinator(), pipeline.Site{Source: h.URL + "/b/"})
	awaitMetric(t, one, `jobs_running{kind="crawl"} 1`)
	awaitMetric(t, two, `jobs_running{kind="crawl"} 1`)
	eventually(t, "a crawl has begun", func() bool { return h.held.Load() > 0 })
	time.Sleep(500 * time.Millisecond) // time for the other to break the rule
	if h.held.Load() != 1 {
		t.Errorf("%d crawls of one host at once", h.held.Load())
	}
	h.open()
	wantPages(t, first, 3)
	wantPages(t, second, 3)
}

func TestJobsOutlastAnEmptiedServer(t *testing.T) {
	r := newRig(t, shortLease)
	w, _ := r.worker(WorkerOptions{})
	h := newHost(t, sitetest.New(1, 3))
	wait := begin(t.Context(), r.coordinator(), h.site())
	eventually(t, "the crawl has begun", func() bool { return h.held.Load() == 1 })
	r.server.Stop()
	eventually(t, "the worker is not ready", func() bool { code, _ := scrape(w, "/-/ready"); return code == http.StatusServiceUnavailable })
	h.open()
	// The server comes back with nothing on its disk.
	if err := r.server.Resume(t.TempDir()); err != nil {
		t.Fatal(err)
	}
	// The lock went with the disk, so the job may be done twice, and an outcome be left to expire.
	wantPages(t, wait, 3)
}

func TestACancelledJobIsWithdrawn(t *testing.T) {
	r := newRig(t, longLease)
	w, _ := r.worker(WorkerOptions{})
	h := newHost(t, sitetest.New(1, 3))
	ctx, cancel := context.WithCancel(t.Context())
	wait := begin(ctx, r.coordinator(), h.site())
	eventually(t, "the crawl has begun", func() bool { return h.held.Load() == 1 })
	cancel()
	if _, err := wait(); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	awaitMetric(t, w, `jobs_total{kind="crawl",result="dropped"} 1`)
	r.awaitTidy()
}

func TestSecretsStayAtHome(t *testing.T) {
	r := newRig(t, longLease)
	c, h := r.coordinator(), newHost(t, sitetest.New(1, 3))
	h.open()
	site := pipeline.Site{Source: strings.Replace(h.URL, "//", "//secret:secret@", 1) + "/", Options: crawler.Options{
		Username: "secret", Password: "secret", Cookies: []string{"a=secret"}, Header: http.Header{"X-Key": {"secret"}},
	}}
	wait := begin(t.Context(), c, site)
	msg := take(t, c)
	if strings.Contains(msg.Subject()+string(msg.Data()), "secret") || msg.Nak() != nil {
		t.Errorf("the job is %s", msg.Data())
	}
	_, stop := r.worker(WorkerOptions{})
	_, err := wait()
	wantError(t, err, "its login is not sent to workers")
	stop()

	r.worker(WorkerOptions{Access: func(source string) pipeline.Site {
		return pipeline.Site{Source: source, Options: crawler.Options{Cookies: []string{"a=own"}}}
	}})
	if wantPages(t, begin(t.Context(), c, site), 3); h.login.Load() != "a=own" {
		t.Errorf("the site was sent %q", h.login.Load())
	}
}

func TestAWorkerRefusesItsDiskAndStrangeJobs(t *testing.T) {
	r := newRig(t, longLease)
	r.worker(WorkerOptions{})
	c, folder := r.coordinator(), t.TempDir()
	if err := sitetest.New(1, 3).Write(folder); err != nil {
		t.Fatal(err)
	}
	for _, source := range []string{folder, "file://" + folder} {
		_, err := begin(t.Context(), c, pipeline.Site{Source: source})()
		wantError(t, err, "cannot read "+source)
	}
	_, err := c.do(t.Context(), &ticket{kind: Compare})
	wantError(t, err, "did not understand the job")
	// Through a pipeline, the folder is read at home.
	wantPages(t, begin(t.Context(), &pipeline.Pipeline{Fleet: c}, pipeline.Site{Source: folder}), 3)
}

// A new option must be given a place: in jobs, or with the worker.
func TestEveryOptionIsAccountedFor(t *testing.T) {
	var site pipeline.Site
	options := reflect.ValueOf(&site.Options).Elem()
	for field, value := range options.Fields() {
		switch {
		case !field.IsExported():
		case value.Kind() == reflect.String:
			value.SetString(field.Name)
		case value.Kind() == reflect.Bool:
			value.SetBool(true)
		case value.CanInt():
			value.SetInt(int64(field.Index[0] + 1))
		case value.Kind() == reflect.Slice:
			value.Set(reflect.ValueOf([]string{field.Name}))
		}
	}
	data, _ := json.Marshal(orderFor(site))
	for _, private := range []string{"Cookies", "Username", "Password", "Proxy", "CAFile", "Browser"} {
		if strings.Contains(string(data), private) {
			t.Errorf("%s travels in %s", private, data)
		}
	}
	var order crawlOrder
	site.Options.Site, site.Options.ReadUnlinked = "", false // they are for folders and archives
	site.Options.Confirm = nil                               // only other programs set it
	if err := json.Unmarshal(data, &order); err != nil || !reflect.DeepEqual(order.site(site), site) {
		t.Errorf("a worker gets %+v, %v; want %+v", order.site(site), err, site)
	}
}
