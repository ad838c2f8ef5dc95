// Package metrics shows the daemon to Prometheus. A scrape reads what is in
// memory: it starts no work and waits for none.
package metrics

import (
	"net/http"
	"runtime"
	"slices"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/mirrorscope/mirrorscope/internal/base/version"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/server/watch"
	"github.com/mirrorscope/mirrorscope/internal/server/webhook"
)

const prefix = "mirrorscope_"

// A Reading is the daemon at the moment of a scrape.
type Reading struct {
	Watches    []watch.Status
	Webhooks   []webhook.Status
	StoreBytes int64
	// Workers is nil without a fleet.
	Workers *int
	// Loaded is when the configuration in force was read, and ReloadFailed whether a later try failed.
	Loaded       time.Time
	ReloadFailed bool
}

// Metrics is the daemon's registry.
type Metrics struct {
	registry *prometheus.Registry
	stages   *prometheus.HistogramVec
}

// New returns metrics that call read once for each scrape.
func New(read func() Reading) *Metrics {
	m := &Metrics{registry: prometheus.NewRegistry(), stages: prometheus.NewHistogramVec(prometheus.HistogramOpts{
		Name: prefix + "stage_duration_seconds", Help: "Time taken by one crawl, comparison, search of the history or write to the store.",
		Buckets: prometheus.ExponentialBuckets(0.005, 4, 12),
	}, []string{"stage"})}
	for _, stage := range []pipeline.Stage{pipeline.Crawl, pipeline.Match, pipeline.Trace, pipeline.Save} {
		m.stages.WithLabelValues(string(stage))
	}
	m.registry.MustRegister(m.stages, collector(read),
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return m
}

// Observer times the stages of a pipeline.
func (m *Metrics) Observer() pipeline.Observer {
	return pipeline.Observer{Finished: func(stage pipeline.Stage, _ string, took time.Duration, _ error) {
		m.stages.WithLabelValues(string(stage)).Observe(took.Seconds())
	}}
}

// Handler answers scrapes.
func (m *Metrics) Handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{})
}

// A collector makes its series anew for each scrape, so those of a removed
// watch go with it, and a restart brings back whatever the store knows.
type collector func() Reading

// Describe names nothing beforehand, which Prometheus calls an unchecked collector.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (read collector) Collect(out chan<- prometheus.Metric) {
	reading := read()
	s := scope{out: out, described: map[string]*prometheus.Desc{}}
	s.daemon(reading)
	for _, w := range reading.Watches {
		s.with("watch", w.Name).watch(w)
	}
	for _, hook := range reading.Webhooks {
		s.with("webhook", hook.Name).webhook(hook)
	}
}

// A scope writes series that share some labels.
type scope struct {
	out            chan<- prometheus.Metric
	described      map[string]*prometheus.Desc
	labels, values []string
}

func (s scope) with(label, value string) scope {
	s.labels, s.values = append(slices.Clip(s.labels), label), append(slices.Clip(s.values), value)
	return s
}

func (s scope) write(kind prometheus.ValueType, name string, value float64, help string) {
	if s.described[name] == nil {
		s.described[name] = prometheus.NewDesc(prefix+name, help, s.labels, nil)
	}
	metric, err := prometheus.NewConstMetric(s.described[name], kind, value, s.values...)
	if err != nil {
		metric = prometheus.NewInvalidMetric(s.described[name], err)
	}
	s.out <- metric
}

func (s scope) gauge(name string, value float64, help string) {
	s.write(prometheus.GaugeValue, name, value, help)
}

func (s scope) count(name string, value int, help string) { s.gauge(name, float64(value), help) }

func (s scope) counter(name string, value int64, help string) {
	s.write(prometheus.CounterValue, name, float64(value), help)
}

func (s scope) flag(name string, holds bool, help string) {
	if holds {
		s.gauge(name, 1, help)
	} else {
		s.gauge(name, 0, help)
	}
}

// moment leaves out a time that has not come to pass, which as 0 would read as 1970.
func (s scope) moment(name string, t time.Time, help string) {
	if !t.IsZero() {
		s.gauge(name, float64(t.UnixMilli())/1000, help)
	}
}

func (s scope) daemon(r Reading) {
	s.with("version", version.String()).with("goversion", runtime.Version()).gauge("build_info", 1, "Always 1; the labels name the release.")
	s.gauge("store_size_bytes", float64(r.StoreBytes), "Length of the store's file.")
	s.flag("config_last_reload_successful", !r.ReloadFailed, "0 if the last reload failed, so that an older configuration is in force.")
	s.moment("config_last_reload_success_timestamp_seconds", r.Loaded, "When the configuration in force was read.")
	if r.Workers != nil {
		s.count("fleet_workers", *r.Workers, "Workers that have lately been heard from.")
	}
	queued, running := 0, 0
	for _, w := range r.Watches {
		if w.Activity != nil && w.Activity.Queued {
			queued++
		} else if w.Activity != nil {
			running++
		}
	}
	s.count("queue_depth", queued, "Runs that are due and wait for their turn.")
	s.count("runs_in_progress", running, "Runs that are under way.")
}

func (s scope) webhook(hook webhook.Status) {
	s.count("webhook_pending_alerts", hook.Pending, "Alerts that the receiver has not taken yet.")
	for result, n := range map[string]int{"delivered": hook.Delivered, "failed": hook.Failed} {
		s.with("result", result).counter("webhook_attempts_total", int64(n), "Attempts to deliver an alert.")
	}
	s.counter("webhook_dropped_alerts_total", int64(hook.Dropped), "Alerts that were given up.")
}
